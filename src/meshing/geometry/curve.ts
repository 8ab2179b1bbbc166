// The curves of which shapes are drawn: straight segments, and arcs of circles and of ellipses with axes along x and y.
// Every formula works from the start of an arc and never from its centre. The centre of a nearly straight arc is so far
// away that the digits of its coordinates would not place the arc.

import { times } from '../../base/arrays.js';
import { rootBetween } from '../../base/roots.js';
import {
  angleBetween,
  between,
  cross,
  directionOf,
  distanceBetween,
  leftOf,
  addScaledVector,
  packPoints,
  fractionAlong,
  type Point,
} from '../../core/mesh/point.js';
import { boundsOf, type Bounds } from '../queries/bounds.js';

/** A segment or an arc. Its parameter t runs from 0 at `from` to 1 at `to`. */
export interface Curve {
  readonly from: Point;
  readonly to: Point;
  /** Undefined for a straight segment. */
  readonly arc?: Arc;
}

/** The points centre + (rx·cos θ, ry·sin θ), with θ = start + t·sweep in radians. A positive sweep is anticlockwise. */
export interface Arc {
  /** The half axes rx and ry. */
  readonly radii: Point;
  readonly start: number;
  readonly sweep: number;
}

/** The two sides of a curve, looking from its start to its end. They index pairs of the form [left, right]. */
export const LEFT = 0;
export const RIGHT = 1;
export type Hand = typeof LEFT | typeof RIGHT;

export const FULL_TURN = 2 * Math.PI;

/** Relative to the length of an arc, a coordinate below this is the round-off of a 0. */
const ZERO_COORDINATE = 4 * Number.EPSILON;

/**
 * Roots are bracketed in this many steps round an ellipse. The functions that are searched have at most four roots
 * there, so two that fall within one step bound a negligible ripple.
 */
const ROOT_STEPS_PER_TURN = 48;

/** Whether a curve is a whole circle or ellipse. */
export const isClosed = ({ arc }: Curve): boolean => Math.abs(arc?.sweep ?? 0) === FULL_TURN;

/** Whether a curve is a segment or an arc of a circle, so that its parameter is proportional to length. */
export const hasConstantSpeed = ({ arc }: Curve): boolean => !arc || arc.radii[0] === arc.radii[1];

/** A vector turned anticlockwise by a right angle. */
export const leftNormal = ([x, y]: Point): Point => [-y, x];

/** The whole ellipse about a centre, anticlockwise from its rightmost point. */
export function ellipse([x, y]: Point, radii: Point): Curve {
  const from: Point = [x + radii[0], y];
  return { from, to: from, arc: { radii, start: 0, sweep: FULL_TURN } };
}

/** The circular arc between two points that turns anticlockwise through `sweep` radians, or a segment if that is 0. */
export function arcBetween(from: Point, to: Point, sweep: number): Curve {
  if (sweep === 0) return { from, to };
  const radius = distanceBetween(from, to) / (2 * Math.abs(Math.sin(sweep / 2)));
  const chordAngle = Math.atan2(to[1] - from[1], to[0] - from[0]);
  const start = chordAngle - sweep / 2 - (Math.sign(sweep) * Math.PI) / 2;
  return { from, to, arc: { radii: [radius, radius], start, sweep } };
}

/** P(t) − P(0) on an arc. The differences of sines and cosines are written as products, which do not cancel. */
function chordTo({ radii, start, sweep }: Arc, t: number): Point {
  const middleAngle = start + (t * sweep) / 2;
  const unitChord = 2 * Math.sin((t * sweep) / 2);
  return [-unitChord * radii[0] * Math.sin(middleAngle), unitChord * radii[1] * Math.cos(middleAngle)];
}

/** P(t) − ((1 − t)·P(0) + t·P(1)), the vector from an arc's chord to the arc. At t = 1/2 it is the sagitta. */
export function offsetFromChord(arc: Arc, t: number): Point {
  return addScaledVector(chordTo(arc, t), chordTo(arc, 1), -t);
}

/** P(t). The ends are given exactly. */
export function pointAt({ from, to, arc }: Curve, t: number): Point {
  if (t === 1) return to;
  if (!arc || t === 0) return between(from, to, t);
  const [x, y] = addScaledVector(between(from, to, t), offsetFromChord(arc, t), 1);
  // A point on an axis must lie exactly on it, since a formula such as atan2(y, x) may jump there.
  const roundOff = ZERO_COORDINATE * Math.abs(arc.sweep);
  return [Math.abs(x) < roundOff * arc.radii[0] ? 0 : x, Math.abs(y) < roundOff * arc.radii[1] ? 0 : y];
}

/** dP/dt. */
export function velocityAt({ from, to, arc }: Curve, t: number): Point {
  if (!arc) return [to[0] - from[0], to[1] - from[1]];
  const angle = arc.start + t * arc.sweep;
  return [-arc.sweep * arc.radii[0] * Math.sin(angle), arc.sweep * arc.radii[1] * Math.cos(angle)];
}

/** |dP/dt|. */
export const speedAt = (curve: Curve, t: number): number => Math.hypot(...velocityAt(curve, t));

export const unitTangentAt = (curve: Curve, t: number): Point => directionOf([0, 0], velocityAt(curve, t));

/** The length by the midpoint rule, which is exact for segments and circular arcs, and rough for ellipses. */
export const approximateLength = (curve: Curve): number => speedAt(curve, 1 / 2);

/**
 * The part of a curve between two parameters, which may lie outside [0, 1]. Its ends can be supplied, so that it shares
 * them exactly with its neighbours.
 */
export function partOf(
  curve: Curve,
  first: number,
  last: number,
  from = pointAt(curve, first),
  to = pointAt(curve, last),
): Curve {
  const { arc } = curve;
  return { from, to, arc: arc && { ...arc, start: arc.start + first * arc.sweep, sweep: (last - first) * arc.sweep } };
}

/** The coordinates (u, v) of a point in which the ellipse is (1 + u)² + v² = 1 and the arc starts at (0, 0). */
function inUnitCircleFrame(from: Point, { radii, start }: Arc, [x, y]: Point): Point {
  const scaledX = (x - from[0]) / radii[0];
  const scaledY = (y - from[1]) / radii[1];
  const cos = Math.cos(start);
  const sin = Math.sin(start);
  return [scaledX * cos + scaledY * sin, scaledY * cos - scaledX * sin];
}

/**
 * A level set function φ, which vanishes on the whole line or ellipse of a curve, and its gradient in x and y. For a
 * line, φ is the distance to the left. For an ellipse it is ((1 + u)² + v² − 1)/2, which is negative inside.
 */
export function levelSetAt(curve: Curve, point: Point): { value: number; gradient: Point } {
  const { from, to, arc } = curve;
  if (!arc) return { value: leftOf(from, to, point), gradient: leftNormal(directionOf(from, to)) };
  const [u, v] = inUnitCircleFrame(from, arc, point);
  const cos = Math.cos(arc.start);
  const sin = Math.sin(arc.start);
  return {
    value: u + (u * u + v * v) / 2,
    gradient: [((1 + u) * cos - v * sin) / arc.radii[0], ((1 + u) * sin + v * cos) / arc.radii[1]],
  };
}

/** φ/|∇φ|, the signed distance of a point from the whole line or ellipse of a curve, to first order. */
export function signedDistanceTo(curve: Curve, point: Point): number {
  const { value, gradient } = levelSetAt(curve, point);
  return value / Math.hypot(...gradient);
}

/** The parameter of a point on the whole line or ellipse. On an ellipse it is within half a turn of t = 1/2. */
export function parameterOf(curve: Curve, point: Point): number {
  const { from, to, arc } = curve;
  if (!arc) return fractionAlong(from, to, point);
  const [u, v] = inUnitCircleFrame(from, arc, point);
  const t = Math.atan2(v, 1 + u) / arc.sweep;
  const period = FULL_TURN / Math.abs(arc.sweep);
  return t < (1 - period) / 2 ? t + period : t;
}

/** The parameters in [0, 1] at which a smooth function along a curve changes sign, by sampling and then bisection. */
export function rootsAlong({ arc }: Curve, f: (t: number) => number): number[] {
  const steps = Math.ceil((ROOT_STEPS_PER_TURN * Math.abs(arc?.sweep ?? 0)) / FULL_TURN) + 1;
  const isNegative = times(steps + 1, (k) => f(k / steps) < 0);
  const roots: number[] = [];
  for (let k = 0; k < steps; k++) {
    if (isNegative[k] !== isNegative[k + 1]) roots.push(rootBetween(f, k / steps, (k + 1) / steps));
  }
  return roots;
}

/** The point of a curve that is nearest to a target: either an end, or a root of P′(t)·(target − P(t)). */
export function nearestOn(curve: Curve, target: Point): { t: number; distance: number } {
  // The end t = 0 is tried below. On a segment or a circle, `parameterOf` gives the foot of the perpendicular.
  const candidates = [1, parameterOf(curve, target)];
  if (!hasConstantSpeed(curve)) {
    // The cross product with the normal is minus the dot product with P′, and so has the same roots.
    const tangentialOffset = (t: number): number =>
      cross(leftNormal(velocityAt(curve, t)), addScaledVector(target, pointAt(curve, t), -1));
    candidates.push(...rootsAlong(curve, tangentialOffset));
  }
  let nearest = { t: 0, distance: distanceBetween(target, pointAt(curve, 0)) };
  for (const t of candidates) {
    if (!(t >= 0 && t <= 1)) continue;
    const distance = distanceBetween(target, pointAt(curve, t));
    if (distance < nearest.distance) nearest = { t, distance };
  }
  return nearest;
}

/** The side of a curve on which a point lies, as seen from the nearest point of the curve. */
export function handOf(curve: Curve, point: Point): Hand {
  const { t } = nearestOn(curve, point);
  return cross(velocityAt(curve, t), addScaledVector(point, pointAt(curve, t), -1)) < 0 ? RIGHT : LEFT;
}

/** The bounding box of some curves. An arc is extreme at its ends, or where θ is a multiple of π/2. */
export function boxOf(curves: readonly Curve[]): Bounds {
  const extremes: Point[] = [];
  for (const curve of curves) {
    extremes.push(curve.from, curve.to);
    if (!curve.arc) continue;
    const { start, sweep } = curve.arc;
    for (let quarter = 0; quarter < 4; quarter++) {
      // t is where θ first reaches this quarter turn. If that is past the end of the arc, the end stands in.
      const turns = (Math.sign(sweep) * ((quarter * Math.PI) / 2 - start)) / FULL_TURN;
      const t = ((turns - Math.floor(turns)) * FULL_TURN) / Math.abs(sweep);
      extremes.push(pointAt(curve, Math.min(1, t)));
    }
  }
  return boundsOf(packPoints(extremes));
}

/**
 * ½∫(P − origin) × dP, the area that a curve sweeps as seen from an origin, positive anticlockwise. By Green's theorem
 * its sum over a closed outline is the area inside.
 */
export function sweptArea(origin: Point, { from, to, arc }: Curve): number {
  const twiceTriangle = cross(addScaledVector(from, origin, -1), addScaledVector(to, origin, -1));
  const twiceBeyondChord = arc ? arc.radii[0] * arc.radii[1] * (arc.sweep - Math.sin(arc.sweep)) : 0;
  return (twiceTriangle + twiceBeyondChord) / 2;
}

/** Whether a point is inside a closed outline, by the winding number. */
export function isInside(outline: readonly Curve[], point: Point): boolean {
  let winding = 0;
  for (const curve of outline) {
    const angle = angleBetween(addScaledVector(curve.from, point, -1), addScaledVector(curve.to, point, -1));
    // From inside its ellipse, an arc is seen to turn in the sense of its sweep, perhaps by over half a turn.
    const sense = curve.arc && levelSetAt(curve, point).value < 0 ? Math.sign(curve.arc.sweep) : 0;
    winding += angle * sense > 0 ? angle : angle + FULL_TURN * sense;
  }
  return Math.abs(winding) > Math.PI;
}
