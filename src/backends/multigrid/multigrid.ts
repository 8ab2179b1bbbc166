// Multigrid cycles as preconditioners for conjugate gradients, whatever the levels are made of. algebraic-multigrid.ts
// supplies levels with sparse matrices, and ../grid/levels.ts supplies levels with stencils.

import { solveRoughly, type Iteration, type Preconditioner } from '../algebra/conjugate-gradients.js';

/** One multigrid level: a matrix A, its smoother, and the prolongation P from the next coarser level. */
export interface MultigridLevel {
  /** The right-hand side of the coarser level. */
  readonly coarseResidual: Float64Array;
  /** The approximate solution of the coarser level. */
  readonly coarseCorrection: Float64Array;
  /** A forward Gauss–Seidel sweep for A·x = b that starts from zero, whatever x holds. Returns b − A·x. */
  presmooth(b: Float64Array, x: Float64Array): Float64Array;
  /** coarseResidual = Pᵀ·residual */
  restrict(residual: Float64Array): void;
  /** x += P·coarseCorrection */
  prolong(x: Float64Array): void;
  /** A backward Gauss–Seidel sweep. It is the adjoint of the forward one, which makes the cycle symmetric. */
  postsmooth(b: Float64Array, x: Float64Array): void;
}

/** The V(1, 1)-cycle of a level, given the cycle or the exact solver of the next coarser one. */
export function vCycle(level: MultigridLevel, coarser: Preconditioner): Preconditioner {
  return {
    // As a stationary iteration, the cycle reduces every error in the energy norm.
    contracts: true,
    apply(b, x) {
      const residual = level.presmooth(b, x);
      level.restrict(residual);
      coarser.apply(level.coarseResidual, level.coarseCorrection);
      level.prolong(x);
      level.postsmooth(b, x);
    },
  };
}

/** The solution on a coarse level with no more rows than this has too few correct digits to be worth finding first. */
export const MIN_NESTED_ROWS = 20_000;
/**
 * The relative distance in energy of a smooth solution from the next coarser level is about this multiple of h, the
 * width of that level's cells as a fraction of the domain's.
 */
const COARSE_ERROR_FACTOR = 6;

/**
 * A V-cycle that also offers a first guess, the prolongation of a rough solution on the coarser level. This is nested
 * iteration, and if the coarser level starts from such a guess in turn, full multigrid.
 */
export function nestedCycle(level: MultigridLevel, coarser: Iteration): Preconditioner {
  // The guess cannot be better than the coarse level's discretisation error, which is of the order of h = 1/√rows. A
  // coarse solve that has a guess of its own can stop as soon as it is about as good as that guess should be. One
  // without a guess is on the smallest level of the nested iteration, where a tighter tolerance costs little.
  const tolerance = (coarser.preconditioner.guess ? COARSE_ERROR_FACTOR : 1) / Math.sqrt(coarser.size);
  return {
    ...vCycle(level, coarser.preconditioner),
    guess(b, x) {
      level.restrict(b);
      solveRoughly(coarser, level.coarseResidual, level.coarseCorrection, tolerance);
      level.prolong(x);
    },
  };
}

/**
 * The sum B₁ + B₂ of two preconditioners. It serves a matrix with two kinds of smooth error, each of which needs coarse
 * levels of its own. `scratch` is a vector of the system's size.
 */
export function additivePreconditioner(
  first: Preconditioner,
  second: Preconditioner,
  scratch: Float64Array,
): Preconditioner {
  return {
    apply(b, x) {
      first.apply(b, x);
      second.apply(b, scratch);
      for (let i = 0; i < scratch.length; i++) x[i] += scratch[i];
    },
  };
}
