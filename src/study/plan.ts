import { times } from '../base/arrays.js';
import { at, InputError, type Warn } from '../base/errors.js';
import { LIMITS } from '../base/limits.js';
import { grouped } from '../base/text.js';
import {
  basesOf,
  DEFAULT_LEVELS,
  modelOf,
  MOST_ADAPTIVE_STEPS,
  type BasisChoice,
  type Case,
  type Model,
} from '../case/case.js';
import { wholeNumber, type Overrides } from '../case/values.js';
import type { Job } from './job.js';
import { methodFor, type MethodOptions } from './method.js';

export interface CommonOptions extends MethodOptions {
  /** One SPEC or several, in place of those in the case. */
  readonly basis?: string | readonly string[];
  /** Values for the parameters of the case. */
  readonly set?: Overrides;
  /** Raises the limit on the dofs of one solve. */
  readonly maxDofs?: number;
  /** Receives each warning. */
  readonly warn?: Warn;
}

export interface RunOptions extends CommonOptions {
  /** How many times to halve h; 0 by default. */
  readonly refine?: number;
}

export interface StudyOptions extends CommonOptions {
  /** How many meshes, in place of the case's own number. */
  readonly levels?: number;
  /** Refines where the estimated error is largest, until it is below `tolerance` or the `dofs` are spent. */
  readonly adapt?: boolean;
  readonly tolerance?: number;
  readonly dofs?: number;
}

const ADAPTIVE_DOFS = { alone: 20_000, withTolerance: 500_000 };

/** The jobs of `run` (the first basis) or of `compare` (all of them), on one mesh. */
export function planOneMesh(source: Case, options: RunOptions, take: 'first' | 'all'): Job[] {
  const level = at('--refine', () => wholeNumber(options.refine ?? 0, 0));
  const model = modelOf(source, options.set);
  return choicesFor(source, options)
    .slice(0, take === 'first' ? 1 : undefined)
    .map((choice) =>
      checkDofs({ case: source, model, choice, method: methodFor(choice, model, options), level }, options),
    );
}

/** Cases × bases × levels, in that order. Everything that can be checked without solving is checked here. */
export function planStudy(cases: readonly Case[], options: StudyOptions): Job[] {
  return cases.flatMap((source) => {
    const model = modelOf(source, options.set);
    if (options.adapt ?? model.study.adapt) return planAdaptive(source, model, options);
    if ((options.tolerance ?? options.dofs) !== undefined)
      throw new InputError('--tolerance and --dofs go with --adapt; add it.');
    const levels = at('--levels', () =>
      wholeNumber(options.levels ?? (model.study.adapt ? DEFAULT_LEVELS : model.study.levels), 1),
    );
    return choicesFor(source, options).flatMap((choice) => {
      const finest = checkDofs(
        { case: source, model, choice, method: methodFor(choice, model, options), level: levels - 1 },
        options,
      );
      return times(levels, (level) => ({ ...finest, level }));
    });
  });
}

function planAdaptive(source: Case, model: Model, options: StudyOptions): Job[] {
  const { tolerance = model.study.tolerance, maxDofs = LIMITS.dofs } = options;
  const {
    dofs = model.study.dofs ?? Math.min(maxDofs, tolerance ? ADAPTIVE_DOFS.withTolerance : ADAPTIVE_DOFS.alone),
  } = options;
  if (tolerance !== undefined && !(tolerance > 0))
    throw new InputError(`--tolerance: is ${tolerance}; give a positive number.`);
  if (at('--dofs', () => wholeNumber(dofs, 1)) > maxDofs) {
    throw new InputError(
      `--dofs: ${grouped(dofs)} is over the limit of ${grouped(maxDofs)}; raise it with --max-dofs.`,
    );
  }
  const steps = at('--levels', () =>
    wholeNumber(options.levels ?? (model.study.adapt ? model.study.levels : MOST_ADAPTIVE_STEPS), 1),
  );
  const jobs = choicesFor(source, options).map((choice): Job => {
    const adapt = { tolerance: tolerance ?? 0, dofs, steps };
    return { case: source, model, choice, method: methodFor(choice, model, options), level: 0, adapt };
  });
  const triangular = jobs.filter(({ method }) => method.basis && method.cell !== 'quad');
  for (const { choice } of jobs.filter((job) => !triangular.includes(job))) {
    const cause = `${choice.place}: ${choice.spec} is not a triangular basis, which adaptive refinement needs`;
    if (triangular.length > 0 && choice.from) options.warn?.(`${cause}, so it is left out.`);
    else throw new InputError(`${cause}; use one such as quadratic, or grade the mesh with "grading".`);
  }
  return triangular.map((job) => checkDofs({ ...job, method: { ...job.method, cell: 'triangle' } }, options));
}

function choicesFor(source: Case, { basis = [] }: CommonOptions): BasisChoice[] {
  const given = [basis].flat().map((spec) => ({ spec, place: '--basis' }));
  const choices: BasisChoice[] = given.length > 0 ? given : basesOf(source);
  return choices.filter(({ spec }, i) => choices.findIndex((other) => other.spec === spec) === i);
}

export function checkDofs(job: Job, { maxDofs = LIMITS.dofs }: CommonOptions): Job {
  const counts = job.model.domain.count(job.level, job.method.cell);
  const dofs = job.method.dofs(counts);
  if (dofs <= maxDofs) return job;
  throw new InputError(
    `${job.case.path}: ${job.choice.spec} at level ${job.level} would have about ${grouped(dofs)} dofs, over the ` +
      `limit of ${grouped(maxDofs)}. Use fewer cells or levels, or raise the limit with --max-dofs.`,
  );
}
