import { cached } from '../../base/cache.js';
import { pointText } from '../../base/text.js';
import type { Remark } from '../../base/wording.js';
import type { Mesh } from '../../core/mesh/mesh.js';
import type { Point } from '../../core/mesh/point.js';
import type { Location } from '../../meshing/queries/locate.js';
import { MAX_GRADIENT, MAX_U, MIN_U, OUTPUT } from '../../poisson/figures/catalogue.js';
import { figureLabel, figuresText, isIncidental, isMemberOf, type ProbeNames } from '../../poisson/figures/names.js';
import type { Certified } from '../certificate/certified.js';
import { Grading, type Obstacle } from '../grading/grading.js';
import type { Analysed } from '../singularities/analysed.js';
import { unboundedNotes, unknownNotes } from '../singularities/verdicts.js';
import { FigureSet } from './all-figures.js';
import { Claims } from './claims.js';
import { isZero } from './digits.js';
import { areDisjoint, type Figure } from './figure.js';
import { columnOf, namesIn, type Derived } from './output-figures.js';
import { search, type Attempt, type SearchOptions } from './search.js';
import { unsettledFigures } from './settling.js';
import { shortfallReason } from './shortfall.js';
import { findTerm } from './singular-terms.js';

/** Where a figure of the true solution lies. docs/accuracy.md says what each kind promises. */
export interface Interval {
  value: number | null;
  lower: number | null;
  upper: number | null;
  kind: 'bound' | 'estimate' | 'infinite';
  /** Of an infinite figure: 1 for ∞, −1 for −∞, and 0 where it has no limit or its sign is not known. */
  sign?: number;
}

export interface EncloseOptions {
  readonly digits: number;
  readonly dofs: number;
  readonly probes: readonly Point[];
  readonly probeNames: ProbeNames;
  readonly outputs: readonly Derived[];
  locateProbes(mesh: Mesh): Location[];
  /** After each solve, with the digits that every figure has by then. */
  progress?(dofs: number, digits: number): void;
}

export interface Enclosed {
  readonly certified: Certified;
  /** The outputs first, and then the other figures in the order of a row. One of which nothing is known is left out. */
  readonly intervals: Record<string, Interval>;
  /** Where `min_u` and `max_u` lie, unless nothing is known of them. */
  readonly places: Record<string, Point | undefined>;
  readonly notes: readonly string[];
  /** Why the digits were not reached. */
  readonly shortfall?: Remark;
}

const KEEPS_MOVING = 'the estimate keeps moving from one solve to the next';
const UNDEFINED = 'its formula divides by 0, takes ∞ − ∞ or leaves its domain within the intervals of its figures';

/** Finds what can be claimed of each figure, and refines until those that are requested have their digits. */
export function enclose(analysis: Analysed, options: EncloseOptions): Enclosed {
  const { digits, dofs, probes, probeNames, outputs, progress } = options;
  const grading = new Grading(analysis, digits, dofs);
  const figuresOf = cached(
    (certified: Certified) => new FigureSet(certified, analysis, options.locateProbes),
    new WeakMap(),
  );
  const first = figuresOf(grading.solve());
  const claims = new Claims(analysis, probes, probeNames, first);
  const claimed = first.names.filter((name) => claims.hasInterval(name));
  for (const figure of unsettledFigures(claimed, claims.unanalysed, grading, figuresOf)) claims.withhold(figure);

  const used = new Set(outputs.flatMap(namesIn));
  const requested = (figures: FigureSet): Figure[] => {
    const known = outputs.flatMap((output) => claims.output(output, figures) ?? []);
    const names = figures.names.filter((name) => claims.hasInterval(name) && (!isIncidental(name) || used.has(name)));
    return [...known, ...names.map(figures.figure)];
  };
  const incidental = (figures: FigureSet): Figure[] =>
    [MIN_U.name, MAX_U.name].filter((name) => claims.hasInterval(name) && !used.has(name)).map(figures.figure);
  const searchOptions: SearchOptions = { digits, grading, figuresOf, requested, incidental, progress };
  let { best, obstacle } = search(first, searchOptions);
  const notes: string[] = [];
  if (claims.openTerms.length > 0) {
    notes.push(...decideGradient(claims, grading, best.figures.certified));
    if (outputs.some((output) => namesIn(output).includes(MAX_GRADIENT.name))) {
      ({ best, obstacle } = search(best.figures, searchOptions, best.previous));
    }
  }

  withholdMoving(claims, best);
  const figures = finalFigures(claims, best.figures, outputs);
  const names = [...outputs.map(columnOf), ...best.figures.names];
  const zeros = figures.filter((figure) => isMemberOf(OUTPUT, figure.name) && figure.scale > 0 && isZero(figure));
  const { certified } = best.figures;
  return {
    certified,
    intervals: Object.fromEntries(names.flatMap((name) => entriesFor(name, claims, figures))),
    places: Object.fromEntries([
      ...figures.map(({ name, point }) => [name, point]),
      ...[...claims.unbounded.values()].map(({ name, singularity }) => [name, singularity.point]),
    ]),
    notes: [
      ...unboundedNotes([...claims.unbounded.values()], probeNames),
      ...unknownNotes([...claims.unknown.values()], probeNames),
      ...notes,
      ...(zeros.length > 0
        ? [`The digits of ${figuresText(zeros)}, which cannot be told from 0, are counted from the terms that cancel.`]
        : []),
      ...(certified.flaw ? [`${certified.flaw}, so every figure is an estimate.`] : []),
    ],
    shortfall: shortfallOf(claims, best, analysis, obstacle, options),
  };
}

/** Looks for the avoidable singular terms in the solution. Gives a note if an interval rests on their absence. */
function decideGradient(claims: Claims, grading: Grading, certified: Certified): string[] {
  const name = MAX_GRADIENT.name;
  const terms = claims.openTerms;
  const { present, reason } = findTerm(terms, grading, certified);
  claims.openTerms = [];
  if (present) claims.declareUnbounded({ name, singularity: present, sign: 1 });
  if (reason) claims.withhold({ name, reason });
  if (!claims.hasInterval(name)) return [];
  return [
    `The gradient is taken to be finite, since the solution shows no singular term at ${pointText(...terms[0].point)}, where its shape allows one.`,
  ];
}

/** Of two estimates with no value in common one is false, and nothing shows that it is the earlier. */
function withholdMoving(claims: Claims, { judged, figures, previous }: Attempt): void {
  const moved = judged.filter(({ hasMoved }) => hasMoved).map(({ figure }) => figure.name);
  for (const name of figures.names.filter((candidate) => isIncidental(candidate) && claims.hasInterval(candidate))) {
    if (previous && areDisjoint(figures.figure(name), previous.figure(name))) moved.push(name);
  }
  for (const figure of moved) claims.withhold({ name: figure, reason: KEEPS_MOVING });
}

/** The figures that have an interval. Each other output gets its verdict. */
function finalFigures(claims: Claims, figures: FigureSet, outputs: readonly Derived[]): Figure[] {
  const finite = figures.names.filter((name) => claims.hasInterval(name)).map(figures.figure);
  for (const { name, halfWidth } of finite) {
    if (!Number.isFinite(halfWidth)) claims.withhold({ name, reason: 'its error has no finite estimate' });
  }
  for (const output of outputs) {
    const name = columnOf(output);
    const figure = claims.output(output, figures);
    const cause = namesIn(output).flatMap((used) => claims.unbounded.get(used) ?? []);
    if (!figure) claims.withhold({ name, reason: claims.reasonFor(output) });
    else if (Number.isFinite(figure.value)) finite.push(figure);
    else if (Number.isNaN(figure.value) || cause.length === 0) claims.withhold({ name, reason: UNDEFINED });
    else claims.declareUnbounded({ name, singularity: cause[0].singularity, sign: Math.sign(figure.value) });
  }
  return finite.filter(({ name }) => claims.hasInterval(name));
}

function entriesFor(name: string, claims: Claims, figures: readonly Figure[]): [string, Interval][] {
  const unbounded = claims.unbounded.get(name);
  if (unbounded) return [[name, { value: null, lower: null, upper: null, kind: 'infinite', sign: unbounded.sign }]];
  const figure = figures.find((other) => other.name === name);
  if (!figure) return [];
  const { value, halfWidth, isProved } = figure;
  return [[name, { value, lower: value - halfWidth, upper: value + halfWidth, kind: isProved ? 'bound' : 'estimate' }]];
}

/** From the intervals that are finally given: a requested figure that has none, or else the one with the fewest digits. */
function shortfallOf(
  claims: Claims,
  { figures, judged }: Attempt,
  { outline }: Analysed,
  obstacle: Obstacle | undefined,
  { digits, dofs, probeNames }: EncloseOptions,
): Remark | undefined {
  const missing = [...claims.unknown.values()].find(({ name }) => !isIncidental(name));
  if (missing) return { text: `${figureLabel(missing.name, probeNames)} has no interval, since ${missing.reason}.` };
  const [worst] = judged.filter(({ excess }) => excess > 1).sort((a, b) => b.excess - a.excess);
  if (!worst) return undefined;
  const reached = Math.max(0, Math.floor(digits - Math.log10(worst.excess)));
  const reason = shortfallReason(worst.figure, figures.certified, outline, obstacle, dofs);
  const label = figureLabel(worst.figure.name, probeNames);
  return { ...reason, text: `${label} has ${reached} of the ${digits} digits, since ${reason.text}` };
}
