// The options of `run`, `compare` and `study`, and the checks and defaults of those that limit a solve's size.

import { atPlace, InputError, type Warn } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';
import { integerText } from '../../base/text.js';
import { optionNames, type Wording } from '../../base/wording.js';
import { DEFAULT_ADAPTIVE_STEPS, type Model } from '../../case/case.js';
import type { Sweep } from '../../case/sweep.js';
import { wholeNumber, type Overrides } from '../../case/values.js';
import type { AdaptiveLimits } from '../adapt.js';
import type { MethodOptions } from '../jobs/method.js';
import { checkedModeNumber } from '../jobs/modes.js';

export interface CommonOptions extends MethodOptions {
  /** One basis or several, each named by a SPEC such as "lagrange:degree=4". They replace the bases of the case. */
  readonly basis?: string | readonly string[];
  /** Values for the parameters of the case. */
  readonly set?: Overrides;
  /** Raises the limit on the dofs of one solve. */
  readonly maxDofs?: number;
  /**
   * With no exact solution, `compare` and `study` find their errors against a reference solution, unless this is false.
   */
  readonly reference?: boolean;
  /** In an eigenvalue problem: the number, from 1, of the eigenfunction for probes and files. The default is 1. */
  readonly mode?: number;
  /** Receives each warning. */
  readonly warn?: Warn;
  /** How messages name options. The command and the page each set it. It is not a stable part of the library. */
  readonly wording?: Wording;
}

export interface RunOptions extends CommonOptions {
  /** How many times to halve h. The default is 0. */
  readonly refine?: number;
}

export interface StudyOptions extends CommonOptions {
  /** The number of meshes, in place of the case's number. */
  readonly levels?: number;
  /** The values to sweep for each parameter, in place of the case's values for the same parameter. */
  readonly sweep?: Readonly<Record<string, Sweep>>;
  /** Whether to refine only where the estimated error is largest, instead of everywhere. */
  readonly adapt?: boolean;
  /** Adaptive refinement stops once a bound shows the H1 error to be below this. */
  readonly tolerance?: number;
  /** Adaptive refinement stops before a mesh would have more dofs than this. */
  readonly dofs?: number;
}

const DEFAULT_ADAPTIVE_DOFS = 20_000;
const DEFAULT_ADAPTIVE_DOFS_WITH_TOLERANCE = 500_000;

/** The limits of an adaptive study, from the options or else from the case. They are undefined for a uniform study. */
export function adaptiveLimitsOf({ study, problem }: Model, options: StudyOptions): AdaptiveLimits | undefined {
  const names = optionNames(options);
  const isAdaptive = options.adapt ?? study.adapt;
  if (!isAdaptive) {
    if ((options.tolerance ?? options.dofs) === undefined) return undefined;
    throw new InputError(`${names.tolerance} and ${names.dofs} go with ${names.adapt}; add it.`);
  }
  if (problem.eigenvalues) {
    throw new InputError(
      `${problem.eigenvalues.place}: an adaptive study has no error estimate for eigenvalues; ` +
        'grade the mesh with "grading", or use solve, which refines where they need it.',
    );
  }
  const { tolerance = study.tolerance, maxDofs = LIMITS.dofs } = options;
  if (tolerance !== undefined && !(tolerance > 0)) {
    throw new InputError(`${names.tolerance}: is ${tolerance}; give a positive number.`);
  }
  const defaultDofs = Math.min(maxDofs, tolerance ? DEFAULT_ADAPTIVE_DOFS_WITH_TOLERANCE : DEFAULT_ADAPTIVE_DOFS);
  const { dofs = study.dofs ?? defaultDofs } = options;
  // The levels of a case that is not adaptive itself count uniform meshes, and would be far too few as steps.
  const defaultSteps = study.adapt ? study.levels : DEFAULT_ADAPTIVE_STEPS;
  const steps = atPlace(names.levels, () => wholeNumber(options.levels ?? defaultSteps, 1));
  // A tolerance of 0 stands for none.
  return { tolerance: tolerance ?? 0, dofs: checkedDofBudget(dofs, options), steps };
}

/** Returns the value of the option "dofs", once it is seen to be a whole number within the limit on one solve. */
export function checkedDofBudget(dofs: number, options: Pick<CommonOptions, 'maxDofs' | 'wording'>): number {
  const { maxDofs = LIMITS.dofs } = options;
  const name = optionNames(options).dofs;
  const budget = atPlace(name, () => wholeNumber(dofs, 1));
  if (budget <= maxDofs) return budget;
  throw new InputError(`${name}: ${integerText(dofs)} is over the limit of ${integerText(maxDofs)};`, {
    remedy: 'raiseLimit',
  });
}

/** The value of the option "mode", once it is seen to be the number of an eigenvalue that the case asks for. */
export function checkedMode(
  { problem }: Model,
  options: Pick<CommonOptions, 'mode' | 'warn' | 'wording'>,
): number | undefined {
  const name = optionNames(options).mode;
  const { mode } = options;
  if (mode === undefined) return undefined;
  if (!problem.eigenvalues) {
    options.warn?.(`${name} has no effect on a case without "eigenvalues".`);
    return undefined;
  }
  const { count } = problem.eigenvalues;
  return atPlace(name, () => checkedModeNumber(mode, count === 'all' ? Infinity : count));
}
