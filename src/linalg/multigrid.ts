import type { Preconditioner } from './conjugate-gradients.js';

/** What a cycle needs of one level. How the matrix is held, in rows or as stencils, is the level's own affair. */
export interface Level {
  /** Vectors of the next coarser level. */
  readonly coarseResidual: Float64Array;
  readonly coarseCorrection: Float64Array;
  /** A forward Gauss–Seidel sweep for A·x = b, from x = 0. */
  presmooth(b: Float64Array, x: Float64Array): void;
  /** coarseResidual = Pᵀ·(b − A·x). After that sweep b − A·x is −U·x, with U the strict upper triangle. */
  restrictResidual(x: Float64Array): void;
  /** x += P·coarseCorrection */
  prolong(x: Float64Array): void;
  /** A backward sweep, which keeps the cycle symmetric. */
  postsmooth(b: Float64Array, x: Float64Array): void;
}

/** The V-cycle of a level, given that of the next coarser one. */
export function vCycle(level: Level, coarser: Preconditioner): Preconditioner {
  return {
    apply(b, x) {
      level.presmooth(b, x);
      level.restrictResidual(x);
      coarser.apply(level.coarseResidual, level.coarseCorrection);
      level.prolong(x);
      level.postsmooth(b, x);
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
