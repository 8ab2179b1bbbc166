import { between, centreOf, distanceBetween, type Point } from './point.js';

export type CellKind = 'triangle' | 'quad';

export const CELL_KINDS: readonly CellKind[] = ['triangle', 'quad'];

/** The reference cells, anticlockwise. Facet s runs from corner s to the next. */
// prettier-ignore
export const CORNERS: Record<CellKind, readonly Point[]> = {
  triangle: [[0, 0], [1, 0], [0, 1]],
  quad: [[-1, -1], [1, -1], [1, 1], [-1, 1]],
};
export const CENTRE: Record<CellKind, Point> = { triangle: [1 / 3, 1 / 3], quad: [0, 0] };
export const REFERENCE_AREA: Record<CellKind, number> = { triangle: 1 / 2, quad: 4 };

export function facetEnds(kind: CellKind, facet: number): [Point, Point] {
  const corners = CORNERS[kind];
  return [corners[facet], corners[(facet + 1) % corners.length]];
}

/** The vector from the start of a facet to its end. */
export function facetTangent(kind: CellKind, facet: number): Point {
  const [[x0, y0], [x1, y1]] = facetEnds(kind, facet);
  return [x1 - x0, y1 - y0];
}

/** Points of a reference cell closer than this are one point: far above round-off, and below any two nodes. */
export const SAME_POINT = 1e-9;

export function samePoint(a: Point, b: Point): boolean {
  return distanceBetween(a, b) < SAME_POINT;
}

/** A point the share t along a facet. A corner is the start, t = 0, of its facet. */
export interface OutlinePlace {
  readonly facet: number;
  readonly t: number;
}

/** Undefined for a point that is not on the outline of the reference cell. */
export function placeOnOutline(kind: CellKind, point: Point): OutlinePlace | undefined {
  for (const [facet, [x0, y0]] of CORNERS[kind].entries()) {
    const [dx, dy] = facetTangent(kind, facet);
    const t = ((point[0] - x0) * dx + (point[1] - y0) * dy) / (dx * dx + dy * dy);
    if (t > -SAME_POINT && t < 1 - SAME_POINT && samePoint(point, facetPoint(kind, facet, t))) {
      return { facet, t: t < SAME_POINT ? 0 : t };
    }
  }
  return undefined;
}

/** The point a fraction t along a facet. */
export function facetPoint(kind: CellKind, facet: number, t: number): Point {
  return between(...facetEnds(kind, facet), t);
}

/** How far a point is inside the reference cell; negative outside it. */
export function depthInside(kind: CellKind, [x, y]: Point): number {
  return kind === 'quad' ? 1 - Math.max(Math.abs(x), Math.abs(y)) : Math.min(x, y, 1 - x - y);
}

/** A point, or one near it on the outline of the reference cell if it is outside. */
export function intoCell(kind: CellKind, [x, y]: Point): Point {
  if (kind === 'quad') return [Math.max(-1, Math.min(1, x)), Math.max(-1, Math.min(1, y))];
  const xi = Math.max(0, x);
  const eta = Math.max(0, y);
  return [xi / Math.max(1, xi + eta), eta / Math.max(1, xi + eta)];
}

/** The points that cut the reference cell's sides into n equal parts, and the grid between them, row by row. */
export function lattice(kind: CellKind, n: number): Point[] {
  const points: Point[] = [];
  for (let j = 0; j <= n; j++) {
    for (let i = 0; i <= (kind === 'quad' ? n : n - j); i++) {
      points.push(kind === 'quad' ? [(2 * i - n) / n, (2 * j - n) / n] : [i / n, j / n]);
    }
  }
  return points;
}

/** How far in from a cell's outline to look for what holds inside the cell: well past round-off in coordinates. */
export const JUST_INSIDE = 1e-3;

/** Points of a convex polygon, moved a share of the way to its centre. */
export function pulledInside(polygon: readonly Point[], points: readonly Point[], share = JUST_INSIDE): Point[] {
  return points.map((point) => between(point, centreOf(polygon), share));
}

/** Makes the value for each kind of cell when it is first asked for. */
export function perKind<T>(make: (kind: CellKind) => T): (kind: CellKind) => T {
  let triangle: T | undefined;
  let quad: T | undefined;
  return (kind) => (kind === 'quad' ? (quad ??= make(kind)) : (triangle ??= make(kind)));
}
