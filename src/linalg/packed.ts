/**
 * Small dense symmetric matrices, stored as their lower triangle by rows. These run once for each cell, so they
 * work in place, which a general library does not.
 */

export function packedSize(n: number): number {
  return (n * (n + 1)) >> 1;
}

export function packedIndex(i: number, j: number): number {
  return i >= j ? packedSize(i) + j : packedSize(j) + i;
}

/**
 * Eliminates unknowns n − 1 down to `kept`. The leading block becomes the Schur complement; each later row keeps
 * its pivot and, divided by it, its other entries. False if a pivot is not positive.
 */
export function eliminateTrailing(matrix: Float64Array, n: number, kept: number): boolean {
  for (let k = n - 1; k >= kept; k--) {
    const row = packedSize(k);
    const pivot = matrix[row + k];
    if (!(pivot > 0)) return false;
    for (let i = k - 1; i >= 0; i--) {
      const factor = matrix[row + i] / pivot;
      const target = packedSize(i);
      for (let j = 0; j <= i; j++) matrix[target + j] -= factor * matrix[row + j];
      matrix[row + i] = factor;
    }
  }
  return true;
}

/**
 * Carries a right-hand side through that elimination, for the matrix stored from `offset`.
 * Gives bᵀA⁻¹b of the eliminated block.
 */
export function eliminateLoad(store: Float64Array, offset: number, n: number, kept: number, b: Float64Array): number {
  let energy = 0;
  for (let k = n - 1; k >= kept; k--) {
    const row = offset + packedSize(k);
    const load = b[k];
    for (let i = 0; i < k; i++) b[i] -= store[row + i] * load;
    b[k] = load / store[row + k];
    energy += load * b[k];
  }
  return energy;
}

/** Completes x, whose first `kept` entries are the solution and whose others come from `eliminateLoad`. */
export function substituteBack(store: Float64Array, offset: number, n: number, kept: number, x: Float64Array): void {
  for (let k = kept; k < n; k++) {
    const row = offset + packedSize(k);
    let value = x[k];
    for (let i = 0; i < k; i++) value -= store[row + i] * x[i];
    x[k] = value;
  }
}
