// Making sparse matrices in compressed rows (CSR): entry by entry, and from other matrices.

import { floats, integers, withCapacity } from '../../base/memory.js';
import { forEachInRow, type SparseMatrix } from './sparse.js';

/** Builds a matrix one row after another. Values that are added to the same column of a row are summed. */
export class MatrixBuilder {
  private readonly rowStart: Int32Array;
  private columnIndex: Int32Array;
  private values: Float64Array;
  /** The number of entries so far, those of the open row included. */
  private length = 0;
  /** The open row, which is the one being filled, and where its entries begin. */
  private row = 0;
  private openRowStart = 0;
  /**
   * For each column, 1 plus the place of its latest entry. The open row has the column if that is above `openRowStart`.
   */
  private readonly placeOf: Int32Array;

  /** `entries` is a guess at their number. Room that is never written costs no memory, so a high guess is cheap. */
  constructor(
    private readonly rows: number,
    private readonly columns: number,
    entries = 4 * rows,
  ) {
    this.rowStart = integers(rows + 1);
    this.columnIndex = integers(entries);
    this.values = floats(entries);
    this.placeOf = integers(columns);
  }

  /** Adds a value to the open row. */
  add(column: number, value: number): void {
    const place = this.placeOf[column];
    if (place > this.openRowStart) {
      this.values[place - 1] += value;
      return;
    }
    if (this.length === this.values.length) this.grow();
    this.columnIndex[this.length] = column;
    this.values[this.length] = value;
    this.length++;
    this.placeOf[column] = this.length;
  }

  /** Adds a multiple of a row of another matrix to the open row. */
  addRow({ rowStart, columnIndex, values }: SparseMatrix, row: number, factor: number): void {
    for (let k = rowStart[row]; k < rowStart[row + 1]; k++) this.add(columnIndex[k], factor * values[k]);
  }

  /** Closes the open row, and opens the next. */
  finishRow(): void {
    this.row++;
    this.openRowStart = this.length;
    this.rowStart[this.row] = this.length;
  }

  /** The matrix. Every row must have been finished, the last one too. */
  build(): SparseMatrix {
    const { rows, columns, rowStart, columnIndex, values, length } = this;
    return {
      rows,
      columns,
      rowStart,
      columnIndex: columnIndex.subarray(0, length),
      values: values.subarray(0, length),
    };
  }

  private grow(): void {
    this.columnIndex = withCapacity(this.columnIndex, 2 * this.columnIndex.length + 1);
    this.values = withCapacity(this.values, this.columnIndex.length);
  }
}

/** A matrix from the pairs [column, value] of each row. */
export function matrixOfRows(rows: readonly Iterable<readonly [number, number]>[], columns: number): SparseMatrix {
  const builder = new MatrixBuilder(rows.length, columns);
  for (const row of rows) {
    for (const [column, value] of row) builder.add(column, value);
    builder.finishRow();
  }
  return builder.build();
}

/** Aᵀ. The entries of each of its rows are in ascending order. */
export function transpose(A: SparseMatrix): SparseMatrix {
  const entries = A.rowStart[A.rows];
  const rowStart = integers(A.columns + 1);
  for (let k = 0; k < entries; k++) rowStart[A.columnIndex[k] + 1]++;
  for (let column = 0; column < A.columns; column++) rowStart[column + 1] += rowStart[column];

  const nextPlace = rowStart.slice();
  const columnIndex = integers(entries);
  const values = floats(entries);
  for (let row = 0; row < A.rows; row++) {
    for (let k = A.rowStart[row]; k < A.rowStart[row + 1]; k++) {
      const place = nextPlace[A.columnIndex[k]]++;
      columnIndex[place] = row;
      values[place] = A.values[k];
    }
  }
  return { rows: A.columns, columns: A.rows, rowStart, columnIndex, values };
}

/** A·B. Each of its rows is a combination of rows of B (Gustavson's algorithm). */
export function timesMatrix(A: SparseMatrix, B: SparseMatrix): SparseMatrix {
  const builder = new MatrixBuilder(A.rows, B.columns);
  for (let row = 0; row < A.rows; row++) {
    forEachInRow(A, row, (column, value) => builder.addRow(B, column, value));
    builder.finishRow();
  }
  return builder.build();
}
