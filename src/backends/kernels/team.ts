// A pool of threads that run a compiled kernel on a shared WebAssembly memory. The calling thread posts a job, which is
// one kernel (an inner loop) and a list of ranges of its rows or cells, on a board in shared memory. It and the helper
// threads then take ranges from the board until none is left. No messages are sent, so even a short job is worth
// sharing.

import { MAX_RANGES } from './ranges.js';

/** The threads that a solve may use. `threads` in ritzlab/node makes them. */
export interface Threads {
  /** The number of threads, counting the caller's. */
  readonly count: number;
  /** Starts a thread that evaluates `source` to a function, and calls that with `data`. */
  start(source: string, data: unknown): void;
}

const MAX_ARGUMENTS = 32;
/** A Gauss–Seidel sweep has no more parts than this, and each further thread would need its own scratch memory. */
const MAX_THREADS = 16;
/** The caller checks this often for the end of a job before it goes to sleep. */
const SPINS_BEFORE_SLEEP = 100_000;

/** The exports of the compiled module. */
type CompiledKernels = Record<string, (...numbers: number[]) => number | undefined>;

/** The current job. Its arrays lie in shared memory, and a single number is an array of length 1. */
interface Board {
  readonly kernelNames: readonly string[];
  /** The index of the job's kernel in `kernelNames`. */
  readonly kernelIndex: Int32Array;
  /** Range r runs from `bounds[r]` to below `bounds[r + 1]`, and its result goes into `results[r]`. */
  readonly bounds: Int32Array;
  readonly results: Float64Array;
  /** On thread t, argument k after the range is `argumentValues[k]` + t·`argumentStrides[k]`. */
  readonly argumentCount: Int32Array;
  readonly argumentValues: Float64Array;
  readonly argumentStrides: Float64Array;
  /** The number of ranges that no thread has taken yet. Helpers sleep while it is 0. */
  readonly unclaimed: Int32Array;
  /** The number of ranges that are not finished. The caller waits until it is 0. */
  readonly unfinished: Int32Array;
  /** 1 if the kernel has trapped on some range. */
  readonly hasFailed: Int32Array;
  /** For each helper thread, 1 if it has been started and has not ended. */
  readonly isRunning: Int32Array;
}

/** What a helper thread is started with. */
interface HelperData {
  readonly board: Board;
  readonly module: object;
  readonly memory: WebAssembly.Memory;
  /** Its number, from 1 on. The caller is thread 0. */
  readonly thread: number;
}

/**
 * Claims and runs ranges until none is left. Helpers get this as source text, so it can name nothing outside itself.
 */
function runUnclaimedRanges(board: Board, kernels: CompiledKernels, thread: number): void {
  for (;;) {
    const unclaimed = Atomics.load(board.unclaimed, 0);
    if (unclaimed <= 0) return;
    // Ranges are claimed from the last down. The exchange fails if another thread has just taken this one.
    const range = unclaimed - 1;
    if (Atomics.compareExchange(board.unclaimed, 0, unclaimed, range) !== unclaimed) continue;

    // The job cannot change until this range is finished, so plain reads are safe from here on.
    const kernelArguments = [board.bounds[range], board.bounds[range + 1]];
    for (let k = 0; k < board.argumentCount[0]; k++) {
      kernelArguments.push(board.argumentValues[k] + thread * board.argumentStrides[k]);
    }
    try {
      const kernel = kernels[board.kernelNames[board.kernelIndex[0]]];
      board.results[range] = kernel(...kernelArguments) ?? 0;
    } catch {
      Atomics.store(board.hasFailed, 0, 1);
    }
    const wasLast = Atomics.sub(board.unfinished, 0, 1) === 1;
    if (wasLast) Atomics.notify(board.unfinished, 0);
  }
}

/** The life of a helper thread. Helpers get this as source text, so it can name nothing outside itself. */
function runHelper(runRanges: typeof runUnclaimedRanges, { board, module, memory, thread }: HelperData): void {
  // Jobs come in quick succession, and waking a thread takes as long as a short job, so a helper spins before it
  // sleeps.
  const SPINS_FOR_NEXT_JOB = 20_000;
  // A helper that stays idle ends, so that it does not keep the memory alive.
  const MAX_IDLE_MILLISECONDS = 1000;
  const { exports } = new WebAssembly.Instance(module, { env: { memory } });
  do {
    runRanges(board, exports as CompiledKernels, thread);
    let spins = 0;
    while (spins < SPINS_FOR_NEXT_JOB && Atomics.load(board.unclaimed, 0) === 0) spins++;
  } while (Atomics.wait(board.unclaimed, 0, 0, MAX_IDLE_MILLISECONDS) !== 'timed-out');
  Atomics.store(board.isRunning, thread, 0);
}

/** The threads of one workspace. A helper that is slow to start delays nothing, since the others take its share. */
export class Team {
  /** The number of threads, counting the caller's. */
  readonly size: number;
  private readonly board: Board;

  /** `kernels` are the exports of the caller's instance of `module`, which uses `memory`. */
  constructor(
    private readonly threads: Threads,
    private readonly module: object,
    private readonly memory: WebAssembly.Memory,
    private readonly kernels: object,
  ) {
    this.size = Math.min(MAX_THREADS, threads.count);
    this.board = {
      kernelNames: Object.keys(kernels),
      kernelIndex: sharedIntegers(1),
      bounds: sharedIntegers(MAX_RANGES + 1),
      results: sharedFloats(MAX_RANGES),
      argumentCount: sharedIntegers(1),
      argumentValues: sharedFloats(MAX_ARGUMENTS),
      argumentStrides: sharedFloats(MAX_ARGUMENTS),
      unclaimed: sharedIntegers(1),
      unfinished: sharedIntegers(1),
      hasFailed: sharedIntegers(1),
      isRunning: sharedIntegers(this.size),
    };
    // A thread takes a while to start, so one helper is started ahead of the first job.
    const callerAndOneHelper = 2;
    this.startHelpers(callerAndOneHelper);
  }

  /**
   * Runs a kernel on the range between each two `bounds`, and returns the sum of its results in the order of the
   * ranges. On thread t, argument k after the range is `values[k]` + t·`strides[k]`, which gives each thread its own
   * scratch.
   */
  run(name: string, bounds: readonly number[], values: readonly number[], strides: readonly number[]): number {
    const { board } = this;
    const rangeCount = bounds.length - 1;
    board.kernelIndex[0] = board.kernelNames.indexOf(name);
    board.bounds.set(bounds);
    board.argumentCount[0] = values.length;
    board.argumentValues.set(values);
    board.argumentStrides.set(strides);
    board.unfinished[0] = rangeCount;
    board.hasFailed[0] = 0;
    // This atomic store publishes the job, and so must come last.
    Atomics.store(board.unclaimed, 0, rangeCount);
    Atomics.notify(board.unclaimed, 0);

    this.startHelpers(rangeCount);
    const callerThread = 0;
    runUnclaimedRanges(board, this.kernels as CompiledKernels, callerThread);
    this.waitUntilFinished();
    if (board.hasFailed[0]) throw new Error(`the kernel ${name} failed.`);
    return board.results.subarray(0, rangeCount).reduce((sum, result) => sum + result, 0);
  }

  private waitUntilFinished(): void {
    for (let spins = 0; ; spins++) {
      const unfinished = Atomics.load(this.board.unfinished, 0);
      if (unfinished <= 0) return;
      if (spins > SPINS_BEFORE_SLEEP) Atomics.wait(this.board.unfinished, 0, unfinished);
    }
  }

  /** Starts the helpers that are not running, up to one thread for each range. */
  private startHelpers(rangeCount: number): void {
    const { board, module, memory } = this;
    for (let thread = 1; thread < Math.min(this.size, rangeCount); thread++) {
      const wasRunning = Atomics.exchange(board.isRunning, thread, 1) === 1;
      if (wasRunning) continue;
      const data: HelperData = { board, module, memory, thread };
      this.threads.start(`(data) => (${runHelper})(${runUnclaimedRanges}, data)`, data);
    }
  }
}

function sharedIntegers(length: number): Int32Array {
  return new Int32Array(new SharedArrayBuffer(length * Int32Array.BYTES_PER_ELEMENT));
}

function sharedFloats(length: number): Float64Array {
  return new Float64Array(new SharedArrayBuffer(length * Float64Array.BYTES_PER_ELEMENT));
}
