// Runs a study on the pool of worker processes. Its plan lists the jobs, each one solve or one adaptive series, and
// each solve gives a row of results. A shard is a share of the jobs, to be run on its own. The journal records finished
// jobs, so that an interrupted study can be resumed.

import { availableParallelism } from 'node:os';
import { fileURLToPath } from 'node:url';
import { sumOf } from '../base/arrays.js';
import { memoizePerObject } from '../base/cache.js';
import { atPlace, InputError } from '../base/errors.js';
import { optionNames } from '../base/wording.js';
import { registeredBases } from '../bases/registry.js';
import type { Case } from '../case/case.js';
import { packCase } from '../case/files/snapshot.js';
import { wholeNumber } from '../case/values.js';
import { failedOutcome, type JobReport } from '../study/jobs/job.js';
import { withFrozenFiles } from '../study/planning/freeze.js';
import type { StudyOptions } from '../study/planning/options.js';
import { planStudy, type PlannedTask } from '../study/planning/plan.js';
import { jobCostOf, shardOf } from '../study/planning/shards.js';
import { blankRowOfTask } from '../study/planning/task.js';
import { seriesKey, type Row } from '../study/rows/row.js';
import { studyRows } from '../study/run-tasks.js';
import { withoutRepeats } from '../study/warnings.js';
import { pathIn, realPath } from './disk.js';
import { jobKeys, Journal } from './journal.js';
import { loadPlugins } from './plugins.js';
import { runInPool, type PoolJob } from './pool.js';
import { threads } from './threads.js';
import type { CaseContext, JobAnswer } from './worker.js';

export interface BatchOptions extends StudyOptions {
  /** How many workers; by default one for each core. */
  readonly jobs?: number;
  /** The paths of modules that add bases. Workers know only these bases and those of the catalogue. */
  readonly plugins?: readonly string[];
  /** Splits the jobs into n shares and runs only share k, counted from 1. */
  readonly shard?: readonly [k: number, n: number];
  /** The path of a file in which each job is recorded as it finishes. */
  readonly journal?: string;
  /** Takes from the journal the jobs that are done and have not changed. */
  readonly resume?: boolean;
  /** Aborting it kills the workers, and rejects the study with the signal's reason. */
  readonly signal?: AbortSignal;
  /** Called at the start, and after each job. `share` is the part of the estimated work that is done. */
  readonly progress?: (done: number, total: number, share: number) => void;
}

/**
 * A study on a pool of worker processes. The rows are those of the library's `study`, whatever the number of workers.
 */
export async function studyInParallel(cases: Case | readonly Case[], options: BatchOptions = {}): Promise<Row[]> {
  // The caller may change the current folder while the study runs.
  const folder = realPath('.') ?? '.';
  const plugins = (options.plugins ?? []).map((path) => pathIn(folder, path));
  const journal = options.journal === undefined ? undefined : pathIn(folder, options.journal);
  if (plugins.length > 0) await loadPlugins(plugins);
  const worker = fileURLToPath(new URL('worker-main.js', import.meta.url));
  // Freezing gives each case a snapshot of its mesh and basis files, so that a later edit cannot reach the study.
  return runPlan(withFrozenFiles(planStudy([cases].flat(), options)), { ...options, plugins, journal }, [worker]);
}

/**
 * Runs the jobs of a plan on workers, and returns their rows. Each case of the plan must carry a snapshot of its files
 * (see `withSnapshot`), since workers read none. `workerCommand` is the script that starts a worker, and its arguments.
 */
export async function runPlan(
  plan: readonly PlannedTask[],
  options: BatchOptions,
  workerCommand: readonly string[],
): Promise<Row[]> {
  const { shard, signal, progress } = options;
  const plugins = await loadPlugins(options.plugins ?? []);
  const warn = withoutRepeats(options.warn);
  const names = optionNames(options);
  // `names` has the user's name for each option, which `atPlace` puts before the message of an input error.
  const maxWorkers = atPlace(names.jobs, () => wholeNumber(options.jobs ?? availableParallelism(), 1));
  if (options.resume && !options.journal) {
    throw new InputError(`${names.resume} needs the ${names.journal} file of the run to take up; add it.`);
  }
  const indices = shard ? atPlace(names.shard, () => shardOf(plan, ...shard)) : [...plan.keys()];
  const journal = options.journal === undefined ? undefined : Journal.open(options.journal, warn);
  const keys = journal ? jobKeys(plan, plugins) : [];

  const reports = new Map<number, JobReport>();
  const totalCost = sumOf(indices, (index) => jobCostOf(plan[index]));
  let finishedCost = 0;
  const reportProgress = (): void => progress?.(reports.size, indices.length, finishedCost / totalCost);
  const accept = (index: number, answer: JobAnswer): void => {
    answer.warnings.forEach(warn);
    reports.set(index, answer);
    finishedCost += jobCostOf(plan[index]);
  };
  // A result that is a string says why the worker died.
  const finishJob = (index: number, result: JobAnswer | string): void => {
    const answer = typeof result === 'string' ? failedAnswer(plan[index], result) : result;
    // A failed job is not recorded, so that a resumed study tries it again.
    if (answer.rows.every(({ status }) => status === 'ok')) journal?.add(keys[index], answer);
    accept(index, answer);
    reportProgress();
  };

  const basisNames = registeredBases().map(({ name }) => name);
  const contextOf = memoizePerObject((source: Case): CaseContext => ({ case: packCase(source), plugins, basisNames }));
  const jobs: PoolJob[] = [];
  for (const index of indices) {
    const savedAnswer = options.resume ? journal?.get(keys[index]) : undefined;
    if (savedAnswer) {
      accept(index, savedAnswer);
      continue;
    }
    const { case: source, task, dofs, eigenvalueCount } = plan[index];
    const size = { dofs, eigenvalueCount };
    const series = seriesKey(blankRowOfTask(source, task));
    jobs.push({ context: contextOf(source), task, series, size, onDone: (result) => finishJob(index, result) });
  }

  reportProgress();
  const threadCount = (options.threads ?? threads()).count;
  await runInPool(jobs, { maxWorkers, threadCount, workerCommand, signal, jobsOption: names.jobs });
  const rows = studyRows(plan, reports);
  await journal?.keepOnly(keys);
  return rows;
}

/** Stands in for the answer of a worker that has died. */
function failedAnswer({ case: source, task }: PlannedTask, cause: string): JobAnswer {
  return { rows: [failedOutcome(blankRowOfTask(source, task), cause).row], badInput: false, warnings: [] };
}
