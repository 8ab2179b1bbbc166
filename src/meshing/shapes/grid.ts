// The connectivity of the mesh of a built-in shape: the numbers of its vertices, the corners of its cells, and its
// named sides. The shape is a part of a grid of squares. Both vertices and cells are numbered row by row from the lower
// left.

import { sumOf } from '../../base/arrays.js';
import { integers } from '../../base/memory.js';
import type { Group } from '../../core/mesh/mesh.js';
import { equalRows, extrapolate } from '../grid/progressions.js';
import { armCells, type Shape } from './shape.js';

/**
 * Of the rows that have one width, at least this many are written out, and the rest are extrapolated from the last
 * four. The first may stand on a longer row, and mirrored diagonals repeat only in every other row.
 */
const MIN_WRITTEN_ROWS = 5;

/** The squares that a shape covers. Column i and row j count from the lower left, from 0. */
export class Grid {
  /** For each row, how many squares it has, from the left. The half square that ends a row of a triangle counts. */
  readonly widths: Int32Array;
  /** For each row of vertices, the number of its first. The last entry is the number of vertices. */
  readonly rowStarts: Int32Array;
  private readonly isTriangle: boolean;

  constructor(private readonly shape: Shape) {
    const [nx, ny] = shape.cells;
    // This is the width of an L-shape's arms in squares. For any other shape it is the number of rows.
    const arm = armCells(shape);
    this.isTriangle = shape.name === 'triangle';
    this.widths = Int32Array.from({ length: ny }, (_, j) => {
      if (this.isTriangle) return nx - j;
      return j < arm ? nx : arm;
    });
    this.rowStarts = new Int32Array(ny + 2);
    for (let j = 0; j <= ny; j++) {
      // Except in a triangle, a row of vertices is as long as the row of squares below it.
      const lastColumn = this.isTriangle ? nx - j : this.widths[Math.max(0, j - 1)];
      this.rowStarts[j + 1] = this.rowStarts[j] + lastColumn + 1;
    }
  }

  /** The vertex in column i and row j. */
  vertexAt(i: number, j: number): number {
    return this.rowStarts[j] + i;
  }

  /** The `corners` of a mesh with one quadrilateral for each square. */
  quadCorners(): Int32Array {
    return this.cornersByRows(
      (width) => width,
      (corners, start, j) => this.writeQuads(corners, start, j),
    );
  }

  /** The `corners` of a mesh with two triangles for each square, each of which starts at its right angle. */
  triangleCorners(): Int32Array {
    return this.cornersByRows(
      (width) => (this.isTriangle ? 2 * width - 1 : 2 * width),
      (corners, start, j) => this.writeTriangles(corners, start, j),
    );
  }

  /** The sets of edges that a case can name in its boundary conditions. */
  namedSides(): Group[] {
    const [nx, ny] = this.shape.cells;
    const arm = armCells(this.shape);
    const left = this.edgesAlong(0, 0, [0, 1], ny);
    const bottom = this.edgesAlong(0, 0, [1, 0], nx);
    const sides: Record<string, number[]> = this.isTriangle
      ? { left, bottom, hypotenuse: this.edgesAlong(nx, 0, [-1, 1], nx) }
      : {
          left,
          right: this.edgesAlong(nx, 0, [0, 1], arm),
          bottom,
          top: this.edgesAlong(0, ny, [1, 0], this.widths[ny - 1]),
        };
    if (this.shape.name === 'l-shape') {
      sides.notch = [...this.edgesAlong(arm, arm, [1, 0], nx - arm), ...this.edgesAlong(arm, arm, [0, 1], ny - arm)];
    }
    return Object.entries(sides).map(([name, members]) => ({ name, members: Int32Array.from(members) }));
  }

  /** The two vertices of each edge on a straight walk of some steps from column i and row j. */
  private edgesAlong(i: number, j: number, [di, dj]: readonly [number, number], steps: number): number[] {
    const vertexAfter = (step: number): number => this.vertexAt(i + di * step, j + dj * step);
    const ends: number[] = [];
    for (let step = 0; step < steps; step++) ends.push(vertexAfter(step), vertexAfter(step + 1));
    return ends;
  }

  /** `writeRow` writes the four entries for each cell of row j, from the offset `start` on. */
  private cornersByRows(
    cellsInRow: (width: number) => number,
    writeRow: (corners: Int32Array, start: number, j: number) => void,
  ): Int32Array {
    const corners = integers(4 * sumOf(this.widths, cellsInRow));
    let start = 0;
    for (const { first, end, width } of equalRows(this.widths)) {
      const rowLength = 4 * cellsInRow(width);
      const extrapolatedRows = 2 * Math.max(0, Math.floor((end - first - MIN_WRITTEN_ROWS) / 2));
      for (let j = first; j < end - extrapolatedRows; j++) {
        writeRow(corners, start, j);
        start += rowLength;
      }
      // Each entry grows by the same amount from one pair of rows to the next.
      extrapolate(corners, start, start + extrapolatedRows * rowLength, 2 * rowLength);
      start += extrapolatedRows * rowLength;
    }
    return corners;
  }

  private writeQuads(corners: Int32Array, start: number, j: number): void {
    const width = this.widths[j];
    const lowerRow = this.rowStarts[j];
    const upperRow = this.rowStarts[j + 1];
    for (let i = 0; i < width; i++) {
      const k = start + 4 * i;
      corners[k] = lowerRow + i;
      corners[k + 1] = lowerRow + i + 1;
      corners[k + 2] = upperRow + i + 1;
      corners[k + 3] = upperRow + i;
    }
  }

  private writeTriangles(corners: Int32Array, start: number, j: number): void {
    const { isTriangle, widths, rowStarts } = this;
    const isMirrored = this.shape.split === 'mirrored';
    // Mirrored diagonals form a chessboard, in which the squares on a triangle's hypotenuse must have the falling one,
    // from upper left to lower right.
    const fallingParity = isTriangle ? (widths.length - 1) % 2 : 0;
    for (let i = 0; i < widths[j]; i++) {
      const k = start + 8 * i;
      const lowerLeft = rowStarts[j] + i;
      const upperLeft = rowStarts[j + 1] + i;
      const lowerRight = lowerLeft + 1;
      const upperRight = upperLeft + 1;
      const hasRisingDiagonal = isMirrored && (i + j) % 2 !== fallingParity;
      if (hasRisingDiagonal) {
        writeTriangle(corners, k, upperLeft, lowerLeft, upperRight);
        writeTriangle(corners, k + 4, lowerRight, upperRight, lowerLeft);
      } else {
        writeTriangle(corners, k, lowerLeft, lowerRight, upperLeft);
        const isOnHypotenuse = isTriangle && i === widths[j] - 1;
        if (!isOnHypotenuse) writeTriangle(corners, k + 4, upperRight, upperLeft, lowerRight);
      }
    }
  }
}

function writeTriangle(corners: Int32Array, offset: number, a: number, b: number, c: number): void {
  corners[offset] = a;
  corners[offset + 1] = b;
  corners[offset + 2] = c;
  corners[offset + 3] = -1;
}
