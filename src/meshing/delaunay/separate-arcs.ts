// The mesher triangulates the chords of arcs, and puts new points on the arcs themselves. If another segment lay
// between an arc and its chord, the new chords would cross it. So each arc is enclosed in a triangle on its chord, its
// hull, and is halved until that hull meets no other. A segment is a constrained edge, which stands for a straight or
// curved piece of an outline. Its sagitta is the distance from the middle of its chord to the middle of that piece.

import { pointText } from '../../base/text.js';
import { between, leftOf, addScaledVector, type Point } from '../../core/mesh/point.js';
import { forNearPairs } from '../geometry/boxes.js';
import type { Border } from '../geometry/drawing.js';
import { refuseShape, type DrawnShape } from '../geometry/drawn-shape.js';
import { NO_BEND } from '../queries/bends.js';
import { boundsOf } from '../queries/bounds.js';
import { bendOfCurve, curveOfSegment, isOnWedge, type Segment } from './segment.js';

/** The tangents at the ends of a nearly flat arc meet less than this many sagittas from its chord. */
const HULL_HEIGHT = 2.1;
/** Arcs that need more halvings than this in all lie closer than any mesh could resolve. */
const MAX_HALVINGS = 100_000;

/** A triangle that contains the curve of a segment. That of a straight segment is flat. */
interface Hull {
  readonly corners: readonly Point[];
  readonly sagitta: number;
}

/** Halves arcs until any of them may be halved again with no chords crossing. `halve` appends to `points`. */
export function separateArcs(
  initialSegments: readonly Segment[],
  points: readonly Point[],
  halve: (segment: Segment) => Segment[],
  shapes: readonly DrawnShape[],
): readonly Segment[] {
  let segments = initialSegments;
  for (;;) {
    const crowded = crowdedArcs(segments, points);
    if (crowded.size === 0) return segments;
    if (segments.length > initialSegments.length + MAX_HALVINGS) {
      const [{ border, from }] = crowded;
      refuseShape(
        shapes[(border as Border).sources[0].shape],
        `runs too close to another outline near ${pointText(...points[from])}; move them apart, or make them one.`,
      );
    }
    segments = segments.flatMap((segment) => (crowded.has(segment) ? halve(segment) : segment));
  }
}

/** Of each two segments that share no end and whose hulls meet, the one with the larger sagitta. */
function crowdedArcs(segments: readonly Segment[], points: readonly Point[]): Set<Segment> {
  const hulls = segments.map((segment) => hullOf(segment, points));
  const crowded = new Set<Segment>();
  const checkPair = (a: number, b: number): void => {
    // Hulls with a common end always touch there. Their arcs cannot cross, since each is nearly flat and a sharp angle
    // beside an arc has been cut off as a wedge.
    const shareAnEnd = new Set([segments[a].from, segments[a].to, segments[b].from, segments[b].to]).size < 4;
    if (shareAnEnd || hulls[a].sagitta + hulls[b].sagitta === 0) return;
    if (hasSeparatingSide(hulls[a], hulls[b]) || hasSeparatingSide(hulls[b], hulls[a])) return;
    crowded.add(segments[hulls[a].sagitta > hulls[b].sagitta ? a : b]);
  };
  const boxes = hulls.map(({ corners }) => boundsOf(corners.flat()));
  const noMargin = (): number => 0;
  forNearPairs(boxes, noMargin, checkPair);
  return crowded;
}

/**
 * The sides of a wedge, the single triangle at the tip of a sharp corner, are never split, so they count as straight.
 */
function hullOf(segment: Segment, points: readonly Point[]): Hull {
  const from = points[segment.from];
  const to = points[segment.to];
  const [, sagittaX, sagittaY] = isOnWedge(segment) ? NO_BEND : bendOfCurve(curveOfSegment(segment));
  const apex = addScaledVector(between(from, to, 1 / 2), [sagittaX, sagittaY], HULL_HEIGHT);
  return { corners: [from, to, apex], sagitta: Math.hypot(sagittaX, sagittaY) };
}

/** The separating axis test: whether two hulls lie apart along the normal of some side of the first. */
function hasSeparatingSide({ corners }: Hull, second: Hull): boolean {
  return corners.some((from, k) => {
    const to = corners[(k + 1) % 3];
    const height = leftOf(from, to, corners[(k + 2) % 3]);
    const offsets = second.corners.map((point) => leftOf(from, to, point));
    return Math.min(...offsets) > Math.max(0, height) || Math.max(...offsets) < Math.min(0, height);
  });
}
