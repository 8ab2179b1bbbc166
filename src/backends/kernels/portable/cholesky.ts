// The steps of linalg/cholesky.ts. L is stored by columns, without its unit diagonal. Rows are numbered as they are eliminated.
import { addRun } from './runs.js';
import type { f64, i32 } from './types.js';

/**
 * Finds rows of L, each by a sparse triangular solve with the rows above. Gives how many had a pivot below `smallest` of
 * their diagonal entry. `seenIn` starts as −1, and `work` as zeros.
 */
// prettier-ignore
export function factorRows(
  first: i32, end: i32, start: Int32Array, indices: Int32Array, values: Float64Array, order: Int32Array, rank: Int32Array,
  parent: Int32Array, columnStart: Int32Array, columnEnd: Int32Array, rowOf: Int32Array, lower: Float64Array,
  pivots: Float64Array, work: Float64Array, seenIn: Int32Array, pattern: Int32Array, rows: i32, smallest: f64,
): i32 {
  for (let k = first; k < end; k++) {
    const row = order[k];
    let top = rows;
    for (let p = start[row]; p < start[row + 1]; p++) {
      let j = rank[indices[p]];
      if (j <= k) work[j] = values[p];
      let path = 0;
      for (; j < k && seenIn[j] !== k; j = parent[j]) {
        seenIn[j] = k;
        pattern[path++] = j;
      }
      while (path > 0) pattern[--top] = pattern[--path];
    }
    const diagonal = work[k];
    let pivot = diagonal;
    work[k] = 0;
    for (; top < rows; top++) {
      const j = pattern[top];
      const value = work[j];
      const stop = columnEnd[j];
      work[j] = 0;
      subtractColumn(rowOf, lower, columnStart[j], stop, value, work);
      columnEnd[j] = stop + 1;
      rowOf[stop] = k;
      lower[stop] = value / pivots[j];
      pivot -= lower[stop] * value;
    }
    if (!(pivot > smallest * diagonal)) return 1;
    pivots[k] = pivot;
  }
  return 0;
}

/** The dofs of an edge are eliminated together, so rows come in runs, which need no look-up. */
function subtractColumn(
  rowOf: Int32Array,
  lower: Float64Array,
  first: i32,
  end: i32,
  value: f64,
  work: Float64Array,
): void {
  for (let p = first; p < end;) {
    if (p + 4 <= end && rowOf[p + 3] === rowOf[p] + 3) {
      addRun(work, rowOf[p], -value, lower, p, 4);
      p += 4;
    } else {
      work[rowOf[p]] -= lower[p] * value;
      p++;
    }
  }
}

/** work = L⁻¹·work, with the columns in ascending order. */
export function solveLower(
  first: i32,
  end: i32,
  columnStart: Int32Array,
  rowOf: Int32Array,
  lower: Float64Array,
  work: Float64Array,
): void {
  for (let j = first; j < end; j++) {
    if (work[j] !== 0) subtractColumn(rowOf, lower, columnStart[j], columnStart[j + 1], work[j], work);
  }
}

/** work = L⁻ᵀ·D⁻¹·work, with them in descending order. */
export function solveUpper(
  first: i32,
  end: i32,
  columnStart: Int32Array,
  rowOf: Int32Array,
  lower: Float64Array,
  pivots: Float64Array,
  work: Float64Array,
): void {
  for (let j = end - 1; j >= first; j--) {
    let even = work[j] / pivots[j];
    let odd: f64 = 0;
    let p = columnStart[j];
    const stop = columnStart[j + 1];
    for (; p + 1 < stop; p += 2) {
      even -= lower[p] * work[rowOf[p]];
      odd -= lower[p + 1] * work[rowOf[p + 1]];
    }
    work[j] = p < stop ? even + odd - lower[p] * work[rowOf[p]] : even + odd;
  }
}
