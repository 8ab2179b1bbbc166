// Sparse matrices in compressed rows (CSR).

/**
 * Row i has the entries from `rowStart[i]` to below `rowStart[i + 1]`, in any order, and no column twice. A symmetric
 * matrix stores both of its triangles.
 */
export interface SparseMatrix {
  readonly rows: number;
  readonly columns: number;
  readonly rowStart: Int32Array;
  /** The column of each entry. */
  readonly columnIndex: Int32Array;
  readonly values: Float64Array;
}

/** Writes y = A·x. */
export function multiplyVector(
  { rows, rowStart, columnIndex, values }: SparseMatrix,
  x: Float64Array,
  y: Float64Array,
): void {
  for (let i = 0; i < rows; i++) {
    let sum = 0;
    for (let k = rowStart[i]; k < rowStart[i + 1]; k++) sum += values[k] * x[columnIndex[k]];
    y[i] = sum;
  }
}

/** A·x, as a new vector. */
export function timesVector(A: SparseMatrix, x: Float64Array): Float64Array {
  const y = new Float64Array(A.rows);
  multiplyVector(A, x, y);
  return y;
}

/** Visits the entries of one row. It is for set-up and output; hot loops read the arrays themselves. */
export function forEachInRow(matrix: SparseMatrix, row: number, visit: (column: number, value: number) => void): void {
  for (let k = matrix.rowStart[row]; k < matrix.rowStart[row + 1]; k++) visit(matrix.columnIndex[k], matrix.values[k]);
}

export function diagonalOf(matrix: SparseMatrix): Float64Array {
  const diagonal = new Float64Array(matrix.rows);
  for (let row = 0; row < matrix.rows; row++) {
    forEachInRow(matrix, row, (column, value) => {
      if (column === row) diagonal[row] = value;
    });
  }
  return diagonal;
}
