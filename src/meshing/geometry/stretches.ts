import { times } from '../../base/arrays.js';
import { distanceBetween } from '../../core/mesh/point.js';
import { isClosed, nearestOn, pointAt, type Curve } from './curve.js';

/** A part of a curve that runs beside another, and how far apart they are along it. */
export interface Stretch {
  /** The parameters of its ends. */
  readonly span: readonly [number, number];
  readonly length: number;
  readonly minWidth: number;
  readonly maxWidth: number;
  /** The parameter at which the width is largest. */
  readonly widest: number;
}

/** Between straight sides the width is largest at an end. Between arcs it varies slowly, and this many steps find it. */
const ARC_STEPS = 16;

/**
 * The stretches on which a curve is nowhere further from another than `maxSlope` times their length, and is within `maxGap` of it
 * at their middle. They end where either curve does: the ends of the other are projected onto the curve, and the width is
 * sampled between them.
 */
export function stretchesBeside(curve: Curve, other: Curve, maxSlope: number, maxGap = Infinity): Stretch[] {
  const projections = isClosed(other) ? [] : [other.from, other.to].map((end) => nearestOn(curve, end).t);
  const cuts = [...new Set([0, 1, ...projections])].sort((a, b) => a - b);
  const steps = curve.arc || other.arc ? ARC_STEPS : 1;
  return cuts.slice(1).flatMap((last, k): Stretch | [] => {
    const first = cuts[k];
    const middle = nearestOn(other, pointAt(curve, (first + last) / 2));
    if (!isClosed(other) && (middle.t === 0 || middle.t === 1)) return [];
    if (middle.distance > maxGap) return [];
    const parameters = times(steps + 1, (step) => first + ((last - first) * step) / steps);
    const points = parameters.map((t) => pointAt(curve, t));
    const length = points.slice(1).reduce((sum, point, step) => sum + distanceBetween(point, points[step]), 0);
    if (middle.distance > maxSlope * length) return [];
    const widths = points.map((point) => nearestOn(other, point).distance);
    const maxWidth = Math.max(...widths);
    if (maxWidth > maxSlope * length) return [];
    const widest = parameters[widths.indexOf(maxWidth)];
    return { span: [first, last], length, minWidth: Math.min(...widths), maxWidth, widest };
  });
}
