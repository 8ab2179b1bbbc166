// Locates the poles and branch points of a formula, by subdivision with interval arithmetic. An `Enclosure` flags each
// box on which the formula may be singular; the flagged boxes are subdivided until they have shrunk to points.
// `powers.ts` then measures how strong each singularity is.

import { largestMagnitude } from '../../base/arrays.js';
import type { Mesh } from '../../core/mesh/mesh.js';
import { distanceBetween, type Point } from '../../core/mesh/point.js';
import { Enclosure } from '../../formula/ranges/enclosure.js';
import { SINGULAR } from '../../formula/ranges/ranges.js';
import { divide, createFold, ONE, type Expression } from '../../formula/tree.js';
import { boxCornersAround } from '../../meshing/queries/bounds.js';
import { hullAlongFacet, quartersOfBox } from '../../meshing/queries/hulls.js';
import { isSamePlace, withoutDuplicates } from './same-place.js';

/** So many halvings locate a point to most of its digits. */
const MAX_HALVINGS = 46;
/** The search stops sooner if its boxes have shrunk to this many round-offs of their coordinates. */
const MIN_BOX_ROUND_OFFS = 256;
/** More flagged boxes than this mean that the formula is singular along a line. */
const MAX_BOXES = 100;
/** The first halvings may flag more boxes, since interval arithmetic overestimates ranges on large ones. */
const EARLY_HALVINGS = 8;
const MAX_EARLY_BOXES = 1000;
/** Of a singular line, only this many points are followed. */
const POINTS_PER_LINE = 8;
/** A singular stretch of a curved facet is a point only if it is shorter than this share of the facet. */
const MAX_POINT_LENGTH = 1e-5;
/** So many significant digits identify any double. */
const MAX_DIGITS = 17;

/** A point at which a formula is singular. */
export interface SingularPoint {
  readonly point: Point;
  /** Whether it is one of a few samples of a whole line of singular points. */
  readonly isLine: boolean;
}

/** Whether interval arithmetic finds that a formula may be singular on the polygon with these corners (x₀, y₀, …). */
export function mayBeSingular(enclosure: Enclosure, corners: ArrayLike<number>): boolean {
  return enclosure.over(corners).some(({ causes }) => causes & SINGULAR);
}

/** The singular points of a formula on a straight segment. */
export function singularPointsOnSegment(enclosure: Enclosure, from: Point, to: Point): Point[] {
  return searchBySubdivision(enclosure, from, to, 'segment').map(({ point }) => point);
}

/**
 * The singular points of a formula in the box with two opposite corners. The search follows only a few points of a
 * line, and could lose a point or another line beside it. So if it meets a line, each subformula that may be singular
 * is searched too.
 */
export function singularPointsInBox(formula: Expression, from: Point, to: Point): SingularPoint[] {
  const search = (part: Expression): SingularPoint[] => searchBySubdivision(new Enclosure([part]), from, to, 'box');
  const ofWholeFormula = search(formula);
  if (!ofWholeFormula.some(({ isLine }) => isLine)) return ofWholeFormula;
  const ofParts = possiblySingularParts(formula).flatMap(search);
  const size = distanceBetween(from, to);
  return withoutDuplicates(
    [...ofWholeFormula, ...ofParts],
    (a, b) => a.isLine === b.isLine && isSamePlace(a.point, b.point, size),
  );
}

/** Searches a box or its diagonal. Each piece is stored by two opposite corners, as [x₀, y₀, x₁, y₁]. */
function searchBySubdivision(enclosure: Enclosure, from: Point, to: Point, shape: 'box' | 'segment'): SingularPoint[] {
  const isFlagged = (piece: number[]): boolean =>
    mayBeSingular(enclosure, shape === 'box' ? boxCornersAround(piece) : piece);
  // The first two quarters of a box lie along its diagonal.
  const subdivide = (piece: number[]): number[][] =>
    shape === 'box' ? quartersOfBox(piece) : quartersOfBox(piece).slice(0, 2);
  const whole = [...from, ...to];
  const size = distanceBetween(to, from);
  const resolution = Math.max(size / 2 ** MAX_HALVINGS, MIN_BOX_ROUND_OFFS * Number.EPSILON * largestMagnitude(whole));

  let pieces = [whole].filter(isFlagged);
  let isLine = false;
  for (let halvings = 0; size / 2 ** halvings > resolution && pieces.length > 0; halvings++) {
    pieces = pieces.flatMap(subdivide).filter(isFlagged);
    if (pieces.length > maxPieces(halvings, isLine)) {
      // This many boxes must lie along a line. A few, at even steps through the list, are followed as samples of it.
      // Each is the middle box of its stride, so that the samples do not start at an end of the line.
      const stride = Math.ceil(pieces.length / POINTS_PER_LINE);
      pieces = pieces.filter((_, k) => k % stride === Math.floor(stride / 2));
      isLine = true;
    }
  }
  const points = pieces.map(([x, y]): Point => [
    shortestDecimal(x, 2 * resolution),
    shortestDecimal(y, 2 * resolution),
  ]);
  return withoutDuplicates(points, (a, b) => isSamePlace(a, b, size)).map((point) => ({ point, isLine }));
}

function maxPieces(halvings: number, isLine: boolean): number {
  if (halvings < EARLY_HALVINGS) return MAX_EARLY_BOXES;
  return isLine ? POINTS_PER_LINE : MAX_BOXES;
}

/** The decimal with the fewest digits within a tolerance of a value. It is the likeliest to be what the user wrote. */
function shortestDecimal(value: number, tolerance: number): number {
  if (Math.abs(value) <= tolerance) return 0;
  for (let digits = 1; digits <= MAX_DIGITS; digits++) {
    const rounded = Number(value.toPrecision(digits));
    if (Math.abs(rounded - value) <= tolerance) return rounded;
  }
  return value;
}

/** The operations that are singular only where an operand is. */
const REGULAR_OPERATORS = new Set(['+', '-', '*', 'negate', 'if', 'sin', 'cos', 'exp']);

/** The parts of a formula that may be singular by themselves. A quotient gives 1/d for each factor d of its divisor. */
function possiblySingularParts(formula: Expression): Expression[] {
  const factorsOf = (node: Expression): Expression[] =>
    node.kind === 'apply' && node.operator === '*' ? node.operands.flatMap(factorsOf) : [node];
  const parts = new Set<Expression>();
  const divisors = new Set<Expression>();
  const visitNodes = createFold<unknown>((node) => {
    if (node.kind !== 'apply' || REGULAR_OPERATORS.has(node.operator)) return;
    if (node.operator === '/') {
      for (const factor of factorsOf(node.operands[1])) divisors.add(factor);
    } else {
      parts.add(node);
    }
  });
  visitNodes(formula);
  return [...parts, ...[...divisors].map((divisor) => divide(ONE, divisor))];
}

/** A stretch of a facet, between two shares of the way along it. */
interface Span {
  readonly from: number;
  readonly to: number;
}

/**
 * The singular points of a formula on a curved facet (a side of a cell), as shares of the way along it. A formula that
 * is singular all along the facet has none.
 */
export function singularSharesOnCurve(mesh: Mesh, facet: number, enclosure: Enclosure): number[] {
  const isFlagged = ({ from, to }: Span): boolean => mayBeSingular(enclosure, hullAlongFacet(mesh, facet, from, to));
  let spans = [{ from: 0, to: 1 }].filter(isFlagged);
  for (let halvings = 0; halvings < MAX_HALVINGS && spans.length > 0 && spans.length <= MAX_BOXES; halvings++) {
    spans = spans.flatMap(halvesOf).filter(isFlagged);
  }
  // A singular line that is tangent to the curve stays within round-off of it over a length of about √ε. So a short run
  // of adjacent spans is one point.
  return joinAdjacent(spans)
    .filter(({ from, to }) => to - from < MAX_POINT_LENGTH)
    .map(({ from, to }) => {
      if (from === 0) return 0;
      return to === 1 ? 1 : (from + to) / 2;
    });
}

function halvesOf({ from, to }: Span): Span[] {
  const middle = (from + to) / 2;
  return [
    { from, to: middle },
    { from: middle, to },
  ];
}

function joinAdjacent(spans: readonly Span[]): Span[] {
  const runs: { from: number; to: number }[] = [];
  for (const { from, to } of spans) {
    const lastRun = runs.at(-1);
    if (lastRun?.to === from) lastRun.to = to;
    else runs.push({ from, to });
  }
  return runs;
}
