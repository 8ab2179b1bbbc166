import { discretise, systemMatrix, type Discrete } from '../assembly/discretise.js';
import { recoverInterior } from '../assembly/residual.js';
import { phase } from '../base/phases.js';
import { redundancyOf } from '../element/bubbles.js';
import type { Basis } from '../element/element.js';
import { algebraicMultigrid } from '../linalg/algebraic-multigrid.js';
import { SparseCholesky } from '../linalg/cholesky.js';
import type { Iteration } from '../linalg/conjugate-gradients.js';
import { iterationOf, LinearSolver, type LinearSystem, type SolverOptions } from '../linalg/linear-solver.js';
import { summed } from '../linalg/multigrid.js';
import { multiplicativeSchwarz } from '../linalg/schwarz.js';
import type { SparseMatrix } from '../linalg/sparse.js';
import type { Setting } from '../problem/setting.js';
import { elementsOf, spaceFor } from '../space/space.js';
import { vertexProlongation } from './coarse-space.js';
import { difficultUnknowns } from './difficult-cells.js';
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
  const solved = solveWithRefinement(discrete, solver, options.tolerance ?? defaultTolerance(discrete));
  phase('measures', () => recoverInterior(discrete.system, solved.field));
  return { ...solved, discrete, iterations: solver.iterations };
}

/** The system on the unknowns, with the best multigrid for it. */
export function linearSystem(discrete: Discrete): LinearSystem {
  let assembled: SparseMatrix | undefined;
  const matrix = (): SparseMatrix => (assembled ??= systemMatrix(discrete));
  const multigrid = (): Iteration => {
    const difficult = difficultUnknowns(discrete);
    const isRedundant = elementsOf(discrete.system.space).some(redundancyOf);
    const onGrid = difficult.length === 0 && !isRedundant && gridIteration(discrete);
    if (onGrid) return onGrid;
    if (difficult.length === matrix().rows) return iterationOf(matrix(), new SparseCholesky(matrix()));
    const cycles = (isRedundant ? [false, true] : [false]).map((way) =>
      algebraicMultigrid(matrix(), vertexProlongation(discrete, way)),
    );
    const cycle = cycles.reduce((a, b) => summed(a, b, matrix().rows));
    return iterationOf(matrix(), difficult.length > 0 ? multiplicativeSchwarz(cycle, matrix(), difficult) : cycle);
  };
  return { size: discrete.constraints.unknowns, matrix, multigrid };
}
