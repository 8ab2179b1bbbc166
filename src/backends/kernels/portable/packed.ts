// Static condensation of a small dense symmetric matrix, such as a cell's. The matrix is packed: its lower triangle is
// stored by rows, so entry (i, j) with j ≤ i is `store[offset + packedSize(i) + j]`. Its first `kept` unknowns
// (subscript k) stay in the global system, and the others (subscript e) are eliminated. These routines run once for
// each cell, so they work in place and allocate nothing.

import { axpy, dotSlices } from './primitives.js';
import type { f64, i32 } from './types.js';

/** The number of entries in the lower triangle of an n × n matrix, which is also where row n starts. */
export function packedSize(n: i32): i32 {
  return (n * (n + 1)) >> 1;
}

/**
 * Eliminates the unknowns n − 1 down to `kept` by symmetric Gaussian elimination without pivoting. The leading block
 * becomes the Schur complement A_kk − A_ke·A_ee⁻¹·A_ek. Each eliminated row is left with its pivot on the diagonal and
 * its multipliers before that. Returns false if a pivot is not positive.
 */
export function eliminateTrailing(store: Float64Array, offset: i32, n: i32, kept: i32): boolean {
  for (let k = n - 1; k >= kept; k--) {
    const pivotRow = offset + packedSize(k);
    const pivot = store[pivotRow + k];
    if (!(pivot > 0)) return false;
    for (let i = k - 1; i >= 0; i--) {
      const multiplier = store[pivotRow + i] / pivot;
      axpy(store, offset + packedSize(i), -multiplier, store, pivotRow, i + 1);
      store[pivotRow + i] = multiplier;
    }
  }
  return true;
}

/**
 * Condenses a right-hand side, which starts at `b[first]`, with a matrix that `eliminateTrailing` has factored. Its
 * kept part becomes b_k − A_ke·A_ee⁻¹·b_e, and the rest becomes the input of `substituteBack`. Returns b_eᵀ·A_ee⁻¹·b_e.
 */
export function eliminateLoad(store: Float64Array, offset: i32, n: i32, kept: i32, b: Float64Array, first: i32): f64 {
  let energy: f64 = 0;
  for (let k = n - 1; k >= kept; k--) {
    const pivotRow = offset + packedSize(k);
    const load = b[first + k];
    axpy(b, first, -load, store, pivotRow, k);
    b[first + k] = load / store[pivotRow + k];
    energy += load * b[first + k];
  }
  return energy;
}

/**
 * Recovers the eliminated unknowns, x_e = A_ee⁻¹·(b_e − A_ek·x_k). On entry the first `kept` entries of x are the
 * solution x_k, and the others are as `eliminateLoad` left them.
 */
export function substituteBack(store: Float64Array, offset: i32, n: i32, kept: i32, x: Float64Array): void {
  for (let k = kept; k < n; k++) x[k] -= dotSlices(store, offset + packedSize(k), x, 0, k);
}

/**
 * Resets the diagonal of the leading size × size block so that (A·unity)ᵢ = 0 wherever unityᵢ = 1. `unity` holds the
 * coefficients of the constant function 1, each 0 or 1. Round-off in these row sums would act as a spurious term in
 * u·v, alike in every cell, whose effect on the solution grows as 1/h².
 */
export function enforceZeroRowSums(store: Float64Array, offset: i32, size: i32, unity: Float64Array): void {
  for (let i = 0; i < size; i++) {
    if (unity[i] === 0) continue;
    const row = offset + packedSize(i);
    let sum: f64 = 0;
    for (let j = 0; j < i; j++) sum += unity[j] * store[row + j];
    // Right of the diagonal, row i is stored as column i.
    for (let j = i + 1; j < size; j++) sum += unity[j] * store[offset + packedSize(j) + i];
    store[row + i] = -sum;
  }
}
