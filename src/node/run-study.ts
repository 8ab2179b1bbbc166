import { availableParallelism } from 'node:os';
import { fileURLToPath } from 'node:url';
import { perObject } from '../base/cache.js';
import { at, InputError } from '../base/errors.js';
import { optionNames } from '../base/wording.js';
import { registeredBases } from '../bases/registry.js';
import type { Case } from '../case/case.js';
import { packCase } from '../case/files/snapshot.js';
import { wholeNumber } from '../case/values.js';
import { studyRows, withoutRepeats } from '../study/commands.js';
import { failure, type Report } from '../study/jobs/job.js';
import { withFrozenFiles } from '../study/planning/freeze.js';
import { planStudy, type Planned, type StudyOptions } from '../study/planning/plan.js';
import { costOf, shardOf } from '../study/planning/shards.js';
import { rowOf } from '../study/planning/task.js';
import { seriesKey, type Row } from '../study/rows/row.js';
import { pathIn, realPath } from './disk.js';
import { jobKeys, Journal } from './journal.js';
import { loadPlugins } from './plugins.js';
import { runErrands, type Errand } from './pool.js';
import { threads } from './threads.js';
import type { Answer, Context } from './worker.js';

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
  // The caller may change the current folder while the study runs.
  const folder = realPath('.') ?? '.';
  const plugins = (options.plugins ?? []).map((path) => pathIn(folder, path));
  const journal = options.journal === undefined ? undefined : pathIn(folder, options.journal);
  if (plugins.length > 0) await loadPlugins(plugins);
  const worker = fileURLToPath(new URL('worker-main.js', import.meta.url));
  return runPlan(withFrozenFiles(planStudy([cases].flat(), options)), { ...options, plugins, journal }, [worker]);
}

/** The cases of the plan are from `withSnapshot`. `command` starts a worker. */
export async function runPlan(
  plan: readonly Planned[],
  options: BatchOptions,
  command: readonly string[],
): Promise<Row[]> {
  const { shard, signal, progress } = options;
  const plugins = await loadPlugins(options.plugins ?? []);
  const warn = withoutRepeats(options.warn);
  const names = optionNames(options);
  const workers = at(names.jobs, () => wholeNumber(options.jobs ?? availableParallelism(), 1));
  if (options.resume && !options.journal) {
    throw new InputError(`${names.resume} needs the ${names.journal} file of the run to take up; add it.`);
  }
  const indices = shard ? at(names.shard, () => shardOf(plan, ...shard)) : [...plan.keys()];
  const journal = options.journal === undefined ? undefined : new Journal(options.journal, warn);
  const keys = journal ? jobKeys(plan, plugins) : [];

  const reports = new Map<number, Report>();
  const work = { done: 0, total: indices.reduce((sum, index) => sum + costOf(plan[index]), 0) };
  const accept = (index: number, answer: Answer): void => {
    answer.warnings.forEach(warn);
    reports.set(index, answer);
    work.done += costOf(plan[index]);
  };
  const basisNames = registeredBases().map(({ name }) => name);
  const contextOf = perObject((source: Case): Context => ({ case: packCase(source), plugins, basisNames }));
  const errands = indices.flatMap((index): Errand[] => {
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
      progress?.(reports.size, indices.length, work.done / work.total);
    };
    return saved ? [] : [{ context: contextOf(source), task, series: seriesKey(rowOf(source, task)), dofs, done }];
  });
  progress?.(reports.size, indices.length, work.done / work.total);
  await runErrands(errands, {
    workers,
    threads: (options.threads ?? threads()).count,
    command,
    signal,
    jobsOption: names.jobs,
  });
  const rows = studyRows(plan, reports);
  await journal?.keepOnly(keys);
  return rows;
}
