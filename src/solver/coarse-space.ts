import type { Discrete } from '../assembly/discretise.js';
import { redundancyOf } from '../element/bubbles.js';
import { takesLevel } from '../element/dofs.js';
import type { Element } from '../element/element.js';
import type { Rows } from '../linalg/rows.js';
import { endOfFacet, vertexCount } from '../mesh/mesh.js';
import { Joined } from '../problem/ties.js';
import { constrainedFlags } from '../space/constraints.js';
import { elementsOf } from '../space/space.js';

/**
 * The first step of multigrid for any element: from values at the vertices, linearly along each edge, to the unknowns
 * that are values. Undefined where the element has values at the vertices alone. With `ofRedundancy` each row
 * is multiplied by that mix, whose smooth multiples have as little energy as smooth functions have.
 */
export function vertexProlongation(
  { system: { space, workspace }, constraints, setting: { ties } }: Discrete,
  ofRedundancy = false,
): Rows | undefined {
  const { mesh, blocks, cellDofs, cellStart } = space;
  if (elementsOf(space).every(isLinearOnEdges)) return undefined;
  const isConstrained = constrainedFlags(constraints);
  const isFixed = isConstrained.slice();
  constraints.constrained.forEach(
    (dof, k) => (isFixed[dof] = Number(constraints.rows.start[k] === constraints.rows.start[k + 1])),
  );
  // Vertices that are tied share a column, so that constants stay in the coarse space.
  const joined = ties.vertices.length > 0 ? new Joined(mesh, ties.vertices) : undefined;
  const tied = joined
    ? { ...mesh, corners: mesh.corners.map((vertex) => (vertex < 0 ? vertex : joined.rootOf(vertex))) }
    : mesh;
  // One more than each vertex's column, which it gets when first reached; −1 if a fixed value depends on it.
  const columnOf = new Int32Array(vertexCount(mesh));
  let [columns, nextDof] = [0, 0];
  for (const { first, end, element } of blocks) {
    for (let cell = first; cell < end; cell++) {
      for (let i = 0; i < element.skeleton.length; i++) {
        if (!isFixed[cellDofs[cellStart[cell] + i]] || !takesLevel(element.skeleton[i])) continue;
        const { facet, t } = element.skeleton[i];
        columnOf[tied.corners[4 * cell + facet]] = -1;
        if (t > 0) columnOf[endOfFacet(tied, 4 * cell + facet)] = -1;
      }
    }
  }
  for (let k = 0; k < tied.corners.length; k++) {
    if (tied.corners[k] >= 0 && columnOf[tied.corners[k]] === 0) columnOf[tied.corners[k]] = ++columns;
  }
  if (columns === 0) return undefined;

  const { unknowns: rows } = constraints;
  const start = workspace.integers(rows + 1);
  const [indices, values] = [workspace.integers(2 * rows), workspace.floats(2 * rows)];
  let [row, length] = [0, 0];
  const add = (column: number, share: number): void => {
    if (column < 0 || share === 0) return;
    indices[length] = column;
    values[length++] = share;
  };
  // The dofs were numbered in this same order of cells and functions.
  for (const { first, end, element } of blocks) {
    for (let cell = first; cell < end; cell++) {
      for (let i = 0; i < element.skeleton.length; i++) {
        if (cellDofs[cellStart[cell] + i] !== nextDof || isConstrained[nextDof++]) continue;
        const { facet, t } = element.skeleton[i];
        const share = takesLevel(element.skeleton[i]) ? (ofRedundancy ? (redundancyOf(element)?.[i] ?? 0) : 1) : 0;
        const from = columnOf[tied.corners[4 * cell + facet]] - 1;
        const to = columnOf[endOfFacet(tied, 4 * cell + facet)] - 1;
        add(from, share * (1 - t));
        add(to, share * t);
        start[++row] = length;
      }
    }
  }
  return {
    rows,
    columns,
    arrays: [
      start.subarray(0, rows),
      start.subarray(1),
      workspace.shrink(indices, length),
      workspace.shrink(values, length),
    ],
  };
}

export function isLinearOnEdges({ skeleton }: Element): boolean {
  return skeleton.every(({ entity, derivative }) => entity === 'vertex' && derivative === 'value');
}
