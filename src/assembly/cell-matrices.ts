import { flags } from '../base/memory.js';
import type { Workspace } from '../kernels/workspace.js';

/** Up to this many matrices are taken to be those that all cells share. */
const FEW = 256;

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
    this.hasSink = flags(cells);
  }

  /** Stores a matrix for a cell, and gives its offset. */
  add(cell: number, matrix: Float64Array, rowSums?: Float64Array): number {
    const offset = this.length;
    const length = matrix.length + (rowSums?.length ?? 0);
    if (offset + length > this.store.length) {
      // Past a few, expect one for each cell and some spare: pages never written cost no memory, while copies do.
      const expected = this.count < FEW ? FEW : 1.1 * this.offsetOf.length - cell;
      const longer = this.workspace.reserve<Float64Array>(
        Float64Array,
        Math.max(1.5 * offset, offset + Math.max(1, expected) * length),
      );
      longer.set(this.store.subarray(0, offset));
      this.workspace.release(this.store);
      this.store = longer;
    }
    const { store } = this;
    for (let k = 0; k < matrix.length; k++) store[offset + k] = matrix[k];
    for (let k = matrix.length; k < length && rowSums; k++) store[offset + k] = rowSums[k - matrix.length];
    if (rowSums) this.hasSink[cell] = 1;
    this.length += length;
    this.count++;
    return (this.offsetOf[cell] = offset);
  }
}
