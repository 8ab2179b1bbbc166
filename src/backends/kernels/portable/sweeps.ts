// Kernels for the product with a symmetric sparse matrix A = L + D + U, and for its Gauss–Seidel sweeps. They work on
// the rows first ≤ i < end.
//
// Only the half H = L + D/2 is stored, so that A = H + Hᵀ. Row i of H has the entries starts[i] ≤ k < ends[i] of
// `indices` and `values`, with the halved diagonal entry last. One pass over a row of L also serves for the matching
// column of U, which halves the traffic to memory. That pass writes to earlier rows, so two ranges can run at the same
// time only if they are not coupled (see layout.ts).

import type { f64, i32 } from './types.js';

/** y = A·x. A range must run after the earlier ranges to which it is coupled. */
// prettier-ignore
export function applyHalf(
  first: i32, end: i32,
  starts: Int32Array, ends: Int32Array, indices: Int32Array, values: Float64Array,
  x: Float64Array, y: Float64Array,
): void {
  for (let i = first; i < end; i++) {
    const diagonalEntry = ends[i] - 1;
    const xi = x[i];
    let sum = 2 * values[diagonalEntry] * xi;
    for (let k = starts[i]; k < diagonalEntry; k++) {
      const j = indices[k];
      const value = values[k];
      sum += value * x[j];
      y[j] += value * xi;
    }
    y[i] = sum;
  }
}

/**
 * One Gauss–Seidel sweep for A·x = b. As each xᵢ is found, its share of −U·x is added to `upper`.
 *
 * - Forward (`direction` 1), it starts from zero: x = (D + L)⁻¹·b. It leaves −U·x in `upper`, which is the residual.
 * - Backward (`direction` −1), it improves x to (D + U)⁻¹·(b − L·x). `upper` must be zeros at the start.
 */
// prettier-ignore
export function sweepPoints(
  first: i32, end: i32,
  starts: Int32Array, ends: Int32Array, indices: Int32Array, values: Float64Array,
  b: Float64Array, x: Float64Array, upper: Float64Array, direction: i32,
): void {
  for (let i = direction > 0 ? first : end - 1; i >= first && i < end; i += direction) {
    const rowStart = starts[i];
    const diagonalEntry = ends[i] - 1;
    const inverseDiagonal = 0.5 / values[diagonalEntry];
    // Each row has to wait for the one before it, and two independent sums halve that wait.
    let evenSum = direction > 0 ? b[i] : b[i] + upper[i];
    let oddSum: f64 = 0;
    let entry = rowStart;
    for (; entry + 1 < diagonalEntry; entry += 2) {
      evenSum -= values[entry] * x[indices[entry]];
      oddSum -= values[entry + 1] * x[indices[entry + 1]];
    }
    if (entry < diagonalEntry) oddSum -= values[entry] * x[indices[entry]];
    const xi = (evenSum + oddSum) * inverseDiagonal;
    x[i] = xi;
    upper[i] = 0;
    for (let k = rowStart; k < diagonalEntry; k++) upper[indices[k]] -= values[k] * xi;
  }
}

/**
 * One block Gauss–Seidel sweep, which treats x and `upper` as `sweepPoints` does. Each block is a line: a run of rows,
 * all but the first of which have `continuesLine` set. `pivotAt` and `factors` hold the factors of the blocks, as
 * lines.ts explains. The range must hold whole lines.
 */
// prettier-ignore
export function sweepLines(
  first: i32, end: i32,
  starts: Int32Array, ends: Int32Array, indices: Int32Array, values: Float64Array,
  b: Float64Array, x: Float64Array, upper: Float64Array, direction: i32,
  continuesLine: Uint8Array, pivotAt: Int32Array, factors: Float64Array,
): void {
  let nextRow = direction > 0 ? first : end - 1;
  while (nextRow >= first && nextRow < end) {
    let lineStart = nextRow;
    let lineEnd = nextRow + 1;
    while (continuesLine[lineStart]) lineStart--;
    while (lineEnd < end && continuesLine[lineEnd]) lineEnd++;
    nextRow = direction > 0 ? lineEnd : lineStart - 1;

    // Form the block's right-hand side, and substitute forward. `pivot` is the index in `factors` of row i's diagonal,
    // so entry k is in column i + k − pivot.
    for (let i = lineStart; i < lineEnd; i++) {
      let sum = direction > 0 ? b[i] : b[i] + upper[i];
      const diagonalEntry = ends[i] - 1;
      for (let k = starts[i]; k < diagonalEntry; k++) {
        if (indices[k] < lineStart) sum -= values[k] * x[indices[k]];
      }
      const pivot = pivotAt[i + 1];
      for (let k = pivotAt[i] + 1; k < pivot; k++) sum -= factors[k] * x[i + k - pivot];
      x[i] = sum;
    }

    // Divide by the pivots, whose reciprocals are stored.
    for (let i = lineStart; i < lineEnd; i++) x[i] *= factors[pivotAt[i + 1]];

    // Substitute backward, and pass each finished value on to `upper`.
    for (let i = lineEnd - 1; i >= lineStart; i--) {
      const xi = x[i];
      const pivot = pivotAt[i + 1];
      for (let k = pivotAt[i] + 1; k < pivot; k++) x[i + k - pivot] -= factors[k] * xi;
      const diagonalEntry = ends[i] - 1;
      for (let k = starts[i]; k < diagonalEntry; k++) upper[indices[k]] -= values[k] * xi;
      upper[i] = 0;
    }
  }
}
