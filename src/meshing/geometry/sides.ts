// Turns the corners of a polygon or a line into its sides: segments and circular arcs, with fillets where corners are
// rounded.

import { times } from '../../base/arrays.js';
import { InputError } from '../../base/errors.js';
import { briefNumber, pointText } from '../../base/text.js';
import { angleBetween, distanceBetween, addScaledVector, packPoints, type Point } from '../../core/mesh/point.js';
import { boundsOf } from '../queries/bounds.js';
import { crossingsOf } from './crossings.js';
import {
  arcBetween,
  FULL_TURN,
  leftNormal,
  parameterOf,
  partOf,
  pointAt,
  speedAt,
  unitTangentAt,
  velocityAt,
  type Curve,
} from './curve.js';
import { toleranceIn } from './tolerance.js';

/** One curve of a shape's outline. */
export interface Side {
  readonly curve: Curve;
  readonly name?: string;
  /**
   * Whether the name is one that a rectangle gets by default, such as "left". It holds only on the boundary of the
   * domain, and only where the domain is on the rectangle's inner side.
   */
  readonly isDefault?: boolean;
}

/** A corner of a polygon or a line, with the name and the curvature of the side that leaves it. */
export interface Corner extends Omit<Side, 'curve'> {
  readonly point: Point;
  /** The angle in radians through which the side turns anticlockwise, or 0 for a straight side. */
  readonly turn: number;
  /** The radius that rounds the corner, or 0 for none. */
  readonly fillet: number;
}

/** The arc that rounds a corner, and the parameters at which it touches the sides before and after that corner. */
interface Fillet {
  readonly curve: Curve;
  readonly onIncoming: number;
  readonly onOutgoing: number;
}

/** Sides whose directions differ by less than this, in radians, have no corner to round. */
const MIN_CORNER_TURN = 1e-8;
/** Sides are lengthened by this share, so that a fillet that takes up the whole of one is still found. */
const OVERHANG = 1e-3;

/**
 * The sides through some corners. The last side returns to the first corner if `isLoop`, or if the last corner repeats
 * the first.
 */
export function sidesThrough(listedCorners: readonly Corner[], isLoop: boolean): Side[] {
  const tolerance = toleranceIn(boundsOf(packPoints(listedCorners.map(({ point }) => point))));
  const corners = mergeRepeatedCorners(listedCorners, tolerance);
  if (corners.length < 2) throw new InputError('all its points are the same; give two or more that differ.');
  const last = corners[corners.length - 1];
  const repeatsFirst = distanceBetween(corners[0].point, last.point) <= tolerance;
  if (repeatsFirst) {
    corners.pop();
    corners[0] = mergeCorners(corners[0], last);
  }

  const isClosed = isLoop || repeatsFirst;
  const sideCount = isClosed ? corners.length : corners.length - 1;
  const cornerAfter = (side: number): number => (side + 1) % corners.length;
  const sideBefore = (corner: number): number => (corner + sideCount - 1) % sideCount;
  const curves = times(sideCount, (k) => arcBetween(corners[k].point, corners[cornerAfter(k)].point, corners[k].turn));
  const fillets = corners.map(({ fillet: radius }, k) => {
    const hasTwoSides = isClosed || (k > 0 && k < sideCount);
    return radius > 0 && hasTwoSides ? filletBetween(curves[sideBefore(k)], curves[k], radius, tolerance) : undefined;
  });
  // A fillet between sides of different names is halved, and each half takes the name of the side that it joins.
  const changesName = (corner: number): boolean => corners[corner].name !== corners[sideBefore(corner)].name;

  const sides: Side[] = [];
  for (const [k, curve] of curves.entries()) {
    const next = cornerAfter(k);
    const atStart = fillets[k];
    const atEnd = fillets[next];
    const startParameter = atStart?.onOutgoing ?? 0;
    const endParameter = atEnd?.onIncoming ?? 1;
    // Segments and circular arcs have constant speed, so the speed at any point is their length.
    const remainingLength = (endParameter - startParameter) * speedAt(curve, 0);
    if (remainingLength < -tolerance) {
      const { point, fillet } = corners[atEnd ? next : k];
      throw filletTooLarge(point, fillet);
    }
    const parts: Curve[] = [];
    if (atStart && changesName(k)) parts.push(partOf(atStart.curve, 1 / 2, 1));
    if (remainingLength > tolerance) {
      parts.push(partOf(curve, startParameter, endParameter, atStart?.curve.to, atEnd?.curve.from));
    }
    if (atEnd) parts.push(changesName(next) ? partOf(atEnd.curve, 0, 1 / 2) : atEnd.curve);
    for (const part of parts) sides.push({ curve: part, name: corners[k].name, isDefault: corners[k].isDefault });
  }
  return sides;
}

/** Of consecutive corners at one point, the last is kept, since its side is the one that has a length. */
function mergeRepeatedCorners(listedCorners: readonly Corner[], tolerance: number): Corner[] {
  const corners: Corner[] = [];
  for (const corner of listedCorners) {
    const previous = corners.at(-1);
    if (previous && distanceBetween(previous.point, corner.point) <= tolerance) {
      corners[corners.length - 1] = mergeCorners(corner, previous);
    } else {
      corners.push(corner);
    }
  }
  return corners;
}

function mergeCorners(kept: Corner, dropped: Corner): Corner {
  return { ...kept, fillet: Math.max(kept.fillet, dropped.fillet) };
}

function filletTooLarge(corner: Point, radius: number): InputError {
  return new InputError(
    `the fillet of radius ${briefNumber(radius)} at ${pointText(...corner)} does not fit between its neighbours; ` +
      'make it smaller, or the sides there longer.',
  );
}

/**
 * The arc of a radius that is tangent to two consecutive sides, or undefined if they have no corner. Its centre is one
 * radius from both, so it is where their offset curves on the inside of the turn cross.
 */
function filletBetween(incoming: Curve, outgoing: Curve, radius: number, tolerance: number): Fillet | undefined {
  const corner = outgoing.from;
  const turn = angleBetween(velocityAt(incoming, 1), velocityAt(outgoing, 0));
  if (Math.abs(turn) < MIN_CORNER_TURN) return undefined;
  const incomingOffset = offsetCurve(incoming, Math.sign(turn) * radius);
  const outgoingOffset = offsetCurve(outgoing, Math.sign(turn) * radius);
  if (!incomingOffset || !outgoingOffset) throw filletTooLarge(corner, radius);
  const centres = crossingsOf(partOf(incomingOffset, -OVERHANG, 1), partOf(outgoingOffset, 0, 1 + OVERHANG), tolerance);
  if (centres.length === 0) throw filletTooLarge(corner, radius);

  const [centre] = centres.sort((a, b) => distanceBetween(a, corner) - distanceBetween(b, corner));
  const onIncoming = parameterOf(incomingOffset, centre);
  const onOutgoing = parameterOf(outgoingOffset, centre);
  const angle = angleBetween(velocityAt(incoming, onIncoming), velocityAt(outgoing, onOutgoing));
  // The fillet turns in the same sense as the corner, by over half a turn if need be.
  const sweep = angle * turn > 0 ? angle : angle + Math.sign(turn) * FULL_TURN;
  const curve = arcBetween(pointAt(incoming, onIncoming), pointAt(outgoing, onOutgoing), sweep);
  return { curve, onIncoming, onOutgoing };
}

/** The curve a distance to the left of a segment or a circular arc, or undefined if that is past the arc's centre. */
function offsetCurve(curve: Curve, distance: number): Curve | undefined {
  const offsetPoint = (t: number): Point =>
    addScaledVector(pointAt(curve, t), leftNormal(unitTangentAt(curve, t)), distance);
  const from = offsetPoint(0);
  const to = offsetPoint(1);
  if (!curve.arc) return { from, to };
  const radius = curve.arc.radii[0] - Math.sign(curve.arc.sweep) * distance;
  return radius > 0 ? { from, to, arc: { ...curve.arc, radii: [radius, radius] } } : undefined;
}
