import { MatrixBuilder } from '../../core/algebra/builder.js';
import type { SparseMatrix } from '../../core/algebra/sparse.js';

/** The entries of such a matrix are at most 1, so a smaller one is lost in round-off. */
const NEGLIGIBLE_ENTRY = 1e-18;

/**
 * The factors L·U of a band matrix that needs no pivoting, such as the totally positive one that interpolation by
 * B-splines gives. Each is kept as a `Triangle`, and so is its transpose.
 */
export class BandedLu {
  readonly lower: Triangle;
  readonly upper: Triangle;
  readonly transposedLower: Triangle;
  readonly transposedUpper: Triangle;

  /** Row i of the matrix has the entries `rows[i].values` from the column `rows[i].first` on, all within the band. */
  constructor(rows: readonly { readonly first: number; readonly values: Float64Array }[], band: number) {
    const n = rows.length;
    const entries = new Float64Array(n * (2 * band + 1));
    const at = (i: number, j: number): number => i * 2 * band + band + j;
    rows.forEach(({ first, values }, i) => entries.set(values, at(i, first)));
    for (let k = 0; k < n; k++) {
      const end = Math.min(n, k + band + 1);
      for (let i = k + 1; i < end; i++) {
        entries[at(i, k)] /= entries[at(k, k)];
        for (let j = k + 1; j < end; j++) entries[at(i, j)] -= entries[at(i, k)] * entries[at(k, j)];
      }
    }
    const ofLower = (i: number, j: number): number => (i === j ? 1 : entries[at(i, j)]);
    const ofUpper = (i: number, j: number): number => entries[at(i, j)];
    this.lower = new Triangle(n, -band, ofLower);
    this.upper = new Triangle(n, band, ofUpper);
    this.transposedLower = new Triangle(n, band, (i, j) => ofLower(j, i));
    this.transposedUpper = new Triangle(n, -band, (i, j) => ofUpper(j, i));
  }
}

/** A triangular matrix, by the entries of its rows that are not 0. */
export class Triangle {
  readonly isLower: boolean;
  /** The entries off the diagonal. */
  readonly rest: SparseMatrix;
  readonly inverseDiagonal: Float64Array;

  /** The band is negative for a lower triangle. */
  constructor(n: number, band: number, entry: (i: number, j: number) => number) {
    this.isLower = band < 0;
    const builder = new MatrixBuilder(n, n, n * Math.abs(band));
    this.inverseDiagonal = new Float64Array(n);
    for (let i = 0; i < n; i++) {
      for (let j = Math.max(0, Math.min(i + 1, i + band)); j < Math.min(n, Math.max(i, i + band + 1)); j++) {
        if (Math.abs(entry(i, j)) > NEGLIGIBLE_ENTRY) builder.add(j, entry(i, j));
      }
      builder.finishRow();
      this.inverseDiagonal[i] = 1 / entry(i, i);
    }
    this.rest = builder.build();
  }

  /** Solves in place with the block of the rows and columns from `first` to below `end`. Unknown i is x[shift + i]. */
  solve(x: Float64Array, shift: number, first: number, end: number): void {
    const { rowStart, columnIndex, values } = this.rest;
    const { isLower, inverseDiagonal } = this;
    const step = isLower ? 1 : -1;
    for (let i = isLower ? first : end - 1; i >= first && i < end; i += step) {
      let sum = x[shift + i];
      for (let k = rowStart[i]; k < rowStart[i + 1]; k++) {
        const j = columnIndex[k];
        if (j >= first && j < end) sum -= values[k] * x[shift + j];
      }
      x[shift + i] = sum * inverseDiagonal[i];
    }
  }
}
