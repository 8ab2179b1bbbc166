import { addTo } from '../../base/arrays.js';
import { cached } from '../../base/cache.js';
import { LIMITS } from '../../base/limits.js';
import { brief, grouped, pointText } from '../../base/text.js';
import { angleBetween, distanceBetween, type Point } from '../../core/mesh/point.js';
import { boundsOf } from '../queries/bounds.js';
import { boxFinder, forNearPairs } from './boxes.js';
import { crossingsOf } from './crossings.js';
import { boxOf, isClosed, nearestOn, partOf, pointAt, velocityAt, type Curve } from './curve.js';
import { curvesIn, isArea, JOINT_REMEDY, refuse, toleranceIn, type DrawnShape, type Side } from './drawn-shape.js';

/** A piece of one or more outlines, which no other crosses. */
export interface Strand {
  readonly curve: Curve;
  /** Its two ends among the arrangement's points. */
  readonly ends: readonly [number, number];
  readonly owners: Owner[];
}

export interface Owner {
  readonly shape: number;
  readonly side: Side;
  /** Whether the side runs the way of the strand. */
  readonly isForward: boolean;
}

/** All outlines, cut where they meet. */
export interface Arrangement {
  readonly points: readonly Point[];
  readonly strands: readonly Strand[];
  /** Points closer than this have been made one. */
  readonly near: number;
}

/** Of the tolerance: a few units in the last place of the drawing's size. */
const ZERO_SHARE = 1e-6;
/** In tolerances: a strand no longer than this is what is left of a corner that all but lies on a side. */
const MAX_STUB = 100;

/** Points, of which those within `near` of an earlier one are that one. */
class Welder {
  readonly points: Point[] = [];
  private readonly bins = new Map<string, number[]>();

  constructor(private readonly near: number) {}

  add([x, y]: Point): number {
    // What round-off leaves of a 0 would put the point off an axis.
    const point: Point = [Math.abs(x) < ZERO_SHARE * this.near ? 0 : x, Math.abs(y) < ZERO_SHARE * this.near ? 0 : y];
    const [i, j] = point.map((value) => Math.floor(value / this.near));
    for (let k = 0; k < 9; k++) {
      const found = this.bins
        .get(`${i + (k % 3) - 1} ${j + Math.floor(k / 3) - 1}`)
        ?.find((other) => distanceBetween(point, this.points[other]) <= this.near);
      if (found !== undefined) return found;
    }
    this.bins.set(`${i} ${j}`, [...(this.bins.get(`${i} ${j}`) ?? []), this.points.length]);
    return this.points.push(point) - 1;
  }
}

export function arrange(shapes: readonly DrawnShape[]): Arrangement {
  const sides = shapes.flatMap((shape, index) => shape.sides.map((side) => ({ shape: index, side })));
  const curves = sides.map(({ side }) => side.curve);
  const near = toleranceIn(boxOf(shapes.filter(({ role }) => role === 'solid').flatMap(curvesIn)));
  const boxes = curves.map((curve) => boxOf([curve]));
  const welder = new Welder(near);
  const { points } = welder;
  const ends = curves.map((curve) => (isClosed(curve) ? [] : [welder.add(curve.from), welder.add(curve.to)]));
  forNearPairs(
    boxes,
    () => near,
    (first, second) => {
      for (const point of crossingsOf(curves[first], curves[second], near)) welder.add(point);
      if (points.length > LIMITS.geometryCrossings) {
        refuse(
          shapes[sides[first].shape],
          `takes the drawing past ${grouped(LIMITS.geometryCrossings)} corners and crossings; simplify it, or mesh it with Gmsh.`,
        );
      }
    },
  );

  const pointsNear = boxFinder(points.map((point) => boundsOf(point)));
  const strands: Strand[] = [];
  const byEnds = cached<string, Strand[]>(() => []);
  curves.forEach((curve, k) => {
    const stops = pointsNear(boxes[k], 2 * near)
      .filter((point) => !ends[k].includes(point))
      .map((point) => ({ point, ...nearestOn(curve, points[point]) }))
      .filter(({ distance }) => distance <= 2 * near)
      .map(({ point, t }) => ({ point, t }))
      .sort((a, b) => a.t - b.t);
    if (isClosed(curve)) {
      if (stops.length === 0) stops.push({ point: welder.add(curve.from), t: 0 });
      stops.push({ point: stops[0].point, t: stops[0].t + 1 });
    } else {
      if (ends[k][0] === ends[k][1]) return;
      stops.unshift({ point: ends[k][0], t: 0 });
      stops.push({ point: ends[k][1], t: 1 });
    }
    for (let stop = 1; stop < stops.length; stop++) {
      const a = stops[stop - 1];
      const b = stops[stop];
      const piece = partOf(curve, a.t, b.t, points[a.point], points[b.point]);
      const alike = byEnds([a.point, b.point].sort().join());
      let strand = alike.find((other) => isSameCurve(other.curve, piece, near));
      if (!strand) {
        alike.push((strand = strands[strands.push({ curve: piece, ends: [a.point, b.point], owners: [] }) - 1]));
      }
      strand.owners.push({ ...sides[k], isForward: runsAlong(strand.curve, piece) });
    }
  });
  checkStubs(shapes, strands, near);
  checkSimple(shapes, points, strands);
  return { points, strands, near };
}

function isSameCurve(first: Curve, second: Curve, near: number): boolean {
  return [1 / 3, 2 / 3].every((t) => nearestOn(first, pointAt(second, t)).distance <= 4 * near);
}

function runsAlong(first: Curve, second: Curve): boolean {
  const { t } = nearestOn(first, pointAt(second, 1 / 2));
  return Math.abs(angleBetween(velocityAt(first, t), velocityAt(second, 1 / 2))) < Math.PI / 2;
}

/** Refuses a corner that pokes through another outline by so little that its two sides cannot be told apart there. */
function checkStubs(shapes: readonly DrawnShape[], strands: readonly Strand[], near: number): void {
  for (const { curve, ends, owners } of strands) {
    const length = distanceBetween(curve.from, curve.to);
    const twice = owners.find(({ shape }, k) => owners[k - 1]?.shape === shape && isArea(shapes[shape]));
    if (!twice || length > MAX_STUB * near) continue;
    const other = strands
      .filter((strand) => strand.ends.some((end) => ends.includes(end)))
      .flatMap((strand) => strand.owners)
      .find(({ shape }) => shape !== twice.shape);
    if (!other) continue;
    refuse(
      shapes[twice.shape],
      `has a corner within ${brief(length, 2)} of ${shapes[other.shape].label} at ${pointText(...curve.from)}, which leaves a sliver too thin to be meant; ${JOINT_REMEDY}.`,
    );
  }
}

/** Refuses an outline that passes through a point twice, or that has no inside. */
function checkSimple(shapes: readonly DrawnShape[], points: readonly Point[], strands: readonly Strand[]): void {
  const visits = new Map<number, number>();
  for (const { ends, owners, curve } of strands) {
    owners.forEach(({ shape }, k) => {
      if (!isArea(shapes[shape])) return;
      if (owners[k - 1]?.shape === shape) {
        refuse(
          shapes[shape],
          `runs back over itself at ${pointText(...pointAt(curve, 1 / 2))}; list the corners in their order round an area.`,
        );
      }
      for (const end of ends) {
        const key = end * shapes.length + shape;
        addTo(visits, key, 1);
        if (Number(visits.get(key)) > 2) {
          refuse(
            shapes[shape],
            `crosses or touches itself at ${pointText(...points[end])}; list the corners in their order round it, or draw two shapes.`,
          );
        }
      }
    });
  }
}
