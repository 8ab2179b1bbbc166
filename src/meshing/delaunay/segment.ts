// The constrained edges of the Delaunay mesher. The triangulation sees only the chord of each, but a segment remembers
// the curve that it stands for, so that new points are put on that curve and its cell can be mapped to it.

import type { Bend } from '../../core/mesh/arcs.js';
import { offsetFromChord, partOf, type Curve } from '../geometry/curve.js';
import type { Border } from '../geometry/drawing.js';
import { NO_BEND } from '../queries/bends.js';

export interface Segment {
  /** The indices of its end points. */
  readonly from: number;
  readonly to: number;
  /**
   * The border, or curve of the drawing, that it is a part of. Only the base of a wedge, opposite its tip, has none.
   */
  readonly border?: Border;
  /** The border's parameters at `from` and at `to`. */
  readonly span: readonly [first: number, last: number];
  /**
   * A wedge is the single triangle at the tip of a sharp angle. Its three segments are never split, and have here the
   * index of that corner among the drawing's points.
   */
  readonly wedgeCorner?: number;
}

export const isOnWedge = (segment: Segment): boolean => segment.wedgeCorner !== undefined;

/** The whole curve of the border of a segment, which must not be the base of a wedge. */
export const borderCurveOf = ({ border }: Segment): Curve => (border as Border).curve;

/** The part of that border which lies between the ends of the segment. */
export const curveOfSegment = (segment: Segment): Curve => partOf(borderCurveOf(segment), ...segment.span);

export const middleParameterOf = ({ span }: Segment): number => (span[0] + span[1]) / 2;

/** The two parts of a segment on either side of a new point, which is at the parameter t of its border. */
export function splitSegment(segment: Segment, point: number, t: number): [Segment, Segment] {
  return [
    { ...segment, to: point, span: [segment.span[0], t] },
    { ...segment, from: point, span: [t, segment.span[1]] },
  ];
}

/**
 * A curve in the form in which a mesh stores the side of a cell: half the angle that it sweeps, and its sagitta, the
 * vector from the middle of its chord to its own middle.
 */
export function bendOfCurve({ arc }: Curve): Bend {
  return arc ? [Math.abs(arc.sweep) / 2, ...offsetFromChord(arc, 1 / 2)] : NO_BEND;
}
