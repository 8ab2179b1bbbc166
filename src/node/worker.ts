import { Worker } from 'node:worker_threads';
import { parseCase, type Case } from '../case/case.js';
import { reportOf } from '../study/commands.js';
import type { Report } from '../study/job.js';
import { runTask, type Task } from '../study/task.js';
import { diskFiles } from './disk.js';
import { loadPlugin } from './plugins.js';
import { threads } from './threads.js';

export interface Request {
  readonly path: string;
  readonly text: string;
  readonly task: Task;
  readonly plugins: readonly string[];
}

export interface Answer extends Report {
  readonly warnings: readonly string[];
}

/** A solve never yields, so only another thread can see that the parent has gone. */
const WATCHDOG = `const { workerData: parent } = require('node:worker_threads');
  setInterval(() => process.ppid === parent || process.kill(process.pid, 'SIGKILL'), 200);`;

/** Answers the pool's requests one at a time, until the pool goes away. */
export function serveRequests(): void {
  let current: Case | undefined;
  // Ctrl-C reaches the whole process group, and the pool decides what follows.
  process.on('SIGINT', () => {});
  process.on('disconnect', () => process.exit());
  new Worker(WATCHDOG, { eval: true, workerData: process.ppid }).unref();
  process.on('message', async ({ path, text, task, plugins, threads: count }: Request & { threads: number }) => {
    for (const plugin of plugins) await loadPlugin(plugin);
    if (current?.path !== path || current.text !== text) current = parseCase(text, { path, files: diskFiles });
    const warnings: string[] = [];
    const answer: Answer = {
      ...reportOf(runTask(current, { ...task, threads: threads(count) }, (warning) => warnings.push(warning))),
      warnings,
    };
    process.send?.(answer, () => {});
  });
}
