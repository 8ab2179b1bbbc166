import { times } from '../../base/arrays.js';
import { SparseCholesky } from '../algebra/cholesky.js';
import { gather, scatter, type Preconditioner } from '../algebra/conjugate-gradients.js';
import { tripleProduct } from '../algebra/galerkin.js';
import { halfOf, iterationOf, type HalfMatrix } from '../algebra/half-matrix.js';
import { buildRows, compressed, plusTranspose, transposeOf, withRowsAt, type Rows } from '../algebra/rows.js';
import { piecesOf, type Workspace } from '../kernels/workspace.js';
import { MIN_NESTED_ROWS, nestedCycle, vCycle, type Level } from './multigrid.js';

/** At this size a factorisation costs less than further levels. */
const COARSEST_ROWS = 400;
/** The levels below this size cost little, and their errors add up, so their cycle is run twice. */
const SMALL_ROWS = 20_000;
/** A level that keeps more than this share of the rows gains nothing. */
const STALLED_COARSENING = 0.9;

/** A cycle, which takes and gives vectors in the order of its matrix if it has one. */
export interface Cycle {
  readonly preconditioner: Preconditioner;
  readonly matrix?: HalfMatrix;
}

/** Finds the levels from a symmetric positive definite matrix alone. That is then spent. */
export function algebraicMultigrid(workspace: Workspace, whole: Rows): Cycle {
  const prolongation = whole.rows > COARSEST_ROWS && classicalProlongation(workspace, whole);
  if (!prolongation || prolongation.columns > STALLED_COARSENING * whole.rows) {
    return { preconditioner: new SparseCholesky(compressed(whole)) };
  }
  const matrix = halfOf(workspace, whole);
  workspace.release(...whole.arrays);
  return { matrix, preconditioner: multigridThrough(matrix, prolongation) };
}

/**
 * The same below a given first step, whose rows are in the order that the matrix had before its layout. One that `isSmooth`
 * interpolates linear functions exactly, as algebraic steps do not.
 */
export function multigridThrough(matrix: HalfMatrix, first: Rows, isSmooth = false): Preconditioner {
  const { workspace, half, layout } = matrix;
  const prolongation = withRowsAt(workspace, first, layout.rowAt);
  let restriction = transposeOf(workspace, prolongation);
  const coarseHalf = tripleProduct(workspace, restriction, half, prolongation);
  const coarse = plusTranspose(workspace, coarseHalf);
  workspace.release(...coarseHalf.arrays);

  const coarser = algebraicMultigrid(workspace, coarse);
  const pieces = piecesOf(half.rows);
  const coarsePieces = piecesOf(coarse.rows);
  if (coarser.matrix) {
    const { placeOf, rowAt } = coarser.matrix.layout;
    const [starts, ends, indices] = prolongation.arrays;
    workspace.run('renumberColumns', pieces, starts, ends, indices, placeOf);
    restriction = withRowsAt(workspace, restriction, rowAt);
    workspace.release(placeOf, rowAt);
  }

  const [residual, coarseResidual, coarseCorrection] = [half, coarse, coarse].map(({ rows }) => workspace.floats(rows));
  const level: Level = {
    ...{ coarseResidual, coarseCorrection },
    presmooth(b, x) {
      matrix.sweep(b, x, residual, 1);
      return residual;
    },
    restrict: (fine) => workspace.run('applyRows', coarsePieces, ...restriction.arrays, fine, coarseResidual, 0),
    prolong: (x) => workspace.run('applyRows', pieces, ...prolongation.arrays, coarseCorrection, x, 1),
    postsmooth: (b, x) => matrix.sweep(b, x, residual, -1),
  };
  if (isSmooth && coarser.matrix && coarse.rows > MIN_NESTED_ROWS) {
    return nestedCycle(level, iterationOf(coarser.matrix, coarser.preconditioner));
  }
  const isFirstSmall = half.rows > SMALL_ROWS && coarse.rows <= SMALL_ROWS;
  return vCycle(
    level,
    isFirstSmall && coarser.matrix ? twice(coarser.preconditioner, coarser.matrix) : coarser.preconditioner,
  );
}

/** A second cycle corrects what the first leaves. */
function twice(cycle: Preconditioner, matrix: HalfMatrix): Preconditioner {
  const { workspace, half } = matrix;
  const [excess, correction] = times(2, () => workspace.floats(half.rows));
  return {
    apply(b, x) {
      cycle.apply(b, x);
      matrix.multiply(x, excess);
      workspace.run('addScaled', [0, half.rows], excess, -1, b);
      cycle.apply(excess, correction);
      workspace.run('addScaled', [0, half.rows], x, -1, correction);
    },
  };
}

/** For vectors in the order that the matrix was given in. */
export function inGivenOrder({ preconditioner, matrix }: Cycle): Preconditioner {
  if (!matrix) return preconditioner;
  const { placeOf } = matrix.layout;
  const [residual, correction] = times(2, () => matrix.workspace.floats(placeOf.length));
  return {
    contracts: preconditioner.contracts,
    apply(b, x) {
      scatter(matrix.workspace, b, 1, placeOf, residual);
      preconditioner.apply(residual, correction);
      gather(matrix.workspace, correction, 1, placeOf, x);
    },
  };
}

/** See kernels/portable/coarsening.ts. */
export function classicalProlongation(workspace: Workspace, { rows, arrays }: Rows): Rows {
  const thresholds = workspace.floats(rows);
  const state = workspace.flags(rows);
  const coarseOf = workspace.integers(rows);
  workspace.run('findThresholds', piecesOf(rows), arrays[0], arrays[1], arrays[3], thresholds);
  workspace.runInTurn('chooseIndependent', rows, ...arrays, thresholds, state);
  const serves = workspace.perThread<Int32Array>(Int32Array, rows);
  workspace.run('linkFinePairs', piecesOf(rows), ...arrays, thresholds, state, serves);
  workspace.release(serves.all);
  const columns = workspace.run('numberCoarse', [0, rows], state, coarseOf);
  const prolongation = buildRows(
    workspace,
    rows,
    columns,
    (pieces, target) => workspace.run('interpolate', pieces, ...target, ...arrays, thresholds, coarseOf),
    rows,
  );
  workspace.release(thresholds, state, coarseOf);
  return prolongation;
}
