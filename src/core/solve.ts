import { InputError } from '../base/errors.js';
import { timesMatrix, transpose } from './algebra/builder.js';
import { SparseCholesky } from './algebra/cholesky.js';
import { timesVector, type SparseMatrix } from './algebra/sparse.js';
import { addValues, ConstraintBuilder, constraintMatrix, type Constraints } from './constraints.js';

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
  const g = new Float64Array(b.length);
  addValues(constraints, g);

  const Ag = timesVector(A, g);
  const reducedLoad = timesVector(
    transposeOfC,
    b.map((load, dof) => load - Ag[dof]),
  );
  const reducedMatrix = timesMatrix(transposeOfC, timesMatrix(A, C));
  const unknowns = new SparseCholesky(reducedMatrix).solve(reducedLoad);

  const u = timesVector(C, unknowns);
  addValues(constraints, u);
  return u;
}
