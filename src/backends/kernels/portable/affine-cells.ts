// Kernels that bound and integrate a finite-element function u = offset + Σ uᵢ·Nᵢ on the cells first ≤ cell < end. The
// cells are affine (triangles or parallelograms) and have one element, with `size` shape functions Nᵢ.
//
// `cellDofs` starts with the dofs of `originCell`, so cell c has those from `cellDofs[size·(c − originCell)]` on, and
// `coefficients` holds the uᵢ by dof. `points` has x and y for each vertex, and `corners` four vertices for each cell,
// the last of which is −1 in a triangle. If the cells `areCongruent`, as on a uniform grid, only the first four entries
// of `corners` are read.

import { twiceArea } from './corners.js';
import { fastMax, fastMin } from './primitives.js';
import type { f64, i32 } from './types.js';

/** The reference square is [−1, 1]², whereas the legs of the reference triangle have length 1. */
const REFERENCE_SQUARE_SIDE: f64 = 2;

// The table of `boundCells` has a row for each shape function Nᵢ, with these columns. Column 3, the coefficient of Nᵢ
// in the function 1, is not read, since it is 1 here.
const FIT_ROW_LENGTH = 7;
/** The weights of uᵢ in the coefficients of a linear fit, mean + uXi·ξ + uEta·η, to u on the reference cell. */
const FIT_MEAN_WEIGHT = 0;
const FIT_XI_WEIGHT = 1;
const FIT_ETA_WEIGHT = 2;
/** The coefficients of Nᵢ in the functions ξ and η, both measured from the mean of the nodes. */
const FIT_XI_COEFFICIENT = 4;
const FIT_ETA_COEFFICIENT = 5;
/** A bound on ‖∇Nᵢ‖ over the reference cell. */
const FIT_GRADIENT_BOUND = 6;

/**
 * Writes upper bounds on −u, on u and on ‖∇u‖ for each cell, into the last three arrays in that order. The shape
 * functions must sum to 1.
 *
 * The values of u exceed the range of the cell's coefficients by at most `overshoot` times the width of that range. For
 * the gradient, u is split into a linear fit and a remainder Σ rᵢ·Nᵢ, so that with J the Jacobian of the cell's map
 *
 *     ‖∇u‖ ≤ ‖∇fit‖ + ‖J⁻¹‖₂·Σ |rᵢ|·max ‖∇Nᵢ‖.
 *
 * `differences` is scratch for `size` numbers, the first of which must be 0.
 */
// prettier-ignore
export function boundCells(
  first: i32, end: i32, originCell: i32, cellDofs: Int32Array, size: i32, coefficients: Float64Array, offset: f64,
  table: Float64Array, overshoot: f64, points: Float64Array, corners: Int32Array, areCongruent: i32,
  differences: Float64Array, negatedBounds: Float64Array, valueBounds: Float64Array, gradientBounds: Float64Array,
): void {
  // J⁻¹ = [a b; c d], and its spectral norm.
  let a: f64 = 0;
  let b: f64 = 0;
  let c: f64 = 0;
  let d: f64 = 0;
  let inverseNorm: f64 = 0;
  for (let cell = first; cell < end; cell++) {
    if (!areCongruent || cell === first) {
      const firstCorner = areCongruent ? 0 : 4 * cell;
      const isQuad = corners[firstCorner + 3] >= 0;
      const apex = corners[firstCorner];
      const xiEnd = corners[firstCorner + 1];
      const etaEnd = corners[firstCorner + (isQuad ? 3 : 2)];
      const scale = (isQuad ? REFERENCE_SQUARE_SIDE : 1) / twiceArea(points, apex, xiEnd, etaEnd);
      a = scale * (points[2 * etaEnd + 1] - points[2 * apex + 1]);
      b = scale * (points[2 * apex] - points[2 * etaEnd]);
      c = scale * (points[2 * apex + 1] - points[2 * xiEnd + 1]);
      d = scale * (points[2 * xiEnd] - points[2 * apex]);
      inverseNorm = spectralNorm(a, b, c, d);
    }

    // The coefficients are taken relative to the first, so that a large constant in u costs the gradient no digits.
    const firstDof = size * (cell - originCell);
    const base = coefficients[cellDofs[firstDof]];
    let minDifference: f64 = 0;
    let maxDifference: f64 = 0;
    let mean: f64 = 0;
    let uXi: f64 = 0;
    let uEta: f64 = 0;
    for (let i = 1; i < size; i++) {
      const difference = coefficients[cellDofs[firstDof + i]] - base;
      differences[i] = difference;
      minDifference = fastMin(minDifference, difference);
      maxDifference = fastMax(maxDifference, difference);
      mean += table[FIT_ROW_LENGTH * i + FIT_MEAN_WEIGHT] * difference;
      uXi += table[FIT_ROW_LENGTH * i + FIT_XI_WEIGHT] * difference;
      uEta += table[FIT_ROW_LENGTH * i + FIT_ETA_WEIGHT] * difference;
    }
    const margin = overshoot * (maxDifference - minDifference);
    negatedBounds[cell] = margin - (offset + (base + minDifference));
    valueBounds[cell] = margin + (offset + (base + maxDifference));

    let remainderBound: f64 = 0;
    for (let i = 0; i < size; i++) {
      const row = FIT_ROW_LENGTH * i;
      const remainder =
        differences[i] - mean - table[row + FIT_XI_COEFFICIENT] * uXi - table[row + FIT_ETA_COEFFICIENT] * uEta;
      remainderBound += table[row + FIT_GRADIENT_BOUND] * Math.abs(remainder);
    }
    const uX = a * uXi + c * uEta;
    const uY = b * uXi + d * uEta;
    const gradientBound = Math.sqrt(uX * uX + uY * uY) + remainderBound * inverseNorm;
    // The comparison turns NaN, which a degenerate cell gives, into a valid bound.
    gradientBounds[cell] = gradientBound < Infinity ? gradientBound : Infinity;
  }
}

/** The larger singular value of the matrix [a b; c d]. */
function spectralNorm(a: f64, b: f64, c: f64, d: f64): f64 {
  return (Math.sqrt((a + d) * (a + d) + (b - c) * (b - c)) + Math.sqrt((a - d) * (a - d) + (b + c) * (b + c))) / 2;
}

/**
 * Returns ∫u over the cells. On a cell whose first three corners span a parallelogram of area S, ∫Nᵢ = `weights[i]`·S,
 * and the integral of the constant offset is `offsetWeight`·S.
 */
// prettier-ignore
export function integrateCells(
  first: i32, end: i32, originCell: i32, cellDofs: Int32Array, size: i32, coefficients: Float64Array, offsetWeight: f64,
  weights: Float64Array, points: Float64Array, corners: Int32Array, areCongruent: i32,
): f64 {
  let integral: f64 = 0;
  for (let cell = first; cell < end; cell++) {
    const firstDof = size * (cell - originCell);
    let weightedSum = offsetWeight;
    for (let i = 0; i < size; i++) weightedSum += weights[i] * coefficients[cellDofs[firstDof + i]];
    const firstCorner = areCongruent ? 0 : 4 * cell;
    const area = twiceArea(points, corners[firstCorner], corners[firstCorner + 1], corners[firstCorner + 2]);
    integral += weightedSum * area;
  }
  return integral;
}
