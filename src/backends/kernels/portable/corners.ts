// The geometry of straight-sided cells, and kernels that orient and check the cells first ≤ cell < end of a mesh.
// `points` has x and y for each vertex. `corners` has four vertices for each cell, the last being −1 in a triangle.

import type { f64, i32 } from './types.js';

/** Squared side lengths within this relative margin count as equal, so that round-off does not choose between them. */
const EQUAL_SIDE_MARGIN: f64 = 1e-9;
/** A cell has no area if twice its area is at most this fraction of its longest side squared. */
const ZERO_AREA_RATIO: f64 = 1e-13;
/**
 * A cell is tangled if its Jacobian determinant is negative by more than this fraction of its maximum. The margin lets
 * a straight angle through, which does no harm because quadrature points keep away from the corners.
 */
const TANGLED_JACOBIAN_RATIO: f64 = 1e-3;
/** A cell is nearly flat if its Jacobian determinant falls below this fraction of its maximum. */
const NEARLY_FLAT_JACOBIAN_RATIO: f64 = 5e-3;

/** What is wrong with the shape of a cell. */
export enum Flaw {
  None,
  /** The map from the reference cell is nearly singular somewhere, as at an angle close to 180°. */
  NearlyFlat,
  /** The map folds over, as in a quadrilateral that is not convex. */
  Tangled,
  /** The area is zero. */
  NoArea,
  /** A side of a quadrilateral has zero length. */
  NoSide,
}

/** The squared distance between the vertices a and b. */
export function squaredDistance(points: Float64Array, a: i32, b: i32): f64 {
  const dx = points[2 * a] - points[2 * b];
  const dy = points[2 * a + 1] - points[2 * b + 1];
  return dx * dx + dy * dy;
}

/** Twice the signed area of the triangle of the vertices a, b and c, which is negative if they run clockwise. */
export function twiceArea(points: Float64Array, a: i32, b: i32, c: i32): f64 {
  const x = points[2 * a];
  const y = points[2 * a + 1];
  return (points[2 * b] - x) * (points[2 * c + 1] - y) - (points[2 * b + 1] - y) * (points[2 * c] - x);
}

/** The corner (0, 1 or 2) with the largest angle in the triangle at `corners[first]`. The earlier corner wins a tie. */
export function largestAngleAt(points: Float64Array, corners: Int32Array, first: i32): i32 {
  // The largest angle lies opposite the longest side.
  const opposite0 = squaredDistance(points, corners[first + 1], corners[first + 2]);
  const opposite1 = squaredDistance(points, corners[first + 2], corners[first]);
  const opposite2 = squaredDistance(points, corners[first], corners[first + 1]);
  if (opposite1 > opposite0 * (1 + EQUAL_SIDE_MARGIN)) return opposite2 > opposite1 * (1 + EQUAL_SIDE_MARGIN) ? 2 : 1;
  return opposite2 > opposite0 * (1 + EQUAL_SIDE_MARGIN) ? 2 : 0;
}

/** Reorders the corners so that every cell runs anticlockwise, and every triangle starts at its largest angle. */
export function orientCells(first: i32, end: i32, points: Float64Array, corners: Int32Array): void {
  for (let cell = first; cell < end; cell++) {
    const start = 4 * cell;
    const isQuad = corners[start + 3] >= 0;
    const last = start + (isQuad ? 3 : 2);
    const a = corners[start];
    const b = corners[start + 1];
    const c = corners[start + 2];
    let signedArea = twiceArea(points, a, b, c);
    if (isQuad) signedArea += twiceArea(points, a, c, corners[last]);
    if (signedArea < 0) {
      corners[start + 1] = corners[last];
      corners[last] = b;
    }
    if (isQuad) continue;
    for (let rotations = largestAngleAt(points, corners, start); rotations > 0; rotations--) {
      const leading = corners[start];
      corners[start] = corners[start + 1];
      corners[start + 1] = corners[last];
      corners[last] = leading;
    }
  }
}

/** Judges the map of a cell by the extremes of its Jacobian determinant. */
export function flawOfMap(minJacobian: f64, maxJacobian: f64): Flaw {
  if (minJacobian < -TANGLED_JACOBIAN_RATIO * maxJacobian) return Flaw.Tangled;
  if (minJacobian < NEARLY_FLAT_JACOBIAN_RATIO * maxJacobian) return Flaw.NearlyFlat;
  return Flaw.None;
}

/**
 * Writes the `Flaw` of each cell, and returns the number of cells that have one. The Jacobian determinant of a bilinear
 * map takes its extremes at the corners, where it is proportional to the area that the two sides there span.
 */
export function findFlaws(first: i32, end: i32, points: Float64Array, corners: Int32Array, flaws: Uint8Array): i32 {
  let flawedCount = 0;
  for (let cell = first; cell < end; cell++) {
    const cornerCount = corners[4 * cell + 3] < 0 ? 3 : 4;
    let minJacobian: f64 = Infinity;
    let maxJacobian: f64 = 0;
    let maxSquaredSide: f64 = 0;
    let hasZeroSide = false;
    for (let k = 0; k < cornerCount; k++) {
      const vertex = corners[4 * cell + k];
      const next = corners[4 * cell + (k + 1 < cornerCount ? k + 1 : 0)];
      const squaredSide = squaredDistance(points, vertex, next);
      if (squaredSide === 0) hasZeroSide = true;
      if (squaredSide > maxSquaredSide) maxSquaredSide = squaredSide;
      // A triangle has the same Jacobian at every corner.
      if (k > 0 && cornerCount === 3) continue;
      const previous = corners[4 * cell + (k > 0 ? k - 1 : cornerCount - 1)];
      const jacobian = twiceArea(points, vertex, next, previous);
      if (jacobian < minJacobian) minJacobian = jacobian;
      if (jacobian > maxJacobian) maxJacobian = jacobian;
    }
    if (hasZeroSide && cornerCount === 4) flaws[cell] = Flaw.NoSide;
    else if (maxJacobian > ZERO_AREA_RATIO * maxSquaredSide) flaws[cell] = flawOfMap(minJacobian, maxJacobian);
    else flaws[cell] = Flaw.NoArea;
    if (flaws[cell] !== Flaw.None) flawedCount++;
  }
  return flawedCount;
}
