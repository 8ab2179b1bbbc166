import { piecesOf, type Workspace } from '../kernels/workspace.js';

/** Up to this many matrices are taken to be those that all cells share. */
const FEW = 256;
export const SPARE = 1.1;

/** A packed matrix for each cell of a space. Congruent cells share one. */
export class CellMatrices {
  store: Float64Array = new Float64Array(0);
  /** For each cell, where its matrix begins in `store`. */
  readonly offsetOf: Int32Array;
  /** 1 for a cell with a reaction or Robin term. Its matrix does not annul constants, and is followed by its row sums. */
  readonly hasSink: Uint8Array;
  count = 0;
  private length = 0;

  constructor(
    cells: number,
    private readonly workspace: Workspace,
  ) {
    this.offsetOf = workspace.integers(cells);
    this.hasSink = workspace.flags(cells);
  }

  /** Makes room for this many more numbers. */
  expect(numbers: number): void {
    const { workspace, store, length } = this;
    if (length + numbers <= store.length) return;
    this.store = workspace.reserve<Float64Array>(Float64Array, Math.max(1.5 * length, length + numbers));
    this.store.set(store.subarray(0, length));
    workspace.release(store);
  }

  /** Gives each of some cells room of its own, which must have been expected. */
  reserve(cells: Int32Array, length: number): void {
    this.workspace.run('spaceOut', piecesOf(cells.length), cells, this.length, length, this.offsetOf);
    this.length += cells.length * length;
    this.count += cells.length;
  }

  /** Stores a matrix for a cell, and gives its offset. */
  add(cell: number, matrix: Float64Array, rowSums?: Float64Array): number {
    const offset = this.length;
    const length = matrix.length + (rowSums?.length ?? 0);
    // Past a few, expect one for each cell and some spare: pages never written cost no memory, while copies do.
    if (offset + length > this.store.length)
      this.expect(length * (this.count < FEW ? FEW : Math.max(1, SPARE * this.offsetOf.length - cell)));
    const { store } = this;
    for (let k = 0; k < matrix.length; k++) store[offset + k] = matrix[k];
    for (let k = matrix.length; k < length && rowSums; k++) store[offset + k] = rowSums[k - matrix.length];
    if (rowSums) this.hasSink[cell] = 1;
    this.length += length;
    this.count++;
    return (this.offsetOf[cell] = offset);
  }
}
