// Chooses between the sparse direct solver and multigrid for a symmetric positive definite system. Either serves as the
// preconditioner of conjugate gradients, which for the direct solver amounts to iterative refinement.

import { SolveError } from '../../base/errors.js';
import { timePhase } from '../../base/phases.js';
import { briefNumber, countWithNoun } from '../../base/text.js';
import { multiplyVector, type SparseMatrix } from '../../core/algebra/sparse.js';
import { Workspace } from '../kernels/workspace.js';
import { KernelCholesky } from './cholesky.js';
import {
  conjugateGradients,
  type Convergence,
  type Iteration,
  type Multiply,
  type IterationOptions,
} from './conjugate-gradients.js';

export interface SolverOptions {
  /**
   * `auto`, the default, solves small systems directly and others by multigrid, turning to the direct solver if that
   * stalls.
   */
  readonly method?: 'auto' | 'multigrid' | 'direct';
  /** The relative error in the energy norm at which iteration stops. */
  readonly tolerance?: number;
  /** A multigrid solve that reaches this many iterations fails, and does not turn to the direct solver. */
  readonly maxIterations?: number;
}

/** A symmetric positive definite system. Its methods are costly, and are called only for the solver that is used. */
export interface LinearSystem {
  /** The number of unknowns. */
  readonly size: number;
  /** Assembles the matrix, for the direct solver. */
  matrix(): SparseMatrix;
  /** Sets up the product with the matrix and a multigrid preconditioner. */
  multigrid(): Iteration;
  /** The rows in the order in which the direct solver is to eliminate them. The default is nested dissection. */
  order?(matrix: SparseMatrix): Int32Array;
}

/** Up to this size a factorisation is quicker than setting up multigrid. */
export const MAX_DIRECT_ROWS = 1000;
/**
 * With a factorisation as its preconditioner, the iteration needs one step, and more to make up for its round-off. Each
 * costs little beside the factorisation.
 */
const MAX_DIRECT_STEPS = 60;
/**
 * The direct solver may miss the tolerance by this factor, since round-off decides on which side of it a solve ends.
 */
const DIRECT_TOLERANCE_FACTOR = 10;
/** Before `auto` gives multigrid up, it allows at least these iterations, several times what a working one needs. */
const MIN_ITERATIONS_BEFORE_FALLBACK = 100;
/**
 * The limit for the method `multigrid`, which has no fallback. It is far more than any converging system has needed.
 */
const DEFAULT_MAX_ITERATIONS = 5000;

/** Factors a matrix, and pairs it with its factors as the preconditioner. `order` is the order of elimination. */
export function directIteration(matrix: SparseMatrix, order?: Int32Array): Iteration {
  return {
    size: matrix.rows,
    workspace: new Workspace(),
    multiply: (x, y) => multiplyVector(matrix, x, y),
    preconditioner: new KernelCholesky(matrix, order),
  };
}

/**
 * Solves one system for any number of right-hand sides. It factors the matrix or sets up multigrid at the first solve.
 */
export class LinearSolver {
  /** The number of multigrid iterations in all solves so far. */
  iterations = 0;
  private isDirect: boolean;
  private iteration?: Iteration;

  constructor(
    private readonly system: LinearSystem,
    private readonly options: SolverOptions = {},
  ) {
    const { method = 'auto' } = options;
    this.isDirect = method === 'direct' || (method === 'auto' && system.size <= MAX_DIRECT_ROWS);
  }

  /**
   * Overwrites b with the solution of A·x = b, to a relative error of `tolerance` in the energy norm, or throws a
   * `SolveError`. `multiply` is a more accurate product with A than the system's own, and must allow y to be x.
   */
  solve(b: Float64Array, tolerance: number, multiply?: Multiply): void {
    if (this.isDirect) {
      this.solveOrThrow(b, { tolerance, multiply, maxIterations: MAX_DIRECT_STEPS });
      return;
    }
    const { method = 'auto', maxIterations } = this.options;
    const mayFallBack = method === 'auto' && maxIterations === undefined;
    const limit = mayFallBack ? iterationsBeforeFallback(b.length) : (maxIterations ?? DEFAULT_MAX_ITERATIONS);
    try {
      this.solveOrThrow(b, { tolerance, multiply, maxIterations: limit });
    } catch (error) {
      if (!mayFallBack || !(error instanceof SolveError)) throw error;
      // A failed solve leaves b as it was.
      this.isDirect = true;
      this.forgetSetUp();
      this.solve(b, tolerance, multiply);
    }
  }

  /** Makes the next solve set up again. Call it if the workspace memory of the set-up has been released. */
  forgetSetUp(): void {
    this.iteration = undefined;
  }

  private setUp(): Iteration {
    const { system } = this;
    if (!this.isDirect) return system.multigrid();
    const matrix = system.matrix();
    return directIteration(matrix, system.order?.(matrix));
  }

  private solveOrThrow(b: Float64Array, options: IterationOptions): void {
    this.iteration ??= timePhase('solver set-up', () => this.setUp());
    const { iteration, isDirect } = this;
    const acceptedError = isDirect ? DIRECT_TOLERANCE_FACTOR * options.tolerance : undefined;
    const convergence = timePhase('iteration', () => conjugateGradients(iteration, b, { ...options, acceptedError }));
    if (!isDirect) this.iterations += convergence.iterations;
    if (!convergence.converged) throw convergenceError(convergence, options.tolerance, isDirect);
  }
}

/** About as many iterations as the direct solver costs: its work grows as n^1.5, and that of an iteration as n. */
function iterationsBeforeFallback(rows: number): number {
  return MIN_ITERATIONS_BEFORE_FALLBACK + Math.round(Math.sqrt(rows) / 4);
}

function convergenceError({ iterations, estimatedError }: Convergence, tolerance: number, isDirect: boolean): Error {
  const finding =
    estimatedError <= tolerance
      ? 'some values still change, though the energy has settled'
      : `it estimates its relative error at ${briefNumber(estimatedError, 2)}, not ${briefNumber(tolerance)}`;
  const remedy = isDirect
    ? 'Round-off has taken over; use a milder contrast or better-shaped cells.'
    : 'Raise solver.max_iterations, or set solver.method to direct.';
  return new SolveError(
    `the solver did not converge: after ${countWithNoun(iterations, 'iteration')} ${finding}. ${remedy}`,
  );
}
