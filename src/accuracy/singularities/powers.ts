import { largestMagnitude, times } from '../../base/arrays.js';
import type { Mesh } from '../../core/mesh/mesh.js';
import { between, directionOf, distanceBetween, packPoints, type Point } from '../../core/mesh/point.js';
import { expander, linearSeries, termAt } from '../../formula/algebra/series.js';
import { compile } from '../../formula/compile.js';
import { withGradient } from '../../formula/differentiate.js';
import { Enclosure } from '../../formula/ranges/enclosure.js';
import { SINGULAR } from '../../formula/ranges/ranges.js';
import { divide, folder, ONE, type Expression } from '../../formula/tree.js';
import { boxAround } from '../../meshing/queries/bounds.js';
import { patchAlong, quarters } from '../../meshing/queries/patches.js';

/** Halvings of the search, which leave a point with most of its digits. It stops sooner within these round-offs of one. */
const HALVINGS = 46;
const MIN_ROUND_OFFS = 256;
/** More patches than this hold a line, and are thinned to a few. Early on they may only be too coarse to tell. */
const MAX_PATCHES = 100;
const MAX_EARLY_PATCHES = 1000;
const EARLY = 8;
const FEW = 8;
/** Of a curved facet: a singular run that is longer than this is no point. */
const LONGEST_RUN = 1e-5;
/** Points nearer than this share of the domain are one. */
export const SAME_PLACE = 1e-9;

/** Where a formula has a pole or a branch point within a box or along a line, given by two opposite corners. */
export function singularPoints(
  enclosure: Enclosure,
  from: Point,
  to: Point,
  shape: 'box' | 'line',
): { points: Point[]; isLine: boolean } {
  const isSingular = (patch: number[]): boolean =>
    enclosure.over(shape === 'box' ? boxAround(patch) : patch).some(({ causes }) => causes & SINGULAR);
  let patches = [[...from, ...to]].filter(isSingular);
  let isLine = false;
  const size = distanceBetween(to, from);
  const finest = Math.max(size / 2 ** HALVINGS, MIN_ROUND_OFFS * Number.EPSILON * largestMagnitude([...from, ...to]));
  for (let level = 0; size / 2 ** level > finest && patches.length > 0; level++) {
    patches = patches.flatMap((patch) => quarters(patch).slice(0, shape === 'box' ? 4 : 2)).filter(isSingular);
    if (patches.length <= (level < EARLY ? MAX_EARLY_PATCHES : isLine ? FEW : MAX_PATCHES)) continue;
    const stride = Math.ceil(patches.length / FEW);
    patches = patches.filter((_, k) => k % stride === stride >> 1);
    isLine = true;
  }
  // The shortest decimal that the search allows is the likeliest to be meant.
  const tidy = (value: number): number =>
    [0, ...times(17, (k) => Number(value.toPrecision(k + 1)))].find((short) => Math.abs(short - value) <= 2 * finest) ??
    value;
  const points = patches.map(([x, y]): Point => [tidy(x), tidy(y)]);
  return { isLine, points: points.filter((point, k) => points.findIndex((other) => isNear(point, other, size)) === k) };
}

/** The same along a curved facet, as shares of its way. There are none if the formula is singular all along it. */
export function singularSharesOn(mesh: Mesh, facet: number, enclosure: Enclosure): number[] {
  const isSingular = ([from, to]: readonly number[]): boolean =>
    enclosure.over(patchAlong(mesh, facet, from, to)).some(({ causes }) => causes & SINGULAR);
  let spans = [[0, 1]].filter(isSingular);
  // A line that touches the curve is within round-off of it over the root of that, so a run of spans is one point.
  for (let level = 0; level < HALVINGS && spans.length > 0 && spans.length <= MAX_PATCHES; level++) {
    spans = spans.flatMap(([from, to]) => [[from, (from + to) / 2], [(from + to) / 2, to]]).filter(isSingular); // prettier-ignore
  }
  const runs: number[][] = [];
  for (const [from, to] of spans) {
    const last = runs.at(-1);
    if (last?.[1] === from) last[1] = to;
    else runs.push([from, to]);
  }
  const shareIn = ([from, to]: number[]): number => (from === 0 || to === 1 ? Math.round(from) : (from + to) / 2);
  return runs.filter(([from, to]) => to - from < LONGEST_RUN).map(shareIn);
}

/** A point at which a formula is singular, and whether it is one of a line of them. */
export interface SingularPoint {
  readonly point: Point;
  readonly isLine: boolean;
}

/**
 * The singular points of a formula in a box. The search follows only a few points of a line, and would lose a point or
 * another line beside it. So where it meets one, each part of the formula is searched by itself too.
 */
export function singularPointsIn(formula: Expression, from: Point, to: Point): SingularPoint[] {
  const pointsOf = (part: Expression): SingularPoint[] => {
    const { points, isLine } = singularPoints(new Enclosure([part]), from, to, 'box');
    return points.map((point) => ({ point, isLine }));
  };
  const ofWhole = pointsOf(formula);
  if (!ofWhole.some(({ isLine }) => isLine)) return ofWhole;
  const found = [...ofWhole, ...singularParts(formula).flatMap(pointsOf)];
  const isSame = (a: SingularPoint, b: SingularPoint): boolean =>
    a.isLine === b.isLine && isNear(a.point, b.point, distanceBetween(from, to));
  return found.filter((candidate, k) => found.findIndex((other) => isSame(candidate, other)) === k);
}

/** The operations that make no singular point of their own. */
const REGULAR = new Set(['+', '-', '*', 'negate', 'if', 'sin', 'cos', 'exp']);

/** The parts of a formula that may be singular by themselves. A quotient gives the inverse of each factor below it. */
function singularParts(formula: Expression): Expression[] {
  const factorsOf = (node: Expression): Expression[] =>
    node.kind === 'apply' && node.operator === '*' ? node.operands.flatMap(factorsOf) : [node];
  const parts = new Set<Expression>();
  const divisors = new Set<Expression>();
  folder<unknown>((node) => {
    if (node.kind !== 'apply' || REGULAR.has(node.operator)) return;
    if (node.operator !== '/') parts.add(node);
    else for (const factor of factorsOf(node.operands[1])) divisors.add(factor);
  })(formula);
  return [...parts, ...[...divisors].map((divisor) => divide(ONE, divisor))];
}

export const isNear = (a: Point, b: Point, size: number): boolean => distanceBetween(a, b) <= SAME_PLACE * size;

/** In a derivative of this order, a power below it outweighs any smooth part. */
const ORDER = 12;
/** Shares of the domain's size: near enough for the leading term, and far from round-off. */
export const RADII = [1e-4, 1.3e-5, 1.7e-6, 2.3e-7];
/** A single power gives the same exponent between each two radii, to within this. */
const STEADY = 0.01;
/** When a radius changes by the first share, a true term changes by less than the second, and round-off by more. */
const NUDGE = 1e-3;
const MAX_NUDGED_CHANGE = 2e-2;
/** A term of this share of that in another direction is round-off. */
const TRACE = 1e-13;

/** How a formula grows or falls toward a point. */
export interface Power {
  readonly exponent: number;
  /** False for a mixture of powers and logarithms, whose exponent is only a cautious lower estimate. */
  readonly isExact: boolean;
}

/**
 * The exponent a for which a formula goes as rᵃ, or rᵃ·log r, beside a smooth function; undefined if it is smooth. It is
 * looked at from a point toward another, and differentiated `across` that way, where an angle alone would show too.
 */
export function powerAt(
  formula: Expression,
  point: Point,
  toward: Point,
  size: number,
  across: boolean,
): Power | undefined {
  const [dx, dy] = directionOf(point, toward);
  const slant: Point = [0.6 * dx - 0.8 * dy, 0.8 * dx + 0.6 * dy];
  const termAtRadius = (share: number, [ex, ey]: Point = across ? slant : [dx, dy]): number => {
    const r = share * size;
    const series = expander(
      linearSeries(ORDER, point[0] + r * dx, r * ex),
      linearSeries(ORDER, point[1] + r * dy, r * ey),
      ORDER,
    )(formula);
    return Math.abs(series[termAt(ORDER, 0)]);
  };
  const terms = RADII.map((share) => termAtRadius(share));
  // Along a line on which rᵃ·g(θ) vanishes, round-off in g leaves a trace of it.
  if (!across && terms[0] < TRACE * termAtRadius(RADII[0], slant)) return undefined;
  const exponents = times(
    RADII.length - 1,
    (k) => Math.log(terms[k] / terms[k + 1]) / Math.log(RADII[k] / RADII[k + 1]),
  );
  const nearest = exponents[exponents.length - 1];
  if (!(nearest < ORDER - 1) || !exponents.every(Number.isFinite)) return undefined;
  const scatter = Math.max(...exponents) - Math.min(...exponents);
  if (scatter < STEADY) return { exponent: simplest(nearest), isExact: true };
  const isRoundOff = RADII.some(
    (share, k) => !(Math.abs(termAtRadius(share * (1 + NUDGE)) / terms[k] - 1) < MAX_NUDGED_CHANGE),
  );
  // The exponent of rᵃ·log r is approached slowly, by a few times what it changes over these radii.
  return isRoundOff ? undefined : { exponent: Math.min(...exponents) - Math.min(1, 4 * scatter), isExact: false };
}

/** Whether the gradient of a formula tends to a limit on the way to a point, where that of r·log r would keep growing. */
export function hasBoundedSlope(formula: Expression, point: Point, toward: Point, size: number): boolean {
  const length = distanceBetween(toward, point);
  const slopes = new Float64Array(2 * RADII.length);
  compile(withGradient(formula).slice(1))(
    packPoints(RADII.map((share) => between(point, toward, (share * size) / length))),
    slopes,
  );
  const [far, , near] = times(3, (k) =>
    Math.hypot(slopes[2 * k + 2] - slopes[2 * k], slopes[2 * k + 3] - slopes[2 * k + 1]),
  );
  return near <= far / 2 + SAME_PLACE * largestMagnitude(slopes);
}

/** Exponents from formulas are mostly simple fractions, and are found to about this. */
const SAME_EXPONENT = 1e-3;

export function simplest(exponent: number): number {
  const sixtieths = Math.round(60 * exponent) / 60;
  return Math.abs(sixtieths - exponent) < SAME_EXPONENT ? sixtieths + 0 : exponent;
}
