import { largestMagnitude } from '../base/arrays.js';
import { SolveError } from '../base/errors.js';
import { phase } from '../base/phases.js';
import { brief, counted } from '../base/text.js';
import { SparseCholesky } from './cholesky.js';
import { conjugateGradients, PLAIN_VECTORS } from './conjugate-gradients.js';
import type { Convergence, Iteration, Preconditioner } from './conjugate-gradients.js';
import { multigrid } from './multigrid.js';
import { multiplyVector, type SparseMatrix } from './sparse.js';

export interface SolverOptions {
  /** `auto` solves small systems directly and others by multigrid, turning to the direct solver if that stalls. */
  readonly method?: 'auto' | 'multigrid' | 'direct';
  /** The relative error in energy at which iteration stops. */
  readonly tolerance?: number;
  /** Reaching this many iterations is a failure. */
  readonly maxIterations?: number;
}

/** A symmetric positive definite system, whose parts are made only if they are needed. */
export interface LinearSystem {
  matrix(): SparseMatrix;
  /** By default, algebraic multigrid on the matrix. */
  iteration?(): Iteration;
}

const MOST_DIRECT_ROWS = 1000;
const DEFAULT_TOLERANCE = 1e-12;
const DEFAULT_MAX_ITERATIONS = 5000;
const REFINEMENT_STEPS = 10;

export function iterationOf(matrix: SparseMatrix, preconditioner: Preconditioner): Iteration {
  return {
    size: matrix.rows,
    vectors: PLAIN_VECTORS,
    multiply: (x, y) => multiplyVector(matrix, x, y),
    preconditioner,
  };
}

/** Solves into x, and gives the number of multigrid iterations. */
export function solveSystem(
  system: LinearSystem,
  b: Float64Array,
  x: Float64Array,
  options: SolverOptions = {},
): number {
  const { method = 'auto', tolerance = DEFAULT_TOLERANCE } = options;
  // Inner products square the data, which in extreme units would overflow or vanish.
  const scale = 2 ** Math.round(Math.log2(largestMagnitude(b) || 1));
  const iterate = (prepare: () => Iteration, maxIterations: number): Convergence => {
    const iteration = phase('solver set-up', prepare);
    const { size, placeOf, vectors } = iteration;
    return phase('iteration', () => {
      const [residual, solution] = [vectors.vector(size), placeOf ? vectors.vector(size) : x.fill(0)];
      scatter(b, 1 / scale, placeOf, residual);
      const outcome = conjugateGradients(iteration, residual, solution, { tolerance, maxIterations });
      gather(solution, scale, placeOf, x);
      return outcome;
    });
  };
  const preconditioned = (make: (matrix: SparseMatrix) => Preconditioner) => (): Iteration => {
    const matrix = system.matrix();
    return iterationOf(matrix, make(matrix));
  };

  let iterations = 0;
  if (method === 'multigrid' || (method === 'auto' && b.length > MOST_DIRECT_ROWS)) {
    const mayFallBack = method === 'auto' && options.maxIterations === undefined;
    const limit = options.maxIterations ?? (mayFallBack ? patience(b.length) : DEFAULT_MAX_ITERATIONS);
    try {
      const outcome = iterate(system.iteration ?? preconditioned(multigrid), limit);
      iterations = outcome.iterations;
      requireConvergence(outcome, tolerance);
      return iterations;
    } catch (error) {
      if (!mayFallBack || !(error instanceof SolveError)) throw error;
    }
  }
  const direct = preconditioned((matrix) => new SparseCholesky(matrix));
  requireConvergence(iterate(direct, REFINEMENT_STEPS), tolerance);
  return iterations;
}

function scatter(source: Float64Array, factor: number, placeOf: Int32Array | undefined, target: Float64Array): void {
  for (let i = 0; i < source.length; i++) target[placeOf ? placeOf[i] : i] = source[i] * factor;
}

function gather(source: Float64Array, factor: number, placeOf: Int32Array | undefined, target: Float64Array): void {
  for (let i = 0; i < target.length; i++) target[i] = source[placeOf ? placeOf[i] : i] * factor;
}

/** About as many iterations as the direct solver costs, since its work grows as n^1.5. */
function patience(rows: number): number {
  return 100 + Math.round(Math.sqrt(rows) / 4);
}

function requireConvergence({ converged, iterations, reduction }: Convergence, tolerance: number): void {
  if (converged) return;
  throw new SolveError(
    `the solver did not converge: after ${counted(iterations, 'iteration')} the residual is ${brief(reduction, 2)} ` +
      `of its first value, not ${tolerance}. Raise solver.max_iterations, or set solver.method to direct.`,
  );
}
