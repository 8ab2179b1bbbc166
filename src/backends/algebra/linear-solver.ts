import { SolveError } from '../../base/errors.js';
import { phase } from '../../base/phases.js';
import { brief, counted } from '../../base/text.js';
import { multiplyVector, type SparseMatrix } from '../../core/algebra/sparse.js';
import { Workspace } from '../kernels/workspace.js';
import { SparseCholesky } from './cholesky.js';
import { conjugateGradients, type Goal, type Iteration, type Multiply } from './conjugate-gradients.js';

/** Where round-off stops the direct solver within this factor of its goal, chance decides on which side. */
const NEAR_MISS = 10;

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
  readonly size: number;
  matrix(): SparseMatrix;
  multigrid(): Iteration;
  /** In place of nested dissection. */
  order?(matrix: SparseMatrix): Int32Array;
}

/** Up to this size a factorisation is quicker than setting up multigrid. */
const MAX_DIRECT_ROWS = 1000;
/** Iterations allowed on the smallest system: several times what a working multigrid needs. */
const MIN_PATIENCE = 100;
/** For `multigrid`, which has nothing to turn to: far more than any system that converges has needed. */
const DEFAULT_MAX_ITERATIONS = 5000;
/** A factorisation needs one step, and more to make up for its round-off. Each costs little beside it. */
const MAX_DIRECT_STEPS = 60;

export function directIteration(matrix: SparseMatrix, order?: Int32Array): Iteration {
  return {
    size: matrix.rows,
    workspace: new Workspace(),
    multiply: (x, y) => multiplyVector(matrix, x, y),
    preconditioner: new SparseCholesky(matrix, order),
  };
}

/** Is set up at the first solve, and then takes any number of right-hand sides. */
export class LinearSolver {
  /** Of multigrid, over all solves so far. */
  iterations = 0;
  private isDirect: boolean;
  private prepared?: Iteration;

  constructor(
    private readonly system: LinearSystem,
    private readonly options: SolverOptions = {},
  ) {
    const { method = 'auto' } = options;
    this.isDirect = method === 'direct' || (method === 'auto' && system.size <= MAX_DIRECT_ROWS);
  }

  /** Overwrites b with the solution of A·x = b. */
  solve(b: Float64Array, tolerance: number, multiply?: Multiply): void {
    const { method = 'auto', maxIterations } = this.options;
    if (this.isDirect) return this.attempt(b, { tolerance, multiply, maxIterations: MAX_DIRECT_STEPS });
    const mayFallBack = method === 'auto' && maxIterations === undefined;
    const limit = maxIterations ?? (mayFallBack ? patience(b.length) : DEFAULT_MAX_ITERATIONS);
    try {
      this.attempt(b, { tolerance, multiply, maxIterations: limit });
    } catch (error) {
      if (!mayFallBack || !(error instanceof SolveError)) throw error;
      this.isDirect = true;
      this.prepared = undefined;
      this.solve(b, tolerance, multiply);
    }
  }

  /** For when its memory has been taken back. */
  forgetSetUp(): void {
    this.prepared = undefined;
  }

  private attempt(b: Float64Array, goal: Goal): void {
    const { system, isDirect } = this;
    const prepared = (this.prepared ??= phase('solver set-up', () => {
      const matrix = isDirect && system.matrix();
      return matrix ? directIteration(matrix, system.order?.(matrix)) : system.multigrid();
    }));
    const { converged, iterations, reduction } = phase('iteration', () => conjugateGradients(prepared, b, goal));
    if (!isDirect) this.iterations += iterations;
    if (converged || (isDirect && reduction <= NEAR_MISS * goal.tolerance)) return;
    const remedy = isDirect
      ? 'Round-off has taken over; use a milder contrast or better-shaped cells.'
      : 'Raise solver.max_iterations, or set solver.method to direct.';
    const finding =
      reduction <= goal.tolerance
        ? 'some values still change, though the energy has settled'
        : `it estimates its relative error at ${brief(reduction, 2)}, not ${brief(goal.tolerance)}`;
    throw new SolveError(
      `the solver did not converge: after ${counted(iterations, 'iteration')} ${finding}. ${remedy}`,
    );
  }
}

/** About as many iterations as the direct solver costs, since its work grows as n^1.5. */
function patience(rows: number): number {
  return MIN_PATIENCE + Math.round(Math.sqrt(rows) / 4);
}
