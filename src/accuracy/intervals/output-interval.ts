// The interval of an output, which is a user's formula F(Q₁, …, Qₙ) of figures. Interval arithmetic on the intervals of
// the Qₖ gives its ends. Its error indicators are those of the Qₖ, weighted by the sensitivities |∂F/∂Qₖ|, so that
// refinement goes to the figures that matter most to it. A figure is a reported quantity, such as a flux.

import { sumOf } from '../../base/arrays.js';
import { evaluateOnIntervals, type NumberInterval } from '../../formula/ranges/intervals.js';
import { variablesIn, type Expression } from '../../formula/tree.js';
import { memberName, OUTPUT } from '../../poisson/figures/catalogue.js';
import type { FigureInterval } from './figure-interval.js';

/** An output: a named formula whose variables are the names of figures. */
export interface OutputFormula {
  readonly name: string;
  readonly expression: Expression;
}

/** The constant parts of a formula were rounded when it was read. This relative error allows for that. */
const CONSTANT_ROUND_OFF = 4 * Number.EPSILON;

/** The name under which an output is reported among the figures, such as `output_drag`. */
export const figureNameOf = ({ name }: OutputFormula): string => memberName(OUTPUT, name);

/** The names of the figures that the formula of an output uses. */
export const figuresUsedBy = ({ expression }: OutputFormula): string[] => [...variablesIn(expression)];

/**
 * The interval of an output. `finiteInputs` are the intervals of the figures that it uses, and `infiniteValueOf` gives
 * ∞ or −∞ for each of its other figures. There are two special results:
 *
 * - an output that is itself infinite has the value ∞ or −∞, and the half-width 0;
 * - an output that the intervals do not bound, as when a divisor may be 0, has the value NaN and the half-width ∞.
 */
export function outputInterval(
  output: OutputFormula,
  finiteInputs: readonly FigureInterval[],
  infiniteValueOf: (name: string) => number,
  cellCount: number,
): FigureInterval {
  /** The range of the output while some inputs vary over their intervals, and the rest stay at their values. */
  const rangeVarying = (varied: readonly FigureInterval[]): NumberInterval =>
    evaluateOnIntervals(output.expression, (name) => {
      const input = finiteInputs.find((candidate) => candidate.name === name);
      if (!input) return [infiniteValueOf(name), infiniteValueOf(name)];
      const halfWidth = varied.includes(input) ? input.halfWidth : 0;
      return [input.value - halfWidth, input.value + halfWidth];
    });
  const { value, halfWidth } = valueAndHalfWidthOf(rangeVarying(finiteInputs));

  const sensitivities = finiteInputs.map((input) => {
    if (input.halfWidth === 0 || Math.abs(value) === Infinity) return 0;
    // While the output has no interval, all inputs are equally to blame.
    if (Number.isNaN(value)) return 1 / input.halfWidth;
    const [min, max] = rangeVarying([input]);
    const effect = (max - min) / 2;
    // This range lies within the finite range over all inputs, so the test for NaN is only a safeguard.
    return Number.isNaN(effect) ? 0 : effect / input.halfWidth;
  });
  const weightedSum = (amountOf: (input: FigureInterval) => number): number =>
    sumOf(finiteInputs.keys(), (k) => sensitivities[k] * amountOf(finiteInputs[k]));

  // The verdict that a figure is infinite does not come from the error bounds, so an output using it is an estimate.
  const hasInfiniteInput = finiteInputs.length !== figuresUsedBy(output).length;
  return {
    name: figureNameOf(output),
    value,
    halfWidth,
    isProved: !hasInfiniteInput && finiteInputs.every(({ isProved }) => isProved),
    shares: new Float64Array(cellCount).map((_, cell) => weightedSum(({ shares }) => shares[cell])),
    linear: new Set(finiteInputs.flatMap(({ linear = [] }) => [...linear])),
    ofCoordinates: weightedSum(({ ofCoordinates }) => ofCoordinates),
    scale: weightedSum(({ scale }) => scale),
  };
}

function valueAndHalfWidthOf([lower, upper]: NumberInterval): { value: number; halfWidth: number } {
  if (Number.isFinite(upper - lower)) {
    // The allowance for round-off matters only in a narrow interval, where either end gives the size of the value.
    return { value: (lower + upper) / 2, halfWidth: (upper - lower) / 2 + CONSTANT_ROUND_OFF * Math.abs(lower) };
  }
  const isInfinite = lower === upper;
  return isInfinite ? { value: lower, halfWidth: 0 } : { value: NaN, halfWidth: Infinity };
}
