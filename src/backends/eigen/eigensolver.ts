// Finds the lowest eigenvalues of a(u, v) = λ·m(u, v) on the unknowns of a space, and chooses the method for that.
//
// - A large share of the spectrum comes from a dense solve.
// - Otherwise LOBPCG iterates. Its preconditioner is a factorisation of A + σ·M for a small system, and a multigrid
//   cycle for a large one. If that is slow, the eigenvalues are close together beside their distance from −σ, as on a
//   long strip. The iteration then goes on with factorisations whose shift moves up toward the lowest eigenvalue.

import { times } from '../../base/arrays.js';
import { SolveError } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';
import { floats } from '../../base/memory.js';
import { timePhase } from '../../base/phases.js';
import { briefNumber, countWithNoun } from '../../base/text.js';
import { elementsOf } from '../../bases/space.js';
import { MIN_PIVOT, singularSystem } from '../../core/algebra/cholesky.js';
import type { Preconditioner } from '../algebra/conjugate-gradients.js';
import { iterationsBeforeFallback, MAX_DIRECT_ROWS, type SolverOptions } from '../algebra/linear-solver.js';
import type { RowMatrix } from '../algebra/rows.js';
import type { ConstrainedSystem } from '../assembly/cell-system.js';
import { dropConstrained, expand } from '../assembly/constrained-vectors.js';
import type { OffsetField } from '../assembly/field.js';
import { subtractProduct } from '../assembly/residual.js';
import { systemRows } from '../assembly/summed-rows.js';
import { cellwiseProduct } from '../solver/refinement.js';
import { DensePencil } from './dense-pencil.js';
import { blockSizeFor, Lobpcg, type Pencil } from './lobpcg.js';
import { multigridOnAllUnknowns, shiftedInverse } from './preconditioners.js';

/** The two forms on one space, in one workspace and with the same homogeneous constraints. */
export interface Eigenproblem {
  /** The systems of a and of m, with the dofs inside cells not condensed. */
  readonly stiffness: ConstrainedSystem;
  readonly mass: ConstrainedSystem;
  /** How many eigenvalues are known to be 0. */
  readonly zeroCount: number;
  /** A positive σ that is not large beside the lowest eigenvalues. It makes a + σ·m definite. */
  readonly shift: number;
  /** Assembles and condenses a + σ·m, which only multigrid needs. */
  shifted(): ConstrainedSystem;
}

export interface Eigenpairs {
  /** In rising order, each as often as it is repeated. */
  readonly values: readonly number[];
  /** The eigenfunction with an index, from 0. The eigenfunctions are orthonormal in m. */
  eigenfunction(index: number): OffsetField;
  /** The iterations of LOBPCG; 0 for a dense solve. */
  readonly iterations: number;
  /** About how much round-off may have changed an eigenvalue, relative to itself. */
  readonly roundOff: number;
}

/** What a method gives: its own eigenvalues, and their vectors on the unknowns. */
interface Approximation {
  readonly values: readonly number[];
  vector(index: number): Float64Array;
  readonly iterations: number;
  /** So many of the lowest values are to be replaced by the Rayleigh quotients of their vectors. */
  readonly polishedCount: number;
  readonly roundOff: number;
}

/** Iteration needs this many times as many unknowns as its block has vectors, so that its span stays independent. */
const MIN_UNKNOWNS_PER_VECTOR = 5;
/** A dense solve is the quicker one unless the unknowns are this many times the vectors of a block. */
const MIN_UNKNOWNS_PER_VECTOR_TO_PAY = 15;
/** The default tolerance for the relative error of an eigenvalue, whose root is that of its eigenfunction. */
const TOLERANCE = { small: 1e-20, large: 1e-12 };
const MIN_UNKNOWNS_OF_LARGE_SYSTEM = 100_000;
/** So many iterations are taken with each factorisation, before the shift is reconsidered. */
const ITERATIONS_PER_ROUND = 20;
const MAX_ROUNDS = 25;
/** A round that gains less than this factor has met round-off. It has converged if it meets the looser tolerance. */
const MIN_GAIN_PER_ROUND = 10;
/** A new shift is worth a factorisation if it is this many times nearer to the lowest eigenvalue. */
const MIN_SHIFT_GAIN = 4;
/** A dense solve finds the Rayleigh quotients of at most so many eigenvectors, the lowest. */
const MAX_POLISHED = 12;
/** Round-off in an element's tables moves all eigenvalues alike, by up to this share for each of its functions. */
const ROUND_OFF_PER_FUNCTION = 4e-15;
/** Eigenvectors of a dense solve are made orthogonal if their values differ by less than this share. */
const CLUSTER_TOLERANCE = 1e-7;

/** Whether the lowest `count` eigenvalues of a system with so many unknowns can be found. */
export function canFindEigenvalues(count: number, unknowns: number): boolean {
  return unknowns <= LIMITS.denseUnknowns || count <= LIMITS.eigenvalues;
}

/** The lowest `count` eigenvalues and their eigenfunctions. It throws a `SolveError` if they have not converged. */
export function solveEigenproblem(problem: Eigenproblem, count: number, options: SolverOptions = {}): Eigenpairs {
  const { unknowns } = problem.stiffness.constraints;
  const pencil = timePhase('assembly', () => pencilOf(problem));
  const isIterationAsked = options.method === 'multigrid' || options.maxIterations !== undefined;
  const minUnknownsPerVector = isIterationAsked ? MIN_UNKNOWNS_PER_VECTOR : MIN_UNKNOWNS_PER_VECTOR_TO_PAY;
  const isDense = unknowns <= LIMITS.denseUnknowns && unknowns < minUnknownsPerVector * blockSizeFor(count);
  const approximation = isDense
    ? timePhase('iteration', () => solveDensely(pencil, problem.shift, count))
    : solveIteratively(problem, pencil, count, options);
  return timePhase('measures', () => polish(problem, approximation));
}

function pencilOf({ stiffness, mass, zeroCount }: Eigenproblem): Pencil {
  const { system, constraints } = stiffness;
  const { workspace, space } = system;
  const unity = workspace.floats(constraints.unknowns);
  unity.set(dropConstrained(constraints, space.unity.slice()));
  const rowSums = workspace.floats(constraints.unknowns);
  const product = cellwiseProduct(stiffness);
  product.multiply(unity, rowSums);
  product.release();
  const zeros = workspace.floats(constraints.unknowns);
  return {
    workspace,
    zeroCount,
    stiffness: { matrix: systemRows(stiffness), unity, rowSums },
    mass: { matrix: systemRows(mass), unity: zeros, rowSums: zeros },
  };
}

function solveDensely({ stiffness, mass }: Pencil, lowShift: number, count: number): Approximation {
  const n = stiffness.matrix.rows;
  const A = denseEntriesOf(stiffness.matrix);
  const M = denseEntriesOf(mass.matrix);
  // The quotients of the diagonals are about as large as the high eigenvalues. A shift at the geometric mean of the
  // two ends of the spectrum shares the round-off between them.
  const quotients = Float64Array.from({ length: n }, (_, i) => A[i * n + i] / M[i * n + i]).sort();
  const shift = Math.sqrt(lowShift) * Math.sqrt(Math.max(lowShift, quotients[count - 1]));
  const pencil = new DensePencil(n, A, M, { shift, minPivot: MIN_PIVOT });
  const values = times(count, (index) => pencil.eigenvalue(index));
  // Round-off may leave nothing of the mass of a combination of nearly dependent functions.
  if (pencil.rank < n || !values.every((value) => value > -shift && value < Infinity)) throw singularSystem();
  const lowest = pencil.eigenvectors(0, Math.min(count, MAX_POLISHED));
  return {
    values,
    iterations: 0,
    polishedCount: lowest.length,
    roundOff: (Number.EPSILON * values[count - 1]) / (values[0] + shift),
    vector(index) {
      if (index < lowest.length) return lowest[index];
      let first = index;
      while (first > 0 && values[first] - values[first - 1] < CLUSTER_TOLERANCE * (values[first] + shift)) first--;
      return pencil.eigenvectors(first < lowest.length ? 0 : first, index + 1).at(-1) as Float64Array;
    },
  };
}

function denseEntriesOf({ rows, arrays: [starts, ends, indices, values] }: RowMatrix): Float64Array {
  const entries = floats(rows * rows);
  for (let i = 0; i < rows; i++) {
    for (let k = starts[i]; k < ends[i]; k++) entries[i * rows + indices[k]] = values[k];
  }
  return entries;
}

function solveIteratively(problem: Eigenproblem, pencil: Pencil, count: number, options: SolverOptions): Approximation {
  const { unknowns } = problem.stiffness.constraints;
  const { method = 'auto', maxIterations } = options;
  const tolerance = options.tolerance ?? (unknowns < MIN_UNKNOWNS_OF_LARGE_SYSTEM ? TOLERANCE.small : TOLERANCE.large);
  const usesMultigrid = method === 'multigrid' || (method === 'auto' && unknowns > MAX_DIRECT_ROWS);
  // The factorisations take over from multigrid after so many iterations. The user's own limit allows no such change.
  let factorisesFrom = usesMultigrid ? Infinity : 0;
  if (usesMultigrid && method === 'auto' && maxIterations === undefined) {
    factorisesFrom = iterationsBeforeFallback(unknowns) / 2;
  }
  const limit = maxIterations ?? MAX_ROUNDS * ITERATIONS_PER_ROUND;

  let { shift } = problem;
  let preconditioner = timePhase('solver set-up', () =>
    usesMultigrid ? multigridOnAllUnknowns(problem.shifted()) : shiftedInverse(pencil, shift),
  );
  let isFactorised = !usesMultigrid;
  const lobpcg = timePhase('iteration', () => new Lobpcg(pencil, count, preconditioner));
  for (let lastError = Infinity; ; lastError = lobpcg.error) {
    const steps = Math.min(ITERATIONS_PER_ROUND, limit - lobpcg.iterations);
    if (timePhase('iteration', () => lobpcg.iterate(preconditioner, tolerance, steps))) break;
    const isLastRound = lobpcg.iterations === limit;
    const hasStalled = isLastRound || lobpcg.error * MIN_GAIN_PER_ROUND > lastError;
    if (hasStalled && lobpcg.error <= TOLERANCE.large) break;
    if (isLastRound) throw convergenceError(lobpcg, tolerance, maxIterations !== undefined);
    if (lobpcg.iterations < factorisesFrom) continue;

    const nearer = timePhase('solver set-up', () => nearerInverse(pencil, lobpcg.values, shift));
    shift = nearer?.shift ?? shift;
    if (nearer || !isFactorised) preconditioner = nearer?.inverse ?? shiftedInverse(pencil, shift);
    isFactorised = true;
  }
  const values = [...lobpcg.values.subarray(0, count)];
  const { iterations } = lobpcg;
  return { values, iterations, vector: (index) => lobpcg.vector(index), polishedCount: count, roundOff: 0 };
}

/**
 * The inverse of A + σ·M for a σ that lies about as far below the lowest Ritz value as the highest lies above it, if
 * that is much nearer than `lastShift`. A factorisation fails if σ has passed the true eigenvalue, and then σ retreats.
 */
function nearerInverse(
  pencil: Pencil,
  ritzValues: Float64Array,
  lastShift: number,
): { shift: number; inverse: Preconditioner } | undefined {
  const lowest = ritzValues[0];
  const spread = Math.max(ritzValues[ritzValues.length - 1] - lowest, CLUSTER_TOLERANCE * lowest);
  for (let distance = spread; MIN_SHIFT_GAIN * distance < lowest + lastShift; distance *= MIN_SHIFT_GAIN) {
    try {
      return { shift: distance - lowest, inverse: shiftedInverse(pencil, distance - lowest) };
    } catch (error) {
      if (!(error instanceof SolveError)) throw error;
    }
  }
  return undefined;
}

function convergenceError({ iterations, error }: Lobpcg, tolerance: number, hasOwnLimit: boolean): SolveError {
  const remedy = hasOwnLimit
    ? 'Raise solver.max_iterations, or remove it.'
    : 'Set solver.method to direct, or use a milder contrast or better-shaped cells.';
  return new SolveError(
    `the eigenvalues did not converge: after ${countWithNoun(iterations, 'iteration')} their relative error is ` +
      `estimated at ${briefNumber(error, 2)}, not ${briefNumber(tolerance)}. ${remedy}`,
  );
}

/**
 * Takes the Rayleigh quotients from the element matrices, which have less round-off than their sum. What that changes
 * in a dense solve shows how far its other eigenvalues may be off.
 */
function polish({ stiffness, mass, zeroCount }: Eigenproblem, approximation: Approximation): Eigenpairs {
  const { constraints, system } = stiffness;
  const { space, workspace } = system;
  const fieldOf = (index: number, coefficients: Float64Array): OffsetField => {
    coefficients.set(approximation.vector(index));
    expand(constraints, coefficients);
    return { space, coefficients, offset: 0 };
  };

  const { polishedCount } = approximation;
  const values = approximation.values.map((value, index) => (index < zeroCount ? 0 : value));
  const ofElements = ROUND_OFF_PER_FUNCTION * Math.max(...elementsOf(space).map(({ size }) => size));
  let roundOff = Math.max(approximation.roundOff, ofElements);
  workspace.scoped(() => {
    const coefficients = workspace.floats(space.dofs);
    const ignoredProduct = workspace.floats(space.dofs);
    for (let index = zeroCount; index < polishedCount; index++) {
      const field = fieldOf(index, coefficients);
      const energy = subtractProduct(system, field, ignoredProduct);
      const quotient = energy.total / subtractProduct(mass.system, field, ignoredProduct).total;
      // The error of a quotient is the square of that of its vector.
      const change = Math.abs(values[index] / quotient - 1);
      const standsForOthers = index === polishedCount - 1 && polishedCount < values.length;
      roundOff = Math.max(
        roundOff,
        (Number.EPSILON * energy.gross) / energy.total,
        standsForOthers ? change : change ** 2,
      );
      values[index] = quotient;
    }
  });
  if (!values.every((value, index) => index < zeroCount || (value > 0 && value < Infinity))) throw singularSystem();
  // Equal eigenvalues may have changed places by round-off, which is no reason to exchange their vectors.
  values.sort((a, b) => a - b);
  const { iterations } = approximation;
  return { values, iterations, roundOff, eigenfunction: (index) => fieldOf(index, floats(space.dofs)) };
}
