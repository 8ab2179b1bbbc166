// Local refinement of triangles by newest-vertex bisection (Sewell 1972; Mitchell 1989). Corner 0 of a triangle counts
// as its newest vertex, and the opposite side, side 1, is its refinement edge. A triangle is always halved across that
// side first, and each child starts at the new vertex. So only a few shapes ever arise, and right isosceles triangles
// stay so.

import { edgesOf } from '../../core/mesh/edges.js';
import { cellOfFacet, facetOf, type Mesh } from '../../core/mesh/mesh.js';
import { PATTERNS, type Pattern } from './patterns.js';
import { subdivide } from './subdivide.js';

const REFINEMENT_SIDE = 1;

/**
 * The children of a triangle, by the sides that are halved. Corners are 0 to 2, and 4 + s is the midpoint of side s.
 */
// prettier-ignore
const BISECTIONS = {
  side1: [[5, 0, 1], [5, 2, 0]],
  sides1And0: [[4, 5, 0], [4, 1, 5], [5, 2, 0]],
  sides1And2: [[5, 0, 1], [6, 5, 2], [6, 0, 5]],
  allSides: [[4, 5, 0], [4, 1, 5], [6, 5, 2], [6, 0, 5]],
} satisfies Record<string, Pattern>;

/**
 * Halves the `marked` cells of a mesh of triangles, cuts the `quartered` ones into four, and cuts as many others as it
 * takes to leave no hanging node.
 */
export function bisect(mesh: Mesh, marked: readonly number[], quartered: readonly number[] = []): Mesh {
  const edges = edgesOf(mesh);
  const { ofFacet } = edges;
  const isHalved = new Uint8Array(edges.count);
  // A facet is one side of one cell. Quartering halves all three, and the closure below adds side 1.
  const facetsToHalve = [
    ...marked.map((cell) => facetOf(cell, REFINEMENT_SIDE)),
    ...quartered.flatMap((cell) => [facetOf(cell, 0), facetOf(cell, 2)]),
  ];
  // The closure: a cell with any side halved must have its refinement edge halved too.
  while (facetsToHalve.length > 0) {
    const edge = ofFacet[facetsToHalve.pop() as number];
    if (isHalved[edge]) continue;
    isHalved[edge] = 1;
    for (const facet of edges.facets(edge)) facetsToHalve.push(facetOf(cellOfFacet(facet), REFINEMENT_SIDE));
  }

  const halves = (cell: number, side: number): boolean => isHalved[ofFacet[facetOf(cell, side)]] === 1;
  return subdivide(mesh, (cell) => {
    if (!halves(cell, REFINEMENT_SIDE)) return PATTERNS.wholeTriangle;
    if (halves(cell, 0)) return halves(cell, 2) ? BISECTIONS.allSides : BISECTIONS.sides1And0;
    return halves(cell, 2) ? BISECTIONS.sides1And2 : BISECTIONS.side1;
  });
}
