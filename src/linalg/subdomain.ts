import { MatrixBuilder } from './builder.js';
import { SparseCholesky } from './cholesky.js';
import type { Preconditioner } from './conjugate-gradients.js';
import { forEachInRow, sumOfProducts, type SparseMatrix } from './sparse.js';

/** Puts an exact solve on some of the unknowns before and after a preconditioner that deals with them badly. */
export function withExactPart(base: Preconditioner, matrix: SparseMatrix, rows: Int32Array): Preconditioner {
  const numberOf = new Int32Array(matrix.rows);
  rows.forEach((row, k) => (numberOf[row] = k + 1));
  const builder = new MatrixBuilder(rows.length, rows.length);
  rows.forEach((row, k) => {
    forEachInRow(matrix, row, (column, value) => numberOf[column] > 0 && builder.add(numberOf[column] - 1, value));
    builder.finishRow(k);
  });
  const factors = new SparseCholesky(builder.build());
  const { stencilOf, start, offsets, values } = matrix;
  const [part, rest] = [new Float64Array(rows.length), new Float64Array(matrix.rows)];
  return {
    apply(residual, correction) {
      for (let k = 0; k < rows.length; k++) part[k] = residual[rows[k]];
      factors.apply(part, part);
      rest.set(residual);
      for (let k = 0; k < rows.length; k++) {
        const stencil = stencilOf[rows[k]];
        for (let m = start[stencil]; m < start[stencil + 1]; m++) rest[rows[k] + offsets[m]] -= values[m] * part[k];
      }
      base.apply(rest, correction);
      // The second solve takes the place of the first, which therefore need not be added.
      for (let k = 0; k < rows.length; k++) {
        const stencil = stencilOf[rows[k]];
        part[k] =
          residual[rows[k]] - sumOfProducts(values, offsets, start[stencil], start[stencil + 1], correction, rows[k]);
      }
      factors.apply(part, part);
      for (let k = 0; k < rows.length; k++) correction[rows[k]] += part[k];
    },
  };
}
