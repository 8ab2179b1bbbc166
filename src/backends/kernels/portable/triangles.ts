// Kernels that solve with a triangular matrix T along the rows or the columns of a table, in place. Row j of the table
// runs from `tableStart[j]` to below `tableStart[j + 1]`, and no row is longer than the one before it. A short row or
// column is solved with a leading block of T.
//
// Off its diagonal, row i of T has the `values` from `start[i]` to below `start[i + 1]`, in the columns `indices`.
// `direction` is 1 if T is lower triangular, and −1 if it is upper triangular.

import { axpy } from './primitives.js';
import type { i32 } from './types.js';

/** Along a row, each step waits for the one before it. So the steps of this many rows are taken in turn. */
const ROWS_AT_ONCE: i32 = 8;

/** Solves along each of the rows first ≤ j < end. */
// prettier-ignore
export function solveAlongRows(
  first: i32, end: i32, start: Int32Array, indices: Int32Array, values: Float64Array, inverseDiagonal: Float64Array,
  direction: i32, tableStart: Int32Array, table: Float64Array,
): void {
  for (let firstRow = first; firstRow < end; firstRow += ROWS_AT_ONCE) {
    const endRow = firstRow + ROWS_AT_ONCE < end ? firstRow + ROWS_AT_ONCE : end;
    const longest = tableStart[firstRow + 1] - tableStart[firstRow];
    for (let i = direction > 0 ? 0 : longest - 1; i >= 0 && i < longest; i += direction) {
      const firstEntry = start[i];
      const endEntry = start[i + 1];
      const scale = inverseDiagonal[i];
      for (let j = firstRow; j < endRow; j++) {
        const row = tableStart[j];
        const length = tableStart[j + 1] - row;
        if (i >= length) break;
        let sum = table[row + i];
        for (let k = firstEntry; k < endEntry; k++) {
          if (indices[k] < length) sum -= values[k] * table[row + indices[k]];
        }
        table[row + i] = sum * scale;
      }
    }
  }
}

/** Solves along each of the columns first ≤ i < end, of a table with some number of `rows`. */
// prettier-ignore
export function solveAlongColumns(
  first: i32, end: i32, start: Int32Array, indices: Int32Array, values: Float64Array, inverseDiagonal: Float64Array,
  direction: i32, tableStart: Int32Array, table: Float64Array, rows: i32,
): void {
  for (let j = direction > 0 ? 0 : rows - 1; j >= 0 && j < rows; j += direction) {
    const row = tableStart[j];
    for (let k = start[j]; k < start[j + 1]; k++) {
      // The later of the two rows is the shorter.
      const count = columnsInRow(tableStart, indices[k] > j ? indices[k] : j, end) - first;
      if (count > 0) axpy(table, row + first, -values[k], table, tableStart[indices[k]] + first, count);
    }
    const endInRow = row + columnsInRow(tableStart, j, end);
    for (let entry = row + first; entry < endInRow; entry++) table[entry] *= inverseDiagonal[j];
  }
}

/** The length of a row, but at most `limit`. */
function columnsInRow(tableStart: Int32Array, j: i32, limit: i32): i32 {
  const length = tableStart[j + 1] - tableStart[j];
  return length < limit ? length : limit;
}
