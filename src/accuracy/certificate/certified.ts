import { addTransposed, setDenseProduct } from '../../backends/algebra/dense.js';
import { LinearSolver } from '../../backends/algebra/linear-solver.js';
import { minimumDegree } from '../../backends/algebra/minimum-degree.js';
import { violation } from '../../backends/assembly/constrained-vectors.js';
import { differenceGatherer, type Field } from '../../backends/assembly/field.js';
import { recoverInterior } from '../../backends/assembly/residual.js';
import { removeMeans } from '../../backends/integration/integrals.js';
import { eliminateLoad } from '../../backends/kernels/portable/packed.js';
import { linearSystem } from '../../backends/solver/linear-system.js';
import { solveWithRefinement, type Refined } from '../../backends/solver/refinement.js';
import { largestMagnitude, times } from '../../base/arrays.js';
import { floats, slices } from '../../base/memory.js';
import { phase } from '../../base/phases.js';
import type { Element } from '../../bases/element.js';
import { dofsOfCell, spaceOn } from '../../bases/space.js';
import { valueDofsOn } from '../../bases/traces.js';
import { blocksOf, cellCount } from '../../core/mesh/mesh.js';
import { placeText } from '../../meshing/queries/place.js';
import { discretise, type Discrete } from '../../poisson/discretise.js';
import { measureGalerkin, type Solved } from '../../poisson/figures/solved.js';
import { constrainedEdges } from '../../poisson/problem/boundary.js';
import type { Setting } from '../../poisson/problem/setting.js';
import { pullBackCells } from './cells.js';
import { Certifier, type Certificate } from './certify.js';
import { liftingOn, type Lifting } from './lifting.js';
import type { Load } from './residual.js';
import { triangleOf, UNIT_MODE } from './triangle.js';

/** As far as any solve can go; the certificate shows what is left. */
const TOLERANCE = 1e-14;

/** The Galerkin solution of one degree on a mesh of triangles, with its certificate. It solves adjoint problems too. */
export class Certified {
  readonly solved: Solved;
  readonly certifier: Certifier;
  readonly certificate: Certificate;
  /** The certificate is about the solution plus these. */
  readonly liftings: readonly (Lifting | undefined)[];
  readonly discrete: Discrete;
  private readonly solver: LinearSolver;

  constructor(
    readonly setting: Setting,
    readonly degree: number,
  ) {
    const { mesh } = setting;
    const triangle = triangleOf(degree);
    const space = spaceOn(
      mesh,
      blocksOf(mesh).map((block) => ({ ...block, element: triangle.element })),
    );
    const discrete = (this.discrete = phase('assembly', () => discretise(setting, space)));
    this.solver = new LinearSolver({ ...linearSystem(discrete), order: minimumDegree }, { method: 'direct' });
    const refined = this.solve(discrete);
    this.solved = measureGalerkin({ ...refined, discrete, iterations: 0 });

    const cells = pullBackCells(setting, triangle);
    this.certifier = new Certifier(setting, triangle, cells, this.solved.pureNeumann);
    const modes = this.modesOf(refined.field);
    this.liftings = cells.map((pulled, cell) => {
      if (pulled.dirichlet.length === 0) return undefined;
      const ends = times(
        3,
        (side) => discrete.dirichlet.fixed.get(dofsOfCell(space, cell)[startOf(triangle.element, side)])?.value ?? 0,
      );
      return liftingOn(mesh, cell, pulled, triangle, modes[cell], ends);
    });
    this.certificate = this.certifier.certify(this.certifier.balanced({ hasData: true }), modes, this.liftings);
  }

  /** With an axis, where the weight 2πx vanishes, a certificate is only an estimate. So it is with a `flaw`. */
  get isProof(): boolean {
    return !this.setting.mesh.isRevolved && !this.flaw;
  }

  /** What the certificate needs of a cell and does not have, as a clause. */
  get flaw(): string | undefined {
    const { mesh } = this.setting;
    const unbounded = this.certifier.cells.findIndex(({ isUnbounded }) => isUnbounded);
    if (unbounded >= 0) return `Intervals find no bound on the data near ${placeText(mesh, unbounded)}`;
    const degenerate = this.certifier.cells.findIndex(({ isDegenerate }) => isDegenerate);
    return degenerate >= 0 ? `The cell at ${placeText(mesh, degenerate)} has a cusp or a flat corner` : undefined;
  }

  /** Solves with another load, and with no Dirichlet data or jump but that of its `edges`. */
  adjoint(given: Load): Certificate {
    const { certifier, discrete } = this;
    const { system, constraints } = discrete;
    const { space, matrices } = system;
    const { element, toModes } = certifier.triangle;
    const load = certifier.balanced(given);
    const vector = floats(space.dofs);
    const local = new Float64Array(element.size);
    let sourceSize = 0;
    certifier.cells.forEach((_, cell) => {
      const dofs = dofsOfCell(space, cell);
      const own = certifier.loadOn(load, cell);
      if (largestMagnitude(own) === 0) return;
      sourceSize += Math.abs(own[0]);
      addTransposed(toModes, own, 1, local.fill(0));
      eliminateLoad(matrices.store, matrices.offsetOf[cell], element.size, element.skeleton.length, local, 0);
      dofs.forEach((dof, i) => (vector[dof] += local[i]));
    });
    const { field } = this.solve({
      ...discrete,
      system: { ...system, load: vector, level: 0, totals: { ...system.totals, sourceSize } },
      constraints: { ...constraints, values: violation(constraints, this.indicatorOf(load.edges)) },
    });
    removeMeans(
      field,
      discrete.pureNeumann.map(({ dofs }) => dofs),
    );
    return certifier.certify(load, this.modesOf(field));
  }

  /** The coefficients of the function that is 1 on those of these edges that are constrained, and 0 at all other nodes. */
  indicatorOf(edges: ReadonlySet<number> = new Set()): Float64Array {
    const { space } = this.discrete.system;
    const coefficients = floats(space.dofs);
    for (const edge of constrainedEdges(this.setting.boundary)) {
      if (edges.has(edge)) for (const dof of valueDofsOn(space, edge)) coefficients[dof] = 1;
    }
    return coefficients;
  }

  private solve(discrete: Discrete): Refined {
    const refined = solveWithRefinement(discrete, this.solver, TOLERANCE);
    recoverInterior(discrete.system, refined.field);
    return refined;
  }

  private modesOf(field: Field): Float64Array[] {
    const { element, toModes, size } = triangleOf(this.degree);
    const local = new Float64Array(size + 1);
    const all = slices(cellCount(this.setting.mesh), size);
    all.forEach((modes, cell) => {
      differenceGatherer(element)(size)(field, cell, local);
      setDenseProduct(toModes, local, modes);
      modes[0] += UNIT_MODE * (field.level + local[size]);
    });
    return all;
  }
}

const startOf = ({ onFacet }: Element, side: number): number => onFacet[side].find(({ t }) => t === 0)?.i ?? 0;
