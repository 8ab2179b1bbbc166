import { times } from '../base/arrays.js';
import { cached } from '../base/cache.js';
import { MOST_UNROLLED, unrolled } from '../base/unroll.js';

/**
 * Small dense symmetric matrices, stored as their lower triangle by rows. These run once for each cell, so they
 * work in place, which a general library does not.
 */

export function packedSize(n: number): number {
  return (n * (n + 1)) >> 1;
}

export function packedIndex(i: number, j: number): number {
  return i >= j ? packedSize(i) + j : packedSize(j) + i;
}

/**
 * Eliminates unknowns n − 1 down to `kept`. The leading block becomes the Schur complement; each later row keeps
 * its pivot and, divided by it, its other entries. False if a pivot is not positive.
 */
export function eliminateTrailing(matrix: Float64Array, n: number, kept: number): boolean {
  for (let k = n - 1; k >= kept; k--) {
    const row = packedSize(k);
    const pivot = matrix[row + k];
    if (!(pivot > 0)) return false;
    for (let i = k - 1; i >= 0; i--) {
      const factor = matrix[row + i] / pivot;
      const target = packedSize(i);
      for (let j = 0; j <= i; j++) matrix[target + j] -= factor * matrix[row + j];
      matrix[row + i] = factor;
    }
  }
  return true;
}

/**
 * Carries a right-hand side through that elimination, for the matrix stored from `offset`.
 * Gives bᵀA⁻¹b of the eliminated block.
 */
export function eliminateLoad(store: Float64Array, offset: number, n: number, kept: number, b: Float64Array): number {
  let energy = 0;
  for (let k = n - 1; k >= kept; k--) {
    const row = offset + packedSize(k);
    const load = b[k];
    for (let i = 0; i < k; i++) b[i] -= store[row + i] * load;
    b[k] = load / store[row + k];
    energy += load * b[k];
  }
  return energy;
}

/** Completes x, whose first `kept` entries are the solution and whose others come from `eliminateLoad`. */
export function substituteBack(store: Float64Array, offset: number, n: number, kept: number, x: Float64Array): void {
  for (let k = kept; k < n; k++) {
    const row = offset + packedSize(k);
    let value = x[k];
    for (let i = 0; i < k; i++) value -= store[row + i] * x[i];
    x[k] = value;
  }
}

/** Writes y = A·x for the packed matrix at an offset, and Σ Aᵢᵢ·xᵢ² after it. */
export type PackedProduct = (store: Float64Array, offset: number, x: Float64Array, y: Float64Array) => void;

/** For the first n rows and columns. */
export const packedProduct = cached((n: number): PackedProduct => {
  const rows = times(n, Number);
  if (n * n <= MOST_UNROLLED) {
    return unrolled('store, offset, x, y', [
      ...rows.map((i) => `const x${i} = x[${i}]`),
      ...times(packedSize(n), (k) => `const a${k} = store[offset + ${k}]`),
      ...rows.map((i) => `y[${i}] = ${rows.map((j) => `a${packedIndex(i, j)} * x${j}`).join(' + ')}`),
      `y[${n}] = ${rows.map((i) => `a${packedIndex(i, i)} * x${i} * x${i}`).join(' + ')}`,
    ]);
  }
  return (store, offset, x, y) => {
    y[n] = 0;
    for (let i = 0, k = offset; i < n; i++, k++) {
      let sum = 0;
      for (let j = 0; j < i; j++, k++) {
        sum += store[k] * x[j];
        y[j] += store[k] * x[i];
      }
      y[i] = sum + store[k] * x[i];
      y[n] += store[k] * x[i] * x[i];
    }
  };
});
