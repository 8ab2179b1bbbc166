// Chooses the preconditioner of a large system from its mesh, its element and its coefficients.

import { linearDependenceOf } from '../../bases/building/bubbles.js';
import { hasDerivatives } from '../../bases/element.js';
import { elementsOf } from '../../bases/space.js';
import type { Iteration } from '../algebra/conjugate-gradients.js';
import { halfMatrixOf, iterationOf } from '../algebra/half-matrix.js';
import { directIteration, type LinearSystem } from '../algebra/linear-solver.js';
import type { ConstrainedSystem } from '../assembly/cell-system.js';
import { sumOnUnknowns, systemMatrix, systemRows } from '../assembly/summed-rows.js';
import { gridIteration } from '../grid/grid-iteration.js';
import { algebraicMultigrid, cycleWithProlongation, type Cycle } from '../multigrid/algebraic-multigrid.js';
import { additivePreconditioner } from '../multigrid/multigrid.js';
import { multiplicativeSchwarz } from '../multigrid/schwarz.js';
import { withAddedFunctions } from './added-functions.js';
import { isLinearOnEdges, vertexProlongation } from './coarse-space.js';
import { difficultiesOf } from './difficult-cells.js';
import { splineIteration } from './spline-iteration.js';

/**
 * The system CᵀAC on the unknowns û, for the constraints u = C·û + g. Its matrix and its multigrid cycle are made only
 * if the solver asks for them.
 */
export function linearSystem(constrained: ConstrainedSystem): LinearSystem {
  return {
    size: constrained.constraints.unknowns,
    matrix: () => systemMatrix(constrained),
    multigrid: () => bestIteration(constrained),
  };
}

/**
 * Splines have a preconditioner of their own. A regular grid gets geometric multigrid on stencils, with no matrix.
 * Elsewhere, elements with dofs at the vertices alone get algebraic multigrid, and any other element first coarsens to
 * its vertices. Cells on which smoothing is known to be slow get an exact solve as well (multiplicative Schwarz).
 */
function bestIteration(constrained: ConstrainedSystem): Iteration {
  const { workspace, space } = constrained.system;
  if (space.splineGrid) return splineIteration(constrained, space.splineGrid);
  // `partners` links the unknowns across thin cells into lines, each of which the smoother solves for at once.
  const { difficultUnknowns, partners } = difficultiesOf(constrained);
  // An element is redundant if some mix of its functions is 0 all over a cell, as in the Fortin–Soulie triangle.
  const isRedundant = elementsOf(space).some(linearDependenceOf);
  if (difficultUnknowns.length === 0 && !partners && !isRedundant) {
    const onGrid = gridIteration(constrained);
    if (onGrid) return onGrid;
  }
  if (difficultUnknowns.length === constrained.constraints.unknowns) return directIteration(systemMatrix(constrained));

  const { matrix, preconditioner } = elementsOf(space).every(isLinearOnEdges)
    ? algebraicMultigrid(workspace, systemRows(constrained))
    : cycleThroughVertices(constrained, isRedundant, partners);
  // There is no matrix if the system was too small to coarsen.
  if (!matrix) return directIteration(systemMatrix(constrained));
  if (difficultUnknowns.length === 0) return iterationOf(matrix, preconditioner);
  // Multigrid has reordered the unknowns. A typed array sorts by value.
  const difficultRows = difficultUnknowns.map((unknown) => matrix.layout.placeOf[unknown]).sort();
  return iterationOf(matrix, multiplicativeSchwarz(preconditioner, matrix, difficultRows));
}

/**
 * A cycle that coarsens to the vertices. An element with a redundant mix of functions gets a second one, for that mix.
 */
function cycleThroughVertices(constrained: ConstrainedSystem, isRedundant: boolean, partners?: Int32Array): Cycle {
  const { workspace, space } = constrained.system;
  // The smoother keeps one triangle of the matrix. Unless constraints tie dofs together, that is summed directly.
  let matrix = sumOnUnknowns(constrained)?.half(partners);
  if (!matrix) {
    const whole = systemRows(constrained);
    matrix = halfMatrixOf(workspace, whole, partners);
    workspace.release(...whole.arrays);
  }
  // Dofs that are derivatives get nothing from the vertices, so linear functions are then not reproduced.
  const reproducesLinears = !elementsOf(space).some(hasDerivatives);
  const cycle = cycleWithProlongation(matrix, vertexProlongation(constrained), reproducesLinears);
  if (!isRedundant) return { matrix, preconditioner: withAddedFunctions(constrained, matrix, cycle) };
  const ofRedundancy = true;
  const redundantCycle = cycleWithProlongation(
    matrix,
    vertexProlongation(constrained, ofRedundancy),
    reproducesLinears,
  );
  const scratch = workspace.floats(matrix.half.rows);
  return { matrix, preconditioner: additivePreconditioner(cycle, redundantCycle, scratch) };
}
