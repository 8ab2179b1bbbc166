import { dot } from '../../base/arrays.js';
import { addResidentTransposed, residentTimes } from '../kernels/resident.js';

/** A small matrix by rows, for products that run once for each cell and so must not allocate. It never changes. */
export interface Dense {
  readonly rows: number;
  readonly columns: number;
  readonly entries: Float64Array;
}

export function denseOf(rows: number, columns: number, entry: (i: number, j: number) => number): Dense {
  const entries = new Float64Array(rows * columns);
  for (let i = 0, k = 0; i < rows; i++) for (let j = 0; j < columns; j++) entries[k++] = entry(i, j);
  return { rows, columns, entries };
}

/** out = A·x */
export function setDenseProduct({ rows, columns, entries }: Dense, x: Float64Array, out: Float64Array): void {
  residentTimes(entries, rows, columns, x, out);
}

/** out += factor·Aᵀ·x */
export function addTransposed(
  { rows, columns, entries }: Dense,
  x: Float64Array,
  factor: number,
  out: Float64Array,
): void {
  addResidentTransposed(entries, rows, columns, x, out, factor);
}

/** A·B */
export function denseProduct(a: Dense, b: Dense): Dense {
  const entries = new Float64Array(a.rows * b.columns);
  for (let i = 0; i < a.rows; i++) {
    addTransposed(b, a.entries.subarray(i * a.columns), 1, entries.subarray(i * b.columns));
  }
  return { rows: a.rows, columns: b.columns, entries };
}

export const entryOf = ({ columns, entries }: Dense, i: number, j: number): number => entries[i * columns + j];
export const transposed = (a: Dense): Dense => denseOf(a.columns, a.rows, (i, j) => entryOf(a, j, i));
export const lengthOf = (vector: Float64Array): number => Math.sqrt(dot(vector, vector));

/** A vector with less than this share outside a span is in it, but for round-off. */
const INDEPENDENT = 1e-6;

/** Takes off a vector its parts along orthonormal ones. Twice, since once leaves round-off behind. */
export function orthogonalise(vector: Float64Array, orthonormal: readonly Float64Array[]): void {
  for (const unit of [...orthonormal, ...orthonormal]) {
    const part = dot(vector, unit);
    for (let k = 0; k < vector.length; k++) vector[k] -= part * unit[k];
  }
}

/** Adds the direction of a vector, and says whether it was new. */
export function extendOrthonormal(orthonormal: Float64Array[], vector: Float64Array): boolean {
  const before = lengthOf(vector);
  orthogonalise(vector, orthonormal);
  const after = lengthOf(vector);
  return after > INDEPENDENT * before && orthonormal.push(vector.map((entry) => entry / after)) > 0;
}
