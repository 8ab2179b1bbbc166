// The Galerkin product Pᵀ·A·P of sparse matrices, which restricts A to the range of P. It gives every coarse matrix of
// multigrid, and it applies the constraints u = C·û + g to a system, with P = C.

import type { SparseMatrix } from '../../core/algebra/sparse.js';
import { Workspace } from '../kernels/workspace.js';
import { buildRows, toRowMatrix, toSparseMatrix, transposeOf, type RowMatrix } from './rows.js';

/**
 * R·A·P, for matrices in a workspace, the memory in which kernels run as WebAssembly. The restriction R is usually Pᵀ.
 */
export function tripleProduct(
  workspace: Workspace,
  restriction: RowMatrix,
  matrix: RowMatrix,
  prolongation: RowMatrix,
): RowMatrix {
  return buildRows(workspace, restriction.rows, prolongation.columns, (bounds, target) =>
    workspace.run('multiplyRows', bounds, ...target, ...restriction.arrays, ...matrix.arrays, ...prolongation.arrays),
  );
}

/** Pᵀ·A·P, for ordinary sparse matrices. It runs as JavaScript, and so suits small ones. */
export function galerkinProduct(matrix: SparseMatrix, prolongation: SparseMatrix): SparseMatrix {
  // A workspace of no size has no WebAssembly memory, so its arrays need not be released.
  const workspace = new Workspace();
  const a = toRowMatrix(workspace, matrix);
  const p = toRowMatrix(workspace, prolongation);
  return toSparseMatrix(tripleProduct(workspace, transposeOf(workspace, p), a, p));
}
