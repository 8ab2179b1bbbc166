/** Compressed rows: row i has the entries from `start[i]` to below `start[i + 1]`, in any order. */
export interface SparseMatrix {
  readonly rows: number;
  readonly columns: number;
  readonly start: Int32Array;
  readonly indices: Int32Array;
  readonly values: Float64Array;
}

/** Σ values[k]·x[indices[k]] for k from `first` to below `end`, in two sums that need not wait for each other. */
export function sumOfProducts(
  values: Float64Array,
  indices: Int32Array,
  first: number,
  end: number,
  x: Float64Array,
): number {
  let even = 0;
  let odd = 0;
  let k = first;
  for (const last = (end - 1) | 0; k < last; k = (k + 2) | 0) {
    even += values[k] * x[indices[k]];
    odd += values[(k + 1) | 0] * x[indices[(k + 1) | 0]];
  }
  return k < end ? even + odd + values[k] * x[indices[k]] : even + odd;
}

/** y = A·x */
export function multiplyVector({ rows, start, indices, values }: SparseMatrix, x: Float64Array, y: Float64Array): void {
  for (let i = 0; i < rows; i++) y[i] = sumOfProducts(values, indices, start[i], start[i + 1], x);
}

/** For set-up and output; hot loops read the arrays themselves. */
export function forEachInRow(matrix: SparseMatrix, row: number, visit: (column: number, value: number) => void): void {
  for (let k = matrix.start[row]; k < matrix.start[row + 1]; k++) visit(matrix.indices[k], matrix.values[k]);
}
