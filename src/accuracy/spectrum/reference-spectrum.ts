// The signed relative errors (λₕ − λ)/λ of the eigenvalues of any basis. The true λ comes from separation of variables
// where that applies, and otherwise from a sequence of ever narrower enclosures. They depend on the problem alone, and
// a solve takes the first that is narrow enough, so its errors do not depend on what else has been solved.

import type { Eigenpairs } from '../../backends/eigen/eigensolver.js';
import { memoize, memoizePerObject } from '../../base/cache.js';
import { InputError, SolveError } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';
import { NO_ERRORS_PREFIX } from '../reference/reference-sequence.js';
import type { ProblemAnalysis } from '../singularities/analysis.js';
import { encloseEigenvalues } from './enclose-eigenvalues.js';
import { separableSpectrum } from './separable.js';

export interface EigenvalueErrors {
  /** One for each eigenvalue. It is null where the true one is not known well enough. */
  readonly errors: (number | null)[];
  readonly notes: readonly string[];
}

/** The best values of the lowest eigenvalues, and how far each may be off, relative to itself. */
interface KnownSpectrum {
  readonly values: readonly number[];
  readonly uncertainty: number;
  readonly notes: readonly string[];
  /** Whether no narrower enclosure can be had. */
  readonly isLast: boolean;
}

/** The digits of the enclosures in turn. Many eigenvalues are costly, and stop short of the last. */
const DIGITS = [6, 9, 12];
const MAX_COUNT_FOR_ALL_DIGITS = 20;
/** Of a whole spectrum, or of more eigenvalues than can be enclosed, so many are. */
const PARTIAL_COUNT = 40;
const MAX_DOFS = 100_000;
/** An error is given if it is `MIN_RATIO` times the uncertainty. A narrower enclosure is sought below `AIMED_RATIO`. */
const MIN_RATIO = 20;
const AIMED_RATIO = 50;

export function eigenvalueErrorsOf(analysis: ProblemAnalysis, { values, roundOff }: Eigenpairs): EigenvalueErrors {
  const exact = separableSpectrum(analysis.coarse, values.length);
  const errorsAgainst = (known: KnownSpectrum, minRatio: number): (number | null)[] =>
    known.values.slice(0, values.length).map((trueValue, index) => {
      if (trueValue === 0) return values[index] === 0 ? 0 : null;
      const error = (values[index] - trueValue) / trueValue;
      return Math.abs(error) >= minRatio * Math.max(known.uncertainty, roundOff) ? error : null;
    });

  let known: KnownSpectrum = exact
    ? { values: exact, uncertainty: 0, notes: [], isLast: true }
    : enclosuresOf(analysis)(0);
  for (let index = 1; !known.isLast && errorsAgainst(known, AIMED_RATIO).includes(null); index++) {
    const narrower = enclosuresOf(analysis)(index);
    known = narrower.uncertainty < known.uncertainty ? narrower : { ...known, isLast: true };
  }
  const errors = errorsAgainst(known, MIN_RATIO);
  const notes = [...known.notes];
  if (errors.includes(null)) {
    notes.push('No error is given that is too small to tell from round-off or from that of the true value.');
  }
  if (errors.length > 0 && errors.length < values.length) {
    notes.push(
      `The true spectrum is not known, so only its lowest ${errors.length} eigenvalues are enclosed and give errors.`,
    );
  }
  return { errors: values.map((_, index) => errors[index] ?? null), notes };
}

/** Gives the enclosure with an index in the sequence of a problem, which is computed when it is first needed. */
const enclosuresOf = memoizePerObject((analysis: ProblemAnalysis) =>
  memoize((index: number): KnownSpectrum => {
    const requested = analysis.coarse.problem.eigenvalues?.count ?? 'all';
    const count = requested !== 'all' && requested <= LIMITS.enclosedEigenvalues ? requested : PARTIAL_COUNT;
    try {
      const enclosed = encloseEigenvalues(analysis, { count, digits: DIGITS[index], dofs: MAX_DOFS, outputs: [] });
      const intervals = Object.values(enclosed.intervals);
      const widths = intervals.map(({ lower, upper }) => 1 - Number(lower) / Number(upper) || 0);
      const lastIndex = DIGITS.length - (count > MAX_COUNT_FOR_ALL_DIGITS ? 2 : 1);
      return {
        // The Ritz values lie in the intervals, and as a rule are much nearer to the truth than their middles are.
        values: enclosed.certified.ritzValues.slice(0, intervals.length),
        uncertainty: Math.max(...widths),
        notes: enclosed.notes.map((note) => `${note} The errors are measured against those.`),
        isLast: index === lastIndex || enclosed.shortfall !== undefined,
      };
    } catch (error) {
      if (!(error instanceof SolveError || error instanceof InputError)) throw error;
      const note = `${NO_ERRORS_PREFIX}, the true eigenvalues could not be enclosed, since ${error.message}`;
      return { values: [], uncertainty: Infinity, notes: [note], isLast: true };
    }
  }),
);
