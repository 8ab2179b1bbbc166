import { timePhase } from '../../base/phases.js';
import { rangeBounds } from '../kernels/ranges.js';
import type { Workspace } from '../kernels/workspace.js';

/**
 * Up to this many matrices are taken to be the few that all cells share. Past that, each cell is expected to have its
 * own.
 */
const MAX_SHARED_MATRICES = 256;
/** Room is set aside for this many times the expected numbers. */
export const SPARE_ROOM = 1.1;
/** A store with fewer numbers than this, which take 48 MB, is not worth the time to give up and make again. */
const MIN_LENT_NUMBERS = 6e6;

/**
 * The element matrices of a system, one after another in one array. Each is a packed lower triangle, and congruent
 * cells share one. Static condensation has left the Schur complement in its leading rows, and the factors in the
 * others.
 */
export class CellMatrices {
  store: Float64Array = new Float64Array(0);
  /** For each cell, where its matrix begins in `store`. */
  readonly offsetOf: Int32Array;
  /** 1 for a cell on which a(1, v) is not 0. Its matrix is followed by its row sums a(1, Nᵢ). */
  readonly hasRowSums: Uint8Array;
  /** The number of distinct matrices. */
  count = 0;
  /** How much of `store` is in use. */
  private length = 0;
  /**
   * The range of `store` that batches (compiled programs that integrate many cells at once) have filled, and the
   * functions with which they can fill it again.
   */
  private readonly batched = { first: 0, end: 0, remakes: [] as (() => void)[] };
  /** Whether `lendDuring` is running, so that `use` is to give the store up. */
  private mayLend = false;
  /** While the store has been given up: copies of what stood before and after the batched range. */
  private saved?: { before: Float64Array; after: Float64Array };

  constructor(
    cells: number,
    private readonly workspace: Workspace,
  ) {
    this.offsetOf = workspace.integers(cells);
    this.hasRowSums = workspace.flags(cells);
  }

  /** Makes room for this many more numbers. */
  makeRoom(numbers: number): void {
    const { workspace, store, length } = this;
    if (length + numbers <= store.length) return;
    this.store = workspace.reserve<Float64Array>(Float64Array, Math.max(1.5 * length, length + numbers));
    this.store.set(store.subarray(0, length));
    workspace.release(store);
  }

  /** Stores the matrix of a cell, with its row sums if it has any, and gives its offset. */
  add(cell: number, matrix: Float64Array, rowSums?: Float64Array): number {
    const offset = this.length;
    const length = matrix.length + (rowSums?.length ?? 0);
    if (offset + length > this.store.length) {
      // A generous guess is cheap: room that is never written costs no memory, while growing by copies does.
      const furtherMatrices =
        this.count < MAX_SHARED_MATRICES ? MAX_SHARED_MATRICES : SPARE_ROOM * this.offsetOf.length - cell;
      this.makeRoom(length * Math.max(1, furtherMatrices));
    }
    const { store } = this;
    for (let k = 0; k < matrix.length; k++) store[offset + k] = matrix[k];
    if (rowSums) {
      for (let k = 0; k < rowSums.length; k++) store[offset + matrix.length + k] = rowSums[k];
      this.hasRowSums[cell] = 1;
    }
    this.length += length;
    this.count++;
    this.offsetOf[cell] = offset;
    return offset;
  }

  /**
   * Gives each of some cells `length` numbers, which a batch will fill and `remake` can fill again. Call `makeRoom`
   * first.
   */
  assignToBatch(cells: Int32Array, length: number, remake: () => void): void {
    const { batched } = this;
    this.workspace.run('assignStoreOffsets', rangeBounds(cells.length), cells, this.length, length, this.offsetOf);
    if (batched.remakes.length === 0) batched.first = this.length;
    batched.remakes.push(remake);
    this.length += cells.length * length;
    batched.end = this.length;
    this.count += cells.length;
  }

  /**
   * Runs a solver, and lends it the memory of a large store. Once the solver has summed the matrices it needs them no
   * more, and they are a fifth of its memory. So during `work` the store is given up after each `use`, and at the end
   * it is made again in the memory that `work` took. This gives true if that happened, in which case the solver's
   * set-up is gone.
   */
  lendDuring(work: () => void): boolean {
    const batchedNumbers = this.batched.end - this.batched.first;
    // Only the batched range can be made again; the rest must be copied. So that range must be at least half of all.
    if (batchedNumbers < MIN_LENT_NUMBERS || 2 * batchedNumbers < this.length) {
      work();
      return false;
    }
    this.mayLend = true;
    this.workspace.scoped(work);
    this.mayLend = false;
    timePhase('assembly', () => this.restore());
    return true;
  }

  /** Reads the store, which is made again first if it has been given up. */
  use<T>(read: (store: Float64Array) => T): T {
    this.restore();
    const { store, batched, length } = this;
    const result = read(store);
    if (this.mayLend) {
      this.saved = { before: store.slice(0, batched.first), after: store.slice(batched.end, length) };
      this.discard();
    }
    return result;
  }

  /** Forgets all the matrices, and keeps their room for further ones. */
  clear(): void {
    this.length = 0;
    this.count = 0;
    Object.assign(this.batched, { first: 0, end: 0, remakes: [] });
  }

  /** Releases the store. */
  discard(): void {
    this.workspace.release(this.store);
    this.store = new Float64Array(0);
  }

  private restore(): void {
    const { saved, batched, workspace } = this;
    if (!saved) return;
    this.store = workspace.reserve<Float64Array>(Float64Array, this.length);
    this.store.set(saved.before);
    this.store.set(saved.after, batched.end);
    this.saved = undefined;
    for (const remake of batched.remakes) workspace.scoped(remake);
  }
}
