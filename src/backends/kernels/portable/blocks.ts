// Kernels for blocks of long vectors, as a block eigensolver needs them. The vectors of a block lie one after another
// in one array, and start `stride` entries apart. Each kernel works on the entries first ≤ i < end of all of them, in
// tiles that are short enough to stay in the cache.

import { addFourDots, addFourScaled, applyRowToFour, axpy, dotSlices } from './primitives.js';
import type { i32 } from './types.js';

/** The number of entries of each vector in a tile. */
export const TILE_LENGTH = 256;

/**
 * The inner products of each of the first `leftCount` vectors of one block with each of the first `rightCount` of
 * another. All ranges but the last have the length `rangeLength`, and each adds to a table of its own in `sums`, which
 * has the product of left i and right j at j·leftCount + i.
 */
// prettier-ignore
export function addBlockProducts(
  first: i32, end: i32, stride: i32, left: Float64Array, leftCount: i32, right: Float64Array, rightCount: i32,
  rangeLength: i32, sums: Float64Array,
): void {
  const table = (first / rangeLength) * leftCount * rightCount;
  for (let tile = first; tile < end; tile += TILE_LENGTH) {
    const length = end - tile < TILE_LENGTH ? end - tile : TILE_LENGTH;
    for (let j = 0; j < rightCount; j++) {
      const row = table + j * leftCount;
      const rightFirst = j * stride + tile;
      let i = 0;
      for (; i + 4 <= leftCount; i += 4) addFourDots(sums, row + i, left, i * stride + tile, stride, right, rightFirst, length);
      for (; i < leftCount; i++) sums[row + i] += dotSlices(left, i * stride + tile, right, rightFirst, length);
    }
  }
}

/**
 * Replaces each of the first `newCount` vectors of a block by a combination of its first `oldCount`. New vector j has
 * the factor `factors[j·oldCount + i]` of old vector i, from i = `firstUsed[j]` on. `scratch` has room for a tile of
 * each new vector.
 */
// prettier-ignore
export function combineBlock(
  first: i32, end: i32, stride: i32, block: Float64Array, oldCount: i32, newCount: i32,
  factors: Float64Array, firstUsed: Int32Array, scratch: Float64Array,
): void {
  for (let tile = first; tile < end; tile += TILE_LENGTH) {
    const length = end - tile < TILE_LENGTH ? end - tile : TILE_LENGTH;
    for (let j = 0; j < newCount; j++) {
      const row = j * oldCount;
      const sum = j * TILE_LENGTH;
      for (let k = 0; k < length; k++) scratch[sum + k] = 0;
      let i = firstUsed[j];
      for (; i + 4 <= oldCount; i += 4) addFourScaled(scratch, sum, factors, row + i, block, i * stride + tile, stride, length);
      for (; i < oldCount; i++) axpy(scratch, sum, factors[row + i], block, i * stride + tile, length);
    }
    for (let j = 0; j < newCount; j++) {
      for (let k = 0; k < length; k++) block[j * stride + tile + k] = scratch[j * TILE_LENGTH + k];
    }
  }
}

/**
 * y = A·x for `count` vectors, with the sparse matrix A stored by rows as in rows.ts. Row i is applied to the
 * differences x − xᵢ·unity, and its entry of `rowSums` = A·unity to xᵢ. `unity` holds the coefficients of the function
 * 1, each 0 or 1. As in residual.ts, round-off is then a fraction of the variation of x, and not of x itself.
 */
// prettier-ignore
export function applyRowsToBlock(
  first: i32, end: i32,
  starts: Int32Array, ends: Int32Array, indices: Int32Array, values: Float64Array,
  unity: Float64Array, rowSums: Float64Array, stride: i32, count: i32, x: Float64Array, y: Float64Array,
): void {
  for (let tile = first; tile < end; tile += TILE_LENGTH) {
    const tileEnd = end - tile < TILE_LENGTH ? end : tile + TILE_LENGTH;
    // Four vectors at a time share the loads of the matrix.
    for (let j = 0; j < count; j += 4) {
      const start = j * stride;
      const last = (count - 1 < j + 3 ? count - 1 : j + 3) * stride;
      for (let i = tile; i < tileEnd; i++) {
        applyRowToFour(i, starts[i], ends[i], indices, values, unity, rowSums[i], x, y, start, stride, last);
      }
    }
  }
}
