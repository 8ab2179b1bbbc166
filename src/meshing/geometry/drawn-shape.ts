import { largestMagnitude, times } from '../../base/arrays.js';
import { perObject } from '../../base/cache.js';
import { InputError } from '../../base/errors.js';
import { brief, pointText } from '../../base/text.js';
import { angleBetween, directionOf, distanceBetween, moved, packPoints, type Point } from '../../core/mesh/point.js';
import { boundsOf, sizeOfBox, type Bounds } from '../queries/bounds.js';
import { crossingsOf } from './crossings.js';
import {
  arcBetween,
  boxOf,
  FULL_TURN,
  leftNormal,
  parameterOf,
  partOf,
  pointAt,
  velocityAt,
  type Curve,
} from './curve.js';
import type { Rounding } from './rounding.js';

/** One shape of a case's `geometry`. */
export interface DrawnShape {
  readonly role: 'solid' | 'hole' | 'line' | 'slit';
  readonly sides: readonly Side[];
  readonly name?: string;
  /** The size of its cells, where that is not the mesh's. */
  readonly size?: number;
  readonly rounding?: Rounding;
  /** For messages: where it was written, and what to call it. */
  readonly place: string;
  readonly label: string;
}

export interface Side {
  readonly curve: Curve;
  readonly name?: string;
  /** A name that nobody asked for holds only on the boundary, and only with the domain on the shape's own side. */
  readonly isDefault?: boolean;
}

/** A corner of a polygon or a line, with the side that leaves it. */
export interface Corner extends Omit<Side, 'curve'> {
  readonly point: Point;
  /** The angle through which the side turns. */
  readonly turn: number;
  readonly fillet: number;
}

/** Points closer than this share of a drawing are one, as are those this many round-offs of their coordinates apart. */
const SAME_PLACE = 1e-9;
const ROUND_OFFS = 64;
/** Sides that turn by less than this, in radians, have no corner to round. */
const NO_TURN = 1e-8;
/** Sides are lengthened by this share to find a fillet that takes up the whole of one. */
const OVERHANG = 1e-3;

/** For two shapes that should meet and do not quite. */
export const JOINT_REMEDY =
  'give both the same corners there, compute the coordinates by formulas instead of rounding them, or let one overlap the other';

export const isArea = ({ role }: DrawnShape): boolean => role === 'solid' || role === 'hole';
export const curvesIn = ({ sides }: DrawnShape): Curve[] => sides.map(({ curve }) => curve);
export const boxOfShape = perObject((shape: DrawnShape): Bounds => boxOf(curvesIn(shape)));

export function refuse({ place, label }: DrawnShape, complaint: string): never {
  throw new InputError(`${place}: ${label} ${complaint}`);
}

export function toleranceIn(box: Bounds): number {
  return SAME_PLACE * sizeOfBox(box) + ROUND_OFFS * Number.EPSILON * largestMagnitude(Object.values(box));
}

/** The sides through some corners. A corner that repeats the one before adds nothing. */
export function sidesThrough(given: readonly Corner[], isLoop: boolean): Side[] {
  const near = toleranceIn(boundsOf(packPoints(given.map(({ point }) => point))));
  const corners: Corner[] = [];
  for (const corner of given) {
    const isRepeat = corners.length > 0 && distanceBetween(corners[corners.length - 1].point, corner.point) <= near;
    corners.push({ ...corner, fillet: Math.max(corner.fillet, isRepeat ? Number(corners.pop()?.fillet) : 0) });
  }
  if (corners.length < 2) throw new InputError('all its points are the same; give two or more that differ.');
  const closes = distanceBetween(corners[0].point, corners[corners.length - 1].point) <= near;
  if (closes) corners[0] = { ...corners[0], fillet: Math.max(corners[0].fillet, Number(corners.pop()?.fillet)) };
  const count = corners.length - Number(!isLoop && !closes);
  const curves = times(count, (k) =>
    arcBetween(corners[k].point, corners[(k + 1) % corners.length].point, corners[k].turn),
  );
  const fillets = corners.map(({ fillet }, k) =>
    fillet > 0 && (count === corners.length || (k > 0 && k < count))
      ? filletBetween(curves[(k + count - 1) % count], curves[k], fillet, near)
      : undefined,
  );
  return curves.flatMap((curve, k) => {
    const next = (k + 1) % corners.length;
    const before = fillets[k];
    const after = fillets[next];
    const first = before?.leaves ?? 0;
    const last = after?.arrives ?? 1;
    const left = (last - first) * Math.hypot(...velocityAt(curve, 0));
    if (left < -near) throw misfit(corners[after ? next : k].point, corners[after ? next : k].fillet);
    // Each half of a fillet has the name of the side that it joins.
    const isHalved = (corner: number): boolean => corners[corner].name !== corners[(corner + count - 1) % count].name;
    const own = [
      before && isHalved(k) && partOf(before.curve, 1 / 2, 1),
      left > near && partOf(curve, first, last, before?.curve.to, after?.curve.from),
      after && (isHalved(next) ? partOf(after.curve, 0, 1 / 2) : after.curve),
    ];
    return own.flatMap((each) => (each ? { curve: each, name: corners[k].name, isDefault: corners[k].isDefault } : []));
  });
}

const misfit = (corner: Point, radius: number): InputError =>
  new InputError(
    `the fillet of radius ${brief(radius)} at ${pointText(...corner)} does not fit between its neighbours; make it smaller, or the sides there longer.`,
  );

/** The arc that touches two sides, and their parameters where it does. Its centre is a radius away from both. */
function filletBetween(
  before: Curve,
  after: Curve,
  radius: number,
  near: number,
): { curve: Curve; arrives: number; leaves: number } | undefined {
  const turn = angleBetween(velocityAt(before, 1), velocityAt(after, 0));
  if (Math.abs(turn) < NO_TURN) return undefined;
  const [first, second] = [before, after].map((curve) => parallelTo(curve, Math.sign(turn) * radius));
  const [centre] = (
    first && second ? crossingsOf(partOf(first, -OVERHANG, 1), partOf(second, 0, 1 + OVERHANG), near) : []
  ).sort((a, b) => distanceBetween(a, after.from) - distanceBetween(b, after.from));
  if (!centre || !first || !second) throw misfit(after.from, radius);
  const arrives = parameterOf(first, centre);
  const leaves = parameterOf(second, centre);
  const sweep = angleBetween(velocityAt(before, arrives), velocityAt(after, leaves));
  const ownWay = sweep * turn > 0 ? sweep : sweep + Math.sign(turn) * FULL_TURN;
  return { curve: arcBetween(pointAt(before, arrives), pointAt(after, leaves), ownWay), arrives, leaves };
}

/** The curve a distance to the left of a segment or of an arc of a circle; undefined past the centre. */
function parallelTo(curve: Curve, distance: number): Curve | undefined {
  const [from, to] = [0, 1].map((t) =>
    moved(pointAt(curve, t), leftNormal(directionOf([0, 0], velocityAt(curve, t))), distance),
  );
  if (!curve.arc) return { from, to };
  const radius = curve.arc.radii[0] - Math.sign(curve.arc.sweep) * distance;
  return radius > 0 ? { from, to, arc: { ...curve.arc, radii: [radius, radius] } } : undefined;
}
