// Small dense matrices and vectors, for the products that run once for each cell and so must not allocate. Dense
// factorisations and eigenvalues come from the library ml-matrix instead.

import { dot } from '../../base/arrays.js';
import { addResidentTransposed, residentTimes } from '../kernels/resident.js';

/**
 * A small dense matrix. It must not change once it has been used, since products may work on a cached ("resident") copy
 * in WebAssembly memory.
 */
export interface DenseMatrix {
  readonly rows: number;
  readonly columns: number;
  /** Entry (i, j) is at i·columns + j. */
  readonly entries: Float64Array;
}

export function denseOf(rows: number, columns: number, entry: (i: number, j: number) => number): DenseMatrix {
  const entries = new Float64Array(rows * columns);
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < columns; j++) entries[i * columns + j] = entry(i, j);
  }
  return { rows, columns, entries };
}

export function entryOf({ columns, entries }: DenseMatrix, i: number, j: number): number {
  return entries[i * columns + j];
}

export function denseTranspose(a: DenseMatrix): DenseMatrix {
  return denseOf(a.columns, a.rows, (i, j) => entryOf(a, j, i));
}

/** out = A·x */
export function setDenseProduct(a: DenseMatrix, x: Float64Array, out: Float64Array): void {
  residentTimes(a.entries, a.rows, a.columns, x, out);
}

/** out += factor·Aᵀ·x */
export function addTransposedProduct(a: DenseMatrix, x: Float64Array, factor: number, out: Float64Array): void {
  addResidentTransposed(a.entries, a.rows, a.columns, x, out, factor);
}

/** A·B, as a new matrix. */
export function denseProduct(a: DenseMatrix, b: DenseMatrix): DenseMatrix {
  const entries = new Float64Array(a.rows * b.columns);
  for (let i = 0; i < a.rows; i++) {
    // Row i of the product is Bᵀ times row i of A.
    addTransposedProduct(b, a.entries.subarray(i * a.columns), 1, entries.subarray(i * b.columns));
  }
  return { rows: a.rows, columns: b.columns, entries };
}

export function euclideanNorm(vector: Float64Array): number {
  return Math.sqrt(dot(vector, vector));
}

/**
 * Removes from a vector its components along some orthonormal vectors, by modified Gram–Schmidt. It makes two passes,
 * since one leaves round-off of the size of those components behind.
 */
export function orthogonalise(vector: Float64Array, orthonormal: readonly Float64Array[]): void {
  for (let pass = 0; pass < 2; pass++) {
    for (const unit of orthonormal) {
      const component = dot(vector, unit);
      for (let k = 0; k < vector.length; k++) vector[k] -= component * unit[k];
    }
  }
}

/** A vector counts as independent of a span if more than this fraction of its length lies outside it. */
const INDEPENDENCE_TOLERANCE = 1e-6;

/**
 * Extends an orthonormal list so that it also spans a vector, and returns whether that took a new member. The vector is
 * overwritten with its part outside the old span.
 */
export function extendOrthonormal(orthonormal: Float64Array[], vector: Float64Array): boolean {
  const fullLength = euclideanNorm(vector);
  orthogonalise(vector, orthonormal);
  const lengthOutside = euclideanNorm(vector);
  const isIndependent = lengthOutside > INDEPENDENCE_TOLERANCE * fullLength;
  if (isIndependent) orthonormal.push(vector.map((entry) => entry / lengthOutside));
  return isIndependent;
}

/**
 * Overwrites an n × n matrix, stored by rows, with its inverse, by Gauss–Jordan elimination with partial pivoting. It
 * returns false if a pivot is not above `minPivot`. `pivotRows` is scratch for n numbers.
 */
export function invertDense(a: Float64Array, n: number, minPivot: number, pivotRows: Int32Array): boolean {
  for (let k = 0; k < n; k++) {
    let best = k;
    for (let i = k + 1; i < n; i++) if (Math.abs(a[i * n + k]) > Math.abs(a[best * n + k])) best = i;
    const pivot = a[best * n + k];
    if (!(Math.abs(pivot) > minPivot)) return false;
    pivotRows[k] = best;
    swapEntries(a, k * n, best * n, 1, n);
    // Column k has served, and takes the place of that column of the identity which this step changes.
    a[k * n + k] = 1;
    for (let j = 0; j < n; j++) a[k * n + j] /= pivot;
    for (let i = 0; i < n; i++) {
      const factor = a[i * n + k];
      if (i === k || factor === 0) continue;
      a[i * n + k] = 0;
      for (let j = 0; j < n; j++) a[i * n + j] -= factor * a[k * n + j];
    }
  }
  // An exchange of two rows of the matrix exchanges those columns of its inverse.
  for (let k = n - 1; k >= 0; k--) swapEntries(a, k, pivotRows[k], n, n);
  return true;
}

function swapEntries(a: Float64Array, first: number, second: number, stride: number, count: number): void {
  for (let k = 0; k < stride * count; k += stride) {
    const entry = a[first + k];
    a[first + k] = a[second + k];
    a[second + k] = entry;
  }
}
