import { sumOf } from '../../base/arrays.js';
import { between, type Point } from '../../core/mesh/point.js';

const turn = (a: Point, b: Point, c: Point): number => (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);

/** What two convex polygons have in common (Sutherland and Hodgman). Both run anticlockwise. */
export function clipPolygon(polygon: readonly Point[], window: readonly Point[]): readonly Point[] {
  return window.reduce((rest, from, side) => {
    const depths = rest.map((point) => turn(from, window[(side + 1) % window.length], point));
    if (depths.every((depth) => depth >= 0)) return rest;
    const kept: Point[] = [];
    rest.forEach((point, k) => {
      const next = (k + 1) % rest.length;
      if (depths[k] >= 0) kept.push(point);
      if (Math.sign(depths[k]) * Math.sign(depths[next]) < 0) {
        kept.push(between(point, rest[next], depths[k] / (depths[k] - depths[next])));
      }
    });
    return kept;
  }, polygon);
}

/** The triangles from the first corner of a convex polygon. */
export const fanOfTriangles = (polygon: readonly Point[]): Point[][] =>
  polygon.slice(2).map((point, k) => [polygon[0], polygon[k + 1], point]);

export const polygonArea = (polygon: readonly Point[]): number =>
  sumOf(fanOfTriangles(polygon), ([a, b, c]) => turn(a, b, c) / 2);
