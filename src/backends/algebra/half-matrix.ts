// The form in which multigrid keeps the matrix of each level: reordered for parallel Gauss–Seidel sweeps, and with only
// one triangle stored. The loops are in kernels/portable/sweeps.ts.
//
// A line is a chain of strongly coupled rows, such as the unknowns across thin cells, for which a sweep solves at once.

import { rangeBounds, type Range } from '../kernels/ranges.js';
import type { Workspace } from '../kernels/workspace.js';
import type { Iteration, Preconditioner } from './conjugate-gradients.js';
import { layoutOfMatrix, type Layout } from './layout.js';
import { buildRows, type RowMatrix } from './rows.js';

/** The factors of the diagonal blocks that belong to lines of rows, as kernels/portable/lines.ts describes them. */
interface LineFactors {
  readonly continuesLine: Uint8Array;
  readonly pivotAt: Int32Array;
  readonly factors: Float64Array;
}

/**
 * A symmetric matrix A = H + Hᵀ, of which only the half H is stored: the entries below the diagonal, and half of each
 * diagonal entry. Its rows, and the vectors that it acts on, are in the order of its layout. The parts of that layout
 * are not coupled, and run in parallel; the border, which follows them, runs on one thread.
 *
 * With the diagonal halved, a coarse matrix Pᵀ·A·P is simply Pᵀ·H·P plus its transpose. The product and the sweeps
 * double the diagonal entry again.
 */
export class HalfMatrix {
  private readonly border: Range;
  private readonly lines?: LineFactors;

  constructor(
    readonly workspace: Workspace,
    readonly half: RowMatrix,
    readonly layout: Layout,
  ) {
    const { partBounds, continuesLine } = layout;
    this.border = [partBounds[partBounds.length - 1], half.rows];
    if (continuesLine) this.lines = factorLineBlocks(workspace, half, partBounds, continuesLine);
  }

  /** y = A·x */
  multiply(x: Float64Array, y: Float64Array): void {
    const { workspace, half, layout, border } = this;
    workspace.run('applyHalf', layout.partBounds, ...half.arrays, x, y);
    workspace.run('applyHalf', border, ...half.arrays, x, y);
  }

  /** A forward Gauss–Seidel sweep for A·x = b that starts from zero, whatever x holds. It also writes b − A·x. */
  sweepForward(b: Float64Array, x: Float64Array, residual: Float64Array): void {
    this.sweepRanges(this.layout.partBounds, b, x, residual, 1);
    this.sweepRanges(this.border, b, x, residual, 1);
  }

  /** A backward Gauss–Seidel sweep for A·x = b, which improves x. */
  sweepBackward(b: Float64Array, x: Float64Array, scratch: Float64Array): void {
    this.workspace.run('clear', rangeBounds(this.half.rows), scratch);
    this.sweepRanges(this.border, b, x, scratch, -1);
    this.sweepRanges(this.layout.partBounds, b, x, scratch, -1);
  }

  /**
   * Sweeps line by line if the layout has lines, and otherwise row by row. `upper` collects −U·x, for the strict upper
   * triangle U of A. The direction is 1 forward and −1 backward.
   */
  private sweepRanges(
    bounds: readonly number[],
    b: Float64Array,
    x: Float64Array,
    upper: Float64Array,
    direction: 1 | -1,
  ): void {
    const { workspace, half, lines } = this;
    if (lines) {
      const { continuesLine, pivotAt, factors } = lines;
      workspace.run('sweepLines', bounds, ...half.arrays, b, x, upper, direction, continuesLine, pivotAt, factors);
    } else {
      workspace.run('sweepPoints', bounds, ...half.arrays, b, x, upper, direction);
    }
  }
}

function factorLineBlocks(
  workspace: Workspace,
  { rows, arrays }: RowMatrix,
  partBounds: readonly number[],
  continuesLine: Uint8Array,
): LineFactors {
  const [starts, ends, indices] = arrays;
  // The first kernel finds where the rows will lie in `factors`, and the second fills them in. Row i ends with its
  // pivot at the index `pivotAt[i + 1]`, so `pivotAt[rows]` is the last index.
  const pivotAt = workspace.integers(rows + 1);
  workspace.run('findLineProfile', [0, rows], starts, ends, indices, continuesLine, pivotAt);
  const factors = workspace.floats(pivotAt[rows] + 1);
  workspace.run('factorLines', [...partBounds, rows], ...arrays, pivotAt, factors);
  return { continuesLine, pivotAt, factors };
}

/**
 * Reorders a symmetric matrix, and copies its half. `partners` links rows into lines that the sweeps are to solve as
 * blocks: it has two entries for each row, each 1 + a neighbour in its line, or 0.
 */
export function halfMatrixOf(workspace: Workspace, matrix: RowMatrix, partners?: Int32Array): HalfMatrix {
  const layout = layoutOfMatrix(workspace, matrix, partners);
  // No column occurs twice in a row, so the kernel needs no scratch to merge entries.
  const scratchLength = 0;
  const half = buildRows(
    workspace,
    matrix.rows,
    matrix.columns,
    (bounds, target) => workspace.run('halveRows', bounds, ...target, ...matrix.arrays, layout.rowAt, layout.placeOf),
    scratchLength,
  );
  return new HalfMatrix(workspace, half, layout);
}

/**
 * Pairs a matrix with a preconditioner for conjugate gradients. The preconditioner must act on vectors in the layout's
 * order.
 */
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
