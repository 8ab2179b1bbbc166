import { perObject } from '../../base/cache.js';
import { InputError } from '../../base/errors.js';
import { pointText } from '../../base/text.js';
import { edgesOf, endsOfEdge } from '../../core/mesh/edges.js';
import { vertexPoint, type Mesh } from '../../core/mesh/mesh.js';
import { sizeOfBox } from '../../meshing/queries/bounds.js';
import { outerBounds } from '../../meshing/queries/sizes.js';
import { isCurvedEdge, stationsAlong } from './normals.js';

/** Of the mesh's extent: a vertex this near to x = 0 is on the axis but for round-off. */
const ON_THE_AXIS = 1e-10;

export const NEGATIVE_RADIUS =
  'x is the radius in an axisymmetric case, so it cannot be negative; give only the half at x ≥ 0';

export const isOnAxis = (mesh: Mesh, x: number): boolean => Math.abs(x) <= ON_THE_AXIS * sizeOfBox(outerBounds(mesh));

export const isAxisEdge = (mesh: Mesh, edge: number): boolean =>
  !isCurvedEdge(mesh, edge)
    ? endsOfEdge(mesh, edge).every(([x]) => isOnAxis(mesh, x))
    : stationsAlong(mesh, edge, [0, 1 / 2, 1]).every(({ x }) => isOnAxis(mesh, x));

/** The same cells as the section of a body of revolution. No two have one matrix, so a grid's tag is dropped. */
export const revolved = perObject((mesh: Mesh): Mesh => {
  if (mesh.isRevolved) return mesh;
  const edges = edgesOf(mesh);
  const [leftmost] = edges
    .onBoundary()
    .map((edge) => vertexPoint(mesh, edges.from(edge)))
    .sort(([a], [b]) => a - b);
  if (leftmost[0] < 0 && !isOnAxis(mesh, leftmost[0])) {
    throw new InputError(`the mesh reaches ${pointText(...leftmost)}, but ${NEGATIVE_RADIUS}.`);
  }
  return { ...mesh, grid: undefined, isRevolved: true };
});
