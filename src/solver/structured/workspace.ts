import { cached } from '../../base/cache.js';
import type { VectorSpace } from '../../linalg/conjugate-gradients.js';
import { KERNELS_BASE64 } from './kernels.js';

export type Entries = readonly (readonly [offset: number, value: number])[];

/** y[row] = own·z[row] + Σ value·x[anchor + offset], with the entries at these addresses. */
export interface Stencil {
  readonly own: number;
  readonly first: number;
  readonly last: number;
  /** In a sweep: the factor of the row that was found just before, which the entries leave out. */
  readonly previous: number;
}

/** One stencil at `count` evenly spaced rows. */
export interface Run {
  readonly stencil: Stencil;
  readonly count: number;
  readonly row: number;
  readonly rowStep: number;
  readonly anchor: number;
  readonly anchorStep: number;
}

/** See kernels.wat. */
interface Kernels {
  combine(
    y: number,
    z: number,
    yStep: number,
    own: number,
    x: number,
    xStep: number,
    first: number,
    last: number,
    count: number,
  ): void;
  recur(y: number, z: number, step: number, factor: number, count: number): void;
  dot(x: number, y: number, count: number): number;
}

// Neither the libraries of ES2023 nor Node's declare it.
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Memory: new (limits: { initial: number }) => { buffer: ArrayBuffer };
  Instance: new (module: object, imports: object) => { exports: Kernels };
};

const PAGE = 65536;
/** Whole vectors go through the kernels in pieces, since the optimised code takes over only between calls. */
const PIECE = 8192;
const moduleOf = cached(
  (text: string) => new WebAssembly.Module(Uint8Array.from(atob(text), (character) => character.charCodeAt(0))),
);

/** Vectors and stencils in the memory of a WebAssembly module, and its loops over them. */
export class Workspace implements VectorSpace {
  private readonly buffer: ArrayBuffer;
  private readonly kernels: Kernels;
  private used = 0;
  private readonly line: number;
  private readonly scaling: { stencil: Stencil; value: Float64Array };

  /** Pages that are never touched cost nothing, so `bytes` may be generous. Throws where WebAssembly is not to be had. */
  constructor(bytes: number, longestRun: number) {
    const memory = new WebAssembly.Memory({ initial: Math.ceil(bytes / PAGE) });
    this.kernels = new WebAssembly.Instance(moduleOf(KERNELS_BASE64), { env: { memory } }).exports;
    this.buffer = memory.buffer;
    this.line = this.vector(longestRun).byteOffset;
    const stencil = this.stencil(1, [[0, 0]]);
    this.scaling = { stencil, value: new Float64Array(this.buffer, stencil.first, 1) };
  }

  /** Zeros, with more after them up to a multiple of eight. Each starts at another place in the cache. */
  vector(size: number): Float64Array {
    const vector = new Float64Array(this.buffer, this.used, size);
    this.used += 64 * (Math.ceil(size / 8) + (size > PIECE ? 5 : 0));
    return vector;
  }

  stencil(own: number, entries: Entries, previous = 0): Stencil {
    const values = this.vector(2 * entries.length);
    const offsets = new Int32Array(this.buffer, values.byteOffset, 4 * entries.length);
    entries.forEach(([offset, value], k) => {
      values[2 * k] = value;
      offsets[4 * k + 2] = 8 * offset;
    });
    return { own, previous, first: values.byteOffset, last: values.byteOffset + values.byteLength };
  }

  /** In a Gauss–Seidel sweep y is x, and each run goes in the given direction. */
  execute(runs: readonly Run[], y: Float64Array, z: Float64Array, x: Float64Array, direction: 1 | -1 = 1): void {
    const { kernels, line } = this;
    const [toY, toZ, toX] = [y.byteOffset, z.byteOffset, x.byteOffset];
    for (let k = 0; k < runs.length; k++) {
      const { stencil, count, row, rowStep, anchor, anchorStep } = runs[k];
      const target = stencil.previous === 0 ? toY + 8 * row : line;
      kernels.combine(
        target,
        toZ + 8 * row,
        8 * rowStep,
        stencil.own,
        toX + 8 * anchor,
        8 * anchorStep,
        stencil.first,
        stencil.last,
        count,
      );
      const start = direction > 0 ? 0 : 8 * (count - 1);
      if (target === line) kernels.recur(toY + 8 * row + start, line + start, 8 * direction, stencil.previous, count);
    }
  }

  dot(x: Float64Array, y: Float64Array): number {
    let sum = 0;
    for (let k = 0; k < x.length; k += PIECE) {
      sum += this.kernels.dot(x.byteOffset + 8 * k, y.byteOffset + 8 * k, Math.min(PIECE, (x.length - k + 3) & ~3));
    }
    return sum;
  }

  update(y: Float64Array, keep: number, factor: number, x: Float64Array): void {
    const { first, last } = this.scaling.stencil;
    this.scaling.value[0] = factor;
    for (let k = 0; k < y.length; k += PIECE) {
      const target = y.byteOffset + 8 * k;
      this.kernels.combine(
        target,
        target,
        8,
        keep,
        x.byteOffset + 8 * k,
        8,
        first,
        last,
        Math.min(PIECE, y.length - k),
      );
    }
  }
}
