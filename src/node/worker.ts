import { Worker } from 'node:worker_threads';
import { InputError } from '../base/errors.js';
import { registerBasis, registeredBases } from '../bases/registry.js';
import type { Case } from '../case/case.js';
import { unpackCase, type PackedCase } from '../case/files/snapshot.js';
import { reportOf } from '../study/commands.js';
import { failure, type Outcome, type Report } from '../study/jobs/job.js';
import { rowOf, runTask, type Task } from '../study/planning/task.js';
import { loadPlugin, type Plugin } from './plugins.js';
import { hasRoomForThreads, threads } from './threads.js';

/** What the tasks of one case have in common. A worker reads no mesh or basis file itself. */
export interface Context {
  readonly case: PackedCase;
  readonly plugins: readonly Plugin[];
  /** Of all the bases that the caller knows. */
  readonly basisNames: readonly string[];
}

export interface Request {
  /** Left out if it is that of the request before. */
  readonly context?: Context;
  readonly task: Task;
  readonly threadCount: number;
}

export interface Answer extends Report {
  readonly warnings: readonly string[];
}

/** A solve never yields, so only another thread can see that the parent has gone. Without one, the job is finished first. */
const WATCHDOG = `const { workerData: parent } = require('node:worker_threads');
  setInterval(() => process.ppid === parent || process.kill(process.pid, 'SIGKILL'), 200);`;

/** Answers the pool's requests one at a time, until the pool goes away. */
export function serveRequests(): void {
  let source: Case;
  let basesReady: Promise<void> | undefined;
  // Ctrl-C reaches the whole process group, and the pool decides what follows.
  process.on('SIGINT', () => {});
  process.on('disconnect', () => process.exit());
  if (hasRoomForThreads(1)) {
    new Worker(WATCHDOG, { eval: true, workerData: process.ppid }).on('error', () => {}).unref();
  }
  process.on('message', async ({ context, task, threadCount }: Request) => {
    if (context) {
      source = unpackCase(context.case);
      basesReady ??= adoptBases(context);
    }
    const warnings: string[] = [];
    let outcomes: Outcome[];
    try {
      await basesReady;
      outcomes = runTask(source, { ...task, threads: threads(threadCount) }, (warning) => warnings.push(warning));
    } catch (error) {
      outcomes = [failure(rowOf(source, task), error, task)];
    }
    const answer: Answer = { ...reportOf(outcomes), warnings };
    process.send?.(answer, () => {});
  });
}

/** Makes each name of a basis mean what it means to the caller, or else fail. */
async function adoptBases({ plugins, basisNames }: Context): Promise<void> {
  for (const { path, digest } of plugins) {
    if ((await loadPlugin(path)).digest !== digest) {
      throw new InputError(`${path}: the plugin has changed since it was loaded; start the program again.`);
    }
  }
  // Otherwise a name such as "P3" or "Bicubic" would be taken for a basis of the catalogue.
  const known = new Set(registeredBases().map(({ name }) => name));
  for (const name of basisNames.filter((basisName) => !known.has(basisName))) {
    registerBasis({
      name,
      elements() {
        throw new InputError('workers do not know this basis from code; add it in one of the "plugins".');
      },
    });
  }
}
