import { times } from '../../base/arrays.js';
import { SolveError } from '../../base/errors.js';
import { counted } from '../../base/text.js';
import { nestedDissection } from '../../core/algebra/ordering.js';
import type { SparseMatrix } from '../../core/algebra/sparse.js';
import { gatherScaled, scatterScaled } from '../kernels/portable/vectors.js';
import { runsOf, workspaceFor, type Workspace } from '../kernels/workspace.js';
import type { Preconditioner } from './conjugate-gradients.js';

/** At 12 bytes an entry, 3 GB. */
const MAX_ENTRIES = 250_000_000;
/** A pivot this small against its diagonal entry is round-off: the matrix is singular. */
const SMALLEST_PIVOT = 4e-15;

/** Few enough that the optimised kernel takes over early. */
const ROWS_IN_RUN = 512;
/** So many entries of L are about as much work as a dof of a whole solve. */
const ENTRIES_FOR_A_DOF = 10;

/** The factors L·D·Lᵀ of a symmetric positive definite matrix, reordered to reduce fill. */
export class SparseCholesky implements Preconditioner {
  private readonly workspace: Workspace;
  /** See kernels/portable/cholesky.ts. */
  private readonly columns: readonly [columnStart: Int32Array, rowOf: Int32Array, lower: Float64Array];
  private readonly pivots: Float64Array;
  private readonly work: Float64Array;
  private readonly runs: readonly [number, number][];

  /** `order` lists the rows as they are eliminated. */
  constructor(
    matrix: SparseMatrix,
    private readonly order = nestedDissection(matrix),
  ) {
    const { rows, start, indices, values } = matrix;
    const rank = new Int32Array(rows);
    order.forEach((row, k) => (rank[row] = k));
    const { parent, columnStart } = analyse(matrix, order, rank);
    const entries = columnStart[rows];
    const workspace = (this.workspace = workspaceFor(
      entries / ENTRIES_FOR_A_DOF,
      12 * (entries + values.length) + 64 * rows + 2 ** 16,
    ));
    this.columns = [workspace.copy(columnStart), workspace.integers(entries), workspace.floats(entries)];
    [this.pivots, this.work] = times(2, () => workspace.floats(rows));
    this.runs = runsOf(rows, ROWS_IN_RUN);

    const own = [
      workspace.adopt(start),
      workspace.adopt(indices),
      workspace.adopt(values),
      workspace.adopt(order),
      workspace.adopt(rank),
      workspace.adopt(parent),
    ] as const;
    const [ownStart, rowOf, lower] = this.columns;
    const columnEnd = workspace.copy(columnStart);
    const scratch = [this.work, workspace.integers(rows).fill(-1), workspace.integers(rows)] as const;
    for (const run of this.runs) {
      if (
        workspace.run(
          'factorRows',
          run,
          ...own,
          ownStart,
          columnEnd,
          rowOf,
          lower,
          this.pivots,
          ...scratch,
          rows,
          SMALLEST_PIVOT,
        ) === 0
      ) {
        continue;
      }
      throw new SolveError(
        'the system is singular to working precision; check that the boundary conditions fix the solution, ' +
          'and that the coefficients differ by less than about 1e12.',
      );
    }
  }

  get entries(): number {
    return this.columns[1].length;
  }

  /** x = A⁻¹·b */
  apply(b: Float64Array, x: Float64Array): void {
    const { workspace, order, columns, pivots, work, runs } = this;
    gatherScaled(0, order.length, b, 1, order, work);
    for (const run of runs) workspace.run('solveLower', run, ...columns, work);
    for (const run of runs.toReversed()) workspace.run('solveUpper', run, ...columns, pivots, work);
    scatterScaled(0, order.length, work, 1, order, x);
  }
}

/** Row k of L holds the paths up the elimination tree from the entries of row k of A. */
function analyse(
  { rows, start, indices }: SparseMatrix,
  order: Int32Array,
  rank: Int32Array,
): { parent: Int32Array; columnStart: Int32Array } {
  const [parent, seenIn] = times(2, () => new Int32Array(rows).fill(-1));
  const columnStart = new Int32Array(rows + 1);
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
    if (entries > MAX_ENTRIES) {
      throw new SolveError(`${counted(rows, 'unknown')} are too many for the direct solver; use fewer cells.`);
    }
  }
  for (let j = 0; j < rows; j++) columnStart[j + 1] += columnStart[j];
  return { parent, columnStart };
}
