// Makes the structured mesh of a built-in shape, which may be graded toward a corner or distorted. The shape is a part
// of a grid of rectangles, called squares here. A grading of 1 spaces the grid lines evenly, and a larger one is the
// power by which they crowd toward the corner.

import { InputError } from '../../base/errors.js';
import { floats } from '../../base/memory.js';
import type { Mesh } from '../../core/mesh/mesh.js';
import type { Point } from '../../core/mesh/point.js';
import type { CellKind } from '../../core/mesh/reference-cell.js';
import { asGrid } from '../grid/grid-edges.js';
import { withCellKind } from '../refinement/refine.js';
import { largestAngleFirst } from '../refinement/subdivide.js';
import { Grid } from './grid.js';
import { armCells, type Shape } from './shape.js';

/** A cell narrower than this share of its coordinate has fewer than three digits left for its width. */
const MIN_RELATIVE_WIDTH = 1e-13;

/** The corners of the cells in the unit square, in the order in which `Grid` numbers them. */
// prettier-ignore
const CELLS_OF_SQUARE: Record<CellKind, Point[][]> = {
  quad: [[[0, 0], [1, 0], [1, 1], [0, 1]]],
  triangle: [[[0, 0], [1, 0], [0, 1]], [[1, 1], [0, 1], [1, 0]]],
};

/** The mesh of a shape in cells of one kind. If all its squares are alike it has a `grid`, for the fast solver. */
export function shapeMesh(shape: Shape, kind: CellKind): Mesh {
  const grid = new Grid(shape);
  const isTriangle = shape.name === 'triangle';
  const isDistorted = shape.distortion > 0;
  const isGradedAlongRays = isTriangle && shape.grading > 1;
  const xs = gridLines(shape, 0);
  const ys = gridLines(shape, 1);
  const points = gridPoints(grid, xs, ys);
  if (isDistorted) distort(points, shape, grid, ys);
  if (isGradedAlongRays) gradeAlongRays(points, shape);
  const withCorners = (corners: Int32Array): Mesh => ({ points, facetSets: grid.namedSides(), regions: [], corners });

  const areCutAlike = kind === 'quad' || shape.split !== 'mirrored';
  if (!isTriangle && shape.grading === 1 && !isDistorted && areCutAlike) {
    const corners = kind === 'quad' ? grid.quadCorners() : grid.triangleCorners();
    return asGrid(withCorners(corners), { widths: grid.widths, pieces: CELLS_OF_SQUARE[kind] });
  }
  // A distorted square is cut along its shorter diagonal, whichever that is.
  if (!isTriangle && (kind === 'quad' || isDistorted)) return withCellKind(withCorners(grid.quadCorners()), kind);
  const triangles = withCorners(grid.triangleCorners());
  // Once vertices have left the grid, a cell's largest angle need no longer be where its right angle was.
  return withCellKind(isDistorted || isGradedAlongRays ? largestAngleFirst(triangles) : triangles, kind);
}

/** The coordinates of the grid lines along an axis, 0 for x or 1 for y. A triangle's are always evenly spaced. */
function gridLines(shape: Shape, axis: number): Float64Array {
  const { name, origin, size, cells } = shape;
  const n = cells[axis];
  const grading = name === 'triangle' ? 1 : shape.grading;
  // This is the grid line through the graded corner: the re-entrant one of an L-shape, or else the origin.
  const cornerIndex = name === 'l-shape' ? armCells(shape) : 0;
  const evenLine = (i: number): number => origin[axis] + size[axis] * (i / n);
  const lines = Float64Array.from({ length: n + 1 }, (_, i) => {
    if (grading === 1 || i === 0 || i === n) return evenLine(i);
    // The count of steps is negative on the near side of the graded corner.
    const stepsToEnd = i < cornerIndex ? -cornerIndex : n - cornerIndex;
    return evenLine(cornerIndex) + size[axis] * (stepsToEnd / n) * ((i - cornerIndex) / stepsToEnd) ** grading;
  });
  if (lines.every((line, i) => i === 0 || line - lines[i - 1] > MIN_RELATIVE_WIDTH * Math.abs(line))) return lines;
  throw new InputError(
    'the cells are too small for the digits of their coordinates; move the origin closer to 0, ' +
      'or use fewer cells or less grading.',
  );
}

/** x and y of each vertex, at the crossings of the grid lines. */
function gridPoints({ rowStarts }: Grid, xs: Float64Array, ys: Float64Array): Float64Array {
  const points = floats(2 * rowStarts[ys.length]);
  for (let j = 0; j < ys.length; j++) {
    for (let vertex = rowStarts[j]; vertex < rowStarts[j + 1]; vertex++) {
      points[2 * vertex] = xs[vertex - rowStarts[j]];
      points[2 * vertex + 1] = ys[j];
    }
  }
  return points;
}

/**
 * Moves the vertices of each odd row up and down in turn. The row along an L-shape's notch, and a hypotenuse, stay
 * straight.
 */
function distort(points: Float64Array, shape: Shape, grid: Grid, ys: Float64Array): void {
  const notchRow = armCells(shape);
  for (let j = 1; j < grid.widths.length; j += 2) {
    if (j === notchRow) continue;
    const lastColumn = shape.name === 'triangle' ? grid.widths[j] - 1 : grid.widths[j];
    for (let i = 0; i <= lastColumn; i++) {
      const movesUp = i % 2 === 0;
      const neighbouringLine = movesUp ? ys[j + 1] : ys[j - 1];
      points[2 * grid.vertexAt(i, j) + 1] += shape.distortion * (neighbouringLine - ys[j]);
    }
  }
}

/**
 * Grades a triangle toward its origin and keeps its hypotenuse straight. Relative to the origin, a point p moves to
 * p·s^(grading − 1), where s = (x + y)/size runs from 0 at the origin to 1 on the hypotenuse.
 */
function gradeAlongRays(points: Float64Array, { origin, size, grading }: Shape): void {
  for (let k = 0; k < points.length; k += 2) {
    const x = points[k] - origin[0];
    const y = points[k + 1] - origin[1];
    const factor = ((x + y) / size[0]) ** (grading - 1);
    points[k] = origin[0] + factor * x;
    points[k + 1] = origin[1] + factor * y;
  }
}
