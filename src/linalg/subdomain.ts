import { MatrixBuilder } from './builder.js';
import { SparseCholesky } from './cholesky.js';
import type { Preconditioner } from './conjugate-gradients.js';
import { forEachInRow, type SparseMatrix } from './sparse.js';

/** Adds to a preconditioner an exact solve on some of the unknowns, for a part that it deals with badly. */
export function withExactPart(base: Preconditioner, matrix: SparseMatrix, rows: Int32Array): Preconditioner {
  const numberOf = new Int32Array(matrix.rows);
  rows.forEach((row, k) => (numberOf[row] = k + 1));
  const builder = new MatrixBuilder(rows.length, rows.length);
  rows.forEach((row, k) => {
    forEachInRow(matrix, row, (column, value) => numberOf[column] > 0 && builder.add(numberOf[column] - 1, value));
    builder.finishRow(k);
  });
  const factors = new SparseCholesky(builder.build());
  const part = new Float64Array(rows.length);
  return {
    apply(residual, correction) {
      base.apply(residual, correction);
      for (let k = 0; k < rows.length; k++) part[k] = residual[rows[k]];
      factors.apply(part, part);
      for (let k = 0; k < rows.length; k++) correction[rows[k]] += part[k];
    },
  };
}
