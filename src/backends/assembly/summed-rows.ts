// Sums the element matrices of a system into a global sparse matrix A. With the constraints u = C·û + g, the matrix on
// the unknowns û is CᵀAC. A `RowMatrix` lies in the workspace, the memory of the solve, and a `SparseMatrix` is an
// ordinary one outside it.

import { integers } from '../../base/memory.js';
import { elementsOf } from '../../bases/space.js';
import type { SparseMatrix } from '../../core/algebra/sparse.js';
import { constraintMatrix, type Constraints } from '../../core/constraints.js';
import { tripleProduct } from '../algebra/galerkin.js';
import { HalfMatrix } from '../algebra/half-matrix.js';
import { layOutRows } from '../algebra/layout.js';
import { buildRows, toRowMatrix, toSparseMatrix, transposeOf, type RowMatrix } from '../algebra/rows.js';
import { rangeBounds } from '../kernels/ranges.js';
import type { Workspace } from '../kernels/workspace.js';
import { keptDofs, type CellSystem, type ConstrainedSystem } from './cell-system.js';
import { onlyFixesDofs, unknownsOf } from './constrained-vectors.js';

/**
 * The sum of the element matrices, with dof d in row `rowOf[d]`, or left out where that is −1. Call only one of `whole`
 * and `half`, and only once, since either releases this object's arrays.
 */
class CellSum {
  private readonly cellStart: Int32Array;
  /** The space's `cellDofs`, with each dof replaced by its row. */
  private readonly cellRows: Int32Array;

  constructor(
    private readonly system: CellSystem,
    rowOf: Int32Array,
    private readonly rows: number,
  ) {
    const { workspace, space } = system;
    this.cellStart = workspace.copy(space.cellStart);
    this.cellRows = workspace.copy(space.cellDofs);
    const rowOfInWorkspace = workspace.copy(rowOf);
    this.renumber(rowOfInWorkspace);
    workspace.release(rowOfInWorkspace);
  }

  /** The sum with all its entries. */
  whole(): RowMatrix {
    return this.sum({ isHalf: false });
  }

  /**
   * One triangle of the sum, with its rows in the order that the multigrid smoother needs: parts that threads can sweep
   * independently, and then the border between them. `partners` links rows into chains that must stay together.
   */
  half(partners?: Int32Array): HalfMatrix {
    const { cellStart, cellRows } = this;
    const { workspace } = this.system;
    const layout = layOutRows(
      workspace,
      this.rows,
      (partOf, isBorder) =>
        workspace.run('markBorderOfCells', rangeBounds(cellStart.length - 1), cellStart, cellRows, partOf, isBorder),
      partners,
    );
    this.renumber(layout.placeOf);
    return new HalfMatrix(workspace, this.sum({ isHalf: true }), layout);
  }

  private renumber(rowOf: Int32Array): void {
    this.system.workspace.run(
      'renumberCellRows',
      rangeBounds(this.cellRows.length),
      this.cellRows,
      rowOf,
      rowOf.length,
    );
  }

  /** First lists the cells of each row by a counting sort, so that threads can then sum the rows independently. */
  private sum({ isHalf }: { isHalf: boolean }): RowMatrix {
    const { system, cellStart, cellRows, rows } = this;
    const { workspace, space, matrices } = system;
    const listStart = workspace.integers(rows + 2);
    const cellsOfRows = workspace.reserve<Int32Array>(Int32Array, cellRows.length);
    workspace.runSequentially('countSortKeys', cellRows.length, cellRows, listStart);
    workspace.runSequentially('accumulate', listStart.length, listStart);
    workspace.runSequentially('listCells', cellStart.length - 1, cellStart, cellRows, listStart, cellsOfRows);

    const maxKeptDofs = Math.max(...elementsOf(space).map((element) => keptDofs(system, element)));
    const cells = [cellStart, cellRows, listStart, cellsOfRows, matrices.offsetOf] as const;
    const sum = matrices.use((store) =>
      buildRows(workspace, rows, rows, (bounds, target) =>
        workspace.run('sumCellMatrices', bounds, ...target, ...cells, store, maxKeptDofs, isHalf ? 1 : 0),
      ),
    );
    workspace.release(cellStart, cellRows, listStart, cellsOfRows);
    return sum;
  }
}

/** The sum over the unknowns alone. It is undefined if a constraint does more than fix a dof, and for splines. */
export function sumOnUnknowns({ system, constraints }: ConstrainedSystem): CellSum | undefined {
  return onlyFixesDofs(constraints) && !system.summed
    ? new CellSum(system, unknownsOf(constraints), constraints.unknowns)
    : undefined;
}

function sumOnAllDofs(system: CellSystem): RowMatrix {
  if (system.summed) return toRowMatrix(system.workspace, system.summed.toSparse());
  const identity = integers(system.size).map((_, dof) => dof);
  return new CellSum(system, identity, system.size).whole();
}

/** CᵀAC, the matrix on the unknowns, in the workspace. */
export function systemRows(constrained: ConstrainedSystem): RowMatrix {
  const directSum = sumOnUnknowns(constrained);
  if (directSum) return directSum.whole();
  return constrainRows(constrained.system.workspace, sumOnAllDofs(constrained.system), constrained.constraints);
}

/** CᵀAC for any matrix A on the dofs, which is released. */
export function constrainRows(workspace: Workspace, A: RowMatrix, constraints: Constraints): RowMatrix {
  const C = toRowMatrix(workspace, constraintMatrix(constraints));
  const transposeOfC = transposeOf(workspace, C);
  const product = tripleProduct(workspace, transposeOfC, A, C);
  workspace.release(...A.arrays, ...C.arrays, ...transposeOfC.arrays);
  return product;
}

/** CᵀAC in compressed rows of its own. */
export function systemMatrix(constrained: ConstrainedSystem): SparseMatrix {
  return moveOutOfWorkspace(systemRows(constrained), constrained.system.workspace);
}

/** The matrix A on all the dofs that are left in a system, with no constraint. */
export function wholeMatrixOf(system: CellSystem): SparseMatrix {
  return moveOutOfWorkspace(sumOnAllDofs(system), system.workspace);
}

function moveOutOfWorkspace(rows: RowMatrix, workspace: Workspace): SparseMatrix {
  const matrix = toSparseMatrix(rows);
  workspace.release(...rows.arrays);
  return matrix;
}
