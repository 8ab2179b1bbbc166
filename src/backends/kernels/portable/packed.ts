// Small dense symmetric matrices, stored from an offset as their lower triangle by rows. These run once for each cell, so
// they work in place, which a general library does not.
import { addRun, runTimes } from './runs.js';
import type { f64, i32 } from './types.js';

export function packedSize(n: i32): i32 {
  return (n * (n + 1)) >> 1;
}

/**
 * Eliminates unknowns n − 1 down to `kept`. The leading block becomes the Schur complement; each later row keeps
 * its pivot and, divided by it, its other entries. False if a pivot is not positive.
 */
export function eliminateTrailing(store: Float64Array, offset: i32, n: i32, kept: i32): boolean {
  for (let k = n - 1; k >= kept; k--) {
    const row = offset + packedSize(k);
    const pivot = store[row + k];
    if (!(pivot > 0)) return false;
    for (let i = k - 1; i >= 0; i--) {
      const factor = store[row + i] / pivot;

      addRun(store, offset + packedSize(i), -factor, store, row, i + 1);
      store[row + i] = factor;
    }
  }
  return true;
}

/** Carries a right-hand side, from `b[first]` on, through that elimination. Gives bᵀA⁻¹b of the eliminated block. */
export function eliminateLoad(store: Float64Array, offset: i32, n: i32, kept: i32, b: Float64Array, first: i32): f64 {
  let energy: f64 = 0;
  for (let k = n - 1; k >= kept; k--) {
    const row = offset + packedSize(k);
    const load = b[first + k];
    addRun(b, first, -load, store, row, k);
    b[first + k] = load / store[row + k];
    energy += load * b[first + k];
  }
  return energy;
}

/** Completes x, whose first `kept` entries are the solution and whose others come from `eliminateLoad`. */
export function substituteBack(store: Float64Array, offset: i32, n: i32, kept: i32, x: Float64Array): void {
  for (let k = kept; k < n; k++) x[k] -= runTimes(store, offset + packedSize(k), x, 0, k);
}

/**
 * Sets the diagonal of the leading block so that it annuls the coefficients `unity`, of 0 and 1. Round-off in a row's sum
 * acts as a reaction term, alike in every cell, and its effect grows as 1/h².
 */
export function annulConstants(store: Float64Array, offset: i32, size: i32, unity: Float64Array): void {
  for (let i = 0, row = offset; i < size; row += ++i) {
    if (unity[i] === 0) continue;
    let sum: f64 = 0;
    for (let j = 0; j < i; j++) sum += unity[j] * store[row + j];
    for (let j = i + 1, entry = row + 2 * i + 1; j < size; entry += ++j) sum += unity[j] * store[entry];
    store[row + i] = -sum;
  }
}
