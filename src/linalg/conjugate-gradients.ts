import { dot, largestMagnitude } from '../base/arrays.js';
import { multiplyVector, type SparseMatrix } from './sparse.js';

/** A symmetric positive definite approximation to the inverse of a matrix. */
export interface Preconditioner {
  apply(residual: Float64Array, correction: Float64Array): void;
}

export interface Convergence {
  readonly converged: boolean;
  readonly iterations: number;
  /** The preconditioned residual against its first value: an estimate of the relative error in energy. */
  readonly reduction: number;
}

/** Solves A·x = b from x = 0. The residual overwrites b. */
export function conjugateGradients(
  matrix: SparseMatrix,
  b: Float64Array,
  x: Float64Array,
  options: { preconditioner: Preconditioner; tolerance: number; maxIterations: number },
): Convergence {
  const { preconditioner, tolerance, maxIterations } = options;
  const direction = new Float64Array(matrix.rows);
  // Holds the preconditioned residual and A·direction in turn.
  const work = new Float64Array(matrix.rows);
  x.fill(0);
  let first = 0;
  let previous = Infinity;
  for (let iterations = 0; ; iterations++) {
    preconditioner.apply(b, work);
    const energy = dot(b, work);
    if (iterations === 0) first = energy;
    const reduction = energy === 0 ? 0 : Math.sqrt(energy / first);
    // Energy all but ignores a part with a small coefficient, so the correction must be small everywhere too.
    const converged =
      first >= 0 && reduction <= tolerance && largestMagnitude(work) <= 100 * tolerance * largestMagnitude(x);
    if (converged || iterations === maxIterations || !(energy > 0)) return { converged, iterations, reduction };
    extend(direction, energy / previous, work);
    multiplyVector(matrix, direction, work);
    const curvature = dot(direction, work);
    if (!(curvature > 0)) return { converged, iterations, reduction };
    advance(x, b, energy / curvature, direction, work);
    previous = energy;
  }
}

function extend(direction: Float64Array, beta: number, correction: Float64Array): void {
  for (let i = 0; i < direction.length; i++) direction[i] = correction[i] + beta * direction[i];
}

function advance(x: Float64Array, r: Float64Array, step: number, direction: Float64Array, image: Float64Array): void {
  for (let i = 0; i < direction.length; i++) {
    x[i] += step * direction[i];
    r[i] -= step * image[i];
  }
}
