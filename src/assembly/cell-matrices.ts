import { flags, integers, withCapacity } from '../base/memory.js';
import type { MatrixBuilder } from '../linalg/builder.js';
import type { RowSource } from '../linalg/galerkin.js';
import { packedSize } from '../linalg/packed.js';
import type { Space } from '../space/space.js';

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

  constructor(cells: number) {
    this.offsetOf = integers(cells);
    this.hasSink = flags(cells);
  }

  /** Stores a matrix for a cell, and gives its offset. */
  add(cell: number, matrix: Float64Array, rowSums?: Float64Array): number {
    const offset = this.length;
    const length = matrix.length + (rowSums?.length ?? 0);
    if (offset + length > this.store.length) {
      // Past a few, expect one for each cell and some spare: pages never written cost no memory, while copies do.
      const expected = this.count < FEW ? FEW : 1.1 * this.offsetOf.length - cell;
      this.store = withCapacity(this.store, offset + Math.max(1, expected) * length);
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

/** The sum of the cells' matrices over the first `size` dofs of a space, row by row. It is never stored. */
export class SummedRows implements RowSource {
  readonly entries: number;
  /** The cells that have each dof are `cells[start[dof]]` and on, to below those of the next. */
  private readonly start: Int32Array;
  private readonly cells: Int32Array;

  constructor(
    private readonly space: Space,
    private readonly matrices: CellMatrices,
    private readonly size: number,
  ) {
    const { cellDofs, cellStart } = space;
    // Counted two places on, so that filling moves each dof's start to its own place.
    const start = (this.start = new Int32Array(size + 2));
    for (let k = 0; k < cellDofs.length; k++) if (cellDofs[k] < size) start[cellDofs[k] + 2]++;
    for (let dof = 2; dof < start.length; dof++) start[dof] += start[dof - 1];
    const cells = (this.cells = new Int32Array(start[size + 1]));
    for (let cell = 0, k = 0; k < cellDofs.length; k++) {
      if (k === cellStart[cell + 1]) cell++;
      if (cellDofs[k] < size) cells[start[cellDofs[k] + 1]++] = cell;
    }
    this.entries = Math.min(MOST_RESERVED, (cells.length / (cellStart.length - 1)) * cells.length);
  }

  addRow(row: number, factor: number, sum: MatrixBuilder): void {
    const { start, cells, size } = this;
    const { cellDofs, cellStart } = this.space;
    const { store, offsetOf } = this.matrices;
    for (let k = start[row], stop = start[row + 1]; k < stop; k++) {
      const first = cellStart[cells[k]];
      const count = cellStart[cells[k] + 1] - first;
      let i = 0;
      while (cellDofs[first + i] !== row) i++;
      // Along row i of the lower triangle to its diagonal, and then down column i.
      for (let j = 0, entry = offsetOf[cells[k]] + packedSize(i); j < count; entry += j++ < i ? 1 : j) {
        const column = cellDofs[first + j];
        if (column >= size) break;
        if (store[entry] !== 0 || j === i) sum.add(column, factor * store[entry]);
      }
    }
  }
}

/** The longest array of doubles that every engine allows. */
const MOST_RESERVED = 2 ** 29;
