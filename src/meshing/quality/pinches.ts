import { groupBy } from '../../base/arrays.js';
import { floats } from '../../base/memory.js';
import { edgesOf, edgesOfSet } from '../../core/mesh/edges.js';
import { endOfFacet, facetBefore, vertexCount, vertexPoint, type Mesh } from '../../core/mesh/mesh.js';

/** The vertices at which cells touch with no edge between them, each with the boundary edges that leave it. */
export function pinchesOf(mesh: Mesh): [vertex: number, edges: number[]][] {
  const edges = edgesOf(mesh);
  return [...groupBy(edges.onBoundary(), (edge) => edges.from(edge))].filter(([, leaving]) => leaving.length > 1);
}

/** The same cells with a vertex for each fan at a pinch, since the true solution need not be continuous there. */
export function unpinched(mesh: Mesh): Mesh {
  const starts = pinchesOf(mesh).flatMap(([, leaving]) => leaving.slice(1));
  if (starts.length === 0) return mesh;
  const { firstFacet, secondFacet, ofFacet } = edgesOf(mesh);
  const parted = { ...mesh, points: floats(mesh.points.length + 2 * starts.length), corners: mesh.corners.slice() };
  parted.points.set(mesh.points);
  starts.forEach((start, k) => {
    const vertex = vertexCount(mesh) + k;
    parted.points.set(vertexPoint(mesh, mesh.corners[firstFacet[start]]), 2 * vertex);
    for (let facet = firstFacet[start]; facet >= 0;) {
      parted.corners[facet] = vertex;
      const before = facetBefore(mesh, facet);
      facet = firstFacet[ofFacet[before]] + secondFacet[ofFacet[before]] - before;
    }
  });
  const facetSets = mesh.facetSets.map((set) => ({
    ...set,
    members: Int32Array.from(
      edgesOfSet(mesh, set).flatMap((edge) => [parted.corners[firstFacet[edge]], endOfFacet(parted, firstFacet[edge])]),
    ),
  }));
  return { ...parted, facetSets };
}
