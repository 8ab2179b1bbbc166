import { largestMagnitude } from '../base/arrays.js';
import type { CellValues, FacetValues } from '../core/cell-values.js';
import type { Coefficients } from './problem/coefficients.js';

// The weak form of −∇·(K∇u) + c·u = f, with (K∇u)·n + α·u = g on the boundary, is a(u, v) = l(v) for all v, where
//
//     a(u, v) = ∫K∇u·∇v + c·u·v dx + ∫α·u·v ds        l(v) = ∫f·v dx + ∫g·v ds
//
// Both solvers take it from here. Data comes as its values at the points; matrices are lower triangles, by rows.

/** ∫K∇Nⱼ·∇Nᵢ + c·Nⱼ·Nᵢ dx */
export function addCellMatrix(cell: CellValues, coefficients: Coefficients, matrix: Float64Array): void {
  const { size, weights, values } = cell;
  const gradients = cell.gradients();
  for (let q = 0; q < weights.length; q++) {
    const dx = weights[q];
    const kxx = coefficients[0][q] * dx;
    const kxy = coefficients[1][q] * dx;
    const kyy = coefficients[2][q] * dx;
    const c = coefficients[3][q] * dx;
    for (let first = q * size, i = first, entry = 0; i < first + size; i++) {
      const fluxX = kxx * gradients[2 * i] + kxy * gradients[2 * i + 1];
      const fluxY = kxy * gradients[2 * i] + kyy * gradients[2 * i + 1];
      const sink = c * values[i];
      for (let j = first; j <= i; j++) {
        matrix[entry++] += fluxX * gradients[2 * j] + fluxY * gradients[2 * j + 1] + sink * values[j];
      }
    }
  }
}

/** ∫α·Nⱼ·Nᵢ ds */
export function addFacetMatrix(
  { size, weights, values }: FacetValues,
  alpha: Float64Array,
  matrix: Float64Array,
): void {
  for (let q = 0; q < weights.length; q++) {
    for (let first = q * size, i = first, entry = 0; i < first + size; i++) {
      for (let j = first; j <= i; j++) matrix[entry++] += alpha[q] * values[i] * values[j] * weights[q];
    }
  }
}

/** ∫f·Nᵢ dx on a cell, or ∫g·Nᵢ ds on a facet. */
export function addLoad({ size, weights, values }: CellValues, data: Float64Array, load: Float64Array): void {
  for (let i = 0; i < size; i++) {
    let sum = 0;
    for (let q = 0, k = i; q < weights.length; q++, k += size) sum += data[q] * values[k] * weights[q];
    load[i] += sum;
  }
}

/**
 * a(1, Nᵢ) on a cell, which is the sum of row i of its matrix. It is integrated on its own, since in that sum a large K
 * would drown it in round-off. Gives false, and adds nothing, if a(1, v) is 0 there.
 */
export function addCellRowSums(cell: CellValues, coefficients: Coefficients, sums: Float64Array): boolean {
  if (largestMagnitude(coefficients[3]) === 0) return false;
  addLoad(cell, coefficients[3], sums);
  return true;
}
