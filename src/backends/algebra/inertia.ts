// Counts the negative eigenvalues of a sparse symmetric matrix. By Sylvester's law of inertia, they are as many as the
// negative entries of D in A = L·D·Lᵀ.
//
// The computed factors are those of a matrix that differs from A by a few round-offs of |L|·|D|·|Lᵀ| (Higham, "Accuracy
// and Stability of Numerical Algorithms", chapter 9), which a small pivot makes large. So the diagonal of A is first
// lowered by a margin that covers this. That can only add negative eigenvalues.

import { SparseCholesky } from '../../core/algebra/cholesky.js';
import { diagonalOf, type SparseMatrix } from '../../core/algebra/sparse.js';
import { minimumDegree } from './minimum-degree.js';

/** The backward error is taken to be at most this share of the diagonal of |L|·|D|·|Lᵀ|. */
const BACKWARD_ERROR = 16 * Number.EPSILON;
/** The margins change the factors a little, so they are this many times what the last factors needed. */
const MARGIN_FACTOR = 2;
const MAX_FACTORISATIONS = 4;

/** Whether a matrix is shown to have no more than so many eigenvalues that are negative or 0. */
export function hasAtMostNegative(matrix: SparseMatrix, count: number): boolean {
  const order = minimumDegree(matrix);
  let margins = diagonalOf(matrix).map((entry) => MARGIN_FACTOR * BACKWARD_ERROR * Math.abs(entry));
  for (let attempt = 0; attempt < MAX_FACTORISATIONS; attempt++) {
    const factors = new IndefiniteFactors(withLoweredDiagonal(matrix, margins), order);
    if (factors.nonPositivePivots > count) return false;
    const errors = factors.backwardErrors();
    if (errors.every((error, row) => error <= margins[row])) return true;
    margins = margins.map((margin, row) => Math.max(margin, MARGIN_FACTOR * errors[row]));
  }
  return false;
}

function withLoweredDiagonal(matrix: SparseMatrix, margins: Float64Array): SparseMatrix {
  const { rows, rowStart, columnIndex } = matrix;
  const values = matrix.values.slice();
  for (let row = 0; row < rows; row++) values[columnIndex.indexOf(row, rowStart[row])] -= margins[row];
  return { ...matrix, values };
}

class IndefiniteFactors extends SparseCholesky {
  /** A pivot that is not a number counts too. */
  get nonPositivePivots(): number {
    return this.pivots.filter((pivot) => !(pivot > 0)).length;
  }

  /** The allowance for round-off in each row of the matrix. */
  backwardErrors(): Float64Array {
    const { rowOf, lower, pivots } = this;
    const { columnStart, rank } = this.symbolic;
    const diagonal = pivots.map(Math.abs);
    for (let j = 0; j < pivots.length; j++) {
      for (let p = columnStart[j]; p < columnStart[j + 1]; p++) {
        diagonal[rowOf[p]] += lower[p] ** 2 * Math.abs(pivots[j]);
      }
    }
    return diagonal.map((_, row) => BACKWARD_ERROR * diagonal[rank[row]]);
  }

  /** Any sign will do. */
  protected override checkPivot(): void {}
}
