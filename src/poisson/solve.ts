import { LinearSolver, type SolverOptions } from '../backends/algebra/linear-solver.js';
import { recoverInterior } from '../backends/assembly/residual.js';
import { linearSystem } from '../backends/solver/linear-system.js';
import { solveWithRefinement, type Refined } from '../backends/solver/refinement.js';
import { timePhase } from '../base/phases.js';
import type { Basis } from '../bases/element.js';
import { BasisSpace } from '../bases/space.js';
import { discretise, type Discrete } from './discretise.js';
import type { Setting } from './problem/setting.js';
import { spaceFor } from './space.js';
import { defaultTolerance } from './tolerance.js';

/**
 * A Galerkin solution, with what only its solve can tell, such as its nodal fluxes. The element matrices of its system
 * have been freed.
 */
export interface Galerkin extends Refined {
  readonly discrete: Discrete;
  /** The iterations of multigrid; 0 for a direct solve. */
  readonly iterations: number;
}

/**
 * Finds the solution that `solveTextbook` finds, in the quickest way that the mesh and the data allow. The interior
 * dofs of the cells are condensed out, the system for the skeleton (the dofs on vertices and edges) is solved with
 * iterative refinement, and the interior dofs are then recovered.
 */
export function solveGalerkin(setting: Setting, basis: Basis, options: SolverOptions = {}): Galerkin {
  return solveInSpace(
    setting,
    timePhase('assembly', () => spaceFor(setting, basis)),
    options,
  );
}

/** The same, for a space that has been built already. */
export function solveInSpace(setting: Setting, space: BasisSpace, options: SolverOptions = {}): Galerkin {
  const discrete = timePhase('assembly', () => discretise(setting, space));
  const { system } = discrete;
  const solver = new LinearSolver(linearSystem(discrete), options);
  const refined = system.workspace.scoped(() => {
    const onSkeleton = solveWithRefinement(discrete, solver, options.tolerance ?? defaultTolerance(discrete));
    // The phase "measures" is the work after the linear solve, which includes computing the figures and error norms.
    timePhase('measures', () => recoverInterior(system, onSkeleton.field));
    system.matrices.discard();
    return onSkeleton;
  });
  return { ...refined, discrete, iterations: solver.iterations };
}
