// How far an arc may depart from its chord within one edge of the mesh. The mesher triangulates the chords and bends
// the cells afterwards, which folds none of them only if every arc is nearly flat.

import { times } from '../../base/arrays.js';
import { distanceBetween } from '../../core/mesh/point.js';
import { hasConstantSpeed, speedAt, type Curve } from '../geometry/curve.js';
import { bendOfCurve } from './segment.js';

/** The largest sweep of an arc within one edge, in radians. The sweep is the range of θ in (rx·cos θ, ry·sin θ). */
const MAX_SWEEP = Math.PI / 8;
/** The furthest that an arc may be from its chord, as a share of the chord's length. */
const MAX_SAGITTA = 0.05;
/** The length along an ellipse is integrated by the midpoint rule in this many steps. */
const ELLIPSE_STEPS = 256;

/** A value is multiplied by this before it is compared with a limit that it may exceed by round-off. */
export const ROUND_OFF_SLACK = 1 - 1e-9;

export function isFlatEnough(curve: Curve): boolean {
  const [halfSweep, ...sagitta] = bendOfCurve(curve);
  const chord = distanceBetween(curve.from, curve.to);
  return 2 * halfSweep * ROUND_OFF_SLACK <= MAX_SWEEP && Math.hypot(...sagitta) <= MAX_SAGITTA * chord;
}

/**
 * Divides a curve into the fewest parts that are no longer than `size` and sweep no more than `MAX_SWEEP`, by
 * equidistributing the density max(|P′(t)|/size, |sweep|/MAX_SWEEP) along the curve P(t), 0 ≤ t ≤ 1. Gives the
 * parameter at the end of each part.
 */
export function evenDivision(curve: Curve, size: number): number[] {
  const steps = hasConstantSpeed(curve) ? 1 : ELLIPSE_STEPS;
  const densityForSweep = Math.abs(curve.arc?.sweep ?? 0) / MAX_SWEEP;
  // Entry k is the integral of the density from 0 to k/steps.
  const integrals = [0];
  for (let k = 0; k < steps; k++) {
    const density = Math.max(speedAt(curve, (k + 1 / 2) / steps) / size, densityForSweep);
    integrals.push(integrals[k] + density / steps);
  }
  const parts = Math.max(1, Math.ceil(integrals[steps] * ROUND_OFF_SLACK));
  if (steps === 1) return times(parts, (part) => (part + 1) / parts);

  const parameters: number[] = [];
  let step = 0;
  for (let part = 1; part < parts; part++) {
    const target = (integrals[steps] * part) / parts;
    while (integrals[step + 1] < target) step++;
    parameters.push((step + (target - integrals[step]) / (integrals[step + 1] - integrals[step])) / steps);
  }
  return [...parameters, 1];
}
