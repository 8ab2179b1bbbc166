import { discretise, type Discrete } from '../assembly/discretise.js';
import { recoverInterior } from '../assembly/residual.js';
import { sumOnUnknowns, systemMatrix, systemRows } from '../assembly/summed-rows.js';
import { phase } from '../base/phases.js';
import { redundancyOf } from '../element/bubbles.js';
import type { Basis } from '../element/element.js';
import { algebraicMultigrid, multigridThrough, type Cycle } from '../linalg/algebraic-multigrid.js';
import type { Iteration } from '../linalg/conjugate-gradients.js';
import { halfOf } from '../linalg/half-matrix.js';
import {
  directIteration,
  iterationOf,
  LinearSolver,
  type LinearSystem,
  type SolverOptions,
} from '../linalg/linear-solver.js';
import { summed } from '../linalg/multigrid.js';
import type { Rows } from '../linalg/rows.js';
import { multiplicativeSchwarz } from '../linalg/schwarz.js';
import type { Setting } from '../problem/setting.js';
import { elementsOf, spaceFor } from '../space/space.js';
import { vertexProlongation } from './coarse-space.js';
import { difficultiesOf } from './difficult-cells.js';
import { solveWithRefinement, type Refined } from './refinement.js';
import { gridIteration } from './structured/grid.js';
import { defaultTolerance } from './tolerance.js';

/** The solution of a discrete problem, with what only the solve can give. Its interior coefficients are complete. */
export interface Galerkin extends Refined {
  readonly discrete: Discrete;
  readonly iterations: number;
}

/** What `solveTextbook` finds, by the quickest way that the mesh and the data allow. */
export function solveGalerkin(setting: Setting, basis: Basis, options: SolverOptions = {}): Galerkin {
  const discrete = phase('assembly', () => discretise(setting, spaceFor(setting, basis)));
  const solver = new LinearSolver(linearSystem(discrete), options);
  const tolerance = options.tolerance ?? defaultTolerance(discrete);
  const solved = discrete.system.workspace.scoped(() => solveWithRefinement(discrete, solver, tolerance));
  phase('measures', () => recoverInterior(discrete.system, solved.field));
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
  const { difficult, hasThinCells } = difficultiesOf(discrete);
  const isRedundant = elementsOf(space).some(redundancyOf);
  const onGrid = difficult.length === 0 && !hasThinCells && !isRedundant && gridIteration(discrete);
  if (onGrid) return onGrid;
  const direct = (): Iteration => directIteration(systemMatrix(discrete));
  if (difficult.length === discrete.constraints.unknowns) return direct();

  const firstSteps = (isRedundant ? [false, true] : [false]).flatMap((way) => vertexProlongation(discrete, way) ?? []);
  const { matrix, preconditioner } =
    firstSteps.length > 0
      ? throughVertices(discrete, firstSteps, hasThinCells)
      : algebraicMultigrid(workspace, systemRows(discrete));
  if (!matrix) return direct();
  const places = difficult.map((row) => matrix.layout.placeOf[row]).sort();
  return iterationOf(
    matrix,
    places.length > 0 ? multiplicativeSchwarz(preconditioner, matrix, places) : preconditioner,
  );
}

function throughVertices(discrete: Discrete, firstSteps: readonly Rows[], byLines: boolean): Cycle {
  const { workspace } = discrete.system;
  let matrix = byLines ? undefined : sumOnUnknowns(discrete)?.half();
  if (!matrix) {
    const whole = systemRows(discrete);
    matrix = halfOf(workspace, whole, byLines);
    workspace.release(...whole.arrays);
  }
  const cycles = firstSteps.map((first) => multigridThrough(matrix, first));
  return { matrix, preconditioner: cycles.reduce((a, b) => summed(a, b, workspace.floats(matrix.half.rows))) };
}
