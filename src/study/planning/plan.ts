import { at, InputError, type Warn } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';
import { findName } from '../../base/names.js';
import { grouped } from '../../base/text.js';
import { optionNames, type Wording } from '../../base/wording.js';
import {
  basesOf,
  DEFAULT_LEVELS,
  modelOf,
  MAX_ADAPTIVE_STEPS,
  parameterNames,
  type BasisChoice,
  type Case,
  type Layout,
  type Model,
} from '../../case/case.js';
import type { Check } from '../../case/outputs/expectations.js';
import { tooManyJobs, type Sweep } from '../../case/sweep.js';
import { wholeNumber, type Overrides } from '../../case/values.js';
import type { Adaptation } from '../adapt.js';
import type { MethodOptions } from '../jobs/method.js';
import { needsSeries } from '../rows/checks.js';
import { settingsOf } from './settings.js';
import { dofsOf, prepare, sketcher, type Sketch, type Task } from './task.js';

export interface CommonOptions extends MethodOptions {
  /** One SPEC or several, in place of those in the case. */
  readonly basis?: string | readonly string[];
  /** Values for the parameters of the case. */
  readonly set?: Overrides;
  /** Raises the limit on the dofs of one solve. */
  readonly maxDofs?: number;
  /** False leaves out the reference solution that gives `compare` and `study` their errors where there is no exact one. */
  readonly reference?: boolean;
  /** Receives each warning. */
  readonly warn?: Warn;
  /** How messages name options. The command and the page have their own; it is no part of the library's promise. */
  readonly wording?: Wording;
}

export interface RunOptions extends CommonOptions {
  /** How many times to halve h; 0 by default. */
  readonly refine?: number;
}

export interface StudyOptions extends CommonOptions {
  /** How many meshes, in place of the case's own number. */
  readonly levels?: number;
  /** Values to sweep, in place of the case's own for the same name. */
  readonly sweep?: Readonly<Record<string, Sweep>>;
  /** Refines where the estimated error is largest, until a bound shows it below `tolerance` or the `dofs` are spent. */
  readonly adapt?: boolean;
  readonly tolerance?: number;
  readonly dofs?: number;
}

/** A task with what the planner has found out about it. */
export interface Planned {
  readonly case: Case;
  readonly task: Task;
  /** About how many, for sharing out the work. */
  readonly dofs: number;
  /** The mesh and basis files that it reads. */
  readonly inputs: readonly string[];
  /** For its last row. */
  readonly checks: readonly Check[];
}

const ADAPTIVE_DOFS = { alone: 20_000, withTolerance: 500_000 };
/** An adaptive step also solves with one degree more. */
const ADAPTIVE_COST = 3;

/** The tasks of `run` (the first basis) or of `compare` (all of them), on one mesh. */
export function planOneMesh(source: Case, options: RunOptions, take: 'first' | 'all'): Planned[] {
  const level = at(optionNames(options).refine, () => wholeNumber(options.refine ?? 0, 0));
  const { set = {}, allowDiscontinuous } = options;
  return choicesFor(source, options)
    .slice(0, take === 'first' ? 1 : undefined)
    .map((choice) => {
      const task = {
        choice,
        set,
        sweep: {},
        level,
        allowDiscontinuous,
        threads: options.threads,
        maxDofs: options.maxDofs,
        wording: options.wording,
        reference: take === 'all' && options.reference !== false,
      };
      const job = prepare(source, task);
      const checks = job.model.study.adapt
        ? []
        : checksFor(source, task, job.model).filter((check) => !needsSeries(check));
      return { case: source, task, dofs: dofsOf(job, options), inputs: inputsOf(job), checks };
    });
}

/** Cases × bases × swept values × levels, in that order. All that can be checked without solving is checked here. */
export function planStudy(cases: readonly Case[], options: StudyOptions): Planned[] {
  const has = (source: Case, name: string): boolean => findName(name, parameterNames(source)) !== undefined;
  let room: number = LIMITS.jobs;
  return cases.flatMap((source) => {
    // Among several cases, a value goes to those that have the parameter.
    const applies = ([name]: [string, unknown]): boolean =>
      has(source, name) || !cases.some((other) => has(other, name));
    const plan = planCase(
      source,
      { ...options, set: Object.fromEntries(Object.entries(options.set ?? {}).filter(applies)) },
      room,
    );
    room -= plan.length;
    return plan;
  });
}

/** `room` is how many jobs the limit still allows. */
function planCase(source: Case, options: StudyOptions, room: number): Planned[] {
  const { set = {}, allowDiscontinuous } = options;
  const model = modelOf(source, set, options.threads);
  const adapt = adaptationOf(model, options);
  const ownLevels = model.study.adapt ? DEFAULT_LEVELS : model.study.levels;
  const levels = adapt ? 1 : at(optionNames(options).levels, () => wholeNumber(options.levels ?? ownLevels, 1));
  const isOwnStudy = JSON.stringify(adapt) === JSON.stringify(adaptationOf(model, {}));
  const choices = choicesFor(source, options);
  const bases = settingsOf(source, model, choices, options);
  const count = bases.reduce((sum, basis) => sum + basis.count * levels, 0);

  const plan: Planned[] = [];
  const skipped: string[] = [];
  for (const basis of bases) {
    const faults: InputError[] = [];
    const sketch = sketcher(source);
    for (const setting of basis.each()) {
      const finest: Task = {
        ...setting,
        level: levels - 1,
        adapt,
        allowDiscontinuous,
        threads: options.threads,
        maxDofs: options.maxDofs,
        wording: options.wording,
        reference: options.reference !== false,
      };
      const job = unlessFaulty(faults, () => sketch(finest));
      if (job && adapt && !(job.method.basis && job.method.cell !== 'quad')) {
        skipped.push(
          `${setting.choice.place}: ${setting.choice.spec} is not a triangular basis, which adaptive refinement needs`,
        );
        break;
      }
      if (job) dofsOf(job, options);
      if (count > room) throw new InputError(`${source.path}: ${tooManyJobs(LIMITS.jobs - room + count)}`);
      for (let level = 0; level < levels; level++) {
        const task = { ...finest, level };
        const dofs = adapt ? ADAPTIVE_COST * adapt.dofs : job ? dofsOf({ ...job, level }, options) : 0;
        const checks = job && isOwnStudy ? checksFor(source, task, job.model) : [];
        plan.push({ case: source, task, dofs, inputs: job ? inputsOf(job) : [], checks });
      }
    }
    // One swept value at which a basis does not exist is a failed row; if it exists at none, the input is wrong.
    if (faults.length === basis.count) throw faults[0];
  }
  if (skipped.length > 0 && (plan.length === 0 || !choices[0].from)) {
    throw new InputError(`${skipped[0]}; use one such as quadratic, or grade the mesh with "grading".`);
  }
  for (const cause of skipped) options.warn?.(`${cause}, so it is left out.`);
  return plan;
}

function unlessFaulty(faults: InputError[], work: () => Sketch): Sketch | undefined {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    faults.push(error);
    return undefined;
  }
}

function adaptationOf({ study }: Model, options: StudyOptions): Adaptation | undefined {
  const names = optionNames(options);
  if (!(options.adapt ?? study.adapt)) {
    if ((options.tolerance ?? options.dofs) === undefined) return undefined;
    throw new InputError(`${names.tolerance} and ${names.dofs} go with ${names.adapt}; add it.`);
  }
  const { tolerance = study.tolerance, maxDofs = LIMITS.dofs } = options;
  const { dofs = study.dofs ?? Math.min(maxDofs, tolerance ? ADAPTIVE_DOFS.withTolerance : ADAPTIVE_DOFS.alone) } =
    options;
  if (tolerance !== undefined && !(tolerance > 0)) {
    throw new InputError(`${names.tolerance}: is ${tolerance}; give a positive number.`);
  }
  const steps = at(names.levels, () =>
    wholeNumber(options.levels ?? (study.adapt ? study.levels : MAX_ADAPTIVE_STEPS), 1),
  );
  return { tolerance: tolerance ?? 0, dofs: budgetOf(dofs, options), steps };
}

export function budgetOf(dofs: number, options: Pick<CommonOptions, 'maxDofs' | 'wording'>): number {
  const { maxDofs = LIMITS.dofs } = options;
  const name = optionNames(options).dofs;
  if (at(name, () => wholeNumber(dofs, 1)) <= maxDofs) return dofs;
  throw new InputError(`${name}: ${grouped(dofs)} is over the limit of ${grouped(maxDofs)};`, { remedy: 'raiseLimit' });
}

function choicesFor(source: Case, options: CommonOptions): BasisChoice[] {
  const given = [options.basis ?? []].flat().map((spec) => ({ spec, place: optionNames(options).basis }));
  const choices: BasisChoice[] = given.length > 0 ? given : basesOf(source);
  return choices.filter(({ spec }, i) => choices.findIndex((other) => other.spec === spec) === i);
}

/** An expectation is about one level and some bases of the case itself, and says nothing of others. */
function checksFor(source: Case, { choice, level, adapt }: Task, { expectations, study }: Layout): Check[] {
  return expectations.flatMap(
    ({ bases = basesOf(source).map(({ spec }) => spec), level: own = study.levels - 1, checks }) =>
      bases.includes(choice.spec) && (adapt || level === own) ? checks : [],
  );
}

function inputsOf({ model, method }: Sketch): string[] {
  return [...(model.domain.path === undefined ? [] : [model.domain.path]), ...(method.inputs ?? [])];
}
