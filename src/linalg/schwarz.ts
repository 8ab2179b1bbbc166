import { floats } from '../base/memory.js';
import { MatrixBuilder } from './builder.js';
import { SparseCholesky } from './cholesky.js';
import type { Preconditioner } from './conjugate-gradients.js';
import { galerkinProduct } from './galerkin.js';
import { sumOfProducts, type SparseMatrix } from './sparse.js';

/** Puts an exact solve on some of the unknowns before and after a preconditioner that deals with them badly. */
export function multiplicativeSchwarz(base: Preconditioner, matrix: SparseMatrix, rows: Int32Array): Preconditioner {
  const selection = new MatrixBuilder(matrix.rows, rows.length, rows.length);
  for (let row = 0, k = 0; row < matrix.rows; row++) {
    if (rows[k] === row) selection.add(k++, 1);
    selection.finishRow();
  }
  const factors = new SparseCholesky(galerkinProduct(matrix, selection.build()));
  const { start, indices, values } = matrix;
  const [part, rest] = [floats(rows.length), floats(matrix.rows)];
  return {
    apply(residual, correction) {
      for (let k = 0; k < rows.length; k++) part[k] = residual[rows[k]];
      factors.apply(part, part);
      rest.set(residual);
      for (let k = 0; k < rows.length; k++) {
        for (let m = start[rows[k]]; m < start[rows[k] + 1]; m++) rest[indices[m]] -= values[m] * part[k];
      }
      base.apply(rest, correction);
      // The second solve takes the place of the first, which therefore need not be added.
      for (let k = 0; k < rows.length; k++) {
        part[k] = residual[rows[k]] - sumOfProducts(values, indices, start[rows[k]], start[rows[k] + 1], correction);
      }
      factors.apply(part, part);
      for (let k = 0; k < rows.length; k++) correction[rows[k]] += part[k];
    },
  };
}
