// The goal-oriented adaptive loop of `solve`. Each step compares the half-width of every requested figure with the goal
// that its digits set, hands the error indicators of those that miss it to the mesh grading, and solves again. The loop
// ends when all goals are met, when no finer solve is possible, or when the intervals have stopped narrowing.
//
// A figure is a reported quantity, such as a flux, and an output is a user's formula of figures. The `shares` of an
// interval are what each cell adds to its half-width, and its `scale` is its size if none of its terms cancelled.

import { sumOf } from '../../base/arrays.js';
import { SolveError } from '../../base/errors.js';
import { OUTPUT } from '../../poisson/figures/catalogue.js';
import { isMemberOf } from '../../poisson/figures/names.js';
import type { Certified } from '../certificate/certifier.js';
import type { Grading, Obstacle } from '../grading/grading.js';
import type { ErrorTarget } from '../grading/marking.js';
import { mayBeZero, MIN_RELATIVE_HALF_WIDTH, referenceSize, ZERO_TOLERANCE } from './digits.js';
import { areDisjoint, type FigureInterval } from './figure-interval.js';

/** The interval of a figure, and the half-width that its digits ask for. */
interface FigureGoal {
  readonly figure: FigureInterval;
  readonly goal: number;
  /** Whether the interval is an estimate that does not overlap that of the solve before, so that one is false. */
  readonly hasMoved: boolean;
}

/** How near a requested figure is to its digits. */
interface Assessment extends FigureGoal {
  /** The half-width over the goal. The figure has its digits if this is at most 1. */
  readonly excess: number;
}

/** The figures of one solve, from which the options select their intervals. */
export interface FiguresOfSolve {
  readonly certified: Certified;
  /** About the mean of |u|. Only figures that are values of u need it. */
  readonly meanMagnitude?: number;
}

/** One solve, with an assessment of each requested figure. */
export interface Attempt<F = FiguresOfSolve> {
  readonly figures: F;
  /** The figures of the solve from which this one was refined. */
  readonly previous?: F;
  readonly assessments: readonly Assessment[];
  /** The largest ratio of a half-width to its goal. */
  readonly maxExcess: number;
}

export interface RefinementOptions<F extends FiguresOfSolve> {
  readonly digits: number;
  readonly grading: Grading<F['certified']>;
  figuresOf(certified: F['certified']): F;
  /** Selects the figures that must have the digits, in the same order for every solve. */
  requested(figures: F): FigureInterval[];
  /** Selects figures that need no digits. They cause no step, but a step that is made anyway refines for them too. */
  incidental(figures: F): FigureInterval[];
  /** Called after each solve, with the digits that every requested figure has by then. */
  progress?(dofs: number, digits: number): void;
}

export interface RefinementResult<F = FiguresOfSolve> {
  /** The last attempt that has all its digits, or else the one that lacks the fewest. */
  readonly best: Attempt<F>;
  /** Set if no finer solve was possible, for the budget of dofs or for the limits of double precision. */
  readonly obstacle?: Obstacle;
}

/** The loop gives up when `MAX_IDLE_STEPS` steps together have not narrowed the intervals by the factor `MIN_GAIN`. */
const MAX_IDLE_STEPS = 3;
const MIN_GAIN = 1.3;
/** A guard against an endless loop. It is ten times what a hard case takes. */
const MAX_STEPS = 100;
/** Once the digits are there, so many steps may go to an estimate that has moved, or to an output that may be 0. */
const MAX_EXTRA_STEPS = 3;
/** An estimate that has moved is narrowed by this factor, so that the next solve can confirm it. */
const GAIN_FOR_MOVED_ESTIMATE = 4;
/** The error of an output that may be 0, or has no interval yet, is reduced by this factor while solves are cheap. */
const GAIN_FOR_UNDECIDED_OUTPUT = 1e3;
/** A solve with fewer dofs than this is cheap. */
const CHEAP_DOFS = 20_000;
/** It gains little to take the discretisation error below this share of the error from the domain's coordinates. */
const MIN_SHARE_OF_COORDINATE_ERROR = 1 / 4;
/** Past this share of the budget of dofs, all the rest is kept for the requested figures. */
const INCIDENTAL_SHARE_OF_BUDGET = 1 / 8;
/** A point value gains digits half as fast as an energy, so the incidental figures aim at no more than these. */
const MAX_INCIDENTAL_DIGITS = 6;

/** Refines from the solve `start`. To resume an earlier run, pass the solve that led to it as `beforeStart`. */
export function refineToDigits<F extends FiguresOfSolve>(
  start: F,
  options: RefinementOptions<F>,
  beforeStart?: F,
): RefinementResult<F> {
  const { digits, grading, figuresOf } = options;
  let latest = assess(start, beforeStart, options);
  let best = latest;
  let missingAtLastGain = missingDigits(latest);
  let idleSteps = 0;
  let extraSteps = 0;
  for (let step = 0; step < MAX_STEPS && idleSteps < MAX_IDLE_STEPS; step++) {
    const targets = errorTargetsOf(latest.figures, latest.assessments);
    if (hasAllDigits(latest)) {
      if (targets.length === 0 || extraSteps === MAX_EXTRA_STEPS) break;
      extraSteps++;
    }
    if (targets.length > 0) targets.push(...incidentalTargetsOf(latest, options));

    const previous = latest.figures;
    const next = grading.tryFiner(previous.certified, targets, (finer) => assess(figuresOf(finer), previous, options));
    // A string names the obstacle to a finer solve.
    if (typeof next === 'string') return { best, obstacle: next };
    latest = next;
    if (hasAllDigits(latest) || missingDigits(latest) < missingDigits(best)) best = latest;

    // While a figure has no digit at all, finer meshes may still be finding the solution, so no step counts as idle.
    const hasFirstDigits = latest.maxExcess < 10 ** (digits - 1);
    if (missingDigits(latest) + Math.log10(MIN_GAIN) < missingAtLastGain) {
      missingAtLastGain = missingDigits(latest);
      idleSteps = 0;
    } else if (!hasAllDigits(latest) && hasFirstDigits) {
      idleSteps++;
    }
  }
  return { best };
}

const hasAllDigits = ({ maxExcess }: Attempt): boolean => maxExcess <= 1;

/** The missing digits are summed over the figures, so that one that is stuck does not hide the gains of the others. */
function missingDigits({ assessments }: Attempt): number {
  return sumOf(assessments, ({ excess }) => Math.log10(Math.max(1, excess)));
}

/** Compares the requested figures of a solve with their goals and with the `previous` solve, and reports progress. */
function assess<F extends FiguresOfSolve>(
  figures: F,
  previous: F | undefined,
  options: RefinementOptions<F>,
): Attempt<F> {
  const { digits, requested, progress } = options;
  const current = requested(figures);
  const earlier = previous ? requested(previous) : [];
  const assessments = current.map((figure, k): Assessment => {
    const goal = 10 ** -digits * referenceSize(figure, current, figures.meanMagnitude);
    const hasMoved = !figure.isProved && k < earlier.length && areDisjoint(figure, earlier[k]);
    return { figure, goal, hasMoved, excess: excessOf(figure, goal, digits) };
  });
  const maxExcess = Math.max(0, ...assessments.map(({ excess }) => excess));
  if (Number.isNaN(maxExcess)) throw new SolveError('the bounds overflow; state the problem in other units.');
  progress?.(figures.certified.dofs, digits - Math.log10(maxExcess));
  return { figures, previous, assessments, maxExcess };
}

function excessOf({ halfWidth }: FigureInterval, goal: number, digits: number): number {
  // An output that has no interval yet lacks all its digits.
  if (halfWidth === Infinity) return 10 ** digits;
  // A figure that is exactly 0 has the goal 0, and meets it.
  return halfWidth === 0 ? 0 : halfWidth / goal;
}

function incidentalTargetsOf<F extends FiguresOfSolve>(
  { figures, assessments }: Attempt<F>,
  options: RefinementOptions<F>,
): ErrorTarget[] {
  if (figures.certified.dofs > INCIDENTAL_SHARE_OF_BUDGET * options.grading.budget) return [];
  const incidental = options.incidental(figures).filter(({ halfWidth }) => Number.isFinite(halfWidth));
  const peers = [...incidental, ...assessments.map(({ figure }) => figure)];
  const tolerance = 10 ** -Math.min(options.digits, MAX_INCIDENTAL_DIGITS);
  const goals = incidental.map((figure) => {
    const goal = tolerance * referenceSize(figure, peers, figures.meanMagnitude);
    return { figure, goal, hasMoved: false };
  });
  return errorTargetsOf(figures, goals);
}

/** What the next mesh must achieve: one target for each interval that is too wide, and that refinement can narrow. */
function errorTargetsOf(figures: FiguresOfSolve, goals: readonly FigureGoal[]): ErrorTarget[] {
  const isCheap = figures.certified.dofs < CHEAP_DOFS;
  const targets: ErrorTarget[] = [];
  for (const figureGoal of goals) {
    const { halfWidth, ofCoordinates, scale, shares, linear } = figureGoal.figure;
    if (halfWidth === Infinity && !isCheap) continue;
    const nextHalfWidth = nextHalfWidthOf(figureGoal, isCheap);
    const isTooWide = halfWidth > nextHalfWidth;
    // Refinement reduces only the cells' shares, and not the errors from the coordinates or from round-off.
    const goal = Math.max(
      nextHalfWidth - ofCoordinates,
      MIN_SHARE_OF_COORDINATE_ERROR * ofCoordinates,
      MIN_RELATIVE_HALF_WIDTH * scale,
    );
    if (isTooWide && sumOf(shares, Number) > goal) targets.push({ shares, linear, goal });
  }
  return targets;
}

/** The half-width that the next solve should reach. It is the goal, or less if the interval leaves something open. */
function nextHalfWidthOf({ figure, goal, hasMoved }: FigureGoal, isCheap: boolean): number {
  const { name, halfWidth, scale, shares } = figure;
  if (halfWidth === Infinity) return sumOf(shares, Number) / GAIN_FOR_UNDECIDED_OUTPUT;
  const nextHalfWidth = hasMoved ? Math.min(goal, halfWidth / GAIN_FOR_MOVED_ESTIMATE) : goal;
  if (isCheap && isMemberOf(OUTPUT, name) && mayBeZero(figure)) {
    // An output that is merely small shows itself on a finer mesh, and then gets digits relative to its own size.
    return Math.min(nextHalfWidth, Math.max(ZERO_TOLERANCE * scale, halfWidth / GAIN_FOR_UNDECIDED_OUTPUT));
  }
  return nextHalfWidth;
}
