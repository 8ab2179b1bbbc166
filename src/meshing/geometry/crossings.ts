import { rootBetween } from '../../base/roots.js';
import { cross, type Point } from '../../core/mesh/point.js';
import {
  isClosed,
  leftNormal,
  levelAt,
  nearestOn,
  offsetFrom,
  pointAt,
  rootsAlong,
  velocityAt,
  type Arc,
  type Curve,
} from './curve.js';

/** A closed curve is searched from this parameter, at which nothing is likely to touch it. */
const ODD_START = 0.0731;

/** The parameters at which a curve comes closest to the whole line or ellipse of another, or goes furthest from it. */
export function turningPoints(curve: Curve, other: Curve): number[] {
  if (!curve.arc && !other.arc) return [];
  return rootsAlong(curve, (t) => cross(velocityAt(curve, t), leftNormal(levelAt(other, pointAt(curve, t)).gradient)));
}

const openedAtOddPlace = (curve: Curve): Curve =>
  curve.arc && isClosed(curve) ? ellipseFrom(pointAt(curve, ODD_START), curve.arc) : curve;

const ellipseFrom = (from: Point, arc: Arc): Curve => ({
  from,
  to: from,
  arc: { ...arc, start: arc.start + ODD_START * arc.sweep },
});

/**
 * Where two curves cross or touch, apart from at the ends of either. Curves that come within `near` of each other
 * without parting again touch at one point, so that round-off makes neither a gap nor two crossings of a tangent.
 */
export function crossingsOf(first: Curve, second: Curve, near: number): Point[] {
  // Points are taken from the straighter curve, so that they keep the coordinate of a side parallel to an axis.
  const [curve, other] = first.arc ? [openedAtOddPlace(second), first] : [first, second];
  const offsetAt = (t: number): number => offsetFrom(other, pointAt(curve, t));
  const knots = [0, ...turningPoints(curve, other), 1];
  const sides = knots.map((t) => (Math.abs(offsetAt(t)) <= near ? 0 : Math.sign(offsetAt(t))));
  if (sides.every((side) => side === 0)) return [];

  const ends = [curve, other]
    .flatMap((each) => (isClosed(each) ? [] : [each.from, each.to]))
    .filter((end) => [curve, other].every((each) => nearestOn(each, end).distance <= near))
    .map((end) => nearestOn(curve, end).t);
  const isAtAnEnd = (t: number): boolean => ends.some((end) => Math.abs(offsetAt((t + end) / 2)) <= near);
  return knots
    .flatMap((t, k) => {
      if (sides[k] === 0) return sides[k - 1] === 0 || isAtAnEnd(t) ? [] : t;
      return sides[k] * sides[k + 1] < 0 ? rootBetween(offsetAt, t, knots[k + 1]) : [];
    })
    .map((t): Point => {
      const point = pointAt(curve, t);
      const [x, y] = point.map((value, axis) =>
        !other.arc && other.from[axis] === other.to[axis] ? other.from[axis] : value,
      );
      return [x, y];
    })
    .filter((point) => nearestOn(other, point).distance <= 2 * near);
}
