// Kernels that reduce a dense symmetric eigenproblem to a tridiagonal one; ../../eigen/dense-pencil.ts gives the steps.
// Each matrix is n × n and stored by rows. The ranges must run in ascending order unless a kernel says otherwise.

import { axpy, dotSlices } from './primitives.js';
import type { f64, i32 } from './types.js';

/** Overwrites the first `count` entries of the row that starts at `a[row]` with L⁻¹ times them. */
// prettier-ignore
function substituteForward(
  n: i32, lower: Float64Array, inversePivots: Float64Array, a: Float64Array, row: i32, count: i32,
): void {
  for (let j = 0; j < count; j++) a[row + j] = (a[row + j] - dotSlices(lower, j * n, a, row, j)) * inversePivots[j];
}

/**
 * Replaces rows of a positive semi-definite matrix by those of its Cholesky factor L, whose diagonal goes into
 * `inversePivots` as reciprocals. A row that keeps no more than the share `minPivot` of its diagonal entry depends on
 * the rows before it. It gets the reciprocal 0, which takes it out of all later steps. Returns how many rows did.
 */
// prettier-ignore
export function factorDenseRows(
  first: i32, end: i32, n: i32, a: Float64Array, inversePivots: Float64Array, minPivot: f64,
): i32 {
  let dependentRows = 0;
  for (let i = first; i < end; i++) {
    const row = i * n;
    substituteForward(n, a, inversePivots, a, row, i);
    const pivot = a[row + i] - dotSlices(a, row, a, row, i);
    const isIndependent = pivot > 0 && pivot > minPivot * a[row + i];
    inversePivots[i] = isIndependent ? 1 / Math.sqrt(pivot) : 0;
    if (!isIndependent) dependentRows++;
  }
  return dependentRows;
}

/** Replaces rows of A by those of A·L⁻ᵀ, only as far as the diagonal if `isSymmetric`. The ranges may run at once. */
// prettier-ignore
export function divideDenseRows(
  first: i32, end: i32, n: i32, lower: Float64Array, inversePivots: Float64Array, a: Float64Array, isSymmetric: i32,
): void {
  for (let i = first; i < end; i++) substituteForward(n, lower, inversePivots, a, i * n, isSymmetric ? i + 1 : n);
}

/**
 * Steps of Householder's reduction of a symmetric matrix, given by its lower triangle. Step s reflects the first
 * k = n − 1 − s coordinates by I − u·uᵀ, so that row k has only the entry `offDiagonal[k]` left of its diagonal. The
 * vector u takes the place of that part of the row. `work` has room for n numbers.
 */
// prettier-ignore
export function reflectDenseRows(
  first: i32, end: i32, n: i32, a: Float64Array, offDiagonal: Float64Array, work: Float64Array,
): void {
  for (let step = first; step < end; step++) {
    const k = n - 1 - step;
    const u = k * n;
    const length = Math.sqrt(dotSlices(a, u, a, u, k));
    if (length === 0) continue;
    const image = a[u + k - 1] > 0 ? -length : length;
    const scale = 1 / Math.sqrt(length * (length + Math.abs(a[u + k - 1])));
    offDiagonal[k] = image;
    a[u + k - 1] -= image;
    for (let j = 0; j < k; j++) a[u + j] *= scale;

    // With p = A·u − (uᵀ·A·u/2)·u, the reflected matrix is A − u·pᵀ − p·uᵀ.
    for (let i = 0; i < k; i++) {
      work[i] = dotSlices(a, i * n, a, u, i + 1);
      axpy(work, 0, a[u + i], a, i * n, i);
    }
    axpy(work, 0, -dotSlices(work, 0, a, u, k) / 2, a, u, k);
    for (let i = 0; i < k; i++) {
      axpy(a, i * n, -a[u + i], work, 0, i + 1);
      axpy(a, i * n, -work[i], a, u, i + 1);
    }
  }
}
