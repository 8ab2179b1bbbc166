import { scaleLinear } from 'd3-scale';
import { MAX_DIGITS } from '../../base/limits.js';
import { brief, exponentText } from '../../base/text.js';

export interface Tick {
  readonly value: number;
  readonly text: string;
}

/** The characters that the margin of a plot has room for. */
const LONGEST_LABEL = 7;

/** Round values on a linear axis. Where they need many digits they count from the first, which the axis's title then gives. */
export function linearTicks(name: string, low: number, high: number, count: number): { title: string; ticks: Tick[] } {
  const values = scaleLinear([low, high], [0, 1]).ticks(count);
  const ticks = values.map((value) => ({ value, text: shortest(value, MAX_DIGITS - 2) }));
  if (ticks.every(({ text }) => text.length <= LONGEST_LABEL) || !(low > high - low || -high > high - low)) {
    return { title: name, ticks };
  }
  const [origin] = values;
  return {
    title: `${name} ${origin > 0 ? '−' : '+'} ${brief(Math.abs(origin), MAX_DIGITS - 2)}`,
    ticks: values.map((value) => ({ value, text: shortest(value - origin, 3) })),
  };
}

function shortest(value: number, digits: number): string {
  const plain = brief(value, digits);
  const raised = exponentText(Number(value.toPrecision(digits)));
  return plain.length > LONGEST_LABEL && raised.length < plain.length ? raised : plain;
}

/** Those that keep clear of all before them. */
export function apart<T>(items: readonly T[], spanOf: (item: T) => readonly [from: number, to: number]): T[] {
  return items.reduce<T[]>(
    (kept, item) =>
      kept.every((other) => spanOf(item)[0] > spanOf(other)[1] || spanOf(item)[1] < spanOf(other)[0])
        ? [...kept, item]
        : kept,
    [],
  );
}

/** A range of less than this share of its size is a constant, and a picture of it would show round-off. */
const FLAT = 1e-11;

export const isFlat = (low: number, high: number): boolean =>
  high - low <= FLAT * Math.max(Math.abs(low), Math.abs(high));
