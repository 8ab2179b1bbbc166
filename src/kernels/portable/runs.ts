// Two loops over `count` consecutive numbers. In WebAssembly, those of simd/runs.ts take their place.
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
