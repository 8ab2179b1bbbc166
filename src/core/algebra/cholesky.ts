// The sparse direct solver: A = L·D·Lᵀ for a symmetric positive definite A, by the up-looking method that Davis
// describes in "Direct Methods for Sparse Linear Systems" (2006). Rows are numbered here in the order of their
// elimination. A must store both of its triangles, since the reordering decides which entries lie below the diagonal.

import { SolveError } from '../../base/errors.js';
import { floats, integers } from '../../base/memory.js';
import { countWithNoun } from '../../base/text.js';
import { nestedDissection } from './ordering.js';
import type { SparseMatrix } from './sparse.js';

/** At 12 bytes for an entry of L, these many take 3 GB. */
const MAX_ENTRIES = 250_000_000;
/**
 * A pivot below this fraction of its diagonal entry is round-off, so the matrix is singular or not positive definite.
 */
export const MIN_PIVOT = 4e-15;

/** The structure of L, which follows from the structure of A alone. */
export interface SymbolicFactor {
  /** `order[k]` is the row of A that is eliminated k-th, and `rank` is the inverse permutation. */
  readonly order: Int32Array;
  readonly rank: Int32Array;
  /** The elimination tree: the row of the first entry below the diagonal in each column of L, or −1. */
  readonly parent: Int32Array;
  /** L is stored by columns, without its unit diagonal. Column j has the entries from `columnStart[j]` on. */
  readonly columnStart: Int32Array;
}

/** Row k of L has an entry in each column on the paths that lead up the tree from the entries of row k of A. */
export function factorSymbolically({ rows, rowStart, columnIndex }: SparseMatrix, order: Int32Array): SymbolicFactor {
  const rank = new Int32Array(rows);
  for (let k = 0; k < rows; k++) rank[order[k]] = k;
  const parent = new Int32Array(rows).fill(-1);
  // For each column of L, the last row found to have an entry in it. A path ends at a column that its row has met.
  const lastRowOf = new Int32Array(rows).fill(-1);
  const columnStart = new Int32Array(rows + 1);
  let entries = 0;
  for (let k = 0; k < rows; k++) {
    for (let p = rowStart[order[k]]; p < rowStart[order[k] + 1]; p++) {
      for (let j = rank[columnIndex[p]]; j < k && lastRowOf[j] !== k; j = parent[j]) {
        if (parent[j] < 0) parent[j] = k;
        lastRowOf[j] = k;
        columnStart[j + 1]++;
        entries++;
      }
    }
    if (entries > MAX_ENTRIES) {
      throw new SolveError(`${countWithNoun(rows, 'unknown')} are too many for the direct solver; use fewer cells.`);
    }
  }
  for (let j = 0; j < rows; j++) columnStart[j + 1] += columnStart[j];
  return { order, rank, parent, columnStart };
}

export function singularSystem(): SolveError {
  return new SolveError(
    'the system is singular to working precision; check that the boundary conditions fix the solution, ' +
      'and that the coefficients differ by less than about 1e12.',
  );
}

/** Factors a matrix once, and then solves for any number of right-hand sides. */
export class SparseCholesky {
  protected readonly symbolic: SymbolicFactor;
  /** The row and the value of each entry of L. */
  protected readonly rowOf: Int32Array;
  protected readonly lower: Float64Array;
  /** The diagonal of D. */
  protected readonly pivots: Float64Array;

  constructor(matrix: SparseMatrix, order = nestedDissection(matrix)) {
    this.symbolic = factorSymbolically(matrix, order);
    const entries = this.symbolic.columnStart[matrix.rows];
    this.rowOf = integers(entries);
    this.lower = floats(entries);
    this.pivots = floats(matrix.rows);
    this.factor(matrix);
  }

  /** A⁻¹·b, by forward and back substitution. */
  solve(b: Float64Array): Float64Array {
    const { rowOf, lower, pivots } = this;
    const { order, rank, columnStart } = this.symbolic;
    const y = b.map((_, k) => b[order[k]]);
    for (let j = 0; j < y.length; j++) {
      for (let p = columnStart[j]; p < columnStart[j + 1]; p++) y[rowOf[p]] -= lower[p] * y[j];
    }
    for (let j = y.length - 1; j >= 0; j--) {
      y[j] /= pivots[j];
      for (let p = columnStart[j]; p < columnStart[j + 1]; p++) y[j] -= lower[p] * y[rowOf[p]];
    }
    return y.map((_, row) => y[rank[row]]);
  }

  protected checkPivot(pivot: number, diagonal: number): void {
    if (!(pivot > MIN_PIVOT * diagonal)) throw singularSystem();
  }

  /** Finds each row k of L by solving L·y = (row k of A) with the rows above it. Then Lₖⱼ = yⱼ/Dⱼ. */
  private factor({ rows, rowStart, columnIndex, values }: SparseMatrix): void {
    const { rowOf, lower, pivots } = this;
    const { order, rank, parent, columnStart } = this.symbolic;
    // Each column of L is filled up to below its `columnEnd`, and was last reached by the row `lastRowOf`.
    const columnEnd = columnStart.slice();
    const lastRowOf = new Int32Array(rows).fill(-1);
    const pattern = new Int32Array(rows);
    const y = new Float64Array(rows);
    for (let k = 0; k < rows; k++) {
      // Scatter row k of A into y, and list the columns of row k of L.
      let count = 0;
      for (let p = rowStart[order[k]]; p < rowStart[order[k] + 1]; p++) {
        const column = rank[columnIndex[p]];
        if (column <= k) y[column] = values[p];
        for (let j = column; j < k && lastRowOf[j] !== k; j = parent[j]) {
          lastRowOf[j] = k;
          pattern[count++] = j;
        }
      }

      const diagonal = y[k];
      let pivot = diagonal;
      y[k] = 0;
      for (const j of pattern.subarray(0, count).sort()) {
        const yj = y[j];
        y[j] = 0;
        for (let p = columnStart[j]; p < columnEnd[j]; p++) y[rowOf[p]] -= lower[p] * yj;
        const place = columnEnd[j]++;
        rowOf[place] = k;
        lower[place] = yj / pivots[j];
        pivot -= lower[place] * yj;
      }
      this.checkPivot(pivot, diagonal);
      pivots[k] = pivot;
    }
  }
}
