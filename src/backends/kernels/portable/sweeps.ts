// A symmetric matrix is held as its half H, with A = H + Hᵀ: the entries below the diagonal, and last in each row half the
// diagonal entry. One pass over a row then serves for its column too, which halves what is read from memory.
import type { f64, i32 } from './types.js';

/** y = A·x, with the rows taken in ascending order. */
// prettier-ignore
export function applyHalf(
  first: i32, end: i32,
  starts: Int32Array, ends: Int32Array, indices: Int32Array, values: Float64Array,
  x: Float64Array, y: Float64Array,
): void {
  for (let i = first; i < end; i++) {
    const last = ends[i] - 1;
    const own = x[i];
    let sum = 2 * values[last] * own;
    for (let k = starts[i]; k < last; k++) {
      const j = indices[k];
      const value = values[k];
      sum += value * x[j];
      y[j] += value * own;
    }
    y[i] = sum;
  }
}

/**
 * Gauss–Seidel for A·x = b. `upper` gathers −U·x, with U the strict upper triangle. A forward sweep starts from x = 0, and
 * leaves the residual there. A backward sweep needs zeros there.
 */
// prettier-ignore
export function sweepPoints(
  first: i32, end: i32,
  starts: Int32Array, ends: Int32Array, indices: Int32Array, values: Float64Array,
  b: Float64Array, x: Float64Array, upper: Float64Array, direction: i32,
): void {
  for (let i = direction > 0 ? first : end - 1; i >= first && i < end; i += direction) {
    const start = starts[i];
    const last = ends[i] - 1;
    const inverse = 0.5 / values[last];
    let sum = direction > 0 ? b[i] : b[i] + upper[i];
    // Each row waits for the one before, and two sums halve that wait.
let other: f64 = 0;
let next = start;
for (; next + 1 < last; next += 2) {
sum -= values[next] * x[indices[next]];
other -= values[next + 1] * x[indices[next + 1]];
}
if (next < last) other -= values[next] * x[indices[next]];
const own = (sum + other) * inverse;
    x[i] = own;
    upper[i] = 0;
    for (let k = start; k < last; k++) upper[indices[k]] -= values[k] * own;
  }
}

/** The same, with the rows of each line solved together (see lines.ts). */
// prettier-ignore
export function sweepLines(
  first: i32, end: i32,
  starts: Int32Array, ends: Int32Array, indices: Int32Array, values: Float64Array,
  b: Float64Array, x: Float64Array, upper: Float64Array, direction: i32,
  continues: Uint8Array, pivotAt: Int32Array, factors: Float64Array,
): void {
  for (let next = direction > 0 ? first : end - 1; next >= first && next < end;) {
    let head = next;
    let tail = next + 1;
    while (continues[head]) head--;
    while (tail < end && continues[tail]) tail++;
    next = direction > 0 ? tail : head - 1;

    for (let i = head; i < tail; i++) {
      let sum = direction > 0 ? b[i] : b[i] + upper[i];
      for (let k = starts[i], last = ends[i] - 1; k < last; k++) if (indices[k] < head) sum -= values[k] * x[indices[k]];
      for (let k = pivotAt[i] + 1, pivot = pivotAt[i + 1]; k < pivot; k++) sum -= factors[k] * x[i + k - pivot];
      x[i] = sum;
    }
    for (let i = head; i < tail; i++) x[i] *= factors[pivotAt[i + 1]];
    for (let i = tail - 1; i >= head; i--) {
      const own = x[i];
      for (let k = pivotAt[i] + 1, pivot = pivotAt[i + 1]; k < pivot; k++) x[i + k - pivot] -= factors[k] * own;
      for (let k = starts[i], last = ends[i] - 1; k < last; k++) upper[indices[k]] -= values[k] * own;
      upper[i] = 0;
    }
  }
}
