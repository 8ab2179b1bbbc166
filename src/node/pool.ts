// Runs the jobs of a study, each one solve or one adaptive series, on worker processes. The workers are processes and
// not threads, so that one which crashes, or is killed for its memory, takes only its own job with it.

import { fork, type ChildProcess } from 'node:child_process';
import { dirname } from 'node:path';
import { sumOf } from '../base/arrays.js';
import type { Task } from '../study/planning/task.js';
import { realPath } from './disk.js';
import { freeMemory } from './free-memory.js';
import { estimatedBytes, memoryShortageText, type SolveSize } from './memory-estimate.js';
import type { CaseContext, JobAnswer, JobRequest } from './worker.js';

export interface PoolJob {
  /** The case and its files. They may be large, and are not sent again to a worker that has them. */
  readonly context: CaseContext;
  readonly task: Task;
  /** Jobs of one series, such as the levels of one basis, share results that a worker caches. They are adjacent. */
  readonly series: string;
  /** What the job's memory is estimated from. */
  readonly size: SolveSize;
  /** Is called with the worker's answer, or with a sentence that says why the worker died. */
  onDone(result: JobAnswer | string): void;
}

export interface PoolOptions {
  readonly maxWorkers: number;
  /** The total number of threads, which the jobs that run at the same time share. */
  readonly threadCount: number;
  /** A script that calls `serveRequests`, followed by its arguments. */
  readonly workerCommand: readonly string[];
  readonly signal?: AbortSignal;
  /** The name by which the user sets `maxWorkers`, for messages. */
  readonly jobsOption: string;
}

/** The pool plans with only this share of the free memory, since what a job takes is an estimate. */
const USABLE_MEMORY_SHARE = 0.8;
/** The signals that end a process which has run out of memory. */
const OUT_OF_MEMORY_SIGNALS = ['SIGKILL', 'SIGABRT', 'SIGTRAP'];

/** Runs the jobs roughly in order, as many at once as there are workers and memory for. */
export function runInPool(jobs: readonly PoolJob[], options: PoolOptions): Promise<void> {
  return new Promise((resolve, reject) => {
    const pool = new Pool(jobs, options, (error) => (error ? reject(error) : resolve()));
    const { signal } = options;
    signal?.addEventListener('abort', () => pool.stop(signal.reason), { once: true });
    if (signal?.aborted) pool.stop(signal.reason);
    else pool.dispatch();
  });
}

class Pool {
  private readonly freeBytes = freeMemory();
  private readonly waiting: PoolJob[];
  private readonly jobOfBusyWorker = new Map<ChildProcess, PoolJob>();
  private readonly lastSeriesOfIdleWorker = new Map<ChildProcess, string>();
  private readonly contextOfWorker = new WeakMap<ChildProcess, CaseContext>();

  constructor(
    jobs: readonly PoolJob[],
    private readonly options: PoolOptions,
    private readonly onEnd: (error?: unknown) => void,
  ) {
    this.waiting = [...jobs];
  }

  /** Starts as many waiting jobs as fit, and ends the pool when no job is left. */
  dispatch(): void {
    while (this.waiting.length > 0 && this.jobOfBusyWorker.size < this.options.maxWorkers) {
      const idleWorker = [...this.lastSeriesOfIdleWorker.keys()].at(0);
      const index = this.indexOfNextJob(idleWorker);
      if (!this.hasMemoryFor(this.waiting[index])) break;
      const worker = idleWorker ?? this.startWorker();
      const [job] = this.waiting.splice(index, 1);
      this.send(job, worker);
    }
    if (this.jobOfBusyWorker.size === 0) this.stop();
  }

  /** Kills every worker, and drops the jobs that are not done. */
  stop(error?: unknown): void {
    this.waiting.length = 0;
    const workers = [...this.jobOfBusyWorker.keys(), ...this.lastSeriesOfIdleWorker.keys()];
    this.jobOfBusyWorker.clear();
    for (const worker of workers) worker.kill('SIGKILL');
    this.onEnd(error);
  }

  /** Prefers the first job that continues the idle worker's series, or whose series no other worker is working on. */
  private indexOfNextJob(idleWorker: ChildProcess | undefined): number {
    const lastSeries = idleWorker && this.lastSeriesOfIdleWorker.get(idleWorker);
    const runningSeries = [...this.jobOfBusyWorker.values()].map(({ series }) => series);
    const index = this.waiting.findIndex(({ series }) => series === lastSeries || !runningSeries.includes(series));
    // If no job is preferred, the index is −1 and the first job is taken.
    return Math.max(0, index);
  }

  /** A job that would run alone is always admitted, however large it is. */
  private hasMemoryFor(job: PoolJob): boolean {
    if (this.jobOfBusyWorker.size === 0) return true;
    const bytes = sumOf([...this.jobOfBusyWorker.values(), job], ({ size }) => estimatedBytes(size));
    return bytes <= USABLE_MEMORY_SHARE * this.freeBytes;
  }

  private send(job: PoolJob, worker: ChildProcess): void {
    const { maxWorkers, threadCount } = this.options;
    this.lastSeriesOfIdleWorker.delete(worker);
    this.jobOfBusyWorker.set(worker, job);
    const concurrentJobs = Math.min(maxWorkers, this.jobOfBusyWorker.size + this.waiting.length);
    const request: JobRequest = {
      context: this.contextOfWorker.get(worker) === job.context ? undefined : job.context,
      // `threads` holds a function, which cannot be sent, so the worker makes its own from the count.
      task: { ...job.task, threads: undefined },
      threadCount: Math.max(1, Math.floor(threadCount / concurrentJobs)),
    };
    this.contextOfWorker.set(worker, job.context);
    // Sending fails only if the worker has died, which its "exit" or "error" event reports.
    worker.send(request, () => {});
  }

  private startWorker(): ChildProcess {
    const [script, ...args] = this.options.workerCommand;
    const worker = fork(script, args, {
      // Node cannot start a thread in a folder that has been deleted.
      cwd: realPath('.') ?? dirname(process.execPath),
      // With this, glibc asks for huge pages, so a large solve spends less time on first touching its memory.
      env: { GLIBC_TUNABLES: 'glibc.malloc.hugetlb=1', ...process.env },
      // Helper threads for collecting garbage gain a solve nothing, and take turns with the other workers.
      execArgv: ['--single-threaded-gc'],
      serialization: 'advanced',
      // Whatever a plugin prints goes to standard error, since standard output holds results only.
      stdio: ['ignore', 2, 2, 'ipc'],
    });
    worker.on('message', (answer) => this.finishJobOf(worker, answer as JobAnswer));
    worker.on('error', (error) => this.finishJobOf(worker, `its worker could not run: ${error.message}.`));
    worker.on('exit', (status, signal) => this.finishJobOf(worker, this.causeOfDeath(worker, status, signal)));
    return worker;
  }

  private causeOfDeath(worker: ChildProcess, status: number | null, signal: NodeJS.Signals | null): string {
    if (!signal) return `its worker died with exit status ${status}.`;
    if (!OUT_OF_MEMORY_SIGNALS.includes(signal)) return `its worker died of ${signal}.`;
    const shortage = memoryShortageText(
      this.jobOfBusyWorker.get(worker)?.size ?? { dofs: 0, eigenvalueCount: 0 },
      this.freeBytes,
    );
    return (
      `its worker died of ${signal}. Unless it was stopped from outside, memory ran out: ${shortage}; ` +
      `lower ${this.options.jobsOption}, or use fewer dofs.`
    );
  }

  /** `result` is a string if the worker has died, and the worker then leaves the pool. */
  private finishJobOf(worker: ChildProcess, result: JobAnswer | string): void {
    const job = this.jobOfBusyWorker.get(worker);
    this.jobOfBusyWorker.delete(worker);
    this.lastSeriesOfIdleWorker.delete(worker);
    if (!job) return;
    if (typeof result !== 'string') this.lastSeriesOfIdleWorker.set(worker, job.series);
    try {
      job.onDone(result);
      this.dispatch();
    } catch (error) {
      this.stop(error);
    }
  }
}
