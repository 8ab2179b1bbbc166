import { pointText } from '../../base/text.js';
import { between, leftOf, moved, type Point } from '../../core/mesh/point.js';
import { forNearPairs } from '../geometry/boxes.js';
import type { Drawing } from '../geometry/drawing.js';
import { refuse } from '../geometry/drawn-shape.js';
import { NO_BEND } from '../queries/bends.js';
import { boundsOf } from '../queries/bounds.js';
import { bendOfCurve, curveOfSegment, type Segment } from './segment.js';

/** In sagittas: the tangents at the ends of a gentle arc meet below this height. */
const HULL_HEIGHT = 2.1;
/** Arcs that need more halvings than this lie closer than any mesh could resolve. */
const MAX_PARTINGS = 100_000;

/** Halves arcs until no other segment is between one and its chord. Then any may be halved again with no chords crossing. */
export function parted(
  given: Segment[],
  points: readonly Point[],
  halves: (segment: Segment) => Segment[],
  { shapes }: Drawing,
): Segment[] {
  for (let segments = given; ;) {
    const sagittas = segments.map((segment): Point => {
      const [, ...sagitta] =
        segment.border && segment.wedge === undefined ? bendOfCurve(curveOfSegment(segment.border, segment)) : NO_BEND;
      return sagitta;
    });
    const hulls = segments.map(({ from, to }, k) => [
      points[from],
      points[to],
      moved(between(points[from], points[to], 1 / 2), sagittas[k], HULL_HEIGHT),
    ]);
    const heights = sagittas.map((sagitta) => Math.hypot(...sagitta));
    const marked = new Set<number>();
    forNearPairs(
      hulls.map((hull) => boundsOf(hull.flat())),
      () => 0,
      (a, b) => {
        const ends = new Set([a, b].flatMap((k) => [segments[k].from, segments[k].to]));
        if (
          ends.size === 4 &&
          heights[a] + heights[b] > 0 &&
          !isBeyond(hulls[a], hulls[b]) &&
          !isBeyond(hulls[b], hulls[a])
        ) {
          marked.add(heights[a] > heights[b] ? a : b);
        }
      },
    );
    if (marked.size === 0) return segments;
    const [{ border, from }] = [...marked].map((k) => segments[k]);
    if (segments.length > given.length + MAX_PARTINGS) {
      refuse(
        shapes[Number(border?.owners[0].shape)],
        `runs too close to another outline near ${pointText(...points[from])}; move them apart, or make them one.`,
      );
    }
    segments = segments.flatMap((segment, k) => (marked.has(k) ? halves(segment) : segment));
  }
}

/** Whether a line along a side of one triangle, which may be flat, keeps another off it. */
function isBeyond(triangle: readonly Point[], other: readonly Point[]): boolean {
  return triangle.some((from, k) => {
    const to = triangle[(k + 1) % 3];
    const third = triangle[(k + 2) % 3];
    const own = leftOf(from, to, third);
    const offsets = other.map((point) => leftOf(from, to, point));
    return Math.min(...offsets) > Math.max(0, own) || Math.max(...offsets) < Math.min(0, own);
  });
}
