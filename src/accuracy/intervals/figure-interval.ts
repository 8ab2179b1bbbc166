// The interval that one solve gives for a figure, which is a reported quantity such as the energy or a flux. Besides
// its value and half-width it records which cells the half-width comes from, since that guides the next refinement.

import { sumOf } from '../../base/arrays.js';
import type { Point } from '../../core/mesh/point.js';

/** The claim that a figure of the true solution lies in [value − halfWidth, value + halfWidth]. */
export interface FigureInterval {
  /** The name of the figure's CSV column, such as `energy` or `flux_top`. */
  readonly name: string;
  readonly value: number;
  readonly halfWidth: number;
  /** Whether the half-width is guaranteed, by the bounds on the errors in energy. If not, it is an estimate. */
  readonly isProved: boolean;
  /** What each cell adds to the half-width. These are the error indicators, whose sum refinement reduces. */
  readonly shares: Float64Array;
  /**
   * The cells whose share is linear in their error in energy, as at a point value. The other shares are products of two
   * such errors, and so fall twice as fast under refinement.
   */
  readonly linear?: ReadonlySet<number>;
  /**
   * The part of the half-width that is due to round-off in the mesh's coordinates (see strains.ts) and to the opening
   * of any slit. No refinement reduces it.
   */
  readonly ofCoordinates: number;
  /** The size that the figure would have if none of its terms cancelled. Round-off is relative to this. */
  readonly scale: number;
  /** For a minimum or a maximum, the point at which it is taken. */
  readonly point?: Point;
}

/**
 * The safety factor on the error indicators in an estimate. A bound is the product δ·δ_z of the energy errors of the
 * solution and of an adjoint solution. An estimate sums their products cell by cell, and multiplies the sum by this.
 */
export const ESTIMATE_SAFETY_FACTOR = 3;

/** The relative round-off that is allowed for in the value of an interval, and in forming its ends. */
export const VALUE_ROUND_OFF = 2 * Number.EPSILON;

/** Builds an interval from several sources of error. Each of the `errors` has one entry for each cell. */
export function intervalFromErrors(
  properties: Omit<FigureInterval, 'halfWidth' | 'shares'>,
  errors: readonly ArrayLike<number>[],
): FigureInterval {
  const shares = Float64Array.from(errors[0], (_, cell) => sumOf(errors, (error) => error[cell]));
  const rounding = VALUE_ROUND_OFF * Math.abs(properties.value);
  return { ...properties, shares, halfWidth: sumOf(shares, Number) + properties.ofCoordinates + rounding };
}

/** The interval of a figure whose value is known but for round-off. */
export function exactInterval(name: string, value: number, cellCount: number, isProved: boolean): FigureInterval {
  return intervalFromErrors({ name, value, isProved, ofCoordinates: 0, scale: Math.abs(value) }, [
    new Float64Array(cellCount),
  ]);
}

/**
 * The estimate that a figure lies in [lower, upper]. The cells share its half-width in proportion to their `weights`,
 * or equally if those are all 0.
 */
export function estimateBetween(
  properties: Pick<FigureInterval, 'name' | 'scale' | 'ofCoordinates'>,
  lower: number,
  upper: number,
  weights: Float64Array,
): FigureInterval {
  const totalWeight = sumOf(weights, Number);
  const halfWidth = (upper - lower) / 2;
  const shares = weights.map((weight) => (totalWeight > 0 ? weight / totalWeight : 1 / weights.length) * halfWidth);
  const rounding = VALUE_ROUND_OFF * Math.max(Math.abs(lower), Math.abs(upper));
  return {
    ...properties,
    value: (lower + upper) / 2,
    halfWidth: halfWidth + properties.ofCoordinates + rounding,
    isProved: false,
    shares,
    linear: new Set(shares.keys()),
  };
}

/**
 * Applies a pin to a linear figure Q. A pure Neumann problem is solved for the u with mean zero, and a pin then adds
 * the constant that gives u the value `pinValue` at one point. So the figure becomes
 *
 *     Q(u) + factor·(pinValue − u(pin)),   where factor = Q(1), which may be negative.
 *
 * `figure` is the interval of Q(u), and `atPin` is that of u(pin). The result is an estimate, as point values are.
 */
export function shiftByPin(
  figure: FigureInterval,
  atPin: FigureInterval,
  pinValue: number,
  factor: number,
): FigureInterval {
  const shift = factor * (pinValue - atPin.value);
  const errorFactor = Math.abs(factor);
  return intervalFromErrors(
    {
      name: figure.name,
      value: figure.value + shift,
      scale: figure.scale + Math.abs(shift),
      isProved: false,
      linear: new Set([...(figure.linear ?? []), ...(atPin.linear ?? [])]),
      ofCoordinates: figure.ofCoordinates + errorFactor * atPin.ofCoordinates,
    },
    [figure.shares, atPin.shares.map((share) => errorFactor * share)],
  );
}

export const containsZero = ({ value, halfWidth }: FigureInterval): boolean => Math.abs(value) <= halfWidth;

export const areDisjoint = (a: FigureInterval, b: FigureInterval): boolean =>
  Math.abs(a.value - b.value) > a.halfWidth + b.halfWidth;
