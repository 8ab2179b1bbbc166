// Small dense symmetric matrices, such as those of cells, in packed form: the lower triangle, stored by rows. Their
// static condensation is in kernels/portable/packed.ts.

import { largestMagnitude } from '../../base/arrays.js';
import { packedSize } from '../kernels/portable/packed.js';

/** The step of `roundCouplings`, relative to the largest entry. Its spare bits make sums of a few entries exact. */
const RELATIVE_ROUNDING_STEP = 4 * Number.EPSILON;

/**
 * Rounds the leading size × size block of a packed matrix, in place, to multiples of one power of 2, a few units in the
 * last place of its largest entry. Entries that vanish in exact arithmetic, as the one opposite a right angle does,
 * then become true zeros and stay out of the sparse matrix.
 */
export function roundCouplings(matrix: Float64Array, size: number): void {
  const entries = matrix.subarray(0, packedSize(size));
  const step = RELATIVE_ROUNDING_STEP * 2 ** Math.ceil(Math.log2(largestMagnitude(entries) || 1));
  for (let k = 0; k < entries.length; k++) entries[k] = Math.round(entries[k] / step) * step;
}
