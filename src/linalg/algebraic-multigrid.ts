import { floats, integers } from '../base/memory.js';
import { SparseCholesky } from './cholesky.js';
import type { Preconditioner } from './conjugate-gradients.js';
import { galerkinProduct } from './galerkin.js';
import { classicalProlongation } from './interpolation.js';
import { vCycle, type Level } from './multigrid.js';
import { sumOfProducts, type SparseMatrix } from './sparse.js';

/** At this size a factorisation costs less than further levels. */
const COARSEST_ROWS = 400;
/** A level that keeps more than this share of the rows gains nothing. */
const STALLED_COARSENING = 0.9;

/**
 * A cycle for a symmetric positive definite matrix, whose entries it reorders within their rows. Levels are found from
 * the matrix alone, after the `first` prolongation if one is given.
 */
export function algebraicMultigrid(matrix: SparseMatrix, first?: SparseMatrix): Preconditioner {
  if (matrix.rows <= COARSEST_ROWS) return new SparseCholesky(matrix);
  const prolongation = first ?? classicalProlongation(matrix);
  if (!first && prolongation.columns > STALLED_COARSENING * matrix.rows) return new SparseCholesky(matrix);
  return vCycle(new SparseLevel(matrix, prolongation), algebraicMultigrid(galerkinProduct(matrix, prolongation)));
}

class SparseLevel implements Level {
  readonly coarseResidual: Float64Array;
  readonly coarseCorrection: Float64Array;
  /** For each row, the place of its diagonal entry and that entry's reciprocal. */
  private readonly diagonal: Int32Array;
  private readonly inverse: Float64Array;

  constructor(
    private readonly matrix: SparseMatrix,
    private readonly prolongation: SparseMatrix,
  ) {
    this.diagonal = integers(matrix.rows);
    this.inverse = floats(matrix.rows);
    for (let i = 0; i < matrix.rows; i++) {
      this.diagonal[i] = moveForward(matrix, matrix.start[i], matrix.start[i + 1], i - 1);
      moveForward(matrix, this.diagonal[i], matrix.start[i + 1], i);
      this.inverse[i] = 1 / matrix.values[this.diagonal[i]];
    }
    this.coarseResidual = floats(prolongation.columns);
    this.coarseCorrection = floats(prolongation.columns);
  }

  presmooth(b: Float64Array, x: Float64Array): void {
    const { rows, start, indices, values } = this.matrix;
    const { diagonal, inverse } = this;
    for (let i = 0; i < rows; i++)
      x[i] = (b[i] - sumOfProducts(values, indices, start[i], diagonal[i], x)) * inverse[i];
  }

  restrictResidual(x: Float64Array): void {
    const { rows, start, indices, values } = this.matrix;
    const { start: shareStart, indices: parents, values: shares } = this.prolongation;
    const { diagonal, coarseResidual } = this;
    coarseResidual.fill(0);
    for (let i = 0; i < rows; i++) {
      const residual = -sumOfProducts(values, indices, diagonal[i] + 1, start[i + 1], x);
      for (let k = shareStart[i], end = shareStart[i + 1]; k < end; k++)
        coarseResidual[parents[k]] += shares[k] * residual;
    }
  }

  prolong(x: Float64Array): void {
    const { rows, start, indices, values } = this.prolongation;
    const { coarseCorrection } = this;
    for (let i = 0; i < rows; i++) x[i] += sumOfProducts(values, indices, start[i], start[i + 1], coarseCorrection);
  }

  postsmooth(b: Float64Array, x: Float64Array): void {
    const { rows, start, indices, values } = this.matrix;
    const { inverse } = this;
    for (let i = rows - 1; i >= 0; i--)
      x[i] += (b[i] - sumOfProducts(values, indices, start[i], start[i + 1], x)) * inverse[i];
  }
}

/** Of the entries from `first` to below `end`, puts those up to a column first. Gives where the others begin. */
function moveForward({ indices, values }: SparseMatrix, first: number, end: number, lastColumn: number): number {
  let next = first;
  for (let k = first; k < end; k++) {
    const column = indices[k];
    if (column > lastColumn) continue;
    const value = values[k];
    indices[k] = indices[next];
    values[k] = values[next];
    indices[next] = column;
    values[next++] = value;
  }
  return next;
}
