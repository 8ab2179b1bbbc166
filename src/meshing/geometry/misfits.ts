import { cross, directionOf, distanceBetween, moved, type Point } from '../../core/mesh/point.js';
import { sizeOfBox, type Bounds } from '../queries/bounds.js';
import type { Owner, Strand } from './arrangement.js';
import { forNearPairs } from './boxes.js';
import { boxOf, isClosed, nearestOn, pointAt, velocityAt, type Curve } from './curve.js';
import { boxOfShape, type DrawnShape } from './drawn-shape.js';
import { maxArcRoundingGap, maxEvenRoundingGap, maxRoundingGap, maxRoundingShift } from './rounding.js';
import { stretchesBeside, type Stretch } from './stretches.js';

/** Two strands that run close beside each other. It is a misfit if they were probably meant to be one. */
export interface Misfit<S extends Strand> {
  readonly strands: readonly [S, S];
  /** For each of them, whether the other is on its left (0) or on its right (1). */
  readonly facing: readonly [number, number];
  /** The largest distance between them, and where it is. */
  readonly width: number;
  readonly point: Point;
  readonly length: number;
  /** On the first strand. */
  readonly ends: readonly Point[];
}

/** Of the smaller shape: a narrower gap may be meant, but seldom is. */
export const HAIRLINE = 1e-3;
/**
 * The largest width over length of a misfit: of any; of a wedge between sides that cross; and of one that opens from a
 * corner, which is how a wedge that is meant would be drawn.
 */
const MAX_SLOPE = { any: 0.1, fromCrossing: 0.01, fromCorner: 0.003 };
/** In radians: sides that turn against each other by more, along the shorter, are not the same curve. */
const MAX_RELATIVE_TURN = 0.2;
/** Curves are tangent if they meet at an angle below this share of their mean slope, as in a cusp. */
const TANGENT_SHARE = 0.01;

/**
 * Finds the joints that rounded coordinates have opened or overlapped. Strands that run close beside each other are
 * judged by the whole sides of which they are parts.
 */
export function findMisfits<S extends Strand>(
  shapes: readonly DrawnShape[],
  strands: readonly S[],
  near: number,
): Misfit<S>[] {
  const misfits: Misfit<S>[] = [];
  forNearPairs(
    strands.map((strand) => reachOf(shapes, strand)),
    () => near,
    (firstIndex, secondIndex) => {
      const first = strands[firstIndex];
      const second = strands[secondIndex];
      // What lies between two sides of one shape was drawn as a part of it.
      if (first.owners.some(({ shape }) => second.owners.some((owner) => owner.shape === shape))) return;
      const tips = [first.curve.from, first.curve.to].filter((_, end) => second.ends.includes(first.ends[end]));
      const maxGap = tips.length > 0 ? Infinity : shiftOf(shapes, first) + shiftOf(shapes, second);
      for (const stretch of stretchesBeside(first.curve, second.curve, MAX_SLOPE.any, maxGap)) {
        const middle = middleOf(first.curve, stretch);
        const isSlip = first.owners.some((owner) =>
          second.owners.some((other) => areMeantToMeet(shapes, [owner, other], middle, tips, near)),
        );
        if (isSlip) misfits.push(misfitAlong(first, second, stretch));
      }
    },
  );
  return misfits;
}

const middleOf = (curve: Curve, { span }: Stretch): Point => pointAt(curve, (span[0] + span[1]) / 2);

/** For a stretch of the first strand. */
export function misfitAlong<S extends Strand>(first: S, second: S, stretch: Stretch): Misfit<S> {
  const middle = middleOf(first.curve, stretch);
  const opposite = pointAt(second.curve, nearestOn(second.curve, middle).t);
  return {
    strands: [first, second],
    facing: [sideOf(first.curve, opposite), sideOf(second.curve, middle)],
    width: stretch.maxWidth,
    point: pointAt(first.curve, stretch.widest),
    length: stretch.length,
    ends: stretch.span.map((t) => pointAt(first.curve, t)),
  };
}

function shiftOf(shapes: readonly DrawnShape[], { owners }: Strand): number {
  return Math.max(...owners.map(({ shape }) => maxRoundingShift(shapes[shape].rounding)));
}

/** The box in which a strand may have been meant to lie. The boxes of a misfit overlap, since its strands touch or are within rounding. */
function reachOf(shapes: readonly DrawnShape[], strand: Strand): Bounds {
  const { curve } = strand;
  const margin = Math.min(shiftOf(shapes, strand), MAX_SLOPE.any * lengthOf(curve));
  const { left, right, bottom, top } = boxOf([curve]);
  return { left: left - margin, right: right + margin, bottom: bottom - margin, top: top + margin };
}

/** Whether two sides that run beside each other at a point, and that meet at `tips`, differ by a slip of the digits. */
function areMeantToMeet(
  shapes: readonly DrawnShape[],
  owners: readonly [Owner, Owner],
  point: Point,
  tips: readonly Point[],
  near: number,
): boolean {
  const curves = owners.map(({ side }) => side.curve);
  const [first, second] = curves;
  const { t } = nearestOn(first, point);
  const stretch = stretchesBeside(first, second, MAX_SLOPE.any).find(({ span }) => span[0] <= t && t <= span[1]);
  if (!stretch) return false;
  const relativeCurvature = distanceBetween(curvatureAt(first, point), curvatureAt(second, point));
  const shorter = Math.min(...curves.map(lengthOf));
  if (relativeCurvature * shorter > MAX_RELATIVE_TURN) return false;
  const slope = stretch.maxWidth / stretch.length;
  const sineAt = (tip: Point): number => Math.abs(cross(tangentAt(first, tip), tangentAt(second, tip)));
  if (tips.some((tip) => sineAt(tip) < TANGENT_SHARE * slope)) return false;

  const size = Math.min(...owners.map(({ shape }) => sizeOfBox(boxOfShape(shapes[shape]))));
  const corners = curves.flatMap((curve) => (isClosed(curve) ? [] : [curve.from, curve.to]));
  const isCrossing = tips.some((tip) => corners.every((corner) => distanceBetween(corner, tip) > 2 * near));
  const isThin = slope * shorter <= HAIRLINE * size || slope <= MAX_SLOPE[isCrossing ? 'fromCrossing' : 'fromCorner'];
  if (tips.length > 0 && isThin) return true;

  const rounded = owners.map(({ shape, side }) => ({ curve: side.curve, rounding: shapes[shape].rounding }));
  if (stretch.maxWidth < maxArcRoundingGap(rounded)) return true;
  const taper = stretch.maxWidth - stretch.minWidth;
  // Two whole ellipses that were one would have been rounded alike, so what lies between them is a layer too.
  if (taper <= near || curves.every(isClosed)) {
    return stretch.maxWidth < Math.min(HAIRLINE * size, maxEvenRoundingGap(rounded, size));
  }
  // Rounding moves the two ends of a side in opposite directions at worst, which limits the angle too.
  const maxGap = maxRoundingGap(rounded, size);
  return stretch.maxWidth < maxGap && (taper / stretch.length) * shorter < 2 * maxGap;
}

/** Exact for segments and arcs of circles, and of the right order for ellipses. */
const lengthOf = (curve: Curve): number => Math.hypot(...velocityAt(curve, 1 / 2));

const tangentAt = (curve: Curve, point: Point): Point =>
  directionOf([0, 0], velocityAt(curve, nearestOn(curve, point).t));

/** The curvature vector nearest to a point: toward the centre, and of size rx·ry/|dP/dθ|³. */
function curvatureAt(curve: Curve, point: Point): Point {
  if (!curve.arc) return [0, 0];
  const { radii, sweep } = curve.arc;
  const [vx, vy] = velocityAt(curve, nearestOn(curve, point).t).map((component) => component / sweep);
  const speed = Math.hypot(vx, vy);
  const curvature = ((radii[0] / speed) * (radii[1] / speed)) / speed;
  return [(-curvature * vy) / speed, (curvature * vx) / speed];
}

/** 0 for a point on the left of a curve, and 1 for one on its right. */
function sideOf(curve: Curve, point: Point): number {
  const { t } = nearestOn(curve, point);
  return Number(cross(velocityAt(curve, t), moved(point, pointAt(curve, t), -1)) < 0);
}
