import { sumOf, times } from '../../base/arrays.js';
import { SolveError } from '../../base/errors.js';
import { floats, integers } from '../../base/memory.js';
import { counted } from '../../base/text.js';
import type { SparseMatrix } from '../../core/algebra/sparse.js';
import { blockFor } from '../kernels/portable/rows.js';
import { piecesOf, type PerThread, type Workspace } from '../kernels/workspace.js';

/** A matrix in a workspace. Row i has the entries from `starts[i]` to below `ends[i]`, so rows need not stand in order. */
export interface Rows {
  readonly rows: number;
  readonly columns: number;
  readonly arrays: readonly [starts: Int32Array, ends: Int32Array, indices: Int32Array, values: Float64Array];
}

/** What a kernel that makes rows takes first; see kernels/portable/rows.ts. */
type Target = [...Rows['arrays'], room: Int32Array, places: PerThread<Int32Array>];

/** The longest array of doubles that every engine allows. */
const MAX_RESERVED = 2 ** 29;

/** The entries of a large matrix are estimated from this many runs of this many rows, and raised by this factor. */
const SAMPLES = 16;
const SAMPLED_ROWS = 24;
const MARGIN = 1.3;
const USUAL_ROW = 16;
const MIN_SAMPLED = 8192;
/** Making a row takes many times as long as using it. */
const BUILT_IN_PIECE = 1024;

/** Has a kernel make a matrix. If that needs more room than it was given, it starts again. `marks` is the length of `places`. */
export function buildRows(
  workspace: Workspace,
  rows: number,
  columns: number,
  make: (pieces: number[], target: Target) => void,
  marks = columns,
): Rows {
  const [starts, ends] = times(2, () => workspace.reserve<Int32Array>(Int32Array, rows));
  const attempt = (runs: number[][], entries: number): [Int32Array, Float64Array] => {
    const capacity = Math.min(
      MAX_RESERVED,
      Math.ceil(entries + sumOf(runs, ({ length }) => length * blockFor(USUAL_ROW))),
    );
    const room = workspace.copy(Int32Array.of(0, capacity));
    const places = workspace.perThread<Int32Array>(Int32Array, marks);
    const values = workspace.reserve<Float64Array>(Float64Array, capacity);
    const indices = workspace.reserve<Int32Array>(Int32Array, capacity);
    for (const pieces of runs) make(pieces, [starts, ends, indices, values, room, places]);
    const [used] = room;
    workspace.release(room, places.all);
    if (used <= capacity) return [workspace.shrink(indices, used), workspace.shrink(values, used)];
    if (capacity === MAX_RESERVED) {
      throw new SolveError(`a matrix of ${counted(rows, 'row')} has too many entries; use fewer cells.`);
    }
    workspace.release(indices, values);
    return attempt(runs, 2 * capacity);
  };

  const pieces = piecesOf(rows, BUILT_IN_PIECE);
  let usual = USUAL_ROW;
  if (rows > MIN_SAMPLED) {
    const firsts = times(SAMPLES, (k) => Math.floor((rows - SAMPLED_ROWS) * (((k + 1) * Math.SQRT2) % 1)));
    workspace.release(
      ...attempt(
        firsts.map((first) => [first, first + SAMPLED_ROWS]),
        0,
      ),
    );
    const sampled = firsts.flatMap((first) => times(SAMPLED_ROWS, (k) => ends[first + k] - starts[first + k]));
    usual = (MARGIN * sumOf(sampled, Number)) / sampled.length;
  }
  return { rows, columns, arrays: [starts, ends, ...attempt([pieces], usual * rows)] };
}

/** A copy. */
export function rowsOf(workspace: Workspace, { rows, columns, start, indices, values }: SparseMatrix): Rows {
  const starts = workspace.copy(start);
  return {
    rows,
    columns,
    arrays: [starts.subarray(0, rows), starts.subarray(1), workspace.copy(indices), workspace.copy(values)],
  };
}

/** A copy, outside the workspace. */
export function compressed({ rows, columns, arrays: [starts, ends, ownIndices, ownValues] }: Rows): SparseMatrix {
  const start = integers(rows + 1);
  for (let i = 0; i < rows; i++) start[i + 1] = start[i] + ends[i] - starts[i];
  const indices = integers(start[rows]);
  const values = floats(start[rows]);
  for (let i = 0, next; i < rows; i = next) {
    for (next = i + 1; next < rows && starts[next] === ends[next - 1];) next++;
    indices.set(ownIndices.subarray(starts[i], ends[next - 1]), start[i]);
    values.set(ownValues.subarray(starts[i], ends[next - 1]), start[i]);
  }
  return { rows, columns, start, indices, values };
}

export function transposeOf(workspace: Workspace, matrix: Rows): Rows {
  const { rows, columns, arrays } = matrix;
  const cursor = workspace.integers(columns + 2);
  const indices = workspace.reserve<Int32Array>(Int32Array, arrays[2].length);
  const values = workspace.reserve<Float64Array>(Float64Array, arrays[2].length);
  workspace.runInTurn('countColumns', rows, arrays[0], arrays[1], arrays[2], cursor);
  workspace.runInTurn('accumulate', cursor.length, cursor);
  workspace.runInTurn('transposeRows', rows, ...arrays, cursor, indices, values);
  const used = cursor[columns];
  return {
    ...{ rows: columns, columns: rows },
    arrays: [
      cursor.subarray(0, columns),
      cursor.subarray(1, -1),
      workspace.shrink(indices, used),
      workspace.shrink(values, used),
    ],
  };
}

/** A + Aᵀ, of which a half (see kernels/portable/sweeps.ts) gives its whole matrix. */
export function plusTranspose(workspace: Workspace, matrix: Rows): Rows {
  const other = transposeOf(workspace, matrix);
  const sum = buildRows(workspace, matrix.rows, matrix.columns, (pieces, target) =>
    workspace.run('addRows', pieces, ...target, ...matrix.arrays, ...other.arrays),
  );
  workspace.release(...other.arrays);
  return sum;
}

/** Puts row `rowAt[i]` in place i. The matrix as it was is spent. */
export function withRowsAt(workspace: Workspace, matrix: Rows, rowAt: Int32Array): Rows {
  const [oldStarts, oldEnds, indices, values] = matrix.arrays;
  const [starts, ends] = [oldStarts, oldEnds].map((old) => {
    const moved = workspace.reserve<Int32Array>(Int32Array, matrix.rows);
    workspace.run('pick', piecesOf(matrix.rows), old, rowAt, moved);
    return moved;
  });
  workspace.release(oldStarts, oldEnds);
  return { ...matrix, arrays: [starts, ends, indices, values] };
}
