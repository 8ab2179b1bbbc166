// Kernels that reorder the rows of a symmetric matrix so that a Gauss–Seidel sweep can run in parallel. The rows are
// split into parts, and those that are coupled to an earlier part are moved to a border, which comes last. What remains
// of the parts is then mutually uncoupled. ../../algebra/layout.ts calls these kernels, on ranges first ≤ k < end.
//
// `order` lists the rows before that split. A line is a chain of rows that the smoother solves together (see lines.ts)
// and that must stay together: `continuesLine[row]` is 1 if the row is in the same line as the one before it in
// `order`.

import type { i32 } from './types.js';

/** target[k] = k + offset */
export function fillConsecutive(first: i32, end: i32, target: Int32Array, offset: i32): void {
  for (let k = first; k < end; k++) target[k] = k + offset;
}

/**
 * Cuts `order` into parts of about `rowsInPart` rows, but never within a line, and writes the part of each row in
 * `partOf`. Give it all rows as one range.
 */
// prettier-ignore
export function assignParts(
  first: i32, end: i32, order: Int32Array, continuesLine: Uint8Array, rowsInPart: i32, partOf: Uint8Array,
): void {
  let part = 0;
  for (let k = first; k < end; k++) {
    if (k >= (part + 1) * rowsInPart && !continuesLine[order[k]]) part++;
    partOf[order[k]] = part;
  }
}

/** Marks each row i that is coupled to an earlier part. Its columns are `indices[k]` for starts[i] ≤ k < ends[i]. */
// prettier-ignore
export function markBorderOfRows(
  first: i32, end: i32, starts: Int32Array, ends: Int32Array, indices: Int32Array,
  partOf: Uint8Array, isBorder: Uint8Array,
): void {
  for (let i = first; i < end; i++) {
    const rowEnd = ends[i];
    for (let k = starts[i]; k < rowEnd; k++) {
      if (partOf[indices[k]] < partOf[i]) isBorder[i] = 1;
    }
  }
}

/** Extends the border to the whole of each line that has a row in it, by one pass forward and one backward. */
// prettier-ignore
export function extendBorderAlongLines(
  first: i32, end: i32, order: Int32Array, continuesLine: Uint8Array, isBorder: Uint8Array,
): void {
  for (let k = first + 1; k < end; k++) {
    if (continuesLine[order[k]] && isBorder[order[k - 1]]) isBorder[order[k]] = 1;
  }
  for (let k = end - 1; k > first; k--) {
    if (continuesLine[order[k]] && isBorder[order[k]]) isBorder[order[k - 1]] = 1;
  }
}

/**
 * Gives the next free positions of the new order to the rows of the border if `takesBorder` is 1, and to the other rows
 * if it is 0. The ranges must run in ascending order.
 *
 * @param placeOf Receives the new position of each row, and `rowAt` the row at each position.
 * @param continuesLineAt Receives `continuesLine` by new position.
 * @param progress Entry p < `partCount` receives the position at which part p ends. Entry `partCount` is the next free
 *   position, which is carried from call to call.
 */
// prettier-ignore
export function placeRows(
  first: i32, end: i32, order: Int32Array, continuesLine: Uint8Array, partOf: Uint8Array, isBorder: Uint8Array,
  takesBorder: i32, placeOf: Int32Array, rowAt: Int32Array, continuesLineAt: Uint8Array,
  progress: Int32Array, partCount: i32,
): void {
  let position = progress[partCount];
  for (let k = first; k < end; k++) {
    const row = order[k];
    if (isBorder[row] === takesBorder) {
      placeOf[row] = position;
      continuesLineAt[position] = continuesLine[row];
      rowAt[position] = row;
      position++;
    }
    if (!takesBorder) progress[partOf[row]] = position;
  }
  progress[partCount] = position;
}
