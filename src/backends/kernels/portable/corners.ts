// Cells from their corners alone, as in `Mesh`.

import type { f64, i32 } from './types.js';

/** Of a squared length: a margin that keeps round-off from deciding between equal sides. */
const SAME_LENGTH: f64 = 1e-9;
/** Twice the area, over the longest side squared, below which a cell is flat. */
const FLAT: f64 = 1e-13;
/** Of a cell's largest Jacobian, below 0. A straight angle is let through: quadrature keeps away from corners. */
const TANGLED: f64 = 1e-3;
/** Of a cell's largest Jacobian: below it the map is nearly singular, as at an angle close to straight. */
const NEARLY_FLAT: f64 = 5e-3;

export enum Flaw {
  None,
  NearlyFlat,
  Tangled,
  NoArea,
  NoSide,
}

export function squaredDistance(points: Float64Array, a: i32, b: i32): f64 {
  const dx = points[2 * a] - points[2 * b];
  const dy = points[2 * a + 1] - points[2 * b + 1];
  return dx * dx + dy * dy;
}

/** Of the triangle a, b, c; negative if it is clockwise. */
export function twiceArea(points: Float64Array, a: i32, b: i32, c: i32): f64 {
  const x = points[2 * a];
  const y = points[2 * a + 1];
  return (points[2 * b] - x) * (points[2 * c + 1] - y) - (points[2 * b + 1] - y) * (points[2 * c] - x);
}

/** Which corner of the triangle that begins at `corners[first]` has the largest angle. */
export function largestAngleAt(points: Float64Array, corners: Int32Array, first: i32): i32 {
  const atFirst = squaredDistance(points, corners[first + 1], corners[first + 2]);
  const atSecond = squaredDistance(points, corners[first + 2], corners[first]);
  const atThird = squaredDistance(points, corners[first], corners[first + 1]);
  const isSecond = atSecond > atFirst * (1 + SAME_LENGTH);
  return atThird > (isSecond ? atSecond : atFirst) * (1 + SAME_LENGTH) ? 2 : isSecond ? 1 : 0;
}

/** Makes cells anticlockwise, and starts a triangle at its largest angle. */
export function orientCells(first: i32, end: i32, points: Float64Array, corners: Int32Array): void {
  for (let own = 4 * first; own < 4 * end; own += 4) {
    const isQuad = corners[own + 3] >= 0;
    const last = own + (isQuad ? 3 : 2);
    const a = corners[own];
    const b = corners[own + 1];
    const c = corners[own + 2];
    if (twiceArea(points, a, b, c) + (isQuad ? twiceArea(points, a, c, corners[last]) : 0) < 0) {
      corners[own + 1] = corners[last];
      corners[last] = b;
    }
    for (let turns = isQuad ? 0 : largestAngleAt(points, corners, own); turns > 0; turns--) {
      const leading = corners[own];
      corners[own] = corners[own + 1];
      corners[own + 1] = corners[last];
      corners[last] = leading;
    }
  }
}

/** From the least and the greatest Jacobian of a cell. */
export function flawOfMap(least: f64, most: f64): Flaw {
  return least < -TANGLED * most ? Flaw.Tangled : least < NEARLY_FLAT * most ? Flaw.NearlyFlat : Flaw.None;
}

/** Gives how many cells have one. */
export function findFlaws(first: i32, end: i32, points: Float64Array, corners: Int32Array, flaws: Uint8Array): i32 {
  let flawed = 0;
  for (let cell = first; cell < end; cell++) {
    const count = corners[4 * cell + 3] < 0 ? 3 : 4;
    let least: f64 = Infinity;
    let most: f64 = 0;
    let longest: f64 = 0;
    let lacksSide = false;
    for (let k = 0; k < count; k++) {
      const own = corners[4 * cell + k];
      const next = corners[4 * cell + (k + 1 < count ? k + 1 : 0)];
      const length = squaredDistance(points, own, next);
      if (length === 0) lacksSide = true;
      if (length > longest) longest = length;
      if (k > 0 && count === 3) continue;
      const area = twiceArea(points, own, next, corners[4 * cell + (k > 0 ? k : count) - 1]);
      if (area < least) least = area;
      if (area > most) most = area;
    }
    flaws[cell] = lacksSide && count === 4 ? Flaw.NoSide : most > FLAT * longest ? flawOfMap(least, most) : Flaw.NoArea;
    if (flaws[cell]) flawed++;
  }
  return flawed;
}
