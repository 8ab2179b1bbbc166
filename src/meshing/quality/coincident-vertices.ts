import { edgesOf } from '../../core/mesh/edges.js';
import { vertexPoint, type Mesh } from '../../core/mesh/mesh.js';
import { sizeOfBox } from '../queries/bounds.js';
import { outerBounds } from '../queries/sizes.js';

/** Vertices within about this share of the mesh's extent are one point but for round-off. */
const COINCIDENCE_TOLERANCE = 1e-10;

/**
 * The boundary vertices that lie at the same point as another. They occur on the two faces of a slit, and where parts
 * of a mesh were not joined. They are found by hashing the vertices on a fine grid, which misses the rare pair that
 * straddles a line between bins.
 */
export function coincidentVertices(mesh: Mesh): Set<number> {
  const edges = edgesOf(mesh);
  const bounds = outerBounds(mesh);
  // An irrational spacing keeps round coordinates off the lines between bins.
  const spacing = Math.PI * COINCIDENCE_TOLERANCE * sizeOfBox(bounds);
  const firstInBin = new Map<string, number>();
  const coincident = new Set<number>();
  for (const vertex of new Set(edges.onBoundary().map((edge) => edges.from(edge)))) {
    const [x, y] = vertexPoint(mesh, vertex);
    const bin = `${Math.round((x - bounds.left) / spacing)} ${Math.round((y - bounds.bottom) / spacing)}`;
    const earlierVertex = firstInBin.get(bin);
    if (earlierVertex === undefined) firstInBin.set(bin, vertex);
    else coincident.add(vertex).add(earlierVertex);
  }
  return coincident;
}
