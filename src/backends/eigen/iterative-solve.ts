// Runs LOBPCG in rounds, and changes its preconditioner or its block between them if it is slow.
//
// The preconditioner is a factorisation of A + σ·M for a small system, and a multigrid cycle for a large one. The
// iteration is slow if the eigenvalues lie close together, compared with their distance from the pole −σ. On a long
// strip that is cured by a factorisation whose pole is nearer. Among many equal parts it takes a block that reaches
// past their cluster of eigenvalues.

import { SolveError } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';
import { timePhase } from '../../base/phases.js';
import { briefNumber, countWithNoun } from '../../base/text.js';
import { MAX_DIRECT_ROWS, type SolverOptions } from '../algebra/linear-solver.js';
import { matrixRoundOff, type Approximation, type Eigenproblem } from './eigenproblem.js';
import { blockSizeFor, Lobpcg, type Pencil } from './lobpcg.js';
import { multigridOnAllUnknowns, nearerInverse, shiftedInverse } from './preconditioners.js';

/** Iteration needs this many times as many unknowns as its block has vectors, so that its span stays independent. */
export const MIN_UNKNOWNS_PER_VECTOR = 5;
/** The default tolerance for the relative error of an eigenvalue, whose root is that of its eigenfunction. */
export const EIGENVALUE_TOLERANCE = { small: 1e-20, large: 1e-12 };
const MIN_UNKNOWNS_OF_LARGE_SYSTEM = 100_000;
const ITERATIONS_PER_ROUND = 20;
const DEFAULT_MAX_ITERATIONS = 500;
/** By default multigrid gets so many iterations, a few times what a working one needs, before a factorisation. */
const MAX_MULTIGRID_ITERATIONS = 80;
/** A round that gains less than this factor has stalled. */
const MIN_GAIN_PER_ROUND = 10;
/**
 * A stalled iteration has converged if it is within the looser tolerance, or this many times the matrix's round-off.
 */
const ROUND_OFF_FACTOR = 10;
/** A block is too small if its last value is less than this share further from the pole than the last wanted one. */
const MIN_RELATIVE_GAP = 0.02;

export function solveIteratively(
  problem: Eigenproblem,
  pencil: Pencil,
  count: number,
  options: SolverOptions,
): Approximation {
  const { unknowns } = problem.stiffness.constraints;
  const { method = 'auto', maxIterations = DEFAULT_MAX_ITERATIONS } = options;
  const { small, large } = EIGENVALUE_TOLERANCE;
  const tolerance = options.tolerance ?? (unknowns < MIN_UNKNOWNS_OF_LARGE_SYSTEM ? small : large);
  const maxSize = Math.min(blockSizeFor(LIMITS.eigenvalues), Math.floor(unknowns / MIN_UNKNOWNS_PER_VECTOR));
  // As in a linear solve, the user's own limit on the iterations rules out a change of method.
  const mayLeaveMultigrid = method === 'auto' && options.maxIterations === undefined;

  let usesMultigrid = method === 'multigrid' || (method === 'auto' && unknowns > MAX_DIRECT_ROWS);
  let inverse = timePhase('solver set-up', () =>
    usesMultigrid ? multigridOnAllUnknowns(problem.shifted(), problem.shift) : shiftedInverse(pencil, problem.shift),
  );
  let lobpcg = timePhase('iteration', () => new Lobpcg(pencil, count, blockSizeFor(count), inverse));
  let earlierIterations = 0;
  const approximation = (roundOff: number): Approximation => ({
    values: [...lobpcg.values.subarray(0, count + 1)],
    vector: (index) => lobpcg.vector(index),
    iterations: earlierIterations + lobpcg.iterations,
    roundOff,
  });

  for (let lastError = Infinity; ; lastError = lobpcg.error) {
    const steps = Math.min(ITERATIONS_PER_ROUND, maxIterations - earlierIterations - lobpcg.iterations);
    if (timePhase('iteration', () => lobpcg.iterate(inverse, tolerance, steps))) return approximation(0);

    const { error, values, size } = lobpcg;
    // An error that the iteration cannot reduce is due to round-off.
    const latest = approximation(error);
    const isLastRound = latest.iterations === maxIterations;
    const hasStalled = isLastRound || error * MIN_GAIN_PER_ROUND > lastError;
    if (hasStalled && error <= Math.max(large, ROUND_OFF_FACTOR * matrixRoundOff(problem, latest, count))) {
      return latest;
    }
    if (isLastRound) throw convergenceError(latest.iterations, error, options);

    const mayFactorise = !usesMultigrid || mayLeaveMultigrid;
    const isGapNarrow = values[size - 1] - values[count - 1] < MIN_RELATIVE_GAP * (values[size - 1] + inverse.shift);
    const nearer =
      isGapNarrow && mayFactorise
        ? timePhase('solver set-up', () => nearerInverse(pencil, values, inverse.shift))
        : undefined;
    if (nearer) {
      inverse = nearer;
      usesMultigrid = false;
    } else if (isGapNarrow && size < maxSize) {
      // The larger block starts afresh, and so does the count of its multigrid iterations.
      earlierIterations = latest.iterations;
      lobpcg.release();
      lobpcg = timePhase('iteration', () => new Lobpcg(pencil, count, Math.min(maxSize, 2 * size), inverse));
    } else if (usesMultigrid && mayLeaveMultigrid && lobpcg.iterations >= MAX_MULTIGRID_ITERATIONS) {
      inverse = timePhase('solver set-up', () => shiftedInverse(pencil, problem.shift));
      usesMultigrid = false;
    }
  }
}

function convergenceError(iterations: number, error: number, { maxIterations, method }: SolverOptions): SolveError {
  let remedy = 'Use a milder contrast or better-shaped cells, or ask for fewer eigenvalues.';
  if (method === 'multigrid') remedy = 'Raise solver.max_iterations, or set solver.method to direct.';
  else if (maxIterations !== undefined) remedy = 'Raise solver.max_iterations, or remove it.';
  return new SolveError(
    `the eigenvalues did not converge: after ${countWithNoun(iterations, 'iteration')} their relative error is ` +
      `estimated at ${briefNumber(error, 2)}. ${remedy}`,
  );
}
