// Kernels for vectors, such as conjugate gradients need. Each works on the entries first ≤ i < end, so that a workspace
// can share a long vector out among threads.

import { axpy, dotSlices } from './primitives.js';
import type { f64, i32 } from './types.js';

/** Σ x[i]·y[i] */
export function dotProduct(first: i32, end: i32, x: Float64Array, y: Float64Array): f64 {
  return dotSlices(x, first, y, first, end - first);
}

/** y += factor·x */
export function addScaled(first: i32, end: i32, y: Float64Array, factor: f64, x: Float64Array): void {
  axpy(y, first, factor, x, first, end - first);
}

/** y = 0 */
export function clear(first: i32, end: i32, y: Float64Array): void {
  for (let i = first; i < end; i++) y[i] = 0;
}

/** target = factor·source */
export function copyScaled(first: i32, end: i32, source: Float64Array, factor: f64, target: Float64Array): void {
  for (let i = first; i < end; i++) target[i] = factor * source[i];
}

/** target[indices[i]] = factor·source[i] */
// prettier-ignore
export function scatterScaled(
  first: i32, end: i32, source: Float64Array, factor: f64, indices: Int32Array, target: Float64Array,
): void {
  for (let i = first; i < end; i++) target[indices[i]] = factor * source[i];
}

/** target[i] = factor·source[indices[i]] */
// prettier-ignore
export function gatherScaled(
  first: i32, end: i32, source: Float64Array, factor: f64, indices: Int32Array, target: Float64Array,
): void {
  for (let i = first; i < end; i++) target[i] = factor * source[indices[i]];
}

/** target[i] = source[indices[i]], for integers. `target` may be `indices` itself. */
export function pick(first: i32, end: i32, source: Int32Array, indices: Int32Array, target: Int32Array): void {
  for (let i = first; i < end; i++) target[i] = source[indices[i]];
}

/** max |x[i]|, ignoring NaN. Call it on one range at a time, since `Workspace.run` adds the results of several. */
export function maxAbsoluteEntry(first: i32, end: i32, x: Float64Array): f64 {
  let largest: f64 = 0;
  for (let i = first; i < end; i++) {
    if (Math.abs(x[i]) > largest) largest = Math.abs(x[i]);
  }
  return largest;
}

/** max x[i], ignoring NaN. Call it on one range at a time, since `Workspace.run` adds the results of several. */
export function maxVectorEntry(first: i32, end: i32, x: Float64Array): f64 {
  let largest: f64 = -Infinity;
  for (let i = first; i < end; i++) {
    if (x[i] > largest) largest = x[i];
  }
  return largest;
}

/** Replaces the counts by their running totals (an inclusive prefix sum). The ranges must run in ascending order. */
export function accumulate(first: i32, end: i32, counts: Int32Array): void {
  for (let i = first > 0 ? first : 1; i < end; i++) counts[i] += counts[i - 1];
}

/** older = 2·newer − older, which is the next term of the arithmetic progression (older, newer, …). */
export function stepPast(first: i32, end: i32, older: Int32Array, newer: Int32Array): void {
  for (let i = first; i < end; i++) older[i] = 2 * newer[i] - older[i];
}
