import { SolveError } from '../base/errors.js';
import { floats, integers } from '../base/memory.js';
import { counted } from '../base/text.js';
import type { Preconditioner } from './conjugate-gradients.js';
import { nestedDissection } from './ordering.js';
import type { SparseMatrix } from './sparse.js';

/** At 12 bytes an entry, 3 GB. */
const MOST_ENTRIES = 250_000_000;
/** A pivot this small against its diagonal entry is round-off: the matrix is singular. */
const SMALLEST_PIVOT = 4e-15;

/** The factors L·D·Lᵀ of a symmetric positive definite matrix, reordered to reduce fill. */
export class SparseCholesky implements Preconditioner {
  private readonly order: Int32Array;
  private readonly rank: Int32Array;
  private readonly parent: Int32Array;
  /** L by columns, without its unit diagonal. */
  private readonly columnStart: Int32Array;
  private readonly rowOf: Int32Array;
  private readonly lower: Float64Array;
  private readonly pivots: Float64Array;
  private readonly work: Float64Array;

  /** `order` lists the rows as they are eliminated. */
  constructor(matrix: SparseMatrix, order = nestedDissection(matrix)) {
    const n = matrix.rows;
    this.order = order;
    this.rank = new Int32Array(n);
    this.order.forEach((row, k) => (this.rank[row] = k));
    this.parent = new Int32Array(n).fill(-1);
    this.columnStart = new Int32Array(n + 1);
    this.analyse(matrix);
    this.rowOf = integers(this.entries);
    this.lower = floats(this.entries);
    this.pivots = new Float64Array(n);
    this.work = new Float64Array(n);
    this.factor(matrix);
  }

  get entries(): number {
    return this.columnStart[this.order.length];
  }

  /** x = A⁻¹·b */
  apply(b: Float64Array, x: Float64Array): void {
    const { order, columnStart, rowOf, lower, pivots, work } = this;
    const n = order.length;
    for (let j = 0; j < n; j++) work[j] = b[order[j]];
    for (let j = 0; j < n; j++) {
      const value = work[j];
      for (let p = columnStart[j], end = columnStart[j + 1]; p < end; p++) work[rowOf[p]] -= lower[p] * value;
    }
    for (let j = n - 1; j >= 0; j--) {
      let value = work[j] / pivots[j];
      for (let p = columnStart[j], end = columnStart[j + 1]; p < end; p++) value -= lower[p] * work[rowOf[p]];
      x[order[j]] = work[j] = value;
    }
  }

  /** Row k of L holds the paths up the elimination tree from the entries of row k of A. */
  private analyse({ rows, start, indices }: SparseMatrix): void {
    const { order, rank, parent, columnStart } = this;
    const seenIn = new Int32Array(rows).fill(-1);
    let entries = 0;
    for (let k = 0; k < rows; k++) {
      const row = order[k];
      for (let p = start[row]; p < start[row + 1]; p++) {
        for (let j = rank[indices[p]]; j < k && seenIn[j] !== k; j = parent[j]) {
          if (parent[j] < 0) parent[j] = k;
          seenIn[j] = k;
          columnStart[j + 1]++;
          entries++;
        }
      }
      if (entries > MOST_ENTRIES) {
        throw new SolveError(`${counted(rows, 'unknown')} are too many for the direct solver; use fewer cells.`);
      }
    }
    for (let j = 0; j < rows; j++) columnStart[j + 1] += columnStart[j];
  }

  /** Finds L a row at a time, each by a sparse triangular solve with the rows above. */
  private factor({ rows, start, indices, values }: SparseMatrix): void {
    const { order, rank, parent, columnStart, rowOf, lower, pivots, work } = this;
    const columnEnd = columnStart.slice(0, rows);
    const seenIn = new Int32Array(rows).fill(-1);
    const pattern = new Int32Array(rows);
    for (let k = 0; k < rows; k++) {
      const row = order[k];
      let top = rows;
      for (let p = start[row]; p < start[row + 1]; p++) {
        let j = rank[indices[p]];
        if (j <= k) work[j] = values[p];
        let path = 0;
        for (; j < k && seenIn[j] !== k; j = parent[j]) seenIn[(pattern[path++] = j)] = k;
        while (path > 0) pattern[--top] = pattern[--path];
      }
      const diagonal = work[k];
      let pivot = diagonal;
      work[k] = 0;
      for (; top < rows; top++) {
        const j = pattern[top];
        const value = work[j];
        const end = columnEnd[j]++;
        work[j] = 0;
        for (let p = columnStart[j]; p < end; p++) work[rowOf[p]] -= lower[p] * value;
        rowOf[end] = k;
        lower[end] = value / pivots[j];
        pivot -= lower[end] * value;
      }
      if (!(pivot > SMALLEST_PIVOT * diagonal)) {
        throw new SolveError(
          'the system is singular to working precision; check that the boundary conditions fix the solution, ' +
            'and that the coefficients differ by less than about 1e12.',
        );
      }
      pivots[k] = pivot;
    }
  }
}
