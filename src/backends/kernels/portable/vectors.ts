import { addRun, runTimes } from './runs.js';
import type { f64, i32 } from './types.js';

export function dotProduct(first: i32, end: i32, x: Float64Array, y: Float64Array): f64 {
  return runTimes(x, first, y, first, end - first);
}

/** y += factor·x */
export function addScaled(first: i32, end: i32, y: Float64Array, factor: f64, x: Float64Array): void {
  addRun(y, first, factor, x, first, end - first);
}

export function clear(first: i32, end: i32, y: Float64Array): void {
  for (let i = first; i < end; i++) y[i] = 0;
}

/** target[i] = source[places[i]] */
export function pick(first: i32, end: i32, source: Int32Array, places: Int32Array, target: Int32Array): void {
  for (let i = first; i < end; i++) target[i] = source[places[i]];
}

/** It passes over NaN. */
export function largestSize(first: i32, end: i32, x: Float64Array): f64 {
  let largest: f64 = 0;
  for (let i = first; i < end; i++) if (Math.abs(x[i]) > largest) largest = Math.abs(x[i]);
  return largest;
}

export function copyScaled(first: i32, end: i32, source: Float64Array, factor: f64, target: Float64Array): void {
  for (let i = first; i < end; i++) target[i] = factor * source[i];
}

export function scatterScaled(
  first: i32,
  end: i32,
  source: Float64Array,
  factor: f64,
  places: Int32Array,
  target: Float64Array,
): void {
  for (let i = first; i < end; i++) target[places[i]] = factor * source[i];
}

export function gatherScaled(
  first: i32,
  end: i32,
  source: Float64Array,
  factor: f64,
  places: Int32Array,
  target: Float64Array,
): void {
  for (let i = first; i < end; i++) target[i] = factor * source[places[i]];
}

export function largestNumber(first: i32, end: i32, x: Float64Array): f64 {
  let largest: f64 = -Infinity;
  for (let i = first; i < end; i++) if (x[i] > largest) largest = x[i];
  return largest;
}

/** Adds to each count all those before it. */
export function accumulate(first: i32, end: i32, counts: Int32Array): void {
  for (let k = first > 0 ? first : 1; k < end; k++) counts[k] += counts[k - 1];
}

/** Puts in the place of `older` what comes after it and `newer` in an arithmetic progression. */
export function stepPast(first: i32, end: i32, older: Int32Array, newer: Int32Array): void {
  for (let k = first; k < end; k++) older[k] = 2 * newer[k] - older[k];
}
