import { availableParallelism } from 'node:os';
import { fileURLToPath } from 'node:url';
import { at, InputError } from '../base/errors.js';
import type { Case } from '../case/case.js';
import { wholeNumber } from '../case/values.js';
import { studyRows, withoutRepeats } from '../study/commands.js';
import { failure, type Report } from '../study/job.js';
import { planStudy, type Planned, type StudyOptions } from '../study/plan.js';
import { seriesKey, type Row } from '../study/row.js';
import { costOf, shardOf } from '../study/shards.js';
import { rowOf } from '../study/task.js';
import { jobKeys, Journal } from './journal.js';
import { loadPlugin } from './plugins.js';
import { runErrands, type Errand } from './pool.js';
import { threads } from './threads.js';
import type { Answer } from './worker.js';

export interface BatchOptions extends StudyOptions {
  /** How many workers; by default one for each core. */
  readonly jobs?: number;
  /** Modules that add bases. Workers know no others beyond the catalogue. */
  readonly plugins?: readonly string[];
  /** Runs only share k of n, from 1. */
  readonly shard?: readonly [k: number, n: number];
  /** A file that takes each job as it finishes. */
  readonly journal?: string;
  /** Takes from the journal the jobs that are done and have not changed. */
  readonly resume?: boolean;
  readonly signal?: AbortSignal;
  /** Called at the start, and after each job. `share` is the part of the estimated work that is done. */
  readonly progress?: (done: number, total: number, share: number) => void;
}

/** A study on a pool of worker processes. The rows are those of `study`, whatever the number of workers. */
export async function studyInParallel(cases: Case | readonly Case[], options: BatchOptions = {}): Promise<Row[]> {
  for (const plugin of options.plugins ?? []) await loadPlugin(plugin);
  return runPlan(planStudy([cases].flat(), options), options, [
    fileURLToPath(new URL('worker-main.js', import.meta.url)),
  ]);
}

export async function runPlan(
  plan: readonly Planned[],
  options: BatchOptions,
  command: readonly string[],
): Promise<Row[]> {
  const { plugins = [], shard, signal, progress } = options;
  const warn = withoutRepeats(options.warn);
  const workers = at('--jobs', () => wholeNumber(options.jobs ?? availableParallelism(), 1));
  if (options.resume && !options.journal)
    throw new InputError('--resume needs the --out file of the run to take up; add it.');
  const own = shard ? shardOf(plan, ...shard) : [...plan.keys()];
  const journal = options.journal === undefined ? undefined : new Journal(options.journal, warn);
  const keys = journal ? jobKeys(plan, plugins) : [];

  const reports = new Map<number, Report>();
  const work = { done: 0, all: own.reduce((sum, index) => sum + costOf(plan[index]), 0) };
  const accept = (index: number, answer: Answer): void => {
    answer.warnings.forEach(warn);
    reports.set(index, answer);
    work.done += costOf(plan[index]);
  };
  const errands = own.flatMap((index): Errand[] => {
    const { case: source, task, dofs } = plan[index];
    const saved = options.resume && journal?.get(keys[index]);
    if (saved) accept(index, saved);
    const done = (result: Answer | string): void => {
      const answer =
        typeof result === 'string'
          ? { rows: [failure(rowOf(source, task), result).row], badInput: false, warnings: [] }
          : result;
      if (answer.rows.every(({ status }) => status === 'ok')) journal?.add(keys[index], answer);
      accept(index, answer);
      progress?.(reports.size, own.length, work.done / work.all);
    };
    return saved
      ? []
      : [
          {
            request: { path: source.path, text: source.text, task, plugins },
            series: seriesKey(rowOf(source, task)),
            dofs,
            done,
          },
        ];
  });
  progress?.(reports.size, own.length, work.done / work.all);
  await runErrands(errands, { workers, threads: (options.threads ?? threads()).count, command, signal });
  const rows = studyRows(plan, reports);
  journal?.keepOnly(keys);
  return rows;
}
