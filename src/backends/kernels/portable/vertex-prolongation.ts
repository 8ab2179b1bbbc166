// Kernels that build the first prolongation of multigrid for a high-order element. It interpolates values at the
// vertices linearly along each edge, and so has a row for each unknown and a column for each vertex that is not fixed
// by a Dirichlet condition.
//
// The cells first ≤ cell < end have one element. The dofs of cell c start at `cellDofs[cellStart[c]]`, and its vertices
// at `corners[4·c]`. The first `skeletonSize` dofs lie on vertices and edges. Local dof i lies between the local
// corners `edgeEnds[2i]` and `edgeEnds[2i + 1]`, which are −1 for a dof that is not interpolated, such as a derivative.

import type { i32 } from './types.js';

// The values in `dofStates`. A dof with the remaining value, 1, is constrained to a combination of other dofs.
const UNKNOWN_DOF = 0;
const FIXED_DOF = 2;

// The values in `columnOf`, which otherwise holds 1 + the column of a vertex.
const COLUMN_NOT_ASSIGNED = 0;
const NO_COLUMN = -1;

/** Denies a column to each vertex from which a fixed dof would be interpolated. */
// prettier-ignore
export function markFixedVertices(
  first: i32, end: i32, cellStart: Int32Array, cellDofs: Int32Array, corners: Int32Array, dofStates: Uint8Array,
  skeletonSize: i32, edgeEnds: Int32Array, columnOf: Int32Array,
): void {
  for (let cell = first; cell < end; cell++) {
    const firstDof = cellStart[cell];
    for (let i = 0; i < skeletonSize; i++) {
      if (dofStates[cellDofs[firstDof + i]] !== FIXED_DOF || edgeEnds[2 * i] < 0) continue;
      columnOf[corners[4 * cell + edgeEnds[2 * i]]] = NO_COLUMN;
      columnOf[corners[4 * cell + edgeEnds[2 * i + 1]]] = NO_COLUMN;
    }
  }
}

/**
 * Appends the rows of the cells' unknowns to the compressed rows `start`, `indices` and `values`, and gives each vertex
 * a column when it is first used. `weights` has the interpolation weight of each entry of `edgeEnds`.
 *
 * The dofs must be numbered in the order in which this loop first meets them, so a dof is new exactly if it has the
 * next number. `progress` carries the numbers of dofs, rows and columns so far from one range of cells to the next.
 */
// prettier-ignore
export function interpolateVertices(
  first: i32, end: i32, cellStart: Int32Array, cellDofs: Int32Array, corners: Int32Array, dofStates: Uint8Array,
  skeletonSize: i32, edgeEnds: Int32Array, weights: Float64Array, columnOf: Int32Array, progress: Int32Array,
  start: Int32Array, indices: Int32Array, values: Float64Array,
): void {
  let dofCount = progress[0];
  let rowCount = progress[1];
  let columnCount = progress[2];
  let entryCount = start[rowCount];
  for (let cell = first; cell < end; cell++) {
    const firstDof = cellStart[cell];
    for (let i = 0; i < skeletonSize; i++) {
      const dof = cellDofs[firstDof + i];
      if (dof !== dofCount) continue;
      dofCount++;
      if (dofStates[dof] !== UNKNOWN_DOF) continue;
      for (let k = 2 * i; k < 2 * i + 2; k++) {
        if (weights[k] === 0) continue;
        const vertex = corners[4 * cell + edgeEnds[k]];
        if (columnOf[vertex] === NO_COLUMN) continue;
        if (columnOf[vertex] === COLUMN_NOT_ASSIGNED) {
          columnCount++;
          columnOf[vertex] = columnCount;
        }
        indices[entryCount] = columnOf[vertex] - 1;
        values[entryCount] = weights[k];
        entryCount++;
      }
      rowCount++;
      start[rowCount] = entryCount;
    }
  }
  progress[0] = dofCount;
  progress[1] = rowCount;
  progress[2] = columnCount;
}
