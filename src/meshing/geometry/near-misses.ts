// Finds the near misses in a drawing: sides of two shapes that run close beside each other, and were probably meant to
// coincide. Rounded coordinates seldom put a corner exactly on a slanted side or an arc, so such a joint opens into a
// crack or overlaps. The tests are heuristics of our own, which docs/internals/warnings.md
// states. They lead only to warnings. An edge is a piece of a side between two crossings, and its `sources` are the
// sides that run along it. A stretch is a part of one curve that runs beside another, and `tolerance` is the distance
// within which points have been merged.

import { cross, distanceBetween, type Point } from '../../core/mesh/point.js';
import { sizeOfBox, type Bounds } from '../queries/bounds.js';
import type { ArrangementEdge, EdgeSource } from './arrangement.js';
import { forNearPairs } from './boxes.js';
import { approximateLength, boxOf, isClosed, nearestOn, unitTangentAt, velocityAt, type Curve } from './curve.js';
import type { Border } from './drawing.js';
import { boxOfShape, type DrawnShape } from './drawn-shape.js';
import {
  maxArcRoundingGap,
  maxEvenRoundingGap,
  maxRoundingGap,
  maxRoundingShift,
  type RoundedCurve,
} from './rounding.js';
import { stretchesBeside, type Stretch } from './stretches.js';
import { middleOf, stripAlong, type Strip } from './strips.js';

/**
 * An edge of the arrangement, with the border, or curve for the mesh to follow, that it has become. An edge that is
 * hidden or outside the domain has none.
 */
interface EdgeWithBorder extends ArrangementEdge {
  readonly border?: Border;
}

/** A strip between two edges that were probably meant to coincide. */
export interface NearMiss extends Strip {
  readonly edges: readonly [EdgeWithBorder, EdgeWithBorder];
}

/** A gap narrower than this share of the smaller shape may be meant, but seldom is. */
export const HAIRLINE = 1e-3;
/** No near miss has a larger width over length. */
const MAX_ASPECT = 0.1;
/**
 * A tapering gap between sides that meet is a near miss if its width over length is below these limits. The limit is
 * lower if the gap opens from a corner, since that is how one would be drawn on purpose.
 */
const MAX_ASPECT_FROM_CROSSING = 0.01;
const MAX_ASPECT_FROM_CORNER = 0.003;
/** Sides that turn against each other by more radians than this, along the shorter, are not the same curve. */
const MAX_RELATIVE_TURN = 0.2;
/** Sides are tangent, as in a cusp, if they meet at an angle below this share of the strip's width over length. */
const MAX_CUSP_ANGLE_SHARE = 0.01;

/** The near misses among the edges of an arrangement. Two edges are judged by the whole sides they were cut from. */
export function findNearMisses(
  shapes: readonly DrawnShape[],
  edges: readonly EdgeWithBorder[],
  tolerance: number,
): NearMiss[] {
  const nearMisses: NearMiss[] = [];
  const checkPair = (first: EdgeWithBorder, second: EdgeWithBorder): void => {
    // What lies between two sides of one shape was drawn as a part of it.
    if (first.sources.some(({ shape }) => second.sources.some((source) => source.shape === shape))) return;
    const sharedEnds = [first.curve.from, first.curve.to].filter((_, end) => second.ends.includes(first.ends[end]));
    // Edges that meet are judged by their angle, so their distance has no limit.
    const maxGap = sharedEnds.length > 0 ? Infinity : roundingShiftOf(shapes, first) + roundingShiftOf(shapes, second);
    for (const stretch of stretchesBeside(first.curve, second.curve, MAX_ASPECT, maxGap)) {
      const middle = middleOf(first.curve, stretch);
      const isNearMiss = first.sources.some((a) =>
        second.sources.some((b) => areMeantToCoincide(shapes, [a, b], middle, sharedEnds, tolerance)),
      );
      if (isNearMiss) nearMisses.push({ ...stripAlong(first.curve, second.curve, stretch), edges: [first, second] });
    }
  };
  forNearPairs(
    edges.map((edge) => boxBeforeRounding(shapes, edge)),
    () => tolerance,
    (first, second) => checkPair(edges[first], edges[second]),
  );
  return nearMisses;
}

function roundingShiftOf(shapes: readonly DrawnShape[], { sources }: ArrangementEdge): number {
  return Math.max(...sources.map(({ shape }) => maxRoundingShift(shapes[shape].rounding)));
}

/** The box in which an edge may have been meant to lie. Those of the two edges of a near miss overlap. */
function boxBeforeRounding(shapes: readonly DrawnShape[], edge: ArrangementEdge): Bounds {
  const margin = Math.min(roundingShiftOf(shapes, edge), MAX_ASPECT * approximateLength(edge.curve));
  const { left, right, bottom, top } = boxOf([edge.curve]);
  return { left: left - margin, right: right + margin, bottom: bottom - margin, top: top + margin };
}

/**
 * Whether two sides that run beside each other near a point, and that meet at `contacts`, were meant to coincide. They
 * must curve alike and form no cusp. Then either they form a very thin taper, or rounding explains their distance.
 */
function areMeantToCoincide(
  shapes: readonly DrawnShape[],
  sources: readonly [EdgeSource, EdgeSource],
  point: Point,
  contacts: readonly Point[],
  tolerance: number,
): boolean {
  const curves = sources.map(({ side }) => side.curve);
  const [first, second] = curves;
  const { t } = nearestOn(first, point);
  const stretch = stretchesBeside(first, second, MAX_ASPECT).find(({ span }) => span[0] <= t && t <= span[1]);
  if (!stretch) return false;

  const shorterLength = Math.min(...curves.map(approximateLength));
  const relativeCurvature = distanceBetween(curvatureNear(first, point), curvatureNear(second, point));
  if (relativeCurvature * shorterLength > MAX_RELATIVE_TURN) return false;

  const aspect = stretch.maxWidth / stretch.length;
  const isCusp = (contact: Point): boolean =>
    Math.abs(cross(tangentNear(first, contact), tangentNear(second, contact))) < MAX_CUSP_ANGLE_SHARE * aspect;
  if (contacts.some(isCusp)) return false;

  const shapeSize = Math.min(...sources.map(({ shape }) => sizeOfBox(boxOfShape(shapes[shape]))));
  if (contacts.length > 0) {
    const corners = curves.flatMap((curve) => (isClosed(curve) ? [] : [curve.from, curve.to]));
    const isCrossing = (contact: Point): boolean =>
      corners.every((corner) => distanceBetween(corner, contact) > 2 * tolerance);
    const maxAspect = contacts.some(isCrossing) ? MAX_ASPECT_FROM_CROSSING : MAX_ASPECT_FROM_CORNER;
    // A blunter taper counts too if, continued along the whole shorter side, it would open by no more than a hairline.
    if (aspect <= maxAspect || aspect * shorterLength <= HAIRLINE * shapeSize) return true;
  }
  const roundedCurves = sources.map(({ shape, side }) => ({ curve: side.curve, rounding: shapes[shape].rounding }));
  return isExplainedByRounding(stretch, roundedCurves, shapeSize, tolerance);
}

/** Whether rounding the typed coordinates can have opened a gap this wide between curves that coincided. */
function isExplainedByRounding(
  { maxWidth, minWidth, length }: Stretch,
  curves: readonly RoundedCurve[],
  shapeSize: number,
  tolerance: number,
): boolean {
  // This limit is 0 unless an arc's ends must have been rounded. Rounding then explains a gap of even width too.
  if (maxWidth < maxArcRoundingGap(curves)) return true;
  const taper = maxWidth - minWidth;
  // Two whole ellipses that coincided would have been rounded alike, so what lies between them counts as a layer.
  // A layer is a gap of even width, which is often meant, and so has a stricter limit.
  const isLayer = taper <= tolerance || curves.every(({ curve }) => isClosed(curve));
  if (isLayer) return maxWidth < Math.min(HAIRLINE * shapeSize, maxEvenRoundingGap(curves, shapeSize));
  // At worst, rounding moves the two ends of a side in opposite directions, which limits the angle too.
  const maxGap = maxRoundingGap(curves, shapeSize);
  const shorterLength = Math.min(...curves.map(({ curve }) => approximateLength(curve)));
  return maxWidth < maxGap && (taper / length) * shorterLength < 2 * maxGap;
}

const tangentNear = (curve: Curve, point: Point): Point => unitTangentAt(curve, nearestOn(curve, point).t);

/** The curvature vector where a curve is nearest to a point. It points inward, and has the length rx·ry/|dP/dθ|³. */
function curvatureNear(curve: Curve, point: Point): Point {
  if (!curve.arc) return [0, 0];
  const { radii, sweep } = curve.arc;
  const [vx, vy] = velocityAt(curve, nearestOn(curve, point).t).map((component) => component / sweep);
  const speed = Math.hypot(vx, vy);
  const curvature = ((radii[0] / speed) * (radii[1] / speed)) / speed;
  return [(-curvature * vy) / speed, (curvature * vx) / speed];
}
