// The entry to this folder, and the method of `solve`: it gives each figure of a problem, such as the energy or a flux,
// as an interval that contains its value for the true solution. The steps are these:
//
// 1. Solve once, and set aside the figures that are infinite or of which nothing can be said (`Claims`).
// 2. Refine until the other figures have the requested digits (`refineToDigits`).
// 3. Where a corner allows an infinite gradient, see whether the solution has one (`findSingularTerm`).
// 4. Drop the estimates that the last two solves disagree on, and collect the intervals and the notes for the user.

import { memoize } from '../../base/cache.js';
import { pointText } from '../../base/text.js';
import type { Remark } from '../../base/wording.js';
import type { Location, Mesh } from '../../core/mesh/mesh.js';
import type { Point } from '../../core/mesh/point.js';
import { MAX_GRADIENT, MAX_U, MIN_U, OUTPUT } from '../../poisson/figures/catalogue.js';
import { figuresText, isIncidental, isMemberOf, type ProbeNames } from '../../poisson/figures/names.js';
import { certifySolution, type CertifiedSolution } from '../certificate/certified-solution.js';
import { Grading } from '../grading/grading.js';
import type { ProblemAnalysis } from '../singularities/analysis.js';
import { unboundedNotes, withheldNotes } from '../singularities/verdicts.js';
import { FigureSet } from './all-figures.js';
import { Claims } from './claims.js';
import { nonConvergingFigures } from './convergence-check.js';
import { mayBeZero } from './digits.js';
import { areDisjoint, type FigureInterval } from './figure-interval.js';
import { figureNameOf, figuresUsedBy, type OutputFormula } from './output-interval.js';
import { refineToDigits, type Attempt, type RefinementOptions } from './refine-to-digits.js';
import { describeShortfall } from './shortfall.js';
import { findSingularTerm } from './singular-terms.js';

/** Where a figure of the true solution lies. docs/reference/accuracy.md says what each kind promises. */
export interface Interval {
  /** The middle of the interval. It is null for an infinite figure, and so are the two ends. */
  value: number | null;
  lower: number | null;
  upper: number | null;
  kind: 'bound' | 'estimate' | 'infinite';
  /** Of an infinite figure: 1 for ∞, −1 for −∞, and 0 where it has no limit or its sign is not known. */
  sign?: number;
}

export interface EncloseOptions {
  /** Each half-width should be at most 10^−digits of its figure. */
  readonly digits: number;
  /** The most dofs that one solve may have. */
  readonly dofs: number;
  /** The points at which u is reported. */
  readonly probes: readonly Point[];
  readonly probeNames: ProbeNames;
  /** The user's formulas of figures. */
  readonly outputs: readonly OutputFormula[];
  /** Finds the cell of each probe in a mesh. */
  locateProbes(mesh: Mesh): Location[];
  /** Called after each solve, with the digits that every figure has by then. */
  progress?(dofs: number, digits: number): void;
}

/** The intervals of a problem's figures, by their names. */
export interface EnclosedFigures {
  /** The solve that the intervals come from. */
  readonly certified: CertifiedSolution;
  /** The outputs first, then the other figures in their usual order. One of which nothing is known is left out. */
  readonly intervals: Record<string, Interval>;
  /** The point at which an extreme such as `max_u` is taken, or the singularity that makes a figure infinite. */
  readonly places: Record<string, Point | undefined>;
  /** Sentences for the user on the figures that have no interval, and on what the intervals assume. */
  readonly notes: readonly string[];
  /** Set if the digits were not reached, and says why. */
  readonly shortfall?: Remark;
}

const MOVING_REASON = 'the estimate keeps moving from one solve to the next';
export const INFINITE_ERROR_REASON = 'its error has no finite estimate';
export const UNDEFINED_OUTPUT_REASON =
  'its formula divides by 0, takes ∞ − ∞ or leaves its domain within the intervals of its figures';

/** Finds what can be claimed of each figure, and refines until those that are requested have their digits. */
export function encloseFigures(analysis: ProblemAnalysis, options: EncloseOptions): EnclosedFigures {
  const { digits, dofs, probes, probeNames, outputs, progress } = options;
  // The grading chooses each mesh and degree, and gives solutions with a certificate: a bound on their error in energy.
  const grading = new Grading(analysis, digits, dofs, certifySolution);
  const figuresOf = memoize(
    (certified: CertifiedSolution) => new FigureSet(certified, analysis, options.locateProbes),
    new WeakMap(),
  );

  const firstSolve = figuresOf(grading.solve());
  const claims = new Claims(analysis, probes, probeNames, firstSolve);
  const finiteNames = firstSolve.names.filter((name) => claims.hasInterval(name));
  for (const figure of nonConvergingFigures(finiteNames, claims.unanalysedPlaces, grading, figuresOf)) {
    claims.withhold(figure);
  }

  const refinementOptions = { digits, grading, figuresOf, progress, ...figureSelectors(claims, outputs) };
  let refinement = refineToDigits(firstSolve, refinementOptions);

  let gradientNotes: string[] = [];
  if (claims.undecidedTerms.length > 0) {
    const { figures, previous } = refinement.best;
    gradientNotes = decideGradient(claims, grading, figures.certified);
    // An output that uses the gradient has been left out of the refinement so far.
    if (outputs.some((output) => figuresUsedBy(output).includes(MAX_GRADIENT.name))) {
      refinement = refineToDigits(figures, refinementOptions, previous);
    }
  }

  const { best } = refinement;
  const { certified } = best.figures;
  withholdMovingEstimates(claims, best);
  const finiteFigures = finalIntervals(claims, best.figures, outputs);
  const withheld = [...claims.withheld.values()];
  const whyNoProof = analysis.coarse.deformation?.whyNoProof ?? certified.whyNoProof;
  return {
    certified,
    intervals: intervalsByName([...outputs.map(figureNameOf), ...best.figures.names], claims, finiteFigures),
    places: placesByName(claims, finiteFigures),
    notes: [
      ...unboundedNotes([...claims.unbounded.values()], probeNames),
      ...withheldNotes(withheld, probeNames),
      ...gradientNotes,
      ...notesOnZeroOutputs(finiteFigures),
      ...(whyNoProof ? [`${whyNoProof}, so every figure is an estimate.`] : []),
    ],
    shortfall: describeShortfall(withheld, refinement, analysis.coarse, options),
  };
}

/**
 * Says which figures must have the digits. The extremes of u and of its gradient are incidental: they are reported with
 * whatever digits they get, unless an output uses them. The selectors read `claims` anew at each call.
 */
function figureSelectors(
  claims: Claims,
  outputs: readonly OutputFormula[],
): Pick<RefinementOptions<FigureSet>, 'requested' | 'incidental'> {
  const usedByOutputs = new Set(outputs.flatMap(figuresUsedBy));
  const needsDigits = (name: string): boolean => !isIncidental(name) || usedByOutputs.has(name);
  return {
    requested(figures) {
      const ofOutputs = outputs.flatMap((output) => claims.intervalOfOutput(output, figures) ?? []);
      const names = figures.names.filter((name) => claims.hasInterval(name) && needsDigits(name));
      return [...ofOutputs, ...names.map(figures.figure)];
    },
    incidental(figures) {
      const names = [MIN_U.name, MAX_U.name].filter((name) => claims.hasInterval(name) && !needsDigits(name));
      return names.map(figures.figure);
    },
  };
}

/**
 * Looks in the solution for the singular terms that would make the gradient infinite, and records the verdict. It gives
 * a note if the gradient gets an interval, since that rests on their absence.
 */
function decideGradient(claims: Claims, grading: Grading, certified: CertifiedSolution): string[] {
  const { name } = MAX_GRADIENT;
  const terms = claims.undecidedTerms;
  const { present, whyUndecided } = findSingularTerm(terms, grading, certified);
  claims.undecidedTerms = [];
  if (present) claims.declareUnbounded({ name, singularity: present, sign: 1 });
  if (whyUndecided) claims.withhold({ name, reason: whyUndecided });
  if (!claims.hasInterval(name)) return [];
  const evidence = `the solution shows no singular term at ${pointText(...terms[0].point)}, where its shape allows one`;
  return [`The gradient is taken to be finite, since ${evidence}.`];
}

/** If the estimates of two successive solves do not overlap, one of them is false, and it may be the later one. */
function withholdMovingEstimates(claims: Claims, { assessments, figures, previous }: Attempt<FigureSet>): void {
  for (const { figure, hasMoved } of assessments) {
    if (hasMoved) claims.withhold({ name: figure.name, reason: MOVING_REASON });
  }
  if (!previous) return;
  // The assessments cover only the requested figures.
  for (const name of figures.names) {
    if (!isIncidental(name) || !claims.hasInterval(name)) continue;
    if (areDisjoint(figures.figure(name), previous.figure(name))) claims.withhold({ name, reason: MOVING_REASON });
  }
}

/** The finite intervals of the figures and the outputs. Any that turn out to have none get a verdict in `claims`. */
function finalIntervals(claims: Claims, figures: FigureSet, outputs: readonly OutputFormula[]): FigureInterval[] {
  const intervals = figures.names.filter((name) => claims.hasInterval(name)).map(figures.figure);
  for (const { name, halfWidth } of intervals) {
    if (!Number.isFinite(halfWidth)) claims.withhold({ name, reason: INFINITE_ERROR_REASON });
  }
  for (const output of outputs) {
    const name = figureNameOf(output);
    const interval = claims.intervalOfOutput(output, figures);
    const unboundedInputs = figuresUsedBy(output).flatMap((input) => claims.unbounded.get(input) ?? []);
    if (!interval) {
      claims.withhold({ name, reason: claims.whyNoInterval(output) });
    } else if (Number.isFinite(interval.value)) {
      intervals.push(interval);
    } else if (Number.isNaN(interval.value) || unboundedInputs.length === 0) {
      claims.withhold({ name, reason: UNDEFINED_OUTPUT_REASON });
    } else {
      claims.declareUnbounded({ name, singularity: unboundedInputs[0].singularity, sign: Math.sign(interval.value) });
    }
  }
  return intervals.filter(({ name }) => claims.hasInterval(name));
}

/** Puts the finite and the unbounded figures into their public form, in the order of `names`. */
function intervalsByName(
  names: readonly string[],
  claims: Claims,
  finiteFigures: readonly FigureInterval[],
): Record<string, Interval> {
  const intervals: Record<string, Interval> = {};
  for (const name of names) {
    const unbounded = claims.unbounded.get(name);
    const finite = finiteFigures.find((figure) => figure.name === name);
    if (unbounded) {
      intervals[name] = { value: null, lower: null, upper: null, kind: 'infinite', sign: unbounded.sign };
    } else if (finite) {
      intervals[name] = publicIntervalOf(finite);
    }
  }
  return intervals;
}

export function publicIntervalOf({ value, halfWidth, isProved }: FigureInterval): Interval {
  return { value, lower: value - halfWidth, upper: value + halfWidth, kind: isProved ? 'bound' : 'estimate' };
}

function placesByName(claims: Claims, finiteFigures: readonly FigureInterval[]): Record<string, Point | undefined> {
  const places: Record<string, Point | undefined> = {};
  for (const { name, point } of finiteFigures) places[name] = point;
  for (const { name, singularity } of claims.unbounded.values()) places[name] = singularity.point;
  return places;
}

export function notesOnZeroOutputs(figures: readonly FigureInterval[]): string[] {
  const zeros = figures.filter((figure) => isMemberOf(OUTPUT, figure.name) && figure.scale > 0 && mayBeZero(figure));
  if (zeros.length === 0) return [];
  return [`The digits of ${figuresText(zeros)}, which cannot be told from 0, are counted from the terms that cancel.`];
}
