import { AT_ROUND_OFF, ladderOf } from '../../accuracy/reference/ladder.js';
import { analysed } from '../../accuracy/singularities/analysed.js';
import { perObject } from '../../base/cache.js';
import { InputError } from '../../base/errors.js';
import { compile, type Kernel } from '../../formula/compile.js';
import type { Solution } from '../../solution/solution.js';
import type { Outcome } from './job.js';

/** What the error of a solution is measured against. */
export interface Truth {
  readonly valuesAt: Kernel;
  /** As it is compared with that. */
  readonly solution: Solution;
  readonly isExact: boolean;
}

/** The exact solution, or else the reference that gives the errors of a row. Refuses where there is neither. */
export const truthOf = perObject(({ comparison, model, unpinned }: Outcome): Truth => {
  if (comparison) return { valuesAt: compile([comparison.exact]), solution: comparison.solution, isExact: true };
  if (!model || !unpinned) {
    throw new InputError(
      'with no "exact", nothing is known to be better than the solution that has the error bars; draw the error of a basis instead.',
    );
  }
  const ladder = ladderOf(analysed(model.problem, model.domain));
  const { l2, rung, note } = ladder.errorsOf(unpinned);
  const reference = l2 === undefined ? undefined : ladder.rung(rung);
  if (!reference) {
    throw new InputError(
      note?.includes(AT_ROUND_OFF)
        ? 'the error is too near to round-off for a reference solution to show it; give "exact", or use a basis that does not hold the solution.'
        : 'no reference solution is good enough to show this error; use a coarser mesh or a lower degree, or give "exact".',
    );
  }
  return { valuesAt: (points, out) => reference.valuesAt(points, out), solution: unpinned, isExact: false };
});
