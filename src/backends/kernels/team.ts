/** The threads that a solve may use. `threads` in ritzlab/node makes them. */
export interface Threads {
  /** The caller's own included. */
  readonly count: number;
  /** Runs a function, given as its source, on this data in a new thread. */
  start(source: string, data: unknown): void;
}

/** A job is cut into at most this many parts, and takes at most this many arguments. */
export const MAX_PARTS = 256;
const MAX_ARGUMENTS = 32;
/** A sweep has no more parts than this, and each thread needs scratch memory of its own. */
const MAX_THREADS = 16;

type Exports = Record<string, (...numbers: number[]) => number | undefined>;

/** The job at hand, in memory that all the threads see. */
interface Board {
  readonly names: readonly string[];
  /** The parts that nobody has taken, those not yet done, whether one failed, the kernel, and its number of arguments. */
  readonly state: Int32Array;
  readonly isRunning: Int32Array;
  readonly bounds: Int32Array;
  /** Argument k of thread t is numbers[k] + t·strides[k]. */
  readonly numbers: Float64Array;
  readonly strides: Float64Array;
  readonly results: Float64Array;
}

// These two are sent to the helpers as source, so they can name nothing outside themselves.

function takeParts({ names, state, bounds, numbers, strides, results }: Board, kernels: Exports, thread: number): void {
  for (let left; (left = Atomics.load(state, 0)) > 0;) {
    if (Atomics.compareExchange(state, 0, left, left - 1) !== left) continue;
    // The job cannot change until this part is done.
    const own = [bounds[left - 1], bounds[left]];
    for (let k = 0; k < state[4]; k++) own.push(numbers[k] + thread * strides[k]);
    try {
      results[left - 1] = kernels[names[state[3]]](...own) ?? 0;
    } catch {
      Atomics.store(state, 2, 1);
    }
    if (Atomics.sub(state, 1, 1) === 1) Atomics.notify(state, 1);
  }
}

function help(
  take: typeof takeParts,
  data: { board: Board; module: object; memory: WebAssembly.Memory; thread: number },
): void {
  // Jobs come in quick succession, and waking takes as long as a short one. An idle helper ends, which frees the memory.
  const SPINS = 20_000;
  const IDLE_MILLISECONDS = 1000;
  const { board, module, memory, thread } = data;
  const { exports } = new WebAssembly.Instance(module, { env: { memory } });
  do {
    take(board, exports as Exports, thread);
    for (let spin = 0; spin < SPINS && Atomics.load(board.state, 0) === 0;) spin++;
  } while (Atomics.wait(board.state, 0, 0, IDLE_MILLISECONDS) !== 'timed-out');
  Atomics.store(board.isRunning, thread, 0);
}

/** How long to look for the last part before sleeping. */
const SPINS_FOR_LAST = 100_000;

/** Threads that run the parts of a job on one shared memory. Nobody waits for a helper that has taken no part. */
export class Team {
  readonly size: number;
  private readonly board: Board;

  constructor(
    private readonly threads: Threads,
    private readonly module: object,
    private readonly memory: WebAssembly.Memory,
    private readonly kernels: object,
  ) {
    const shared = (length: number, bytes: number): SharedArrayBuffer => new SharedArrayBuffer(length * bytes);
    this.size = Math.min(MAX_THREADS, threads.count);
    this.board = {
      names: Object.keys(kernels),
      state: new Int32Array(shared(5, 4)),
      isRunning: new Int32Array(shared(this.size, 4)),
      bounds: new Int32Array(shared(MAX_PARTS + 1, 4)),
      numbers: new Float64Array(shared(MAX_ARGUMENTS, 8)),
      strides: new Float64Array(shared(MAX_ARGUMENTS, 8)),
      results: new Float64Array(shared(MAX_PARTS, 8)),
    };
    this.startHelpers(2);
  }

  /** Gives the sum of what the parts give, in their order. */
  run(name: string, bounds: readonly number[], numbers: readonly number[], strides: readonly number[]): number {
    const { board } = this;
    const { state } = board;
    const parts = bounds.length - 1;
    board.bounds.set(bounds);
    board.numbers.set(numbers);
    board.strides.set(strides);
    state.set([parts, 0, board.names.indexOf(name), numbers.length], 1);
    Atomics.store(state, 0, parts);
    Atomics.notify(state, 0);
    this.startHelpers(parts);
    takeParts(board, this.kernels as Exports, 0);
    for (let spin = 0, open; (open = Atomics.load(state, 1)) > 0; spin++) {
      if (spin > SPINS_FOR_LAST) Atomics.wait(state, 1, open);
    }
    if (state[2]) throw new Error(`the kernel ${name} failed.`);
    return board.results.subarray(0, parts).reduce((sum, result) => sum + result, 0);
  }

  private startHelpers(parts: number): void {
    const { board, module, memory } = this;
    for (let thread = 1; thread < Math.min(this.size, parts); thread++) {
      if (Atomics.exchange(board.isRunning, thread, 1) === 0) {
        this.threads.start(`(data) => (${help})(${takeParts}, data)`, { board, module, memory, thread });
      }
    }
  }
}
