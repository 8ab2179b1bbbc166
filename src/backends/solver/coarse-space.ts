import { cached } from '../../base/cache.js';
import { redundancyOf } from '../../bases/building/bubbles.js';
import { takesLevel } from '../../bases/dofs.js';
import type { Element } from '../../bases/element.js';
import { vertexCount } from '../../core/mesh/mesh.js';
import { CORNERS } from '../../core/mesh/reference-cell.js';
import { Joined } from '../../meshing/queries/joined-vertices.js';
import type { Rows } from '../algebra/rows.js';
import type { ConstrainedSystem } from '../assembly/cell-system.js';
import { constrainedFlags } from '../assembly/constrained-vectors.js';

/**
 * The first step of multigrid for any element: from values at the vertices, linearly along each edge, to the unknowns
 * that are values. With `ofRedundancy` each row is multiplied by the element's redundant mix of functions,
 * whose smooth multiples have as little energy as smooth functions have.
 */
export function vertexProlongation(
  { system: { space, workspace }, constraints, tied }: ConstrainedSystem,
  ofRedundancy = false,
): Rows {
  const { mesh, blocks } = space;

  const states = constrainedFlags(constraints);
  constraints.constrained.forEach(
    (dof, k) => (states[dof] += Number(constraints.rows.start[k] === constraints.rows.start[k + 1])),
  );
  // Vertices that are tied share a column, so that constants stay in the coarse space.
  const joined = tied.vertices.length > 0 ? new Joined(mesh, tied.vertices) : undefined;
  const corners = joined ? mesh.corners.map((vertex) => (vertex < 0 ? vertex : joined.rootOf(vertex))) : mesh.corners;

  const rows = constraints.unknowns;
  const start = workspace.integers(rows + 1);
  const indices = workspace.reserve<Int32Array>(Int32Array, 2 * rows);
  const values = workspace.reserve<Float64Array>(Float64Array, 2 * rows);
  const columns = workspace.scoped(() => {
    const cells = [
      workspace.copy(space.cellStart),
      workspace.copy(space.cellDofs),
      workspace.copy(corners),
      workspace.copy(states),
    ] as const;
    const columnOf = workspace.integers(vertexCount(mesh));
    const reached = workspace.integers(3);
    const placesOf = cached((element: Element) => {
      const { skeleton, cell } = element;
      const shares = skeleton.flatMap((dof, i) => {
        const share = takesLevel(dof) ? (ofRedundancy ? (redundancyOf(element)?.[i] ?? 0) : 1) : 0;
        return [share * (1 - dof.t), share * dof.t];
      });
      const ends = skeleton.flatMap((dof) =>
        [dof.facet, dof.t > 0 ? (dof.facet + 1) % CORNERS[cell].length : dof.facet].map((corner) =>
          takesLevel(dof) ? corner : -1,
        ),
      );
      return [
        skeleton.length,
        workspace.copy(Int32Array.from(ends)),
        workspace.copy(Float64Array.from(shares)),
      ] as const;
    });
    for (const { first, end, element } of blocks) {
      const [count, ends] = placesOf(element);
      workspace.run('markFixedVertices', [first, end], ...cells, count, ends, columnOf);
    }
    for (const { first, end, element } of blocks) {
      workspace.run(
        'interpolateVertices',
        [first, end],
        ...cells,
        ...placesOf(element),
        columnOf,
        reached,
        start,
        indices,
        values,
      );
    }
    return reached[2];
  });
  const arrays = [
    start.subarray(0, rows),
    start.subarray(1),
    workspace.shrink(indices, start[rows]),
    workspace.shrink(values, start[rows]),
  ] as const;
  return { rows, columns, arrays };
}

export function isLinearOnEdges({ skeleton }: Element): boolean {
  return skeleton.every(({ entity, derivative }) => entity === 'vertex' && derivative === 'value');
}
