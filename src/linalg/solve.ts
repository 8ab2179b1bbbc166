import { largestMagnitude } from '../base/arrays.js';
import { SolveError } from '../base/errors.js';
import { brief, counted } from '../base/text.js';
import { SparseCholesky } from './cholesky.js';
import { conjugateGradients, type Convergence, type Preconditioner } from './conjugate-gradients.js';
import { multigrid } from './multigrid.js';
import type { SparseMatrix } from './sparse.js';

export interface SolverOptions {
  /** `auto` solves small systems directly and others by multigrid, turning to the direct solver if that stalls. */
  readonly method?: 'auto' | 'multigrid' | 'direct';
  /** The relative error in energy at which iteration stops. */
  readonly tolerance?: number;
  /** Reaching this many iterations is a failure. */
  readonly maxIterations?: number;
}

const MOST_DIRECT_ROWS = 1000;
const DEFAULT_TOLERANCE = 1e-12;
const DEFAULT_MAX_ITERATIONS = 5000;
const REFINEMENT_STEPS = 10;

/**
 * Solves a symmetric positive definite system into x, and gives the number of multigrid iterations.
 * `coarseSpace` may supply the first prolongation.
 */
export function solveSystem(
  matrix: SparseMatrix,
  b: Float64Array,
  x: Float64Array,
  options: SolverOptions & { coarseSpace?: () => SparseMatrix | undefined } = {},
): number {
  const { method = 'auto', tolerance = DEFAULT_TOLERANCE } = options;
  // Inner products square the data, which in extreme units would overflow or vanish.
  const scale = 2 ** Math.round(Math.log2(largestMagnitude(b) || 1));
  const iterate = (preconditioner: Preconditioner, maxIterations: number): Convergence => {
    const residual = new Float64Array(b.length);
    for (let i = 0; i < b.length; i++) residual[i] = b[i] / scale;
    const outcome = conjugateGradients(matrix, residual, x, { preconditioner, tolerance, maxIterations });
    for (let i = 0; i < b.length; i++) x[i] *= scale;
    return outcome;
  };

  let iterations = 0;
  if (method === 'multigrid' || (method === 'auto' && matrix.rows > MOST_DIRECT_ROWS)) {
    const mayFallBack = method === 'auto' && options.maxIterations === undefined;
    const limit = options.maxIterations ?? (mayFallBack ? patience(matrix.rows) : DEFAULT_MAX_ITERATIONS);
    try {
      const outcome = iterate(multigrid(matrix, options.coarseSpace?.()), limit);
      iterations = outcome.iterations;
      requireConvergence(outcome, tolerance);
      return iterations;
    } catch (error) {
      if (!mayFallBack || !(error instanceof SolveError)) throw error;
    }
  }
  requireConvergence(iterate(new SparseCholesky(matrix), REFINEMENT_STEPS), tolerance);
  return iterations;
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
