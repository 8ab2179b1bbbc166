// Finds the cell of worst shape in a mesh, for the description that the `mesh` command prints.

import { squaredDistance, twiceArea } from '../../backends/kernels/portable/corners.js';
import { times } from '../../base/arrays.js';
import { cellOfFacet, cornerCount, endOfFacet, facetBefore, facetOf, type Mesh } from '../../core/mesh/mesh.js';

/** A cell must be worse than an earlier one by this margin, so that round-off does not decide between equal shapes. */
const QUALITY_MARGIN = 1e-12;

/** The shape of the straight cell between the corners of a cell. */
interface CellShape {
  readonly cell: number;
  /** In degrees. */
  readonly smallestAngle: number;
  /** In degrees. */
  readonly largestAngle: number;
  /** The longest side over the shortest. */
  readonly aspect: number;
}

/**
 * The cell that has the corner with the smallest (a × b)/(|a|² + |b|²), where a and b are the sides that meet there.
 * That measure is 1/2 at the corner of a square, and falls to 0 as the sides become parallel or very unequal.
 */
export function worstCell(mesh: Mesh): CellShape {
  const { points, corners } = mesh;
  // A facet is a side of a cell, and stands here for the corner at which it starts. A triangle's fourth corner is −1.
  let worstFacet = 0;
  let minQuality = Infinity;
  for (let facet = 0; facet < corners.length; facet++) {
    const vertex = corners[facet];
    if (vertex < 0) continue;
    const next = endOfFacet(mesh, facet);
    const previous = corners[facetBefore(mesh, facet)];
    const sumOfSquares = squaredDistance(points, vertex, next) + squaredDistance(points, vertex, previous);
    const quality = twiceArea(points, vertex, next, previous) / sumOfSquares;
    if (quality < minQuality - QUALITY_MARGIN) {
      worstFacet = facet;
      minQuality = quality;
    }
  }

  const cell = cellOfFacet(worstFacet);
  const facets = times(cornerCount(mesh, cell), (side) => facetOf(cell, side));
  const angles = facets.map((facet) => degreesAtStartOf(mesh, facet));
  const squaredLengths = facets.map((facet) => squaredDistance(points, corners[facet], endOfFacet(mesh, facet)));
  return {
    cell,
    smallestAngle: Math.min(...angles),
    largestAngle: Math.max(...angles),
    aspect: Math.sqrt(Math.max(...squaredLengths) / Math.min(...squaredLengths)),
  };
}

/** The angle of a cell at the start of a facet, as atan2(|a × b|, a·b), with a·b from the law of cosines. */
function degreesAtStartOf(mesh: Mesh, facet: number): number {
  const { points, corners } = mesh;
  const vertex = corners[facet];
  const next = endOfFacet(mesh, facet);
  const previous = corners[facetBefore(mesh, facet)];
  const sumOfSquares = squaredDistance(points, vertex, next) + squaredDistance(points, previous, vertex);
  const dotProduct = (sumOfSquares - squaredDistance(points, next, previous)) / 2;
  return (180 / Math.PI) * Math.atan2(Math.abs(twiceArea(points, vertex, next, previous)), dotProduct);
}
