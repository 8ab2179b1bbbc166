import { floats } from '../../base/memory.js';
import { MatrixBuilder } from '../../core/algebra/builder.js';
import { SparseCholesky } from '../algebra/cholesky.js';
import type { Preconditioner } from '../algebra/conjugate-gradients.js';
import { tripleProduct } from '../algebra/galerkin.js';
import type { HalfMatrix } from '../algebra/half-matrix.js';
import { sumOfProducts } from '../algebra/row-product.js';
import { compressed, plusTranspose, rowsOf, transposeOf, withRowsAt } from '../algebra/rows.js';

/**
 * Puts an exact solve on some of the unknowns before and after a preconditioner that deals with them badly. `rows` are
 * their places in the layout, ascending.
 */
export function multiplicativeSchwarz(
  base: Preconditioner,
  { workspace, half }: HalfMatrix,
  rows: Int32Array,
): Preconditioner {
  const size = half.rows;
  const selection = new MatrixBuilder(size, rows.length, rows.length);
  for (let row = 0, k = 0; row < size; row++) {
    if (rows[k] === row) selection.add(k++, 1);
    selection.finishRow();
  }
  const [strip, block] = workspace.scoped(() => {
    const whole = plusTranspose(workspace, half);
    const chosen = rowsOf(workspace, selection.build());
    const own = compressed(tripleProduct(workspace, transposeOf(workspace, chosen), whole, chosen));
    return [compressed(withRowsAt(workspace, { ...whole, rows: rows.length }, rows)), own];
  });
  const factors = new SparseCholesky(block);
  const { start, indices, values } = strip;
  const part = floats(rows.length);
  const rest = workspace.floats(size);

  return {
    apply(residual, correction) {
      for (let k = 0; k < rows.length; k++) part[k] = residual[rows[k]];
      factors.apply(part, part);
      rest.set(residual);
      for (let k = 0; k < rows.length; k++) {
        for (let m = start[k]; m < start[k + 1]; m++) rest[indices[m]] -= values[m] * part[k];
      }
      base.apply(rest, correction);
      // The second solve takes the place of the first, which therefore need not be added.
      for (let k = 0; k < rows.length; k++) {
        part[k] = residual[rows[k]] - sumOfProducts(values, indices, start[k], start[k + 1], correction);
      }
      factors.apply(part, part);
      for (let k = 0; k < rows.length; k++) correction[rows[k]] += part[k];
    },
  };
}
