// The spline form of OMSE, the finite-element method with optimal basis functions (Lytvyn, 1978). It minimises
// J(u) = a(u, u) − 2·l(u) over u = lifting + Σ u_kl·h_kl(x)·H_kl(y), where each h and H is piecewise linear on r pieces
// to a cell. Such a u is bilinear on the grid refined r times, so J is taken from the ordinary bilinear system there.
// The sum, the ansatz, runs over the nodes (k, l) without Dirichlet data. The u_kl are its amplitudes, and the lifting
// is a fixed function that carries that data.

import { InputError } from '../base/errors.js';
import { vertexCount } from '../core/mesh/mesh.js';
import { measureGalerkin } from '../poisson/figures/solved.js';
import { assignConditions, dirichletEdges } from '../poisson/problem/boundary.js';
import type { Setting } from '../poisson/problem/setting.js';
import { Ansatz } from './ansatz.js';
import type { Grid } from './grid.js';
import { dirichletNodeValues } from './lifting.js';
import { splineBasis } from './line-basis.js';
import { sampleFunctions } from './sample-functions.js';
import { discretiseFine, fineProblemOf, fineSolutionOf, roundOffIn } from './spline/fine-problem.js';
import { improveSharedFunction } from './spline/shared-step.js';
import { SplineStep } from './spline/spline-step.js';
import { sweepUntilSettled, type OmseSolved, type SweepOptions } from './sweeps.js';

export interface SplineOptions extends SweepOptions {
  /** The number of linear pieces across a cell. */
  readonly r: number;
  /**
   * With `symmetric` each function is even about its node, and with `free` its halves on the two sides of the node are
   * independent. With `shared` one even function serves all nodes and both axes.
   */
  readonly form: 'symmetric' | 'free' | 'shared';
}

/**
 * Solves a problem whose setting (its mesh, materials and boundary conditions) lies on `fineMesh(grid, r)`. The result
 * is a bilinear field on that mesh.
 */
export function solveSpline(grid: Grid, setting: Setting, options: SplineOptions): OmseSolved {
  const { r, form, bilinear } = options;
  const discrete = discretiseFine(setting, bilinear);
  const boundary = assignConditions(setting.problem.conditions, grid.mesh);
  // Each Dirichlet edge of the grid must be r Dirichlet edges of the fine mesh.
  if (r * dirichletEdges(boundary).length !== dirichletEdges(setting.boundary).length) {
    throw new InputError(
      'OMSE needs each Dirichlet condition to end at a node of the grid; change the number of cells.',
    );
  }
  const dirichletValues = dirichletNodeValues(grid.mesh, discrete.system.space, discrete.dirichlet);
  const ansatz = new Ansatz(grid, splineBasis(r), boundary, dirichletValues);
  const fine = fineProblemOf(discrete.system, ansatz);

  const isSymmetric = form !== 'free';
  const alongX = new SplineStep(ansatz, fine, 0, isSymmetric);
  const alongY = new SplineStep(ansatz, fine, 1, isSymmetric);
  const sweep = (): number => {
    if (form === 'shared') {
      improveSharedFunction(ansatz, alongX, alongY);
      return alongX.solveAmplitudes();
    }
    alongX.prepare();
    alongX.solve();
    alongY.prepare();
    return alongY.solve();
  };
  // The functions start as hats, so solving for the amplitudes gives the bilinear solution on the grid.
  alongX.prepare();
  const initialEnergy = alongX.solveAmplitudes();
  const roundOff = roundOffIn(discrete);
  const { history, notes } = sweepUntilSettled(
    {
      liftingEnergy: fine.liftingEnergy,
      initialEnergy,
      sweep,
      offsetRoundOff: roundOff.constantRoundOff,
      jumpNear: ansatz.lifting.jumpNear,
    },
    options,
  );

  const { field, nodalFluxes, condensedEnergy } = fineSolutionOf(fine, ansatz, discrete.constraints);
  const iterations = history.length - 1;
  // `minFlow` is the total flux that would count as round-off in the balance of fluxes. It is estimated by the ordinary
  // solver's iterative refinement, which does not run here, so the balance is judged against the computed flow alone.
  const solved = measureGalerkin({ discrete, field, nodalFluxes, condensedEnergy, minFlow: 0, iterations });
  const nodes = vertexCount(grid.mesh);
  const optimisedValues = independentHalves(ansatz, form) * (r - 1);
  return {
    ...solved,
    record: { ...solved.record, ...roundOff },
    dofs: nodes + optimisedValues,
    unknowns: ansatz.freeCount + optimisedValues,
    insulatedEdges: boundary.insulated.length,
    optimisation: { nodes, history, notes, functions: () => sampleFunctions(ansatz, r) },
  };
}

/** How many halves of functions are optimised independently. Each has r − 1 values between its ends. */
function independentHalves(ansatz: Ansatz, form: SplineOptions['form']): number {
  if (form === 'shared') return Math.min(1, ansatz.freeCount);
  return form === 'symmetric' ? 2 * ansatz.freeCount : ansatz.halfCount();
}
