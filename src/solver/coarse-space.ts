import type { Discrete } from '../assembly/discretise.js';
import { redundancyOf } from '../element/bubbles.js';
import { takesLevel } from '../element/dofs.js';
import type { Element } from '../element/element.js';
import { MatrixBuilder } from '../linalg/builder.js';
import type { SparseMatrix } from '../linalg/sparse.js';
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
  { system: { space }, constraints, setting: { ties } }: Discrete,
  ofRedundancy = false,
): SparseMatrix | undefined {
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

  const builder = new MatrixBuilder(constraints.unknowns, columns, 2 * constraints.unknowns);
  // The dofs were numbered in this same order of cells and functions.
  for (const { first, end, element } of blocks) {
    for (let cell = first; cell < end; cell++) {
      for (let i = 0; i < element.skeleton.length; i++) {
        if (cellDofs[cellStart[cell] + i] !== nextDof || isConstrained[nextDof++]) continue;
        const { facet, t } = element.skeleton[i];
        const share = takesLevel(element.skeleton[i]) ? (ofRedundancy ? (redundancyOf(element)?.[i] ?? 0) : 1) : 0;
        const from = columnOf[tied.corners[4 * cell + facet]] - 1;
        const to = columnOf[endOfFacet(tied, 4 * cell + facet)] - 1;
        if (from >= 0 && share) builder.add(from, share * (1 - t));
        if (to >= 0 && t > 0 && share) builder.add(to, share * t);
        builder.finishRow();
      }
    }
  }
  return builder.build();
}

export function isLinearOnEdges({ skeleton }: Element): boolean {
  return skeleton.every(({ entity, derivative }) => entity === 'vertex' && derivative === 'value');
}
