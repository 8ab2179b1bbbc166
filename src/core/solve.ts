import { dot } from '../base/arrays.js';
import { InputError } from '../base/errors.js';
import { timesMatrix, transpose } from './algebra/builder.js';
import { MIN_PIVOT, singularSystem, SparseCholesky } from './algebra/cholesky.js';
import { diagonalOf, timesVector, type SparseMatrix } from './algebra/sparse.js';
import { addValues, ConstraintBuilder, constraintMatrix, constraintValues, type Constraints } from './constraints.js';

/**
 * Solves the Galerkin equations A·u = b by a sparse Cholesky factorisation. A must be symmetric, and positive definite
 * on the functions that the constraints leave free. With constraints u = C·û + g, the test functions are the columns of
 * C, so the unknowns û solve
 *
 *     CᵀAC·û = Cᵀ(b − A·g).
 */
export function solve(
  A: SparseMatrix,
  b: Float64Array,
  constraints: Constraints = new ConstraintBuilder().build(b.length),
): Float64Array {
  if (A.rows !== b.length || constraints.size !== b.length) {
    throw new InputError(
      `the matrix has ${A.rows} rows, the load ${b.length} and the constraints ${constraints.size}; make all three on one space.`,
    );
  }
  const C = constraintMatrix(constraints);
  const transposeOfC = transpose(C);
  const g = constraintValues(constraints);

  const Ag = timesVector(A, g);
  const reducedLoad = timesVector(
    transposeOfC,
    b.map((load, dof) => load - Ag[dof]),
  );
  const reducedMatrix = timesMatrix(transposeOfC, timesMatrix(A, C));
  const factor = new SparseCholesky(reducedMatrix);
  if (smallestEigenvalue(reducedMatrix, factor) < MIN_PIVOT) throw singularSystem();

  const u = timesVector(C, factor.solve(reducedLoad));
  addValues(constraints, u);
  return u;
}

/**
 * An upper bound on the smallest λ of A·z = λ·D·z, where D is the diagonal of A: the Rayleigh quotient after one step
 * of inverse iteration. It shows a singular A even where round-off has left every pivot positive.
 */
function smallestEigenvalue(A: SparseMatrix, factor: SparseCholesky): number {
  const diagonal = diagonalOf(A);
  // The start is arbitrary. It is irregular so that it is unlikely to be orthogonal to a null vector.
  const Az = diagonal.map((entry, k) => Math.sqrt(entry) * Math.sin(k + 1));
  const z = factor.solve(Az);
  const Dz = z.map((value, k) => diagonal[k] * value);
  return dot(z, Az) / dot(z, Dz);
}
