import { sumOf, times } from '../../base/arrays.js';
import { rootBetween } from '../../base/roots.js';
import {
  angleBetween,
  between,
  cross,
  directionOf,
  distanceBetween,
  leftOf,
  moved,
  packPoints,
  shareAlong,
  type Point,
} from '../../core/mesh/point.js';
import { boundsOf, type Bounds } from '../queries/bounds.js';

/** A straight segment, or an arc of an ellipse whose axes are those of x and y. Its parameter runs from 0 to 1. */
export interface Curve {
  readonly from: Point;
  readonly to: Point;
  readonly arc?: Arc;
}

/** The points centre + (rx·cos θ, ry·sin θ). The centre is not kept, since that of a flat arc has no digits to spare. */
export interface Arc {
  readonly radii: Point;
  /** θ at `from`, and its change up to `to`. */
  readonly start: number;
  readonly sweep: number;
}

export const FULL_TURN = 2 * Math.PI;

export const isClosed = ({ arc }: Curve): boolean => Math.abs(arc?.sweep ?? 0) === FULL_TURN;

export function ellipse([x, y]: Point, radii: Point): Curve {
  const from: Point = [x + radii[0], y];
  return { from, to: from, arc: { radii, start: 0, sweep: FULL_TURN } };
}

/** The arc of a circle that turns anticlockwise through an angle; straight if that is 0. */
export function arcBetween(from: Point, to: Point, sweep: number): Curve {
  if (sweep === 0) return { from, to };
  const radius = distanceBetween(from, to) / (2 * Math.abs(Math.sin(sweep / 2)));
  const start = Math.atan2(to[1] - from[1], to[0] - from[0]) - sweep / 2 - (Math.sign(sweep) * Math.PI) / 2;
  return { from, to, arc: { radii: [radius, radius], start, sweep } };
}

function chordTo({ radii, start, sweep }: Arc, t: number): Point {
  const middle = start + (t * sweep) / 2;
  const length = 2 * Math.sin((t * sweep) / 2);
  return [-length * radii[0] * Math.sin(middle), length * radii[1] * Math.cos(middle)];
}

/** How far an arc is from its chord at t. */
export function departureAt(arc: Arc, t: number): Point {
  return moved(chordTo(arc, t), chordTo(arc, 1), -t);
}

export function pointAt({ from, to, arc }: Curve, t: number): Point {
  if (t === 1) return to;
  if (!arc || t === 0) return between(from, to, t);
  // What round-off leaves of a 0 would put the point beyond a switch there, such as the cut of an angle.
  const [x, y] = moved(between(from, to, t), departureAt(arc, t), 1).map((value, axis) =>
    Math.abs(value) < 4 * Number.EPSILON * Math.abs(arc.sweep) * arc.radii[axis] ? 0 : value,
  );
  return [x, y];
}

/** The derivative of `pointAt`. */
export function velocityAt({ from, to, arc }: Curve, t: number): Point {
  if (!arc) return [to[0] - from[0], to[1] - from[1]];
  const angle = arc.start + t * arc.sweep;
  return [-arc.sweep * arc.radii[0] * Math.sin(angle), arc.sweep * arc.radii[1] * Math.cos(angle)];
}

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

/** A point in the frame in which the ellipse is the unit circle, and the arc starts at (1, 0), less that start. */
function fromStart({ from }: Curve, { radii, start }: Arc, [x, y]: Point): Point {
  const u = (x - from[0]) / radii[0];
  const v = (y - from[1]) / radii[1];
  const cos = Math.cos(start);
  const sin = Math.sin(start);
  return [u * cos + v * sin, v * cos - u * sin];
}

/** A polynomial that vanishes on the whole line or ellipse, and is negative inside the ellipse; with its gradient. */
export function levelAt(curve: Curve, point: Point): { level: number; gradient: Point } {
  const { from, to, arc } = curve;
  if (!arc) return { level: leftOf(from, to, point), gradient: leftNormal(directionOf(from, to)) };
  const [u, v] = fromStart(curve, arc, point);
  const cos = Math.cos(arc.start);
  const sin = Math.sin(arc.start);
  return {
    level: u + (u * u + v * v) / 2,
    gradient: [((1 + u) * cos - v * sin) / arc.radii[0], ((1 + u) * sin + v * cos) / arc.radii[1]],
  };
}

export const leftNormal = ([x, y]: Point): Point => [-y, x];

/** The signed distance from the whole line or ellipse, to first order. */
export function offsetFrom(curve: Curve, point: Point): number {
  const { level, gradient } = levelAt(curve, point);
  return level / Math.hypot(...gradient);
}

/** The parameter of a point of the whole line or ellipse: within half a turn of the middle. */
export function parameterOf(curve: Curve, point: Point): number {
  const { from, to, arc } = curve;
  if (!arc) return shareAlong(from, to, point);
  const [u, v] = fromStart(curve, arc, point);
  const t = Math.atan2(v, 1 + u) / arc.sweep;
  const period = FULL_TURN / Math.abs(arc.sweep);
  return t < (1 - period) / 2 ? t + period : t;
}

/** The functions searched here have at most four zeros round an ellipse. Two that this many steps miss make a mere ripple. */
const STEPS_PER_TURN = 48;

/** The parameters at which a smooth function on a curve changes sign. */
export function rootsAlong({ arc }: Curve, f: (t: number) => number): number[] {
  const steps = Math.ceil((STEPS_PER_TURN * Math.abs(arc?.sweep ?? 0)) / FULL_TURN) + 1;
  const signs = times(steps + 1, (k) => f(k / steps) < 0);
  return times(steps, Number).flatMap((k) =>
    signs[k] === signs[k + 1] ? [] : rootBetween(f, k / steps, (k + 1) / steps),
  );
}

export function nearestOn(curve: Curve, point: Point): { t: number; distance: number } {
  const approach = (t: number): number => cross(leftNormal(velocityAt(curve, t)), moved(point, pointAt(curve, t), -1));
  const isRound = !curve.arc || curve.arc.radii[0] === curve.arc.radii[1];
  return [0, 1, parameterOf(curve, point), ...(isRound ? [] : rootsAlong(curve, approach))]
    .filter((t) => t >= 0 && t <= 1)
    .map((t) => ({ t, distance: distanceBetween(point, pointAt(curve, t)) }))
    .reduce((best, each) => (each.distance < best.distance ? each : best));
}

export function boxOf(curves: readonly Curve[]): Bounds {
  const points = curves.flatMap((curve) => [
    curve.from,
    curve.to,
    ...times(curve.arc ? 4 : 0, (k) => {
      const { start, sweep } = curve.arc as Arc;
      const turns = (Math.sign(sweep) * ((k * Math.PI) / 2 - start)) / FULL_TURN;
      return pointAt(curve, Math.min(1, ((turns - Math.floor(turns)) * FULL_TURN) / Math.abs(sweep)));
    }),
  ]);
  return boundsOf(packPoints(points));
}

/** The area that a curve sweeps as seen from a point, positive anticlockwise. */
export function areaFrom(point: Point, { from, to, arc }: Curve): number {
  const lens = arc ? arc.radii[0] * arc.radii[1] * (arc.sweep - Math.sin(arc.sweep)) : 0;
  return (cross(moved(from, point, -1), moved(to, point, -1)) + lens) / 2;
}

/** Whether a point is inside a closed outline, by its winding number. */
export function isInside(outline: readonly Curve[], point: Point): boolean {
  const turn = sumOf(outline, (curve) => {
    const angle = angleBetween(moved(curve.from, point, -1), moved(curve.to, point, -1));
    // From inside its ellipse an arc is always seen to turn its own way.
    const sense = curve.arc && levelAt(curve, point).level < 0 ? Math.sign(curve.arc.sweep) : 0;
    return angle * sense > 0 ? angle : angle + FULL_TURN * sense;
  });
  return Math.abs(turn) > Math.PI;
}
