// OMSE, the finite-element method with optimal basis functions, works on cells of a rectangular grid. This file
// recognises such a mesh and addresses its cells by axis. Axis 0 is x and axis 1 is y.

import { InputError } from '../base/errors.js';
import { cellCount, facetOf, vertexCount, type Mesh } from '../core/mesh/mesh.js';
import { countByKind } from '../meshing/queries/sizes.js';

/**
 * The most crossings of grid lines for each cell. The spline forms of OMSE give unknowns to every crossing, even one
 * outside the domain, so a mesh that fills little of its grid would have a matrix out of proportion to its size.
 */
const MAX_CROSSINGS_PER_CELL = 50;
/** Coordinates that differ by less than this share of the mesh's extent lie on one grid line. */
const SAME_LINE = 1e-10;

/** A mesh whose cells are cells of a rectangular grid, which they need not fill. Its nodes are the mesh's vertices. */
export interface Grid {
  /** Each cell of this mesh starts at its lower left corner. */
  readonly mesh: Mesh;
  /** The x of the vertical lines and the y of the horizontal ones, ascending. */
  readonly lines: readonly [Float64Array, Float64Array];
  /** `lineOf[axis][node]` is the index in `lines[axis]` of the line that the node is on. */
  readonly lineOf: readonly [Int32Array, Int32Array];
}

/**
 * The end of a cell along an axis at which a corner lies: 0 for the lower end and 1 for the upper.
 * OMSE numbers the corners row by row: lower left, lower right, upper left, upper right.
 */
export const endOf = (corner: number, axis: number): number => (corner >> axis) & 1;

/** The corner of a cell that lies at these ends in x and in y. */
export const cornerAt = (endX: number, endY: number): number => endX + 2 * endY;

/** The side of a mesh cell that starts at each corner. The mesh runs anticlockwise, and not row by row. */
const SIDE_FROM_CORNER = [0, 1, 3, 2];

export function nodeAt({ mesh }: Grid, cell: number, corner: number): number {
  return mesh.corners[facetOf(cell, SIDE_FROM_CORNER[corner])];
}

/** The extent of a cell along an axis. */
export function widthOf(grid: Grid, cell: number, axis: number): number {
  const line = grid.lineOf[axis][nodeAt(grid, cell, 0)];
  return grid.lines[axis][line + 1] - grid.lines[axis][line];
}

/** The grid that a mesh lies on. Throws unless each cell is the rectangle between neighbouring grid lines. */
export function gridOf(mesh: Mesh): Grid {
  if (countByKind(mesh).triangle > 0 || mesh.curves) throw notAGridError();
  const vertical = gridLines(mesh, 0);
  const horizontal = gridLines(mesh, 1);
  // The crossings of lines are numbered row by row. A spare number ends each row, so that no cell can wrap round.
  const rowLength = vertical.lines.length + 1;
  const crossingOf = vertical.lineOf.map((line, vertex) => line + rowLength * horizontal.lineOf[vertex]);
  const corners = cornersFromLowerLeft(mesh, crossingOf, rowLength);

  // The spline forms number their unknowns by crossing, so they cannot tell apart the nodes on the faces of a slit.
  const hasSlit = new Set(crossingOf).size < vertexCount(mesh);
  const crossings = vertical.lines.length * horizontal.lines.length;
  if (hasSlit || crossings > MAX_CROSSINGS_PER_CELL * cellCount(mesh)) throw notAGridError();
  return {
    mesh: corners.every((vertex, k) => vertex === mesh.corners[k]) ? mesh : { ...mesh, corners },
    lines: [vertical.lines, horizontal.lines],
    lineOf: [vertical.lineOf, horizontal.lineOf],
  };
}

/** The distinct coordinates of the vertices along an axis, and the index among them of each vertex. */
function gridLines({ points }: Mesh, axis: number): { lines: Float64Array; lineOf: Int32Array } {
  const coordinateOf = (vertex: number): number => points[2 * vertex + axis];
  const lineOf = new Int32Array(points.length / 2);
  const ascending = lineOf.map((_, vertex) => vertex).sort((a, b) => coordinateOf(a) - coordinateOf(b));
  const lines = [coordinateOf(ascending[0])];
  const minSpacing = SAME_LINE * (coordinateOf(ascending[ascending.length - 1]) - lines[0]);
  for (const vertex of ascending) {
    if (coordinateOf(vertex) - lines[lines.length - 1] > minSpacing) lines.push(coordinateOf(vertex));
    lineOf[vertex] = lines.length - 1;
  }
  return { lines: Float64Array.from(lines), lineOf };
}

/** The mesh's corners, rotated so that each cell starts at its lower left. Throws for a cell that is off the grid. */
function cornersFromLowerLeft(mesh: Mesh, crossingOf: Int32Array, rowLength: number): Int32Array {
  const corners = new Int32Array(mesh.corners.length);
  const stepsFromLowerLeft = [0, 1, rowLength + 1, rowLength];
  for (let cell = 0; cell < cellCount(mesh); cell++) {
    const vertices = mesh.corners.subarray(4 * cell, 4 * cell + 4);
    const crossings = Array.from(vertices, (vertex) => crossingOf[vertex]);
    const lowerLeft = crossings.indexOf(Math.min(...crossings));
    for (let side = 0; side < 4; side++) {
      const k = (lowerLeft + side) % 4;
      if (crossings[k] !== crossings[lowerLeft] + stepsFromLowerLeft[side]) throw notAGridError();
      corners[facetOf(cell, side)] = vertices[k];
    }
  }
  return corners;
}

function notAGridError(): InputError {
  return new InputError(
    'OMSE needs a rectangular grid, with straight cells parallel to the axes, such as a square, rectangle or ' +
      'l-shape with no distortion; on this mesh use a basis such as lagrange:degree=3.',
  );
}
