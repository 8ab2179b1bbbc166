// Loops over `count` consecutive numbers, and two steps that need no branch. In WebAssembly, those of simd/runs.ts take their place.
import type { f64, i32 } from './types.js';

/** Σ a[i]·x[i] */
export function runTimes(a: Float64Array, aFirst: i32, x: Float64Array, xFirst: i32, count: i32): f64 {
  let sum = 0;
  for (let i = 0; i < count; i++) sum += a[aFirst + i] * x[xFirst + i];
  return sum;
}

/** y[i] += factor·a[i] */
export function addRun(y: Float64Array, yFirst: i32, factor: f64, a: Float64Array, aFirst: i32, count: i32): void {
  for (let i = 0; i < count; i++) y[yFirst + i] += factor * a[aFirst + i];
}

/** How many bytes are above a level, where the one before is not. */
export function risesAbove(bytes: Uint8Array, first: i32, count: i32, level: i32): i32 {
  let rises = 0;
  for (let i = first; i < first + count; i++) if (bytes[i] > level && bytes[i - 1] <= level) rises++;
  return rises;
}

/** The last 31 of its whole part. */
export function lowBits(value: f64): i32 {
  return value & 0x7fffffff;
}

/** The first, unless the second is less. */
export function lesser(a: f64, b: f64): f64 {
  return b < a ? b : a;
}
