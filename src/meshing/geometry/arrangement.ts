// The first step of the mesher computes the planar arrangement of all outlines. It cuts them wherever they meet, so
// that the pieces, called edges, meet only at their ends. Points within a tolerance are merged, and so are edges that
// coincide. It does not yet ask what lies on either side of an edge. The outlines are those of the drawn shapes:
// solids, which add area, holes, which cut it out, and lines and slits, which have none.

import { addTo } from '../../base/arrays.js';
import { memoize } from '../../base/cache.js';
import { LIMITS } from '../../base/limits.js';
import { briefNumber, integerText, pointText } from '../../base/text.js';
import { angleBetween, distanceBetween, type Point } from '../../core/mesh/point.js';
import { boundsOf } from '../queries/bounds.js';
import { boxFinder, forNearPairs } from './boxes.js';
import { crossingsOf } from './crossings.js';
import { boxOf, isClosed, nearestOn, partOf, pointAt, velocityAt, type Curve } from './curve.js';
import { curvesIn, isArea, JOINT_REMEDY, refuseShape, type DrawnShape } from './drawn-shape.js';
import type { Side } from './sides.js';
import { toleranceIn } from './tolerance.js';

interface Arrangement {
  /** The corners and the crossings. */
  readonly points: readonly Point[];
  readonly edges: readonly ArrangementEdge[];
  /** Points that were closer than this have been merged. */
  readonly tolerance: number;
}

/** A piece of one or more outlines that no other outline crosses. */
export interface ArrangementEdge {
  readonly curve: Curve;
  /** The indices of its start and its end among the arrangement's points. */
  readonly ends: readonly [start: number, end: number];
  /** The sides that run along it, in the order of their shapes. */
  readonly sources: EdgeSource[];
}

/** A side of a shape from which an edge was cut. */
export interface EdgeSource {
  /** The index of the shape. */
  readonly shape: number;
  readonly side: Side;
  /** Whether the side runs in the direction of the edge. */
  readonly isForward: boolean;
}

/** A point of the arrangement, by its index, and the parameter at which it cuts a curve. */
interface Cut {
  readonly point: number;
  readonly t: number;
}

/** A coordinate below this share of the tolerance is the round-off of a 0, and would put a point just off an axis. */
const ZERO_COORDINATE = 1e-6;
/**
 * An edge is doubled if two sides of one shape run along it. One up to this many tolerances long is the tip of a corner
 * that barely crosses another outline.
 */
const MAX_TIP_LENGTH = 100;

/** Cuts the outlines of some shapes where they meet. Refuses an outline that meets itself. */
export function arrange(shapes: readonly DrawnShape[]): Arrangement {
  const sides = shapes.flatMap((shape, index) => shape.sides.map((side) => ({ shape: index, side })));
  const curves = sides.map(({ side }) => side.curve);
  const boxes = curves.map((curve) => boxOf([curve]));
  const tolerance = toleranceIn(boxOf(shapes.filter(({ role }) => role === 'solid').flatMap(curvesIn)));

  const pointSet = new PointSet(tolerance);
  const { points } = pointSet;
  // Adding the ends to the set first makes a crossing merge into a corner, and never the reverse.
  const endsOfCurve = curves.map((curve) =>
    isClosed(curve) ? [] : [pointSet.add(curve.from), pointSet.add(curve.to)],
  );
  const addCrossings = (first: number, second: number): void => {
    for (const point of crossingsOf(curves[first], curves[second], tolerance)) pointSet.add(point);
    if (points.length <= LIMITS.geometryCrossings) return;
    refuseShape(
      shapes[sides[first].shape],
      `takes the drawing past ${integerText(LIMITS.geometryCrossings)} corners and crossings; ` +
        'simplify it, or mesh it with Gmsh.',
    );
  };
  forNearPairs(boxes, () => tolerance, addCrossings);

  const pointsNear = boxFinder(points.map((point) => boundsOf(point)));
  const edgeSet = new EdgeSet(tolerance);
  for (const [k, curve] of curves.entries()) {
    const cuts = cutsAlong(curve, endsOfCurve[k], pointsNear(boxes[k], 2 * tolerance), pointSet);
    for (let cut = 1; cut < cuts.length; cut++) {
      const start = cuts[cut - 1];
      const end = cuts[cut];
      const piece = partOf(curve, start.t, end.t, points[start.point], points[end.point]);
      const edge = edgeSet.add(piece, start.point, end.point);
      edge.sources.push({ ...sides[k], isForward: haveSameDirection(edge.curve, piece) });
    }
  }

  const arrangement = { points, edges: edgeSet.edges, tolerance };
  checkNoSliverTips(shapes, arrangement);
  checkSimpleOutlines(shapes, arrangement);
  return arrangement;
}

/** Distinct points, hashed on a grid whose spacing is the tolerance. */
class PointSet {
  readonly points: Point[] = [];
  private readonly bins = new Map<string, number[]>();

  constructor(readonly tolerance: number) {}

  /** Gives the index of an earlier point within the tolerance, or else adds this one. */
  add([x, y]: Point): number {
    const { points, bins, tolerance } = this;
    const snapToZero = (value: number): number => (Math.abs(value) < ZERO_COORDINATE * tolerance ? 0 : value);
    const point: Point = [snapToZero(x), snapToZero(y)];
    const i = Math.floor(point[0] / tolerance);
    const j = Math.floor(point[1] / tolerance);
    for (const dj of [-1, 0, 1]) {
      for (const di of [-1, 0, 1]) {
        const match = bins.get(`${i + di} ${j + dj}`)?.find((k) => distanceBetween(point, points[k]) <= tolerance);
        if (match !== undefined) return match;
      }
    }
    const bin = `${i} ${j}`;
    bins.set(bin, [...(bins.get(bin) ?? []), points.length]);
    points.push(point);
    return points.length - 1;
  }
}

/** Distinct edges. Several may join the same two points, as the two halves of a circle do. */
class EdgeSet {
  readonly edges: ArrangementEdge[] = [];
  private readonly edgesWithEnds = memoize<string, ArrangementEdge[]>(() => []);

  constructor(private readonly tolerance: number) {}

  /** Gives an earlier edge that coincides with a curve between two points, or else adds one with no sources yet. */
  add(curve: Curve, start: number, end: number): ArrangementEdge {
    const candidates = this.edgesWithEnds(`${Math.min(start, end)} ${Math.max(start, end)}`);
    // With their ends in common, two samples suffice. The limit allows for the shifts of both curves' merged ends.
    const match = candidates.find((edge) =>
      [1 / 3, 2 / 3].every((t) => nearestOn(edge.curve, pointAt(curve, t)).distance <= 4 * this.tolerance),
    );
    if (match) return match;
    const edge: ArrangementEdge = { curve, ends: [start, end], sources: [] };
    candidates.push(edge);
    this.edges.push(edge);
    return edge;
  }
}

/** The cuts of a curve in order: its ends, and those of the `nearbyPoints` that lie on it. */
function cutsAlong(curve: Curve, ends: readonly number[], nearbyPoints: readonly number[], pointSet: PointSet): Cut[] {
  const cuts: Cut[] = [];
  for (const point of nearbyPoints) {
    if (ends.includes(point)) continue;
    const { t, distance } = nearestOn(curve, pointSet.points[point]);
    // A crossing may be a tolerance off the curve, and may have been merged into a point another tolerance away.
    if (distance <= 2 * pointSet.tolerance) cuts.push({ point, t });
  }
  cuts.sort((a, b) => a.t - b.t);
  if (isClosed(curve)) {
    // A closed curve has no ends, so its last piece runs on to its first cut, one period later.
    if (cuts.length === 0) cuts.push({ point: pointSet.add(curve.from), t: 0 });
    return [...cuts, { point: cuts[0].point, t: cuts[0].t + 1 }];
  }
  // A side whose ends have been merged is too short to keep.
  if (ends[0] === ends[1]) return [];
  return [{ point: ends[0], t: 0 }, ...cuts, { point: ends[1], t: 1 }];
}

/** Whether two curves that coincide run the same way. */
function haveSameDirection(first: Curve, second: Curve): boolean {
  const { t } = nearestOn(first, pointAt(second, 1 / 2));
  return Math.abs(angleBetween(velocityAt(first, t), velocityAt(second, 1 / 2))) < Math.PI / 2;
}

/** Refuses a corner that pokes through another outline by so little that its two sides have merged into one edge. */
function checkNoSliverTips(shapes: readonly DrawnShape[], { edges, tolerance }: Arrangement): void {
  for (const { curve, ends, sources } of edges) {
    const length = distanceBetween(curve.from, curve.to);
    const doubled = sources.find(({ shape }, k) => sources[k - 1]?.shape === shape && isArea(shapes[shape]));
    if (!doubled || length > MAX_TIP_LENGTH * tolerance) continue;
    const crossed = edges
      .filter((edge) => edge.ends.some((end) => ends.includes(end)))
      .flatMap((edge) => edge.sources)
      .find(({ shape }) => shape !== doubled.shape);
    if (!crossed) continue;
    refuseShape(
      shapes[doubled.shape],
      `has a corner within ${briefNumber(length, 2)} of ${shapes[crossed.shape].label} at ${pointText(...curve.from)}, ` +
        `which leaves a sliver too thin to be meant; ${JOINT_REMEDY}.`,
    );
  }
}

/** Refuses a solid or a hole whose outline runs twice along an edge, or passes twice through a point. */
function checkSimpleOutlines(shapes: readonly DrawnShape[], { points, edges }: Arrangement): void {
  // For each pair of a point and a shape, how many of the shape's edges end there. A simple outline has two.
  const degrees = new Map<number, number>();
  for (const { ends, sources, curve } of edges) {
    for (const [k, { shape }] of sources.entries()) {
      if (!isArea(shapes[shape])) continue;
      if (sources[k - 1]?.shape === shape) {
        refuseShape(
          shapes[shape],
          `runs back over itself at ${pointText(...pointAt(curve, 1 / 2))}; ` +
            'list the corners in their order round an area.',
        );
      }
      for (const end of ends) {
        const key = end * shapes.length + shape;
        addTo(degrees, key, 1);
        if ((degrees.get(key) ?? 0) <= 2) continue;
        refuseShape(
          shapes[shape],
          `crosses or touches itself at ${pointText(...points[end])}; ` +
            'list the corners in their order round it, or draw two shapes.',
        );
      }
    }
  }
}
