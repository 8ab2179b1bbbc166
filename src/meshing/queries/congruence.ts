// Recognises cells that are translates of one another. With constant coefficients such cells have the same element
// matrix, so on a regular mesh only a few matrices need be computed.

import { cornerCount, isCurved, type Mesh } from '../../core/mesh/mesh.js';

/** A regular mesh has few shapes, and each cell is compared with all that are stored. */
const MAX_SHAPES = 32;
/** After this many cells in a row that match no stored shape, the mesh is taken to be irregular. */
const MAX_MISSES = 1000;
/** The round-off in coordinates on the finest grids, relative to the thickness of a cell. */
const SHAPE_TOLERANCE = 2e-12;

/** A shape's record has x and y of up to three vectors, from corner 0 to the other corners, and then a tolerance. */
const RECORD_SIZE = 7;
const TOLERANCE_OFFSET = 6;

/** Sorts cells into classes, called shapes, whose members have the same element matrix if the data is constant. */
export interface Shapes {
  /** The shapes are numbered from 0, in the order in which they are met. A cell that is in none gives −1. */
  shapeOf(cell: number): number;
}

/** Puts no two cells together. */
export const NO_SHAPES: Shapes = { shapeOf: () => -1 };

/** Numbers the first few shapes that it meets. All the cells that it is asked about must be of one kind. */
export class ShapeIndex implements Shapes {
  /** The records of the stored shapes, followed by that of the cell which is being looked up. */
  private readonly records = new Float64Array(RECORD_SIZE * (MAX_SHAPES + 1));
  /**
   * On a regular grid, each square is cut into one cell or two, its pieces. This has the shape of each, or −1 until it
   * is met.
   */
  private readonly shapeOfPiece = Int32Array.of(-1, -1);
  private shapeCount = 0;
  private missesInARow = 0;

  constructor(private readonly mesh: Mesh) {}

  /** A small number that a cell shares with its translates, or −1 if its shape is not stored. */
  shapeOf(cell: number): number {
    const { grid } = this.mesh;
    if (!grid) return this.findOrStore(cell);
    // On a grid the numbering tells the shape, however few digits the coordinates have left. A revolved mesh has no
    // `grid`.
    const piece = cell % grid.pieces.length;
    if (this.shapeOfPiece[piece] < 0) this.shapeOfPiece[piece] = this.shapeCount++;
    return this.shapeOfPiece[piece];
  }

  private findOrStore(cell: number): number {
    const { records, mesh } = this;
    // On a body of revolution, translates have different radii and so different matrices.
    if (this.missesInARow > MAX_MISSES || isCurved(mesh, cell) || mesh.isRevolved) return -1;
    const start = RECORD_SIZE * this.shapeCount;
    const length = this.writeVectors(cell, start);
    for (let shape = 0; shape < this.shapeCount; shape++) {
      const stored = RECORD_SIZE * shape;
      const tolerance = records[stored + TOLERANCE_OFFSET];
      let k = 0;
      while (k < length && Math.abs(records[stored + k] - records[start + k]) <= tolerance) k++;
      if (k === length) {
        this.missesInARow = 0;
        return shape;
      }
    }
    if (this.shapeCount === MAX_SHAPES) {
      this.missesInARow++;
      return -1;
    }
    // The sides a and b meet at corner 0. The tolerance scales with the thickness, a × b / max(|a|, |b|), so that thin
    // cells are told apart as finely as others.
    const [ax, ay] = records.subarray(start);
    const [bx, by] = records.subarray(start + length - 2);
    const longerSide = Math.max(Math.hypot(ax, ay), Math.hypot(bx, by));
    records[start + TOLERANCE_OFFSET] = (SHAPE_TOLERANCE * (ax * by - ay * bx)) / longerSide;
    return this.shapeCount++;
  }

  /** Writes the vectors of a cell into the record at `start`, and returns how many numbers they take. */
  private writeVectors(cell: number, start: number): number {
    const { records, mesh } = this;
    const { points, corners } = mesh;
    const vectorCount = cornerCount(mesh, cell) - 1;
    const origin = corners[4 * cell];
    for (let k = 0; k < vectorCount; k++) {
      const vertex = corners[4 * cell + k + 1];
      records[start + 2 * k] = points[2 * vertex] - points[2 * origin];
      records[start + 2 * k + 1] = points[2 * vertex + 1] - points[2 * origin + 1];
    }
    return 2 * vectorCount;
  }
}
