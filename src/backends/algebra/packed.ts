import { largestMagnitude } from '../../base/arrays.js';
import { packedSize } from '../kernels/portable/packed.js';

// Small dense symmetric matrices, packed as in kernels/portable/packed.ts.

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
