import { MatrixBuilder } from './builder.js';
import { transpose, type SparseMatrix } from './sparse.js';

/** A square matrix that can give its rows without being stored as such, as the sum of the cells' matrices can. */
export interface RowSource {
  /** About how many entries it has. */
  readonly entries: number;
  /** Adds `factor` times a row to the open row of `sum`. */
  addRow(row: number, factor: number, sum: MatrixBuilder): void;
}

/** Room for the longest rows of Pᵀ·A that are usual; it grows for others. */
const USUAL_ROW = 1024;

/** Pᵀ·A·P. It applies constraints, with P = C, and it gives every coarse level of multigrid. */
export function galerkinProduct(matrix: SparseMatrix | RowSource, prolongation: SparseMatrix): SparseMatrix {
  const source = 'addRow' in matrix ? matrix : rowsOf(matrix);
  const { rows: size, start, indices, values } = transpose(prolongation);
  const left = new MatrixBuilder(1, prolongation.rows, Math.min(USUAL_ROW, prolongation.rows));
  const product = new MatrixBuilder(size, size, source.entries);
  for (let row = 0; row < size; row++) {
    for (let k = start[row], end = start[row + 1]; k < end; k++) source.addRow(indices[k], values[k], left);
    product.addProduct(left, prolongation);
    left.discardRow();
    product.finishRow();
  }
  return product.build();
}

function rowsOf(matrix: SparseMatrix): RowSource {
  return { entries: matrix.values.length, addRow: (row, factor, sum) => sum.addRow(matrix, row, factor) };
}
