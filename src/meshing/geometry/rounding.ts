import { sumOf } from '../../base/arrays.js';
import { directionOf } from '../../core/mesh/point.js';
import { isClosed, velocityAt, type Curve } from './curve.js';

/** How finely the numbers of a shape are written, which is how far they may have been rounded. */
export interface Rounding {
  /** The place value of the last digit: 0.01 for 12.35. */
  readonly unit: number;
  /** The same in the largest number, if all were rounded to significant digits and not to decimals. */
  readonly coarsestUnit: number;
  /** The most significant digits that any of them has. */
  readonly digits: number;
}

/** A number with more significant digits is the result of a formula. */
const MAX_WRITTEN_DIGITS = 11;
/** Printing fewer digits than a double holds takes off the round-off of a change of units, as in 12.35*mm. */
const RELIABLE_DIGITS = 14;
/** Numbers with fewer significant digits look chosen rather than rounded. */
const MIN_ROUNDED_DIGITS = 3;
/** Of the smaller shape: a coarser last digit is the grid on which it was designed, not a rounding. */
const MAX_UNIT = 0.05;
/** In units of the last digit: how far rounding the centre and the radius, or the ends, moves an arc in practice. */
const ARC_SHIFT = 0.75;
/** Keeps a gap of exactly one unit of the last digit, which was typed so, from counting as rounding. */
const JUST_UNDER = 0.999;

/** A unit vector with a smaller component lies along an axis but for round-off. */
const ALONG_AXIS = 1e-9;

/** An inch and a foot in metric units, but for a power of ten. Numbers may have been rounded before they were converted. */
const CONVERSIONS = [2.54, 3.048];

/** Undefined for numbers that were computed in full. */
export function roundingOf(numbers: readonly number[]): Rounding | undefined {
  const asWritten = roundingIn(numbers, 1);
  const converted = CONVERSIONS.map((factor) => roundingIn(numbers, factor));
  return converted.find((rounding) => rounding && rounding.digits < (asWritten?.digits ?? Infinity)) ?? asWritten;
}

/** Of the numbers divided by a factor. Trailing zeros are lost, so the finest number speaks for all. */
function roundingIn(numbers: readonly number[], factor: number): Rounding | undefined {
  let digits = 0;
  let lastPlace = Infinity;
  let firstPlace = -Infinity;
  for (const number of numbers) {
    if (number === 0) continue;
    const [mantissa, exponent] = Math.abs(number / factor)
      .toExponential(RELIABLE_DIGITS - 1)
      .split('e');
    const count = mantissa.replace('.', '').replace(/0+$/, '').length;
    digits = Math.max(digits, count);
    lastPlace = Math.min(lastPlace, Number(exponent) + 1 - count);
    firstPlace = Math.max(firstPlace, Number(exponent));
  }
  if (digits === 0 || digits > MAX_WRITTEN_DIGITS) return undefined;
  return { unit: factor * 10 ** lastPlace, coarsestUnit: factor * 10 ** (firstPlace + 1 - digits), digits };
}

/** No point of a shape has been moved further by rounding. */
export function maxRoundingShift(rounding: Rounding | undefined): number {
  if (!rounding) return 0;
  return ARC_SHIFT * (rounding.digits >= MIN_ROUNDED_DIGITS ? rounding.coarsestUnit : rounding.unit);
}

/** A curve of a shape, with the rounding of that shape. */
export interface RoundedCurve {
  readonly curve: Curve;
  readonly rounding?: Rounding;
}

/**
 * How far apart rounding can have moved curves that were one, in shapes of a size. Rounding both coordinates to a unit q
 * moves a point by at most q·(|nx| + |ny|)/2 along a normal n.
 */
export function maxRoundingGap(curves: readonly RoundedCurve[], size: number): number {
  const finest = finestUnit(curves, size);
  let gap = 0;
  for (const { curve, rounding } of finest > 0 ? curves : []) {
    if (!rounding) continue;
    const [nx, ny] = directionOf([0, 0], velocityAt(curve, 0)).map(Math.abs);
    const unit = showsItsUnit({ curve, rounding }) ? rounding.coarsestUnit : finest;
    gap += unit * (curve.arc ? ARC_SHIFT : (nx + ny) / 2);
  }
  return JUST_UNDER * gap;
}

/** The same for a gap of even width. Layers and air gaps are such, so between short numbers it must be less than could have been typed. */
export function maxEvenRoundingGap(curves: readonly RoundedCurve[], size: number): number {
  if (curves.every(showsItsUnit)) return maxRoundingGap(curves, size);
  const looksRounded = curves.some(({ rounding }) => rounding && rounding.digits >= MIN_ROUNDED_DIGITS);
  return looksRounded ? (JUST_UNDER * finestUnit(curves, size)) / 2 : 0;
}

/**
 * How far rounding can have moved an arc off the circle or arc on which it should lie. Unless its ends are level with its
 * centre or straight above it, they are sines and cosines, so short numbers there have certainly been rounded. Each number
 * is then off by at most half a unit of its own last digit. It is 0 for other curves.
 */
export function maxArcRoundingGap(curves: readonly RoundedCurve[]): number {
  if (!curves.every(({ curve }) => curve.arc) || !curves.some(hasRoundedEnds)) return 0;
  const digits = Math.max(...curves.map(({ rounding }) => rounding?.digits ?? 0));
  const finest = Math.min(...curves.map(({ rounding }) => rounding?.unit ?? Infinity));
  const errorOf = (number: number): number =>
    number === 0 ? 0 : Math.max(finest, 10 ** (Math.floor(Math.log10(Math.abs(number))) + 1 - digits)) / 2;
  const shiftOf = (point: readonly number[]): number => Math.hypot(...point.map(errorOf));
  return sumOf(curves, ({ curve, rounding }) => {
    if (!rounding || !curve.arc) return 0;
    const { from, to, arc } = curve;
    if (!isClosed(curve)) return Math.max(shiftOf(from), shiftOf(to));
    return shiftOf([from[0] - arc.radii[0], from[1]]) + errorOf(Math.max(...arc.radii));
  });
}

function hasRoundedEnds({ curve, rounding }: RoundedCurve): boolean {
  if (!rounding || rounding.digits < MIN_ROUNDED_DIGITS || isClosed(curve)) return false;
  return [0, 1].some((t) => directionOf([0, 0], velocityAt(curve, t)).every((part) => Math.abs(part) > ALONG_AXIS));
}

/** Short numbers, and those of a circle or of a side along an axis, may be exact or have lost trailing zeros. */
function showsItsUnit({ curve, rounding }: RoundedCurve): boolean {
  if (!rounding || rounding.digits < MIN_ROUNDED_DIGITS || isClosed(curve)) return false;
  return curve.from[0] !== curve.to[0] && curve.from[1] !== curve.to[1];
}

/** 0 if nothing looks rounded. */
function finestUnit(curves: readonly RoundedCurve[], size: number): number {
  const finest = Math.min(...curves.map(({ rounding }) => rounding?.unit ?? Infinity));
  return finest <= MAX_UNIT * size ? finest : 0;
}
