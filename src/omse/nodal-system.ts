import { KernelCholesky } from '../backends/algebra/cholesky.js';
import { times } from '../base/arrays.js';
import { MatrixBuilder } from '../core/algebra/builder.js';

/**
 * Each diagonal entry is raised by this share of itself. The matrix may be only semidefinite, since the products
 * h(x)·H(y) of neighbouring nodes can be dependent where nodal values vanish.
 */
const DIAGONAL_SHIFT = 1e-13;

/** One row of one dense block. */
interface BlockRow {
  /** The unknown of each column, or −1. */
  readonly columns: readonly number[];
  /** Where the row begins among the values of all blocks. */
  readonly start: number;
}

/**
 * Assembles and factors a sparse symmetric matrix with one unknown for each node without Dirichlet data in the grid of
 * OMSE, the method whose basis functions are optimised products h(x)·H(y). The matrix is a sum of dense blocks, one for
 * each cell or column of cells. Their pattern is fixed, and their values change each step.
 */
export class NodalSystem {
  /** For each unknown, the rows of blocks that add up to its row of the matrix. */
  private readonly blockRowsOf: BlockRow[][];

  /** Each block lists its unknowns, with −1 for a Dirichlet node. */
  constructor(unknowns: number, blocks: readonly (readonly number[])[]) {
    this.blockRowsOf = times(unknowns, () => []);
    let start = 0;
    for (const columns of blocks) {
      for (const unknown of columns) {
        if (unknown >= 0) this.blockRowsOf[unknown].push({ columns, start });
        start += columns.length;
      }
    }
  }

  /** `values` holds the blocks one after another, each by rows. */
  factor(values: Float64Array): KernelCholesky {
    const size = this.blockRowsOf.length;
    const builder = new MatrixBuilder(size, size);
    for (let row = 0; row < size; row++) {
      for (const { columns, start } of this.blockRowsOf[row]) {
        for (let j = 0; j < columns.length; j++) {
          if (columns[j] < 0) continue;
          const value = values[start + j];
          builder.add(columns[j], columns[j] === row ? value * (1 + DIAGONAL_SHIFT) : value);
        }
      }
      builder.finishRow();
    }
    return new KernelCholesky(builder.build());
  }
}
