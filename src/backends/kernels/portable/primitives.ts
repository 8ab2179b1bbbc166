// The smallest operations of the portable kernels, in JavaScript. The WebAssembly build leaves this file out and takes
// the functions of the same names from simd/primitives.ts, which use vector instructions and avoid branches.

import type { f64, i32 } from './types.js';

/** Σ a[aFirst + i]·x[xFirst + i] over 0 ≤ i < count. */
export function dotSlices(a: Float64Array, aFirst: i32, x: Float64Array, xFirst: i32, count: i32): f64 {
  let sum = 0;
  for (let i = 0; i < count; i++) sum += a[aFirst + i] * x[xFirst + i];
  return sum;
}

/** y[yFirst + i] += factor·a[aFirst + i] for 0 ≤ i < count, which is the axpy of BLAS. */
export function axpy(y: Float64Array, yFirst: i32, factor: f64, a: Float64Array, aFirst: i32, count: i32): void {
  for (let i = 0; i < count; i++) y[yFirst + i] += factor * a[aFirst + i];
}

/** Adds to four consecutive sums the inner products of a slice of x with four slices of `a`, `stride` entries apart. */
// prettier-ignore
export function addFourDots(
  sums: Float64Array, sumsFirst: i32, a: Float64Array, aFirst: i32, stride: i32, x: Float64Array, xFirst: i32, count: i32,
): void {
  for (let k = 0; k < 4; k++) sums[sumsFirst + k] += dotSlices(a, aFirst + k * stride, x, xFirst, count);
}

/** Adds to a slice of y four slices of `a`, `stride` entries apart, times four consecutive factors. */
// prettier-ignore
export function addFourScaled(
  y: Float64Array, yFirst: i32, factors: Float64Array, factorsFirst: i32,
  a: Float64Array, aFirst: i32, stride: i32, count: i32,
): void {
  for (let k = 0; k < 4; k++) axpy(y, yFirst, factors[factorsFirst + k], a, aFirst + k * stride, count);
}

/**
 * Sets entry `row` of up to four vectors of y to rowSum·b + Σ values[k]·(x − b·unity)[indices[k]] over the entries
 * first ≤ k < end, where b = unity[row]·x[row]. The vectors start at `start`, start + stride and so on, up to `last`.
 */
// prettier-ignore
export function applyRowToFour(
  row: i32, first: i32, end: i32, indices: Int32Array, values: Float64Array, unity: Float64Array, rowSum: f64,
  x: Float64Array, y: Float64Array, start: i32, stride: i32, last: i32,
): void {
  for (let vector = start; vector <= last; vector += stride) {
    const base = unity[row] * x[vector + row];
    let sum = rowSum * base;
    for (let k = first; k < end; k++) sum += values[k] * (x[vector + indices[k]] - unity[indices[k]] * base);
    y[vector + row] = sum;
  }
}

/** y[first + i] −= a[aFirst + i]·(x[first + i + shift] − x[first + i]) for 0 ≤ i < count. */
// prettier-ignore
export function subtractDifferences(
  y: Float64Array, first: i32, a: Float64Array, aFirst: i32, x: Float64Array, shift: i32, count: i32,
): void {
  for (let i = 0; i < count; i++) y[first + i] -= a[aFirst + i] * (x[first + i + shift] - x[first + i]);
}

/**
 * Counts those of `count` bytes from `first` on that exceed the threshold while the byte before them does not. With the
 * code of a space as the threshold, these are the starts of words.
 */
export function countRisesAbove(bytes: Uint8Array, first: i32, count: i32, threshold: i32): i32 {
  let rises = 0;
  for (let i = first; i < first + count; i++) {
    if (bytes[i] > threshold && bytes[i - 1] <= threshold) rises++;
  }
  return rises;
}

/** The lowest 31 bits of the integer part of a number. */
export function lowBits(value: f64): i32 {
  return value & 0x7fffffff;
}

/** The smaller of two numbers. Unlike `Math.min`, it returns `a` if either is NaN, and so needs only one comparison. */
export function fastMin(a: f64, b: f64): f64 {
  return b < a ? b : a;
}

/** The larger of two numbers, or `a` if either is NaN. */
export function fastMax(a: f64, b: f64): f64 {
  return b > a ? b : a;
}
