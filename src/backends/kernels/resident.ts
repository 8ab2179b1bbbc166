// Products and triangular solves with small constant matrices, for JavaScript code that needs one for each cell. The
// matrices are kept resident in a WebAssembly memory, where the kernels have vector instructions, and only the vectors
// are copied in and out. A matrix is copied there at its first use, and must not change afterwards. The kernels take an
// offset after a matrix or a right-hand side, which is always 0 here.

import { addDenseTransposed, denseTimes } from './portable/dense.js';
import { eliminateLoad, substituteBack } from './portable/packed.js';
import { Workspace } from './workspace.js';

/** For a matrix with fewer entries, copying the vectors takes longer than WebAssembly saves. */
const MIN_MATRIX_ENTRIES = 300;
const CACHE_ENTRIES = 2 ** 21;
/** A larger matrix would empty the cache too often. */
const MAX_MATRIX_ENTRIES = CACHE_ENTRIES / 4;
const MAX_VECTOR_LENGTH = 2 ** 12;

/** The compiled kernels for one small matrix, which take addresses in place of arrays. */
type MatrixKernels = Record<
  'denseTimes' | 'addDenseTransposed' | 'eliminateLoad' | 'substituteBack',
  (...numbers: number[]) => unknown
>;

/** The resident matrices, and two vectors beside them. When it is full, it forgets all matrices and starts again. */
class MatrixCache {
  readonly x: Float64Array;
  readonly y: Float64Array;
  private readonly store: Float64Array;
  private offsetOf = new WeakMap<Float64Array, number>();
  private usedEntries = 0;

  constructor(
    workspace: Workspace,
    readonly kernels: MatrixKernels,
  ) {
    this.store = workspace.floats(CACHE_ENTRIES);
    this.x = workspace.floats(MAX_VECTOR_LENGTH);
    this.y = workspace.floats(MAX_VECTOR_LENGTH);
  }

  /** The address of the resident copy of a matrix, which is made if there is none. */
  addressOf(matrix: Float64Array): number {
    let offset = this.offsetOf.get(matrix);
    if (offset === undefined) {
      if (this.usedEntries + matrix.length > CACHE_ENTRIES) {
        this.offsetOf = new WeakMap();
        this.usedEntries = 0;
      }
      offset = this.usedEntries;
      this.offsetOf.set(matrix, offset);
      this.store.set(matrix, offset);
      this.usedEntries += matrix.length;
    }
    return this.store.byteOffset + Float64Array.BYTES_PER_ELEMENT * offset;
  }
}

let sharedCache: MatrixCache | undefined;
let hasTriedToMakeCache = false;

/** The cache, or undefined if this matrix is better left to JavaScript or there is no WebAssembly. */
function cacheFor(matrix: Float64Array, vectorLength: number): MatrixCache | undefined {
  if (matrix.length < MIN_MATRIX_ENTRIES || matrix.length > MAX_MATRIX_ENTRIES) return undefined;
  if (vectorLength > MAX_VECTOR_LENGTH) return undefined;
  if (!hasTriedToMakeCache) {
    hasTriedToMakeCache = true;
    // The two vectors get twice their room, which covers the padding of the allocator.
    const workspace = new Workspace(Float64Array.BYTES_PER_ELEMENT * (CACHE_ENTRIES + 4 * MAX_VECTOR_LENGTH));
    const kernels = workspace.compiled as MatrixKernels | undefined;
    if (kernels) sharedCache = new MatrixCache(workspace, kernels);
  }
  return sharedCache;
}

/** Copies the first `count` numbers, without the allocation that `subarray` would make. */
function copyStart(source: Float64Array, target: Float64Array, count: number): void {
  if (source.length === count) target.set(source);
  else for (let i = 0; i < count; i++) target[i] = source[i];
}

/** y = A·x, for a matrix that is stored by rows. */
export function residentTimes(
  matrix: Float64Array,
  rows: number,
  columns: number,
  x: Float64Array,
  y: Float64Array,
): void {
  const cache = cacheFor(matrix, Math.max(rows, columns));
  if (!cache) {
    denseTimes(matrix, 0, rows, columns, x, y);
    return;
  }
  copyStart(x, cache.x, columns);
  cache.kernels.denseTimes(cache.addressOf(matrix), 0, rows, columns, cache.x.byteOffset, cache.y.byteOffset);
  copyStart(cache.y, y, rows);
}

/** y += factor·Aᵀ·x, for a matrix that is stored by rows. */
export function addResidentTransposed(
  matrix: Float64Array,
  rows: number,
  columns: number,
  x: Float64Array,
  y: Float64Array,
  factor: number,
): void {
  const cache = cacheFor(matrix, Math.max(rows, columns));
  if (!cache) {
    addDenseTransposed(matrix, 0, rows, columns, x, y, factor);
    return;
  }
  copyStart(x, cache.x, rows);
  copyStart(y, cache.y, columns);
  const address = cache.addressOf(matrix);
  cache.kernels.addDenseTransposed(address, 0, rows, columns, cache.x.byteOffset, cache.y.byteOffset, factor);
  copyStart(cache.y, y, columns);
}

/**
 * Condenses the right-hand side b in place, as `eliminateLoad` does. `factors` is a packed n × n matrix from which
 * `eliminateTrailing` has eliminated all but the first `kept` unknowns.
 */
export function eliminateResident(factors: Float64Array, n: number, kept: number, b: Float64Array): void {
  const cache = cacheFor(factors, n);
  if (!cache) {
    eliminateLoad(factors, 0, n, kept, b, 0);
    return;
  }
  copyStart(b, cache.x, n);
  cache.kernels.eliminateLoad(cache.addressOf(factors), 0, n, kept, cache.x.byteOffset, 0);
  copyStart(cache.x, b, n);
}

/**
 * Recovers the eliminated unknowns in place, as `substituteBack` does. On entry x holds the `kept` unknowns, and then
 * the rest of a right-hand side that `eliminateResident` has condensed with these factors.
 */
export function substituteResident(factors: Float64Array, n: number, kept: number, x: Float64Array): void {
  const cache = cacheFor(factors, n);
  if (!cache) {
    substituteBack(factors, 0, n, kept, x);
    return;
  }
  copyStart(x, cache.x, n);
  cache.kernels.substituteBack(cache.addressOf(factors), 0, n, kept, cache.x.byteOffset);
  copyStart(cache.x, x, n);
}
