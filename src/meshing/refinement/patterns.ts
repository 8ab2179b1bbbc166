// Patterns say how to cut one cell into children. They name points of the parent by numbers, called landmarks: its
// corners are 0 to 3, the midpoint of side s is 4 + s, and its centre is 8.
//
//     2                 3 -- 6 -- 2
//     | \               |         |
//     6   5             7    8    5
//     | 8   \           |         |
//     0 - 4 - 1         0 -- 4 -- 1

import { packPoints } from '../../core/mesh/point.js';
import { CENTRE, CORNERS, pointOnSide, type CellKind } from '../../core/mesh/reference-cell.js';

/** For each child, the landmarks at its corners, anticlockwise. */
export type Pattern = readonly (readonly number[])[];

/** The landmark on side 0. Those below it are corners. */
export const FIRST_MIDPOINT = 4;
export const CENTRE_LANDMARK = 8;

export const midpointOfSide = (side: number): number => FIRST_MIDPOINT + side;

/**
 * ξ and η of the nine landmarks in the reference cell. `shareOf` moves the midpoint of a side to another share of the
 * way along it. A triangle repeats its first corner and midpoint in the places of the fourth.
 */
export function landmarkPoints(kind: CellKind, shareOf: (side: number) => number = () => 1 / 2): Float64Array {
  const sides = kind === 'quad' ? [0, 1, 2, 3] : [0, 1, 2, 0];
  return packPoints([
    ...sides.map((side) => CORNERS[kind][side]),
    ...sides.map((side) => pointOnSide(kind, side, shareOf(side))),
    CENTRE[kind],
  ]);
}

// prettier-ignore
export const PATTERNS = {
  wholeTriangle: [[0, 1, 2]],
  wholeQuad: [[0, 1, 2, 3]],
  // The middle child starts opposite corner 0, so all four keep the parent's largest angle first.
  triangleIntoFour: [[0, 4, 6], [4, 1, 5], [6, 5, 2], [5, 6, 4]],
  triangleIntoThree: [[8, 0, 1], [8, 1, 2], [8, 2, 0]],
  triangleIntoQuads: [[0, 4, 8, 6], [4, 1, 5, 8], [6, 8, 5, 2]],
  quadIntoFour: [[0, 4, 8, 7], [4, 1, 5, 8], [7, 8, 6, 3], [8, 5, 2, 6]],
  quadAlongDiagonal13: [[0, 1, 3], [2, 3, 1]],
  quadAlongDiagonal02: [[1, 2, 0], [3, 0, 2]],
} satisfies Record<string, Pattern>;
