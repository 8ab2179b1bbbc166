// The analytic form of OMSE, the finite-element method with optimal basis functions (Lytvyn, 1978). It minimises
// J(u) = a(u, u) − 2·l(u) over u = lifting + Σ u_kl·h_kl(x)·H_kl(y), alternately in the h and in the H. The sum, the
// ansatz, runs over the nodes (k, l) of a rectangular grid that have no Dirichlet data, and the lifting is a fixed
// function that carries that data. With constant coefficients each step is a system of ordinary differential equations,
// which its eigenpairs decouple. The solutions are represented by polynomials of a high degree in place of cosh and
// sinh, so nothing overflows and any source serves.

import { Matrix } from 'ml-matrix';
import { emptyQuadratureLog } from '../backends/integration/quadrature-log.js';
import { addTo, sumOf, times } from '../base/arrays.js';
import { createSpace } from '../bases/spaces/create-space.js';
import { cellCount, vertexCount } from '../core/mesh/mesh.js';
import { dirichletData } from '../poisson/conditions/dirichlet.js';
import { namedFluxes } from '../poisson/figures/fluxes.js';
import { recordOf } from '../poisson/figures/solved.js';
import type { Setting } from '../poisson/problem/setting.js';
import { AnalyticStep } from './analytic/analytic-step.js';
import { applyFormToAnsatz, cellLoads, type SpectralProblem } from './analytic/spectral-cells.js';
import { spectralSolution } from './analytic/spectral-solution.js';
import { Ansatz } from './ansatz.js';
import { endOf, nodeAt, widthOf, type Grid } from './grid.js';
import { dirichletNodeValues } from './lifting.js';
import { constantOne, spectralBasis } from './line-basis.js';
import { requireConstantCoefficients, requireDirichletOrInsulated } from './requirements.js';
import { sampleFunctions } from './sample-functions.js';
import { sweepUntilSettled, type OmseSolved, type SweepOptions } from './sweeps.js';

export interface AnalyticOptions extends SweepOptions {
  /** The degree of the polynomials that represent each function across a cell. */
  readonly degree: number;
}

/** Solves a problem whose setting (its mesh, materials and boundary conditions) lies on the grid's own mesh. */
export function solveAnalytic(grid: Grid, setting: Setting, options: AnalyticOptions): OmseSolved {
  const { mesh, materials, boundary } = setting;
  const coefficients = requireConstantCoefficients(materials);
  requireDirichletOrInsulated(boundary, coefficients);
  const line = spectralBasis(options.degree);
  const bilinearSpace = createSpace(mesh, options.bilinear);
  const dirichlet = dirichletData(bilinearSpace, boundary);
  const ansatz = new Ansatz(grid, line, boundary, dirichletNodeValues(mesh, bilinearSpace, dirichlet));
  const problem: SpectralProblem = { ansatz, line, coefficients };
  const quadratureLog = emptyQuadratureLog();
  const sourceLoads = cellLoads(grid, line, setting, quadratureLog);

  const { loads, liftingEnergy } = subtractLifting(problem, sourceLoads);
  const alongX = new AnalyticStep(problem, loads, 0);
  const alongY = new AnalyticStep(problem, loads, 1);
  const sweep = (): number => {
    alongX.solve();
    return alongY.solve();
  };
  const initialEnergy = alongX.solveBilinear();
  const { jumpNear } = ansatz.lifting;
  const { history, notes } = sweepUntilSettled({ liftingEnergy, initialEnergy, sweep, jumpNear }, options);

  const { integral, energy, work, nodalFluxes, balance } = integrateSolution(problem, sourceLoads);
  const solution = spectralSolution(ansatz, line);
  const nodes = vertexCount(mesh);
  // A function has a half on each side of its node, and a half has degree − 1 coefficients besides its end values.
  const optimisedCoefficients = ansatz.halfCount() * (line.n - 1);
  return {
    setting,
    solution,
    fluxes: namedFluxes(solution, setting, nodalFluxes).fluxes,
    balance,
    pureNeumann: [],
    record: recordOf(setting, dirichlet, quadratureLog),
    dofs: nodes + optimisedCoefficients,
    unknowns: ansatz.freeCount + optimisedCoefficients,
    iterations: history.length - 1,
    integral,
    energy,
    functional: energy - 2 * work,
    insulatedEdges: boundary.insulated.length,
    optimisation: { nodes, history, notes, functions: () => sampleFunctions(ansatz, 2 * line.n) },
  };
}

/** Each cell's load l(v) − a(lifting, v), and J of the lifting. The amplitudes u_kl must still be 0. */
function subtractLifting(
  problem: SpectralProblem,
  sourceLoads: readonly Matrix[],
): { loads: Matrix[]; liftingEnergy: number } {
  const { offset, tensors } = problem.ansatz.lifting;
  let liftingEnergy = 0;
  const loads = sourceLoads.map((sourceLoad, cell) => {
    if (offset === 0 && !tensors.has(cell)) return sourceLoad;
    const { u, Au } = applyFormToAnsatz(problem, cell);
    liftingEnergy += u.dot(Au) - 2 * u.dot(sourceLoad);
    return Matrix.sub(sourceLoad, Au);
  });
  return { loads, liftingEnergy };
}

interface SolutionIntegrals {
  /** ∫u. */
  readonly integral: number;
  /** a(u, u). */
  readonly energy: number;
  /** l(u). */
  readonly work: number;
  /** The consistent flux a(u, v) − l(v) at each node, where v is the node's bilinear hat. */
  readonly nodalFluxes: Map<number, number>;
  /**
   * The sum of the Dirichlet fluxes, the reaction and the source, which should be 0, and as `flow` the sum of their
   * sizes.
   */
  readonly balance: OmseSolved['balance'];
}

function integrateSolution(problem: SpectralProblem, sourceLoads: readonly Matrix[]): SolutionIntegrals {
  const { ansatz, line, coefficients } = problem;
  const { grid } = ansatz;
  // A function or load on a cell is a matrix whose entry (j, i) belongs to φᵢ(x)·φⱼ(y), with φ the line basis.
  const outerSquare = (vector: ArrayLike<number>): Matrix => Matrix.columnVector(vector).mmul(Matrix.rowVector(vector));
  // φ₀ + φₙ = 1, so these two rows of the mass matrix add up to ∫φᵢ.
  const basisMeans = outerSquare(times(line.n + 1, (i) => line.mass.get(0, i) + line.mass.get(line.n, i)));
  const one = outerSquare(constantOne(line));

  const nodalFluxes = new Map<number, number>();
  let integral = 0;
  let energy = 0;
  let work = 0;
  let netSource = 0;
  let grossSource = 0;
  for (let cell = 0; cell < cellCount(grid.mesh); cell++) {
    const { u, Au } = applyFormToAnsatz(problem, cell);
    const load = sourceLoads[cell];
    integral += u.dot(basisMeans) * widthOf(grid, cell, 0) * widthOf(grid, cell, 1);
    energy += u.dot(Au);
    work += u.dot(load);
    const cellSource = one.dot(load);
    netSource += cellSource;
    grossSource += Math.abs(cellSource);
    for (let corner = 0; corner < 4; corner++) {
      // The corner's hat is φᵢ(x)·φⱼ(y), where each index is 0 or n.
      const i = endOf(corner, 0) * line.n;
      const j = endOf(corner, 1) * line.n;
      addTo(nodalFluxes, nodeAt(grid, cell, corner), Au.get(j, i) - load.get(j, i));
    }
  }

  const dirichletFluxes = [...nodalFluxes].filter(([node]) => !ansatz.isFree(node)).map(([, flux]) => flux);
  const inflows = [...dirichletFluxes, -coefficients.reaction * integral];
  const balance = { imbalance: sumOf(inflows, Number) + netSource, flow: sumOf(inflows, Math.abs) + grossSource };
  return { integral, energy, work, nodalFluxes, balance };
}
