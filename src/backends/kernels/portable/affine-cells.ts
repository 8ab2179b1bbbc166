// A field on affine cells of one element. `cellDofs` starts at the cell `origin`. On a grid, whose cells `areAlike`, only the
// first cell's corners are read.

import { twiceArea } from './corners.js';
import { lesser } from './runs.js';
import type { f64, i32 } from './types.js';

/** Of the reference square. */
const QUAD_SIDE: f64 = 2;

/**
 * The bounds of post/cell-bounds.ts on −u, on u and on ‖∇u‖, for functions that add up to 1. `table` is the `slopeTable`, and
 * `local` is scratch that starts with 0.
 */
// prettier-ignore
export function boundCells(
  first: i32, end: i32, origin: i32, cellDofs: Int32Array, size: i32, coefficients: Float64Array, level: f64,
  table: Float64Array, overshoot: f64, points: Float64Array, corners: Int32Array, areAlike: i32, local: Float64Array,
  below: Float64Array, above: Float64Array, slopes: Float64Array,
): void {
  // J⁻¹, and its larger singular value.
  let a: f64 = 0; let b: f64 = 0; let c: f64 = 0; let d: f64 = 0; let stretch: f64 = 0;
  for (let cell = first; cell < end; cell++) {
    if (!areAlike || cell === first) {
      const own = areAlike ? 0 : 4 * cell;
      const isQuad = corners[own + 3] >= 0;
      const from = corners[own]; const to = corners[own + 1]; const last = corners[own + (isQuad ? 3 : 2)];
      const scale = (isQuad ? QUAD_SIDE : 1) / twiceArea(points, from, to, last);
      a = scale * (points[2 * last + 1] - points[2 * from + 1]);
      b = scale * (points[2 * from] - points[2 * last]);
      c = scale * (points[2 * from + 1] - points[2 * to + 1]);
      d = scale * (points[2 * to] - points[2 * from]);
      stretch = (Math.sqrt((a + d) * (a + d) + (b - c) * (b - c)) + Math.sqrt((a - d) * (a - d) + (b + c) * (b + c))) / 2;
    }
    const start = size * (cell - origin);
    const base = coefficients[cellDofs[start]];
    let least: f64 = 0; let most: f64 = 0; let mean: f64 = 0; let xi: f64 = 0; let eta: f64 = 0;
    for (let i = 1; i < size; i++) {
      const value = coefficients[cellDofs[start + i]] - base;
      local[i] = value;
      least = lesser(least, value);
      most = -lesser(-most, -value);
      mean += table[7 * i] * value;
      xi += table[7 * i + 1] * value;
      eta += table[7 * i + 2] * value;
    }
    let radius: f64 = 0;
    for (let i = 0; i < size; i++)
      {radius += table[7 * i + 6] * Math.abs(local[i] - mean - table[7 * i + 4] * xi - table[7 * i + 5] * eta);}
    const reach = overshoot * (most - least);
    below[cell] = reach - (level + (base + least));
    above[cell] = reach + (level + (base + most));
    const x = a * xi + c * eta; const y = b * xi + d * eta;
    const slope = Math.sqrt(x * x + y * y) + radius * stretch;
    slopes[cell] = slope < Infinity ? slope : Infinity;
  }
}

/** ∫u over cells whose functions have the integrals `weights` times twice the area of their first three corners. `ofLevel` is the same for the level. */
// prettier-ignore
export function integrateCells(
  first: i32, end: i32, origin: i32, cellDofs: Int32Array, size: i32, coefficients: Float64Array, ofLevel: f64,
  weights: Float64Array, points: Float64Array, corners: Int32Array, areAlike: i32,
): f64 {
  let sum: f64 = 0;
  for (let cell = first; cell < end; cell++) {
    let own = ofLevel;
    for (let i = 0, k = size * (cell - origin); i < size; i++, k++) own += weights[i] * coefficients[cellDofs[k]];
    const corner = areAlike ? 0 : 4 * cell;
    sum += own * twiceArea(points, corners[corner], corners[corner + 1], corners[corner + 2]);
  }
  return sum;
}
