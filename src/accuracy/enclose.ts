import { largestMagnitude, sumOf } from '../base/arrays.js';
import { SolveError } from '../base/errors.js';
import { grouped } from '../base/text.js';
import { SINGULAR, SWITCHED } from '../expression/ranges.js';
import { variablesIn } from '../expression/tree.js';
import type { Location } from '../mesh/locate.js';
import type { Mesh } from '../mesh/mesh.js';
import { placeText } from '../mesh/place.js';
import type { Point } from '../mesh/point.js';
import { figuresOf } from './all-figures.js';
import type { Analysed } from './analysed.js';
import type { Certified } from './certificate/certified.js';
import { derivedFigure, type Figure } from './figures.js';
import { Grading, type Obstacle } from './grading.js';
import { limitlessFigures, limitlessNotes, type Derived } from './limitless.js';
import { singularTerms } from './singular-terms.js';

/** Where a figure of the true solution lies. docs/accuracy.md says what each kind promises. */
export interface Interval {
  value: number | null;
  lower: number | null;
  upper: number | null;
  kind: 'bound' | 'estimate' | 'infinite';
}

export interface EncloseOptions {
  readonly digits: number;
  readonly dofs: number;
  readonly probes: readonly Point[];
  readonly outputs: readonly Derived[];
  locateProbes(mesh: Mesh): Location[];
  /** After each solve, with the digits that every figure has by then. */
  progress?(dofs: number, digits: number): void;
}

export interface Enclosed {
  readonly certified: Certified;
  readonly intervals: Record<string, Interval>;
  readonly notes: readonly string[];
  /** Why the digits were not reached. */
  readonly shortfall?: string;
}

/** A value below this share of the largest of its kind is near zero, and its digits are counted from that one. */
const NEAR_ZERO = 1e-3;
/** The allowances for round-off come to about this share of a figure's scale, so no step aims lower. */
const FLOOR = 2e-13;
/** The search ends when this many steps have not narrowed the widest interval by that factor. */
const [PATIENCE, LEAST_GAIN] = [3, 1.3];
/** Ten times what a hard case takes. */
const MOST_STEPS = 100;
/** These get the digits that come for free, unless an output uses them. */
const FREE = ['max_gradient', 'min_u', 'max_u'];

interface Attempt {
  readonly certified: Certified;
  readonly figures: readonly Figure[];
  readonly goals: readonly number[];
  /** The largest half-width over its goal. */
  readonly excess: number;
}

/** Solves on better and better spaces until every figure has its digits. */
export function enclose(analysis: Analysed, options: EncloseOptions): Enclosed {
  const { digits, dofs, probes, outputs } = options;
  const singularities = analysis.singularities.ofProblem(1);
  const limitless = new Set(limitlessFigures(analysis, singularities, probes, outputs).map(({ name }) => name));
  const used = new Set(outputs.flatMap(({ expression }) => [...variablesIn(expression)]));
  const grading = new Grading(analysis, digits, dofs);
  const attempt = (): Attempt => {
    const certified = grading.solve();
    const own = figuresOf(
      certified,
      analysis,
      options.locateProbes,
      (name) => !limitless.has(name) && (!FREE.includes(name) || used.has(name)),
    );
    const all = [
      ...own,
      ...outputs.flatMap((output) => (limitless.has(`output_${output.name}`) ? [] : derivedFigure(output, own))),
    ];
    const goals = all.map((each) => goalOf(each, all, digits));
    const excess = Math.max(...all.map((each, k) => excessOf(each, goals[k], digits)));
    if (Number.isNaN(excess)) throw new SolveError('the bounds overflow; state the problem in other units.');
    options.progress?.(certified.solved.dofs, digits - Math.log10(excess));
    return { certified, figures: all, goals, excess };
  };

  let best = attempt();
  let [last, obstacle] = [best, undefined as Obstacle | undefined];
  for (let steps = 0, mark = best.excess, idle = 0; best.excess > 1; steps++) {
    const { figures, goals } = last;
    const demands = figures
      .map((own, k) => ({ ...own, goal: Math.max(goals[k], FLOOR * own.scale) }))
      .filter(({ halfWidth, goal }) => halfWidth > goal && halfWidth < Infinity);
    obstacle = idle < PATIENCE && steps < MOST_STEPS ? grading.refine(last.certified, demands) : 'precision';
    const next = obstacle ? undefined : unlessItFails(attempt);
    if (!next) break;
    last = next;
    if (last.excess < best.excess) best = last;
    if (last.excess * LEAST_GAIN < mark) [mark, idle] = [last.excess, 0];
    // While no figure has a digit, finer meshes still find more of the solution.
    else if (last.excess < 10 ** (digits - 1)) idle++;
  }

  const isCurrent = last.certified.setting.mesh.corners === grading.mesh.corners;
  const seen =
    (isCurrent && unlessItFails(() => singularTerms(singularities, grading, last.certified))) || singularities;
  const infinite = limitlessFigures(analysis, seen, probes, outputs);
  const free = FREE.filter((name) => ![...best.figures, ...infinite].some((each) => each.name === name));
  const figures = [
    ...best.figures,
    ...figuresOf(best.certified, analysis, options.locateProbes, (name) => free.includes(name)),
  ];
  // An output may have lost its figure to a singular term that the solution turns out not to have.
  const late = outputs.filter(
    ({ name }) => limitless.has(`output_${name}`) && infinite.every((each) => each.name !== `output_${name}`),
  );
  const intervals = Object.fromEntries(
    [...figures, ...late.map((output) => derivedFigure(output, figures))]
      .filter(({ value }) => !Number.isNaN(value))
      .map(({ name, value, halfWidth, isProved }) => [
        name,
        intervalOf(value - halfWidth, value + halfWidth, isProved),
      ]),
  );
  for (const { name } of infinite) intervals[name] = { value: null, lower: null, upper: null, kind: 'infinite' };
  const unbounded = best.certified.certifier.cells.findIndex(({ isUnbounded }) => isUnbounded);
  return {
    certified: best.certified,
    intervals,
    notes: [
      ...limitlessNotes(infinite),
      ...(unbounded < 0
        ? []
        : [
            `Intervals find no bound on the data near ${placeText(best.certified.setting.mesh, unbounded)}, so every figure is an estimate.`,
          ]),
    ],
    shortfall: best.excess > 1 ? shortfallOf(best, obstacle, grading, options) : undefined,
  };
}

/** A finer solve that round-off defeats takes nothing from the intervals so far. */
function unlessItFails<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof SolveError) return undefined;
    throw error;
  }
}

function intervalOf(lower: number, upper: number, isProved: boolean): Interval {
  return { value: (lower + upper) / 2, lower, upper, kind: isProved ? 'bound' : 'estimate' };
}

/** An output that has no interval yet has no digit. */
const excessOf = ({ halfWidth }: Figure, goal: number, digits: number): number =>
  halfWidth === Infinity ? 10 ** (digits - 1 / 2) : halfWidth && halfWidth / goal;

/** Where all of a kind are 0 to the digits asked for, those are counted from the size of the terms that cancel. */
function goalOf({ name, value, scale }: Figure, all: readonly Figure[], digits: number): number {
  // Outputs have units of their own.
  const kindOf = (each: string): string =>
    /^(probe_|floating_|m.._u$)/.test(each) ? 'u' : each.startsWith('flux_') ? 'flux' : each;
  const largest = largestMagnitude(
    all.filter((other) => kindOf(other.name) === kindOf(name)).map((other) => other.value),
  );
  const share = 10 ** -digits;
  return (
    share *
    (largest <= Math.max(Math.min(share, NEAR_ZERO), 100 * FLOOR) * scale
      ? scale
      : Math.abs(value) < NEAR_ZERO * largest
        ? largest
        : Math.abs(value))
  );
}

function shortfallOf(
  { certified, figures, goals, excess }: Attempt,
  obstacle: Obstacle | undefined,
  grading: Grading,
  { digits, dofs }: EncloseOptions,
): string {
  const { name, shares, halfWidth } =
    figures.find((each, k) => excessOf(each, goals[k], digits) === excess) ?? figures[0];
  if (halfWidth === Infinity)
    return `${name} has no interval, since its formula divides by 0 or leaves its domain within those of its figures`;
  const { mesh } = certified.setting;
  /** The worst of some cells, if they hold most of the half-width. */
  const blamed = (counts: (cell: number) => boolean): string | undefined => {
    const own = shares.map((share, cell) => (counts(cell) ? share : 0));
    return 2 * sumOf(own, Number) > sumOf(shares, Number)
      ? placeText(mesh, own.indexOf(largestMagnitude(own)))
      : undefined;
  };
  const { cells } = certified.certifier;
  const [smallest, switched, singular] = [
    blamed((cell) => grading.isFinal(cell, mesh)),
    ...[SWITCHED, SINGULAR].map((cause) => blamed((cell) => (cells[cell].causes & cause) > 0)),
  ];
  const reason = smallest
    ? `the solution is so singular at ${smallest} that the cells there are as small as the digits of their coordinates allow. Ask for fewer digits, or put that point at the origin`
    : switched
      ? `the data jumps or has a kink along a curve inside cells, as at ${switched}. Use a mesh with edges along it`
      : singular
        ? `the data is singular at ${singular}. Ask for fewer digits`
        : obstacle === 'budget'
          ? `a finer solution would pass the budget of ${grouped(dofs)} dofs. Raise --dofs`
          : 'round-off has taken over. Ask for fewer digits';
  return `${name} has ${Math.max(0, Math.floor(digits - Math.log10(excess)))} of the ${digits} digits, since ${reason}`;
}
