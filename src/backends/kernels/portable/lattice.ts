// The kernel that maps the dofs of a structured mesh to the vectors of the matrix-free solver in ../../grid/. The
// lattice index of a dof is its position in those vectors. A square is one rectangle of the grid, which may be cut into
// several cells.

import type { i32 } from './types.js';

/**
 * Finds the lattice index of each skeleton dof (those on vertices and edges) in the squares first ≤ square < end of one
 * row of a grid. A step to the next square raises every lattice index by 1.
 *
 * @param dofs The dofs of the row, cell by cell. A square has `cellsInSquare` cells, each with `size` dofs, of which
 *   the first `skeletonSize` are on the skeleton.
 * @param rowShift How much larger the lattice indices are in this row of the grid than in its first row.
 * @param indexOfDof Receives the lattice index of each dof.
 * @param firstIndices The lattice index of each skeleton dof of each cell in the first square of the grid.
 * @param states Receives `state` at each lattice index that has a dof. The caller passes its code for a free unknown.
 */
// prettier-ignore
export function placeSquares(
  first: i32, end: i32, dofs: Int32Array, cellsInSquare: i32, size: i32, skeletonSize: i32, rowShift: i32,
  indexOfDof: Int32Array, firstIndices: Int32Array, states: Uint8Array, state: i32,
): void {
  for (let square = first; square < end; square++) {
    for (let cell = 0; cell < cellsInSquare; cell++) {
      const firstDof = (square * cellsInSquare + cell) * size;
      for (let i = 0; i < skeletonSize; i++) {
        const index = rowShift + square + firstIndices[cell * skeletonSize + i];
        indexOfDof[dofs[firstDof + i]] = index;
        states[index] = state;
      }
    }
  }
}
