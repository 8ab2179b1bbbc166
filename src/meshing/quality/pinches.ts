// A pinch is a vertex at which cells touch with no edge between them, as two squares do that share only a corner.
// No heat or current can flow through a point, so the true solution may jump there, but a continuous basis ties the
// cells together.

import { groupBy } from '../../base/arrays.js';
import { floats } from '../../base/memory.js';
import { edgesOf, edgesOfSet } from '../../core/mesh/edges.js';
import { endOfFacet, facetBefore, vertexCount, vertexPoint, type Mesh } from '../../core/mesh/mesh.js';

/** The vertices from which more than one boundary edge leaves, each with those edges. */
export function pinchesOf(mesh: Mesh): [vertex: number, leavingEdges: number[]][] {
  const edges = edgesOf(mesh);
  const edgesByStart = groupBy(edges.onBoundary(), (edge) => edges.from(edge));
  return [...edgesByStart].filter(([, leavingEdges]) => leavingEdges.length > 1);
}

/** The same cells, with a separate vertex at each pinch for each sector of cells that edges join there. */
export function separatePinches(mesh: Mesh): Mesh {
  // Each sector begins at a boundary edge that leaves the pinch. The first keeps the old vertex.
  const sectorStarts = pinchesOf(mesh).flatMap(([, leavingEdges]) => leavingEdges.slice(1));
  if (sectorStarts.length === 0) return mesh;
  const { firstFacet, secondFacet, ofFacet } = edgesOf(mesh);
  // A facet is one side of one cell, and starts at the vertex `corners[facet]`. This gives the other facet of the same
  // edge, or −1 on the boundary.
  const facetAcross = (facet: number): number => {
    const edge = ofFacet[facet];
    return firstFacet[edge] === facet ? secondFacet[edge] : firstFacet[edge];
  };

  const points = floats(mesh.points.length + 2 * sectorStarts.length);
  const corners = mesh.corners.slice();
  points.set(mesh.points);
  sectorStarts.forEach((edge, k) => {
    const newVertex = vertexCount(mesh) + k;
    points.set(vertexPoint(mesh, mesh.corners[firstFacet[edge]]), 2 * newVertex);
    // The loop turns anticlockwise about the pinch, through the facets that start there, until it leaves the mesh.
    for (let facet = firstFacet[edge]; facet >= 0; facet = facetAcross(facetBefore(mesh, facet))) {
      corners[facet] = newVertex;
    }
  });

  const separated = { ...mesh, points, corners };
  const newEndsOf = (edge: number): number[] => [corners[firstFacet[edge]], endOfFacet(separated, firstFacet[edge])];
  const facetSets = mesh.facetSets.map((set) => ({
    ...set,
    members: Int32Array.from(edgesOfSet(mesh, set).flatMap(newEndsOf)),
  }));
  return { ...separated, facetSets };
}
