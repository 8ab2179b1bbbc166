// A block is some long vectors that lie one after another in a workspace, so that kernels can work on all at once. The
// loops are in kernels/portable/blocks.ts.

import type { RowMatrix } from '../algebra/rows.js';
import { TILE_LENGTH } from '../kernels/portable/blocks.js';
import { rangeBounds } from '../kernels/ranges.js';
import type { Workspace } from '../kernels/workspace.js';

/** The entries in a cache line. Vectors that start an odd number of lines apart do not compete for the same lines. */
const LINE_ENTRIES = 8;
/** The inner products keep a table for each range, so they use no more ranges than threads can use. */
const MAX_PRODUCT_RANGES = 32;
const MIN_RANGE_LENGTH = 8 * TILE_LENGTH;

/**
 * A sparse matrix, each row of which is applied to the differences of a vector's entries from that row's own. Where K
 * is high a function hardly varies, and a plain product would lose that variation to round-off.
 */
export interface BlockOperator {
  readonly matrix: RowMatrix;
  /**
   * The coefficients of the function 1, and the matrix times them. With zeros in both, the product is the plain one.
   */
  readonly unity: Float64Array;
  readonly rowSums: Float64Array;
}

export class Block {
  private constructor(
    private readonly workspace: Workspace,
    /** The number of entries of each vector. */
    readonly length: number,
    private readonly stride: number,
    private readonly entries: Float64Array,
  ) {}

  /** A block of so many vectors, which are not initialised. */
  static reserve(workspace: Workspace, length: number, count: number): Block {
    const stride = LINE_ENTRIES * (Math.ceil(length / LINE_ENTRIES) | 1);
    return new Block(workspace, length, stride, workspace.reserve<Float64Array>(Float64Array, stride * count));
  }

  vector(index: number): Float64Array {
    return this.entries.subarray(index * this.stride, index * this.stride + this.length);
  }

  /** The part of this block that starts with the vector of an index. */
  from(index: number): Block {
    return new Block(this.workspace, this.length, this.stride, this.entries.subarray(index * this.stride));
  }

  release(): void {
    this.workspace.release(this.entries);
  }

  /** Writes the products of a matrix with the first `count` vectors into another block. */
  multiply({ matrix, unity, rowSums }: BlockOperator, count: number, products: Block): void {
    const { workspace, length, stride, entries } = this;
    const operator = [...matrix.arrays, unity, rowSums] as const;
    workspace.run('applyRowsToBlock', rangeBounds(length), ...operator, stride, count, entries, products.entries);
  }

  /** The inner product of vector i with vector j of another block is at j·count + i. */
  innerProducts(count: number, other: Block, otherCount: number): Float64Array {
    const { workspace, length, stride, entries } = this;
    const bounds = rangeBounds(length, Math.max(MIN_RANGE_LENGTH, Math.ceil(length / MAX_PRODUCT_RANGES)));
    const products = new Float64Array(count * otherCount);
    const tables = workspace.floats((bounds.length - 1) * products.length);
    workspace.run('addBlockProducts', bounds, stride, entries, count, other.entries, otherCount, bounds[1], tables);
    for (let k = 0; k < tables.length; k++) products[k % products.length] += tables[k];
    workspace.release(tables);
    return products;
  }

  /** Replaces the first vectors by combinations, each of which is given by its factors of the first vectors. */
  combine(combinations: readonly Float64Array[]): void {
    const { workspace, length, stride, entries } = this;
    const oldCount = combinations[0].length;
    const newCount = combinations.length;
    const factors = workspace.floats(newCount * oldCount);
    const firstUsed = workspace.integers(newCount);
    combinations.forEach((combination, j) => {
      factors.set(combination, j * oldCount);
      firstUsed[j] = Math.max(0, combination.findIndex(Boolean));
    });
    const scratch = workspace.perThread<Float64Array>(Float64Array, newCount * TILE_LENGTH);
    workspace.run(
      'combineBlock',
      rangeBounds(length),
      stride,
      entries,
      oldCount,
      newCount,
      factors,
      firstUsed,
      scratch,
    );
    workspace.release(factors, firstUsed, scratch.allThreads);
  }
}
