import { wrap, type Remote } from 'comlink';
import type { Engine } from './engine.js';
import { startWorker } from './start-worker.js';

/** A task gets this long to finish before it is cancelled, since a new worker starts with no compiled code. */
const GRACE_MILLISECONDS = 400;

/** One or more calls of the engine in the worker. */
type Task<T> = (engine: Remote<Engine>) => Promise<T>;

/**
 * The page's handle on a web worker that runs an `Engine`. The worker is started when it is first needed. A solve never
 * yields, so the only way to cancel one is to terminate the worker. A task that is cancelled resolves to undefined.
 */
export class EngineWorker {
  /** How many times the worker has been terminated. Each time, its engine loses the results that it kept. */
  terminationCount = 0;
  /** `onFailure` is called if a task takes longer than this. */
  timeLimitMilliseconds = Infinity;
  private running?: { worker: Worker; engine: Remote<Engine> };
  /** The result of each unfinished task, with the function that resolves it to undefined. */
  private readonly pending = new Map<Promise<unknown>, () => void>();
  /** Counts the calls of `replace` and `stop`, so that a waiting `replace` can tell that it has been superseded. */
  private requestCount = 0;

  /** `onFailure` is called with the cause when the worker fails, and with none when a task exceeds the time limit. */
  constructor(private readonly onFailure: (cause?: string) => void) {}

  /** Runs a task without cancelling any. The worker serves its calls after those that it has already received. */
  async call<T>(task: Task<T>): Promise<T | undefined> {
    const limit = this.timeLimitMilliseconds;
    const timer = limit < Infinity ? setTimeout(() => this.onFailure(), limit) : undefined;
    let cancel!: () => void;
    const cancellation = new Promise<undefined>((resolve) => {
      cancel = () => resolve(undefined);
    });
    const result = Promise.race([task(this.start()), cancellation]);
    this.pending.set(result, cancel);
    try {
      return await result;
    } finally {
      clearTimeout(timer);
      this.pending.delete(result);
    }
  }

  /** Cancels the running tasks, after a short grace, and starts this one. A later call cancels it in turn. */
  async replace<T>(task: Task<T>): Promise<T | undefined> {
    this.requestCount++;
    const { requestCount } = this;
    if (this.pending.size > 0) {
      await Promise.race([
        Promise.allSettled(this.pending.keys()),
        new Promise((resolve) => setTimeout(resolve, GRACE_MILLISECONDS)),
      ]);
      if (requestCount !== this.requestCount) return undefined;
      this.stop();
    }
    return this.call(task);
  }

  /** Cancels the running tasks after a short grace. */
  abandon(): void {
    if (this.pending.size > 0) void this.replace(async () => {});
  }

  /** Cancels the running tasks at once. An idle worker is left running, and keeps its results. */
  stop(): void {
    this.requestCount++;
    if (this.pending.size > 0) this.terminate();
  }

  terminate(): void {
    this.running?.worker.terminate();
    this.running = undefined;
    this.terminationCount++;
    for (const cancel of this.pending.values()) cancel();
    this.pending.clear();
  }

  private start(): Remote<Engine> {
    if (!this.running) {
      const worker = startWorker();
      worker.onerror = ({ message }) => this.onFailure(message || 'this browser does not let the page start a worker');
      this.running = { worker, engine: wrap<Engine>(worker) };
    }
    return this.running.engine;
  }
}
