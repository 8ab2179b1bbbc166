// Turns the curved borders of a drawing into the input of a Delaunay mesher, a planar straight-line graph (PSLG). The
// tip of each sharp angle is cut off as a single triangle, called a wedge. The rest of each border is divided into
// segments that are short and nearly flat, and arcs are then halved until no chords can cross. A border is a curve that
// the mesh must follow, with a parameter t from 0 to 1, and an arm is a border as seen from one of its ends.

import { groupBy } from '../../base/arrays.js';
import { memoize } from '../../base/cache.js';
import type { Point } from '../../core/mesh/point.js';
import { partOf, pointAt } from '../geometry/curve.js';
import type { Border, BorderGraph } from '../geometry/drawing.js';
import { evenDivision, isFlatEnough } from './flatness.js';
import { borderCurveOf, curveOfSegment, middleParameterOf, splitSegment, type Segment } from './segment.js';
import { separateArcs } from './separate-arcs.js';
import { WedgePlanner, type Arm } from './wedges.js';

/** Points, and segments between them whose chords meet only at their ends. */
export interface Pslg {
  readonly points: readonly Point[];
  readonly segments: readonly Segment[];
}

/** A point of the PSLG, by its index, with the parameter at which it lies on a border. */
interface BorderPoint {
  readonly point: number;
  readonly t: number;
}

/**
 * Cuts each border into segments no longer than its entry in `borderSizes`. `wedgeScaleAt` gives a factor of at most 1
 * for the radius of the wedges at a point of the drawing.
 */
export function pslgOf(
  graph: BorderGraph,
  borderSizes: readonly number[],
  wedgeScaleAt: (corner: number) => number = () => 1,
): Pslg {
  const { borders } = graph;
  const builder = new PslgBuilder(graph);
  const planner = new WedgePlanner(graph, borderSizes);
  const arms = borders.flatMap((_, border): Arm[] => [
    { border, end: 0 },
    { border, end: 1 },
  ]);
  for (const [corner, armsOfCorner] of groupBy(arms, ({ border, end }) => borders[border].ends[end])) {
    const radius = planner.radiusAt(corner, armsOfCorner) * wedgeScaleAt(corner);
    // Two wedges that lie next to each other share a side.
    const sideEndOn = memoize((arm: Arm) => builder.addWedgeSide(arm, planner.parameterAtDistance(arm, radius)));
    for (const [first, second] of planner.sharpPairs(armsOfCorner, radius)) {
      builder.addWedgeBase(sideEndOn(first), sideEndOn(second), corner);
    }
  }
  borderSizes.forEach((size, border) => builder.divideBorder(border, size));
  const { points, segments } = builder;
  return { points, segments: separateArcs(segments, points, (segment) => builder.halve(segment), graph.shapes) };
}

/** Collects the points and the segments. The wedges must be added before the borders are divided. */
class PslgBuilder {
  readonly points: Point[] = [];
  readonly segments: Segment[] = [];
  private readonly borders: readonly Border[];
  /** For each border, the start and the end of the part that no wedge has taken. */
  private readonly freeEnds: BorderPoint[][];

  constructor({ points, borders }: BorderGraph) {
    const pointOfCorner = memoize((corner: number) => this.addPoint(points[corner]));
    this.borders = borders;
    this.freeEnds = borders.map(({ ends }) => [
      { point: pointOfCorner(ends[0]), t: 0 },
      { point: pointOfCorner(ends[1]), t: 1 },
    ]);
  }

  /** Makes an arm, from its corner up to the parameter t, the side of a wedge. Gives the new point at t. */
  addWedgeSide(arm: Arm, t: number): number {
    const border = this.borders[arm.border];
    const tip = this.freeEnds[arm.border][arm.end];
    const cut = { point: this.addPoint(pointAt(border.curve, t)), t };
    this.freeEnds[arm.border][arm.end] = cut;
    const side = arm.end === 0 ? segmentBetween(border, tip, cut) : segmentBetween(border, cut, tip);
    this.segments.push({ ...side, wedgeCorner: border.ends[arm.end] });
    return cut.point;
  }

  /** The base closes a wedge opposite its tip. It lies on no border, so its span of parameters means nothing. */
  addWedgeBase(from: number, to: number, corner: number): void {
    this.segments.push({ from, to, span: [0, 1], wedgeCorner: corner });
  }

  /** Divides what the wedges have left of a border. */
  divideBorder(index: number, size: number): void {
    const border = this.borders[index];
    const [first, last] = this.freeEnds[index];
    let previous = first;
    for (const share of evenDivision(partOf(border.curve, first.t, last.t), size)) {
      const t = first.t + share * (last.t - first.t);
      const next = share === 1 ? last : { point: this.addPoint(pointAt(border.curve, t)), t };
      this.addFlatParts(segmentBetween(border, previous, next));
      previous = next;
    }
  }

  /** Adds a point on the curve at the middle of a segment, and gives the two halves. */
  halve(segment: Segment): Segment[] {
    const t = middleParameterOf(segment);
    return splitSegment(segment, this.addPoint(pointAt(borderCurveOf(segment), t)), t);
  }

  private addFlatParts(segment: Segment): void {
    if (isFlatEnough(curveOfSegment(segment))) this.segments.push(segment);
    else for (const half of this.halve(segment)) this.addFlatParts(half);
  }

  private addPoint(point: Point): number {
    this.points.push(point);
    return this.points.length - 1;
  }
}

function segmentBetween(border: Border, start: BorderPoint, end: BorderPoint): Segment {
  return { from: start.point, to: end.point, border, span: [start.t, end.t] };
}
