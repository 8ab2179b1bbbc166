// Measures the power with which a formula is singular at a point: the a for which it is rᵃ·g(θ) plus a smooth function.
//
// The method is our own. The values of the formula would show a only if the smooth part were known. But the Taylor term
// of a high order m, taken at a distance r from the point and with a step of length r,
//
//     T(r) = |rᵐ·∂ᵐf/m!|,
//
// goes as rᵃ for the singular part, and as rᵐ for the smooth one. So for a < m, the slope of log T against log r is a.
// The same holds for rᵃ·log r with an integer a ≥ 0, whose high derivatives have lost the logarithm. The Taylor terms
// come from arithmetic on series, so they have no error of differencing.

import { largestMagnitude, times } from '../../base/arrays.js';
import {
  addScaledVector,
  between,
  directionOf,
  distanceBetween,
  packPoints,
  type Point,
} from '../../core/mesh/point.js';
import { linearSeries, taylorExpander, termAt } from '../../formula/algebra/series.js';
import { compile } from '../../formula/compile.js';
import { withGradient } from '../../formula/differentiate.js';
import type { Expression } from '../../formula/tree.js';

/** The order m of the Taylor term. */
export const TAYLOR_ORDER = 12;
/** The distances r, as shares of the domain's size: near enough for the leading power, and far from round-off. */
export const SAMPLE_RADII = [1e-4, 1.3e-5, 1.7e-6, 2.3e-7];
/** A single power gives the same slope between each two radii, to within this. */
const MAX_SCATTER_OF_ONE_POWER = 0.01;
/**
 * For rᵃ·log r with a fractional a, the slope tends to a only slowly. It is taken to be off by this many times its
 * scatter over the radii.
 */
const SCATTER_SAFETY_FACTOR = 4;
/** If r changes by the share `NUDGE`, a true term changes by less than `MAX_NUDGED_CHANGE`, and round-off by more. */
const NUDGE = 1e-3;
const MAX_NUDGED_CHANGE = 2e-2;
/** A radial term below this share of the oblique term is round-off. */
const RADIAL_NOISE = 1e-13;
/** Changes in a gradient below this share of its size are round-off. */
const GRADIENT_NOISE = 1e-9;
/** Measured exponents are right to about this. */
const EXPONENT_TOLERANCE = 1e-3;
/** Exponents in formulas are mostly fractions whose denominator divides this. */
const COMMON_DENOMINATOR = 60;

/** How a formula grows or falls toward a point. */
export interface Power {
  readonly exponent: number;
  /** False for a mixture of powers and logarithms, whose exponent is only a cautious lower estimate. */
  readonly isExact: boolean;
}

/** A straight path into a singular point. */
export interface Approach {
  readonly point: Point;
  /** Any other point on the path. */
  readonly from: Point;
  readonly domainSize: number;
}

/**
 * The power of a formula on an approach to a point; undefined if it is smooth there. Boundary data needs the `radial`
 * derivative, along the approach. Data in the plane needs an `oblique` one, which also sees r·g(θ) and g(θ) itself.
 */
export function measurePower(
  formula: Expression,
  { point, from, domainSize }: Approach,
  derivative: 'radial' | 'oblique',
): Power | undefined {
  const radial = directionOf(point, from);
  const oblique = obliqueTo(radial);
  const direction = derivative === 'radial' ? radial : oblique;
  const taylorTerm = (radius: number, step: Point): number =>
    Math.abs(highTaylorTerm(formula, addScaledVector(point, radial, radius * domainSize), radius * domainSize, step));

  const terms = SAMPLE_RADII.map((radius) => taylorTerm(radius, direction));
  // Along a side on which g(θ) vanishes, the round-off in g leaves a faint copy of rᵃ, which is no singularity.
  if (derivative === 'radial' && terms[0] < RADIAL_NOISE * taylorTerm(SAMPLE_RADII[0], oblique)) return undefined;

  const exponents = times(
    SAMPLE_RADII.length - 1,
    (k) => Math.log(terms[k] / terms[k + 1]) / Math.log(SAMPLE_RADII[k] / SAMPLE_RADII[k + 1]),
  );
  const innermostExponent = exponents[exponents.length - 1];
  // A polynomial has terms of 0, and any other smooth formula has a slope of about m.
  if (!exponents.every(Number.isFinite) || innermostExponent >= TAYLOR_ORDER - 1) return undefined;
  const scatter = Math.max(...exponents) - Math.min(...exponents);
  if (scatter < MAX_SCATTER_OF_ONE_POWER) return { exponent: snapToFraction(innermostExponent), isExact: true };

  // Exponents that scatter come from a mixture of powers, or else from terms that are only round-off.
  const areTermsSteady = SAMPLE_RADII.every(
    (radius, k) => Math.abs(taylorTerm(radius * (1 + NUDGE), direction) / terms[k] - 1) < MAX_NUDGED_CHANGE,
  );
  if (!areTermsSteady) return undefined;
  return { exponent: Math.min(...exponents) - Math.min(1, SCATTER_SAFETY_FACTOR * scatter), isExact: false };
}

/** A direction turned by about 53°. */
export const obliqueTo = ([x, y]: Point): Point => [0.6 * x - 0.8 * y, 0.8 * x + 0.6 * y];

/** rᵐ·∂ᵐf/m! at a point, with the derivative taken along a unit vector. */
export function highTaylorTerm(formula: Expression, [x0, y0]: Point, r: number, [dx, dy]: Point): number {
  // These are x and y as series in one variable, which is 0 at the point and 1 a step of length r further.
  const x = linearSeries(TAYLOR_ORDER, x0, r * dx);
  const y = linearSeries(TAYLOR_ORDER, y0, r * dy);
  return taylorExpander(x, y, TAYLOR_ORDER)(formula)[termAt(TAYLOR_ORDER, 0)];
}

/**
 * Whether the gradient of a formula has a limit on an approach to a point. This tells r from r·log r, which both have
 * the power 1: the gradient of r·log r changes by the same amount from each radius to the next.
 */
export function hasBoundedGradient(formula: Expression, { point, from, domainSize }: Approach): boolean {
  const length = distanceBetween(from, point);
  const samples = SAMPLE_RADII.map((radius) => between(point, from, (radius * domainSize) / length));
  const gradients = new Float64Array(2 * samples.length);
  compile(withGradient(formula).slice(1))(packPoints(samples), gradients);
  const changeAfter = (k: number): number =>
    Math.hypot(gradients[2 * k + 2] - gradients[2 * k], gradients[2 * k + 3] - gradients[2 * k + 1]);
  const outermostChange = changeAfter(0);
  const innermostChange = changeAfter(samples.length - 2);
  return innermostChange <= outermostChange / 2 + GRADIENT_NOISE * largestMagnitude(gradients);
}

/**
 * Rounds an exponent or an order to a simple fraction, such as 2/3, if they differ by less than the error of measuring.
 */
export function snapToFraction(exponent: number): number {
  const fraction = Math.round(COMMON_DENOMINATOR * exponent) / COMMON_DENOMINATOR;
  // Adding 0 turns −0 into 0.
  return Math.abs(fraction - exponent) < EXPONENT_TOLERANCE ? fraction + 0 : exponent;
}
