import { fork, type ChildProcess } from 'node:child_process';
import { dirname } from 'node:path';
import { sumOf } from '../base/arrays.js';
import type { Task } from '../study/planning/task.js';
import { realPath } from './disk.js';
import { freeMemory } from './free-memory.js';
import { bytesFor, needText } from './needs.js';
import type { Answer, Context, Request } from './worker.js';

export interface Errand {
  /** It may be large, and is not sent again to a worker that has it. */
  readonly context: Context;
  readonly task: Task;
  /** Errands of one series share work that a worker remembers. They stand together in the list. */
  readonly series: string;
  /** About how many, which tells the memory that it takes. */
  readonly dofs: number;
  /** With the worker's answer, or with why it died. */
  done(result: Answer | string): void;
}

export interface PoolOptions {
  readonly workers: number;
  /** In all. Errands that run at once share them out. */
  readonly threads: number;
  /** A script that calls `serveRequests`, and its arguments. */
  readonly command: readonly string[];
  readonly signal?: AbortSignal;
  /** What the user calls the number of workers. */
  readonly jobsOption: string;
}

/** Of the free memory, since what a job takes is an estimate. */
const USABLE = 0.8;

/**
 * Runs the errands about in order, as many at once as there are workers and memory for. Workers are processes, not threads,
 * so that one which crashes or is killed for its memory takes only its own errand with it.
 */
export function runErrands(
  errands: readonly Errand[],
  { workers, threads, command, signal, jobsOption }: PoolOptions,
): Promise<void> {
  const memory = freeMemory();
  // With this, glibc asks for huge pages, so a large solve spends less time on first touching its memory.
  const env = { GLIBC_TUNABLES: 'glibc.malloc.hugetlb=1', ...process.env };
  // Helper threads for collecting garbage gain a solve nothing, and take turns with the other workers.
  const execArgv = ['--single-threaded-gc'];
  const busy = new Map<ChildProcess, Errand>();
  /** Each with the series that it last worked on. */
  const idle = new Map<ChildProcess, string>();
  const contexts = new WeakMap<ChildProcess, Context>();
  const pending = [...errands];

  return new Promise((resolve, reject) => {
    const stop = (error?: unknown): void => {
      pending.length = 0;
      const all = [...busy.keys(), ...idle.keys()];
      busy.clear();
      for (const worker of all) worker.kill('SIGKILL');
      if (error) reject(error);
      else resolve();
    };
    const settle = (worker: ChildProcess, result: Answer | string): void => {
      const errand = busy.get(worker);
      busy.delete(worker);
      idle.delete(worker);
      if (!errand) return;
      if (typeof result !== 'string') idle.set(worker, errand.series);
      try {
        errand.done(result);
        dispatch();
      } catch (error) {
        stop(error);
      }
    };
    const start = (): ChildProcess => {
      // Node cannot start a thread in a folder that has been deleted.
      const cwd = realPath('.') ?? dirname(process.execPath);
      // Whatever a plugin prints goes to standard error, since standard output holds results only.
      const worker = fork(command[0], command.slice(1), {
        cwd,
        env,
        execArgv,
        serialization: 'advanced',
        stdio: ['ignore', 2, 2, 'ipc'],
      });
      worker.on('message', (answer) => settle(worker, answer as Answer));
      worker.on('error', (error) => settle(worker, `its worker could not run: ${error.message}.`));
      worker.on('exit', (status, killer) => {
        const dofs = busy.get(worker)?.dofs ?? 0;
        const hint = ['SIGKILL', 'SIGABRT', 'SIGTRAP'].includes(String(killer))
          ? `. Unless it was stopped from outside, memory ran out: ${needText(dofs, memory)}; lower ${jobsOption}, or use fewer dofs`
          : '';
        settle(worker, `its worker died ${killer ? `of ${killer}` : `with exit status ${status}`}${hint}.`);
      });
      return worker;
    };
    const dispatch = (): void => {
      while (pending.length > 0 && busy.size < workers) {
        const [[free, last] = []] = idle;
        const running = [...busy.values()];
        const isFor = ({ series }: Errand): boolean =>
          series === last || running.every((other) => other.series !== series);
        const next = Math.max(0, pending.findIndex(isFor));
        if (running.length > 0 && sumOf([...running, pending[next]], ({ dofs }) => bytesFor(dofs)) > USABLE * memory) {
          break;
        }
        const worker = free ?? start();
        const [errand] = pending.splice(next, 1);
        idle.delete(worker);
        busy.set(worker, errand);
        const share = Math.max(1, Math.floor(threads / Math.min(workers, busy.size + pending.length)));
        const request: Request = {
          context: contexts.get(worker) === errand.context ? undefined : errand.context,
          task: { ...errand.task, threads: undefined },
          threadCount: share,
        };
        contexts.set(worker, errand.context);
        worker.send(request, () => {});
      }
      if (busy.size === 0) stop();
    };
    signal?.addEventListener('abort', () => stop(signal.reason), { once: true });
    if (signal?.aborted) stop(signal.reason);
    else dispatch();
  });
}
