// Kernels of the sparse factorisation A = L·D·Lᵀ and of its triangular solves. Unknowns are numbered in the order of
// their elimination. L is stored by columns without its unit diagonal: column j has the values `lower[p]` in the rows
// `rowOf[p]`, which ascend, for columnStart[j] ≤ p < columnStart[j + 1]. `pivots` holds D. The ranges first ≤ k < end
// of each kernel must run one after another.

import { axpy } from './primitives.js';
import type { f64, i32 } from './types.js';

/**
 * Computes a range of rows of L and D by the up-looking method, as in Davis's LDL (2005): row k comes from a sparse
 * triangular solve with the rows above it, and its pattern from paths in the elimination tree. Returns 1 at the first
 * pivot that is not above `minPivotRatio` times its diagonal entry, and otherwise 0.
 *
 * @param start With `indices` and `values`, the matrix A in compressed rows and in its original numbering.
 * @param order The original row that is eliminated at each step. `rank` is its inverse.
 * @param parent The elimination tree.
 * @param columnEnd How far each column of L is filled. It starts as a copy of `columnStart`.
 * @param work Scratch for a dense row, which starts and ends as zeros.
 * @param seenIn The last row whose pattern held each column. It starts as −1.
 * @param pattern Scratch for `rows` integers.
 */
// prettier-ignore
export function factorRows(
  first: i32, end: i32, start: Int32Array, indices: Int32Array, values: Float64Array,
  order: Int32Array, rank: Int32Array, parent: Int32Array,
  columnStart: Int32Array, columnEnd: Int32Array, rowOf: Int32Array, lower: Float64Array, pivots: Float64Array,
  work: Float64Array, seenIn: Int32Array, pattern: Int32Array, rows: i32, minPivotRatio: f64,
): i32 {
  for (let k = first; k < end; k++) {
    // Scatter row k of A into `work`, and stack the columns of row k of L in topological order from `pattern[top]` on.
    const row = order[k];
    let top = rows;
    for (let p = start[row]; p < start[row + 1]; p++) {
      let j = rank[indices[p]];
      if (j <= k) work[j] = values[p];
      let pathLength = 0;
      for (; j < k && seenIn[j] !== k; j = parent[j]) {
        seenIn[j] = k;
        pattern[pathLength] = j;
        pathLength++;
      }
      while (pathLength > 0) {
        top--;
        pathLength--;
        pattern[top] = pattern[pathLength];
      }
    }

    // Solve with the rows above, and append each entry of the new row to its column.
    const diagonal = work[k];
    let pivot = diagonal;
    work[k] = 0;
    for (; top < rows; top++) {
      const j = pattern[top];
      const value = work[j];
      const newEntry = columnEnd[j];
      work[j] = 0;
      subtractColumn(rowOf, lower, columnStart[j], newEntry, value, work);
      columnEnd[j] = newEntry + 1;
      rowOf[newEntry] = k;
      lower[newEntry] = value / pivots[j];
      pivot -= lower[newEntry] * value;
    }
    if (!(pivot > minPivotRatio * diagonal)) return 1;
    pivots[k] = pivot;
  }
  return 0;
}

/**
 * work −= factor·(the entries first ≤ p < end of a column of L). The dofs of an edge are eliminated together, so four
 * entries often lie in consecutive rows, and can then be subtracted with vector instructions.
 */
// prettier-ignore
function subtractColumn(
  rowOf: Int32Array, lower: Float64Array, first: i32, end: i32, factor: f64, work: Float64Array,
): void {
  let p = first;
  while (p < end) {
    if (p + 4 <= end && rowOf[p + 3] === rowOf[p] + 3) {
      axpy(work, rowOf[p], -factor, lower, p, 4);
      p += 4;
    } else {
      work[rowOf[p]] -= lower[p] * factor;
      p++;
    }
  }
}

/** work = L⁻¹·work, by forward substitution. The ranges of columns must run in ascending order. */
// prettier-ignore
export function solveLower(
  first: i32, end: i32, columnStart: Int32Array, rowOf: Int32Array, lower: Float64Array, work: Float64Array,
): void {
  for (let j = first; j < end; j++) {
    if (work[j] !== 0) subtractColumn(rowOf, lower, columnStart[j], columnStart[j + 1], work[j], work);
  }
}

/** work = L⁻ᵀ·D⁻¹·work, by back substitution. The ranges of columns must run in descending order. */
// prettier-ignore
export function solveUpper(
  first: i32, end: i32, columnStart: Int32Array, rowOf: Int32Array, lower: Float64Array, pivots: Float64Array,
  work: Float64Array,
): void {
  for (let j = end - 1; j >= first; j--) {
    // The processor can work on two independent sums at once.
    let evenSum = work[j] / pivots[j];
    let oddSum: f64 = 0;
    let p = columnStart[j];
    const columnEnd = columnStart[j + 1];
    for (; p + 1 < columnEnd; p += 2) {
      evenSum -= lower[p] * work[rowOf[p]];
      oddSum -= lower[p + 1] * work[rowOf[p + 1]];
    }
    let sum = evenSum + oddSum;
    if (p < columnEnd) sum -= lower[p] * work[rowOf[p]];
    work[j] = sum;
  }
}
