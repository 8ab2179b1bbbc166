import { addDenseTransposed, denseTimes } from './portable/dense.js';
import { eliminateLoad, substituteBack } from './portable/packed.js';
import { Workspace } from './workspace.js';

/** With fewer entries, copying the vectors takes longer than SIMD saves. */
const MIN_ENTRIES = 300;
const RESIDENT_NUMBERS = 2 ** 21;
const LONGEST_VECTOR = 2 ** 12;

/** The kernels for one small matrix, with addresses in place of arrays. */
type MatrixKernels = Record<
  'denseTimes' | 'addDenseTransposed' | 'eliminateLoad' | 'substituteBack',
  (...numbers: number[]) => unknown
>;

/**
 * A cache of small matrices in WebAssembly's memory, for products that JavaScript asks for one at a time. A matrix is copied
 * in at its first use, and must not change after that.
 */
class Residence {
  readonly kernels: MatrixKernels | undefined;
  readonly store: Float64Array;
  readonly x: Float64Array;
  readonly y: Float64Array;
  private offsets = new WeakMap<Float64Array, number>();
  private used = 0;

  constructor() {
    const workspace = new Workspace(8 * (RESIDENT_NUMBERS + 4 * LONGEST_VECTOR));
    this.kernels = workspace.compiled as MatrixKernels | undefined;
    [this.store, this.x, this.y] = [RESIDENT_NUMBERS, LONGEST_VECTOR, LONGEST_VECTOR].map((length) =>
      workspace.floats(length),
    );
  }

  addressOf(matrix: Float64Array): number {
    let offset = this.offsets.get(matrix);
    if (offset === undefined) {
      if (this.used + matrix.length > RESIDENT_NUMBERS) {
        this.offsets = new WeakMap();
        this.used = 0;
      }
      this.offsets.set(matrix, (offset = this.used));
      this.store.set(matrix, offset);
      this.used += matrix.length;
    }
    return this.store.byteOffset + 8 * offset;
  }
}

let residence: Residence | undefined;

/** Undefined where JavaScript should do the work. */
function residenceFor(matrix: Float64Array, longest: number): Residence | undefined {
  if (matrix.length < MIN_ENTRIES || matrix.length > RESIDENT_NUMBERS / 4 || longest > LONGEST_VECTOR) return undefined;
  return (residence ??= new Residence()).kernels && residence;
}

function copy(source: Float64Array, target: Float64Array, count: number): void {
  if (source.length === count) target.set(source);
  else for (let i = 0; i < count; i++) target[i] = source[i];
}

// `denseTimes`, `addDenseTransposed`, `eliminateLoad` and `substituteBack` for such matrices.

export function residentTimes(
  matrix: Float64Array,
  rows: number,
  columns: number,
  x: Float64Array,
  y: Float64Array,
): void {
  const own = residenceFor(matrix, Math.max(rows, columns));
  if (!own) return denseTimes(matrix, 0, rows, columns, x, y);
  copy(x, own.x, columns);
  own.kernels?.denseTimes(own.addressOf(matrix), 0, rows, columns, own.x.byteOffset, own.y.byteOffset);
  copy(own.y, y, rows);
}

export function addResidentTransposed(
  matrix: Float64Array,
  rows: number,
  columns: number,
  x: Float64Array,
  y: Float64Array,
  factor: number,
): void {
  const own = residenceFor(matrix, Math.max(rows, columns));
  if (!own) return addDenseTransposed(matrix, 0, rows, columns, x, y, factor);
  copy(x, own.x, rows);
  copy(y, own.y, columns);
  own.kernels?.addDenseTransposed(own.addressOf(matrix), 0, rows, columns, own.x.byteOffset, own.y.byteOffset, factor);
  copy(own.y, y, columns);
}

export function eliminateResident(factors: Float64Array, n: number, kept: number, b: Float64Array): void {
  const own = residenceFor(factors, n);
  if (!own) return void eliminateLoad(factors, 0, n, kept, b, 0);
  copy(b, own.x, n);
  own.kernels?.eliminateLoad(own.addressOf(factors), 0, n, kept, own.x.byteOffset, 0);
  copy(own.x, b, n);
}

export function substituteResident(factors: Float64Array, n: number, kept: number, x: Float64Array): void {
  const own = residenceFor(factors, n);
  if (!own) return substituteBack(factors, 0, n, kept, x);
  copy(x, own.x, n);
  own.kernels?.substituteBack(own.addressOf(factors), 0, n, kept, own.x.byteOffset);
  copy(own.x, x, n);
}
