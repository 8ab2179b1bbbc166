import { wrap, type Remote } from 'comlink';
import type { Engine } from './engine.js';
import { startWorker } from './start-worker.js';

/** A task that is about to end is worth waiting for, since a new worker starts cold. */
const GRACE_MILLISECONDS = 400;

export type Task<T> = (engine: Remote<Engine>) => Promise<T>;

/** A worker, which is started when it is needed and ended to cancel its tasks. Those then give undefined. */
export class Lane {
  /** How many workers have ended, and what they held with them. */
  endings = 0;
  /** In milliseconds: a task that takes longer is not waited for. */
  patience = Infinity;
  private running?: { worker: Worker; engine: Remote<Engine> };
  private readonly pending = new Map<Promise<unknown>, (nothing: undefined) => void>();
  private tickets = 0;

  /** `onFault` is told when a task passes the patience, or with the cause when the worker fails. */
  constructor(private readonly onFault: (cause?: string) => void) {}

  private start(): Remote<Engine> {
    if (!this.running) {
      const worker = startWorker();
      worker.onerror = ({ message }) => this.onFault(message || 'this browser does not let the page start a worker');
      this.running = { worker, engine: wrap<Engine>(worker) };
    }
    return this.running.engine;
  }

  /** After the tasks before it. */
  async call<T>(task: Task<T>): Promise<T | undefined> {
    const timer = this.patience < Infinity ? setTimeout(this.onFault, this.patience) : undefined;
    let cancel!: (nothing: undefined) => void;
    const result = Promise.race([task(this.start()), new Promise<undefined>((resolve) => (cancel = resolve))]);
    this.pending.set(result, cancel);
    try {
      return await result;
    } finally {
      clearTimeout(timer);
      this.pending.delete(result);
    }
  }

  /** Cancels the running tasks and starts this one. A later call cancels it in turn. */
  async replace<T>(task: Task<T>): Promise<T | undefined> {
    const ticket = ++this.tickets;
    if (this.pending.size > 0) {
      await Promise.race([
        Promise.allSettled(this.pending.keys()),
        new Promise((resolve) => setTimeout(resolve, GRACE_MILLISECONDS)),
      ]);
      if (ticket !== this.tickets) return undefined;
      this.stop();
    }
    return this.call(task);
  }

  /** Lets the tasks go as `replace` does. */
  abandon(): void {
    if (this.pending.size > 0) void this.replace(async () => {});
  }

  /** A worker that has no task is left running, with what it holds. */
  stop(): void {
    this.tickets++;
    if (this.pending.size > 0) this.end();
  }

  end(): void {
    this.running?.worker.terminate();
    this.running = undefined;
    this.endings++;
    for (const cancel of this.pending.values()) cancel(undefined);
    this.pending.clear();
  }
}
