// A workspace holds the large arrays of one solve in a WebAssembly memory, and runs the kernels (the inner loops) on
// them. See README.md in this folder.

import { KERNELS_BASE64, SHARED_BYTE } from '#compiled-kernels';
import { memoize } from '../../base/cache.js';
import { bytesOfBase64 } from '../../base/encoding.js';
import { allocate, type ArrayType, type NumberArray } from '../../base/memory.js';
import { Heap } from './heap.js';
import { rangeBounds, splitIntoRanges } from './ranges.js';
import { Team, type Threads } from './team.js';
import * as portable from './portable/index.js';

/** The kernels of simd/, which exist only in WebAssembly. */
interface SimdKernels {
  clearCacheLines(first: number, end: number, array: NumberArray): void;
  // prettier-ignore
  applyRuns(
    first: number, end: number, table: Float64Array, y: Float64Array, z: Float64Array, x: Float64Array,
    scratch: Float64Array, direction: number,
  ): void;
  // prettier-ignore
  runProgram(
    first: number, end: number, program: Int32Array, constantsLength: number, length: number, patterns: Int32Array,
    numbers: Float64Array, registers: Float64Array, cells: Int32Array,
  ): void;
}

type Kernels = typeof portable & SimdKernels;

/** Scratch memory for a kernel. Passed in place of an array, it gives each thread an array of its own. */
export interface PerThread<T> {
  /** The arrays of all threads, one after another. */
  readonly allThreads: T;
  /** The distance in bytes from the array of one thread to that of the next. */
  readonly stride: number;
}

/** A list of arguments in which any array may be replaced by a `PerThread`. */
type WithScratch<T> = { [K in keyof T]: T[K] extends number ? number : T[K] | PerThread<T[K]> };

/** The arguments that a kernel takes after its range. */
type ArgumentsOf<Name extends keyof Kernels> = Kernels[Name] extends (
  first: number,
  end: number,
  ...rest: infer Rest
) => unknown
  ? Extract<WithScratch<Rest>, unknown[]>
  : never;

type KernelArgument = number | NumberArray | PerThread<NumberArray>;

function isPerThread(argument: KernelArgument): argument is PerThread<NumberArray> {
  return typeof argument === 'object' && 'stride' in argument;
}

const PAGE_BYTES = 65536;
/** WebAssembly can address 4 GiB. */
const MAX_PAGES = 65536;
const CACHE_LINE_BYTES = 64;

const compiledModule = memoize((isShared: boolean) => {
  const bytes = bytesOfBase64(KERNELS_BASE64);
  if (isShared) bytes[SHARED_BYTE.index] = SHARED_BYTE.value;
  return new WebAssembly.Module(bytes);
});

/**
 * Allocates arrays, and runs kernels on them. An array lies in the WebAssembly memory if that has room, and is
 * otherwise an ordinary typed array. A kernel whose arrays all lie in the memory runs as WebAssembly, on all threads;
 * with any other array it runs as JavaScript. The memory has no garbage collector, so its arrays must be released.
 */
export class Workspace {
  /** The kernels in WebAssembly, or undefined if this workspace has no WebAssembly memory. */
  readonly compiled?: Kernels;
  private readonly buffer?: ArrayBuffer;
  private readonly heap?: Heap;
  private readonly team?: Team;

  /** `bytes` is the size of the memory, or 0 for none. It may be generous, since untouched pages cost nothing. */
  constructor(
    readonly bytes = 0,
    readonly threads?: Threads,
  ) {
    if (bytes === 0) return;
    const shared = threads !== undefined && threads.count > 1 && typeof SharedArrayBuffer !== 'undefined';
    const pages = Math.min(MAX_PAGES, 1 + Math.ceil(bytes / PAGE_BYTES));
    try {
      const module = compiledModule(shared);
      const memory = new WebAssembly.Memory({ initial: pages, maximum: pages, shared });
      this.compiled = new WebAssembly.Instance(module, { env: { memory } }).exports as unknown as Kernels;
      this.buffer = memory.buffer;
      // The first page holds the module's own constants.
      this.heap = new Heap(PAGE_BYTES, pages * PAGE_BYTES);
      if (shared) this.team = new Team(threads, module, memory, this.compiled);
    } catch {
      // WebAssembly is turned off, or was refused the address space that it needs. The kernels then run as JavaScript.
    }
  }

  /** How many bytes at the start of the memory have been in use at some time. */
  get touchedBytes(): number {
    return this.heap?.highWaterMark ?? 0;
  }

  /** Whether all these arrays lie in the WebAssembly memory. */
  holds(...arrays: NumberArray[]): boolean {
    return arrays.every(({ buffer }) => buffer === this.buffer);
  }

  /** Whether the WebAssembly memory has a free stretch of this size. */
  hasRoom(bytes: number): boolean {
    return this.heap?.hasRoom(bytes) ?? false;
  }

  /** A new array that is not initialised. */
  reserve<T extends NumberArray>(type: ArrayType<T>, length: number): T {
    const address = this.heap?.take(Math.ceil(length) * type.BYTES_PER_ELEMENT);
    if (address === undefined || !this.buffer) return allocate(type, length);
    return new type(this.buffer, address, Math.ceil(length));
  }

  /** A new array of zeros. */
  floats(length: number): Float64Array {
    return this.zeros<Float64Array>(Float64Array, length);
  }

  /** A new array of zeros. */
  integers(length: number): Int32Array {
    return this.zeros<Int32Array>(Int32Array, length);
  }

  /** A new array of zeros. */
  flags(length: number): Uint8Array {
    return this.zeros<Uint8Array>(Uint8Array, length);
  }

  /** A new array of zeros for each thread. No two of them share a cache line. */
  perThread<T extends NumberArray>(type: ArrayType<T>, length: number): PerThread<T> {
    const stride = CACHE_LINE_BYTES * Math.ceil((length * type.BYTES_PER_ELEMENT) / CACHE_LINE_BYTES);
    const threadCount = this.team?.size ?? 1;
    // Fresh pages hold zeros already. Most of a scratch array is never used, so leaving them alone saves memory.
    const firstFreshByte = this.touchedBytes;
    const arrays = this.reserve(type, (threadCount * stride) / type.BYTES_PER_ELEMENT);
    this.clearStart(arrays, Math.min(arrays.byteLength, firstFreshByte - arrays.byteOffset));
    return { allThreads: arrays, stride };
  }

  copy<T extends NumberArray>(array: T): T {
    const copy = this.reserve(array.constructor as ArrayType<T>, array.length);
    copy.set(array);
    return copy;
  }

  /** A copy in the WebAssembly memory; or the array itself, if it lies there already or there is no room. */
  adopt<T extends NumberArray>(array: T): T {
    return this.holds(array) || !this.hasRoom(array.byteLength) ? array : this.copy(array);
  }

  /** Frees the memory of these arrays, which must not be used again. Arrays outside the memory are ignored. */
  release(...arrays: NumberArray[]): void {
    for (const array of arrays) {
      if (this.holds(array)) this.heap?.giveBack(array.byteOffset);
    }
  }

  releaseAll(): void {
    for (const { start } of this.heap?.takenBlocks() ?? []) this.heap?.giveBack(start);
  }

  /** Does some work, and then releases every array that was allocated during it. */
  scoped<T>(work: () => T): T {
    const earlierBlocks = new Set(this.heap?.takenBlocks());
    try {
      return work();
    } finally {
      for (const block of this.heap?.takenBlocks() ?? []) {
        if (!earlierBlocks.has(block)) this.heap?.giveBack(block.start);
      }
    }
  }

  /** Returns the first `length` entries of an array, and releases the rest. */
  shrink<T extends NumberArray>(array: T, length: number): T {
    if (this.holds(array)) this.heap?.giveBack(array.byteOffset, length * array.BYTES_PER_ELEMENT);
    return array.subarray(0, length) as T;
  }

  /**
   * Calls `kernel(first, end, ...rest)` for the range between each two consecutive `bounds`, and returns the sum of the
   * results. The ranges may run in any order or at the same time.
   */
  run<Name extends keyof Kernels>(name: Name, bounds: readonly number[], ...rest: ArgumentsOf<Name>): number {
    const kernelArguments = rest as KernelArgument[];
    // Without a team, the scratch of thread 0 serves for every range.
    const values = kernelArguments.map((argument) => (isPerThread(argument) ? argument.allThreads : argument));
    const areInMemory = values.every((value) => typeof value === 'number' || value.buffer === this.buffer);
    if (!this.compiled || !areInMemory) return sumOverRanges(portable as Kernels, name, bounds, values);

    // A compiled kernel takes the address of each array.
    const numbers = values.map((value) => (typeof value === 'number' ? value : value.byteOffset));
    const hasSeveralRanges = bounds.length > 2;
    if (!this.team || !hasSeveralRanges) return sumOverRanges(this.compiled, name, bounds, numbers);
    const strides = kernelArguments.map((argument) => (isPerThread(argument) ? argument.stride : 0));
    return this.team.run(name, bounds, numbers, strides);
  }

  /** Runs a kernel on the items 0 ≤ i < count in ascending ranges, one after another, on the calling thread. */
  runSequentially<Name extends keyof Kernels>(name: Name, count: number, ...rest: ArgumentsOf<Name>): void {
    for (const range of splitIntoRanges(count)) this.run(name, range, ...rest);
  }

  private zeros<T extends NumberArray>(type: ArrayType<T>, length: number): T {
    const array = this.reserve(type, length);
    // Fresh pages are cleared too, although they hold zeros: a page that is read before it is written faults twice.
    this.clearStart(array, array.byteLength);
    return array;
  }

  /** Zeroes the first bytes of a new array. The heap pads every array, so this can round up to whole cache lines. */
  private clearStart(array: NumberArray, bytes: number): void {
    if (!this.holds(array) || bytes <= 0) return;
    this.run('clearCacheLines', rangeBounds(Math.ceil(bytes / CACHE_LINE_BYTES)), array);
  }
}

function sumOverRanges(kernels: Kernels, name: keyof Kernels, bounds: readonly number[], rest: unknown[]): number {
  const kernel = kernels[name] as (...kernelArguments: unknown[]) => number | undefined;
  let sum = 0;
  for (let k = 1; k < bounds.length; k++) sum += kernel(bounds[k - 1], bounds[k], ...rest) ?? 0;
  return sum;
}

/** With fewer dofs, setting up WebAssembly takes longer than it saves. */
const MIN_DOFS_FOR_WEBASSEMBLY = 4000;
/** With fewer dofs, starting threads takes longer than it saves. */
const MIN_DOFS_FOR_THREADS = 100_000;
/** A solve that touches more memory than this gains little from a recycled workspace, which would be costly to keep. */
const MAX_RECYCLED_BYTES = 2 ** 27;

/** The workspace that was recycled last. The garbage collector may take it at any time. */
let recycled: WeakRef<Workspace> | undefined;

interface WorkspaceOptions {
  readonly threads?: Threads;
  /** Whether the recycled workspace may be taken. Set it for work that usually recycles its own, as a solve does. */
  readonly mayTakeRecycled?: boolean;
}

/**
 * A workspace for work on about `dofs` unknowns that may need `bytes`. Small work gets no WebAssembly or no threads.
 */
export function workspaceFor(dofs: number, bytes: number, options: WorkspaceOptions = {}): Workspace {
  if (dofs < MIN_DOFS_FOR_WEBASSEMBLY) return new Workspace();
  const threads = dofs < MIN_DOFS_FOR_THREADS || options.threads?.count === 1 ? undefined : options.threads;
  const previous = options.mayTakeRecycled ? recycled?.deref() : undefined;
  if (!previous || previous.bytes < bytes || previous.threads !== threads) return new Workspace(bytes, threads);
  recycled = undefined;
  return previous;
}

/**
 * Offers a workspace to the next solve, unless it has touched more than `maxBytes`. None of its arrays may be used
 * afterwards. A new memory would cost that solve a garbage collection and a fault for every page.
 */
export function recycleWorkspace(workspace: Workspace, maxBytes = MAX_RECYCLED_BYTES): void {
  if (!workspace.compiled || workspace.touchedBytes > maxBytes) return;
  workspace.releaseAll();
  recycled = new WeakRef(workspace);
}
