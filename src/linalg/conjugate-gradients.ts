import { dot, largestMagnitude } from '../base/arrays.js';

/** Where vectors are kept, and the arithmetic on them. */
export interface VectorSpace {
  vector(size: number): Float64Array;
  dot(x: Float64Array, y: Float64Array): number;
  /** y = keep·y + factor·x */
  update(y: Float64Array, keep: number, factor: number, x: Float64Array): void;
}

export const PLAIN_VECTORS: VectorSpace = {
  vector: (size) => new Float64Array(size),
  dot,
  update(y, keep, factor, x) {
    for (let i = 0; i < y.length; i++) y[i] = keep * y[i] + factor * x[i];
  },
};

/** A symmetric positive definite approximation to the inverse of a matrix. */
export interface Preconditioner {
  apply(residual: Float64Array, correction: Float64Array): void;
}

/** What conjugate gradients work with. */
export interface Iteration {
  readonly size: number;
  readonly vectors: VectorSpace;
  /** y = A·x */
  multiply(x: Float64Array, y: Float64Array): void;
  readonly preconditioner: Preconditioner;
  /** Where each unknown stands in the vectors, if not in its own place. */
  readonly placeOf?: Int32Array;
}

export interface Convergence {
  readonly converged: boolean;
  readonly iterations: number;
  /** The preconditioned residual against its first value: an estimate of the relative error in energy. */
  readonly reduction: number;
}

/** Solves A·x = b into an x that holds zeros. The residual overwrites b. */
export function conjugateGradients(
  { size, vectors, multiply, preconditioner }: Iteration,
  b: Float64Array,
  x: Float64Array,
  { tolerance, maxIterations }: { tolerance: number; maxIterations: number },
): Convergence {
  const direction = vectors.vector(size);
  // Holds the preconditioned residual and A·direction in turn.
  const work = vectors.vector(size);
  let first = 0;
  let previous = Infinity;
  for (let iterations = 0; ; iterations++) {
    preconditioner.apply(b, work);
    const energy = vectors.dot(b, work);
    if (iterations === 0) first = energy;
    const reduction = energy === 0 ? 0 : Math.sqrt(energy / first);
    // Energy all but ignores a part with a small coefficient, so the correction must be small everywhere too.
    const converged =
      first >= 0 && reduction <= tolerance && largestMagnitude(work) <= 100 * tolerance * largestMagnitude(x);
    if (converged || iterations === maxIterations || !(energy > 0)) return { converged, iterations, reduction };
    vectors.update(direction, energy / previous, 1, work);
    multiply(direction, work);
    const curvature = vectors.dot(direction, work);
    if (!(curvature > 0)) return { converged, iterations, reduction };
    vectors.update(x, 1, energy / curvature, direction);
    vectors.update(b, 1, -energy / curvature, work);
    previous = energy;
  }
}
