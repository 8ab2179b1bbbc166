import { times } from '../base/arrays.js';
import { InputError, type Warn } from '../base/errors.js';
import { LIMITS } from '../base/limits.js';
import { integerText } from '../base/text.js';
import type { Scalar } from '../formula/parsing/parameters.js';
import { parseNumber } from '../formula/parsing/parse.js';
import type { Scope } from '../formula/parsing/scope.js';
import { wholeNumber } from './values.js';

// The values through which a study sweeps a parameter, given as a list or as a range.

/** The end of a range is kept if the last step overshoots it by at most this fraction of a step, which is round-off. */
const OVERSHOOT_TOLERANCE = 1e-9;
/** The values of a range are rounded to this many digits, so that steps of 0.1 give 0.3 and pass through 0. */
const KEPT_DIGITS = 14;

/** The numbers from `from` to `to`, both included. */
interface Range {
  readonly from: Scalar;
  readonly to: Scalar;
  /** How many values there are. */
  readonly count?: Scalar;
  /** The difference between values, in place of a count; ±1 by default. */
  readonly step?: Scalar;
  /** Whether the values are evenly spaced in their logarithm. */
  readonly log?: boolean;
}

export type Sweep = readonly Scalar[] | Range;

/** The distinct values of a sweep, in order. Its numbers may be formulas of the parameters in `scope`. */
export function sweptValues(sweep: Sweep, scope: Scope, warn?: Warn): number[] {
  const read = (written: Scalar): number => parseNumber(written, scope, warn);
  const values = 'from' in sweep ? rangeValues(sweep, read) : sweep.map(read);
  if (values.length === 0) throw new InputError('the list is empty; give some values, or remove it.');
  return [...new Set(values)];
}

function rangeValues(range: Range, read: (written: Scalar) => number): number[] {
  const from = read(range.from);
  const to = read(range.to);
  checkRange(range, from, to);
  const step = read(range.step ?? (to < from ? -1 : 1));
  const stepCount = (to - from) / step;
  if (!(stepCount >= 0) || step === 0) {
    throw new InputError(`steps of ${step} never lead from ${from} to ${to}; change them.`);
  }
  const minCount = 2;
  const count =
    range.count === undefined
      ? Math.floor(stepCount + OVERSHOOT_TOLERANCE) + 1
      : wholeNumber(read(range.count), minCount);
  if (count > LIMITS.jobs) throw new InputError(tooManyJobsMessage(count));

  // In a linear range, a value below the last digit of the larger end is 0 but for round-off.
  const largerEnd = Math.max(Math.abs(from), Math.abs(to)) || 1;
  const zeroTolerance = 10 ** (Math.floor(Math.log10(largerEnd)) - KEPT_DIGITS);
  return times(count, (k) => {
    if (k === 0) return from;
    const fraction = k / (count - 1);
    if (range.log) return roundToKeptDigits(from * (to / from) ** fraction);
    const value = range.count === undefined ? from + k * step : from + fraction * (to - from);
    return Math.abs(value) > zeroTolerance ? roundToKeptDigits(value) : 0;
  });
}

/** Throws unless the keys of a range go together, and determine its values. */
function checkRange({ count, step, log }: Range, from: number, to: number): void {
  if (step !== undefined && (count !== undefined || log)) {
    throw new InputError('"step" goes with neither "count" nor "log"; remove one.');
  }
  if (log && !(from > 0 && to > 0)) throw new InputError('a logarithmic range needs positive ends; change them.');
  if (count === undefined && step === undefined && (log || !Number.isInteger(to - from))) {
    throw new InputError('the range does not go in whole steps; add "count" or "step".');
  }
}

function roundToKeptDigits(value: number): number {
  return Number(value.toPrecision(KEPT_DIGITS));
}

/** The message for a study that would have at least `count` jobs. */
export function tooManyJobsMessage(count: number): string {
  return (
    `the study would have ${integerText(count)} jobs or more, over the limit of ${integerText(LIMITS.jobs)}; ` +
    'sweep fewer values, or split it.'
  );
}
