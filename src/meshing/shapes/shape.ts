// The built-in domains that a case chooses under `mesh`, and what can be said of them without making a mesh. Each is a
// part of a grid of rectangles, called squares here, on its bounding box. An L-shape lacks the upper right part of that
// grid, and a triangle has its right angle at the origin.

import { InputError } from '../../base/errors.js';
import { briefNumber } from '../../base/text.js';
import type { Point } from '../../core/mesh/point.js';

export const SHAPE_NAMES = ['square', 'rectangle', 'l-shape', 'triangle'] as const;

export interface Shape {
  readonly name: (typeof SHAPE_NAMES)[number];
  /** The lower left corner. */
  readonly origin: Point;
  /** The width and the height of the bounding box. */
  readonly size: Point;
  /** The number of squares along its width and along its height. */
  readonly cells: Point;
  /** The width of an L-shape's arms. By default it is half the size. */
  readonly arm?: number;
  /** How squares are cut into triangles: all by the falling diagonal, or by alternate ones, as mirror images. */
  readonly split?: 'falling' | 'mirrored';
  /** The k-th of n grid lines is (k/n)^grading of the way out from `gradedCorner`. */
  readonly grading: number;
  /** Every other row of vertices zigzags by this share of a cell's height, which makes the cells trapezoids. */
  readonly distortion: number;
}

/** An arm that ends within this share of the shape's size of a grid line misses it only by round-off. */
const ON_GRID_LINE = 1e-9;
/** This ends the search for a number of cells to suggest, since an irrational arm fits none. */
const MAX_COUNTS_TRIED = 100;
/** The coarsest mesh of a longer rectangle gets long cells, since its solution is seldom rough all along it. */
const MAX_ASPECT = 100;

/** The same domain with as few squares as will do, about as high as they are wide, and neither graded nor distorted. */
export function coarsestShape(shape: Shape): Shape {
  const { name, origin, size, cells, arm } = shape;
  // An L-shape needs a grid line at the end of its arm.
  const fitsArm = (count: number): boolean => name !== 'l-shape' || (armCells(shape) * count) % cells[0] === 0;
  // With at least two squares each way, no cell reaches from one side of the bounding box to the opposite one.
  let countOnShorterSide = 2;
  while (!fitsArm(countOnShorterSide)) countOnShorterSide++;
  const countOn = (side: number): number =>
    countOnShorterSide * Math.min(MAX_ASPECT, Math.round(side / Math.min(...size)));
  const coarseCells: Point = [countOn(size[0]), countOn(size[1])];
  // Mirrored diagonals favour neither direction, so they keep more of the domain's symmetry than falling ones.
  return { name, origin, size, arm, cells: coarseCells, split: 'mirrored', grading: 1, distortion: 0 };
}

/** The corner toward which a mesh is graded: the re-entrant one of an L-shape, and the origin of any other shape. */
export function gradedCorner({ name, origin, size, arm = size[0] / 2 }: Shape): Point {
  return name === 'l-shape' ? [origin[0] + arm, origin[1] + arm] : origin;
}

/** How many squares of the grid the shape covers. Those on the hypotenuse of a triangle count as halves. */
export function squareCount(shape: Shape): number {
  const [nx, ny] = shape.cells;
  if (shape.name === 'triangle') return (nx * ny) / 2;
  const arm = armCells(shape);
  return nx * ny - (nx - arm) * (ny - arm);
}

/**
 * The number of rows of squares below an L-shape's notch, or of all rows in another shape. Refuses an arm that does not
 * end on a grid line.
 */
export function armCells({ name, size, cells, arm = size[0] / 2 }: Shape): number {
  if (name !== 'l-shape') return cells[1];
  const [width] = size;
  const [n] = cells;
  if (!(arm > 0 && arm < width)) throw new InputError(`the arm must lie between 0 and the size, ${width}.`);
  const missesGridOf = (count: number): boolean => {
    const squaresInArm = (count * arm) / width;
    return Math.abs(squaresInArm - Math.round(squaresInArm)) > ON_GRID_LINE * count;
  };
  const rows = Math.round((n * arm) / width);
  if (!missesGridOf(n) && rows > 0 && rows < n) return rows;

  const remedies: string[] = [];
  let fittingCount = n + 1;
  while (fittingCount < n + MAX_COUNTS_TRIED && missesGridOf(fittingCount)) fittingCount++;
  if (!missesGridOf(fittingCount)) remedies.push(`cells: ${fittingCount}`);
  const fittingArm = (Math.min(Math.max(rows, 1), n - 1) * width) / n;
  if (fittingArm > 0) remedies.push(`arm: ${briefNumber(fittingArm, 12)}`);
  const suggestion = remedies.length > 0 ? `, with ${remedies.join(' or ')}` : '';
  throw new InputError(
    `the arm, ${briefNumber(arm)}, misses the grid, whose spacing is ${briefNumber(width / n)}. ` +
      `Make it a multiple of the spacing${suggestion}.`,
  );
}
