// The axis of an axisymmetric problem. The mesh is then half a section through a body of revolution, with x as the
// radius, and its edges on x = 0 are inside the body.

import { memoizePerObject } from '../../base/cache.js';
import { InputError } from '../../base/errors.js';
import { pointText } from '../../base/text.js';
import { edgesOf, endsOfEdge } from '../../core/mesh/edges.js';
import { vertexPoint, type Mesh } from '../../core/mesh/mesh.js';
import { sizeOfBox } from '../../meshing/queries/bounds.js';
import { outerBounds } from '../../meshing/queries/sizes.js';
import { isCurvedEdge, pointsAlongEdge } from './edge-points.js';

/** A point within this fraction of the mesh's size from x = 0 is on the axis but for round-off. */
const AXIS_TOLERANCE = 1e-10;

/** Tells a user why nothing may lie at x < 0. */
export const NEGATIVE_RADIUS =
  'x is the radius in an axisymmetric case, so it cannot be negative; give only the half at x ≥ 0';

export function isOnAxis(mesh: Mesh, x: number): boolean {
  return Math.abs(x) <= AXIS_TOLERANCE * sizeOfBox(outerBounds(mesh));
}

export function isAxisEdge(mesh: Mesh, edge: number): boolean {
  // A curved edge may have both ends on the axis and still bulge away from it.
  if (isCurvedEdge(mesh, edge)) return pointsAlongEdge(mesh, edge, [0, 1 / 2, 1]).every(({ x }) => isOnAxis(mesh, x));
  return endsOfEdge(mesh, edge).every(([x]) => isOnAxis(mesh, x));
}

/** The same mesh, marked as the section of a body of revolution. A mesh that reaches x < 0 is refused. */
export const revolvedMeshOf = memoizePerObject((mesh: Mesh): Mesh => {
  if (mesh.isRevolved) return mesh;
  const edges = edgesOf(mesh);
  const boundaryPoints = edges.onBoundary().map((edge) => vertexPoint(mesh, edges.from(edge)));
  const [x, y] = boundaryPoints.sort(([xA], [xB]) => xA - xB)[0];
  if (x < 0 && !isOnAxis(mesh, x)) {
    throw new InputError(`the mesh reaches ${pointText(x, y)}, but ${NEGATIVE_RADIUS}.`);
  }
  // The fast paths for a regular grid share one element matrix among its cells, which the weight 2πx rules out.
  return { ...mesh, grid: undefined, isRevolved: true };
});
