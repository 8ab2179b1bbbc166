import { largestMagnitude, times } from '../../base/arrays.js';
import { InputError } from '../../base/errors.js';
import { rootBetween } from '../../base/roots.js';
import { brief, pointText } from '../../base/text.js';
import { between, centreOf, leftOf, type Point } from '../../core/mesh/point.js';
import { CORNERS, depthInside, SAME_POINT, type CellKind } from '../../core/mesh/reference-cell.js';
import { cellRule, type Piece } from '../../core/quadrature.js';
import { switchesIn } from '../../formula/switches.js';
import { valueAt, type Expression } from '../../formula/tree.js';
import { fanOfTriangles, polygonArea } from '../../meshing/polygons/clip.js';
import { subcellsOf } from '../../meshing/polygons/subcells.js';
import { nodeText } from '../dofs.js';

/** Far more than any macro element has, and few enough to integrate over in every cell. */
export const MAX_PIECES = 256;
/** Pieces tile a cell if they have its moments up to this degree. */
const TILING_DEGREE = 5;
/** Corners that are each off by `SAME_POINT` move a moment by some multiple of it. */
const SAME_MOMENT = 10 * SAME_POINT;
/** A corner that spans less area with its neighbours is straight or repeated, but for round-off. */
const MIN_CORNER_AREA = SAME_POINT ** 1.5;

/** Each way, in the search for a point that shows a gap or an overlap. */
const SEARCH_POINTS = 40;

type Polygon = readonly Point[];

/** Refuses polygons that are not convex or do not tile the reference cell. They may run either way round. */
export function checkedPieces(cell: CellKind, polygons: readonly Polygon[]): Piece[] {
  if (polygons.length > MAX_PIECES) throw new InputError(`there are ${polygons.length}; give at most ${MAX_PIECES}.`);
  const pieces = polygons.flatMap((given, k) => {
    const polygon = polygonArea(given) < 0 ? given.toReversed() : given;
    const outside = polygon.find((corner) => depthInside(cell, corner) < -SAME_POINT);
    if (outside) {
      throw new InputError(
        `the corner ${nodeText(outside)} of piece ${k + 1} is outside the reference cell; move it inside.`,
      );
    }
    if (polygonArea(polygon) > SAME_POINT && polygon.every((corner) => depthIn(polygon, corner) > -SAME_POINT)) {
      return asPieces(polygon);
    }
    throw new InputError(
      `piece ${k + 1} is not a convex polygon with an area; list three or more corners in order round it.`,
    );
  });
  const [own, whole] = [pieces, [CORNERS[cell]]].map((list) => {
    const { points, weights } = cellRule(list, TILING_DEGREE + 1);
    const power = (k: number, q: number): number =>
      points[2 * q] ** (k % TILING_DEGREE) * points[2 * q + 1] ** Math.floor(k / TILING_DEGREE);
    return times(TILING_DEGREE ** 2, (k) => weights.reduce((sum, weight, q) => sum + weight * power(k, q), 0));
  });
  if (own.every((moment, k) => Math.abs(moment - whole[k]) < SAME_MOMENT)) return pieces;
  const countAt = (point: Point): number => pieces.filter((piece) => depthIn(piece, point) > 0).length;
  const { points } = cellRule([CORNERS[cell]], SEARCH_POINTS);
  const wrong = times(points.length / 2, (q): Point => [points[2 * q], points[2 * q + 1]]).find(
    (point) => countAt(point) !== 1 && pieces.every((piece) => Math.abs(depthIn(piece, point)) > SAME_POINT),
  );
  const place = wrong ? `, and ${countAt(wrong)} of them hold ${pointText(...wrong)}` : '';
  throw new InputError(
    `they leave a gap or overlap: their area is ${brief(own[0], 9)}, and the cell's ${brief(whole[0])}${place}. Make them cover it once, with exact fractions.`,
  );
}

/** The pieces, cut along every straight line on which one of the formulas has a kink. */
export function cutAtKinks(pieces: readonly Piece[], formulas: readonly Expression[]): readonly Piece[] {
  let polygons: readonly Polygon[] = pieces;
  // Inner switches come first, so each level is already smooth on every polygon when its turn comes.
  for (const { level } of switchesIn(formulas)) {
    if (level && polygons.length <= MAX_PIECES) polygons = polygons.flatMap((polygon) => cutAlong(level, polygon));
  }
  return polygons.length > pieces.length && polygons.length <= MAX_PIECES ? polygons.flatMap(asPieces) : pieces;
}

/** The splits that macro elements use: n × n like cells, up to six a side, and then each of those cut round its centre. */
export function usualSplits(cell: CellKind): Piece[][] {
  const like = times(6, (k) => {
    const { points, cells } = subcellsOf(cell, k + 1);
    return cells.map((corners) => corners.map((corner): Point => [points[2 * corner], points[2 * corner + 1]]));
  });
  const fans = like.map((split) =>
    split.flatMap((piece) => sidesOf(piece).map(([from, to]): Piece => [centreOf(piece), from, to])),
  );
  const halved = fans.map((split) =>
    split.flatMap(([centre, from, to]): Piece[] => [
      [centre, from, centreOf([from, to])],
      [centre, centreOf([from, to]), to],
    ]),
  );
  return [...like, ...fans, ...halved].filter(({ length }) => length > 1 && length <= MAX_PIECES);
}

/**
 * Triangles that tile a piece, two at each of its corners, which is their corner 0. A rule on them is in polar form about
 * that corner (Duffy's transformation), and so converges fast for what depends on the direction there.
 */
export function trianglesAtCorners(piece: Piece): Piece[] {
  const centre = centreOf(piece);
  return sidesOf(piece).flatMap(([from, to]): Piece[] => [
    [from, centreOf([from, to]), centre],
    [to, centre, centreOf([from, to])],
  ]);
}

/** How far a point is inside a convex polygon; negative outside it. */
export function depthIn(polygon: Polygon, point: Point): number {
  return Math.min(...sidesOf(polygon).map(([from, to]) => leftOf(from, to, point)));
}

export function sidesOf(polygon: Polygon): [Point, Point][] {
  return polygon.map((corner, k) => [corner, polygon[(k + 1) % polygon.length]]);
}

/** Two polygons if `level` changes sign along one straight line through it, else the one. */
function cutAlong(level: Expression, polygon: Polygon): Polygon[] {
  const levels = polygon.map((corner) => valueAt(level, ...corner));
  const zero = SAME_POINT * largestMagnitude(levels);
  const signs = levels.map((value) => (Math.abs(value) > zero ? Math.sign(value) : 0));
  if (!signs.includes(1) || !signs.includes(-1)) return [polygon];
  const outline = sidesOf(polygon).flatMap(([from, to], k) => {
    const crossing =
      signs[k] * signs[(k + 1) % signs.length] < 0 ? [{ point: zeroBetween(level, from, to), sign: 0 }] : [];
    return [{ point: from, sign: signs[k] }, ...crossing];
  });
  const chord = outline.filter(({ sign }) => sign === 0).map(({ point }) => point);
  const isOnChord = (t: number): boolean => Math.abs(valueAt(level, ...between(chord[0], chord[1], t))) <= zero;
  if (chord.length !== 2 || ![1 / 2, 1 / Math.PI].every(isOnChord)) return [polygon];
  return [1, -1].map((other) => outline.filter(({ sign }) => sign !== other).map(({ point }) => point));
}

function zeroBetween(level: Expression, from: Point, to: Point): Point {
  return between(
    from,
    to,
    rootBetween((t) => valueAt(level, ...between(from, to, t)), 0, 1),
  );
}

function asPieces(polygon: Polygon): Piece[] {
  const corners = polygon.filter(
    (corner, k) =>
      polygonArea([polygon.at(k - 1) as Point, corner, polygon[(k + 1) % polygon.length]]) > MIN_CORNER_AREA,
  );
  if (corners.length <= 4) return corners.length > 2 ? [corners] : [];
  return fanOfTriangles(corners);
}
