// A picture of the error u − u_h needs values of u at any point. They come from the exact solution of the case or, if
// it has none, from a much more accurate reference solution.

import { IN_DOUBLE_PRECISION, referenceSequenceOf } from '../../accuracy/reference/reference-sequence.js';
import { analysisOf } from '../../accuracy/singularities/analysis.js';
import { memoizePerObject } from '../../base/cache.js';
import { InputError } from '../../base/errors.js';
import { compile, type Kernel } from '../../formula/compile.js';
import type { Solution } from '../../solution/solution.js';
import type { Outcome } from './job.js';

/** The two functions whose difference is the error. */
interface ErrorBaseline {
  /** Evaluates u, or the reference solution that stands in for it, at a list of points. */
  readonly valuesAt: Kernel;
  /** u_h. Where u is fixed only up to a constant, this has the same mean as the function that it is compared with. */
  readonly solution: Solution;
  /** Whether `valuesAt` is the exact solution. */
  readonly isExact: boolean;
}

/** What the errors in the row of a solve are measured against. It throws if nothing is accurate enough to show them. */
export const errorBaselineOf = memoizePerObject(
  ({ comparison, model, zeroMeanSolution: unpinned }: Outcome): ErrorBaseline => {
    if (comparison) return { valuesAt: compile([comparison.exact]), solution: comparison.solution, isExact: true };
    // An outcome of `solve` has no `zeroMeanSolution` solution, since it is as accurate as any reference could be.
    if (!model || !unpinned) {
      throw new InputError(
        'with no "exact", nothing is known to be better than the solution that has the error bars; ' +
          'draw the error of a basis instead.',
      );
    }
    const references = referenceSequenceOf(analysisOf(model.problem, model.domain));
    const errors = references.errorsOf(unpinned);
    const reference = errors.l2 === undefined ? undefined : references.referenceAt(errors.referenceIndex);
    if (reference) {
      return { valuesAt: (points, out) => reference.valuesAt(points, out), solution: unpinned, isExact: false };
    }
    if (errors.note?.includes(IN_DOUBLE_PRECISION)) {
      throw new InputError(
        'the error is too near to round-off for a reference solution to show it; ' +
          'give "exact", or use a basis that does not hold the solution.',
      );
    }
    throw new InputError(
      'no reference solution is good enough to show this error; use a coarser mesh or a lower degree, or give "exact".',
    );
  },
);
