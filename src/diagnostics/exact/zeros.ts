// Finds where an exact solution may fail to be smooth. That can happen only on certain level sets: where a divisor, the
// argument of a root, or the difference of the two sides of a comparison, is 0. The candidate is the solution under
// test. This file projects points from all over the domain onto such a set by Newton's method, and tells its curves
// from its isolated points.

import { directionOf, distanceBetween, addScaledVector, type Point } from '../../core/mesh/point.js';
import { compile } from '../../formula/compile.js';
import { withGradient } from '../../formula/differentiate.js';
import type { NonSmoothSet } from '../../formula/level-sets.js';
import type { Candidate } from './candidate.js';

/** At a double zero, Newton's method gains only one bit with each step. */
const MAX_NEWTON_STEPS = 70;
/** The iteration stops at a step below this share of the domain's size. */
const STEP_TOLERANCE = 1e-13;
/** Round-off may keep the steps larger. A last step below this share of the domain's size still shows a zero. */
const MAX_FINAL_STEP = 1e-7;
/** Zeros within this share of the domain's size of each other count as one point. */
export const ZERO_SEPARATION = 1e-4;

/** A point of a level set. */
export interface Zero {
  readonly point: Point;
  /** The unit normal of the curve of zeros through the point; undefined if the point is isolated. */
  readonly normal?: Point;
}

/** One zero for each sample point of the candidate from which Newton's method converges. Many may coincide. */
export function findZeros(levelSet: NonSmoothSet, { samplePoints, domainSize, sampleDistance }: Candidate): Zero[] {
  const kernel = compile(withGradient(levelSet.formula));
  const position = new Float64Array(2);
  // The kernel writes the value of the level set function φ here, and then its gradient.
  const output = new Float64Array(3);

  /** Iterates x ← x − φ·∇φ/|∇φ|². */
  const project = (start: Point): Point | undefined => {
    position.set(start);
    let stepLength = Infinity;
    for (let k = 0; k < MAX_NEWTON_STEPS && stepLength > STEP_TOLERANCE * domainSize; k++) {
      kernel(position, output);
      // A function such as floor or round switches at multiples of ½, and the nearest of those is the target.
      const residual = levelSet.repeats ? output[0] - Math.round(2 * output[0]) / 2 : output[0];
      const factor = residual === 0 ? 0 : residual / (output[1] * output[1] + output[2] * output[2]);
      if (Number.isNaN(factor)) return undefined;
      // On the zero itself the gradient may be 0 or infinite, so it must not be used.
      if (factor === 0) return [position[0], position[1]];
      stepLength = Math.abs(factor) * Math.hypot(output[1], output[2]);
      position[0] -= factor * output[1];
      position[1] -= factor * output[2];
    }
    return stepLength < MAX_FINAL_STEP * domainSize ? [position[0], position[1]] : undefined;
  };

  /** The gradient vanishes at a double zero, so its direction is taken a little to one side. */
  const normalBeside = (point: Point, side: Point): Point => {
    kernel(Float64Array.from(addScaledVector(point, side, sampleDistance)), output);
    return directionOf([0, 0], [output[1], output[2]]);
  };

  const zeros: Zero[] = [];
  const separation = ZERO_SEPARATION * domainSize;
  for (const sample of samplePoints) {
    const point = project(sample);
    if (!point) continue;
    // After a step along the tangent, the projection falls back to an isolated zero, but stays away on a curve.
    const [nx, ny] = normalBeside(point, directionOf(point, sample));
    const neighbour = project(addScaledVector(point, [-ny, nx], separation));
    if (neighbour && distanceBetween(point, neighbour) > separation / 2) {
      zeros.push({ point: neighbour, normal: normalBeside(neighbour, [nx, ny]) });
    } else {
      zeros.push({ point });
    }
  }
  return zeros;
}
