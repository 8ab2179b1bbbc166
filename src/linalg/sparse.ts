import { floats, integers } from '../base/memory.js';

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

export function transpose({ rows, columns, start, indices, values }: SparseMatrix): SparseMatrix {
  const entries = start[rows];
  // Counted two places on, so that filling moves each row's start to its own place.
  const cursor = integers(columns + 2);
  for (let k = 0; k < entries; k++) cursor[indices[k] + 2]++;
  for (let j = 2; j < cursor.length; j++) cursor[j] += cursor[j - 1];
  const [ownIndices, ownValues] = [integers(entries), floats(entries)];
  for (let i = 0; i < rows; i++) {
    for (let k = start[i], end = start[i + 1]; k < end; k++) {
      const place = cursor[indices[k] + 1]++;
      ownIndices[place] = i;
      ownValues[place] = values[k];
    }
  }
  return { rows: columns, columns: rows, start: cursor.subarray(0, -1), indices: ownIndices, values: ownValues };
}
