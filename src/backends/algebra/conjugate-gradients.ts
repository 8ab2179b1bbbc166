// The preconditioned conjugate-gradient method (Hestenes and Stiefel, 1952) for a symmetric positive definite system
// A·x = b. It stops on an estimate of the relative error in the energy norm, ‖x − x*‖_A / ‖x*‖_A, where x* is the exact
// solution.

import { rangeBounds } from '../kernels/ranges.js';
import type { Workspace } from '../kernels/workspace.js';
import { gather, maxNorm, scatter } from './vectors.js';

/** A symmetric positive definite approximation B to the inverse of a matrix A. */
export interface Preconditioner {
  /** correction = B·residual */
  apply(residual: Float64Array, correction: Float64Array): void;
  /** Whether B ≤ A⁻¹, as for a multigrid cycle. Adding the correction B·r to x then reduces any error. */
  readonly contracts?: boolean;
  /** Adds a first guess at a smooth solution of A·x = b to x, which is 0. The step along it counts as an iteration. */
  readonly guess?: (b: Float64Array, x: Float64Array) => void;
}

/** y = A·x */
export type Multiply = (x: Float64Array, y: Float64Array) => void;

/** A matrix and its preconditioner, set up for conjugate gradients to iterate with. */
export interface Iteration {
  /** The length of the vectors on which `multiply` and the preconditioner act. It may exceed the number of unknowns. */
  readonly size: number;
  /** Where those vectors are to be allocated. */
  readonly workspace: Workspace;
  readonly multiply: Multiply;
  readonly preconditioner: Preconditioner;
  /** The position of each unknown in those vectors. Without it, unknown i is at position i. */
  readonly placeOf?: Int32Array;
}

export interface IterationOptions {
  /** The relative error in the energy norm at which to stop. */
  readonly tolerance: number;
  readonly maxIterations: number;
  /** An iteration that stops short of the tolerance still counts as converged if its estimated error is at most this. */
  readonly acceptedError?: number;
  /**
   * A more accurate product with A, to be used in place of the iteration's. It takes the unknowns in their natural
   * order, and must allow y to be x.
   */
  readonly multiply?: Multiply;
}

export interface Convergence {
  readonly converged: boolean;
  readonly iterations: number;
  /** The last estimate of the relative error in the energy norm. */
  readonly estimatedError: number;
}

/**
 * The energy norm all but ignores the unknowns whose matrix entries are small. So convergence also needs the next
 * correction of every unknown to be within this many tolerances of the largest unknown.
 */
const POINTWISE_TOLERANCE_FACTOR = 100;
/** The rate of convergence is trusted only after this many steps. */
const MIN_STEPS_FOR_RATE = 3;
/** This many iterations of a working multigrid give a few digits. */
const MAX_ROUGH_ITERATIONS = 7;

/** Overwrites b with the solution of A·x = b. If the iteration does not converge, b is left as it was. */
export function conjugateGradients(iteration: Iteration, b: Float64Array, options: IterationOptions): Convergence {
  const { placeOf, workspace, size } = iteration;
  return workspace.scoped(() => {
    const vectors = {
      residual: workspace.floats(size),
      solution: workspace.floats(size),
      direction: workspace.floats(size),
      work: workspace.floats(size),
    };
    // The caller's vector may lie outside the workspace, so it passes through the start of a vector inside.
    const staging = vectors.work.subarray(0, b.length);
    staging.set(b);
    // Inner products square the data, which could overflow or underflow. Scaling by a power of 2 rounds nothing. If b
    // is 0, the scale is 1.
    const scale = 2 ** Math.round(Math.log2(maxNorm(workspace, staging) || 1));
    scatter(workspace, staging, 1 / scale, placeOf, vectors.residual);
    workspace.run('clear', rangeBounds(size), vectors.work);

    const multiply = options.multiply ? inSolverOrder(workspace, options.multiply, placeOf) : iteration.multiply;
    const convergence = iterate({ ...iteration, multiply }, vectors, {
      tolerance: options.tolerance,
      maxIterations: options.maxIterations,
      // A preconditioner is known to contract only for the matrix that it was made for.
      contracts: iteration.preconditioner.contracts === true && !options.multiply,
      isRough: false,
    });
    const converged = convergence.converged || convergence.estimatedError <= (options.acceptedError ?? -Infinity);
    if (converged) {
      gather(workspace, vectors.solution, scale, placeOf, staging);
      b.set(staging);
    }
    return { ...convergence, converged };
  });
}

/**
 * Overwrites x with an approximate solution of A·x = b, from a few iterations that may fall short of the tolerance.
 * Both vectors are in the iteration's own order, and b is overwritten too.
 */
export function solveRoughly(iteration: Iteration, b: Float64Array, x: Float64Array, tolerance: number): void {
  const { workspace, size, preconditioner } = iteration;
  workspace.scoped(() => {
    x.fill(0);
    const vectors = { residual: b, solution: x, direction: workspace.floats(size), work: workspace.floats(size) };
    const contracts = preconditioner.contracts === true;
    iterate(iteration, vectors, { tolerance, maxIterations: MAX_ROUGH_ITERATIONS, contracts, isRough: true });
  });
}

/** The vectors of the method. At the start the residual is b, and the others are 0. */
interface Vectors {
  readonly residual: Float64Array;
  readonly solution: Float64Array;
  readonly direction: Float64Array;
  /** It holds A·direction and the preconditioned residual by turns. */
  readonly work: Float64Array;
}

interface StoppingRule {
  readonly tolerance: number;
  readonly maxIterations: number;
  /** Whether the last preconditioned residual can be added to the solution, as a free further step. */
  readonly contracts: boolean;
  /** A rough solve skips the pointwise test, and takes no credit in its estimate for that further step. */
  readonly isRough: boolean;
}

/**
 * With the residual r and z = B·r, the product rᵀ·z approximates the energy ‖x − x*‖²_A of the error. The estimate of
 * the relative error is the root of its ratio to the energy of the solution, times what the last correction leaves.
 */
function iterate(iteration: Iteration, vectors: Vectors, rule: StoppingRule): Convergence {
  const { workspace, size, preconditioner, multiply } = iteration;
  const { tolerance, maxIterations, contracts, isRough } = rule;
  const { residual, solution } = vectors;
  let { direction, work } = vectors;
  const bounds = rangeBounds(size);
  const dot = (x: Float64Array, y: Float64Array): number => workspace.run('dotProduct', bounds, x, y);

  /**
   * Minimises the error along the direction p, given rᵀ·p. Returns the fall in its energy, or NaN unless pᵀ·A·p > 0.
   */
  const stepAlongDirection = (residualDotDirection: number): number => {
    multiply(direction, work);
    const curvature = dot(direction, work);
    if (!(curvature > 0)) return NaN;
    const stepLength = residualDotDirection / curvature;
    // The kernel `addScaled` takes (y, a, x), and does y += a·x.
    workspace.run('addScaled', bounds, solution, stepLength, direction);
    workspace.run('addScaled', bounds, residual, -stepLength, work);
    return stepLength * residualDotDirection;
  };

  let solutionEnergy = 0;
  let guessIterations = 0;
  if (preconditioner.guess) {
    preconditioner.guess(residual, direction);
    // A useless guess, such as 0, gives NaN and takes no step.
    solutionEnergy = stepAlongDirection(dot(residual, direction)) || 0;
    guessIterations = 1;
  }

  // Starting from infinity makes the first direction z itself.
  let previousErrorEnergy = Infinity;
  let slowestRate = 0;
  for (let steps = 0; ; steps++) {
    preconditioner.apply(residual, work);
    const errorEnergy = dot(residual, work);
    // The solution's energy is what the guess has gained, plus that of the error which it has left.
    if (steps === 0) solutionEnergy += errorEnergy;
    slowestRate = Math.max(slowestRate, Math.sqrt(errorEnergy / previousErrorEnergy));

    const isRateTrusted = contracts && !isRough && steps >= MIN_STEPS_FOR_RATE;
    const leftByLastCorrection = isRateTrusted ? contractionFactor(slowestRate) : 1;
    const estimatedError = errorEnergy === 0 ? 0 : Math.sqrt(errorEnergy / solutionEnergy) * leftByLastCorrection;
    let converged = solutionEnergy >= 0 && estimatedError <= tolerance;
    if (converged && !isRough) {
      converged = maxNorm(workspace, work) <= POINTWISE_TOLERANCE_FACTOR * tolerance * maxNorm(workspace, solution);
    }
    const iterations = guessIterations + steps;
    // An energy that is negative or NaN shows that A or B is not positive definite.
    if (converged || iterations >= maxIterations || !(errorEnergy > 0)) {
      if (contracts) workspace.run('addScaled', bounds, solution, 1, work);
      return { converged, iterations, estimatedError };
    }

    // The new direction z + β·p is formed in `work`, and the two vectors then change roles.
    workspace.run('addScaled', bounds, work, errorEnergy / previousErrorEnergy, direction);
    [direction, work] = [work, direction];
    const hasBrokenDown = Number.isNaN(stepAlongDirection(errorEnergy));
    if (hasBrokenDown) return { converged, iterations, estimatedError };
    previousErrorEnergy = errorEnergy;
  }
}

/**
 * The fraction 1 − 1/κ of an error that one correction x += B·r leaves. The condition number κ of B·A is inferred from
 * the observed rate of conjugate gradients, which in theory is (√κ − 1)/(√κ + 1).
 */
function contractionFactor(rate: number): number {
  return rate < 1 ? (4 * rate) / (1 + rate) ** 2 : 1;
}

/** Wraps a product on the unknowns in their natural order, so that it acts on vectors in the solver's order. */
function inSolverOrder(workspace: Workspace, multiply: Multiply, placeOf: Int32Array | undefined): Multiply {
  if (!placeOf) return multiply;
  const natural = workspace.floats(placeOf.length);
  return (x, y) => {
    gather(workspace, x, 1, placeOf, natural);
    multiply(natural, natural);
    scatter(workspace, natural, 1, placeOf, y);
  };
}
