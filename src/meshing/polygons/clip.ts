// Intersects, triangulates and measures convex polygons, as is needed to integrate over the overlap of two cells.
// The corners of every polygon run anticlockwise.

import { sumOf } from '../../base/arrays.js';
import { between, type Point } from '../../core/mesh/point.js';

/** (b − a) × (c − a), which is positive if c is to the left of the line from a to b. */
function twiceSignedArea(a: Point, b: Point, c: Point): number {
  return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
}

/**
 * The intersection of two convex polygons, by the algorithm of Sutherland and Hodgman (1974): the first is clipped to
 * each side of the window in turn.
 */
export function clipPolygon(polygon: readonly Point[], window: readonly Point[]): readonly Point[] {
  let clipped = polygon;
  for (let side = 0; side < window.length; side++) {
    clipped = partLeftOf(clipped, window[side], window[(side + 1) % window.length]);
  }
  return clipped;
}

/** The part of a convex polygon to the left of the line through two points. */
function partLeftOf(polygon: readonly Point[], from: Point, to: Point): readonly Point[] {
  const depths = polygon.map((point) => twiceSignedArea(from, to, point));
  if (depths.every((depth) => depth >= 0)) return polygon;
  const corners: Point[] = [];
  polygon.forEach((point, k) => {
    const next = (k + 1) % polygon.length;
    if (depths[k] >= 0) corners.push(point);
    const crossesLine = Math.sign(depths[k]) * Math.sign(depths[next]) < 0;
    if (crossesLine) corners.push(between(point, polygon[next], depths[k] / (depths[k] - depths[next])));
  });
  return corners;
}

/** Cuts a convex polygon into triangles that all share its first corner. */
export function fanOfTriangles(polygon: readonly Point[]): Point[][] {
  return polygon.slice(2).map((point, k) => [polygon[0], polygon[k + 1], point]);
}

export function polygonArea(polygon: readonly Point[]): number {
  return sumOf(fanOfTriangles(polygon), ([a, b, c]) => twiceSignedArea(a, b, c) / 2);
}
