// The element matrix and the element vector of an integrand, by quadrature. Every way of assembling comes down to these
// two.

import { DY, VALUE, type Integrand } from './form.js';
import type { CellValues } from './space.js';

/**
 * Scratch space for the coefficients of a bilinear integrand at one point, times the weight. Entry 3·test + trial is
 * for those derivatives, where 0 is the value, 1 is ∂/∂x and 2 is ∂/∂y.
 */
const pointwise = new Float64Array(9);

/**
 * Adds the element matrix Aᵢⱼ = Σ_q weight_q·Σ_terms coefficient·(D_trial Nⱼ)·(D_test Nᵢ) to `matrix`. The integrand
 * must be symmetric, since only the lower triangle, j ≤ i, is computed. It is stored row by row, so Aᵢⱼ is entry
 * `packedIndex(i, j)`.
 */
export function addLocalMatrix(integrand: Integrand<Float64Array>, shapes: CellValues, matrix: Float64Array): void {
  if (!takesGradients(integrand)) {
    for (let k = 0; k < integrand.length; k++) addWeightedMass(integrand[k].coefficient, shapes, matrix);
    return;
  }
  const { size, weights, values } = shapes;
  const gradients = shapes.gradients();
  const c = pointwise;
  for (let q = 0; q < weights.length; q++) {
    for (let k = 0; k < 9; k++) c[k] = 0;
    for (let k = 0; k < integrand.length; k++) {
      const { coefficient, trial = VALUE, test = VALUE } = integrand[k];
      c[3 * test + trial] += coefficient[q] * weights[q];
    }
    // Here i and j index the tables of all points, in which the functions at point q begin at `first`.
    const first = q * size;
    let entry = 0;
    for (let i = first; i < first + size; i++) {
      // What the test function Nᵢ multiplies the trial function's value and its two derivatives by.
      const ofValue = c[0] * values[i] + c[3] * gradients[2 * i] + c[6] * gradients[2 * i + 1];
      const ofDx = c[1] * values[i] + c[4] * gradients[2 * i] + c[7] * gradients[2 * i + 1];
      const ofDy = c[2] * values[i] + c[5] * gradients[2 * i] + c[8] * gradients[2 * i + 1];
      for (let j = first; j <= i; j++) {
        matrix[entry++] += ofDx * gradients[2 * j] + ofDy * gradients[2 * j + 1] + ofValue * values[j];
      }
    }
  }
}

/** Adds the element vector bᵢ = Σ_q weight_q·Σ_terms coefficient·(D_test Nᵢ) to `vector`. */
export function addLocalVector(integrand: Integrand<Float64Array>, shapes: CellValues, vector: Float64Array): void {
  const { size, weights, values } = shapes;
  const gradients = takesGradients(integrand) ? shapes.gradients() : values;
  for (let k = 0; k < integrand.length; k++) {
    const { coefficient, test = VALUE } = integrand[k];
    // The derivative of function i at point q is table[stride·(q·size + i) + offset].
    const table = test === VALUE ? values : gradients;
    const stride = test === VALUE ? 1 : 2;
    const offset = test === DY ? 1 : 0;
    for (let i = 0; i < size; i++) {
      let sum = 0;
      for (let q = 0; q < weights.length; q++) {
        sum += coefficient[q] * table[stride * (q * size + i) + offset] * weights[q];
      }
      vector[i] += sum;
    }
  }
}

/**
 * Gradients are not asked for without need. They cost time, and at a cusp of a curved cell, where the Jacobian is
 * singular, they do not exist.
 */
function takesGradients(integrand: Integrand<Float64Array>): boolean {
  for (let k = 0; k < integrand.length; k++) {
    const { trial = VALUE, test = VALUE } = integrand[k];
    if (trial !== VALUE || test !== VALUE) return true;
  }
  return false;
}

/** Adds the lower triangle of ∫coefficient·Nⱼ·Nᵢ. */
function addWeightedMass(coefficient: Float64Array, { size, weights, values }: CellValues, matrix: Float64Array): void {
  for (let q = 0; q < weights.length; q++) {
    const first = q * size;
    let entry = 0;
    for (let i = first; i < first + size; i++) {
      for (let j = first; j <= i; j++) matrix[entry++] += coefficient[q] * values[i] * values[j] * weights[q];
    }
  }
}

/** The place of entry (i, j) of a symmetric matrix whose lower triangle is stored row by row. */
export function packedIndex(i: number, j: number): number {
  return i >= j ? ((i * (i + 1)) >> 1) + j : ((j * (j + 1)) >> 1) + i;
}
