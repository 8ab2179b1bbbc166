import type { Operator } from '../operations.js';

/**
 * What interval arithmetic knows of a formula over a patch of the plane. The formula is a function that is smooth on the
 * scale of the patch, which sampling can be trusted with, plus a rest that varies by at most `hidden`.
 */
export interface ValueRange {
  least: number;
  most: number;
  hidden: number;
  /** The reasons for that rest, as a sum of the flags below. */
  causes: number;
}

/** It varies quickly; a switch changes; or it has a pole or a branch point. */
export const STEEP = 1;
export const SWITCHED = 2;
export const SINGULAR = 4;

/** An exponential or a wave is smooth over a patch on which its argument varies by this. */
const WIDEST_ARGUMENT = 2;
/** A root, logarithm or reciprocal is smooth where its argument varies by this factor. */
const WIDEST_RATIO = 3;
/** Every rule that is checked sees a whole power up to this. */
const MAX_PLAIN_POWER = 8;
/** On such a patch a function's steepest slope is below this many times its mean one. */
const STEEPEST = 8;

export const magnitudeOf = ({ least, most }: ValueRange): number => Math.max(-least, most);
export const distanceFrom = ({ least, most }: ValueRange, point: number): number =>
  Math.max(0, least - point, point - most);

/** 0·∞ is 0, since an infinite end is only approached. */
const product = (a: number, b: number): number => (a === 0 || b === 0 ? 0 : a * b);

export function setProduct(out: ValueRange, a: ValueRange, b: ValueRange): void {
  const first = product(a.least, b.least);
  const second = product(a.least, b.most);
  const third = product(a.most, b.least);
  const fourth = product(a.most, b.most);
  out.least = Math.min(first, second, third, fourth);
  out.most = Math.max(first, second, third, fourth);
  out.hidden = product(a.hidden, magnitudeOf(b)) + product(b.hidden, magnitudeOf(a));
}

/** Completes the range of a function of `a`, from its values at the ends and why it is not smooth between them. */
function settle(out: ValueRange, a: ValueRange, first: number, second: number, cause: number): void {
  out.least = Math.min(first, second);
  out.most = Math.max(first, second);
  const width = out.most - out.least;
  out.hidden = cause ? width : product(width, a.hidden && (STEEPEST * a.hidden) / (a.most - a.least));
  out.causes |= cause;
}

/** For a function that is singular at this distance from its argument's range. */
function nearPole(a: ValueRange, distance: number): number {
  return distance === 0 ? SINGULAR : a.most - a.least > (WIDEST_RATIO - 1) * distance ? STEEP : 0;
}

const overScale = (a: ValueRange, scale: number): number => (a.most - a.least <= scale ? 0 : STEEP);

export function setPower(out: ValueRange, a: ValueRange, exponent: number): void {
  const isWhole = Number.isInteger(exponent);
  const near = distanceFrom(a, 0);
  const far = magnitudeOf(a);
  const isPlain = isWhole && exponent > 0 && exponent <= MAX_PLAIN_POWER;
  const steep = Math.abs(exponent * Math.log(far / near)) <= 2 * WIDEST_ARGUMENT ? 0 : STEEP;
  const cause = isPlain ? 0 : isWhole && exponent > 0 ? steep : nearPole(a, near) || steep;
  if (!isWhole || exponent % 2 === 0) settle(out, a, near ** exponent, far ** exponent, cause);
  else if (exponent > 0 || near > 0) settle(out, a, a.least ** exponent, a.most ** exponent, cause);
  else settle(out, a, a.least < 0 ? -Infinity : a.most ** exponent, a.most > 0 ? Infinity : a.least ** exponent, cause);
}

/** Where the range holds a point `phase` + 2πk. */
const holdsPhase = ({ least, most }: ValueRange, phase: number): boolean =>
  !(Math.ceil((least - phase) / (2 * Math.PI)) > Math.floor((most - phase) / (2 * Math.PI)));

type Unary = (out: ValueRange, a: ValueRange) => void;

const wave =
  (evaluate: (a: number) => number, crest: number): Unary =>
  (out, a) => {
    const first = evaluate(a.least);
    const second = evaluate(a.most);
    const least = holdsPhase(a, crest + Math.PI) ? -1 : Math.min(first, second);
    settle(out, a, least, holdsPhase(a, crest) ? 1 : Math.max(first, second), overScale(a, WIDEST_ARGUMENT));
  };

/** For a monotonic function that is defined from `from` to `to`; overestimates beyond those are cut off. */
const monotonic =
  (evaluate: (a: number) => number, causeOf: (a: ValueRange) => number, from = -Infinity, to = Infinity): Unary =>
  (out, a) =>
    settle(
      out,
      a,
      evaluate(Math.min(to, Math.max(from, a.least))),
      evaluate(Math.max(from, Math.min(to, a.most))),
      causeOf(a),
    );

const exponential = (a: ValueRange): number => overScale(a, WIDEST_ARGUMENT);
const poleAtZero = (a: ValueRange): number => nearPole(a, distanceFrom(a, 0));
const polesAtOne = (a: ValueRange): number => nearPole(a, Math.min(distanceFrom(a, 1), distanceFrom(a, -1)));
const polesAtI = (a: ValueRange): number => overScale(a, 1 + distanceFrom(a, 0));

/** The smooth functions of one argument that are not written in terms of others. */
export const UNARY_RANGES: Partial<Record<Operator, Unary>> = {
  sin: wave(Math.sin, Math.PI / 2),
  cos: wave(Math.cos, 0),
  exp: monotonic(Math.exp, exponential),
  sinh: monotonic(Math.sinh, exponential),
  cosh: (out, a) => settle(out, a, Math.cosh(distanceFrom(a, 0)), Math.cosh(magnitudeOf(a)), exponential(a)),
  tanh: monotonic(Math.tanh, (a) => overScale(a, 1)),
  atan: monotonic(Math.atan, polesAtI),
  asinh: monotonic(Math.asinh, polesAtI),
  asin: monotonic(Math.asin, polesAtOne, -1, 1),
  acos: monotonic(Math.acos, polesAtOne, -1, 1),
  atanh: monotonic(Math.atanh, polesAtOne, -1, 1),
  acosh: monotonic(Math.acosh, polesAtOne, 1),
  log: monotonic(Math.log, poleAtZero, 0),
  log2: monotonic(Math.log2, poleAtZero, 0),
  log10: monotonic(Math.log10, poleAtZero, 0),
  cbrt: monotonic(Math.cbrt, poleAtZero),
};

/** atan2(y, x). A patch that only touches the cut, from below, has the values on its own side. */
export function setAngle(out: ValueRange, y: ValueRange, x: ValueRange): void {
  const distance = Math.hypot(distanceFrom(x, 0), distanceFrom(y, 0));
  const isCut = x.least < 0 && y.least < 0 && y.most > 0;
  const low = y.least + 0;
  const high = y.most === 0 && y.least < 0 ? -0 : y.most + 0;
  const angles = [
    Math.atan2(low, x.least),
    Math.atan2(low, x.most),
    Math.atan2(high, x.least),
    Math.atan2(high, x.most),
  ];
  const cause = distance === 0 ? SINGULAR : isCut ? SWITCHED : nearPole(x, distance) || nearPole(y, distance);
  out.least = isCut ? -Math.PI : Math.min(...angles);
  out.most = isCut ? Math.PI : Math.max(...angles);
  out.hidden = cause ? out.most - out.least : (x.hidden + y.hidden) / distance;
  out.causes |= cause;
}
