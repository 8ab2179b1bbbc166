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

/**
 * The two functions whose difference a picture shows as the error of a finished solve. It throws an `InputError` if the
 * case has no exact solution, and no reference solution is accurate enough to stand in for one.
 */
export const errorBaselineOf = memoizePerObject(({ comparison, model, zeroMeanSolution }: Outcome): ErrorBaseline => {
  // There is a comparison exactly if the case has an exact solution.
  if (comparison) return { valuesAt: compile([comparison.exact]), solution: comparison.solution, isExact: true };
  if (model?.problem.eigenvalues) {
    throw new InputError('the true eigenfunctions are not known, so their errors cannot be drawn; show u instead.');
  }
  // `zeroMeanSolution` is u_h in the form that is compared with a reference: any free constant is fixed by a mean of
  // zero. The `solve` command leaves it out, since its u_h is as accurate as any reference could be.
  if (!model || !zeroMeanSolution) {
    throw new InputError(
      'with no "exact", nothing is known to be better than the solution that has the error bars; ' +
        'draw the error of a basis instead.',
    );
  }
  // These are ever more accurate solutions, each computed when it is first needed.
  const references = referenceSequenceOf(analysisOf(model.problem, model.domain));
  const errors = references.errorsOf(zeroMeanSolution);
  // The L2 error is given only if some reference is much nearer to u than u_h is.
  const hasAccurateReference = errors.l2 !== undefined;
  const reference = hasAccurateReference ? references.referenceAt(errors.referenceIndex) : undefined;
  if (reference) {
    return { valuesAt: (points, out) => reference.valuesAt(points, out), solution: zeroMeanSolution, isExact: false };
  }
  // Only the note says why no reference will do. It has this phrase if round-off, and not the budget of dofs, ended
  // the sequence. That happens when u_h is all but exact, as when u lies in the span of the basis.
  const isLimitedByRoundOff = errors.note?.includes(IN_DOUBLE_PRECISION);
  if (isLimitedByRoundOff) {
    throw new InputError(
      'the error is too near to round-off for a reference solution to show it; ' +
        'give "exact", or use a basis that does not hold the solution.',
    );
  }
  throw new InputError(
    'no reference solution is good enough to show this error; use a coarser mesh or a lower degree, or give "exact".',
  );
});
