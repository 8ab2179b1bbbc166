// The functions of a macro element are smooth only piece by piece, so quadrature must work on those pieces. A piece is
// a triangle or a convex quadrilateral in the reference cell. This file checks the pieces that an author lists, finds
// pieces from the kinks in formulas, and offers the usual splits to try where neither is available.

import { largestMagnitude, times } from '../../base/arrays.js';
import { InputError } from '../../base/errors.js';
import { rootBetween } from '../../base/roots.js';
import { briefNumber, pointText } from '../../base/text.js';
import { between, centreOf, leftOf, type Point } from '../../core/mesh/point.js';
import { CORNERS, depthInside, SAME_POINT, type CellKind } from '../../core/mesh/reference-cell.js';
import { cellRule, type Piece } from '../../core/quadrature.js';
import { switchesIn } from '../../formula/switches.js';
import { valueAt, type Expression } from '../../formula/tree.js';
import { fanOfTriangles, polygonArea } from '../../meshing/polygons/clip.js';
import { subcellsOf } from '../../meshing/polygons/subcells.js';
import { nodeText } from '../dofs.js';
import { pointsOfRule } from './sampling.js';

/** This is far more than any macro element has, and few enough to integrate over in every cell. */
const MAX_PIECES = 256;
/** The finest uniform split that is tried has this many cells along a side. */
const MAX_SUBDIVISIONS = 6;
/** Pieces tile a cell if they have the same integrals of xⁱyʲ as it has, for i and j below this. */
const TILING_POWERS = 5;
/** Corners that are each off by `SAME_POINT` change such an integral by some multiple of that. */
const SAME_INTEGRAL = 10 * SAME_POINT;
/**
 * A corner that spans less area with its two neighbours is straight, but for round-off. The bound lies above round-off,
 * and well below the area of about `SAME_POINT` at a true corner beside the shortest side that a cut can leave.
 */
const MIN_CORNER_AREA = SAME_POINT ** 1.5;
/** The search for a point in a gap or an overlap tries this many points each way. */
const SEARCH_POINTS = 40;
/**
 * A zero set counts as straight if it contains the points at these shares of its chord. An S-shaped curve may cross the
 * chord at its middle, but hardly at an irrational share too.
 */
const PROBES_ON_CHORD = [1 / 2, 1 / Math.PI];

type Polygon = readonly Point[];

/** The pieces for an author's polygons, in either orientation. Throws unless they are convex and tile the cell. */
export function piecesFromPolygons(cell: CellKind, polygons: readonly Polygon[]): Piece[] {
  if (polygons.length > MAX_PIECES) throw new InputError(`there are ${polygons.length}; give at most ${MAX_PIECES}.`);
  const pieces = polygons.flatMap((polygon, k) => {
    const anticlockwise = polygonArea(polygon) < 0 ? polygon.toReversed() : polygon;
    checkPolygon(cell, anticlockwise, `piece ${k + 1}`);
    return splitIntoPieces(anticlockwise);
  });
  checkTiling(cell, pieces);
  return pieces;
}

function checkPolygon(cell: CellKind, polygon: Polygon, name: string): void {
  const outside = polygon.find((corner) => depthInside(cell, corner) < -SAME_POINT);
  if (outside) {
    throw new InputError(`the corner ${nodeText(outside)} of ${name} is outside the reference cell; move it inside.`);
  }
  const hasArea = polygonArea(polygon) > SAME_POINT;
  if (hasArea && polygon.every((corner) => depthInPolygon(polygon, corner) > -SAME_POINT)) return;
  throw new InputError(
    `${name} is not a convex polygon with an area; list three or more corners in order round it, each once.`,
  );
}

function checkTiling(cell: CellKind, pieces: readonly Piece[]): void {
  const overPieces = monomialIntegrals(pieces);
  const overCell = monomialIntegrals([CORNERS[cell]]);
  if (overPieces.every((integral, k) => Math.abs(integral - overCell[k]) < SAME_INTEGRAL)) return;

  const coverCount = (point: Point): number => pieces.filter((piece) => depthInPolygon(piece, point) > 0).length;
  const isOffBorders = (point: Point): boolean =>
    pieces.every((piece) => Math.abs(depthInPolygon(piece, point)) > SAME_POINT);
  const candidates = pointsOfRule(cellRule([CORNERS[cell]], SEARCH_POINTS));
  const badPoint = candidates.find((point) => coverCount(point) !== 1 && isOffBorders(point));
  const example = badPoint ? `, and ${coverCount(badPoint)} of them hold ${pointText(...badPoint)}` : '';
  throw new InputError(
    `they leave a gap or overlap: their area is ${briefNumber(overPieces[0], 9)}, ` +
      `and the cell's ${briefNumber(overCell[0])}${example}. Make them cover it once, with exact fractions.`,
  );
}

/** ∫xⁱyʲ over some pieces, for i and j below `TILING_POWERS`. The first is their area. */
function monomialIntegrals(pieces: readonly Piece[]): number[] {
  const { points, weights } = cellRule(pieces, TILING_POWERS + 1);
  const integralOf = (i: number, j: number): number =>
    weights.reduce((sum, weight, q) => sum + weight * (points[2 * q] ** i * points[2 * q + 1] ** j), 0);
  return times(TILING_POWERS, (j) => times(TILING_POWERS, (i) => integralOf(i, j))).flat();
}

/**
 * Cuts pieces along every straight line on which a formula switches, as abs, min, max and ?: do. If that would make too
 * many, the pieces stay as they are.
 */
export function cutAtKinks(pieces: readonly Piece[], formulas: readonly Expression[]): readonly Piece[] {
  let polygons: readonly Polygon[] = pieces;
  // A switch lies where its `levelSet` is 0. Inner switches come first, so that function is smooth on every polygon by
  // the time its turn comes.
  for (const { levelSet } of switchesIn(formulas)) {
    if (levelSet) polygons = polygons.flatMap((polygon) => cutAlongZeroSet(levelSet, polygon));
    if (polygons.length > MAX_PIECES) return pieces;
  }
  return polygons.length > pieces.length ? polygons.flatMap(splitIntoPieces) : pieces;
}

/**
 * The splits of the reference cell that macro elements use. First come the uniform ones. Then each of those has its
 * cells cut from their centres to their corners (Alfeld's split), and then to the middles of their sides too
 * (Powell–Sabin's).
 */
export function macroElementSplits(cell: CellKind): Piece[][] {
  const uniform = times(MAX_SUBDIVISIONS, (k) => {
    const { points, cells } = subcellsOf(cell, k + 1);
    return cells.map((corners) => corners.map((corner): Point => [points[2 * corner], points[2 * corner + 1]]));
  });
  const cutToCorners = (piece: Piece): Piece[] => sidesOf(piece).map(([from, to]) => [centreOf(piece), from, to]);
  const halve = ([centre, from, to]: Piece): Piece[] => [
    [centre, from, centreOf([from, to])],
    [centre, centreOf([from, to]), to],
  ];
  const alfeld = uniform.map((split) => split.flatMap(cutToCorners));
  const powellSabin = alfeld.map((split) => split.flatMap(halve));
  return [...uniform, ...alfeld, ...powellSabin].filter(({ length }) => length > 1 && length <= MAX_PIECES);
}

/**
 * Triangles that tile a piece, two at each of its corners, which is their corner 0. A rule on them is in polar form
 * about that corner (Duffy's transformation), and so converges fast for a function that depends on the direction there.
 */
export function trianglesAtCorners(piece: Piece): Piece[] {
  const centre = centreOf(piece);
  return sidesOf(piece).flatMap(([from, to]): Piece[] => [
    [from, centreOf([from, to]), centre],
    [to, centre, centreOf([from, to])],
  ]);
}

/** How far a point is inside an anticlockwise convex polygon. It is negative outside. */
export function depthInPolygon(polygon: Polygon, point: Point): number {
  return Math.min(...sidesOf(polygon).map(([from, to]) => leftOf(from, to, point)));
}

export function sidesOf(polygon: Polygon): [from: Point, to: Point][] {
  return polygon.map((corner, k) => [corner, polygon[(k + 1) % polygon.length]]);
}

/** Cuts a polygon in two if a function changes sign along one straight line through it. Otherwise it stays whole. */
function cutAlongZeroSet(levelSet: Expression, polygon: Polygon): Polygon[] {
  const valueBetween = (from: Point, to: Point, t: number): number => valueAt(levelSet, ...between(from, to, t));
  const values = polygon.map((corner) => valueAt(levelSet, ...corner));
  const zeroTolerance = SAME_POINT * largestMagnitude(values);
  const signs = values.map((value) => (Math.abs(value) > zeroTolerance ? Math.sign(value) : 0));
  if (!signs.includes(1) || !signs.includes(-1)) return [polygon];

  // The perimeter lists the corners, with a point added wherever the function crosses 0 on a side.
  const perimeter: { point: Point; sign: number }[] = [];
  sidesOf(polygon).forEach(([from, to], k) => {
    perimeter.push({ point: from, sign: signs[k] });
    if (signs[k] * signs[(k + 1) % signs.length] >= 0) return;
    const root = rootBetween((t) => valueBetween(from, to, t), 0, 1);
    perimeter.push({ point: between(from, to, root), sign: 0 });
  });
  const pointsWhere = (isKept: (sign: number) => boolean): Point[] =>
    perimeter.filter(({ sign }) => isKept(sign)).map(({ point }) => point);

  const zeros = pointsWhere((sign) => sign === 0);
  const isZeroOnChord = (t: number): boolean => Math.abs(valueBetween(zeros[0], zeros[1], t)) <= zeroTolerance;
  if (zeros.length !== 2 || !PROBES_ON_CHORD.every(isZeroOnChord)) return [polygon];
  return [pointsWhere((sign) => sign <= 0), pointsWhere((sign) => sign >= 0)];
}

/** Drops the straight corners of a convex polygon, and cuts it into triangles if more than four remain. */
function splitIntoPieces(polygon: Polygon): Piece[] {
  const count = polygon.length;
  const corners = polygon.filter(
    (corner, k) => polygonArea([polygon[(k + count - 1) % count], corner, polygon[(k + 1) % count]]) > MIN_CORNER_AREA,
  );
  if (corners.length < 3) return [];
  return corners.length <= 4 ? [corners] : fanOfTriangles(corners);
}
