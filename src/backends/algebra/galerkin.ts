// The Galerkin product Pᵀ·A·P of sparse matrices, which restricts A to the range of P. It gives every coarse matrix of
// multigrid, and it applies the constraints u = C·û + g to a system, with P = C.

import type { SparseMatrix } from '../../core/algebra/sparse.js';
import { Workspace } from '../kernels/workspace.js';
import { buildRows, rowsOf, compressed, transposeOf, type Rows } from './rows.js';

/** R·A·P, for matrices in a workspace. The restriction R is usually Pᵀ. */
export function tripleProduct(workspace: Workspace, restriction: Rows, matrix: Rows, prolongation: Rows): Rows {
  return buildRows(workspace, restriction.rows, prolongation.columns, (bounds, target) =>
    workspace.run('multiplyRows', bounds, ...target, ...restriction.arrays, ...matrix.arrays, ...prolongation.arrays),
  );
}

/** Pᵀ·A·P, for ordinary sparse matrices. It runs as JavaScript, and so suits small ones. */
export function galerkinProduct(matrix: SparseMatrix, prolongation: SparseMatrix): SparseMatrix {
  const workspace = new Workspace();
  const a = rowsOf(workspace, matrix);
  const p = rowsOf(workspace, prolongation);
  return compressed(tripleProduct(workspace, transposeOf(workspace, p), a, p));
}
