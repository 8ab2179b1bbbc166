import { Workspace } from '../kernels/workspace.js';
import { buildRows, compressed, entriesOf, rowsOf, transposeOf, type Rows } from './rows.js';
import type { SparseMatrix } from './sparse.js';

/** Pᵀ·A·P. It applies constraints, with P = C, and it gives every coarse level of multigrid. */
export function tripleProduct(workspace: Workspace, restriction: Rows, matrix: Rows, prolongation: Rows): Rows {
  const left = productOf(workspace, restriction, matrix);
  const product = productOf(workspace, left, prolongation);
  workspace.release(...left.arrays);
  return product;
}

/** The same for compressed rows. */
export function galerkinProduct(matrix: SparseMatrix, prolongation: SparseMatrix): SparseMatrix {
  const workspace = new Workspace();
  const [a, p] = [matrix, prolongation].map((each) => rowsOf(workspace, each));
  return compressed(tripleProduct(workspace, transposeOf(workspace, p), a, p));
}

export function matrixProduct(left: SparseMatrix, right: SparseMatrix): SparseMatrix {
  const workspace = new Workspace();
  return compressed(productOf(workspace, rowsOf(workspace, left), rowsOf(workspace, right)));
}

/** In the products of multigrid, two terms or more fall on each entry. */
const ENTRIES_FOR_A_TERM = 0.6;

function productOf(workspace: Workspace, left: Rows, right: Rows): Rows {
  const terms = (entriesOf(left) * entriesOf(right)) / (right.rows || 1);
  const entries = Math.min(left.rows * right.columns, Math.max(entriesOf(left), ENTRIES_FOR_A_TERM * terms));
  return buildRows(workspace, { rows: left.rows, columns: right.columns, entries }, (pieces, target) =>
    workspace.run('multiplyRows', pieces, ...target, ...left.arrays, ...right.arrays),
  );
}
