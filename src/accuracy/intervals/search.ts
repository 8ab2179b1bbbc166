// The loop that solves on better and better spaces until every figure has its digits.

import { sumOf } from '../../base/arrays.js';
import { SolveError } from '../../base/errors.js';
import { OUTPUT } from '../../poisson/figures/catalogue.js';
import { isMemberOf } from '../../poisson/figures/names.js';
import type { Certified } from '../certificate/certified.js';
import type { Grading, Obstacle } from '../grading/grading.js';
import type { Demand } from '../grading/marking.js';
import type { FigureSet } from './all-figures.js';
import { FLOOR, isZero, referenceSize, ZERO } from './digits.js';
import { areDisjoint, type Figure } from './figure.js';

/** A figure, and the half-width that its digits ask for. */
export interface Judged {
  readonly figure: Figure;
  readonly goal: number;
  /** The half-width over the goal. */
  readonly excess: number;
  /** Whether it is an estimate that has no value in common with that of the solve before. */
  readonly hasMoved: boolean;
}

/** One solve, with its requested figures. */
export interface Attempt {
  readonly figures: FigureSet;
  readonly judged: readonly Judged[];
  /** The solve from which it was refined. */
  readonly previous?: FigureSet;
  /** The largest excess. */
  readonly excess: number;
}

export interface SearchOptions {
  readonly digits: number;
  readonly grading: Grading;
  figuresOf(certified: Certified): FigureSet;
  /** The figures that must have the digits. */
  requested(figures: FigureSet): Figure[];
  /** Figures that need no digits. They cause no step, but a step that is made anyway refines for them too. */
  incidental(figures: FigureSet): Figure[];
  progress?(dofs: number, digits: number): void;
}

/** The search ends when this many steps have not narrowed the intervals by that factor. */
const PATIENCE = 3;
const MIN_GAIN = 1.3;
/** Ten times what a hard case takes. */
const MAX_STEPS = 100;
/** Once the digits are there, so many steps may go to an estimate that has moved, or to an output that may be 0. */
const MAX_EXTRA_STEPS = 3;
/** An output that may be 0, or has no interval yet, is refined by this factor in a step, from a solve with fewer dofs than this. */
const TOWARD_ZERO = 1e3;
const CHEAP_DOFS = 20_000;
/** Past this share of the budget, all the rest is kept for the requested figures. */
const INCIDENTAL_SHARE = 1 / 8;
/** A point value gains digits half as fast as an energy, so the incidental figures aim at no more than these. */
const MAX_INCIDENTAL_DIGITS = 6;

/** Gives the best attempt, and any obstacle that a finer solve met. `beforeStart` is the solve that led to `start`. */
export function search(
  start: FigureSet,
  options: SearchOptions,
  beforeStart?: FigureSet,
): { best: Attempt; obstacle?: Obstacle } {
  const { grading, figuresOf } = options;
  let latest = judge(start, beforeStart, options);
  let best = latest;
  let missingAtLastGain = missingDigits(latest);
  let idleSteps = 0;
  let extraSteps = 0;
  for (let step = 0; step < MAX_STEPS && idleSteps < PATIENCE; step++) {
    const demands = demandsOf(latest.figures, latest.judged);
    if (latest.excess <= 1 && (demands.length === 0 || extraSteps++ === MAX_EXTRA_STEPS)) break;
    const previous = latest.figures;
    if (demands.length > 0) demands.push(...incidentalDemands(latest, options));
    const next = grading.tryFiner(previous.certified, demands, (finer) => judge(figuresOf(finer), previous, options));
    if (typeof next === 'string') return { best, obstacle: next };
    latest = next;
    if (latest.excess <= 1 || missingDigits(latest) < missingDigits(best)) best = latest;
    // While a figure has no digit, finer meshes may still be finding the solution.
    const hasFirstDigits = latest.excess < 10 ** (options.digits - 1);
    if (missingDigits(latest) + Math.log10(MIN_GAIN) < missingAtLastGain) {
      missingAtLastGain = missingDigits(latest);
      idleSteps = 0;
    } else if (latest.excess > 1 && hasFirstDigits) idleSteps++;
  }
  return { best };
}

/** Summed over the figures, so that one that is stuck does not hide the others' gains. */
const missingDigits = ({ judged }: Attempt): number => sumOf(judged, ({ excess }) => Math.log10(Math.max(1, excess)));

function judge(figures: FigureSet, previous: FigureSet | undefined, options: SearchOptions): Attempt {
  const { digits, requested, progress } = options;
  const current = requested(figures);
  const earlier = previous ? requested(previous) : [];
  const judged = current.map((figure, k): Judged => {
    const goal = 10 ** -digits * referenceSize(figure, current, figures.meanMagnitude);
    // An output that has no interval yet lacks all its digits.
    const excess = figure.halfWidth === Infinity ? 10 ** digits : figure.halfWidth && figure.halfWidth / goal;
    return {
      figure,
      goal,
      excess,
      hasMoved: !figure.isProved && k < earlier.length && areDisjoint(figure, earlier[k]),
    };
  });
  const excess = Math.max(0, ...judged.map((entry) => entry.excess));
  if (Number.isNaN(excess)) throw new SolveError('the bounds overflow; state the problem in other units.');
  progress?.(figures.certified.solved.dofs, digits - Math.log10(excess));
  return { figures, judged, previous, excess };
}

function incidentalDemands({ figures, judged }: Attempt, { digits, grading, incidental }: SearchOptions): Demand[] {
  if (figures.certified.solved.dofs > INCIDENTAL_SHARE * grading.budget) return [];
  const extras = incidental(figures).filter(({ halfWidth }) => Number.isFinite(halfWidth));
  const all = [...extras, ...judged.map(({ figure }) => figure)];
  const tolerance = 10 ** -Math.min(digits, MAX_INCIDENTAL_DIGITS);
  const goalOf = (figure: Figure): number => tolerance * referenceSize(figure, all, figures.meanMagnitude);
  return demandsOf(
    figures,
    extras.map((figure) => ({ figure, goal: goalOf(figure), hasMoved: false })),
  );
}

function demandsOf(figures: FigureSet, judged: readonly Omit<Judged, 'excess'>[]): Demand[] {
  const isCheap = figures.certified.solved.dofs < CHEAP_DOFS;
  return judged.flatMap(({ figure, goal, hasMoved }) => {
    const { name, halfWidth, ofCoordinates, scale, shares, linear } = figure;
    let wanted = goal;
    if (hasMoved) wanted = Math.min(wanted, halfWidth / 4);
    if (isCheap && halfWidth === Infinity) wanted = sumOf(shares, Number) / TOWARD_ZERO;
    // An output that is merely small shows itself on a finer mesh, and then gets its own digits.
    else if (isCheap && isMemberOf(OUTPUT, name) && isZero(figure)) {
      wanted = Math.min(wanted, Math.max(ZERO * scale, halfWidth / TOWARD_ZERO));
    }
    if (!(halfWidth > wanted) || (halfWidth === Infinity && !isCheap)) return [];
    const refinable = Math.max(wanted - ofCoordinates, ofCoordinates / 4, FLOOR * scale);
    return sumOf(shares, Number) > refinable ? { shares, linear, goal: refinable } : [];
  });
}
