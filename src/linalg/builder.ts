import { withCapacity } from '../base/arrays.js';
import { Interner, sharingCapacity } from './interner.js';
import type { SparseMatrix } from './sparse.js';

/**
 * Builds a matrix row by row, in order. For each row, either `repeat` succeeds, or the entries are added and
 * `finishRow` is called. A caller that shares rows must offer every row to `repeat` while `sharing` holds.
 */
export class MatrixBuilder {
  private readonly stencilOf: Int32Array;
  private readonly anchor: Int32Array;
  private readonly start: Int32Array;
  private offsets: Int32Array;
  private values: Float64Array;
  /** One more than the place where each column was last stored. */
  private readonly placeOf: Int32Array;
  private readonly known: Interner;
  private row = 0;
  private stencils = 0;
  private rowStart = 0;
  private length = 0;

  /** Room for `entries` is set aside at once. Pages never written cost no memory, while growing by copies does. */
  constructor(
    private readonly rows: number,
    private readonly columns: number,
    entries = 4096,
  ) {
    this.offsets = new Int32Array(entries);
    this.values = new Float64Array(entries);
    this.stencilOf = new Int32Array(rows);
    this.anchor = new Int32Array(rows);
    this.start = new Int32Array(rows + 1);
    this.placeOf = new Int32Array(columns);
    this.known = new Interner(sharingCapacity(rows));
  }

  get sharing(): boolean {
    return !this.known.full;
  }

  /** Reuses the earlier row with the same key, if any. The key must determine the row, relative to its anchor. */
  repeat(anchor: number, key: Int32Array, keyLength: number): boolean {
    const stencil = this.known.intern(key, keyLength);
    if (stencil === this.stencils) return false;
    this.anchor[this.row] = anchor;
    this.stencilOf[this.row++] = stencil;
    return true;
  }

  add(column: number, value: number): void {
    const place = this.placeOf[column];
    if (place > this.rowStart) {
      this.values[place - 1] += value;
      return;
    }
    if (this.length === this.values.length) this.grow();
    this.offsets[this.length] = column;
    this.values[this.length] = value;
    this.placeOf[column] = ++this.length;
  }

  finishRow(anchor: number): void {
    const { offsets, values, rowStart, length } = this;
    let below = rowStart;
    for (let k = rowStart; k < length; k++) offsets[k] -= anchor;
    for (let least = -1; least <= 0; least++) {
      for (let k = below; k < length; k++) {
        const offset = offsets[k];
        if (offset > least) continue;
        const value = values[k];
        offsets[k] = offsets[below];
        values[k] = values[below];
        offsets[below] = offset;
        values[below++] = value;
      }
    }
    this.anchor[this.row] = anchor;
    this.stencilOf[this.row++] = this.stencils;
    this.start[++this.stencils] = this.rowStart = length;
  }

  build(): SparseMatrix {
    const { rows, columns, stencilOf, anchor, length } = this;
    const start = this.start.subarray(0, this.stencils + 1);
    const [offsets, values] = [this.offsets.subarray(0, length), this.values.subarray(0, length)];
    return { rows, columns, stencilOf, anchor, start, offsets, values };
  }

  /** Aims past the final size. */
  private grow(): void {
    const projected = this.row > this.rows / 32 ? (1.3 * this.length * this.rows) / this.row : 0;
    this.offsets = withCapacity(this.offsets, Math.max(this.length + 1, projected));
    this.values = withCapacity(this.values, this.offsets.length);
  }
}
