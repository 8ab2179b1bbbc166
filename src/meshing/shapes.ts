import { sumOf, times } from '../base/arrays.js';
import { InputError } from '../base/errors.js';
import { floats, integers } from '../base/memory.js';
import { brief } from '../base/text.js';
import type { Group, Mesh } from '../core/mesh/mesh.js';
import type { Point } from '../core/mesh/point.js';
import type { CellKind } from '../core/mesh/reference-cell.js';
import { asGrid } from './grid/grid-edges.js';
import { equalRows, extrapolate } from './grid/progressions.js';
import { withCells } from './refinement/refine.js';
import { largestAngleFirst } from './refinement/subdivide.js';

/** Of the shape's size: an arm that ends this near a grid line misses it only by round-off. */
const ON_GRID_LINE = 1e-9;
/** Ends the search for a number of cells to suggest, since an irrational arm fits none. */
const MAX_COUNTS_TRIED = 100;
/** Of its coordinate: a narrower cell has fewer than three digits left for its width. */
const MIN_WIDTH = 1e-13;

export const SHAPE_NAMES = ['square', 'rectangle', 'l-shape', 'triangle'] as const;

export interface Shape {
  readonly name: (typeof SHAPE_NAMES)[number];
  readonly origin: Point;
  readonly size: Point;
  /** Along each side of the bounding rectangle. */
  readonly cells: Point;
  /** The width of an L-shape's arms. */
  readonly arm?: number;
  /** `mirrored` alternates the diagonals, so that neighbouring triangles are mirror images. */
  readonly split?: 'falling' | 'mirrored';
  /** The k-th of n grid lines is (k/n)^grading of the way out from `gradedCorner`. */
  readonly grading: number;
  /** Every other row of vertices zigzags by this share of a cell's height, which makes the cells trapezoids. */
  readonly distortion: number;
}

/** A grid in which row j holds the first `widths[j]` squares. */
interface Grid {
  readonly widths: Int32Array;
  readonly vertex: (i: number, j: number) => number;
}

// prettier-ignore
const PIECES: Record<CellKind, Point[][]> = {
  quad: [[[0, 0], [1, 0], [1, 1], [0, 1]]],
  triangle: [[[0, 0], [1, 0], [0, 1]], [[1, 1], [0, 1], [1, 0]]],
};

/** A built-in shape in cells of one kind. Cells and vertices run row by row. */
export function shapeMesh(shape: Shape, kind: CellKind): Mesh {
  const [nx, ny] = shape.cells;
  const arm = armCells(shape);
  const widths = Int32Array.from({ length: ny }, (_, j) => (shape.name === 'triangle' ? nx - j : j < arm ? nx : arm));
  const rowStart = new Int32Array(ny + 2);
  for (let j = 0; j <= ny; j++) {
    rowStart[j + 1] = rowStart[j] + 1 + (shape.name === 'triangle' ? nx - j : widths[Math.max(0, j - 1)]);
  }
  const grid: Grid = { widths, vertex: (i, j) => rowStart[j] + i };

  const points = floats(2 * rowStart[ny + 1]);
  const xs = gridLines(shape, 0);
  const ys = gridLines(shape, 1);
  for (let j = 0; j <= ny; j++) {
    for (let v = rowStart[j]; v < rowStart[j + 1]; v++) {
      points[2 * v] = xs[v - rowStart[j]];
      points[2 * v + 1] = ys[j];
    }
  }
  const mesh = { points, facetSets: namedSides(shape, grid, arm), regions: [] };
  const moved = moveVertices(shape, grid, points, ys);
  if (shape.name !== 'triangle' && shape.grading === 1 && !moved && (kind === 'quad' || shape.split !== 'mirrored')) {
    const corners = kind === 'quad' ? squares(grid) : halfSquares(shape, grid);
    return asGrid({ ...mesh, corners }, { widths, pieces: PIECES[kind] });
  }
  if (shape.name !== 'triangle' && (kind === 'quad' || shape.distortion > 0)) {
    return withCells({ ...mesh, corners: squares(grid) }, kind);
  }
  const triangles = { ...mesh, corners: halfSquares(shape, grid) };
  return withCells(moved ? largestAngleFirst(triangles) : triangles, kind);
}

/** A longer rectangle gets long cells, since its solution is seldom rough all along. */
const MAX_ASPECT = 100;

/** The same domain in few cells, which are about square. */
export function plainest({ name, origin, size, cells, arm }: Shape): Shape {
  const fits = (n: number): boolean =>
    name !== 'l-shape' || (armCells({ name, size, cells, arm }) * n) % cells[0] === 0;
  let n = 2;
  while (!fits(n)) n++;
  const [nx, ny] = size.map((side) => n * Math.min(MAX_ASPECT, Math.round(side / Math.min(...size))));
  return { name, origin, size, arm, cells: [nx, ny], split: 'mirrored', grading: 1, distortion: 0 };
}

/** The inner corner of an L-shape; the origin of another shape. */
export function gradedCorner({ name, origin, size, arm = size[0] / 2 }: Shape): Point {
  return name === 'l-shape' ? [origin[0] + arm, origin[1] + arm] : origin;
}

/** How many squares of the grid the shape covers. */
export function squareCount(shape: Shape): number {
  const [nx, ny] = shape.cells;
  return shape.name === 'triangle' ? (nx * ny) / 2 : nx * ny - (nx - armCells(shape)) * (ny - armCells(shape));
}

/** The rows of squares below an L-shape's notch; all rows of another shape. */
export function armCells({
  name,
  size,
  cells,
  arm = size[0] / 2,
}: Pick<Shape, 'name' | 'size' | 'cells' | 'arm'>): number {
  if (name !== 'l-shape') return cells[1];
  if (!(arm > 0 && arm < size[0])) throw new InputError(`the arm must lie between 0 and the size, ${size[0]}.`);
  const misses = (n: number): boolean =>
    Math.abs((n * arm) / size[0] - Math.round((n * arm) / size[0])) > ON_GRID_LINE * n;
  const count = Math.round((cells[0] * arm) / size[0]);
  if (!misses(cells[0]) && count > 0 && count < cells[0]) return count;
  let better = cells[0] + 1;
  while (better < cells[0] + MAX_COUNTS_TRIED && misses(better)) better++;
  const nearest = (Math.min(Math.max(count, 1), cells[0] - 1) * size[0]) / cells[0];
  const remedies = [
    ...(misses(better) ? [] : [`cells: ${better}`]),
    ...(nearest ? [`arm: ${brief(nearest, 12)}`] : []),
  ];
  throw new InputError(
    `the arm, ${brief(arm)}, misses the grid, whose spacing is ${brief(size[0] / cells[0])}. ` +
      `Make it a multiple of the spacing${remedies.length > 0 ? `, with ${remedies.join(' or ')}` : ''}.`,
  );
}

function gridLines(shape: Shape, axis: number): Float64Array {
  const { name, origin, size, cells } = shape;
  const n = cells[axis];
  const corner = name === 'l-shape' ? armCells(shape) : 0;
  const grading = name === 'triangle' ? 1 : shape.grading;
  const cornerAt = origin[axis] + size[axis] * (corner / n);
  const lines = Float64Array.from({ length: n + 1 }, (_, i) => {
    if (grading === 1 || i % n === 0) return origin[axis] + size[axis] * (i / n);
    const reach = i < corner ? -corner : n - corner;
    return cornerAt + size[axis] * (reach / n) * ((i - corner) / reach) ** grading;
  });
  if (lines.every((line, i) => i === 0 || line - lines[i - 1] > MIN_WIDTH * Math.abs(line))) return lines;
  throw new InputError(
    'the cells are too small for the digits of their coordinates; move the origin closer to 0, or use fewer cells or less grading.',
  );
}

/** The distortion; and a triangle's grading, which goes along rays so as to keep the hypotenuse straight. */
function moveVertices(shape: Shape, { widths, vertex }: Grid, points: Float64Array, ys: Float64Array): boolean {
  const { name, origin, size, distortion } = shape;
  const grading = name === 'triangle' ? shape.grading : 1;
  const arm = armCells(shape);
  for (let j = 1; j < widths.length && distortion > 0; j += 2) {
    for (let i = 0; i <= widths[j] - Number(name === 'triangle') && j !== arm; i++) {
      points[2 * vertex(i, j) + 1] += distortion * (ys[i % 2 ? j - 1 : j + 1] - ys[j]);
    }
  }
  for (let k = 0; k < points.length && grading > 1; k += 2) {
    const factor = ((points[k] - origin[0] + (points[k + 1] - origin[1])) / size[0]) ** (grading - 1);
    for (const axis of [0, 1]) points[k + axis] = origin[axis] + factor * (points[k + axis] - origin[axis]);
  }
  return distortion > 0 || grading > 1;
}

function squares(grid: Grid): Int32Array {
  const { widths, vertex } = grid;
  return cornersByRows(grid, 4, 0, (corners, start, j) => {
    for (let k = start, low = vertex(0, j), high = vertex(0, j + 1), end = low + widths[j]; low < end; low++, high++) {
      corners[k++] = low;
      corners[k++] = low + 1;
      corners[k++] = high + 1;
      corners[k++] = high;
    }
  });
}

function halfSquares(shape: Shape, grid: Grid): Int32Array {
  const { widths, vertex } = grid;
  // The squares on a triangle's hypotenuse must be among those cut by a falling diagonal.
  const fallingParity = shape.name === 'triangle' ? (widths.length - 1) % 2 : 0;
  return cornersByRows(grid, 8, shape.name === 'triangle' ? 4 : 0, (corners, start, j) => {
    let k = start;
    const addTriangle = (rightAngle: number, b: number, c: number): void => {
      corners[k++] = rightAngle;
      corners[k++] = b;
      corners[k++] = c;
      corners[k++] = -1;
    };
    for (let i = 0, low = vertex(0, j), high = vertex(0, j + 1); i < widths[j]; i++, low++, high++) {
      if (shape.split === 'mirrored' && (i + j) % 2 !== fallingParity) {
        addTriangle(high, low, high + 1);
        addTriangle(low + 1, high + 1, low);
        continue;
      }
      addTriangle(low, low + 1, high);
      if (shape.name !== 'triangle' || i < widths[j] - 1) addTriangle(high + 1, high, low + 1);
    }
  });
}

/** The first row of a width may stand on a longer one, and mirrored diagonals repeat only every other row. */
const WRITTEN_ROWS = 5;

/** A square has so many `entries`, and each row `lacks` some. */
function cornersByRows(
  { widths }: Grid,
  entries: number,
  lacks: number,
  writeRow: (corners: Int32Array, start: number, j: number) => void,
): Int32Array {
  const corners = integers(sumOf(widths, (width) => entries * width - lacks));
  let start = 0;
  for (const { first, end, width } of equalRows(widths)) {
    const length = entries * width - lacks;
    const pairs = Math.max(0, (end - first - WRITTEN_ROWS) >> 1);
    for (let j = first; j < end - 2 * pairs; j++, start += length) writeRow(corners, start, j);
    extrapolate(corners, start, (start += 2 * pairs * length), 2 * length);
  }
  return corners;
}

function namedSides({ name, cells: [nx, ny] }: Shape, { widths, vertex }: Grid, arm: number): Group[] {
  const walk = (i: number, j: number, di: number, dj: number, steps: number): number[] =>
    times(2 * steps, (k) => vertex(i + di * ((k + 1) >> 1), j + dj * ((k + 1) >> 1)));
  const left = walk(0, 0, 0, 1, ny);
  const bottom = walk(0, 0, 1, 0, nx);
  const sides: Record<string, number[]> =
    name === 'triangle'
      ? { left, bottom, hypotenuse: walk(nx, 0, -1, 1, nx) }
      : { left, right: walk(nx, 0, 0, 1, arm), bottom, top: walk(0, ny, 1, 0, widths[ny - 1]) };
  if (name === 'l-shape') sides.notch = [...walk(arm, arm, 1, 0, nx - arm), ...walk(arm, arm, 0, 1, ny - arm)];
  return Object.entries(sides).map(([side, members]) => ({ name: side, members: Int32Array.from(members) }));
}
