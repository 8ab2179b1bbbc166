// Row i of a matrix has the entries from starts[i] to below ends[i]. A kernel that makes rows claims blocks of their
// arrays as it goes: `room` holds how much is claimed and how much there is. `places` is zeros at first, and holds one more
// than the place where the thread last stored each column.
import type { f64, i32 } from './types.js';
import { pick } from './vectors.js';

/** Long enough that little of it is left over by rows of up to `most` entries. */
export function blockFor(most: i32): i32 {
  return 1024 + 8 * most;
}

/** Where such a block begins, or −1 if there is no room. */
export function claim(room: Int32Array, most: i32): i32 {
  const start = Atomics.add(room, 0, blockFor(most));
  return start + blockFor(most) > room[1] ? -1 : start;
}

/** Adds to an entry of the row from `start` to below `length`, and gives the new length. */
// prettier-ignore
export function addEntry(
  indices: Int32Array, values: Float64Array, places: Int32Array, start: i32, length: i32, column: i32, value: f64,
): i32 {
  const place = places[column];
  if (place > start) {
    values[place - 1] += value;
    return length;
  }
  indices[length] = column;
  values[length] = value;
  places[column] = length + 1;
  return length + 1;
}

/** y = A·x, or y += A·x */
// prettier-ignore
export function applyRows(
  first: i32, end: i32,
  starts: Int32Array, ends: Int32Array, indices: Int32Array, values: Float64Array,
  x: Float64Array, y: Float64Array, adds: i32,
): void {
  for (let i = first; i < end; i++) {
    let sum: f64 = adds ? y[i] : 0;
    for (let k = starts[i], stop = ends[i]; k < stop; k++) sum += values[k] * x[indices[k]];
    y[i] = sum;
  }
}

/** R·A·P */
// prettier-ignore
export function multiplyRows(
  first: i32, end: i32,
  newStarts: Int32Array, newEnds: Int32Array, newIndices: Int32Array, newValues: Float64Array,
  room: Int32Array, places: Int32Array,
  leftStarts: Int32Array, leftEnds: Int32Array, leftIndices: Int32Array, leftValues: Float64Array,
  starts: Int32Array, ends: Int32Array, indices: Int32Array, values: Float64Array,
  rightStarts: Int32Array, rightEnds: Int32Array, rightIndices: Int32Array, rightValues: Float64Array,
): void {
  for (let i = first, length = 0, limit = 0; i < end; i++) {
    let start = length;
    for (let l = leftStarts[i], leftStop = leftEnds[i]; l < leftStop; l++) {
      const share = leftValues[l];
      for (let m = starts[leftIndices[l]], stop = ends[leftIndices[l]]; m < stop; m++) {
        const factor = share * values[m];
        const last = rightEnds[indices[m]];
        let k = rightStarts[indices[m]];
        if (length + last - k > limit) {
          // Nothing cheap bounds the length of a row, so one that outgrows its block moves to the next.
          const most = length - start + last - k;
          const moved = claim(room, most);
          if (moved < 0) return;
          limit = moved + blockFor(most);
          const count = length - start;
          length = moved;
          for (let e = start; e < start + count; e++)
            {length = addEntry(newIndices, newValues, places, moved, length, newIndices[e], newValues[e]);}
          start = moved;
        }
        for (; k < last; k++)
          {length = addEntry(newIndices, newValues, places, start, length, rightIndices[k], factor * rightValues[k]);}
      }
    }
    newStarts[i] = start;
    newEnds[i] = length;
  }
}

// prettier-ignore
export function addRows(
  first: i32, end: i32,
  newStarts: Int32Array, newEnds: Int32Array, newIndices: Int32Array, newValues: Float64Array,
  room: Int32Array, places: Int32Array,
  starts: Int32Array, ends: Int32Array, indices: Int32Array, values: Float64Array,
  rightStarts: Int32Array, rightEnds: Int32Array, rightIndices: Int32Array, rightValues: Float64Array,
): void {
  for (let i = first, length = 0, limit = 0; i < end; i++) {
    const most = ends[i] - starts[i] + rightEnds[i] - rightStarts[i];
    if (length + most > limit) {
      length = claim(room, most);
      if (length < 0) return;
      limit = length + blockFor(most);
    }
    const start = length;
    for (let k = starts[i], stop = ends[i]; k < stop; k++)
      {length = addEntry(newIndices, newValues, places, start, length, indices[k], values[k]);}
    for (let k = rightStarts[i], stop = rightEnds[i]; k < stop; k++)
      {length = addEntry(newIndices, newValues, places, start, length, rightIndices[k], rightValues[k]);}
    newStarts[i] = start;
    newEnds[i] = length;
  }
}

/** The half (see sweeps.ts) of a symmetric matrix, with its row `rowAt[i]` in place i. */
// prettier-ignore
export function halveRows(
  first: i32, end: i32,
  newStarts: Int32Array, newEnds: Int32Array, newIndices: Int32Array, newValues: Float64Array,
  room: Int32Array, _places: Int32Array,
  starts: Int32Array, ends: Int32Array, indices: Int32Array, values: Float64Array,
  rowAt: Int32Array, placeOf: Int32Array,
): void {
  for (let i = first, length = 0, limit = 0; i < end; i++) {
    const row = rowAt[i];
    const most = ends[row] - starts[row] + 1;
    if (length + most > limit) {
      length = claim(room, most);
      if (length < 0) return;
      limit = length + blockFor(most);
    }
    newStarts[i] = length;
    let diagonal: f64 = 0;
    for (let k = starts[row], stop = ends[row]; k < stop; k++) {
      const column = placeOf[indices[k]];
      if (column === i) diagonal = values[k];
      newIndices[length] = column;
      newValues[length] = values[k];
      length += column < i ? 1 : 0;
    }
    newIndices[length] = i;
    newValues[length] = diagonal / 2;
    newEnds[i] = ++length;
  }
}

/** Counts each column two places on, so that filling moves its start to its own place. */
export function countColumns(
  first: i32,
  end: i32,
  starts: Int32Array,
  ends: Int32Array,
  indices: Int32Array,
  cursor: Int32Array,
): void {
  for (let i = first; i < end; i++) for (let k = starts[i], stop = ends[i]; k < stop; k++) cursor[indices[k] + 2] += 1;
}

/** Into compressed rows, once those counts have been accumulated. `cursor` ends as their starts. */
// prettier-ignore
export function transposeRows(
  first: i32, end: i32,
  starts: Int32Array, ends: Int32Array, indices: Int32Array, values: Float64Array,
  cursor: Int32Array, newIndices: Int32Array, newValues: Float64Array,
): void {
  for (let i = first; i < end; i++) {
    for (let k = starts[i], stop = ends[i]; k < stop; k++) {
      const place = cursor[indices[k] + 1];
      cursor[indices[k] + 1] = place + 1;
      newIndices[place] = i;
      newValues[place] = values[k];
    }
  }
}

// prettier-ignore
export function renumberColumns(
  first: i32, end: i32, starts: Int32Array, ends: Int32Array, indices: Int32Array, placeOf: Int32Array,
): void {
  for (let i = first; i < end; i++) pick(starts[i], ends[i], placeOf, indices, indices);
}
