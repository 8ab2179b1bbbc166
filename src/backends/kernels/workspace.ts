import { KERNELS_BASE64, SHARED_BYTE } from '#compiled-kernels';
import { times } from '../../base/arrays.js';
import { cached } from '../../base/cache.js';
import { bytesOfBase64 } from '../../base/encoding.js';
import { allocate, type ArrayType, type NumberArray } from '../../base/memory.js';
import { Heap } from './heap.js';
import { MAX_PARTS, Team, type Threads } from './team.js';
import * as portable from './portable/index.js';

/** Those of simd/, which exist only in WebAssembly. */
interface SimdKernels {
  clearLines(first: number, end: number, start: NumberArray): void;
  // prettier-ignore
  applyRuns(
    first: number, end: number, runs: Float64Array, y: Float64Array, z: Float64Array, x: Float64Array,
    line: Float64Array, direction: number,
  ): void;
  // prettier-ignore
  runProgram(
    first: number, end: number, program: Int32Array, constants: number, length: number, patterns: Int32Array, numbers: Float64Array,
    registers: Float64Array, cells: Int32Array,
  ): void;
}

type Kernels = typeof portable & SimdKernels;

/** An array for each thread, one after another. */
export interface PerThread<T> {
  readonly all: T;
  readonly stride: number;
}

type WithScratch<T> = { [K in keyof T]: T[K] extends number ? number : T[K] | PerThread<T[K]> };
type ArgumentsOf<Name extends keyof Kernels> = Kernels[Name] extends (
  first: number,
  end: number,
  ...rest: infer Rest
) => unknown
  ? Extract<WithScratch<Rest>, unknown[]>
  : never;

const PAGE = 65536;
const MAX_PAGES = 65536;
/** Enough rows for the hand-over between threads not to count. */
const ROWS_IN_PIECE = 8192;

/** Bounds that cut some rows into pieces. They depend on nothing else, so that sums do not depend on the threads. */
export function piecesOf(count: number, least = ROWS_IN_PIECE): number[] {
  const length = Math.max(least, Math.ceil(count / MAX_PARTS));
  return times(Math.ceil(count / length) + 1, (k) => Math.min(count, k * length));
}

/** The same one by one. A loop that takes one at a time is optimised sooner, since that happens between calls. */
export function runsOf(count: number, least = ROWS_IN_PIECE): [first: number, end: number][] {
  return runsIn(piecesOf(count, least));
}

export function runsIn(bounds: readonly number[]): [first: number, end: number][] {
  return bounds.slice(1).map((end, k) => [bounds[k], end]);
}

const moduleFor = cached((isShared: boolean) => {
  const bytes = bytesOfBase64(KERNELS_BASE64);
  if (isShared) bytes[SHARED_BYTE.place] = SHARED_BYTE.value;
  return new WebAssembly.Module(bytes);
});

/**
 * The arrays of one solve, and the kernels that work on them. Arrays lie in a WebAssembly memory as long as that has room,
 * and a kernel whose arrays all do runs there, on all threads. On any others the same kernel runs as JavaScript.
 */
export class Workspace {
  /** Undefined where there is no WebAssembly memory. */
  readonly compiled?: Kernels;
  private readonly buffer?: ArrayBuffer;
  private readonly heap?: Heap;
  private readonly team?: Team;

  /** Pages that are never touched cost nothing, so `bytes` may be generous. */
  constructor(
    readonly bytes = 0,
    readonly threads?: Threads,
  ) {
    if (bytes === 0) return;
    const shared = threads !== undefined && threads.count > 1 && typeof SharedArrayBuffer !== 'undefined';
    const pages = Math.min(MAX_PAGES, 1 + Math.ceil(bytes / PAGE));
    try {
      const module = moduleFor(shared);
      const memory = new WebAssembly.Memory({ initial: pages, maximum: pages, shared });
      this.compiled = new WebAssembly.Instance(module, { env: { memory } }).exports as unknown as Kernels;
      this.buffer = memory.buffer;
      // The first page holds the module's own constants.
      this.heap = new Heap(PAGE, pages * PAGE);
      if (shared) this.team = new Team(threads, module, memory, this.compiled);
    } catch {
      // WebAssembly is turned off, or is refused the addresses that it needs.
    }
  }

  /** The bytes that have been in use. */
  get touched(): number {
    return this.heap?.untouched ?? 0;
  }

  holds(...arrays: NumberArray[]): boolean {
    return arrays.every(({ buffer }) => buffer === this.buffer);
  }

  hasRoom(bytes: number): boolean {
    return this.heap?.hasRoom(bytes) ?? false;
  }

  /** Releases everything. */
  empty(): void {
    for (const { start } of this.heap?.ranges() ?? []) this.heap?.giveBack(start);
  }

  /** An array with anything in it. */
  reserve<T extends NumberArray>(type: ArrayType<T>, length: number): T {
    const start = this.heap?.take(Math.ceil(length) * type.BYTES_PER_ELEMENT);
    return start === undefined || !this.buffer
      ? allocate(type, length)
      : new type(this.buffer, start, Math.ceil(length));
  }

  floats(length: number): Float64Array {
    return this.zeros<Float64Array>(Float64Array, length);
  }

  integers(length: number): Int32Array {
    return this.zeros<Int32Array>(Int32Array, length);
  }

  flags(length: number): Uint8Array {
    return this.zeros<Uint8Array>(Uint8Array, length);
  }

  /** Zeros for each thread. */
  perThread<T extends NumberArray>(type: ArrayType<T>, length: number): PerThread<T> {
    const stride = 64 * Math.ceil((length * type.BYTES_PER_ELEMENT) / 64);
    return { all: this.zeros(type, ((this.team?.size ?? 1) * stride) / type.BYTES_PER_ELEMENT, true), stride };
  }

  copy<T extends NumberArray>(array: T): T {
    const copy = this.reserve(array.constructor as ArrayType<T>, array.length);
    copy.set(array);
    return copy;
  }

  /** The array itself if it is here already, or if there is no room for a copy. */
  adopt<T extends NumberArray>(array: T): T {
    return this.holds(array) || !this.hasRoom(array.byteLength) ? array : this.copy(array);
  }

  /** Their memory will be used again. */
  release(...arrays: NumberArray[]): void {
    for (const array of arrays) if (this.holds(array)) this.heap?.giveBack(array.byteOffset);
  }

  /** Releases, at the end, what was taken during `work`. */
  scoped<T>(work: () => T): T {
    const before = new Set(this.heap?.ranges());
    try {
      return work();
    } finally {
      for (const range of this.heap?.ranges() ?? []) if (!before.has(range)) this.heap?.giveBack(range.start);
    }
  }

  /** Releases all but the start of an array. */
  shrink<T extends NumberArray>(array: T, length: number): T {
    if (this.holds(array)) this.heap?.giveBack(array.byteOffset, length * array.BYTES_PER_ELEMENT);
    return array.subarray(0, length) as T;
  }

  /** Runs a kernel between each two `bounds`, in any order or at once. Gives the sum of what it gives. */
  run<Name extends keyof Kernels>(name: Name, bounds: readonly number[], ...given: ArgumentsOf<Name>): number {
    const all = given as (number | NumberArray | PerThread<NumberArray>)[];
    const plain = all.map((each) => (typeof each === 'object' && 'all' in each ? each.all : each));
    const compiled = plain.every((each) => typeof each === 'number' || each.buffer === this.buffer) && this.compiled;
    const numbers = plain.map((each) => (typeof each === 'number' ? each : each.byteOffset));
    if (compiled && this.team && bounds.length > 2) {
      const strides = all.map((each) => (typeof each === 'object' && 'all' in each ? each.stride : 0));
      return this.team.run(name, bounds, numbers, strides);
    }
    const kernel = (compiled || (portable as Kernels))[name] as (...rest: unknown[]) => number | undefined;
    let sum = 0;
    for (let k = 1; k < bounds.length; k++) {
      sum += kernel(bounds[k - 1], bounds[k], ...(compiled ? numbers : plain)) ?? 0;
    }
    return sum;
  }

  /** The same for a kernel each of whose pieces goes on from the one before. */
  runInTurn<Name extends keyof Kernels>(name: Name, count: number, ...given: ArgumentsOf<Name>): void {
    for (const run of runsOf(count)) this.run(name, run, ...given);
  }

  /**
   * A fresh page holds zeros already. It is cleared too unless few will be used, since one that is read before it is written
   * faults twice.
   */
  private zeros<T extends NumberArray>(type: ArrayType<T>, length: number, isSparse = false): T {
    const untouched = isSparse ? this.touched : Infinity;
    const array = this.reserve(type, length);
    if (this.holds(array) && array.byteOffset < untouched) {
      // The heap pads each range to whole lines.
      this.run('clearLines', piecesOf(Math.ceil(Math.min(array.byteLength, untouched - array.byteOffset) / 64)), array);
    }
    return array;
  }
}

/** Beside a larger solve that cost is small, and the memory is not. */
const MAX_SPARE_BYTES = 2 ** 27;
/** With fewer dofs, setting up WebAssembly takes longer than it saves, and so does starting a thread. */
const MIN_COMPILED = 4000;
const MIN_THREADED = 100_000;

/** The last one that was handed back, for as long as the engine does not want its memory. */
let spare: WeakRef<Workspace> | undefined;

/** For work on about so many dofs, which may need so many bytes. A solve, which usually `handsBack`, may take the spare one. */
export function workspaceFor(
  dofs: number,
  bytes: number,
  { threads, handsBack = false }: { threads?: Threads; handsBack?: boolean } = {},
): Workspace {
  if (dofs < MIN_COMPILED) return new Workspace();
  const own = dofs < MIN_THREADED || threads?.count === 1 ? undefined : threads;
  const last = handsBack && spare?.deref();
  if (!last || last.bytes < bytes || last.threads !== own) return new Workspace(bytes, own);
  spare = undefined;
  return last;
}

/**
 * Ends the life of all its arrays. The next solve of a batch can then have its memory, where a new one would cost a
 * collection of garbage and a fault for every page.
 */
export function handBack(workspace: Workspace, mostBytes = MAX_SPARE_BYTES): void {
  if (!workspace.compiled || workspace.touched > mostBytes) return;
  workspace.empty();
  spare = new WeakRef(workspace);
}
