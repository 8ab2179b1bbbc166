// The worker's side of the pool in pool.ts: a process that is sent one job of a study at a time, and answers with its
// rows of results. A job is one solve or one adaptive series, and its task describes it as plain data.

import { Worker } from 'node:worker_threads';
import { InputError } from '../base/errors.js';
import { registerBasis, registeredBases } from '../bases/registry.js';
import type { Case } from '../case/case.js';
import { unpackCase, type PackedCase } from '../case/files/snapshot.js';
import { failedOutcome, type Outcome, type JobReport } from '../study/jobs/job.js';
import { blankRowOfTask, runTask, type Task } from '../study/planning/task.js';
import { jobReportOf } from '../study/run-tasks.js';
import { loadPlugin, type Plugin } from './plugins.js';
import { hasRoomForThreads, threads } from './threads.js';

/** What the tasks of one case have in common. A worker reads no mesh or basis file itself. */
export interface CaseContext {
  readonly case: PackedCase;
  readonly plugins: readonly Plugin[];
  /** The names of all the bases that are registered in the parent process. */
  readonly basisNames: readonly string[];
}

export interface JobRequest {
  /** The context is left out if it is the same as in the previous request. */
  readonly context?: CaseContext;
  readonly task: Task;
  readonly threadCount: number;
}

export interface JobAnswer extends JobReport {
  readonly warnings: readonly string[];
}

/**
 * The script of a thread that kills this process when its parent has gone. A solve never yields, so the main thread
 * would notice that only after finishing its job.
 */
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
    // The jobs can run without the watchdog, so its errors are ignored.
    new Worker(WATCHDOG, { eval: true, workerData: process.ppid }).on('error', () => {}).unref();
  }
  process.on('message', async ({ context, task, threadCount }: JobRequest) => {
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
      outcomes = [failedOutcome(blankRowOfTask(source, task), error, task)];
    }
    const answer: JobAnswer = { ...jobReportOf(outcomes), warnings };
    process.send?.(answer, () => {});
  });
}

/**
 * Loads the parent's plugins, the user's modules that add bases. Each name of a basis then means what it does in the
 * parent, or fails when it is used.
 */
async function adoptBases({ plugins, basisNames }: CaseContext): Promise<void> {
  for (const { path, digest } of plugins) {
    if ((await loadPlugin(path)).digest !== digest) {
      throw new InputError(`${path}: the plugin has changed since it was loaded; start the program again.`);
    }
  }
  // A basis that the parent registered from code gets a placeholder that fails. Without one, a name such as "P3" or
  // "Bicubic" would be taken for a basis of the catalogue.
  const namesInWorker = new Set(registeredBases().map(({ name }) => name));
  for (const name of basisNames.filter((basisName) => !namesInWorker.has(basisName))) {
    registerBasis({
      name,
      elements() {
        throw new InputError('workers do not know this basis from code; add it in one of the "plugins".');
      },
    });
  }
}
