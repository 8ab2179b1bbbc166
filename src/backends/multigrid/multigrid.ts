import { solveRoughly, type Iteration, type Preconditioner } from '../algebra/conjugate-gradients.js';

/** What a cycle needs of one level. How the matrix is held, in rows or as stencils, is the level's own affair. */
export interface Level {
  /** Vectors of the next coarser level. */
  readonly coarseResidual: Float64Array;
  readonly coarseCorrection: Float64Array;
  /** A forward Gauss–Seidel sweep for A·x = b, from x = 0. Gives b − A·x, which is −U·x, with U the strict upper triangle. */
  presmooth(b: Float64Array, x: Float64Array): Float64Array;
  /** coarseResidual = Pᵀ·residual */
  restrict(residual: Float64Array): void;
  /** x += P·coarseCorrection */
  prolong(x: Float64Array): void;
  /** A backward sweep, which keeps the cycle symmetric. */
  postsmooth(b: Float64Array, x: Float64Array): void;
}

/** The V-cycle of a level, given that of the next coarser one. */
export function vCycle(level: Level, coarser: Preconditioner): Preconditioner {
  return {
    contracts: true,
    apply(b, x) {
      level.restrict(level.presmooth(b, x));
      coarser.apply(level.coarseResidual, level.coarseCorrection);
      level.prolong(x);
      level.postsmooth(b, x);
    },
  };
}

/** A smaller level gives too few digits to be worth a solve. */
export const MIN_NESTED_ROWS = 20_000;
/** In widths of a cell: about how far a smooth solution is from its interpolant on the next coarser level. */
const GUESSED_WITHIN = 6;

/** The same, which also guesses at a solution by solving on the coarser level (nested iteration). */
export function nestedCycle(level: Level, coarser: Iteration): Preconditioner {
  // Digits past those of the method are of no use to the finer level.
  const tolerance = (coarser.preconditioner.guess ? GUESSED_WITHIN : 1) / Math.sqrt(coarser.size);
  return {
    ...vCycle(level, coarser.preconditioner),
    guess(b, x) {
      level.restrict(b);
      solveRoughly(coarser, level.coarseResidual, level.coarseCorrection, tolerance);
      level.prolong(x);
    },
  };
}

/** Each corrects what the other leaves, for a matrix with two kinds of smooth error. `correction` is scratch. */
export function summed(first: Preconditioner, second: Preconditioner, correction: Float64Array): Preconditioner {
  return {
    apply(b, x) {
      first.apply(b, x);
      second.apply(b, correction);
      for (let i = 0; i < correction.length; i++) x[i] += correction[i];
    },
  };
}
