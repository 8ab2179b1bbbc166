import { floats, integers, withCapacity } from '../../base/memory.js';
import type { SparseMatrix } from './sparse.js';

/** Builds a matrix row by row, in order. Entries that are added to one column of a row are summed. */
export class MatrixBuilder {
  private indices: Int32Array;
  private values: Float64Array;
  /** The entries so far, those of the open row included. */
  private length = 0;
  private readonly start: Int32Array;
  /** One more than the place where each column was last stored. */
  private readonly placeOf: Int32Array;
  private row = 0;
  private rowStart = 0;

  /** Room for `entries` is set aside at once. Pages never written cost no memory, while growing by copies does. */
  constructor(
    private readonly rows: number,
    private readonly columns: number,
    entries = 4 * rows,
  ) {
    this.indices = integers(entries);
    this.values = floats(entries);
    this.start = integers(rows + 1);
    this.placeOf = integers(columns);
  }

  add(column: number, value: number): void {
    const place = this.placeOf[column];
    if (place > this.rowStart) {
      this.values[place - 1] += value;
      return;
    }
    if (this.length === this.values.length) this.grow();
    this.indices[this.length] = column;
    this.values[this.length] = value;
    this.placeOf[column] = ++this.length;
  }

  /** Adds a multiple of a row of a matrix. */
  addRow({ start, indices, values }: SparseMatrix, row: number, factor: number): void {
    for (let k = start[row], end = start[row + 1]; k < end; k++) this.add(indices[k], factor * values[k]);
  }

  finishRow(): void {
    this.start[++this.row] = this.rowStart = this.length;
  }

  build(): SparseMatrix {
    const { rows, columns, start, indices, values, length } = this;
    return { rows, columns, start, indices: indices.subarray(0, length), values: values.subarray(0, length) };
  }

  private grow(): void {
    this.indices = withCapacity(this.indices, 2 * this.indices.length + 1);
    this.values = withCapacity(this.values, this.indices.length);
  }
}

/** A small matrix from the entries of each row. */
export function matrixOfRows(rows: readonly Iterable<readonly [number, number]>[], columns: number): SparseMatrix {
  const builder = new MatrixBuilder(rows.length, columns);
  for (const row of rows) {
    for (const [column, value] of row) builder.add(column, value);
    builder.finishRow();
  }
  return builder.build();
}
