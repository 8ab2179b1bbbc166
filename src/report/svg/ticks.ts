// Chooses the ticks of a linear axis or colour bar, and their labels.

import { scaleLinear } from 'd3-scale';
import { MAX_DIGITS } from '../../base/limits.js';
import { briefNumber, exponentText } from '../../base/text.js';

export interface Tick {
  readonly value: number;
  readonly text: string;
}

/** The number of characters that the margin of a plot has room for. */
const MAX_LABEL_LENGTH = 7;
/** With this many digits, the round-off in a tick's value does not show. */
const TICK_DIGITS = MAX_DIGITS - 2;
/** The distances of the ticks from the first need no more digits than this. */
const RELATIVE_TICK_DIGITS = 3;

/**
 * About `count` round values between low and high, and the title of the axis. On a narrow range far from 0 the labels
 * would be too long. They then count from the first tick, and the title says so, as in "x − 1000000".
 */
export function linearTicks(name: string, low: number, high: number, count: number): { title: string; ticks: Tick[] } {
  const values = scaleLinear([low, high], [0, 1]).ticks(count);
  const ticks = values.map((value) => ({ value, text: tickText(value, TICK_DIGITS) }));
  const labelsFit = ticks.every(({ text }) => text.length <= MAX_LABEL_LENGTH);
  // The range is further from 0 than it is wide.
  const isFarFromZero = low > high - low || -high > high - low;
  if (labelsFit || !isFarFromZero) return { title: name, ticks };

  const origin = values[0];
  return {
    title: `${name} ${origin > 0 ? '−' : '+'} ${briefNumber(Math.abs(origin), TICK_DIGITS)}`,
    ticks: values.map((value) => ({ value, text: tickText(value - origin, RELATIVE_TICK_DIGITS) })),
  };
}

/** A number in its usual form, unless that is too long for a label and the form with an exponent is shorter. */
function tickText(value: number, digits: number): string {
  const usual = briefNumber(value, digits);
  const withExponent = exponentText(Number(value.toPrecision(digits)));
  return usual.length > MAX_LABEL_LENGTH && withExponent.length < usual.length ? withExponent : usual;
}

/** Keeps each label whose span, from `from` to `to` along the axis, is clear of all those kept before it. */
export function withoutOverlaps<T extends { readonly from: number; readonly to: number }>(labels: readonly T[]): T[] {
  const kept: T[] = [];
  for (const label of labels) {
    if (kept.every((earlier) => label.from > earlier.to || label.to < earlier.from)) kept.push(label);
  }
  return kept;
}

/** A range that is narrower than this fraction of its magnitude is round-off. */
const CONSTANT_RANGE_TOLERANCE = 1e-11;

/** Whether values between low and high are one constant, so that a scale for them would show only round-off. */
export function isConstantRange(low: number, high: number): boolean {
  return high - low <= CONSTANT_RANGE_TOLERANCE * Math.max(Math.abs(low), Math.abs(high));
}
