import { packPoints } from '../../core/mesh/point.js';
import { CENTRE, CORNERS, facetPoint, type CellKind } from '../../core/mesh/reference-cell.js';

/**
 * How to cut one cell: the corners of each child, anticlockwise, among the parent's corners (0 to 3),
 * the midpoints of its sides (4 to 7) and its centre (8).
 */
export type Pattern = readonly (readonly number[])[];

export const MIDPOINT = 4;
export const MIDDLE = 8;

/** The points that a pattern names, in the reference cell. */
export function landmarks(kind: CellKind, shareOf: (side: number) => number = () => 1 / 2): Float64Array {
  const facets = [0, 1, 2, 3].map((facet) => facet % CORNERS[kind].length);
  return packPoints([
    ...facets.map((s) => CORNERS[kind][s]),
    ...facets.map((s) => facetPoint(kind, s, shareOf(s))),
    CENTRE[kind],
  ]);
}

// prettier-ignore
export const PATTERNS = {
  triangle: [[0, 1, 2]],
  // The middle child starts opposite corner 0, so all four keep the parent's largest angle first.
  fourTriangles: [[0, 4, 6], [4, 1, 5], [6, 5, 2], [5, 6, 4]],
  fourQuads: [[0, 4, 8, 7], [4, 1, 5, 8], [7, 8, 6, 3], [8, 5, 2, 6]],
  threeQuads: [[0, 4, 8, 6], [4, 1, 5, 8], [6, 8, 5, 2]],
  along13: [[0, 1, 3], [2, 3, 1]],
  along02: [[1, 2, 0], [3, 0, 2]],
} satisfies Record<string, Pattern>;
