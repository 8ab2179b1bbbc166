import { SparseCholesky } from './cholesky.js';
import type { Preconditioner } from './conjugate-gradients.js';
import { classicalProlongation } from './interpolation.js';
import { galerkinProduct } from './product.js';
import { stencilCount, sumOfProducts, type SparseMatrix } from './sparse.js';

const COARSEST_ROWS = 400;
const STALLED_COARSENING = 0.9;

export interface CoarseLevel {
  readonly prolongation: SparseMatrix;
  /** Pᵀ·A·P */
  readonly matrix: SparseMatrix;
}

/** A multigrid cycle for a symmetric positive definite matrix. Levels are found algebraically after the first given. */
export function multigrid(matrix: SparseMatrix, first?: CoarseLevel): Preconditioner {
  if (matrix.rows <= COARSEST_ROWS) return new SparseCholesky(matrix);
  if (first) return new Level(matrix, first.prolongation, multigrid(first.matrix));
  const prolongation = classicalProlongation(matrix);
  if (prolongation.columns > STALLED_COARSENING * matrix.rows) return new SparseCholesky(matrix);
  return new Level(matrix, prolongation, multigrid(galerkinProduct(matrix, prolongation)));
}

/** A forward Gauss–Seidel sweep, the coarse correction, and a backward sweep, which keeps the cycle symmetric. */
class Level implements Preconditioner {
  /** For each stencil, the place of its diagonal entry and that entry's reciprocal. */
  private readonly diagonal: Int32Array;
  private readonly inverse: Float64Array;
  private readonly coarseResidual: Float64Array;
  private readonly coarseCorrection: Float64Array;

  constructor(
    private readonly matrix: SparseMatrix,
    private readonly prolongation: SparseMatrix,
    private readonly coarser: Preconditioner,
  ) {
    this.diagonal = new Int32Array(stencilCount(matrix));
    this.inverse = new Float64Array(this.diagonal.length);
    for (let s = 0; s < this.diagonal.length; s++) {
      let k = matrix.start[s];
      while (matrix.offsets[k] < 0) k++;
      this.diagonal[s] = k;
      this.inverse[s] = 1 / matrix.values[k];
    }
    this.coarseResidual = new Float64Array(prolongation.columns);
    this.coarseCorrection = new Float64Array(prolongation.columns);
  }

  apply(b: Float64Array, x: Float64Array): void {
    this.sweepForwardFromZero(b, x);
    this.restrictResidual(x);
    this.coarser.apply(this.coarseResidual, this.coarseCorrection);
    this.prolong(x);
    this.sweepBackward(b, x);
  }

  private sweepForwardFromZero(b: Float64Array, x: Float64Array): void {
    const { rows, stencilOf, start, offsets, values } = this.matrix;
    const { diagonal, inverse } = this;
    for (let i = 0; i < rows; i++) {
      const s = stencilOf[i];
      x[i] = (b[i] - sumOfProducts(values, offsets, start[s], diagonal[s], x, i)) * inverse[s];
    }
  }

  /** After that sweep the residual is −U·x, with U the strict upper triangle. */
  private restrictResidual(x: Float64Array): void {
    const { rows, stencilOf, start, offsets, values } = this.matrix;
    const { diagonal, coarseResidual, prolongation: p } = this;
    coarseResidual.fill(0);
    for (let i = 0; i < rows; i++) {
      const s = stencilOf[i];
      const residual = -sumOfProducts(values, offsets, diagonal[s] + 1, start[s + 1], x, i);
      const t = p.stencilOf[i];
      const base = p.anchor[i];
      for (let k = p.start[t], end = p.start[t + 1]; k < end; k++) {
        coarseResidual[base + p.offsets[k]] += p.values[k] * residual;
      }
    }
  }

  private prolong(x: Float64Array): void {
    const { rows, stencilOf, anchor, start, offsets, values } = this.prolongation;
    const { coarseCorrection } = this;
    for (let i = 0; i < rows; i++) {
      const s = stencilOf[i];
      const base = anchor[i];
      let sum = x[i];
      for (let k = start[s], end = start[s + 1]; k < end; k++) sum += values[k] * coarseCorrection[base + offsets[k]];
      x[i] = sum;
    }
  }

  private sweepBackward(b: Float64Array, x: Float64Array): void {
    const { rows, stencilOf, start, offsets, values } = this.matrix;
    const { inverse } = this;
    for (let i = rows - 1; i >= 0; i--) {
      const s = stencilOf[i];
      x[i] += (b[i] - sumOfProducts(values, offsets, start[s], start[s + 1], x, i)) * inverse[s];
    }
  }
}
