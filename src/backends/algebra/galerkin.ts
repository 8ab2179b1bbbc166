import type { SparseMatrix } from '../../core/algebra/sparse.js';
import { Workspace } from '../kernels/workspace.js';
import { buildRows, compressed, rowsOf, transposeOf, type Rows } from './rows.js';

/** Pᵀ·A·P. It applies constraints, with P = C, and it gives every coarse level of multigrid. */
export function tripleProduct(workspace: Workspace, restriction: Rows, matrix: Rows, prolongation: Rows): Rows {
  return buildRows(workspace, restriction.rows, prolongation.columns, (pieces, target) =>
    workspace.run('multiplyRows', pieces, ...target, ...restriction.arrays, ...matrix.arrays, ...prolongation.arrays),
  );
}

/** The same for compressed rows. */
export function galerkinProduct(matrix: SparseMatrix, prolongation: SparseMatrix): SparseMatrix {
  const workspace = new Workspace();
  const [a, p] = [matrix, prolongation].map((each) => rowsOf(workspace, each));
  return compressed(tripleProduct(workspace, transposeOf(workspace, p), a, p));
}
