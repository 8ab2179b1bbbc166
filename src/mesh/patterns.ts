import { CENTRE, CORNERS, facetPoint, packPoints, type CellKind } from './cell.js';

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
