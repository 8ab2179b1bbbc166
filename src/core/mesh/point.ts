import { sumOf } from '../../base/arrays.js';

export type Point = readonly [x: number, y: number];

export function between([x0, y0]: Point, [x1, y1]: Point, t: number): Point {
  return [x0 + t * (x1 - x0), y0 + t * (y1 - y0)];
}

/** The share of the way from one point to another at which a third is nearest. */
export function shareAlong(from: Point, to: Point, [x, y]: Point): number {
  const dx = to[0] - from[0];
  const dy = to[1] - from[1];
  return ((x - from[0]) * dx + (y - from[1]) * dy) / (dx * dx + dy * dy);
}

export const distanceBetween = (a: Point, b: Point): number => Math.hypot(a[0] - b[0], a[1] - b[1]);

/** How far a point is to the left of the line from one point to another. */
export function leftOf(from: Point, to: Point, [x, y]: Point): number {
  return ((to[0] - from[0]) * (y - from[1]) - (to[1] - from[1]) * (x - from[0])) / distanceBetween(from, to);
}

/** The unit vector from one point to another. */
export function directionOf(from: Point, to: Point): Point {
  const length = distanceBetween(from, to);
  return [(to[0] - from[0]) / length, (to[1] - from[1]) / length];
}

export const moved = ([x, y]: Point, [dx, dy]: Point, distance: number): Point => [
  x + distance * dx,
  y + distance * dy,
];

export const cross = (a: Point, b: Point): number => a[0] * b[1] - a[1] * b[0];

/** Anticlockwise from a to b. */
export const angleBetween = (a: Point, b: Point): number => Math.atan2(cross(a, b), a[0] * b[0] + a[1] * b[1]);

export function centreOf(points: readonly Point[]): Point {
  return [sumOf(points, ([x]) => x) / points.length, sumOf(points, ([, y]) => y) / points.length];
}

/** Points as x₀, y₀, x₁, y₁, …, the form that hot loops take. */
export function packPoints(points: readonly Point[]): Float64Array {
  const packed = new Float64Array(2 * points.length);
  for (let k = 0; k < packed.length; k++) packed[k] = points[k >> 1][k & 1];
  return packed;
}
