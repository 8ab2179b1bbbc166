// The first coarse level of multigrid for any element is the space of functions that are linear along each edge, with
// one unknown at each vertex (p-coarsening). This file makes the prolongation from that space.

import { memoize } from '../../base/cache.js';
import { linearDependenceOf } from '../../bases/building/bubbles.js';
import { isValueOrMean } from '../../bases/dofs.js';
import type { Element } from '../../bases/element.js';
import type { Constraints } from '../../core/constraints.js';
import { vertexCount } from '../../core/mesh/mesh.js';
import { CORNERS } from '../../core/mesh/reference-cell.js';
import { VertexClasses } from '../../meshing/queries/joined-vertices.js';
import type { RowMatrix } from '../algebra/rows.js';
import type { ConstrainedSystem } from '../assembly/cell-system.js';

/**
 * The states of a dof, as kernels/portable/vertex-prolongation.ts reads them: an unknown, a combination of other dofs
 * (as on a periodic side), or a prescribed value.
 */
const FREE = 0;
const TIED = 1;
const FIXED = 2;

/**
 * The prolongation from values at the vertices to the unknowns. A dof that is a value or a mean, at the fraction t
 * along an edge, gets (1 − t) of the value at the edge's start and t of that at its end. Other dofs get nothing. A
 * vertex from which a fixed dof would be interpolated has no column.
 *
 * Some elements have a redundant mix of functions, whose sum over a cell is 0; see `linearDependenceOf`. Smooth
 * multiples of that mix have as little energy as smooth functions have, so they need a coarse space too. With
 * `ofRedundancy`, each row is multiplied by its dof's coefficient in the mix.
 */
export function vertexProlongation(
  { system: { space, workspace }, constraints, tied }: ConstrainedSystem,
  ofRedundancy = false,
): RowMatrix {
  const { mesh, blocks } = space;
  // Vertices that are tied share a column, so that constants stay in the coarse space.
  const joined = tied.vertices.length > 0 ? new VertexClasses(mesh, tied.vertices) : undefined;
  // A negative entry is the unused fourth corner of a triangle.
  const corners = joined ? mesh.corners.map((vertex) => (vertex < 0 ? vertex : joined.rootOf(vertex))) : mesh.corners;

  const rows = constraints.unknowns;
  // The matrix is built in compressed rows, each of which has at most two entries.
  const start = workspace.integers(rows + 1);
  const indices = workspace.reserve<Int32Array>(Int32Array, 2 * rows);
  const values = workspace.reserve<Float64Array>(Float64Array, 2 * rows);
  const columns = workspace.scoped(() => {
    const cells = [
      workspace.copy(space.cellStart),
      workspace.copy(space.cellDofs),
      workspace.copy(corners),
      workspace.copy(dofStates(constraints)),
    ] as const;
    // The kernels note here which column each vertex has, if any.
    const columnOf = workspace.integers(vertexCount(mesh));
    // The kernel keeps here how many dofs, rows and columns it has reached, from one block to the next.
    const counters = workspace.integers(3);
    const interpolationOf = memoize((element: Element) => {
      const { ends, weights } = edgeInterpolation(element, ofRedundancy);
      return { count: element.skeleton.length, ends: workspace.copy(ends), weights: workspace.copy(weights) };
    });
    for (const { first, end, element } of blocks) {
      const { count, ends } = interpolationOf(element);
      workspace.run('markFixedVertices', [first, end], ...cells, count, ends, columnOf);
    }
    for (const { first, end, element } of blocks) {
      const { count, ends, weights } = interpolationOf(element);
      const matrix = [start, indices, values] as const;
      workspace.run('interpolateVertices', [first, end], ...cells, count, ends, weights, columnOf, counters, ...matrix);
    }
    const [, rowCount, columnCount] = counters;
    // The dofs of an enrichment come last, and get nothing from the vertices.
    start.fill(start[rowCount], rowCount);
    return columnCount;
  });
  const arrays = [
    start.subarray(0, rows),
    start.subarray(1),
    workspace.shrink(indices, start[rows]),
    workspace.shrink(values, start[rows]),
  ] as const;
  return { rows, columns, arrays };
}

/** For each dof, whether it is free, tied to other dofs, or fixed at a value. */
function dofStates({ size, constrained, rows }: Constraints): Uint8Array {
  const states = new Uint8Array(size).fill(FREE);
  constrained.forEach((dof, k) => {
    states[dof] = rows.rowStart[k] === rows.rowStart[k + 1] ? FIXED : TIED;
  });
  return states;
}

/**
 * For each dof on the skeleton (the vertices and edges) of an element: the two corners that it is interpolated from, or
 * −1 for none, and their weights.
 */
function edgeInterpolation(element: Element, ofRedundancy: boolean): { ends: Int32Array; weights: Float64Array } {
  const { skeleton, cell } = element;
  const ends = new Int32Array(2 * skeleton.length).fill(-1);
  const weights = new Float64Array(2 * skeleton.length);
  skeleton.forEach((dof, i) => {
    if (!isValueOrMean(dof)) return;
    const factor = ofRedundancy ? (linearDependenceOf(element)?.[i] ?? 0) : 1;
    // Side s starts at corner s, and a dof at a vertex has t = 0.
    ends[2 * i] = dof.side;
    ends[2 * i + 1] = dof.t > 0 ? (dof.side + 1) % CORNERS[cell].length : dof.side;
    weights[2 * i] = factor * (1 - dof.t);
    weights[2 * i + 1] = factor * dof.t;
  });
  return { ends, weights };
}

/** Whether the shared dofs of an element are just the values at its vertices, so that it is its own coarse space. */
export function isLinearOnEdges({ skeleton, furtherSharedDofs }: Element): boolean {
  return (
    !furtherSharedDofs && skeleton.every(({ entity, derivative }) => entity === 'vertex' && derivative === 'value')
  );
}
