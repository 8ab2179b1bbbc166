// Measures where two curves run close beside each other, as they do along a crack or a sliver in a drawing.

import { times } from '../../base/arrays.js';
import { distanceBetween } from '../../core/mesh/point.js';
import { isClosed, nearestOn, pointAt, type Curve } from './curve.js';

/** A part of a curve that runs beside a neighbour. The width at a point is its distance from that neighbour. */
export interface Stretch {
  /** The curve's parameters at the ends of the part. */
  readonly span: readonly [first: number, last: number];
  readonly length: number;
  readonly minWidth: number;
  readonly maxWidth: number;
  /** The parameter at which the width is largest. */
  readonly widestAt: number;
}

/** Beside an arc the width varies slowly, and is sampled in this many steps. Between segments the ends suffice. */
const ARC_STEPS = 16;

/**
 * The stretches of a curve whose largest width over length is at most `maxAspect`, and whose width at the middle is at
 * most `maxMiddleWidth`. The projections of the neighbour's ends cut the curve into parts, and each part is taken or
 * left whole.
 */
export function stretchesBeside(
  curve: Curve,
  neighbour: Curve,
  maxAspect: number,
  maxMiddleWidth = Infinity,
): Stretch[] {
  const neighbourEnds = isClosed(neighbour) ? [] : [neighbour.from, neighbour.to];
  const projections = neighbourEnds.map((end) => nearestOn(curve, end).t);
  const cuts = [...new Set([0, 1, ...projections])].sort((a, b) => a - b);
  const steps = curve.arc || neighbour.arc ? ARC_STEPS : 1;
  const stretches: Stretch[] = [];
  for (let k = 1; k < cuts.length; k++) {
    const first = cuts[k - 1];
    const last = cuts[k];
    const opposite = nearestOn(neighbour, pointAt(curve, (first + last) / 2));
    const isPastNeighbour = !isClosed(neighbour) && (opposite.t === 0 || opposite.t === 1);
    if (isPastNeighbour || opposite.distance > maxMiddleWidth) continue;

    const parameters = times(steps + 1, (step) => first + ((last - first) * step) / steps);
    const points = parameters.map((t) => pointAt(curve, t));
    let length = 0;
    for (let step = 0; step < steps; step++) length += distanceBetween(points[step + 1], points[step]);
    if (opposite.distance > maxAspect * length) continue;

    const widths = points.map((point) => nearestOn(neighbour, point).distance);
    const maxWidth = Math.max(...widths);
    if (maxWidth > maxAspect * length) continue;
    const widestAt = parameters[widths.indexOf(maxWidth)];
    stretches.push({ span: [first, last], length, minWidth: Math.min(...widths), maxWidth, widestAt });
  }
  return stretches;
}
