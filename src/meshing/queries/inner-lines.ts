import { edgesOf, edgesOfSet } from '../../core/mesh/edges.js';
import { cellCount, cellOfFacet, type Mesh } from '../../core/mesh/mesh.js';

/** The edges inside a mesh that mean something: those in a named set of edges, and those between different regions. */
export function innerLines(mesh: Mesh): number[] {
  const { firstFacet, secondFacet, count } = edgesOf(mesh);
  // An edge has a facet for each cell beside it, and the second is −1 on the boundary.
  const isInner = (edge: number): boolean => secondFacet[edge] >= 0;
  const edges = new Set(mesh.facetSets.flatMap((set) => edgesOfSet(mesh, set)).filter(isInner));
  if (mesh.regions.every(({ members }) => members.length === cellCount(mesh))) return [...edges];

  // Regions may overlap, so a cell is labelled with Σ cos k over the regions k that it is in. The cosines of whole
  // numbers are linearly independent over the rationals, so different sets of regions have different sums, unless
  // round-off happens to make them equal.
  const labels = new Float64Array(cellCount(mesh));
  mesh.regions.forEach(({ members }, k) => {
    for (const cell of members) labels[cell] += Math.cos(k);
  });
  for (let edge = 0; edge < count; edge++) {
    if (!isInner(edge)) continue;
    if (labels[cellOfFacet(firstFacet[edge])] !== labels[cellOfFacet(secondFacet[edge])]) edges.add(edge);
  }
  return [...edges];
}
