// Sparse matrices in a workspace (the memory of a solve, whose arrays must be released by hand), in a form that several
// threads can build at once. The loops, called kernels, are in kernels/portable/rows.ts.

import { sumOf, times } from '../../base/arrays.js';
import { SolveError } from '../../base/errors.js';
import { floats, integers } from '../../base/memory.js';
import { countWithNoun } from '../../base/text.js';
import type { SparseMatrix } from '../../core/algebra/sparse.js';
import { blockLength } from '../kernels/portable/rows.js';
import { rangeBounds, type Range } from '../kernels/ranges.js';
import type { PerThread, Workspace } from '../kernels/workspace.js';

/**
 * A sparse matrix whose row i has the entries starts[i] ≤ k < ends[i] of `indices` (their columns) and `values`. Unlike
 * in compressed rows, the rows may be stored in any order and with gaps between them.
 */
export interface RowMatrix {
  readonly rows: number;
  readonly columns: number;
  /** The arrays in the order in which kernels take them, so that they can be spread into a call. */
  readonly arrays: readonly [starts: Int32Array, ends: Int32Array, indices: Int32Array, values: Float64Array];
}

/**
 * What a kernel that builds a matrix takes after its range: the arrays of the new matrix; the pair [entries claimed,
 * capacity], from which threads claim blocks of those arrays; and scratch in which each thread finds a row's columns.
 */
type BuildTarget = [...RowMatrix['arrays'], allocation: Int32Array, slotOf: PerThread<Int32Array>];

/** Runs a kernel that builds the rows between some bounds. Each two consecutive bounds make a range for one thread. */
type RowBuilder = (bounds: number[], target: BuildTarget) => void;

/** The length of the longest array of doubles that every engine allows. */
const MAX_ENTRIES = 2 ** 29;
/** Building a row takes many times as long as applying it, so shorter ranges than usual are worth a thread. */
const MIN_ROWS_IN_RANGE = 1024;

/** The number of entries in a row that is assumed for a matrix of up to `MAX_UNSAMPLED_ROWS`. */
const TYPICAL_ROW_LENGTH = 16;
const MAX_UNSAMPLED_ROWS = 8192;
// For a larger matrix, some samples of consecutive rows are built first, and their mean length is raised by a margin.
const SAMPLE_COUNT = 16;
const ROWS_IN_SAMPLE = 24;
const SAMPLING_MARGIN = 1.3;

/**
 * Builds a matrix whose number of entries is not known beforehand. That number is estimated, and if it proves too small
 * the kernel runs again with twice the capacity. `scratchLength` must exceed every column that the kernel looks up.
 */
export function buildRows(
  workspace: Workspace,
  rows: number,
  columns: number,
  build: RowBuilder,
  scratchLength = columns,
): RowMatrix {
  const starts = workspace.reserve<Int32Array>(Int32Array, rows);
  const ends = workspace.reserve<Int32Array>(Int32Array, rows);

  /** Calls `build` with each list of bounds, and returns the entries. */
  const buildEntries = (boundLists: number[][], estimate: number): { indices: Int32Array; values: Float64Array } => {
    // Each range leaves part of its last block unused.
    const slack = sumOf(boundLists, (bounds) => bounds.length * blockLength(TYPICAL_ROW_LENGTH));
    const capacity = Math.min(MAX_ENTRIES, Math.ceil(estimate + slack));
    const allocation = workspace.copy(Int32Array.of(0, capacity));
    const slotOf = workspace.perThread<Int32Array>(Int32Array, scratchLength);
    const values = workspace.reserve<Float64Array>(Float64Array, capacity);
    const indices = workspace.reserve<Int32Array>(Int32Array, capacity);
    for (const bounds of boundLists) build(bounds, [starts, ends, indices, values, allocation, slotOf]);
    const claimed = allocation[0];
    workspace.release(allocation, slotOf.allThreads);
    if (claimed <= capacity) {
      return { indices: workspace.shrink(indices, claimed), values: workspace.shrink(values, claimed) };
    }
    if (capacity === MAX_ENTRIES) {
      throw new SolveError(`a matrix of ${countWithNoun(rows, 'row')} has too many entries; use fewer cells.`);
    }
    workspace.release(indices, values);
    return buildEntries(boundLists, 2 * capacity);
  };

  let rowLength = TYPICAL_ROW_LENGTH;
  if (rows > MAX_UNSAMPLED_ROWS) {
    const samples = sampleRanges(rows);
    // The samples are few, so they start with no room but the slack.
    const estimate = 0;
    const sampled = buildEntries(samples, estimate);
    workspace.release(sampled.indices, sampled.values);
    let sampledEntries = 0;
    for (const [first, end] of samples) {
      for (let i = first; i < end; i++) sampledEntries += ends[i] - starts[i];
    }
    rowLength = (SAMPLING_MARGIN * sampledEntries) / (SAMPLE_COUNT * ROWS_IN_SAMPLE);
  }
  const { indices, values } = buildEntries([rangeBounds(rows, MIN_ROWS_IN_RANGE)], rowLength * rows);
  return { rows, columns, arrays: [starts, ends, indices, values] };
}

/**
 * Short ranges of rows at the fractional parts of multiples of √2, so that they cannot keep step with any period in the
 * numbering.
 */
function sampleRanges(rows: number): Range[] {
  return times(SAMPLE_COUNT, (k): Range => {
    const first = Math.floor((rows - ROWS_IN_SAMPLE) * (((k + 1) * Math.SQRT2) % 1));
    return [first, first + ROWS_IN_SAMPLE];
  });
}

/** Copies a matrix in compressed rows into a workspace. */
export function toRowMatrix(
  workspace: Workspace,
  { rows, columns, rowStart, columnIndex, values }: SparseMatrix,
): RowMatrix {
  const offsets = workspace.copy(rowStart);
  return {
    rows,
    columns,
    arrays: [offsets.subarray(0, rows), offsets.subarray(1), workspace.copy(columnIndex), workspace.copy(values)],
  };
}

/** Copies a matrix out of its workspace, into compressed rows. */
export function toSparseMatrix({ rows, columns, arrays }: RowMatrix): SparseMatrix {
  const [starts, ends, storedIndices, storedValues] = arrays;
  const start = integers(rows + 1);
  for (let i = 0; i < rows; i++) start[i + 1] = start[i] + ends[i] - starts[i];
  const indices = integers(start[rows]);
  const values = floats(start[rows]);
  let first = 0;
  while (first < rows) {
    // Rows that are stored one after another are copied together.
    let end = first + 1;
    while (end < rows && starts[end] === ends[end - 1]) end++;
    indices.set(storedIndices.subarray(starts[first], ends[end - 1]), start[first]);
    values.set(storedValues.subarray(starts[first], ends[end - 1]), start[first]);
    first = end;
  }
  return { rows, columns, rowStart: start, columnIndex: indices, values };
}

/** Aᵀ, by a counting sort of the entries by column. */
export function transposeOf(workspace: Workspace, { rows, columns, arrays }: RowMatrix): RowMatrix {
  const [starts, ends, indices] = arrays;
  const cursor = workspace.integers(columns + 2);
  const newIndices = workspace.reserve<Int32Array>(Int32Array, indices.length);
  const newValues = workspace.reserve<Float64Array>(Float64Array, indices.length);
  workspace.runSequentially('countColumns', rows, starts, ends, indices, cursor);
  workspace.runSequentially('accumulate', cursor.length, cursor);
  workspace.runSequentially('transposeRows', rows, ...arrays, cursor, newIndices, newValues);

  // Row j of the transpose has ended up between cursor[j] and cursor[j + 1].
  const newStarts = cursor.subarray(0, columns);
  const newEnds = cursor.subarray(1, columns + 1);
  const entryCount = cursor[columns];
  return {
    rows: columns,
    columns: rows,
    arrays: [newStarts, newEnds, workspace.shrink(newIndices, entryCount), workspace.shrink(newValues, entryCount)],
  };
}

/**
 * A + Aᵀ. Applied to the half that a `HalfMatrix` stores (the lower triangle, with its diagonal halved), it gives the
 * whole symmetric matrix.
 */
export function plusTranspose(workspace: Workspace, matrix: RowMatrix): RowMatrix {
  const transpose = transposeOf(workspace, matrix);
  const sum = addRowMatrices(workspace, matrix, transpose);
  workspace.release(...transpose.arrays);
  return sum;
}

/** A + B */
export function addRowMatrices(workspace: Workspace, A: RowMatrix, B: RowMatrix): RowMatrix {
  return buildRows(workspace, A.rows, A.columns, (bounds, target) =>
    workspace.run('addRows', bounds, ...target, ...A.arrays, ...B.arrays),
  );
}

/**
 * The matrix whose row i is row `rowAt[i]` of another, which may be a permutation or a selection of its rows. It takes
 * over the entries of that matrix, which must not be used again.
 */
export function takeRows(workspace: Workspace, matrix: RowMatrix, rowAt: Int32Array): RowMatrix {
  const [oldStarts, oldEnds, indices, values] = matrix.arrays;
  const rows = rowAt.length;
  const starts = workspace.reserve<Int32Array>(Int32Array, rows);
  const ends = workspace.reserve<Int32Array>(Int32Array, rows);
  workspace.run('pick', rangeBounds(rows), oldStarts, rowAt, starts);
  workspace.run('pick', rangeBounds(rows), oldEnds, rowAt, ends);
  workspace.release(oldStarts, oldEnds);
  return { rows, columns: matrix.columns, arrays: [starts, ends, indices, values] };
}

export function diagonalOfRows({ rows, arrays: [starts, , indices, values] }: RowMatrix): Float64Array {
  const diagonal = floats(rows);
  for (let i = 0; i < rows; i++) diagonal[i] = values[indices.indexOf(i, starts[i])];
  return diagonal;
}
