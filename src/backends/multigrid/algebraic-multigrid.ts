// Sets up classical algebraic multigrid (Ruge and Stüben, 1987) for a symmetric positive definite matrix. Each level
// has a Gauss–Seidel smoother and a prolongation P, the next has the Galerkin matrix Pᵀ·A·P, and the coarsest is solved
// by sparse Cholesky. The loops that choose P are in kernels/portable/coarsening.ts.
//
// A level stores its matrix as a `HalfMatrix`: one triangle H, with A = H + Hᵀ, in an order of the rows (its layout)
// that lets threads share a sweep. `placeOf` gives the new position of a row, and `rowAt` is its inverse.

import { KernelCholesky } from '../algebra/cholesky.js';
import type { Preconditioner } from '../algebra/conjugate-gradients.js';
import { tripleProduct } from '../algebra/galerkin.js';
import { halfMatrixOf, iterationOf, type HalfMatrix } from '../algebra/half-matrix.js';
import { buildRows, plusTranspose, takeRows, toSparseMatrix, transposeOf, type RowMatrix } from '../algebra/rows.js';
import { gather, scatter } from '../algebra/vectors.js';
import { rangeBounds } from '../kernels/ranges.js';
import type { Workspace } from '../kernels/workspace.js';
import { MIN_NESTED_ROWS, nestedCycle, vCycle, type MultigridLevel } from './multigrid.js';

/** Up to this size a factorisation costs less than further levels. */
const MAX_COARSEST_ROWS = 400;
/** Coarsening has stalled if it keeps more than this fraction of the rows. The matrix is then factored. */
const MAX_COARSE_FRACTION = 0.9;
/**
 * The first coarse level with at most this many rows is visited twice, as in a W-cycle. The levels from there on cost
 * little, whereas their errors add up.
 */
const MAX_ROWS_VISITED_TWICE = 20_000;

/** A multigrid cycle for some matrix. */
export interface Cycle {
  /** It acts on vectors in the order of `matrix.layout` or, if there is no `matrix`, in the original order. */
  readonly preconditioner: Preconditioner;
  /** The reordered matrix of the finest level. It is absent if the preconditioner is simply a factorisation. */
  readonly matrix?: HalfMatrix;
}

/** Builds all levels from the entries of a matrix alone. That matrix may be released, and must not be used again. */
export function algebraicMultigrid(workspace: Workspace, wholeMatrix: RowMatrix): Cycle {
  if (wholeMatrix.rows > MAX_COARSEST_ROWS) {
    const prolongation = classicalProlongation(workspace, wholeMatrix);
    if (prolongation.columns <= MAX_COARSE_FRACTION * wholeMatrix.rows) {
      const matrix = halfMatrixOf(workspace, wholeMatrix);
      workspace.release(...wholeMatrix.arrays);
      return { matrix, preconditioner: cycleWithProlongation(matrix, prolongation) };
    }
  }
  return { preconditioner: new KernelCholesky(toSparseMatrix(wholeMatrix)) };
}

/**
 * A cycle whose first prolongation is supplied, and whose coarser levels are algebraic.
 *
 * @param firstProlongation Its rows are in the original order, not in that of the matrix's layout. It is consumed.
 * @param reproducesLinears Whether it interpolates linear functions exactly, as an algebraic one does not. The coarse
 *   solution is then accurate enough to serve as a first guess.
 */
export function cycleWithProlongation(
  matrix: HalfMatrix,
  firstProlongation: RowMatrix,
  reproducesLinears = false,
): Preconditioner {
  const { workspace, half, layout } = matrix;
  const prolongation = takeRows(workspace, firstProlongation, layout.rowAt);
  let restriction = transposeOf(workspace, prolongation);

  // With A = H + Hᵀ, the coarse matrix Pᵀ·A·P is Pᵀ·H·P plus its transpose.
  const projectedHalf = tripleProduct(workspace, restriction, half, prolongation);
  const coarseMatrix = plusTranspose(workspace, projectedHalf);
  workspace.release(...projectedHalf.arrays);
  const coarseRows = coarseMatrix.rows;
  const coarser = algebraicMultigrid(workspace, coarseMatrix);
  if (!coarser.matrix) return vCycle(sparseLevel(matrix, restriction, prolongation), coarser.preconditioner);

  // The coarser level has reordered its unknowns. The transfers take over that order, so that no cycle has to permute.
  const { placeOf, rowAt } = coarser.matrix.layout;
  const [starts, ends, indices] = prolongation.arrays;
  workspace.run('renumberColumns', rangeBounds(half.rows), starts, ends, indices, placeOf);
  restriction = takeRows(workspace, restriction, rowAt);
  workspace.release(placeOf, rowAt);

  const level = sparseLevel(matrix, restriction, prolongation);
  // A nested cycle is a V-cycle that also offers that first guess.
  if (reproducesLinears && coarseRows > MIN_NESTED_ROWS) {
    return nestedCycle(level, iterationOf(coarser.matrix, coarser.preconditioner));
  }
  if (half.rows > MAX_ROWS_VISITED_TWICE && coarseRows <= MAX_ROWS_VISITED_TWICE) {
    return vCycle(level, doubleCycle(coarser.preconditioner, coarser.matrix));
  }
  return vCycle(level, coarser.preconditioner);
}

function sparseLevel(matrix: HalfMatrix, restriction: RowMatrix, prolongation: RowMatrix): MultigridLevel {
  const { workspace } = matrix;
  const fineBounds = rangeBounds(prolongation.rows);
  const coarseBounds = rangeBounds(restriction.rows);
  const residual = workspace.floats(prolongation.rows);
  const coarseResidual = workspace.floats(restriction.rows);
  const coarseCorrection = workspace.floats(restriction.rows);
  // The last argument of `applyRows` says whether the product replaces its target or is added to it.
  const replace = 0;
  const add = 1;
  return {
    coarseResidual,
    coarseCorrection,
    presmooth(b, x) {
      matrix.sweepForward(b, x, residual);
      return residual;
    },
    restrict: (fine) => workspace.run('applyRows', coarseBounds, ...restriction.arrays, fine, coarseResidual, replace),
    prolong: (x) => workspace.run('applyRows', fineBounds, ...prolongation.arrays, coarseCorrection, x, add),
    postsmooth: (b, x) => matrix.sweepBackward(b, x, residual),
  };
}

/** Two applications of a cycle B: x = B·b, and then x −= B·(A·x − b). */
function doubleCycle(cycle: Preconditioner, matrix: HalfMatrix): Preconditioner {
  const { workspace, half } = matrix;
  const defect = workspace.floats(half.rows);
  const error = workspace.floats(half.rows);
  return {
    apply(b, x) {
      cycle.apply(b, x);
      matrix.multiply(x, defect);
      workspace.run('addScaled', [0, half.rows], defect, -1, b);
      cycle.apply(defect, error);
      workspace.run('addScaled', [0, half.rows], x, -1, error);
    },
  };
}

/** Wraps a cycle so that it acts on vectors in the original order of its matrix. */
export function inOriginalOrder({ preconditioner, matrix }: Cycle): Preconditioner {
  if (!matrix) return preconditioner;
  const { workspace } = matrix;
  const { placeOf } = matrix.layout;
  const residual = workspace.floats(placeOf.length);
  const correction = workspace.floats(placeOf.length);
  return {
    contracts: preconditioner.contracts,
    apply(b, x) {
      scatter(workspace, b, 1, placeOf, residual);
      preconditioner.apply(residual, correction);
      gather(workspace, correction, 1, placeOf, x);
    },
  };
}

/** Splits the points (rows) into coarse and fine ones in two passes, and interpolates the fine from the coarse. */
export function classicalProlongation(workspace: Workspace, { rows, arrays }: RowMatrix): RowMatrix {
  const [starts, ends, , values] = arrays;
  // A row's threshold says how negative an entry must be to count as a strong coupling.
  const thresholds = workspace.floats(rows);
  const state = workspace.flags(rows);
  const coarseIndexOf = workspace.integers(rows);
  workspace.run('findThresholds', rangeBounds(rows), starts, ends, values, thresholds);
  workspace.runSequentially('chooseCoarsePoints', rows, ...arrays, thresholds, state);
  const scratch = workspace.perThread<Int32Array>(Int32Array, rows);
  workspace.run('promoteFinePoints', rangeBounds(rows), ...arrays, thresholds, state, scratch);
  workspace.release(scratch.allThreads);
  const coarseCount = workspace.run('numberCoarsePoints', [0, rows], state, coarseIndexOf);

  // While it builds a row, the kernel knows the coarse points by their numbers on the fine level.
  const scratchLength = rows;
  const prolongation = buildRows(
    workspace,
    rows,
    coarseCount,
    (bounds, target) =>
      workspace.run('interpolateClassically', bounds, ...target, ...arrays, thresholds, coarseIndexOf),
    scratchLength,
  );
  workspace.release(thresholds, state, coarseIndexOf);
  return prolongation;
}
