import { integers } from '../../base/memory.js';
import type { SparseMatrix } from '../../core/algebra/sparse.js';
import { constraintMatrix, unknownsOf } from '../../core/constraints.js';
import { elementsOf } from '../../core/space.js';
import type { Discrete } from '../../poisson/discretise.js';
import { tripleProduct } from '../algebra/galerkin.js';
import { HalfMatrix } from '../algebra/half-matrix.js';
import { layOutRows } from '../algebra/layout.js';
import { buildRows, compressed, rowsOf, transposeOf, type Rows } from '../algebra/rows.js';
import { piecesOf } from '../kernels/workspace.js';
import { keptDofs, type CellSystem } from './cell-system.js';

/** The sum of the cells' matrices, with dof d in row `rowOf[d]`, or left out where that is −1. */
export class CellSum {
  private readonly cellStart: Int32Array;
  private readonly cellRows: Int32Array;

  constructor(
    private readonly system: CellSystem,
    rowOf: Int32Array,
    private readonly rows: number,
  ) {
    const { workspace, space } = system;
    [this.cellStart, this.cellRows] = [workspace.copy(space.cellStart), workspace.copy(space.cellDofs)];
    const own = workspace.copy(rowOf);
    this.renumber(own);
    workspace.release(own);
  }

  // It is spent by either of these.

  whole(): Rows {
    return this.sum(false);
  }

  half(partners?: Int32Array): HalfMatrix {
    const { cellStart, cellRows } = this;
    const { workspace } = this.system;
    const layout = layOutRows(
      workspace,
      this.rows,
      (partOf, isBorder) =>
        workspace.run('markBorderOfCells', piecesOf(cellStart.length - 1), cellStart, cellRows, partOf, isBorder),
      partners,
    );
    this.renumber(layout.placeOf);
    return new HalfMatrix(workspace, this.sum(true), layout);
  }

  private renumber(rowOf: Int32Array): void {
    this.system.workspace.run('renumberCells', piecesOf(this.cellRows.length), this.cellRows, rowOf, rowOf.length);
  }

  private sum(isHalf: boolean): Rows {
    const { system, cellStart, cellRows, rows } = this;
    const { workspace, space } = system;
    const { matrices } = system;
    const cursor = workspace.integers(rows + 2);
    const cells = workspace.reserve<Int32Array>(Int32Array, cellRows.length);
    workspace.runInTurn('countCells', cellRows.length, cellRows, cursor);
    workspace.runInTurn('accumulate', cursor.length, cursor);
    workspace.runInTurn('listCells', cellStart.length - 1, cellStart, cellRows, cursor, cells);

    const most = Math.max(...elementsOf(space).map((element) => keptDofs(system, element)));
    const sum = matrices.use((store) =>
      buildRows(workspace, rows, rows, (pieces, target) =>
        workspace.run(
          'sumCells',
          pieces,
          ...target,
          cellStart,
          cellRows,
          cursor,
          cells,
          matrices.offsetOf,
          store,
          most,
          Number(isHalf),
        ),
      ),
    );
    workspace.release(cellStart, cellRows, cursor, cells);
    return sum;
  }
}

/** For constraints that do no more than fix dofs: the sum on the unknowns. */
export function sumOnUnknowns({ system, constraints }: Discrete): CellSum | undefined {
  return constraints.rows.values.length > 0
    ? undefined
    : new CellSum(system, unknownsOf(constraints), constraints.unknowns);
}

/** Cᵀ·A·C, the matrix on the unknowns. */
export function systemRows(discrete: Discrete): Rows {
  const plain = sumOnUnknowns(discrete);
  if (plain) return plain.whole();
  const { system, constraints } = discrete;
  const { workspace, size } = system;
  const all = new CellSum(
    system,
    integers(size).map((_, dof) => dof),
    size,
  ).whole();
  const c = rowsOf(workspace, constraintMatrix(constraints));
  const transpose = transposeOf(workspace, c);
  const product = tripleProduct(workspace, transpose, all, c);
  workspace.release(...all.arrays, ...c.arrays, ...transpose.arrays);
  return product;
}

/** The same in compressed rows. */
export function systemMatrix(discrete: Discrete): SparseMatrix {
  const rows = systemRows(discrete);
  const matrix = compressed(rows);
  discrete.system.workspace.release(...rows.arrays);
  return matrix;
}
