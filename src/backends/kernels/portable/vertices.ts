// The steps of solver/coarse-space.ts, for cells of one element. Each of its `count` skeleton dofs lies between two `ends`,
// which are corners of the cell, or −1 if it is no value. `states` is 0 for an unknown, 1 for a dof that depends on
// others, and 2 for a fixed one.
import type { i32 } from './types.js';

/** Sets `columnOf` to −1 for each vertex on which a fixed value depends. */
// prettier-ignore
export function markFixedVertices(
  first: i32, end: i32, cellStart: Int32Array, cellDofs: Int32Array, corners: Int32Array, states: Uint8Array,
  count: i32, ends: Int32Array, columnOf: Int32Array,
): void {
  for (let cell = first; cell < end; cell++) {
    for (let i = 0, own = cellStart[cell]; i < count; i++) {
      if (states[cellDofs[own + i]] !== 2 || ends[2 * i] < 0) continue;
      columnOf[corners[4 * cell + ends[2 * i]]] = -1;
      columnOf[corners[4 * cell + ends[2 * i + 1]]] = -1;
    }
  }
}

/**
 * Adds compressed rows for the unknowns, which were numbered in this same order of cells and functions. `columnOf` gets one
 * more than a vertex's column when that is first reached. `reached` holds the numbers of dofs, rows and columns so far.
 */
// prettier-ignore
export function interpolateVertices(
  first: i32, end: i32, cellStart: Int32Array, cellDofs: Int32Array, corners: Int32Array, states: Uint8Array,
  count: i32, ends: Int32Array, shares: Float64Array, columnOf: Int32Array, reached: Int32Array,
  start: Int32Array, indices: Int32Array, values: Float64Array,
): void {
  let dof = reached[0];
  let row = reached[1];
  let columns = reached[2];
  for (let cell = first, length = start[row]; cell < end; cell++) {
    for (let i = 0, own = cellStart[cell]; i < count; i++) {
      if (cellDofs[own + i] !== dof || states[dof++] !== 0) continue;
      for (let k = 2 * i; k < 2 * i + 2; k++) {
        if (shares[k] === 0) continue;
        const vertex = corners[4 * cell + ends[k]];
        if (columnOf[vertex] === 0) columnOf[vertex] = ++columns;
        if (columnOf[vertex] < 0) continue;
        indices[length] = columnOf[vertex] - 1;
        values[length++] = shares[k];
      }
      start[++row] = length;
    }
  }
  reached[0] = dof;
  reached[1] = row;
  reached[2] = columns;
}
