import type { Operator } from '../operations.js';

// The rules of interval arithmetic for products, powers and the elementary functions. Besides the range of its result,
// each rule estimates how much of the variation could lie unseen between quadrature points. That estimate is a
// heuristic of our own: a function counts as resolved where its argument varies little compared with its own scale,
// such as a wavelength or the distance to a pole. The rules write into `out`, since they run in hot loops.

/**
 * What interval arithmetic knows of a formula over a patch of the plane. The formula is seen as a function that is
 * smooth on the scale of the patch, which sampling resolves, plus an unresolved remainder.
 */
export interface ValueRange {
  /** A lower bound on the values. */
  min: number;
  /** An upper bound on the values. */
  max: number;
  /** By how much the unresolved remainder can vary. It is 0 for a smooth formula, and at most the range's width. */
  unresolved: number;
  /** Why there is a remainder, as a bit set of `STEEP`, `SWITCHED` and `SINGULAR`. */
  causes: number;
}

const RESOLVED = 0;
/** The formula varies on a scale that is finer than the patch. */
export const STEEP = 1;
/** The formula may have a jump or a kink in the patch. */
export const SWITCHED = 2;
/** The formula may have a pole or a branch point in the patch. */
export const SINGULAR = 4;

/** An exponential or a sine is resolved on a patch over which its argument varies by at most this. */
const MAX_ARGUMENT_WIDTH = 2;
/** A root, logarithm or reciprocal is resolved where the distance to its singularity varies by at most this factor. */
const MAX_DISTANCE_RATIO = 3;
/** A power is resolved where its logarithm varies by at most this. */
const MAX_LOG_POWER_WIDTH = 2 * MAX_ARGUMENT_WIDTH;
/** Whole powers up to this are resolved on any patch, since the quadrature rules in use have enough points for them. */
const MAX_RESOLVED_POWER = 8;
/** Where a function is resolved, its largest derivative is taken to be at most this many times its mean derivative. */
const MAX_DERIVATIVE_RATIO = 8;

/** The largest absolute value in a range. */
export const magnitudeOf = (range: ValueRange): number => Math.max(-range.min, range.max);

/** The distance from a number to a range, which is 0 if the range contains it. */
export const distanceFrom = (range: ValueRange, point: number): number =>
  Math.max(0, range.min - point, point - range.max);

export const widthOf = (range: ValueRange): number => range.max - range.min;

/** A product in which 0·∞ is 0, since an infinite end of a range is only approached. */
const product = (a: number, b: number): number => (a === 0 || b === 0 ? 0 : a * b);

/** Sets `out` to the range of a·b. */
export function setProduct(out: ValueRange, a: ValueRange, b: ValueRange): void {
  const minMin = product(a.min, b.min);
  const minMax = product(a.min, b.max);
  const maxMin = product(a.max, b.min);
  const maxMax = product(a.max, b.max);
  out.min = Math.min(minMin, minMax, maxMin, maxMax);
  out.max = Math.max(minMin, minMax, maxMin, maxMax);
  out.unresolved = product(a.unresolved, magnitudeOf(b)) + product(b.unresolved, magnitudeOf(a));
}

/**
 * Sets `out` to the range of f(a), given the two extreme values of f in either order. If there is a `cause` for f to be
 * unresolved, all its variation counts. Otherwise the unresolved part of a is passed on, times an estimate of max |f′|.
 * The caller has set `out.causes` to those of the operands.
 */
function setImage(out: ValueRange, a: ValueRange, oneExtreme: number, otherExtreme: number, cause: number): void {
  out.min = Math.min(oneExtreme, otherExtreme);
  out.max = Math.max(oneExtreme, otherExtreme);
  if (cause === RESOLVED) {
    // The test avoids 0/0 for a constant argument.
    const unresolvedShare = a.unresolved ? (MAX_DERIVATIVE_RATIO * a.unresolved) / widthOf(a) : a.unresolved;
    out.unresolved = product(widthOf(out), unresolvedShare);
  } else {
    out.unresolved = widthOf(out);
  }
  out.causes |= cause;
}

/** Why a function of `a` is unresolved, if it is, given the distance from the range of `a` to its singularity. */
function causeNearSingularity(a: ValueRange, distance: number): number {
  if (distance === 0) return SINGULAR;
  return widthOf(a) > (MAX_DISTANCE_RATIO - 1) * distance ? STEEP : RESOLVED;
}

/** Why a function of `a` is unresolved, if it is, given the scale on which the function varies. */
function causeOnScale(a: ValueRange, scale: number): number {
  return widthOf(a) <= scale ? RESOLVED : STEEP;
}

/** Sets `out` to the range of a constant power of `a`. A fractional power is taken of |a|. */
export function setPower(out: ValueRange, a: ValueRange, exponent: number): void {
  const minSize = distanceFrom(a, 0);
  const maxSize = magnitudeOf(a);
  const cause = causeOfPower(a, exponent);
  const isOdd = Number.isInteger(exponent) && exponent % 2 !== 0;
  if (!isOdd) {
    // The power is monotonic in |a|.
    setImage(out, a, minSize ** exponent, maxSize ** exponent, cause);
  } else if (exponent > 0 || minSize > 0) {
    setImage(out, a, a.min ** exponent, a.max ** exponent, cause);
  } else {
    // The range touches the pole at 0, and the power is unbounded on each side of the pole that the range reaches.
    const lower = a.min < 0 ? -Infinity : a.max ** exponent;
    const upper = a.max > 0 ? Infinity : a.min ** exponent;
    setImage(out, a, lower, upper, cause);
  }
}

function causeOfPower(a: ValueRange, exponent: number): number {
  const isPolynomial = Number.isInteger(exponent) && exponent > 0;
  if (isPolynomial && exponent <= MAX_RESOLVED_POWER) return RESOLVED;
  const minSize = distanceFrom(a, 0);
  const causeAtZero = isPolynomial ? RESOLVED : causeNearSingularity(a, minSize);
  if (causeAtZero !== RESOLVED) return causeAtZero;
  return Math.abs(exponent * Math.log(magnitudeOf(a) / minSize)) <= MAX_LOG_POWER_WIDTH ? RESOLVED : STEEP;
}

/** Sets `out` to the range of a function of `a`. */
type UnaryRule = (out: ValueRange, a: ValueRange) => void;

/** Whether a range may contain one of the points `phase` + 2πk. A range with an end that is NaN may. */
function containsPhase(range: ValueRange, phase: number): boolean {
  const firstTurn = Math.ceil((range.min - phase) / (2 * Math.PI));
  const lastTurn = Math.floor((range.max - phase) / (2 * Math.PI));
  return !(firstTurn > lastTurn);
}

/** The rule for the sine or the cosine, which is 1 at `crest`. */
function sinusoidRule(f: (a: number) => number, crest: number): UnaryRule {
  return (out, a) => {
    const atMin = f(a.min);
    const atMax = f(a.max);
    const lower = containsPhase(a, crest + Math.PI) ? -1 : Math.min(atMin, atMax);
    const upper = containsPhase(a, crest) ? 1 : Math.max(atMin, atMax);
    setImage(out, a, lower, upper, causeOnScale(a, MAX_ARGUMENT_WIDTH));
  };
}

/**
 * The rule for a monotonic function whose domain runs from `from` to `to`. Interval arithmetic overestimates, so the
 * range of the argument is clamped to that domain.
 */
function monotonicRule(
  f: (a: number) => number,
  causeOf: (a: ValueRange) => number,
  from = -Infinity,
  to = Infinity,
): UnaryRule {
  return (out, a) => {
    const lower = Math.min(to, Math.max(from, a.min));
    const upper = Math.max(from, Math.min(to, a.max));
    setImage(out, a, f(lower), f(upper), causeOf(a));
  };
}

// Why a function is unresolved, by where its singularities lie in the complex plane. An entire function has none.
const entire = (a: ValueRange): number => causeOnScale(a, MAX_ARGUMENT_WIDTH);
const singularAtZero = (a: ValueRange): number => causeNearSingularity(a, distanceFrom(a, 0));
const singularAtPlusMinusOne = (a: ValueRange): number =>
  causeNearSingularity(a, Math.min(distanceFrom(a, 1), distanceFrom(a, -1)));
const singularAtPlusMinusI = (a: ValueRange): number => causeOnScale(a, 1 + distanceFrom(a, 0));

/** The rules for the smooth functions of one argument. Callers write the others, such as tan, in terms of these. */
export const UNARY_RANGES: Partial<Record<Operator, UnaryRule>> = {
  sin: sinusoidRule(Math.sin, Math.PI / 2),
  cos: sinusoidRule(Math.cos, 0),
  exp: monotonicRule(Math.exp, entire),
  sinh: monotonicRule(Math.sinh, entire),
  cosh: (out, a) => setImage(out, a, Math.cosh(distanceFrom(a, 0)), Math.cosh(magnitudeOf(a)), entire(a)),
  // The poles of tanh are π/2 off the real axis.
  tanh: monotonicRule(Math.tanh, (a) => causeOnScale(a, 1)),
  atan: monotonicRule(Math.atan, singularAtPlusMinusI),
  asinh: monotonicRule(Math.asinh, singularAtPlusMinusI),
  asin: monotonicRule(Math.asin, singularAtPlusMinusOne, -1, 1),
  acos: monotonicRule(Math.acos, singularAtPlusMinusOne, -1, 1),
  atanh: monotonicRule(Math.atanh, singularAtPlusMinusOne, -1, 1),
  acosh: monotonicRule(Math.acosh, singularAtPlusMinusOne, 1),
  log: monotonicRule(Math.log, singularAtZero, 0),
  log2: monotonicRule(Math.log2, singularAtZero, 0),
  log10: monotonicRule(Math.log10, singularAtZero, 0),
  cbrt: monotonicRule(Math.cbrt, singularAtZero),
};

/**
 * Sets `out` to the range of atan2(y, x) over a box. Unless the box crosses the branch cut along the negative x axis,
 * the extremes are at its corners.
 */
export function setAngle(out: ValueRange, y: ValueRange, x: ValueRange): void {
  const crossesCut = x.min < 0 && y.min < 0 && y.max > 0;
  if (crossesCut) {
    out.min = -Math.PI;
    out.max = Math.PI;
  } else {
    // The sign of a zero chooses the side of the cut. Adding 0 turns −0 into 0, and a box that touches the cut from
    // below gets −0, so that it keeps the values of its own side.
    const bottom = y.min + 0;
    const top = y.max === 0 && y.min < 0 ? -0 : y.max + 0;
    const bottomLeft = Math.atan2(bottom, x.min);
    const bottomRight = Math.atan2(bottom, x.max);
    const topLeft = Math.atan2(top, x.min);
    const topRight = Math.atan2(top, x.max);
    out.min = Math.min(bottomLeft, bottomRight, topLeft, topRight);
    out.max = Math.max(bottomLeft, bottomRight, topLeft, topRight);
  }
  const radius = Math.hypot(distanceFrom(x, 0), distanceFrom(y, 0));
  // `RESOLVED` is 0, so || takes the first cause that there is. The singularity is the origin.
  const cause =
    crossesCut && radius !== 0 ? SWITCHED : causeNearSingularity(x, radius) || causeNearSingularity(y, radius);
  // The gradient of the angle has the length 1/r.
  out.unresolved = cause === RESOLVED ? (x.unresolved + y.unresolved) / radius : widthOf(out);
  out.causes |= cause;
}
