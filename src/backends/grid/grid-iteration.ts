// The entry to the matrix-free solver for structured grids. Where most cells have the same element matrix, the system
// is restated as a `Lattice`, which stores each distinct matrix of a square once. levels.ts turns that into stencils
// and a geometric multigrid cycle for conjugate gradients.
//
// A square is one rectangle of the grid: a quadrilateral or two triangles, which the grid calls its `pieces`. The
// grid's `widths` are the numbers of squares in its rows. The skeleton dofs are those on vertices and edges. A lattice
// sorts them into fields, each of which has one unknown at every grid point; field 0 is the value at the vertex.

import { memoize } from '../../base/cache.js';
import type { Element } from '../../bases/element.js';
import { elementsOf } from '../../bases/space.js';
import { packedIndex } from '../../core/local-assembly.js';
import { cellCount, vertexPoint, type SquareGrid } from '../../core/mesh/mesh.js';
import { constantValue } from '../../formula/tree.js';
import type { Iteration } from '../algebra/conjugate-gradients.js';
import type { CellSystem, ConstrainedSystem } from '../assembly/cell-system.js';
import { dropConstrained, onlyFixesDofs } from '../assembly/constrained-vectors.js';
import { principalPart } from '../forms/cell-terms.js';
import { SQUARE_VERTICES } from './coarsening.js';
import { endOfRepeats, FIXED, FREE, Lattice, NO_SQUARE } from './lattice.js';
import { latticeIteration } from './levels.js';
import { squareLayoutOf, type SquareLayout } from './square-layout.js';

/**
 * If the distinct element matrices are more than this fraction of the number of cells, too few rows share a stencil for
 * stencils to pay.
 */
const MAX_MATRICES_PER_CELL = 1 / 4;
/**
 * Coarsening in both directions works up to this trace²/det of the tensor A, whose eigenvalues are then 2.1 to 1.
 */
const MAX_ANISOTROPY = 4.6;

/**
 * The matrix product and the preconditioner for a system on a grid. It is undefined, and the general solver is used,
 * unless the grid has one element and few distinct element matrices, the dofs inside cells have been condensed, every
 * constraint only fixes a dof, and WebAssembly is available.
 */
export function gridIteration({ system, constraints }: ConstrainedSystem): Iteration | undefined {
  const { space, matrices, workspace } = system;
  const { grid } = space.mesh;
  const [element, ...otherElements] = elementsOf(space);
  if (!grid || otherElements.length > 0) return undefined;
  if (system.size !== space.skeleton || !onlyFixesDofs(constraints) || !workspace.compiled) return undefined;
  if (matrices.count > MAX_MATRICES_PER_CELL * cellCount(space.mesh)) return undefined;
  const layout = squareLayoutOf(element, grid);
  if (!layout) return undefined;

  const lattice = new Lattice(grid.widths[0], grid.widths.length, layout.fieldCount, layout.unknowns);
  const indexOfDof = placeDofs(lattice, system, element, grid, layout);
  setSquareMatrices(lattice, system, grid, layout);
  for (const dof of constraints.constrained) lattice.state[indexOfDof[dof]] = FIXED;
  if (!layout.hasVertexValues) addDummyVertices(lattice, layout);

  const iteration = latticeIteration(workspace, lattice, layout.rules, isNearlyIsotropic(system, grid));
  if (!iteration) return undefined;
  // This compacts `indexOfDof` in place, to the dofs that are not constrained.
  return { ...iteration, placeOf: dropConstrained(constraints, indexOfDof) };
}

/** Returns the index of each dof in the lattice's vectors, and marks those unknowns as free. */
function placeDofs(
  lattice: Lattice,
  { space, workspace, size }: CellSystem,
  element: Element,
  { widths, pieces }: SquareGrid,
  { unknowns, unknownOfDof }: SquareLayout,
): Int32Array {
  const cellsInSquare = pieces.length;
  const indexOfUnknown = unknowns.map(({ di, dj, field }) => lattice.index(di, dj, field));
  // The kernel needs all its arrays in the workspace.
  const indexOfDof = workspace.integers(size);
  const inFirstSquare = workspace.copy(Int32Array.from(unknownOfDof, (unknown) => indexOfUnknown[unknown]));
  const states = workspace.flags(lattice.size);
  const rowDofs = workspace.integers(widths[0] * cellsInSquare * element.size);

  const sizes = [cellsInSquare, element.size, element.skeleton.length] as const;
  let firstCell = 0;
  for (const [j, width] of widths.entries()) {
    const endCell = firstCell + width * cellsInSquare;
    rowDofs.set(space.cellDofs.subarray(space.cellStart[firstCell], space.cellStart[endCell]));
    const rowShift = lattice.offsetTo(0, j, 0);
    workspace.run('placeSquares', [0, width], rowDofs, ...sizes, rowShift, indexOfDof, inFirstSquare, states, FREE);
    firstCell = endCell;
  }
  lattice.state.set(states);
  return indexOfDof;
}

/** Gives each square of the lattice its matrix. Squares share one if their cells share their element matrices. */
function setSquareMatrices(lattice: Lattice, { matrices }: CellSystem, grid: SquareGrid, layout: SquareLayout): void {
  const cellsInSquare = grid.pieces.length;
  // The key lists the offsets at which the matrices of the square's cells are stored.
  const matrixIndexOf = memoize((key: string) =>
    lattice.addMatrix(assembleSquare(matrices.store, key.split(',').map(Number), layout)),
  );
  let firstCell = 0;
  for (const [j, width] of grid.widths.entries()) {
    const offsets = matrices.offsetOf.subarray(firstCell, firstCell + width * cellsInSquare);
    let i = 0;
    while (i < width) {
      // The squares from i to below `end` have the same element matrices.
      const end = endOfRepeats(offsets, i, cellsInSquare);
      const key = offsets.subarray(i * cellsInSquare, (i + 1) * cellsInSquare).join(',');
      lattice.rowOfSquares(j).fill(matrixIndexOf(key), i, end);
      i = end;
    }
    firstCell += offsets.length;
  }
}

/**
 * The dense matrix of a square, summed from the matrices of its cells. Those are packed lower triangles that start at
 * these offsets in `store`.
 */
function assembleSquare(store: Float64Array, offsets: number[], layout: SquareLayout): Float64Array {
  const size = layout.unknowns.length;
  const dofsInCell = layout.unknownOfDof.length / offsets.length;
  const matrix = new Float64Array(size * size);
  for (const [cell, offset] of offsets.entries()) {
    const unknownOf = layout.unknownOfDof.slice(cell * dofsInCell, (cell + 1) * dofsInCell);
    for (let i = 0; i < dofsInCell; i++) {
      for (let j = 0; j < dofsInCell; j++) {
        matrix[unknownOf[i] * size + unknownOf[j]] += store[offset + packedIndex(i, j)];
      }
    }
  }
  return matrix;
}

/**
 * A coarse unknown is free or fixed as the vertex at its place is. So an element with no dofs there, such as
 * Crouzeix–Raviart's, gets dummy unknowns at them, which are coupled to nothing. Those at the ends of an edge with a
 * fixed dof are fixed too.
 */
function addDummyVertices(lattice: Lattice, { rules }: SquareLayout): void {
  const { state, locals } = lattice;
  // The dummies are the first unknowns of a square, and get 1 on the diagonal. The empty matrix of `NO_SQUARE` is
  // skipped.
  for (const matrix of lattice.matrices.slice(NO_SQUARE + 1)) {
    for (let k = 0; k < SQUARE_VERTICES.length; k++) matrix[k * locals.length + k] = 1;
  }

  const cornerOffsets = SQUARE_VERTICES.map(({ di, dj }) => lattice.offsetTo(di, dj, 0));
  for (let j = 0; j < lattice.ny; j++) {
    const squares = lattice.rowOfSquares(j);
    const rowStart = lattice.index(0, j, 0);
    for (let i = 0; i < squares.length && squares[i] !== NO_SQUARE; i++) {
      for (let corner = 0; corner < 4; corner++) state[rowStart + i + cornerOffsets[corner]] = FREE;
    }
  }

  for (let index = state.indexOf(FIXED); index >= 0; index = state.indexOf(FIXED, index + 1)) {
    const { field, di: i, dj: j } = lattice.pointAt(index);
    // The parents of a dof on an edge, from which multigrid interpolates it, are the ends of that edge.
    const edgeEnds = rules.find((rule) => rule.field === field)?.parents ?? [];
    for (const [di, dj] of edgeEnds) state[lattice.index(i + di, j + dj, 0)] = FIXED;
  }
}

/**
 * Whether the couplings are about equally strong in all directions. That takes a single subdomain, with a constant
 * coefficient A in ∇v·A∇u that is nearly isotropic once the rectangles of the grid are scaled to squares.
 */
function isNearlyIsotropic({ space: { mesh }, cellTerms }: CellSystem, { widths }: SquareGrid): boolean {
  const subdomains = [...cellTerms.subdomains.values()];
  if (subdomains.length !== 1) return false;
  const [xx, xy, yy] = principalPart(subdomains[0].bilinear).map(constantValue);
  if (xx === undefined || xy === undefined || yy === undefined) return false;

  // The vertices are numbered row by row.
  const [left, bottom] = vertexPoint(mesh, 0);
  const [right] = vertexPoint(mesh, 1);
  const [, top] = vertexPoint(mesh, widths[0] + 1);
  const aspect = (right - left) / (top - bottom);
  // On the unit square, A is a multiple of [a b; b c].
  const a = 1 / aspect;
  const b = xy / xx;
  const c = (yy / xx) * aspect;
  return (a + c) ** 2 <= MAX_ANISOTROPY * (a * c - b * b);
}
