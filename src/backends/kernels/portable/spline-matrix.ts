// Kernels for the matrix of tensor-product splines of degree p. Their dofs stand in rows, and row j runs from
// `rowStart[j]` to below `rowStart[j + 1]`; no row is longer than the one before it. A dof is coupled to those up to p
// columns and p rows away, so the matrix needs no indices.
//
// The neighbour a columns to the right and b rows down has the slot (2p + 1)·b − a. That is positive if it comes before
// the dof, and negative if it comes after. A coupling is stored once, with the later of its two dofs, as
// `couplings[(slot − 1)·dofs + dof]`. The diagonal is not stored, since it follows from the sum of the row.

import { subtractDifferences } from './primitives.js';
import type { f64, i32 } from './types.js';

/**
 * Adds the entries first ≤ k < end of a list, from the packed matrices of the cells `firstCell` ≤ cell < `endCell`.
 * Those have `size` dofs each. Entry `entries[k]` of a matrix goes to `offsets[k]` plus the cell's dof `owners[k]`.
 * Ranges may run at the same time if no slot is in two of them.
 */
// prettier-ignore
export function addSplineCouplings(
  first: i32, end: i32, entries: Int32Array, owners: Int32Array, offsets: Int32Array, firstCell: i32, endCell: i32,
  cellDofs: Int32Array, size: i32, offsetOf: Int32Array, store: Float64Array, couplings: Float64Array,
): void {
  for (let cell = firstCell; cell < endCell; cell++) {
    const firstDof = size * (cell - firstCell);
    const matrix = offsetOf[cell];
    for (let k = first; k < end; k++) {
      couplings[offsets[k] + cellDofs[firstDof + owners[k]]] += store[matrix + entries[k]];
    }
  }
}

/**
 * target −= A·x in the rows of dofs first ≤ j < end, as Σ aₖₗ·(xₗ − xₖ) + sₖ·xₖ with the row sums s. Round-off is then
 * proportional to the variation of x, and not to x itself.
 */
// prettier-ignore
export function subtractSplineProduct(
  first: i32, end: i32, rows: i32, rowStart: Int32Array, degree: i32, couplings: Float64Array, rowSums: Float64Array,
  x: Float64Array, target: Float64Array,
): void {
  const dofs = rowStart[rows];
  for (let j = first; j < end; j++) {
    const start = rowStart[j];
    const width = rowStart[j + 1] - start;
    for (let dof = start; dof < start + width; dof++) target[dof] -= rowSums[dof] * x[dof];
    for (let otherRow = j > degree ? j - degree : 0; otherRow <= j + degree && otherRow < rows; otherRow++) {
      const otherWidth = rowStart[otherRow + 1] - rowStart[otherRow];
      for (let a = -degree; a <= degree; a++) {
        const slot = (2 * degree + 1) * (j - otherRow) - a;
        if (slot === 0) continue;
        // These are the dofs of the row that have such a neighbour, which is `shift` further on.
        const firstDof = a < 0 ? start - a : start;
        const endDof = start + (otherWidth - a < width ? otherWidth - a : width);
        const shift = rowStart[otherRow] + a - start;
        const offset = slot > 0 ? (slot - 1) * dofs : (-slot - 1) * dofs + shift;
        subtractDifferences(target, firstDof, couplings, offset + firstDof, x, shift, endDof - firstDof);
      }
    }
  }
}

/**
 * For each row of dofs first ≤ j < end, writes the energy −Σ aₖₗ·(xₗ − xₖ)² of the couplings that it stores, and then
 * the sum of the sizes of those terms. x is `high` + `low`.
 */
// prettier-ignore
export function splineEnergies(
  first: i32, end: i32, rows: i32, rowStart: Int32Array, degree: i32, couplings: Float64Array, high: Float64Array,
  low: Float64Array, energies: Float64Array,
): void {
  for (let j = first; j < end; j++) {
    let energy: f64 = 0;
    let grossEnergy: f64 = 0;
    for (let b = 0; b <= degree && b <= j; b++) {
      for (let a = -degree; a <= (b > 0 ? degree : -1); a++) {
        const offset = ((2 * degree + 1) * b - a - 1) * rowStart[rows];
        const shift = rowStart[j - b] + a - rowStart[j];
        for (let dof = rowStart[j]; dof < rowStart[j + 1]; dof++) {
          // A coupling to a place outside the grid is 0.
          if (couplings[offset + dof] === 0) continue;
          const difference = high[dof + shift] - high[dof] + (low[dof + shift] - low[dof]);
          const term = couplings[offset + dof] * difference * difference;
          energy -= term;
          grossEnergy += Math.abs(term);
        }
      }
    }
    energies[2 * j] = energy;
    energies[2 * j + 1] = grossEnergy;
  }
}
