import { withCapacity } from '../base/arrays.js';
import { packedSize } from '../linalg/packed.js';

const FEW = 256;

/** The matrix of each cell, packed, with its inner functions eliminated. Congruent cells share one. */
export class CellMatrices {
  store = new Float64Array(0);
  /** For each cell, where its matrix begins in `store`. */
  readonly offsetOf: Int32Array;
  count = 0;
  private length = 0;

  constructor(cells: number) {
    this.offsetOf = new Int32Array(cells);
  }

  /** Stores a matrix for a cell, and gives its offset. */
  add(cell: number, matrix: Float64Array): number {
    const offset = this.length;
    if (offset + matrix.length > this.store.length) {
      // Past a few, expect one for each cell and some spare: pages never written cost no memory, while copies do.
      const expected = this.count < FEW ? FEW : 1.1 * this.offsetOf.length - cell;
      this.store = withCapacity(this.store, offset + Math.max(1, expected) * matrix.length);
    }
    const { store } = this;
    for (let k = 0; k < matrix.length; k++) store[offset + k] = matrix[k];
    this.length += matrix.length;
    this.count++;
    return (this.offsetOf[cell] = offset);
  }

  /** Gives a cell a matrix of its own, and a view through which to change it. */
  detach(cell: number, size: number): Float64Array {
    const copy = this.store.slice(this.offsetOf[cell], this.offsetOf[cell] + packedSize(size));
    const offset = this.add(cell, copy);
    return this.store.subarray(offset, offset + copy.length);
  }
}
