import { phase } from '../../base/phases.js';
import { piecesOf, type Workspace } from '../kernels/workspace.js';

/** Up to this many matrices are taken to be those that all cells share. */
const FEW = 256;
export const SPARE = 1.1;
/** Numbers that take 48 MB. Less memory is not worth the time. */
const MIN_LENT = 6e6;

/** A packed matrix for each cell of a space. Congruent cells share one. */
export class CellMatrices {
  store: Float64Array = new Float64Array(0);
  /** For each cell, where its matrix begins in `store`. */
  readonly offsetOf: Int32Array;
  /** 1 for a cell with a reaction or Robin term. Its matrix does not annul constants, and is followed by its row sums. */
  readonly hasSink: Uint8Array;
  count = 0;
  private length = 0;
  /** The part of `store` that batches filled, and how they can do so again. */
  private readonly batched = { first: 0, end: 0, remakes: [] as (() => void)[] };
  private mayLend = false;
  /** While the store is lent: what stood before and after that part. */
  private saved?: [Float64Array, Float64Array];

  constructor(
    cells: number,
    private readonly workspace: Workspace,
  ) {
    this.offsetOf = workspace.integers(cells);
    this.hasSink = workspace.flags(cells);
  }

  /** Makes room for this many more numbers. */
  expect(numbers: number): void {
    const { workspace, store, length } = this;
    if (length + numbers <= store.length) return;
    this.store = workspace.reserve<Float64Array>(Float64Array, Math.max(1.5 * length, length + numbers));
    this.store.set(store.subarray(0, length));
    workspace.release(store);
  }

  /** Gives each of some cells room of its own, which must have been expected. `remake` fills that in again. */
  reserve(cells: Int32Array, length: number, remake: () => void): void {
    const { batched } = this;
    this.workspace.run('spaceOut', piecesOf(cells.length), cells, this.length, length, this.offsetOf);
    if (batched.remakes.push(remake) === 1) batched.first = this.length;
    batched.end = this.length += cells.length * length;
    this.count += cells.length;
  }

  /**
   * A solver that has summed the matrices needs them no more, and they are a fifth of its memory. So during `work` a large
   * store is given up after each `use`, and is made again at the end in the memory that `work` took. Gives whether it was.
   */
  lendDuring(work: () => void): boolean {
    const { first, end } = this.batched;
    if (end - first < MIN_LENT || 2 * (end - first) < this.length) {
      work();
      return false;
    }
    this.mayLend = true;
    this.workspace.scoped(work);
    this.mayLend = false;
    phase('assembly', () => this.restore());
    return true;
  }

  use<T>(read: (store: Float64Array) => T): T {
    this.restore();
    const { store, batched, length } = this;
    const result = read(store);
    if (!this.mayLend) return result;
    this.saved = [store.slice(0, batched.first), store.slice(batched.end, length)];
    this.discard();
    return result;
  }

  /** For when they are needed no more. */
  discard(): void {
    this.workspace.release(this.store);
    this.store = new Float64Array(0);
  }

  private restore(): void {
    const { saved, batched, workspace } = this;
    if (!saved) return;
    this.store = workspace.reserve<Float64Array>(Float64Array, this.length);
    this.store.set(saved[0]);
    this.store.set(saved[1], batched.end);
    this.saved = undefined;
    for (const remake of batched.remakes) workspace.scoped(remake);
  }

  /** Stores a matrix for a cell, and gives its offset. */
  add(cell: number, matrix: Float64Array, rowSums?: Float64Array): number {
    const offset = this.length;
    const length = matrix.length + (rowSums?.length ?? 0);
    // Past a few, expect one for each cell and some spare: pages never written cost no memory, while copies do.
    if (offset + length > this.store.length) {
      this.expect(length * (this.count < FEW ? FEW : Math.max(1, SPARE * this.offsetOf.length - cell)));
    }
    const { store } = this;
    for (let k = 0; k < matrix.length; k++) store[offset + k] = matrix[k];
    for (let k = matrix.length; k < length && rowSums; k++) store[offset + k] = rowSums[k - matrix.length];
    if (rowSums) this.hasSink[cell] = 1;
    this.length += length;
    this.count++;
    return (this.offsetOf[cell] = offset);
  }
}
