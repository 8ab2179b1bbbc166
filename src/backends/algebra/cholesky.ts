// Sparse Cholesky for large matrices. Its inner loops are kernels, which run as WebAssembly if their arrays lie in the
// memory of a workspace, and otherwise as JavaScript.

import { factorSymbolically, MIN_PIVOT, singularSystem, type SymbolicFactor } from '../../core/algebra/cholesky.js';
import { nestedDissection } from '../../core/algebra/ordering.js';
import type { SparseMatrix } from '../../core/algebra/sparse.js';
import { gatherScaled, scatterScaled } from '../kernels/portable/vectors.js';
import { splitIntoRanges } from '../kernels/ranges.js';
import { workspaceFor, type Workspace } from '../kernels/workspace.js';
import type { Preconditioner } from './conjugate-gradients.js';

/** A kernel is called for this many rows at a time, which is few enough that its optimised code takes over early. */
const ROWS_PER_CALL = 512;
/**
 * So many entries of L are about as much work as one dof of a whole solve, and `workspaceFor` goes by dofs to decide
 * whether WebAssembly pays.
 */
const ENTRIES_PER_DOF = 10;
/** The room that a workspace needs: for an entry of A or L, for the vectors of a row, and to spare. */
const BYTES_PER_ENTRY = 12;
const BYTES_PER_ROW = 64;
const SPARE_BYTES = 2 ** 16;

/**
 * The factorisation A = L·D·Lᵀ of core/algebra/cholesky.ts, with its numerical steps run as kernels in a workspace
 * (kernels/portable/cholesky.ts). It serves as a direct solver and as the coarsest level of multigrid.
 */
export class KernelCholesky implements Preconditioner {
  private readonly workspace: Workspace;
  /** L by columns: where each begins, and the row and the value of each entry. */
  private readonly columnStart: Int32Array;
  private readonly rowOf: Int32Array;
  private readonly lower: Float64Array;
  /** The diagonal of D. */
  private readonly pivots: Float64Array;
  private readonly work: Float64Array;
  private readonly rowRanges: readonly [number, number][];

  /** `order` lists the rows as they are eliminated. */
  constructor(
    matrix: SparseMatrix,
    private readonly order = nestedDissection(matrix),
  ) {
    const { rows } = matrix;
    const symbolic = factorSymbolically(matrix, order);
    const entries = symbolic.columnStart[rows];
    const bytes = BYTES_PER_ENTRY * (entries + matrix.values.length) + BYTES_PER_ROW * rows + SPARE_BYTES;
    const workspace = workspaceFor(entries / ENTRIES_PER_DOF, bytes);
    this.workspace = workspace;
    this.columnStart = workspace.copy(symbolic.columnStart);
    this.rowOf = workspace.integers(entries);
    this.lower = workspace.floats(entries);
    this.pivots = workspace.floats(rows);
    this.work = workspace.floats(rows);
    this.rowRanges = splitIntoRanges(rows, ROWS_PER_CALL);
    this.factor(matrix, symbolic);
  }

  /** The number of entries of L below its diagonal. */
  get entries(): number {
    return this.rowOf.length;
  }

  /** Writes x = A⁻¹·b. The two may be the same array. */
  apply(b: Float64Array, x: Float64Array): void {
    const { workspace, order, columnStart, rowOf, lower, pivots, work, rowRanges } = this;
    // The solves run in the order of elimination, so b is permuted into `work` and back, with no scaling.
    const scale = 1;
    gatherScaled(0, order.length, b, scale, order, work);
    for (const range of rowRanges) workspace.run('solveLower', range, columnStart, rowOf, lower, work);
    for (const range of rowRanges.toReversed()) {
      workspace.run('solveUpper', range, columnStart, rowOf, lower, pivots, work);
    }
    scatterScaled(0, order.length, work, scale, order, x);
  }

  private factor({ rows, rowStart, columnIndex, values }: SparseMatrix, { order, rank, parent }: SymbolicFactor): void {
    const { workspace, columnStart, rowOf, lower, pivots, work } = this;
    const matrix = [workspace.adopt(rowStart), workspace.adopt(columnIndex), workspace.adopt(values)] as const;
    // `rank` is the inverse of `order`, and `parent` is the elimination tree.
    const structure = [workspace.adopt(order), workspace.adopt(rank), workspace.adopt(parent)] as const;
    const columnEnd = workspace.copy(columnStart);
    const factors = [columnStart, columnEnd, rowOf, lower, pivots] as const;
    const lastRowOfColumn = workspace.integers(rows).fill(-1);
    const rowPattern = workspace.integers(rows);
    const scratch = [work, lastRowOfColumn, rowPattern] as const;
    for (const range of this.rowRanges) {
      const badPivots = workspace.run(
        'factorRows',
        range,
        ...matrix,
        ...structure,
        ...factors,
        ...scratch,
        rows,
        MIN_PIVOT,
      );
      if (badPivots !== 0) throw singularSystem();
    }
  }
}
