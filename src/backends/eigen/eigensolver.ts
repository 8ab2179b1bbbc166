// The entry to this folder. It finds the lowest eigenvalues of a(u, v) = λ·m(u, v) on the unknowns of a space: by a
// dense solve if they are a large share of all, and otherwise by iteration.

import { LIMITS } from '../../base/limits.js';
import { timePhase } from '../../base/phases.js';
import { singularSystem } from '../../core/algebra/cholesky.js';
import type { SolverOptions } from '../algebra/linear-solver.js';
import type { OffsetField } from '../assembly/field.js';
import { solveDensely } from './dense-solve.js';
import { fieldOfUnknowns, matrixRoundOff, pencilOf, type Eigenproblem } from './eigenproblem.js';
import { MIN_UNKNOWNS_PER_VECTOR, solveIteratively } from './iterative-solve.js';
import { blockSizeFor } from './lobpcg.js';

export interface Eigenpairs {
  /** In rising order, each as often as it is repeated. */
  readonly values: readonly number[];
  /** About the next eigenvalue, if there is one. It shows the gap after the last of the `values`. */
  readonly nextValue?: number;
  /** The eigenfunction with an index, from 0. The eigenfunctions are orthonormal in m. */
  eigenfunction(index: number): OffsetField;
  /** The iterations of LOBPCG; 0 for a dense solve. */
  readonly iterations: number;
  /** About how much round-off may have changed an eigenvalue, relative to itself. */
  readonly roundOff: number;
}

/** A dense solve is the quicker one unless the unknowns are this many times the vectors of a block. */
const MIN_UNKNOWNS_PER_VECTOR_TO_PAY = 15;

/** Whether the lowest `count` eigenvalues of a system with so many unknowns can be found. */
export function canFindEigenvalues(count: number, unknowns: number): boolean {
  return unknowns <= LIMITS.denseUnknowns || count <= LIMITS.eigenvalues;
}

/** The lowest `count` eigenvalues and their eigenfunctions. It throws a `SolveError` if they have not converged. */
export function solveEigenproblem(problem: Eigenproblem, count: number, options: SolverOptions = {}): Eigenpairs {
  const { stiffness, zeroCount } = problem;
  const { unknowns } = stiffness.constraints;
  const pencil = timePhase('assembly', () => pencilOf(problem));
  const isIterationAsked = options.method === 'multigrid' || options.maxIterations !== undefined;
  const minUnknownsPerVector = isIterationAsked ? MIN_UNKNOWNS_PER_VECTOR : MIN_UNKNOWNS_PER_VECTOR_TO_PAY;
  const isDense = unknowns <= LIMITS.denseUnknowns && unknowns < minUnknownsPerVector * blockSizeFor(count);
  const approximation = isDense
    ? timePhase('iteration', () => solveDensely(problem, pencil, count))
    : solveIteratively(problem, pencil, count, options);

  const values = approximation.values.map((value, index) => (index < zeroCount ? 0 : value));
  const nextValue = values.splice(count).at(0);
  if (!values.slice(zeroCount).every((value) => value > 0 && value < Infinity)) throw singularSystem();
  return {
    // Equal eigenvalues may have changed places by round-off, which is no reason to exchange their vectors.
    values: values.sort((a, b) => a - b),
    nextValue,
    iterations: approximation.iterations,
    roundOff: Math.max(
      approximation.roundOff,
      timePhase('measures', () => matrixRoundOff(problem, approximation, count)),
    ),
    eigenfunction: (index) => fieldOfUnknowns(stiffness, approximation.vector(index)),
  };
}
