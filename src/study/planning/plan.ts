// Turns cases and options into a plan, which is the list of tasks that a command will solve. A task describes one
// solve, or one adaptive series, as plain data; once its model and basis are built it is called a job. All that can be
// checked without solving is checked here, so that a long study does not fail late on bad input.
//
// A resume file knows each task by a checksum of its JSON, so the keys of `set`, `sweep` and `adapt` keep their order.

import { sumOf } from '../../base/arrays.js';
import { atPlace, InputError } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';
import { findName } from '../../base/names.js';
import { optionNames } from '../../base/wording.js';
import {
  basesOf,
  DEFAULT_LEVELS,
  modelOf,
  parameterNames,
  type BasisChoice,
  type Case,
  type Model,
  type StudyOutline,
} from '../../case/case.js';
import type { Check } from '../../case/outputs/expectations.js';
import { tooManyJobsMessage } from '../../case/sweep.js';
import { wholeNumber, type Overrides } from '../../case/values.js';
import type { Method } from '../jobs/method.js';
import { needsSeveralLevels } from '../rows/checks.js';
import { checkedDofEstimate, type JobPreview } from './dof-limit.js';
import { adaptiveLimitsOf, checkedMode, type CommonOptions, type RunOptions, type StudyOptions } from './options.js';
import { createPreviewer } from './preview.js';
import { sweepPointsByBasis } from './sweep-points.js';
import { prepareJob, type Task } from './task.js';

/** A task, with what planning has found out about it. */
export interface PlannedTask {
  readonly case: Case;
  readonly task: Task;
  /** The estimated size of the task, by which work and memory are shared out. */
  readonly dofs: number;
  /** How many eigenvalues it finds, each of which takes memory. */
  readonly eigenvalueCount: number | 'all';
  /** The paths of the mesh and basis files that the task reads. */
  readonly inputs: readonly string[];
  /** The expectations of the case that the results of the task, or of its last adaptive step, must meet. */
  readonly checks: readonly Check[];
}

/** An adaptive task counts as this many times its budget of dofs, since each step also solves with one degree more. */
const ADAPTIVE_COST_FACTOR = 3;

/** The plan of `run`, which takes the first basis, or of `compare`, which takes all. Both solve on one mesh. */
export function planOneMesh(source: Case, options: RunOptions, take: 'first' | 'all'): PlannedTask[] {
  const level = atPlace(optionNames(options).refine, () => wholeNumber(options.refine ?? 0, 0));
  const { set = {} } = options;
  const choices = chosenBases(source, options);
  return (take === 'first' ? choices.slice(0, 1) : choices).map((choice) => {
    // A reference solution costs further solves, and is there to compare bases by, so `run` computes none.
    const reference = take === 'all' && options.reference !== false;
    const task: Task = { choice, set, sweep: {}, level, ...solverOptionsOf(options), reference };
    const job = prepareJob(source, task);
    // The expectations of an adaptive case are about its last step, and say nothing of a uniform mesh.
    const checks = job.model.study.adapt ? [] : checksFor(source, task, job.model);
    return {
      case: source,
      task: { ...task, mode: checkedMode(job.model, options) },
      dofs: checkedDofEstimate(job, options),
      eigenvalueCount: job.model.eigenvalueCount,
      inputs: inputPathsOf(job),
      checks: checks.filter((check) => !needsSeveralLevels(check)),
    };
  });
}

/** The plan of `study`: cases × bases × swept values × levels, with the level changing fastest. */
export function planStudy(cases: readonly Case[], options: StudyOptions): PlannedTask[] {
  let jobCount = 0;
  return cases.flatMap((source) => {
    const set = overridesFor(source, cases, options.set ?? {});
    const plan = planCase(source, { ...options, set }, jobCount);
    jobCount += plan.length;
    return plan;
  });
}

/** Among several cases, a value goes to those that have its parameter. If none has it, all get it, and so refuse it. */
function overridesFor(source: Case, cases: readonly Case[], overrides: Overrides): Overrides {
  const hasParameter = (candidate: Case, name: string): boolean =>
    findName(name, parameterNames(candidate)) !== undefined;
  const applies = (name: string): boolean =>
    hasParameter(source, name) || !cases.some((candidate) => hasParameter(candidate, name));
  return Object.fromEntries(Object.entries(overrides).filter(([name]) => applies(name)));
}

/**
 * The tasks of one case. `earlierJobs` counts those of the cases before it, toward the limit on the jobs of a study.
 */
function planCase(source: Case, options: StudyOptions, earlierJobs: number): PlannedTask[] {
  const model = modelOf(source, options.set ?? {}, options.threads);
  const adapt = adaptiveLimitsOf(model, options);
  // An adaptive series is a single task.
  const levels = adapt ? 1 : uniformLevelCount(model, options);
  // The expectations of the case apply only if it is refined in the way that it asks for itself.
  const limitsOfCaseAlone = adaptiveLimitsOf(model, {});
  const expectationsApply = JSON.stringify(adapt) === JSON.stringify(limitsOfCaseAlone);
  const choices = chosenBases(source, options);
  const sweeps = sweepPointsByBasis(source, model, choices, options);
  const jobCount = earlierJobs + sumOf(sweeps, ({ count }) => count * levels);
  const reference = options.reference !== false;
  const mode = checkedMode(model, options);

  const plan: PlannedTask[] = [];
  const unadaptable: (BasisChoice & { obstacle: string })[] = [];
  for (const sweep of sweeps) {
    const previewOf = createPreviewer(source);
    const faults: InputError[] = [];
    for (const point of sweep.points()) {
      const finestTask: Task = { ...point, level: levels - 1, adapt, ...solverOptionsOf(options), reference, mode };
      // A preview is as much of a job as decides its size. It is undefined if the input is at fault at this point.
      const preview = collectingFaults(faults, () => previewOf(finestTask));
      const obstacle = preview && adapt && obstacleToAdaptivity(preview.method);
      if (obstacle) {
        unadaptable.push({ ...point.choice, obstacle });
        break;
      }
      // The finest level is checked first, so that a refusal names the largest solve.
      if (preview) checkedDofEstimate(preview, options);
      // The count is checked here so that a refusal for dofs comes first, but still before any task is listed.
      if (jobCount > LIMITS.jobs) throw new InputError(`${source.path}: ${tooManyJobsMessage(jobCount)}`);
      for (let level = 0; level < levels; level++) {
        plan.push(planTask(source, { ...finestTask, level }, preview, expectationsApply));
      }
    }
    // A swept value at which the basis does not exist gives failed rows. If it exists at no value, the input is wrong.
    if (faults.length === sweep.count) throw faults[0];
  }

  // A basis that cannot be refined adaptively is left out if the case file chose it and others remain. One that an
  // option asked for is refused. Only a choice that the case file makes has `from`.
  const maySkip = plan.length > 0 && Boolean(choices[0].from);
  for (const { place, spec, obstacle } of unadaptable) {
    const cause = `${place}: ${spec} ${obstacle}`;
    if (!maySkip) throw new InputError(`${cause}; use one such as quadratic, or grade the mesh with "grading".`);
    options.warn?.(`${cause}, so it is left out.`);
  }
  return plan;
}

/** A task with no `preview` has bad input. It stays in the plan, and fails when it is run. */
function planTask(source: Case, task: Task, preview: JobPreview | undefined, expectationsApply: boolean): PlannedTask {
  let dofs = 0;
  if (task.adapt) dofs = ADAPTIVE_COST_FACTOR * task.adapt.dofs;
  else if (preview) dofs = checkedDofEstimate({ ...preview, level: task.level }, task);
  const inputs = preview ? inputPathsOf(preview) : [];
  const checks = preview && expectationsApply ? checksFor(source, task, preview.model) : [];
  return { case: source, task, dofs, eigenvalueCount: preview?.model.eigenvalueCount ?? 0, inputs, checks };
}

/** The options that every task carries unchanged. */
function solverOptionsOf(options: CommonOptions): Pick<Task, 'allowDiscontinuous' | 'threads' | 'maxDofs' | 'wording'> {
  const { allowDiscontinuous, threads, maxDofs, wording } = options;
  return { allowDiscontinuous, threads, maxDofs, wording };
}

function uniformLevelCount({ study }: Model, options: StudyOptions): number {
  // The levels of an adaptive case count its steps, and would be far too many as uniform meshes.
  const defaultCount = study.adapt ? DEFAULT_LEVELS : study.levels;
  return atPlace(optionNames(options).levels, () => wholeNumber(options.levels ?? defaultCount, 1));
}

/**
 * Why a method cannot be refined adaptively, as the rest of a sentence about it. One with no `cell` takes both kinds.
 */
function obstacleToAdaptivity({ basis, cell }: Method): string | undefined {
  if (!basis || cell === 'quad') return 'is not a triangular basis, which adaptive refinement needs';
  if (basis.enrichments?.length) return 'is enriched, and adaptive refinement has no error estimate for that';
  return undefined;
}

/** Returns what `work` does. If that throws an `InputError`, this adds it to `faults` and returns undefined. */
function collectingFaults<T>(faults: InputError[], work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    faults.push(error);
    return undefined;
  }
}

/** The bases that the options name, or else those of the case, each once. */
function chosenBases(source: Case, options: CommonOptions): BasisChoice[] {
  const place = optionNames(options).basis;
  const fromOptions = [options.basis ?? []].flat().map((spec) => ({ spec, place }));
  const choices: BasisChoice[] = fromOptions.length > 0 ? fromOptions : basesOf(source);
  return choices.filter(({ spec }, index) => choices.findIndex((choice) => choice.spec === spec) === index);
}

/** An expectation applies to the bases and the level that it names: by default, the case's bases on its finest mesh. */
function checksFor(source: Case, task: Task, { expectations, study }: StudyOutline): Check[] {
  return expectations.flatMap((expectation) => {
    const specs = expectation.bases ?? basesOf(source).map(({ spec }) => spec);
    const level = expectation.level ?? study.levels - 1;
    const applies = specs.includes(task.choice.spec) && (task.adapt !== undefined || task.level === level);
    return applies ? expectation.checks : [];
  });
}

function inputPathsOf({ model, method }: JobPreview): string[] {
  const meshPaths = model.domain.path === undefined ? [] : [model.domain.path];
  return [...meshPaths, ...(method.inputs ?? [])];
}
