// How fast sign·v falls away from a peak, where v is the discrete solution and the sign is −1 at a minimum. The faster
// it falls, the less an error in the gradient can shift the true maximum and change its value.

import { times } from '../../base/arrays.js';
import { addScaledVector, packPoints } from '../../core/mesh/point.js';
import { pointInCell } from '../../meshing/queries/cell-points.js';
import type { Peak } from '../../solution/extremes/peaks.js';
import { SolutionValues, type Solution } from '../../solution/solution.js';
import { SUM_ROUND_OFF } from '../certificate/allowances.js';
import type { CertifiedSolution } from '../certificate/certified-solution.js';
import { latticeValuesOf } from './sample-lattice.js';

/** The step of the finite differences for the Hessian, in the reference triangle. */
const DIFFERENCE_STEP = 1e-4;

/** On a cell, sign·v lies below the paraboloid top − q·d², where d is the distance from a peak. */
export interface Paraboloid {
  readonly top: number;
  /** q for a cell. Where the peak is part of a ridge there is no such paraboloid, and this is 0 or negative. */
  coefficientOn(cell: number): number;
}

/**
 * The coefficient q is half of the largest that both the Hessian at the peak and the samples on the cell allow. The
 * half pays for the peak's place being inexact. `peak.reference` is that place, in the reference triangle of its cell.
 */
export function paraboloidAbove(certified: CertifiedSolution, sign: number, peak: Peak): Paraboloid {
  const [peakX, peakY] = pointInCell(certified.setting.mesh, peak.cell, peak.reference);
  // The peak that was found lies at some distance s from the true one, which is higher by Q·s² ≤ upperBound − value,
  // for the unhalved coefficient Q. Since (d − s)² ≥ d²/2 − s², moving the apex by s adds that amount a second time.
  const top = peak.value + 2 * (peak.upperBound - peak.value) + SUM_ROUND_OFF * Math.abs(peak.value);
  const fromHessian = minCurvature(certified.solved.solution, sign, peak) / 2;
  const samples = latticeValuesOf(certified);
  const coefficientOn = (cell: number): number => {
    samples.reinit(cell);
    // `points` has x and y of each sample, and `values` has v, ∂v/∂x and ∂v/∂y.
    const { points, values, count } = samples;
    const fromSamples = times(count, (k) => {
      const squaredDistance = (points[2 * k] - peakX) ** 2 + (points[2 * k + 1] - peakY) ** 2;
      return (top - sign * values[3 * k]) / squaredDistance;
    });
    return Math.min(fromHessian, ...fromSamples) / 2;
  };
  return { top, coefficientOn };
}

/**
 * The smaller eigenvalue of the Hessian H of −sign·v at a peak. Two small steps Δx from the peak change the gradient by
 * H·Δx, and Cramer's rule solves for H.
 */
function minCurvature(solution: Solution, sign: number, peak: Peak): number {
  const origin = peak.reference;
  const stencil = [
    origin,
    addScaledVector(origin, [1, 0], DIFFERENCE_STEP),
    addScaledVector(origin, [0, 1], DIFFERENCE_STEP),
  ];
  const samples = new SolutionValues(solution.mesh, solution.blocks[0].element, packPoints(stencil));
  samples.reinit(peak.cell);
  const { points, values } = samples;
  const changeTo = (k: number): { x: number; y: number; gradientX: number; gradientY: number } => ({
    x: points[2 * k] - points[0],
    y: points[2 * k + 1] - points[1],
    gradientX: values[3 * k + 1] - values[1],
    gradientY: values[3 * k + 2] - values[2],
  });
  const first = changeTo(1);
  const second = changeTo(2);
  const factor = -sign / (first.x * second.y - first.y * second.x);
  const xx = factor * (first.gradientX * second.y - second.gradientX * first.y);
  const xy = factor * (second.gradientX * first.x - first.gradientX * second.x);
  const yy = factor * (second.gradientY * first.x - first.gradientY * second.x);
  return (xx + yy) / 2 - Math.hypot((xx - yy) / 2, xy);
}
