// Kernels that assemble the global sparse matrix from the cells' matrices. They work row by row, each row gathering
// from the cells that touch it, so that no two threads write to the same entry. Each takes a range first ≤ i < end.
//
// `cellRows` holds the global row of each local dof, or −1 for a dof that has none, such as a Dirichlet one. Those of
// cell c run from `cellStart[c]` to below `cellStart[c + 1]`.

import { packedSize } from './packed.js';
import { addEntry, blockLength, claimBlock } from './rows.js';
import type { f64, i32 } from './types.js';

/**
 * The first step of a counting sort: counts each key that is not negative in `cursor[key + 2]`. After `accumulate`,
 * `cursor[key + 1]` is then where the items of that key start. The ranges must not run at the same time.
 */
export function countSortKeys(first: i32, end: i32, keys: Int32Array, cursor: Int32Array): void {
  for (let k = first; k < end; k++) {
    if (keys[k] >= 0) cursor[keys[k] + 2] += 1;
  }
}

/**
 * Inverts `cellRows` for a range of cells, given the accumulated counts of `countSortKeys` in `cursor`. At the end the
 * cells that touch row r are `rowCells[k]` for cursor[r] ≤ k < cursor[r + 1]. The ranges must run in ascending order.
 */
// prettier-ignore
export function listCells(
  first: i32, end: i32, cellStart: Int32Array, cellRows: Int32Array, cursor: Int32Array, rowCells: Int32Array,
): void {
  for (let cell = first; cell < end; cell++) {
    const cellEnd = cellStart[cell + 1];
    for (let k = cellStart[cell]; k < cellEnd; k++) {
      const row = cellRows[k];
      if (row < 0) continue;
      rowCells[cursor[row + 1]] = cell;
      cursor[row + 1] += 1;
    }
  }
}

/** Replaces each entry r of `cellRows` by `newRowOf[r]` if 0 ≤ r < rowCount, and otherwise by −1. */
// prettier-ignore
export function renumberCellRows(
  first: i32, end: i32, cellRows: Int32Array, newRowOf: Int32Array, rowCount: i32,
): void {
  for (let k = first; k < end; k++) {
    const row = cellRows[k];
    cellRows[k] = row >= 0 && row < rowCount ? newRowOf[row] : -1;
  }
}

/** No part has a higher number, since part numbers are stored in bytes. */
const MAX_PART_NUMBER = 255;

/**
 * For a range of cells, marks each row that shares a cell with a row of an earlier part. The parts are those into which
 * layout.ts splits the rows for parallel Gauss–Seidel sweeps; without the marked rows, no two parts are coupled.
 */
// prettier-ignore
export function markBorderOfCells(
  first: i32, end: i32, cellStart: Int32Array, cellRows: Int32Array, partOf: Uint8Array, isBorder: Uint8Array,
): void {
  for (let cell = first; cell < end; cell++) {
    const cellEnd = cellStart[cell + 1];
    let earliestPart = MAX_PART_NUMBER;
    for (let k = cellStart[cell]; k < cellEnd; k++) {
      const row = cellRows[k];
      if (row >= 0 && partOf[row] < earliestPart) earliestPart = partOf[row];
    }
    for (let k = cellStart[cell]; k < cellEnd; k++) {
      const row = cellRows[k];
      if (row >= 0 && partOf[row] > earliestPart) isBorder[row] = 1;
    }
  }
}

/**
 * Builds a range of rows of the global matrix A, with the diagonal entry last in each. If `isHalf`, it builds H with
 * A = H + Hᵀ instead: the entries left of the diagonal, and half the diagonal entry.
 *
 * The six arrays after `end` receive the result, as rows.ts explains. `cursor` and `rowCells` come from
 * `listCells`. The matrix of cell c is a lower triangle, stored by rows from `store[offsetOf[c]]` on. At most
 * `maxCellDofs` dofs of a cell have rows, and no two have the same one: ties between dofs, such as periodic ones, are
 * applied to the matrix afterwards. Exact zeros off the diagonal are skipped, which keeps the matrix sparser.
 */
// prettier-ignore
export function sumCellMatrices(
  first: i32, end: i32,
  newStarts: Int32Array, newEnds: Int32Array, newIndices: Int32Array, newValues: Float64Array,
  allocation: Int32Array, slotOf: Int32Array,
  cellStart: Int32Array, cellRows: Int32Array, cursor: Int32Array, rowCells: Int32Array,
  offsetOf: Int32Array, store: Float64Array, maxCellDofs: i32, isHalf: i32,
): void {
  let next = 0;
  let blockEnd = 0;
  for (let row = first; row < end; row++) {
    const cellsEnd = cursor[row + 1];
    const maxEntries = 1 + maxCellDofs * (cellsEnd - cursor[row]);
    if (next + maxEntries > blockEnd) {
      next = claimBlock(allocation, maxEntries);
      if (next < 0) return;
      blockEnd = next + blockLength(maxEntries);
    }
    const rowStart = next;
    let diagonal: f64 = 0;
    for (let k = cursor[row]; k < cellsEnd; k++) {
      const cell = rowCells[k];
      const firstDof = cellStart[cell];
      const dofCount = cellStart[cell + 1] - firstDof;
      // The global row is row i of this cell's matrix.
      let i = 0;
      while (cellRows[firstDof + i] !== row) i++;
      let entry = offsetOf[cell] + packedSize(i);
      diagonal += store[entry + i];
      for (let j = 0; j < dofCount; j++) {
        const column = cellRows[firstDof + j];
        if (column >= 0 && (isHalf ? column < row : column !== row) && store[entry] !== 0) {
          next = addEntry(newIndices, newValues, slotOf, rowStart, next, column, store[entry]);
        }
        // The entries (i, j) run along row i of the triangle to its diagonal, and then down column i.
        entry += j < i ? 1 : j + 1;
      }
    }
    newIndices[next] = row;
    newValues[next] = isHalf ? diagonal / 2 : diagonal;
    next++;
    newStarts[row] = rowStart;
    newEnds[row] = next;
  }
}
