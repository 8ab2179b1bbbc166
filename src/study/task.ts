import QuickLRU from 'quick-lru';
import { cached, perObject } from '../base/cache.js';
import type { Warn } from '../base/errors.js';
import { checksum } from '../base/text.js';
import { modelOf, problemText, type BasisChoice, type Case } from '../case/case.js';
import type { Overrides } from '../case/values.js';
import { runAdaptive, type Adaptation } from './adapt.js';
import { methodFor } from './choose-method.js';
import { failure, solveOn, type Job, type Outcome } from './job.js';
import type { MethodOptions } from './method.js';
import { blankRow, type Row } from './row.js';

/** What to solve in a case, as plain data that can be sent to a worker. */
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
}

const preparedFor = perObject<Case, QuickLRU<string, Pick<Job, 'model' | 'method'>>>(
  () => new QuickLRU({ maxSize: 4 }),
);

/** Builds the model and the basis, which the levels of a series share. */
export function prepare(source: Case, task: Task): Job {
  const { choice, set, level, allowDiscontinuous } = task;
  const build = (): Pick<Job, 'model' | 'method'> => {
    const model = modelOf(source, set);
    return { model, method: methodFor(choice, model, task) };
  };
  const key = JSON.stringify([choice, Object.entries(set).map(String), allowDiscontinuous]);
  return { ...cached(build, preparedFor(source))(key), row: rowOf(source, task), level, reference: task.reference };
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
    if (task.adapt && method.basis) return runAdaptive(job, method.basis, task.adapt, warn);
    return [solveOn(job, () => model.domain.mesh(task.level, method.cell), warn)];
  } catch (error) {
    return [failure(rowOf(source, task), error)];
  }
}
