// Infers from their digits how the coordinates of a shape may have been rounded, and estimates how far that can have
// moved its sides. The checks of a drawing use this to tell a gap that rounding has opened from one that is meant. The
// rules are heuristics of our own, and decide only whether a warning is given.

import { sumOf } from '../../base/arrays.js';
import type { Point } from '../../core/mesh/point.js';
import { isClosed, unitTangentAt, type Curve } from './curve.js';

/** How finely the numbers of a shape are written. The examples are for the numbers 123.4 and 0.05. */
export interface Rounding {
  /** The place value of the finest last digit, 0.01. It is the step if all were rounded to so many decimals. */
  readonly unit: number;
  /** The step in the largest number if all were rounded to so many significant digits instead, 0.1. */
  readonly coarsestUnit: number;
  /** The largest count of significant digits, 4. */
  readonly digits: number;
}

/** A curve of a shape, with the rounding of that shape. */
export interface RoundedCurve {
  readonly curve: Curve;
  readonly rounding?: Rounding;
}

/** A number with more significant digits is the result of a formula. */
const MAX_WRITTEN_DIGITS = 11;
/** Printing fewer digits than a double holds takes off the round-off of a change of units, as in 12.35*mm. */
const RELIABLE_DIGITS = 14;
/** Numbers with fewer significant digits look chosen rather than rounded. */
const MIN_ROUNDED_DIGITS = 3;
/** A last digit worth more than this share of the shape is the grid on which it was designed, and no rounding. */
const MAX_RELATIVE_UNIT = 0.05;
/** In practice, rounding its ends or its centre and radius moves an arc by up to this many units of the last digit. */
const ARC_SHIFT = 0.75;
/** This factor keeps a gap of exactly one unit of the last digit, which was typed so, from counting as rounding. */
const JUST_UNDER = 0.999;
/** A unit vector with a component smaller than this lies along an axis but for round-off. */
const ALONG_AXIS = 1e-9;
/** An inch and a foot in metric units, up to a power of ten. Numbers may have been rounded before a conversion. */
const UNIT_CONVERSIONS = [2.54, 3.048];

/** The rounding of a shape's numbers, in the units that make them shortest. Undefined if they were computed in full. */
export function roundingOf(numbers: readonly number[]): Rounding | undefined {
  const asWritten = roundingInUnits(numbers, 1);
  for (const factor of UNIT_CONVERSIONS) {
    const converted = roundingInUnits(numbers, factor);
    if (converted && converted.digits < (asWritten?.digits ?? Infinity)) return converted;
  }
  return asWritten;
}

/** The rounding of numbers before they were multiplied by a factor. Trailing zeros are lost, so the finest decides. */
function roundingInUnits(numbers: readonly number[], factor: number): Rounding | undefined {
  let digits = 0;
  // These are the powers of ten of the lowest and the highest digit in any of the numbers.
  let lowestPlace = Infinity;
  let highestPlace = -Infinity;
  for (const number of numbers) {
    if (number === 0) continue;
    const scientific = Math.abs(number / factor).toExponential(RELIABLE_DIGITS - 1);
    const [mantissa, exponent] = scientific.split('e');
    const significantDigits = mantissa.replace('.', '').replace(/0+$/, '').length;
    digits = Math.max(digits, significantDigits);
    lowestPlace = Math.min(lowestPlace, Number(exponent) + 1 - significantDigits);
    highestPlace = Math.max(highestPlace, Number(exponent));
  }
  if (digits === 0 || digits > MAX_WRITTEN_DIGITS) return undefined;
  return { unit: factor * 10 ** lowestPlace, coarsestUnit: factor * 10 ** (highestPlace + 1 - digits), digits };
}

/** An estimate of the furthest that rounding can have moved any point of a shape. */
export function maxRoundingShift(rounding: Rounding | undefined): number {
  if (!rounding) return 0;
  return ARC_SHIFT * (looksRounded(rounding) ? rounding.coarsestUnit : rounding.unit);
}

/**
 * How far apart rounding can have moved curves that coincided, where the smaller shape is `shapeSize` across. Rounding
 * both coordinates to a unit q moves a point by at most q·(|nx| + |ny|)/2 along a normal n, and the curves' shifts add.
 */
export function maxRoundingGap(curves: readonly RoundedCurve[], shapeSize: number): number {
  const finestUnit = finestRoundingUnit(curves, shapeSize);
  if (finestUnit === 0) return 0;
  let gap = 0;
  for (const { curve, rounding } of curves) {
    if (!rounding) continue;
    // The components of the tangent are those of the normal, exchanged.
    const [ny, nx] = unitTangentAt(curve, 0);
    const unit = revealsItsUnit({ curve, rounding }) ? rounding.coarsestUnit : finestUnit;
    gap += unit * (curve.arc ? ARC_SHIFT : (Math.abs(nx) + Math.abs(ny)) / 2);
  }
  return JUST_UNDER * gap;
}

/**
 * The widest gap of even width that is put down to rounding. Thin layers and air gaps are even too, so unless both
 * curves are plainly rounded, the gap must be narrower than any that could have been typed.
 */
export function maxEvenRoundingGap(curves: readonly RoundedCurve[], shapeSize: number): number {
  if (curves.every(revealsItsUnit)) return maxRoundingGap(curves, shapeSize);
  if (!curves.some(({ rounding }) => looksRounded(rounding))) return 0;
  return (JUST_UNDER * finestRoundingUnit(curves, shapeSize)) / 2;
}

/**
 * How far rounding can have moved an arc off the circle or arc on which it should lie, or 0 if the curves are not such
 * arcs. Each number is off by at most half a unit of its own last digit.
 */
export function maxArcRoundingGap(curves: readonly RoundedCurve[]): number {
  if (!curves.every(({ curve }) => curve.arc) || !curves.some(hasRoundedEnds)) return 0;
  const digits = Math.max(...curves.map(({ rounding }) => rounding?.digits ?? 0));
  const finestUnit = smallestUnitOf(curves);
  const errorOf = (number: number): number => {
    if (number === 0) return 0;
    const lastDigitUnit = 10 ** (Math.floor(Math.log10(Math.abs(number))) + 1 - digits);
    return Math.max(finestUnit, lastDigitUnit) / 2;
  };
  const shiftOf = ([x, y]: Point): number => Math.hypot(errorOf(x), errorOf(y));
  return sumOf(curves, ({ curve, rounding }) => {
    const { from, to, arc } = curve;
    if (!rounding || !arc) return 0;
    if (!isClosed(curve)) return Math.max(shiftOf(from), shiftOf(to));
    // A whole ellipse starts at its rightmost point.
    const centre: Point = [from[0] - arc.radii[0], from[1]];
    return shiftOf(centre) + errorOf(Math.max(...arc.radii));
  });
}

function looksRounded(rounding: Rounding | undefined): boolean {
  return rounding !== undefined && rounding.digits >= MIN_ROUNDED_DIGITS;
}

/**
 * Unless an end of an arc is level with its centre or straight above or below it, its coordinates are a sine and a
 * cosine. If those are written as short numbers, they have certainly been rounded.
 */
function hasRoundedEnds({ curve, rounding }: RoundedCurve): boolean {
  if (!looksRounded(rounding) || isClosed(curve)) return false;
  const isSlantedAt = (t: number): boolean => unitTangentAt(curve, t).every((part) => Math.abs(part) > ALONG_AXIS);
  return isSlantedAt(0) || isSlantedAt(1);
}

/**
 * Whether the last digit of a curve's numbers shows the step to which they were rounded. Short numbers, and those of a
 * circle or of a side along an axis, may instead be exact or have lost trailing zeros.
 */
function revealsItsUnit({ curve, rounding }: RoundedCurve): boolean {
  if (!looksRounded(rounding) || isClosed(curve)) return false;
  return curve.from[0] !== curve.to[0] && curve.from[1] !== curve.to[1];
}

function smallestUnitOf(curves: readonly RoundedCurve[]): number {
  return Math.min(...curves.map(({ rounding }) => rounding?.unit ?? Infinity));
}

/** The finest last digit of some curves, or 0 if even that is too coarse beside the shape to come of rounding. */
function finestRoundingUnit(curves: readonly RoundedCurve[], shapeSize: number): number {
  const unit = smallestUnitOf(curves);
  return unit <= MAX_RELATIVE_UNIT * shapeSize ? unit : 0;
}
