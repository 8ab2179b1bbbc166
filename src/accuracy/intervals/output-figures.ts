import { sumOf } from '../../base/arrays.js';
import { spanOf, type Span } from '../../formula/ranges/spans.js';
import { variablesIn, type Expression } from '../../formula/tree.js';
import { memberName, OUTPUT } from '../../poisson/figures/catalogue.js';
import type { Figure } from './figure.js';

/** A formula of figures, whose variables are their names. */
export interface Derived {
  readonly name: string;
  readonly expression: Expression;
}

export const columnOf = ({ name }: Derived): string => memberName(OUTPUT, name);

export const namesIn = ({ expression }: Derived): string[] => [...variablesIn(expression)];

/**
 * The interval of an output holds all values that those of its figures allow, and its shares are theirs, by how much
 * each matters. A figure that is not among the `finite` ones has the value ±∞ that `infiniteValue` gives, and the output
 * may then have such a value too. One with no interval has the value NaN and an infinite half-width.
 */
export function outputFigure(
  output: Derived,
  finite: readonly Figure[],
  infiniteValue: (name: string) => number,
  cells: number,
): Figure {
  const spanWith = (varied: readonly Figure[]): Span =>
    spanOf(output.expression, (name) => {
      const figure = finite.find((other) => other.name === name);
      if (!figure) return [infiniteValue(name), infiniteValue(name)];
      const halfWidth = varied.includes(figure) ? figure.halfWidth : 0;
      return [figure.value - halfWidth, figure.value + halfWidth];
    });
  const [lower, upper] = spanWith(finite);
  const isBounded = Number.isFinite(upper - lower);
  const isInfinite = lower === upper && !isBounded;
  const weights = finite.map((figure) => {
    if (figure.halfWidth === 0 || isInfinite) return 0;
    const [least, most] = spanWith([figure]);
    return (isBounded ? (most - least) / 2 || 0 : 1) / figure.halfWidth;
  });
  const weighted = (part: (figure: Figure) => number): number =>
    sumOf(finite.keys(), (k) => weights[k] * part(finite[k]));
  // Constant parts of the formula were rounded when it was read.
  const rounding = 4 * Number.EPSILON * Math.abs(lower);
  const undetermined = { value: isInfinite ? lower : NaN, halfWidth: isInfinite ? 0 : Infinity };
  return {
    name: columnOf(output),
    ...(isBounded ? { value: (lower + upper) / 2, halfWidth: (upper - lower) / 2 + rounding } : undetermined),
    isProved: finite.length === namesIn(output).length && finite.every(({ isProved }) => isProved),
    shares: new Float64Array(cells).map((_, cell) => weighted(({ shares }) => shares[cell])),
    linear: new Set(finite.flatMap(({ linear = [] }) => [...linear])),
    ofCoordinates: weighted(({ ofCoordinates }) => ofCoordinates),
    scale: weighted(({ scale }) => scale),
  };
}
