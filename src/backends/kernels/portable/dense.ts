// Products of a small dense matrix A with a vector. A is stored by rows, from `store[offset]` on.

import { axpy, dotSlices } from './primitives.js';
import type { f64, i32 } from './types.js';

/** y = A·x */
// prettier-ignore
export function denseTimes(
  store: Float64Array, offset: i32, rows: i32, columns: i32, x: Float64Array, y: Float64Array,
): void {
  for (let i = 0; i < rows; i++) y[i] = dotSlices(store, offset + i * columns, x, 0, columns);
}

/** y += factor·Aᵀ·x */
// prettier-ignore
export function addDenseTransposed(
  store: Float64Array, offset: i32, rows: i32, columns: i32, x: Float64Array, y: Float64Array, factor: f64,
): void {
  for (let i = 0; i < rows; i++) {
    if (x[i] !== 0) axpy(y, 0, factor * x[i], store, offset + i * columns, columns);
  }
}
