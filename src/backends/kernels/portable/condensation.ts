// Kernels that finish the assembly of many cells at once, after their matrices and loads have been integrated: static
// condensation, and the scattering of cell vectors into global ones. Most work on `cells[k]` for first ≤ k < end.
//
// The cells have one element with `size` dofs, of which the first `kept` stay in the global system. The matrix of cell
// c is a packed lower triangle (see packed.ts) that starts at `store[offsetOf[c]]`.

import { eliminateLoad, eliminateTrailing, enforceZeroRowSums, packedSize } from './packed.js';
import type { f64, i32 } from './types.js';

/**
 * Condenses the cells' matrices in place, and returns the number of cells whose interior block is singular.
 *
 * `unity` holds the coefficients of the constant function 1. If the form has a term that does not vanish for constants,
 * such as a reaction, then `storesRowSums` is 1 and each matrix A is followed by its row sums A·unity, which are
 * condensed like a load. `hasRowSums[c]` is set to whether cell c has any that is not zero. If it has none, its
 * diagonal is reset so that the sums vanish despite round-off.
 */
// prettier-ignore
export function condenseMatrices(
  first: i32, end: i32, cells: Int32Array, offsetOf: Int32Array, store: Float64Array, hasRowSums: Uint8Array,
  size: i32, kept: i32, unity: Float64Array, storesRowSums: i32,
): i32 {
  let singularCount = 0;
  for (let k = first; k < end; k++) {
    const offset = offsetOf[cells[k]];
    const rowSums = offset + packedSize(size);
    if (!eliminateTrailing(store, offset, size, kept)) singularCount++;
    if (storesRowSums && hasNonZeroEntry(store, rowSums, size)) {
      eliminateLoad(store, offset, size, kept, store, rowSums);
      hasRowSums[cells[k]] = 1;
    } else {
      enforceZeroRowSums(store, offset, kept, unity);
      hasRowSums[cells[k]] = 0;
    }
  }
  return singularCount;
}

function hasNonZeroEntry(values: Float64Array, first: i32, count: i32): boolean {
  for (let i = first; i < first + count; i++) {
    if (values[i] !== 0) return true;
  }
  return false;
}

/**
 * Condenses the cells' loads in place, given their condensed matrices. The load of cell c starts at
 * `loads[cellStart[c]]`. Returns the energy of the interior solutions, which is Σ bᵀ·A⁻¹·b over the eliminated blocks.
 */
// prettier-ignore
export function condenseLoads(
  first: i32, end: i32, cells: Int32Array, offsetOf: Int32Array, store: Float64Array,
  size: i32, kept: i32, cellStart: Int32Array, loads: Float64Array,
): f64 {
  let energy: f64 = 0;
  for (let k = first; k < end; k++) {
    const cell = cells[k];
    energy += eliminateLoad(store, offsetOf[cell], size, kept, loads, cellStart[cell]);
  }
  return energy;
}

/**
 * Adds a vector of each cell to `target` at the cell's dofs. The vector of cell c starts at
 * `source[sourceStart[c] + shift]`, and its dofs at `cellDofs[cellStart[c]]`. Neighbouring cells share dofs, so the
 * ranges must not run at the same time.
 */
// prettier-ignore
export function scatterVectors(
  first: i32, end: i32, cells: Int32Array, sourceStart: Int32Array, shift: i32, source: Float64Array,
  cellStart: Int32Array, cellDofs: Int32Array, target: Float64Array,
): void {
  for (let k = first; k < end; k++) {
    const cell = cells[k];
    const firstDof = cellStart[cell];
    const dofCount = cellStart[cell + 1] - firstDof;
    const vector = sourceStart[cell] + shift;
    for (let i = 0; i < dofCount; i++) target[cellDofs[firstDof + i]] += source[vector + i];
  }
}

/** Sums one column of a table that has a row of `stride` numbers for each cell. */
// prettier-ignore
export function sumOverCells(
  first: i32, end: i32, cells: Int32Array, table: Float64Array, stride: i32, column: i32,
): f64 {
  let sum: f64 = 0;
  for (let k = first; k < end; k++) sum += table[stride * cells[k] + column];
  return sum;
}

/** Gives the cells consecutive stretches of the store, each of `length` numbers, from `start` on. */
// prettier-ignore
export function assignStoreOffsets(
  first: i32, end: i32, cells: Int32Array, start: i32, length: i32, offsetOf: Int32Array,
): void {
  for (let k = first; k < end; k++) offsetOf[cells[k]] = start + k * length;
}

/**
 * Assembles the cells first, first + step, … below `end`, which are translates of one another with the same data. Each
 * is given the matrix at `offset`, and `cellLoad` is added to the global `load` at its dofs. `cellDofs` starts with
 * those of `originCell`, so those of cell c start at `cellDofs[size·(c − originCell)]`.
 */
// prettier-ignore
export function assembleRepeatedCell(
  first: i32, end: i32, step: i32, originCell: i32, cellDofs: Int32Array, size: i32, offset: i32,
  cellLoad: Float64Array, offsetOf: Int32Array, load: Float64Array,
): void {
  for (let cell = first; cell < end; cell += step) {
    offsetOf[cell] = offset;
    const firstDof = size * (cell - originCell);
    for (let i = 0; i < size; i++) load[cellDofs[firstDof + i]] += cellLoad[i];
  }
}
