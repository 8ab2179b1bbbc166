/**
 * Compressed rows in which equal rows are stored once. Row i has the entries `start[s] … start[s + 1] − 1` of
 * stencil s = `stencilOf[i]`, in the columns `anchor[i] + offsets[k]`: negative offsets first, then 0, then positive
 * ones. A matrix from a regular grid has a few dozen stencils whatever its size; an irregular one has a stencil for each row.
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

/** Σ values[k]·x[base + offsets[k]] for k from `first` to below `end`, in two sums that need not wait for each other. */
export function sumOfProducts(
  values: Float64Array,
  offsets: Int32Array,
  first: number,
  end: number,
  x: Float64Array,
  base: number,
): number {
  let even = 0;
  let odd = 0;
  let k = first;
  for (const last = (end - 1) | 0; k < last; k = (k + 2) | 0) {
    even += values[k] * x[(base + offsets[k]) | 0];
    odd += values[(k + 1) | 0] * x[(base + offsets[(k + 1) | 0]) | 0];
  }
  return k < end ? even + odd + values[k] * x[(base + offsets[k]) | 0] : even + odd;
}

/** y = A·x */
export function multiplyVector(matrix: SparseMatrix, x: Float64Array, y: Float64Array): void {
  const { rows, stencilOf, anchor, start, offsets, values } = matrix;
  for (let i = 0; i < rows; i++) {
    const stencil = stencilOf[i];
    const base = anchor[i];
    y[i] = sumOfProducts(values, offsets, start[stencil], start[stencil + 1], x, base);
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
