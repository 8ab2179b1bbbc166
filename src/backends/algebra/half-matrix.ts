import { piecesOf, type Workspace } from '../kernels/workspace.js';
import type { Iteration, Preconditioner } from './conjugate-gradients.js';
import { layoutOf, type Layout } from './layout.js';
import { buildRows, type Rows } from './rows.js';

/** A symmetric matrix in the order of a layout, held as its half; see kernels/portable/sweeps.ts. */
export class HalfMatrix {
  private readonly border: readonly number[];
  private readonly lines?: readonly [continues: Uint8Array, pivotAt: Int32Array, factors: Float64Array];

  constructor(
    readonly workspace: Workspace,
    readonly half: Rows,
    readonly layout: Layout,
  ) {
    const { bounds, continues } = layout;
    const { rows, arrays } = half;
    this.border = [bounds[bounds.length - 1], rows];
    if (!continues) return;
    const pivotAt = workspace.integers(rows + 1);
    workspace.run('measureLines', [0, rows], arrays[0], arrays[1], arrays[2], continues, pivotAt);
    const factors = workspace.floats(pivotAt[rows] + 1);
    workspace.run('factorLines', [...bounds, rows], ...arrays, pivotAt, factors);
    this.lines = [continues, pivotAt, factors];
  }

  /** y = A·x */
  multiply(x: Float64Array, y: Float64Array): void {
    for (const bounds of [this.layout.bounds, this.border]) {
      this.workspace.run('applyHalf', bounds, ...this.half.arrays, x, y);
    }
  }

  /** A Gauss–Seidel sweep for A·x = b. Going forward it starts from x = 0, and leaves b − A·x in `residual`. */
  sweep(b: Float64Array, x: Float64Array, residual: Float64Array, direction: 1 | -1): void {
    const { workspace, layout, border, lines } = this;
    const { rows, arrays } = this.half;
    if (direction < 0) workspace.run('clear', piecesOf(rows), residual);
    for (const bounds of direction > 0 ? [layout.bounds, border] : [border, layout.bounds]) {
      if (lines) workspace.run('sweepLines', bounds, ...arrays, b, x, residual, direction, ...lines);
      else workspace.run('sweepPoints', bounds, ...arrays, b, x, residual, direction);
    }
  }
}

export function halfOf(workspace: Workspace, matrix: Rows, partners?: Int32Array): HalfMatrix {
  const layout = layoutOf(workspace, matrix, partners);
  const half = buildRows(
    workspace,
    matrix.rows,
    matrix.columns,
    (pieces, target) => workspace.run('halveRows', pieces, ...target, ...matrix.arrays, layout.rowAt, layout.placeOf),
    0,
  );
  return new HalfMatrix(workspace, half, layout);
}

/** With a preconditioner for vectors in the order of the matrix. */
export function iterationOf(matrix: HalfMatrix, preconditioner: Preconditioner): Iteration {
  const { workspace, half, layout } = matrix;
  return {
    size: half.rows,
    workspace,
    multiply: (x, y) => matrix.multiply(x, y),
    preconditioner,
    placeOf: layout.placeOf,
  };
}
