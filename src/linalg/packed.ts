import { largestMagnitude, times } from '../base/arrays.js';
import { cached } from '../base/cache.js';
import { MOST_UNROLLED, unrolled } from '../base/unroll.js';
import { packedSize } from '../kernels/portable/packed.js';

// Small dense symmetric matrices, packed as in kernels/portable/packed.ts.

export function packedIndex(i: number, j: number): number {
  return i >= j ? packedSize(i) + j : packedSize(j) + i;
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

/** Entries are rounded to this many units in the last place of the largest, so that sums of several are exact. */
const STEP = 4 * Number.EPSILON;

/**
 * Rounds the leading size × size entries to a common step. The couplings that right angles make vanish then become true
 * zeros, which stay out of the sparse matrix.
 */
export function roundCouplings(matrix: Float64Array, size: number): void {
  const entries = matrix.subarray(0, packedSize(size));
  const step = STEP * 2 ** Math.ceil(Math.log2(largestMagnitude(entries) || 1));
  for (let k = 0; k < entries.length; k++) entries[k] = Math.round(entries[k] / step) * step;
}
