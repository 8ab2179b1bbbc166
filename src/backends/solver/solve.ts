import { phase } from '../../base/phases.js';
import { redundancyOf } from '../../bases/building/bubbles.js';
import { hasDerivatives, type Basis } from '../../bases/element.js';
import { elementsOf, spaceFor } from '../../core/space.js';
import { discretise, type Discrete } from '../../poisson/discretise.js';
import type { Setting } from '../../poisson/problem/setting.js';
import { defaultTolerance } from '../../poisson/tolerance.js';
import type { Iteration } from '../algebra/conjugate-gradients.js';
import { halfOf, iterationOf } from '../algebra/half-matrix.js';
import { directIteration, LinearSolver, type LinearSystem, type SolverOptions } from '../algebra/linear-solver.js';
import { recoverInterior } from '../assembly/residual.js';
import { sumOnUnknowns, systemMatrix, systemRows } from '../assembly/summed-rows.js';
import { gridIteration } from '../grid/grid.js';
import { algebraicMultigrid, multigridThrough, type Cycle } from '../multigrid/algebraic-multigrid.js';
import { summed } from '../multigrid/multigrid.js';
import { multiplicativeSchwarz } from '../multigrid/schwarz.js';
import { isLinearOnEdges, vertexProlongation } from './coarse-space.js';
import { difficultiesOf } from './difficult-cells.js';
import { solveWithRefinement, type Refined } from './refinement.js';

/** The solution of a discrete problem, with what only the solve can give. Its interior coefficients are complete, and the cells' matrices are gone. */
export interface Galerkin extends Refined {
  readonly discrete: Discrete;
  readonly iterations: number;
}

/** What `solveTextbook` finds, by the quickest way that the mesh and the data allow. */
export function solveGalerkin(setting: Setting, basis: Basis, options: SolverOptions = {}): Galerkin {
  const discrete = phase('assembly', () => discretise(setting, spaceFor(setting, basis)));
  const solver = new LinearSolver(linearSystem(discrete), options);
  const solved = discrete.system.workspace.scoped(() => {
    const refined = solveWithRefinement(discrete, solver, options.tolerance ?? defaultTolerance(discrete));
    phase('measures', () => recoverInterior(discrete.system, refined.field));
    discrete.system.matrices.discard();
    return refined;
  });
  return { ...solved, discrete, iterations: solver.iterations };
}

/** The system on the unknowns, with the best multigrid for it. */
export function linearSystem(discrete: Discrete): LinearSystem {
  return {
    size: discrete.constraints.unknowns,
    matrix: () => systemMatrix(discrete),
    multigrid: () => bestIteration(discrete),
  };
}

function bestIteration(discrete: Discrete): Iteration {
  const { workspace, space } = discrete.system;
  const { difficult, partners } = difficultiesOf(discrete);
  const isRedundant = elementsOf(space).some(redundancyOf);
  const onGrid = difficult.length === 0 && !partners && !isRedundant && gridIteration(discrete);
  if (onGrid) return onGrid;
  const direct = (): Iteration => directIteration(systemMatrix(discrete));
  if (difficult.length === discrete.constraints.unknowns) return direct();

  const { matrix, preconditioner } = elementsOf(space).every(isLinearOnEdges)
    ? algebraicMultigrid(workspace, systemRows(discrete))
    : throughVertices(discrete, isRedundant ? [false, true] : [false], partners);
  if (!matrix) return direct();
  const places = difficult.map((row) => matrix.layout.placeOf[row]).sort();
  return iterationOf(
    matrix,
    places.length > 0 ? multiplicativeSchwarz(preconditioner, matrix, places) : preconditioner,
  );
}

/** One cycle for each of the `ways` of `vertexProlongation`. */
function throughVertices(discrete: Discrete, ways: readonly boolean[], partners?: Int32Array): Cycle {
  const { workspace } = discrete.system;
  let matrix = sumOnUnknowns(discrete)?.half(partners);
  if (!matrix) {
    const whole = systemRows(discrete);
    matrix = halfOf(workspace, whole, partners);
    workspace.release(...whole.arrays);
  }
  const hasSlopes = elementsOf(discrete.system.space).some(hasDerivatives);
  const cycles = ways.map((way) => multigridThrough(matrix, vertexProlongation(discrete, way), !hasSlopes));
  return { matrix, preconditioner: cycles.reduce((a, b) => summed(a, b, workspace.floats(matrix.half.rows))) };
}
