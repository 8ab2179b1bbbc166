import { addTransposedProduct } from '../../backends/algebra/dense.js';
import { LinearSolver } from '../../backends/algebra/linear-solver.js';
import { minimumDegree } from '../../backends/algebra/minimum-degree.js';
import { constraintValuesFor } from '../../backends/assembly/constrained-vectors.js';
import { recoverInterior } from '../../backends/assembly/residual.js';
import { removeMeans } from '../../backends/integration/basis-integrals.js';
import { eliminateLoad } from '../../backends/kernels/portable/packed.js';
import { linearSystem } from '../../backends/solver/linear-system.js';
import { solveWithRefinement, type Refined } from '../../backends/solver/refinement.js';
import { largestMagnitude, times } from '../../base/arrays.js';
import { floats } from '../../base/memory.js';
import { timePhase } from '../../base/phases.js';
import { valueDofsOn } from '../../bases/space.js';
import { discretise, type Discrete } from '../../poisson/discretise.js';
import { measureGalerkin, type Solved } from '../../poisson/figures/solved.js';
import { weakFormOf } from '../../poisson/forms.js';
import { constrainedEdges } from '../../poisson/problem/boundary.js';
import type { Setting } from '../../poisson/problem/setting.js';
import { Certifier, type Certificate, type Certified } from './certifier.js';
import { checkFormIsKnown } from './known-form.js';
import { liftingOn, type Lifting } from './lifting.js';
import type { Load } from './load.js';
import { lagrangeSpaceOn, modesOfField } from './modal-field.js';
import { modalSpacesOf, type ModalSpaces } from './modal-spaces.js';
import { pullBackCells } from './pull-back.js';
import type { PulledBackCell } from './pulled-back-cell.js';

/** The linear systems are solved as accurately as round-off allows. The certificate includes what error is left. */
const SOLVER_TOLERANCE = 1e-14;

/**
 * The Galerkin solution of a problem, with Lagrange triangles of one degree, and its certificate: a guaranteed bound on
 * its error in energy. This is the entry to the folder. It keeps its factorised matrices, so that the adjoint problem
 * of each figure (a reported quantity, such as a flux) is cheap to solve and to certify. The "modes" of a function are
 * its coefficients on a cell in orthonormal polynomials.
 */
export class CertifiedSolution implements Certified {
  readonly discrete: Discrete;
  readonly solved: Solved;
  readonly certifier: Certifier;
  /** For each cell with a Dirichlet side, what the solution lacks of the data. The certificate is for their sum. */
  readonly liftings: readonly (Lifting | undefined)[];
  readonly certificate: Certificate;
  private readonly spaces: ModalSpaces;
  private readonly solver: LinearSolver;

  constructor(
    readonly setting: Setting,
    readonly degree: number,
  ) {
    checkFormIsKnown(weakFormOf(setting), setting);
    const spaces = modalSpacesOf(degree);
    this.spaces = spaces;
    const space = lagrangeSpaceOn(setting.mesh, spaces);
    const discrete = timePhase('assembly', () => discretise(setting, space));
    this.discrete = discrete;
    this.solver = new LinearSolver({ ...linearSystem(discrete), order: minimumDegree }, { method: 'direct' });
    const solution = this.solve(discrete);
    this.solved = measureGalerkin({ ...solution, discrete, iterations: 0 });

    const cells = pullBackCells(setting, degree);
    this.certifier = new Certifier(setting, spaces, cells, this.solved.pureNeumann);
    const modes = modesOfField(solution.field, spaces);
    this.liftings = cells.map((data, cell) => this.liftingFor(cell, data, modes[cell]));
    const load = this.certifier.compatibleLoad({ hasProblemData: true });
    this.certificate = this.certifier.certify(load, modes, this.liftings);
  }

  /**
   * Whether the certificates are proofs, or only estimates. The weight 2πx of an axisymmetric problem vanishes on the
   * axis, so every such problem gets estimates, even if its domain stays clear of the axis.
   */
  get isProof(): boolean {
    return !this.setting.mesh.isRevolved && !this.whyNoProof;
  }

  get whyNoProof(): string | undefined {
    return this.certifier.whyNoProof;
  }

  get dofs(): number {
    return this.solved.dofs;
  }

  /**
   * Solves a(w, z) = l(w) for another load l, and gives the certificate of z, which also holds its modes. The Dirichlet
   * data and periodic jumps of z are 0, except on the load's `fluxEdges`. On a pure Neumann part z has mean zero.
   * A load that is made of other formulas than the problem's comes with a `certifier` that has sampled those.
   */
  certifyAdjoint(adjointLoad: Load, certifier = this.certifier): Certificate {
    const { discrete } = this;
    const { system, constraints } = discrete;
    const load = certifier.compatibleLoad(adjointLoad);
    const { vector, sourceSize } = this.assembleLoad(load, certifier);
    // These are the right-hand sides of the constraints that the indicator function meets.
    const constraintValues = constraintValuesFor(constraints, this.indicatorOf(load.fluxEdges));
    const { field } = this.solve({
      ...discrete,
      system: { ...system, load: vector, offset: 0, totals: { ...system.totals, sizeOverCells: sourceSize } },
      constraints: { ...constraints, values: constraintValues },
    });
    const pureNeumannDofs = discrete.pureNeumann.map(({ dofs }) => dofs);
    removeMeans(field, pureNeumannDofs);
    return certifier.certify(load, modesOfField(field, this.spaces));
  }

  /** The lifting of the solution on a cell, on the rules of `data`. A cell with no Dirichlet side has none. */
  liftingFor(cell: number, data: PulledBackCell, modes: Float64Array): Lifting | undefined {
    if (data.dirichletSides.length === 0) return undefined;
    return liftingOn(this.setting.mesh, cell, data, this.spaces, modes, this.dirichletValuesAtCorners(cell));
  }

  /** The nodal values of the function that is 1 on the constrained ones among these edges, and 0 at all other nodes. */
  indicatorOf(edges: ReadonlySet<number> = new Set()): Float64Array {
    const { space } = this.discrete.system;
    const coefficients = floats(space.dofs);
    for (const edge of constrainedEdges(this.setting.boundary)) {
      if (!edges.has(edge)) continue;
      for (const dof of valueDofsOn(space, edge)) coefficients[dof] = 1;
    }
    return coefficients;
  }

  /**
   * The load vector, with the interior dofs of each cell condensed as they are in the matrix. `sourceSize` sums the
   * sizes of the cells' loads on their constant modes. It stands in for ∫|f| as the scale by which the solver judges
   * its residual, so only its order of magnitude matters.
   */
  private assembleLoad(load: Load, certifier: Certifier): { vector: Float64Array; sourceSize: number } {
    const { space, matrices } = this.discrete.system;
    const { element, toModes } = this.spaces;
    const vector = floats(space.dofs);
    const nodalLoad = new Float64Array(element.size);
    let sourceSize = 0;
    for (let cell = 0; cell < certifier.cells.length; cell++) {
      const modalLoad = certifier.loadOn(load, cell);
      if (largestMagnitude(modalLoad) === 0) continue;
      sourceSize += Math.abs(modalLoad[0]);
      nodalLoad.fill(0);
      addTransposedProduct(toModes, modalLoad, 1, nodalLoad);
      eliminateLoad(matrices.store, matrices.offsetOf[cell], element.size, element.skeleton.length, nodalLoad, 0);
      space.dofsOn(cell).forEach((dof, i) => {
        vector[dof] += nodalLoad[i];
      });
    }
    return { vector, sourceSize };
  }

  private solve(discrete: Discrete): Refined {
    const solution = solveWithRefinement(discrete, this.solver, SOLVER_TOLERANCE);
    recoverInterior(discrete.system, solution.field);
    return solution;
  }

  /** The value that the Dirichlet data gives to each corner of a cell, or 0 at a corner that has none. */
  private dirichletValuesAtCorners(cell: number): number[] {
    const { system, dirichlet } = this.discrete;
    const dofs = system.space.dofsOn(cell);
    return times(3, (side) => {
      const nodeAtStart = this.spaces.element.onSide[side].find(({ t }) => t === 0)?.i ?? 0;
      return dirichlet.fixed.get(dofs[nodeAtStart])?.value ?? 0;
    });
  }
}

export const certifySolution = (setting: Setting, degree: number): CertifiedSolution =>
  new CertifiedSolution(setting, degree);
