import { times } from '../base/arrays.js';
import { InputError, type Warn } from '../base/errors.js';
import { LIMITS } from '../base/limits.js';
import { grouped } from '../base/text.js';
import type { Scalar } from '../formula/parsing/parameters.js';
import { parseNumber } from '../formula/parsing/parse.js';
import type { Scope } from '../formula/parsing/scope.js';
import { wholeNumber } from './values.js';

/** Of a step: keeps the end of a range that round-off would leave just out of reach. */
const END_SLACK = 1e-9;
/** After the leading digit of the larger end: with it, the 15 digits that a double always holds. */
const KEPT_DECIMALS = 14;

/** From `from` to `to`, both included: `count` values, evenly or `log`arithmically spaced, or in steps of `step`. */
export interface Range {
  readonly from: Scalar;
  readonly to: Scalar;
  readonly count?: Scalar;
  readonly step?: Scalar;
  readonly log?: boolean;
}

export type Sweep = readonly Scalar[] | Range;

export function sweptValues(sweep: Sweep, scope: Scope, warn?: Warn): number[] {
  const read = (written: Scalar): number => parseNumber(written, scope, warn);
  const values = 'from' in sweep ? rangeValues(sweep, read) : sweep.map(read);
  if (values.length === 0) throw new InputError('the list is empty; give some values, or remove it.');
  return [...new Set(values)];
}

function rangeValues(range: Range, read: (written: Scalar) => number): number[] {
  const [from, to] = [range.from, range.to].map(read);
  if (range.step !== undefined && (range.count !== undefined || range.log)) {
    throw new InputError('"step" goes with neither "count" nor "log"; remove one.');
  }
  if (range.log && !(from > 0 && to > 0)) throw new InputError('a logarithmic range needs positive ends; change them.');
  const step = read(range.step ?? (to < from ? -1 : 1));
  if (range.count === undefined && (range.log || (range.step === undefined && !Number.isInteger(to - from)))) {
    throw new InputError('the range does not go in whole steps; add "count" or "step".');
  }
  if (!((to - from) / step >= 0) || step === 0) {
    throw new InputError(`steps of ${step} never lead from ${from} to ${to}; change them.`);
  }
  const count =
    range.count === undefined ? Math.floor((to - from) / step + END_SLACK) + 1 : wholeNumber(read(range.count), 2);
  if (count > LIMITS.jobs) throw new InputError(tooManyJobs(count));
  // Rounding takes off the last digits' noise, so that steps of 0.1 give 0.3 and pass through 0.
  const unit = 10 ** (Math.floor(Math.log10(Math.max(Math.abs(from), Math.abs(to)) || 1)) - KEPT_DECIMALS);
  return times(count, (k) => {
    const share = k / (count - 1);
    const value = range.log
      ? from * (to / from) ** share
      : range.count === undefined
        ? from + k * step
        : from + share * (to - from);
    return k === 0 ? from : range.log || Math.abs(value) > unit ? Number(value.toPrecision(14)) : 0;
  });
}

export function tooManyJobs(count: number): string {
  return `the study would have ${grouped(count)} jobs or more, over the limit of ${grouped(LIMITS.jobs)}; sweep fewer values, or split it.`;
}
