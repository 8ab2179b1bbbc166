// A task describes a solve as plain data, so that it can be planned in one process and run in another. This file turns
// a task into a job, by building its model (the case, evaluated for the task's parameters) and its basis, and runs it.
// A row is the record of the results of one solve.

import QuickLRU from 'quick-lru';
import { memoizePerObject } from '../../base/cache.js';
import { checksum } from '../../base/encoding.js';
import type { Warn } from '../../base/errors.js';
import type { Wording } from '../../base/wording.js';
import { modelOf, problemText, type BasisChoice, type Case } from '../../case/case.js';
import { Recorder, type FileRecord } from '../../case/files/snapshot.js';
import type { Overrides } from '../../case/values.js';
import { runAdaptive, type AdaptiveLimits } from '../adapt.js';
import { methodFor } from '../jobs/choose-method.js';
import { failedOutcome, solveOnMesh, type Job, type Outcome } from '../jobs/job.js';
import type { MethodOptions } from '../jobs/method.js';
import { blankRow, type Row } from '../rows/row.js';
import { checkedDofEstimate } from './dof-limit.js';

/** What to solve in a case. All of it but `threads` can be sent to a worker. */
export interface Task extends MethodOptions {
  /** The basis, with any swept values of its parameters. */
  readonly choice: BasisChoice;
  /** Values for the parameters of the case, swept ones included. */
  readonly set: Overrides;
  /** The swept values of the case and the basis, as the row reports them. */
  readonly sweep: Readonly<Record<string, number>>;
  /** The refinement level. */
  readonly level: number;
  /** Present for an adaptive series, which is one task with a row for each step. */
  readonly adapt?: AdaptiveLimits;
  /** Whether to find the errors against a reference solution, if the case has no exact one. */
  readonly reference?: boolean;
  /** In an eigenvalue problem: the number, from 1, of the eigenfunction that the probes are of. */
  readonly mode?: number;
  /** The most dofs that the solve may have. */
  readonly maxDofs?: number;
  readonly wording?: Wording;
}

/** The costly part of a job, which the levels of a series share. */
interface Preparation extends Pick<Job, 'model' | 'method'> {
  /** The files from which the basis was built. */
  readonly basisFiles: FileRecord;
}

const CACHED_PREPARATIONS = 4;

/** The latest preparations of each case. An entry with no value is a placeholder from `cachedBasisFiles`. */
const preparationsOf = memoizePerObject<Case, QuickLRU<string, Preparation | undefined>>(
  () => new QuickLRU({ maxSize: CACHED_PREPARATIONS }),
);

/** Values are compared as text, so a number and the string that spells it give the same key. */
function preparationKey({ choice, set, allowDiscontinuous, threads }: Task): string {
  return JSON.stringify([choice, Object.entries(set).map(String), allowDiscontinuous, threads?.count]);
}

/** The job for a task. Its model and its basis are built, or are taken from the cache. */
export function prepareJob(source: Case, task: Task): Job {
  const cache = preparationsOf(source);
  const key = preparationKey(task);
  let preparation = cache.get(key);
  if (!preparation) {
    preparation = buildModelAndMethod(source, task);
    cache.set(key, preparation);
  }
  const { model, method } = preparation;
  const { level, reference, mode, wording } = task;
  return { model, method, row: blankRowOfTask(source, task), level, reference, mode, wording };
}

function buildModelAndMethod(source: Case, task: Task): Preparation {
  const unrecordedModel = modelOf(source, task.set, task.threads);
  const basisFiles = new Recorder(unrecordedModel.files);
  const model = { ...unrecordedModel, files: basisFiles };
  return { model, method: methodFor(task.choice, model, task), basisFiles };
}

/**
 * The files of the basis that `prepareJob` would take from its cache, or undefined if it would read them anew. The call
 * moves the cache on as `prepareJob` would, so the answers for a list of tasks are those for solving them in that
 * order. freeze.ts uses them to give each task the version of a basis file that this process would use, even if the
 * file has changed since it was cached and the task is run by a worker.
 */
export function cachedBasisFiles(source: Case, task: Task): FileRecord | undefined {
  const cache = preparationsOf(source);
  const key = preparationKey(task);
  const preparation = cache.get(key);
  if (!preparation) cache.set(key, undefined);
  return preparation?.basisFiles;
}

/** The row of a task, with no results yet. Its `problem` is a checksum that all rows of one case in a study share. */
export function blankRowOfTask(source: Case, { choice, level, sweep, set }: Task): Row {
  const unsweptValues = Object.entries(set).filter(([name]) => !Object.hasOwn(sweep, name));
  // The leading letter keeps a checksum from looking like a number.
  const problem = `p${checksum(problemText(source) + JSON.stringify(unsweptValues.map(String).sort()))}`;
  return blankRow({ case: source.path, basis: choice.spec, level, sweep, problem });
}

/** Gives one outcome, or one for each step of an adaptive series. It never throws: a failure becomes a failed row. */
export function runTask(source: Case, task: Task, warn: Warn): Outcome[] {
  try {
    const job = prepareJob(source, task);
    const { model, method } = job;
    checkedDofEstimate(job, task);
    if (task.adapt && method.basis) return runAdaptive(job, method.basis, task.adapt, warn);
    return [solveOnMesh(job, () => model.domain.mesh(task.level, method.cell), warn)];
  } catch (error) {
    return [failedOutcome(blankRowOfTask(source, task), error, { wording: task.wording })];
  }
}
