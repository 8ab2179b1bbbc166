/**
 * Compressed rows in which equal rows are stored once. Row i has the entries `start[s] … start[s + 1] − 1` of
 * stencil s = `stencilOf[i]`, in the columns `anchor[i] + offsets[k]`, ascending. A matrix from a regular grid has
 * a few dozen stencils whatever its size; an irregular one has a stencil for each row.
 *
 * The rows of a system matrix are anchored at their diagonal.
 */
export interface SparseMatrix {
  readonly rows: number;
  readonly columns: number;
  readonly stencilOf: Int32Array;
  readonly anchor: Int32Array;
  readonly start: Int32Array;
  readonly offsets: Int32Array;
  readonly values: Float64Array;
}

/** y = A·x */
export function multiplyVector(matrix: SparseMatrix, x: Float64Array, y: Float64Array): void {
  const { rows, stencilOf, anchor, start, offsets, values } = matrix;
  for (let i = 0; i < rows; i++) {
    const stencil = stencilOf[i];
    const base = anchor[i];
    let sum = 0;
    for (let k = start[stencil], end = start[stencil + 1]; k < end; k++) sum += values[k] * x[base + offsets[k]];
    y[i] = sum;
  }
}

/** For set-up and output; hot loops read the arrays themselves. */
export function forEachInRow(matrix: SparseMatrix, row: number, visit: (column: number, value: number) => void): void {
  const stencil = matrix.stencilOf[row];
  for (let k = matrix.start[stencil]; k < matrix.start[stencil + 1]; k++) {
    visit(matrix.anchor[row] + matrix.offsets[k], matrix.values[k]);
  }
}

export function stencilCount(matrix: SparseMatrix): number {
  return matrix.start.length - 1;
}
