// The sum of the cells' matrices. `cellRows` has the row of each dof of each cell, or −1 if it has none.
import { packedSize } from './packed.js';
import { addEntry, blockFor, claim } from './rows.js';
import type { f64, i32 } from './types.js';

/** As `countColumns`. */
export function countCells(first: i32, end: i32, cellRows: Int32Array, cursor: Int32Array): void {
  for (let k = first; k < end; k++) if (cellRows[k] >= 0) cursor[cellRows[k] + 2] += 1;
}

/** As `transposeRows`. The cells that have each row are then `cells[cursor[row]]` and on, to below those of the next. */
export function listCells(
  first: i32,
  end: i32,
  cellStart: Int32Array,
  cellRows: Int32Array,
  cursor: Int32Array,
  cells: Int32Array,
): void {
  for (let cell = first; cell < end; cell++) {
    for (let k = cellStart[cell], stop = cellStart[cell + 1]; k < stop; k++) {
      const row = cellRows[k];
      if (row < 0) continue;
      cells[cursor[row + 1]] = cell;
      cursor[row + 1] += 1;
    }
  }
}

/** Puts `rowOf` each of the first `count` numbers in its place, and −1 in that of any other. */
export function renumberCells(first: i32, end: i32, cellRows: Int32Array, rowOf: Int32Array, count: i32): void {
  for (let k = first; k < end; k++) cellRows[k] = cellRows[k] >= 0 && cellRows[k] < count ? rowOf[cellRows[k]] : -1;
}

/** Marks each row that shares a cell with one of an earlier part. */
// prettier-ignore
export function markBorderOfCells(
  first: i32, end: i32, cellStart: Int32Array, cellRows: Int32Array, partOf: Uint8Array, isBorder: Uint8Array,
): void {
  for (let cell = first; cell < end; cell++) {
    const stop = cellStart[cell + 1];
    let least = 255;
    for (let k = cellStart[cell]; k < stop; k++) if (cellRows[k] >= 0 && partOf[cellRows[k]] < least) least = partOf[cellRows[k]];
    for (let k = cellStart[cell]; k < stop; k++) if (cellRows[k] >= 0 && partOf[cellRows[k]] > least) isBorder[cellRows[k]] = 1;
  }
}

/** Makes whole rows (see rows.ts), or those of a half (see sweeps.ts), from the packed matrices in `store`. */
// prettier-ignore
export function sumCells(
  first: i32, end: i32,
  newStarts: Int32Array, newEnds: Int32Array, newIndices: Int32Array, newValues: Float64Array,
  room: Int32Array, places: Int32Array,
  cellStart: Int32Array, cellRows: Int32Array, cursor: Int32Array, cells: Int32Array,
  offsetOf: Int32Array, store: Float64Array, mostInCell: i32, isHalf: i32,
): void {
  for (let row = first, length = 0, limit = 0; row < end; row++) {
    const most = 1 + mostInCell * (cursor[row + 1] - cursor[row]);
    if (length + most > limit) {
      length = claim(room, most);
      if (length < 0) return;
      limit = length + blockFor(most);
    }
    const start = length;
    let diagonal: f64 = 0;
    for (let k = cursor[row], stop = cursor[row + 1]; k < stop; k++) {
      const own = cellStart[cells[k]];
      const count = cellStart[cells[k] + 1] - own;
      let i = 0;
      while (cellRows[own + i] !== row) i++;
      // Along row i of the lower triangle to its diagonal, and then down column i.
      let entry = offsetOf[cells[k]] + packedSize(i);
      diagonal += store[entry + i];
      for (let j = 0; j < count; j++) {
        const column = cellRows[own + j];
        if (column >= 0 && (isHalf ? column < row : column !== row) && store[entry] !== 0)
          {length = addEntry(newIndices, newValues, places, start, length, column, store[entry]);}
        entry += j < i ? 1 : j + 1;
      }
    }
    newIndices[length] = row;
    newValues[length] = isHalf ? diagonal / 2 : diagonal;
    newStarts[row] = start;
    newEnds[row] = ++length;
  }
}
