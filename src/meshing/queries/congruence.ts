import { cornerCount, isCurved, type Mesh } from '../../core/mesh/mesh.js';

/** Regular meshes have a few shapes, and each cell is compared with all that are known. */
const MAX_SHAPES = 32;
/** After this many cells in a row with no twin, the mesh is taken to be irregular. */
const MAX_MISSES = 1000;
/** Round-off in coordinates, against the size of a cell, on the finest grids. */
const TOLERANCE = 2e-12;

/** Recognises cells of one kind that are translates of one another, among the first few shapes that it meets. */
export class ShapeIndex {
  /** For each shape, the vectors from corner 0 to the others, and then the tolerance. */
  private readonly shapes = new Float64Array(7 * (MAX_SHAPES + 1));
  private readonly pieceShapes = Int32Array.of(-1, -1);
  private count = 0;
  private misses = 0;

  constructor(private readonly mesh: Mesh) {}

  /** A small number that translates share, or −1 for a cell that is not remembered. */
  shapeOf(cell: number): number {
    const { grid } = this.mesh;
    if (!grid) return this.search(cell);
    // On a grid this holds however few digits the coordinates have left. A square has one piece or two.
    const piece = cell & (grid.pieces.length - 1);
    return this.pieceShapes[piece] >= 0 ? this.pieceShapes[piece] : (this.pieceShapes[piece] = this.count++);
  }

  private search(cell: number): number {
    const { shapes, mesh } = this;
    if (this.misses > MAX_MISSES || isCurved(mesh, cell) || mesh.isRevolved) return -1;
    const { points, corners } = mesh;
    const length = 2 * cornerCount(mesh, cell) - 2;
    const own = 7 * this.count;
    const origin = 2 * corners[4 * cell];
    for (let k = 0; k < length; k += 2) {
      const vertex = 2 * corners[4 * cell + 1 + (k >> 1)];
      shapes[own + k] = points[vertex] - points[origin];
      shapes[own + k + 1] = points[vertex + 1] - points[origin + 1];
    }
    for (let shape = 0, first = 0; shape < this.count; shape++, first += 7) {
      let k = 0;
      while (k < length && Math.abs(shapes[first + k] - shapes[own + k]) <= shapes[first + 6]) k++;
      if (k < length) continue;
      this.misses = 0;
      return shape;
    }
    if (this.count === MAX_SHAPES) {
      this.misses++;
      return -1;
    }
    const [ax, ay, bx, by] = [0, 1, length - 2, length - 1].map((k) => shapes[own + k]);
    // The cell's thickness, so that thin cells are told apart as finely as others.
    shapes[own + 6] = (TOLERANCE * (ax * by - ay * bx)) / Math.max(Math.hypot(ax, ay), Math.hypot(bx, by));
    return this.count++;
  }
}
