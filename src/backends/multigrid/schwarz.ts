// Strengthens a preconditioner by an exact solve on the unknowns that it deals with badly, such as those of very flat
// cells or of cells across which a coefficient jumps.

import { floats } from '../../base/memory.js';
import { MatrixBuilder } from '../../core/algebra/builder.js';
import type { SparseMatrix } from '../../core/algebra/sparse.js';
import { KernelCholesky } from '../algebra/cholesky.js';
import type { Preconditioner } from '../algebra/conjugate-gradients.js';
import { tripleProduct } from '../algebra/galerkin.js';
import type { HalfMatrix } from '../algebra/half-matrix.js';
import { sparseRowTimesVector } from '../algebra/row-product.js';
import { toSparseMatrix, plusTranspose, toRowMatrix, takeRows, transposeOf } from '../algebra/rows.js';

/**
 * The symmetric multiplicative Schwarz method with one subdomain. With B the `base` preconditioner, R the restriction
 * to the subdomain and S = Rᵀ·(R·A·Rᵀ)⁻¹·R its exact solve, the correction for a residual r is
 *
 *     x₁ = S·r,     x₂ = x₁ + B·(r − A·x₁),     x₃ = x₂ + S·(r − A·x₂).
 *
 * `subdomain` lists its unknowns in ascending order, by their positions in the layout of the matrix, which is the order
 * that the smoother has given its rows.
 */
export function multiplicativeSchwarz(base: Preconditioner, matrix: HalfMatrix, subdomain: Int32Array): Preconditioner {
  const { subdomainRows, subdomainBlock } = extractSubdomain(matrix, subdomain);
  const { rowStart, columnIndex, values } = subdomainRows;
  const factors = new KernelCholesky(subdomainBlock);
  const local = floats(subdomain.length);
  const remainingResidual = matrix.workspace.floats(matrix.half.rows);

  return {
    apply(residual, correction) {
      for (let k = 0; k < subdomain.length; k++) local[k] = residual[subdomain[k]];
      factors.apply(local, local);

      // By symmetry, the subdomain's rows of A are also the columns that A·x₁ needs.
      remainingResidual.set(residual);
      for (let k = 0; k < subdomain.length; k++) {
        for (let m = rowStart[k]; m < rowStart[k + 1]; m++) remainingResidual[columnIndex[m]] -= values[m] * local[k];
      }
      base.apply(remainingResidual, correction);

      // x₁ need not be added: it is zero outside the subdomain, so the last solve would only take it off again.
      for (let k = 0; k < subdomain.length; k++) {
        local[k] =
          residual[subdomain[k]] - sparseRowTimesVector(values, columnIndex, rowStart[k], rowStart[k + 1], correction);
      }
      factors.apply(local, local);
      for (let k = 0; k < subdomain.length; k++) correction[subdomain[k]] += local[k];
    },
  };
}

/** The rows R·A and the diagonal block R·A·Rᵀ of a subdomain. */
function extractSubdomain(
  { workspace, half }: HalfMatrix,
  subdomain: Int32Array,
): { subdomainRows: SparseMatrix; subdomainBlock: SparseMatrix } {
  return workspace.scoped(() => {
    // The matrix is stored as a half H, with A = H + Hᵀ.
    const wholeMatrix = plusTranspose(workspace, half);
    const extension = toRowMatrix(workspace, extensionByZero(subdomain, half.rows));
    const restriction = transposeOf(workspace, extension);
    const subdomainBlock = toSparseMatrix(tripleProduct(workspace, restriction, wholeMatrix, extension));
    const subdomainRows = toSparseMatrix(takeRows(workspace, wholeMatrix, subdomain));
    return { subdomainRows, subdomainBlock };
  });
}

/** Rᵀ, whose column k has a single 1, in row `subdomain[k]`. */
function extensionByZero(subdomain: Int32Array, rows: number): SparseMatrix {
  const builder = new MatrixBuilder(rows, subdomain.length, subdomain.length);
  let column = 0;
  for (let row = 0; row < rows; row++) {
    if (subdomain[column] === row) {
      builder.add(column, 1);
      column++;
    }
    builder.finishRow();
  }
  return builder.build();
}
