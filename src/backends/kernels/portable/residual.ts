// Kernels that apply the cells' condensed matrices to a solution u, for an accurate residual and to recover the
// interior dofs. On each cell they split the coefficients as u = base·unity + d, where `unity` holds the coefficients
// of the constant function 1 and d the differences from the cell's first coefficient. Then
//
//     A·u = A·d + base·s,     with the row sums s = A·unity,
//
// which are stored separately, and are exactly zero unless the form has a term that does not vanish for constants. So
// round-off is proportional to the variation of u across the cell, and not to u itself.
//
// The cells first ≤ cell < end have one element with `size` dofs, of which the first `kept` are in the global system.
// `cellDofs` starts with the dofs of `originCell`, so cell c has those from `cellDofs[size·(c − originCell)]` on. Its
// matrix is packed (see packed.ts) from `store[offsetOf[c]]` on, and is followed by s if `hasRowSums[c]`, which says
// that s is not zero. If `hasRemainders`, u is held to extra precision as `coefficients` + `remainders`. `local` is
// scratch for 2·size numbers.

import { eliminateLoad, packedSize, substituteBack } from './packed.js';
import type { f64, i32 } from './types.js';

/** Writes d for the first `kept` dofs of a cell into `local`, and returns `base`. */
// prettier-ignore
function gatherDifferences(
  cellDofs: Int32Array, firstDof: i32, kept: i32, unity: Float64Array,
  coefficients: Float64Array, remainders: Float64Array, hasRemainders: i32, local: Float64Array,
): f64 {
  // If the first dof takes no part in the function 1, then base is 0 and d is u itself.
  const base = unity[0] * coefficients[cellDofs[firstDof]];
  for (let i = 0; i < kept; i++) local[i] = coefficients[cellDofs[firstDof + i]] - unity[i] * base;
  if (!hasRemainders) return base;
  const baseRemainder = unity[0] * remainders[cellDofs[firstDof]];
  for (let i = 0; i < kept; i++) local[i] += remainders[cellDofs[firstDof + i]] - unity[i] * baseRemainder;
  return base + baseRemainder;
}

/**
 * target −= A·u. It also adds uᵀ·A·u to `sums[0]`, and to `sums[1]` the sum Σ aᵢᵢ·dᵢ² over the cells that are balanced
 * (see below), which is the scale of the round-off in the first sum. The ranges must not run at the same time.
 */
// prettier-ignore
export function subtractCellProducts(
  first: i32, end: i32, originCell: i32, cellDofs: Int32Array, offsetOf: Int32Array, store: Float64Array,
  hasRowSums: Uint8Array, size: i32, kept: i32, unity: Float64Array,
  coefficients: Float64Array, remainders: Float64Array, hasRemainders: i32, local: Float64Array,
  target: Float64Array, sums: Float64Array,
): void {
  let totalEnergy = sums[0];
  let totalDiagonalEnergy = sums[1];
  for (let cell = first; cell < end; cell++) {
    const firstDof = size * (cell - originCell);
    const matrix = offsetOf[cell];
    const rowSums = matrix + packedSize(size);
    const cellHasRowSums = hasRowSums[cell] !== 0;
    const base = gatherDifferences(cellDofs, firstDof, kept, unity, coefficients, remainders, hasRemainders, local);

    // By symmetry, unityᵀ·A·u = sᵀ·u. `constantEnergy` is unityᵀ·A·unity.
    let productSum: f64 = 0;
    let constantEnergy: f64 = 0;
    if (cellHasRowSums) {
      for (let i = 0; i < kept; i++) {
        productSum += store[rowSums + i] * (local[i] + unity[i] * base);
        constantEnergy += unity[i] * store[rowSums + i];
      }
    }

    // In a balanced cell, entry 0 of A·u is not taken from the matrix, but is chosen so that unityᵀ·A·u has the value
    // above. Round-off in the large entries of a thin cell then adds no spurious load. Since d₀ = 0, column 0 is not
    // needed either. A cell whose row sums dominate is not balanced, since they damp the round-off where it arises.
    // `store[matrix]` is the diagonal entry a₀₀.
    const isBalanced = unity[0] === 1 && constantEnergy < store[matrix];
    const firstRow = isBalanced ? 1 : 0;

    // A·u goes into `local` after d, from index `kept` on.
    let diagonalEnergy: f64 = 0;
    for (let i = firstRow; i < kept; i++) {
      const row = matrix + packedSize(i);
      const difference = local[i];
      let sum: f64 = cellHasRowSums ? base * store[rowSums + i] : 0;
      for (let j = firstRow; j < i; j++) {
        sum += store[row + j] * local[j];
        local[kept + j] += store[row + j] * difference;
      }
      local[kept + i] = sum + store[row + i] * difference;
      diagonalEnergy += store[row + i] * difference * difference;
    }

    let energy = base * productSum;
    let firstProduct = productSum;
    for (let i = firstRow; i < kept; i++) {
      const product = local[kept + i];
      energy += product * local[i];
      firstProduct -= unity[i] * product;
      target[cellDofs[firstDof + i]] -= product;
    }
    totalEnergy += energy;
    if (isBalanced) {
      target[cellDofs[firstDof]] -= firstProduct;
      totalDiagonalEnergy += diagonalEnergy;
    }
  }
  sums[0] = totalEnergy;
  sums[1] = totalDiagonalEnergy;
}

/**
 * Condenses a further load in place, as assembly does with the system's own. The ranges must not run at the same time.
 */
// prettier-ignore
export function condenseCellLoads(
  first: i32, end: i32, originCell: i32, cellDofs: Int32Array, offsetOf: Int32Array, store: Float64Array,
  size: i32, kept: i32, local: Float64Array, load: Float64Array,
): void {
  for (let cell = first; cell < end; cell++) {
    const firstDof = size * (cell - originCell);
    for (let i = 0; i < size; i++) local[i] = load[cellDofs[firstDof + i]];
    eliminateLoad(store, offsetOf[cell], size, kept, local, 0);
    for (let i = 0; i < size; i++) load[cellDofs[firstDof + i]] = local[i];
  }
}

/**
 * Undoes static condensation: computes the coefficients of the eliminated dofs from the kept ones. At the eliminated
 * dofs, `load` holds what `eliminateLoad` left there.
 */
// prettier-ignore
export function recoverCells(
  first: i32, end: i32, originCell: i32, cellDofs: Int32Array, offsetOf: Int32Array, store: Float64Array,
  hasRowSums: Uint8Array, size: i32, kept: i32, unity: Float64Array,
  coefficients: Float64Array, remainders: Float64Array, hasRemainders: i32, local: Float64Array, load: Float64Array,
): void {
  for (let cell = first; cell < end; cell++) {
    const firstDof = size * (cell - originCell);
    const rowSums = offsetOf[cell] + packedSize(size);
    const base = gatherDifferences(cellDofs, firstDof, kept, unity, coefficients, remainders, hasRemainders, local);

    // The differences solve A·d = load − base·s in the eliminated rows.
    for (let i = kept; i < size; i++) {
      local[i] = load[cellDofs[firstDof + i]] - (hasRowSums[cell] ? base * store[rowSums + i] : 0);
    }
    substituteBack(store, offsetOf[cell], size, kept, local);

    for (let i = kept; i < size; i++) {
      const dof = cellDofs[firstDof + i];
      const largePart = unity[i] * coefficients[cellDofs[firstDof]];
      const smallPart = local[i] + (hasRemainders ? unity[i] * remainders[cellDofs[firstDof]] : 0);
      coefficients[dof] = largePart + smallPart;
      // The remainder is what rounding took off that sum.
      if (hasRemainders) remainders[dof] = smallPart - (coefficients[dof] - largePart);
    }
  }
}
