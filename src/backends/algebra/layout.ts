import { times } from '../../base/arrays.js';
import { piecesOf, type Workspace } from '../kernels/workspace.js';
import type { Rows } from './rows.js';

/**
 * An order of the rows in which a Gauss–Seidel sweep can be shared out: first some parts that are not coupled to one
 * another, and then the border between them. It depends on the matrix alone, and not on the threads.
 */
export interface Layout {
  readonly placeOf: Int32Array;
  readonly rowAt: Int32Array;
  /** Where each part starts, and where the border does. */
  readonly bounds: readonly number[];
  /** If there are lines: 1 for each place whose row is in one with the row before it. */
  readonly continues?: Uint8Array;
}

/** The rows line by line, and for each row whether it goes on from the one before. */
interface Lines {
  readonly order: Int32Array;
  readonly continues: Uint8Array;
}

/** With smaller parts or more of them, the border, which one thread takes, begins to count. */
const MIN_ROWS_IN_PART = 8192;
const MAX_SWEPT_PARTS = 16;

/**
 * Parts are runs of rows, so neighbours should have near numbers. `markBorder` marks rows coupled to an earlier part. With
 * `partners`, the rows of each line stand together; see kernels/portable/lines.ts.
 */
export function layOutRows(
  workspace: Workspace,
  rows: number,
  markBorder: (partOf: Uint8Array, isBorder: Uint8Array) => void,
  partners?: Int32Array,
): Layout {
  const lines = partners && linesOf(workspace, partners);
  const { order, continues } = lines ?? { order: workspace.integers(rows), continues: workspace.flags(rows) };
  if (!lines) workspace.run('countUp', piecesOf(rows), order, 0);
  let parts = 1;
  while (parts < MAX_SWEPT_PARTS && 2 * parts * MIN_ROWS_IN_PART <= rows) parts *= 2;

  const [partOf, isBorder, continuesAt] = times(3, () => workspace.flags(rows));
  const [placeOf, rowAt, reached] = [rows, rows, parts + 1].map((length) => workspace.integers(length));
  workspace.run('assignParts', [0, rows], order, continues, Math.ceil(rows / parts), partOf);
  if (parts > 1) markBorder(partOf, isBorder);
  if (lines) workspace.run('spreadBorder', [0, rows], order, continues, isBorder);
  for (const border of [0, 1]) {
    workspace.runInTurn(
      'placeRows',
      rows,
      order,
      continues,
      partOf,
      isBorder,
      border,
      placeOf,
      rowAt,
      continuesAt,
      reached,
      parts,
    );
  }
  // Long lines can leave the last parts empty.
  const bounds = times(parts + 1, (part) => Math.max(0, ...reached.subarray(0, part)));
  workspace.release(order, continues, partOf, isBorder, reached, ...(lines ? [] : [continuesAt]));
  return { placeOf, rowAt, bounds, continues: lines && continuesAt };
}

/** For a symmetric matrix. */
export function layoutOf(workspace: Workspace, matrix: Rows, partners?: Int32Array): Layout {
  const [starts, ends, indices] = matrix.arrays;
  return layOutRows(
    workspace,
    matrix.rows,
    (partOf, isBorder) =>
      workspace.run('markBorderOfRows', piecesOf(matrix.rows), starts, ends, indices, partOf, isBorder),
    partners,
  );
}

function linesOf(workspace: Workspace, partners: Int32Array): Lines {
  const rows = partners.length / 2;
  const lines = { order: workspace.integers(rows), continues: workspace.flags(rows) };
  workspace.scoped(() =>
    workspace.run(
      'chainLines',
      [0, rows],
      workspace.copy(partners),
      lines.order,
      lines.continues,
      workspace.flags(rows),
    ),
  );
  return lines;
}
