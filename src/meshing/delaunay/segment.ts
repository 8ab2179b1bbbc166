import type { Bend } from '../../core/mesh/arcs.js';
import { departureAt, partOf, type Curve } from '../geometry/curve.js';
import type { Border } from '../geometry/drawing.js';
import { NO_BEND } from '../queries/bends.js';

/** A part of a border that is to be one edge of the mesh, or the lid of a wedge. */
export interface Segment {
  readonly from: number;
  readonly to: number;
  /** Undefined for a lid. */
  readonly border?: Border;
  /** The border's parameter at `from` and `to`. */
  readonly span: readonly [number, number];
  /** The sharp corner whose wedge it closes in, if any. Such a segment is never split. */
  readonly wedge?: number;
}

export const curveOfSegment = (border: Border, { span }: Pick<Segment, 'span'>): Curve => partOf(border.curve, ...span);

export function bendOfCurve({ arc }: Curve): Bend {
  return arc ? [Math.abs(arc.sweep) / 2, ...departureAt(arc, 1 / 2)] : NO_BEND;
}

export const halvesOf = (segment: Segment, middle: number, t: number): Segment[] => [
  { ...segment, to: middle, span: [segment.span[0], t] },
  { ...segment, from: middle, span: [t, segment.span[1]] },
];
