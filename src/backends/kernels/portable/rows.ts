// Kernels for sparse matrices that are stored by rows. Row i has the entries starts[i] ≤ k < ends[i] of `indices`
// (their columns, in any order) and `values`. Each kernel works on the rows first ≤ i < end.
//
// A kernel that builds a matrix takes six arrays after `end`, which `buildRows` in ../../algebra/rows.ts supplies:
//
// - `newStarts`, `newEnds`, `newIndices` and `newValues` receive the rows. Threads fill them at the same time, each in
//   blocks that it claims as it goes, so rows need not be stored in order.
// - `allocation` is [entries claimed, capacity]. A kernel that runs out of capacity returns, and is run again with
//   more.
// - `slotOf` is the thread's scratch, zeros at first. It holds 1 + the entry where the thread last stored each column.
//   A thread's entries only ascend, so a column is already in the current row exactly if slotOf[column] > its start.

import type { f64, i32 } from './types.js';
import { pick } from './vectors.js';

const MIN_BLOCK_ENTRIES = 1024;
const MIN_ROWS_IN_BLOCK = 8;

/** The length of a block for rows of up to `maxEntries`. It is long enough that little is left unused at its end. */
export function blockLength(maxEntries: i32): i32 {
  return MIN_BLOCK_ENTRIES + MIN_ROWS_IN_BLOCK * maxEntries;
}

/** Claims `blockLength(maxEntries)` entries for this thread. Returns the first, or −1 if they exceed the capacity. */
export function claimBlock(allocation: Int32Array, maxEntries: i32): i32 {
  const start = Atomics.add(allocation, 0, blockLength(maxEntries));
  return start + blockLength(maxEntries) > allocation[1] ? -1 : start;
}

/**
 * Adds a value to one column of the row that is being built, which has the entries from `rowStart` to below `next`. A
 * column that the row lacks is appended. Returns the new `next`.
 */
// prettier-ignore
export function addEntry(
  indices: Int32Array, values: Float64Array, slotOf: Int32Array, rowStart: i32, next: i32, column: i32, value: f64,
): i32 {
  const slot = slotOf[column];
  if (slot > rowStart) {
    values[slot - 1] += value;
    return next;
  }
  indices[next] = column;
  values[next] = value;
  slotOf[column] = next + 1;
  return next + 1;
}

/** y = A·x, or y += A·x if `addsToY` is 1. */
// prettier-ignore
export function applyRows(
  first: i32, end: i32,
  starts: Int32Array, ends: Int32Array, indices: Int32Array, values: Float64Array,
  x: Float64Array, y: Float64Array, addsToY: i32,
): void {
  for (let i = first; i < end; i++) {
    let sum: f64 = addsToY ? y[i] : 0;
    const rowEnd = ends[i];
    for (let k = starts[i]; k < rowEnd; k++) sum += values[k] * x[indices[k]];
    y[i] = sum;
  }
}

/** Builds R·A·P row by row, by Gustavson's method extended to three factors, so that A·P is never stored. */
// prettier-ignore
export function multiplyRows(
  first: i32, end: i32,
  newStarts: Int32Array, newEnds: Int32Array, newIndices: Int32Array, newValues: Float64Array,
  allocation: Int32Array, slotOf: Int32Array,
  rStarts: Int32Array, rEnds: Int32Array, rIndices: Int32Array, rValues: Float64Array,
  aStarts: Int32Array, aEnds: Int32Array, aIndices: Int32Array, aValues: Float64Array,
  pStarts: Int32Array, pEnds: Int32Array, pIndices: Int32Array, pValues: Float64Array,
): void {
  let next = 0;
  let blockEnd = 0;
  for (let i = first; i < end; i++) {
    let rowStart = next;
    // The indices r, a and p run over entries of R, A and P.
    const rEnd = rEnds[i];
    for (let r = rStarts[i]; r < rEnd; r++) {
      const rValue = rValues[r];
      const aEnd = aEnds[rIndices[r]];
      for (let a = aStarts[rIndices[r]]; a < aEnd; a++) {
        const factor = rValue * aValues[a];
        const pStart = pStarts[aIndices[a]];
        const pEnd = pEnds[aIndices[a]];
        if (next + pEnd - pStart > blockEnd) {
          // No cheap bound on the length of a row is known, so a row that outgrows its block is moved to a new one.
          const oldEnd = next;
          const maxEntries = oldEnd - rowStart + pEnd - pStart;
          const blockStart = claimBlock(allocation, maxEntries);
          if (blockStart < 0) return;
          blockEnd = blockStart + blockLength(maxEntries);
          next = blockStart;
          for (let k = rowStart; k < oldEnd; k++) {
            next = addEntry(newIndices, newValues, slotOf, blockStart, next, newIndices[k], newValues[k]);
          }
          rowStart = blockStart;
        }
        for (let p = pStart; p < pEnd; p++) {
          next = addEntry(newIndices, newValues, slotOf, rowStart, next, pIndices[p], factor * pValues[p]);
        }
      }
    }
    newStarts[i] = rowStart;
    newEnds[i] = next;
  }
}

/** Builds A + B. */
// prettier-ignore
export function addRows(
  first: i32, end: i32,
  newStarts: Int32Array, newEnds: Int32Array, newIndices: Int32Array, newValues: Float64Array,
  allocation: Int32Array, slotOf: Int32Array,
  aStarts: Int32Array, aEnds: Int32Array, aIndices: Int32Array, aValues: Float64Array,
  bStarts: Int32Array, bEnds: Int32Array, bIndices: Int32Array, bValues: Float64Array,
): void {
  let next = 0;
  let blockEnd = 0;
  for (let i = first; i < end; i++) {
    const aEnd = aEnds[i];
    const bEnd = bEnds[i];
    const maxEntries = aEnd - aStarts[i] + bEnd - bStarts[i];
    if (next + maxEntries > blockEnd) {
      next = claimBlock(allocation, maxEntries);
      if (next < 0) return;
      blockEnd = next + blockLength(maxEntries);
    }
    const rowStart = next;
    for (let k = aStarts[i]; k < aEnd; k++) {
      next = addEntry(newIndices, newValues, slotOf, rowStart, next, aIndices[k], aValues[k]);
    }
    for (let k = bStarts[i]; k < bEnd; k++) {
      next = addEntry(newIndices, newValues, slotOf, rowStart, next, bIndices[k], bValues[k]);
    }
    newStarts[i] = rowStart;
    newEnds[i] = next;
  }
}

/**
 * Permutes a symmetric matrix, so that row `rowAt[i]` becomes row i, and builds the H with A = H + Hᵀ that sweeps.ts
 * works on: the entries left of the diagonal, and then half the diagonal entry. `placeOf` is the inverse of `rowAt`.
 */
// prettier-ignore
export function halveRows(
  first: i32, end: i32,
  newStarts: Int32Array, newEnds: Int32Array, newIndices: Int32Array, newValues: Float64Array,
  allocation: Int32Array, _slotOf: Int32Array,
  starts: Int32Array, ends: Int32Array, indices: Int32Array, values: Float64Array,
  rowAt: Int32Array, placeOf: Int32Array,
): void {
  let next = 0;
  let blockEnd = 0;
  for (let i = first; i < end; i++) {
    const row = rowAt[i];
    const rowEnd = ends[row];
    const maxEntries = rowEnd - starts[row] + 1;
    if (next + maxEntries > blockEnd) {
      next = claimBlock(allocation, maxEntries);
      if (next < 0) return;
      blockEnd = next + blockLength(maxEntries);
    }
    newStarts[i] = next;
    let diagonal: f64 = 0;
    for (let k = starts[row]; k < rowEnd; k++) {
      const column = placeOf[indices[k]];
      if (column === i) diagonal = values[k];
      // Every entry is written, and is overwritten unless it is kept. That avoids a branch that is hard to predict.
      newIndices[next] = column;
      newValues[next] = values[k];
      next += column < i ? 1 : 0;
    }
    newIndices[next] = i;
    newValues[next] = diagonal / 2;
    next++;
    newEnds[i] = next;
  }
}

/**
 * The first step of a transposition, which is a counting sort by column: counts the entries of column j in
 * `cursor[j + 2]`. After `accumulate`, `cursor[j + 1]` is then where row j of the transpose starts. The ranges must not
 * run at the same time.
 */
// prettier-ignore
export function countColumns(
  first: i32, end: i32, starts: Int32Array, ends: Int32Array, indices: Int32Array, cursor: Int32Array,
): void {
  for (let i = first; i < end; i++) {
    const rowEnd = ends[i];
    for (let k = starts[i]; k < rowEnd; k++) cursor[indices[k] + 2] += 1;
  }
}

/**
 * Writes the transpose in compressed rows, given the accumulated counts of `countColumns`. At the end its row j runs
 * from `cursor[j]` to below `cursor[j + 1]`. The ranges must run in ascending order.
 */
// prettier-ignore
export function transposeRows(
  first: i32, end: i32,
  starts: Int32Array, ends: Int32Array, indices: Int32Array, values: Float64Array,
  cursor: Int32Array, newIndices: Int32Array, newValues: Float64Array,
): void {
  for (let i = first; i < end; i++) {
    const rowEnd = ends[i];
    for (let k = starts[i]; k < rowEnd; k++) {
      const entry = cursor[indices[k] + 1];
      cursor[indices[k] + 1] = entry + 1;
      newIndices[entry] = i;
      newValues[entry] = values[k];
    }
  }
}

/** Replaces each column index j by `newColumnOf[j]`. */
// prettier-ignore
export function renumberColumns(
  first: i32, end: i32, starts: Int32Array, ends: Int32Array, indices: Int32Array, newColumnOf: Int32Array,
): void {
  for (let i = first; i < end; i++) pick(starts[i], ends[i], newColumnOf, indices, indices);
}
