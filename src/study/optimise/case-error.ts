// The objective `l2-error` of the `basis optimize` command: the error ‖u − u_h‖ that a basis makes on one mesh of a
// case.

import { distanceFromReference } from '../../accuracy/reference/distance.js';
import { referenceSequenceOf } from '../../accuracy/reference/reference-sequence.js';
import type { Reference } from '../../accuracy/reference/reference.js';
import { analysisOf } from '../../accuracy/singularities/analysis.js';
import { atPlace, InputError, SolveError } from '../../base/errors.js';
import type { Basis } from '../../bases/element.js';
import { modelOf, type Case, type Model } from '../../case/case.js';
import { wholeNumber } from '../../case/values.js';
import type { Formula } from '../../formula/formula.js';
import { applyPins } from '../../poisson/figures/pins.js';
import type { Solved } from '../../poisson/figures/solved.js';
import { errorNorms } from '../../solution/errors/error-norms.js';
import { withMeansOf } from '../../solution/shifts.js';
import { elementMethod } from '../jobs/method.js';
import { warnOfModel } from '../jobs/model-checks.js';
import { checkedDofEstimate } from '../planning/dof-limit.js';
import type { RunOptions } from '../planning/options.js';

/** A function of a basis that is to be minimised. */
export interface BasisObjective {
  measure(basis: Basis): number;
  /**
   * For an objective that is measured against a reference solution: moves to a more accurate reference if this basis
   * needs one, and says whether it did. The values from before a move cannot be compared with those after it.
   */
  improveReference?(basis: Basis): boolean;
}

type SolveWith = (basis: Basis) => Solved;

/** The L2 error on a case, against its exact solution or else a reference. `initial` is the basis at the start. */
export function l2ErrorObjective(source: Case, initial: Basis, options: Omit<RunOptions, 'basis'>): BasisObjective {
  const model = modelOf(source, options.set);
  if (model.problem.eigenvalues) {
    throw new InputError(
      `${model.problem.eigenvalues.place}: an eigenvalue problem has no one solution whose L2 error to minimise; ` +
        'use a case with a source, or sweep the parameter in a study.',
    );
  }
  const minLevel = 0;
  const level = atPlace('--refine', () => wholeNumber(options.refine ?? 0, minLevel));
  const method = elementMethod(initial, options);
  // This throws if the solve would be over the limit on dofs.
  checkedDofEstimate({ model, method, level, row: { case: source.path, basis: initial.name } }, options);
  const mesh = model.domain.mesh(level, method.cell);
  // The faults of the model are told once. The warnings of the many trial solves are dropped.
  const ignore = (): void => {};
  warnOfModel(model, options.warn ?? ignore);
  const solveWith: SolveWith = (basis) => elementMethod(basis, options).solve(model, mesh, ignore);

  const { exact } = model.problem;
  return exact ? errorAgainstExact(exact, solveWith) : errorAgainstReference(model, source.path, initial, solveWith);
}

function errorAgainstExact(exact: Formula, solveWith: SolveWith): BasisObjective {
  return {
    measure(basis) {
      // On the `pureNeumann` parts of the domain u is fixed only up to a constant, which comes from a pin, a value that
      // the case sets at a point, or else is chosen to give u_h the mean of the exact solution.
      const { solution, pureNeumann } = applyPins(solveWith(basis));
      return errorNorms(withMeansOf(exact, solution, pureNeumann), exact).l2;
    },
  };
}

/** One reference solution serves a whole search, since a change of reference would be a jump in the objective. */
function errorAgainstReference(model: Model, casePath: string, initial: Basis, solveWith: SolveWith): BasisObjective {
  // This is a sequence of ever more accurate solutions, each computed when it is first needed.
  const references = referenceSequenceOf(analysisOf(model.problem, model.domain));
  let referenceIndex = -1;
  const improveReference = (basis: Basis): boolean => {
    const errors = references.errorsOf(solveWith(basis).solution);
    // The error is undefined if no reference is accurate enough to measure it.
    if (errors.l2 === undefined) {
      throw new SolveError(
        `${casePath}: the error of ${basis.name} is not known. ${errors.note} ` +
          'Use a coarser mesh, or add the key "exact".',
      );
    }
    if (errors.referenceIndex <= referenceIndex) return false;
    referenceIndex = errors.referenceIndex;
    return true;
  };
  // This chooses the first reference, so `referenceAt` finds one from here on.
  improveReference(initial);
  return {
    improveReference,
    measure(basis) {
      // Neither solution has its pins applied, so both have mean zero on each pure Neumann part, and need no shift.
      return distanceFromReference(solveWith(basis).solution, references.referenceAt(referenceIndex) as Reference).l2;
    },
  };
}
