// The reference triangle and the reference square, whose coordinates are called ξ and η.

import { between, centreOf, distanceBetween, type Point } from './point.js';

export type CellKind = 'triangle' | 'quad';

export const CELL_KINDS: readonly CellKind[] = ['triangle', 'quad'];

/** The corners of each reference cell, anticlockwise. Side s runs from corner s to the next. */
// prettier-ignore
export const CORNERS: Record<CellKind, readonly Point[]> = {
  triangle: [[0, 0], [1, 0], [0, 1]],
  quad: [[-1, -1], [1, -1], [1, 1], [-1, 1]],
};
export const CENTRE: Record<CellKind, Point> = { triangle: [1 / 3, 1 / 3], quad: [0, 0] };
export const REFERENCE_AREA: Record<CellKind, number> = { triangle: 1 / 2, quad: 4 };

/** The corners at which a side starts and ends. */
export function sideEnds(kind: CellKind, side: number): [Point, Point] {
  const corners = CORNERS[kind];
  return [corners[side], corners[(side + 1) % corners.length]];
}

/** The vector from the start of a side to its end. */
export function sideTangent(kind: CellKind, side: number): Point {
  const [[x0, y0], [x1, y1]] = sideEnds(kind, side);
  return [x1 - x0, y1 - y0];
}

/**
 * Reference points that are closer than this count as one. It is far above round-off, and below the spacing of nodes.
 */
export const SAME_POINT = 1e-9;

export function samePoint(a: Point, b: Point): boolean {
  return distanceBetween(a, b) < SAME_POINT;
}

/**
 * A point on the boundary of a reference cell: the fraction t along a side. A corner is the start, t = 0, of its side.
 */
export interface SidePlace {
  readonly side: number;
  readonly t: number;
}

/** Finds the side on which a reference point lies. It gives undefined for a point that is not on the boundary. */
export function placeOnSide(kind: CellKind, point: Point): SidePlace | undefined {
  for (const [side, [x0, y0]] of CORNERS[kind].entries()) {
    const [dx, dy] = sideTangent(kind, side);
    const t = ((point[0] - x0) * dx + (point[1] - y0) * dy) / (dx * dx + dy * dy);
    if (t > -SAME_POINT && t < 1 - SAME_POINT && samePoint(point, pointOnSide(kind, side, t))) {
      return { side, t: t < SAME_POINT ? 0 : t };
    }
  }
  return undefined;
}

/** The point that lies the fraction t along a side. */
export function pointOnSide(kind: CellKind, side: number, t: number): Point {
  return between(...sideEnds(kind, side), t);
}

/**
 * How far a point is inside the reference cell. It is 0 on the boundary, and negative outside. It is measured along ξ
 * or η, so at the hypotenuse it is not the Euclidean distance.
 */
export function depthInside(kind: CellKind, [x, y]: Point): number {
  return kind === 'quad' ? 1 - Math.max(Math.abs(x), Math.abs(y)) : Math.min(x, y, 1 - x - y);
}

/** Moves a point that is outside the reference cell onto its boundary, and leaves any other point where it is. */
export function intoCell(kind: CellKind, [x, y]: Point): Point {
  if (kind === 'quad') return [Math.max(-1, Math.min(1, x)), Math.max(-1, Math.min(1, y))];
  const xi = Math.max(0, x);
  const eta = Math.max(0, y);
  return [xi / Math.max(1, xi + eta), eta / Math.max(1, xi + eta)];
}

/** The equispaced nodes of degree n, row by row: they cut each side into n equal parts. */
export function lattice(kind: CellKind, n: number): Point[] {
  const points: Point[] = [];
  for (let j = 0; j <= n; j++) {
    for (let i = 0; i <= (kind === 'quad' ? n : n - j); i++) {
      points.push(kind === 'quad' ? [(2 * i - n) / n, (2 * j - n) / n] : [i / n, j / n]);
    }
  }
  return points;
}

/**
 * Data may jump across a cell's boundary. To get the cell's own value there, a point is first moved this fraction of
 * the way to the centre, which is well past round-off.
 */
export const JUST_INSIDE = 1e-3;

/** Moves points of a convex polygon a fraction of the way to its centre. */
export function pullInside(polygon: readonly Point[], points: readonly Point[], fraction = JUST_INSIDE): Point[] {
  return points.map((point) => between(point, centreOf(polygon), fraction));
}

/** Caches a value for each kind of cell, and makes it when it is first asked for. */
export function perKind<T>(make: (kind: CellKind) => T): (kind: CellKind) => T {
  let ofTriangle: T | undefined;
  let ofQuad: T | undefined;
  return (kind) => {
    if (kind === 'quad') {
      ofQuad ??= make(kind);
      return ofQuad;
    }
    ofTriangle ??= make(kind);
    return ofTriangle;
  };
}
