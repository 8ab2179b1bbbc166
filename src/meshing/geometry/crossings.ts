// Intersects two curves of a drawing. Each is a segment or an arc of an ellipse. One of them, P(t), is followed as t
// runs from 0 to 1. The other, the target, is extended to its whole line or ellipse φ = 0. The knots are t = 0, t = 1
// and the extrema of φ(P(t)). Between two knots φ is monotonic, so there is at most one crossing, which bisection
// finds. At a knot where the distance φ/|∇φ| is within the tolerance of 0, the curves touch. The method is our own:
// unlike the roots of a quadratic or quartic, it lets round-off turn a tangency neither into a gap nor into two
// crossings.

import { rootBetween } from '../../base/roots.js';
import type { Point } from '../../core/mesh/point.js';
import {
  isClosed,
  levelSetAt,
  nearestOn,
  pointAt,
  rootsAlong,
  signedDistanceTo,
  velocityAt,
  type Curve,
} from './curve.js';

/** A closed curve is followed from this arbitrary parameter, at which nothing is likely to touch it. */
const GENERIC_START = 0.0731;

/**
 * The parameters at which the level set function φ of `target` is extreme along `curve`, which are the roots of
 * P′(t)·∇φ(P(t)). For a line or a circle these are the extrema of the distance from it. For an ellipse they approach
 * those as the curves come close.
 */
export function distanceExtrema(curve: Curve, target: Curve): number[] {
  if (!curve.arc && !target.arc) return [];
  return rootsAlong(curve, (t) => {
    const { gradient } = levelSetAt(target, pointAt(curve, t));
    const velocity = velocityAt(curve, t);
    return velocity[0] * gradient[0] + velocity[1] * gradient[1];
  });
}

/**
 * The points at which two curves cross or touch. A contact at the end of an open curve need not be among them, since
 * the caller has the ends already. Curves on the same line or ellipse have none. `tolerance` is the distance within
 * which two points count as one.
 */
export function crossingsOf(first: Curve, second: Curve, tolerance: number): Point[] {
  // A segment is followed if there is one, so that a side parallel to an axis keeps its coordinate exactly.
  const followed = first.arc ? withGenericStart(second) : first;
  const target = first.arc ? first : second;
  const distanceAt = (t: number): number => signedDistanceTo(target, pointAt(followed, t));
  const knots = [0, ...distanceExtrema(followed, target), 1];
  const signs = knots.map(distanceAt).map((distance) => (Math.abs(distance) <= tolerance ? 0 : Math.sign(distance)));
  if (signs.every((sign) => sign === 0)) return [];

  const endContacts = contactsAtEnds(followed, target, tolerance);
  // A touch at the knot t may only be a contact at an end, seen again. It is taken for that if the curves are still
  // within the tolerance halfway between the two. One sample is a heuristic, and no proof that they never part.
  const isEndContact = (t: number): boolean =>
    endContacts.some((end) => Math.abs(distanceAt((t + end) / 2)) <= tolerance);
  const parameters: number[] = [];
  for (const [k, t] of knots.entries()) {
    if (signs[k] === 0) {
      // Between consecutive knots that both touch, the curves stay together. That is one contact, put at its first
      // knot.
      const continuesContact = k > 0 && signs[k - 1] === 0;
      if (!continuesContact && !isEndContact(t)) parameters.push(t);
    } else if (k + 1 < knots.length && signs[k] * signs[k + 1] < 0) {
      parameters.push(rootBetween(distanceAt, t, knots[k + 1]));
    }
  }
  // Only the points on the target itself count, and not those on its extension. A touch may already be a whole
  // tolerance away by the first-order distance, so the limit here is twice that.
  return parameters
    .map((t) => snapToAxisParallel(pointAt(followed, t), target))
    .filter((point) => nearestOn(target, point).distance <= 2 * tolerance);
}

/** A closed curve restarted at `GENERIC_START`, so that no contact falls on both t = 0 and t = 1. */
function withGenericStart(curve: Curve): Curve {
  const { arc } = curve;
  if (!arc || !isClosed(curve)) return curve;
  const from = pointAt(curve, GENERIC_START);
  return { from, to: from, arc: { ...arc, start: arc.start + GENERIC_START * arc.sweep } };
}

/** The parameters on `followed` of those ends of either curve that lie on both. */
function contactsAtEnds(followed: Curve, target: Curve, tolerance: number): number[] {
  const curves = [followed, target];
  return curves
    .flatMap((curve) => (isClosed(curve) ? [] : [curve.from, curve.to]))
    .filter((end) => curves.every((curve) => nearestOn(curve, end).distance <= tolerance))
    .map((end) => nearestOn(followed, end).t);
}

/** Gives a point the exact x of a vertical segment, or the exact y of a horizontal one. */
function snapToAxisParallel([x, y]: Point, { from, to, arc }: Curve): Point {
  if (arc) return [x, y];
  return [from[0] === to[0] ? from[0] : x, from[1] === to[1] ? from[1] : y];
}
