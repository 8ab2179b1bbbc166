// Orders the rows of a symmetric sparse matrix so that threads can share a Gauss–Seidel sweep. The loops are in
// kernels/portable/layout.ts.

import { rangeBounds } from '../kernels/ranges.js';
import type { Workspace } from '../kernels/workspace.js';
import type { RowMatrix } from './rows.js';

/**
 * An order of the rows that gives the matrix bordered block-diagonal form: first some parts that are not coupled to one
 * another, and then the border that separates them. It depends on the matrix alone, so the number of threads does not
 * change any result.
 */
export interface Layout {
  /** The new position of each row. */
  readonly placeOf: Int32Array;
  /** The row at each position. */
  readonly rowAt: Int32Array;
  /** The position at which each part starts, and last that at which the border does. */
  readonly partBounds: readonly number[];
  /**
   * Present if there are lines, which are chains of strongly coupled rows that a sweep solves together. It is 1 at each
   * position whose row is in the same line as the row before it.
   */
  readonly continuesLine?: Uint8Array;
}

/** The rows before they are split into parts. */
interface RowSequence {
  readonly order: Int32Array;
  /** For each row, 1 if it is in the same line as the one before it in `order`. */
  readonly continuesLine: Uint8Array;
}

/** Given the part of each row, sets `isBorder` for each row that is coupled to a row of an earlier part. */
type MarkBorder = (partOf: Uint8Array, isBorder: Uint8Array) => void;

// With smaller parts or more of them, the border, which runs on one thread, would take too much of the time.
const MIN_ROWS_IN_PART = 8192;
const MAX_PARTS = 16;

/**
 * Cuts the rows into parts of consecutive numbers, and moves those that couple two parts to the border. The border is
 * small if neighbouring rows have near numbers. `partners` links rows into lines (see `Layout.continuesLine`), which
 * are kept whole: it has two entries for each row, each 1 + a neighbour in its line, or 0.
 */
export function layOutRows(workspace: Workspace, rows: number, markBorder: MarkBorder, partners?: Int32Array): Layout {
  const { order, continuesLine } = partners ? sequenceByLines(workspace, partners) : naturalSequence(workspace, rows);
  // The count must not depend on the threads. It is a power of two, which the usual numbers of threads share evenly.
  let partCount = 1;
  while (partCount < MAX_PARTS && 2 * partCount * MIN_ROWS_IN_PART <= rows) partCount *= 2;

  const partOf = workspace.flags(rows);
  const isBorder = workspace.flags(rows);
  workspace.run('assignParts', [0, rows], order, continuesLine, Math.ceil(rows / partCount), partOf);
  if (partCount > 1) markBorder(partOf, isBorder);
  if (partners) workspace.run('extendBorderAlongLines', [0, rows], order, continuesLine, isBorder);

  // `continuesLine` is indexed by row, and this array by new position.
  const continuesLineAt = workspace.flags(rows);
  const placeOf = workspace.integers(rows);
  const rowAt = workspace.integers(rows);
  const partEnds = workspace.integers(partCount + 1);
  // The first pass places the rows of the parts, and the second those of the border.
  for (const takesBorder of [0, 1]) {
    // prettier-ignore
    workspace.runSequentially(
      'placeRows', rows, order, continuesLine, partOf, isBorder, takesBorder,
      placeOf, rowAt, continuesLineAt, partEnds, partCount,
    );
  }
  // Long lines can leave the last parts with no rows. Their ends are then still 0.
  const partBounds = [0];
  for (let part = 0; part < partCount; part++) partBounds.push(Math.max(partBounds[part], partEnds[part]));

  workspace.release(order, continuesLine, partOf, isBorder, partEnds);
  if (partners) return { placeOf, rowAt, partBounds, continuesLine: continuesLineAt };
  workspace.release(continuesLineAt);
  return { placeOf, rowAt, partBounds };
}

/** The layout of an assembled symmetric matrix. `partners` is as for `layOutRows`. */
export function layoutOfMatrix(workspace: Workspace, matrix: RowMatrix, partners?: Int32Array): Layout {
  const [starts, ends, indices] = matrix.arrays;
  const markBorder: MarkBorder = (partOf, isBorder) =>
    workspace.run('markBorderOfRows', rangeBounds(matrix.rows), starts, ends, indices, partOf, isBorder);
  return layOutRows(workspace, matrix.rows, markBorder, partners);
}

function naturalSequence(workspace: Workspace, rows: number): RowSequence {
  const order = workspace.integers(rows);
  // The kernel sets order[k] = k + offset.
  const offset = 0;
  workspace.run('fillConsecutive', rangeBounds(rows), order, offset);
  return { order, continuesLine: workspace.flags(rows) };
}

function sequenceByLines(workspace: Workspace, partners: Int32Array): RowSequence {
  const rows = partners.length / 2;
  const order = workspace.integers(rows);
  const continuesLine = workspace.flags(rows);
  workspace.scoped(() => {
    const isListed = workspace.flags(rows);
    workspace.run('chainLines', [0, rows], workspace.copy(partners), order, continuesLine, isListed);
  });
  return { order, continuesLine };
}
