export type CellKind = 'triangle' | 'quad';
export type Point = readonly [x: number, y: number];

export const CELL_KINDS: readonly CellKind[] = ['triangle', 'quad'];

/** The reference cells, anticlockwise. Side s runs from corner s to the next. */
// prettier-ignore
export const CORNERS: Record<CellKind, readonly Point[]> = {
  triangle: [[0, 0], [1, 0], [0, 1]],
  quad: [[-1, -1], [1, -1], [1, 1], [-1, 1]],
};
export const CENTRE: Record<CellKind, Point> = { triangle: [1 / 3, 1 / 3], quad: [0, 0] };
export const REFERENCE_AREA: Record<CellKind, number> = { triangle: 1 / 2, quad: 4 };

export function sideEnds(kind: CellKind, side: number): [Point, Point] {
  const corners = CORNERS[kind];
  return [corners[side], corners[(side + 1) % corners.length]];
}

/** The point a fraction t along a side. */
export function sidePoint(kind: CellKind, side: number, t: number): Point {
  const [[x0, y0], [x1, y1]] = sideEnds(kind, side);
  return [x0 + t * (x1 - x0), y0 + t * (y1 - y0)];
}

/** How far a point is inside the reference cell; negative outside it. */
export function depthInside(kind: CellKind, [x, y]: Point): number {
  return kind === 'quad' ? 1 - Math.max(Math.abs(x), Math.abs(y)) : Math.min(x, y, 1 - x - y);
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

/** Points as x₀, y₀, x₁, y₁, …, the form that hot loops take. */
export function packPoints(points: readonly Point[]): Float64Array {
  return Float64Array.from(points.flat());
}

/** Makes the value for each kind of cell when it is first asked for. */
export function perKind<T>(make: (kind: CellKind) => T): (kind: CellKind) => T {
  let triangle: T | undefined;
  let quad: T | undefined;
  return (kind) => (kind === 'quad' ? (quad ??= make(kind)) : (triangle ??= make(kind)));
}
