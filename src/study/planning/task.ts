import QuickLRU from 'quick-lru';
import { cached, perObject } from '../../base/cache.js';
import { checksum } from '../../base/encoding.js';
import { InputError, type Warn } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';
import { grouped } from '../../base/text.js';
import { optionNames, type Wording } from '../../base/wording.js';
import { layoutOf, modelOf, problemText, type BasisChoice, type Case, type Layout } from '../../case/case.js';
import { Recorder, type FileRecord } from '../../case/files/snapshot.js';
import type { Overrides } from '../../case/values.js';
import { runAdaptive, type Adaptation } from '../adapt.js';
import { methodFor } from '../jobs/choose-method.js';
import { failure, solveOn, type Job, type Outcome } from '../jobs/job.js';
import type { Method, MethodOptions } from '../jobs/method.js';
import { blankRow, type Row } from '../rows/row.js';

/** What to solve in a case, as plain data that can be sent to a worker, but for its threads. */
export interface Task extends MethodOptions {
  readonly choice: BasisChoice;
  /** Values for the parameters of the case, swept ones included. */
  readonly set: Overrides;
  /** The swept values, for the row. */
  readonly sweep: Readonly<Record<string, number>>;
  readonly level: number;
  /** Set for an adaptive series, which is one task with a row for each step. */
  readonly adapt?: Adaptation;
  /** Whether to find the errors against a reference solution, where there is no exact one. */
  readonly reference?: boolean;
  readonly maxDofs?: number;
  readonly wording?: Wording;
}

/** As much of a job as planning needs. */
export interface Sketch {
  readonly model: Layout;
  readonly method: Method;
  readonly level: number;
  readonly row: Pick<Row, 'case' | 'basis'>;
}

interface Prepared extends Pick<Job, 'model' | 'method'> {
  /** The files from which the basis was built. */
  readonly basisFiles: FileRecord;
}

/** An entry with no value stands for a task that a worker has taken. */
const preparedFor = perObject<Case, QuickLRU<string, Prepared | undefined>>(() => new QuickLRU({ maxSize: 4 }));

const preparationKey = ({ choice, set, allowDiscontinuous, threads }: Task): string =>
  JSON.stringify([choice, Object.entries(set).map(String), allowDiscontinuous, threads?.count]);

/** Builds the model and the basis, which the levels of a series share. */
export function prepare(source: Case, task: Task): Job {
  const key = preparationKey(task);
  let prepared = preparedFor(source).get(key);
  if (!prepared) {
    const plainModel = modelOf(source, task.set, task.threads);
    const basisFiles = new Recorder(plainModel.files);
    const model = { ...plainModel, files: basisFiles };
    prepared = { model, method: methodFor(task.choice, model, task), basisFiles };
    preparedFor(source).set(key, prepared);
  }
  const { model, method } = prepared;
  return {
    model,
    method,
    row: rowOf(source, task),
    level: task.level,
    reference: task.reference,
    wording: task.wording,
  };
}

/**
 * The files of the basis that `prepare` would take from its cache, or undefined if it would read them anew. The task takes
 * its turn in the cache, so that the answers for a list of tasks are those for solving them in that order.
 */
export function cachedBasisFiles(source: Case, task: Task): FileRecord | undefined {
  const key = preparationKey(task);
  const prepared = preparedFor(source).get(key);
  if (!prepared) preparedFor(source).set(key, undefined);
  return prepared?.basisFiles;
}

/**
 * For the tasks of one basis. A sweep may have too many to build the problem and the basis for each, and only a
 * parameter that is a whole number, such as a degree, can change the size of a basis.
 */
export function sketcher(source: Case): (task: Task) => Sketch {
  const methods = new Map<string, Method>();
  return (task) => {
    const { choice, set, level } = task;
    const model = layoutOf(source, set);
    const used = new Set(choice.spec.toLowerCase().split(/[^\p{L}_]+/u));
    const values = [
      ...[...model.parameters].filter(([name]) => used.has(name.toLowerCase().replace(/[^\p{L}_].*/u, ''))),
      ...(choice.options ?? []),
    ].map(([, value]) => Number(value));
    const key = String(values.map((value) => Number.isInteger(value) && value));
    const method = cached(() => prepare(source, task).method, methods)(key);
    return { model, method, level, row: { case: source.path, basis: choice.spec } };
  };
}

/** Refuses a solve that is over the limit, before anything is allocated for it. */
export function dofsOf({ model, method, level, row }: Sketch, options: Pick<Task, 'maxDofs' | 'wording'>): number {
  const { maxDofs = LIMITS.dofs } = options;
  if (!(maxDofs > 0)) throw new InputError(`${optionNames(options).maxDofs}: is ${maxDofs}; give a positive number.`);
  const dofs = method.dofs(model.domain.count(level, method.cell));
  if (dofs <= maxDofs) return dofs;
  throw new InputError(
    `${row.case}: ${row.basis} at level ${level} would have about ${grouped(dofs)} dofs, over the limit of ${grouped(maxDofs)}.`,
    { remedy: 'shrinkOrRaiseLimit' },
  );
}

export function rowOf(source: Case, { choice, level, sweep, set }: Task): Row {
  const unswept = Object.entries(set).filter(([name]) => !Object.hasOwn(sweep, name));
  const problem = `p${checksum(problemText(source) + JSON.stringify(unswept.map(String).sort()))}`;
  return blankRow({ case: source.path, basis: choice.spec, level, sweep, problem });
}

/** Never throws: a failure becomes a failed row. */
export function runTask(source: Case, task: Task, warn: Warn): Outcome[] {
  try {
    const job = prepare(source, task);
    const { model, method } = job;
    dofsOf(job, task);
    if (task.adapt && method.basis) return runAdaptive(job, method.basis, task.adapt, warn);
    return [solveOn(job, () => model.domain.mesh(task.level, method.cell), warn)];
  } catch (error) {
    return [failure(rowOf(source, task), error, task)];
  }
}
