// How fast the discrete solution falls away from a peak.

import { times } from '../../base/arrays.js';
import { moved, packPoints } from '../../core/mesh/point.js';
import { placeOf } from '../../meshing/queries/place.js';
import type { Peak } from '../../solution/extremes/peaks.js';
import { SolutionValues } from '../../solution/solution.js';
import type { Certified } from '../certificate/certified.js';
import { ROUND_OFF } from '../certificate/residual.js';
import { samplesOf } from './samples.js';

/** The step of the differences for the Hessian, in the reference cell. */
const STEP = 1e-4;

/** On a cell, sign·v lies below the paraboloid top − q·d², with d the distance from a peak. */
export interface QuadraticFall {
  readonly top: number;
  /** q for a cell. Where the peak is part of a ridge there is no such paraboloid, and this is 0 or negative. */
  coefficientOn(cell: number): number;
}

/** The coefficient is half of what the Hessian at the peak, and the samples on the cell, allow. */
export function quadraticFall(certified: Certified, sign: number, peak: Peak): QuadraticFall {
  const [peakX, peakY] = placeOf(certified.setting.mesh, peak.cell, peak.reference);
  // The search ends at a distance s from the true peak, which is q·s² higher, and (d − s)² ≥ d²/2 − s².
  const top = peak.value + 2 * (peak.upperBound - peak.value) + ROUND_OFF * Math.abs(peak.value);
  const atPeak = leastCurvature(certified, sign, peak) / 2;
  const samples = samplesOf(certified);
  const coefficientOn = (cell: number): number => {
    samples.reinit(cell);
    const { points, values, count } = samples;
    const atSamples = times(
      count,
      (q) => (top - sign * values[3 * q]) / ((points[2 * q] - peakX) ** 2 + (points[2 * q + 1] - peakY) ** 2),
    );
    return Math.min(atPeak, ...atSamples) / 2;
  };
  return { top, coefficientOn };
}

/** The least eigenvalue of the Hessian of −sign·v at a peak, from forward differences of the gradient. */
function leastCurvature({ solved: { solution } }: Certified, sign: number, { cell, reference }: Peak): number {
  const stencil = [reference, moved(reference, [1, 0], STEP), moved(reference, [0, 1], STEP)];
  const samples = new SolutionValues(solution.mesh, solution.blocks[0].element, packPoints(stencil));
  samples.reinit(cell);
  const { points, values } = samples;
  const [first, second] = [1, 2].map((q) => ({
    x: points[2 * q] - points[0],
    y: points[2 * q + 1] - points[1],
    slopeX: values[3 * q + 1] - values[1],
    slopeY: values[3 * q + 2] - values[2],
  }));
  const factor = -sign / (first.x * second.y - first.y * second.x);
  const xx = factor * (first.slopeX * second.y - second.slopeX * first.y);
  const xy = factor * (second.slopeX * first.x - first.slopeX * second.x);
  const yy = factor * (second.slopeY * first.x - first.slopeY * second.x);
  return (xx + yy) / 2 - Math.hypot((xx - yy) / 2, xy);
}
