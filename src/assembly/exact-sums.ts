import { largestMagnitude } from '../base/arrays.js';
import { packedIndex, packedSize } from '../linalg/packed.js';

// Round-off in a row's sum acts as a reaction term, alike in every cell, and its effect grows as 1/h².

/** Entries are rounded to this many units in the last place of the largest, so that sums of several are exact. */
const STEP = 4 * Number.EPSILON;

/**
 * Rounds the leading size × size entries of a packed matrix to a common step. The couplings that right angles make
 * vanish then become true zeros, which stay out of the sparse matrix.
 */
export function roundCouplings(matrix: Float64Array, size: number): void {
  const entries = matrix.subarray(0, packedSize(size));
  const step = STEP * 2 ** Math.ceil(Math.log2(largestMagnitude(entries) || 1));
  for (let k = 0; k < entries.length; k++) entries[k] = Math.round(entries[k] / step) * step;
}

/** Sets their diagonal so that they annul the coefficients `unity`, of 0 and 1. */
export function annulConstants(matrix: Float64Array, size: number, unity: Float64Array): void {
  for (let i = 0; i < size; i++) {
    if (unity[i] === 0) continue;
    let sum = 0;
    for (let j = 0; j < size; j++) if (j !== i) sum += unity[j] * matrix[packedIndex(i, j)];
    matrix[packedIndex(i, i)] = -sum;
  }
}
