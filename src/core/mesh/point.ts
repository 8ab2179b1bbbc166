// Points and vectors of the plane.

import { sumOf } from '../../base/arrays.js';

export type Point = readonly [x: number, y: number];

/** The point that lies the fraction t of the way from the first point to the second. */
export function between([x0, y0]: Point, [x1, y1]: Point, t: number): Point {
  return [x0 + t * (x1 - x0), y0 + t * (y1 - y0)];
}

/** The inverse of `between`: the fraction t at which the line through `from` and `to` is nearest to a point. */
export function fractionAlong(from: Point, to: Point, [x, y]: Point): number {
  const dx = to[0] - from[0];
  const dy = to[1] - from[1];
  return ((x - from[0]) * dx + (y - from[1]) * dy) / (dx * dx + dy * dy);
}

export const distanceBetween = (a: Point, b: Point): number => Math.hypot(a[0] - b[0], a[1] - b[1]);

/** The signed distance of a point from the line through `from` and `to`. It is positive on the left. */
export function leftOf(from: Point, to: Point, [x, y]: Point): number {
  return ((to[0] - from[0]) * (y - from[1]) - (to[1] - from[1]) * (x - from[0])) / distanceBetween(from, to);
}

/** The unit vector from one point to another. */
export function directionOf(from: Point, to: Point): Point {
  const length = distanceBetween(from, to);
  return [(to[0] - from[0]) / length, (to[1] - from[1]) / length];
}

/** The point p + factor·v, for the arguments p, v and factor. With p = [0, 0] it only scales v. */
export function addScaledVector([x, y]: Point, [dx, dy]: Point, factor: number): Point {
  return [x + factor * dx, y + factor * dy];
}

/** The scalar a × b, which is positive if b points to the left of a. */
export const cross = (a: Point, b: Point): number => a[0] * b[1] - a[1] * b[0];

/** The angle from the vector a to the vector b, anticlockwise, between −π and π. */
export const angleBetween = (a: Point, b: Point): number => Math.atan2(cross(a, b), a[0] * b[0] + a[1] * b[1]);

/** The mean of some points. */
export function centreOf(points: readonly Point[]): Point {
  return [sumOf(points, ([x]) => x) / points.length, sumOf(points, ([, y]) => y) / points.length];
}

/** Writes points as x₀, y₀, x₁, y₁, …, which is the layout that all loops over points use. */
export function packPoints(points: readonly Point[]): Float64Array {
  const packed = new Float64Array(2 * points.length);
  for (let k = 0; k < points.length; k++) {
    packed[2 * k] = points[k][0];
    packed[2 * k + 1] = points[k][1];
  }
  return packed;
}
