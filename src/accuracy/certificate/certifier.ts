import { addTransposedProduct, euclideanNorm, setDenseProduct } from '../../backends/algebra/dense.js';
import { sumOf } from '../../base/arrays.js';
import { SolveError } from '../../base/errors.js';
import { floats, slices } from '../../base/memory.js';
import { edgesOf } from '../../core/mesh/edges.js';
import { cellOfFacet, facetOf } from '../../core/mesh/mesh.js';
import { pointInCellText } from '../../meshing/queries/cell-points.js';
import type { Setting } from '../../poisson/problem/setting.js';
import { CellTerms, edgeTerms, type BoundTerms } from './bound-terms.js';
import { cellResidual, type CellFunction, type CellResidual } from './cell-residual.js';
import { Equilibrator, type CellFlux } from './equilibrator.js';
import { FluxCorrection } from './flux-correction.js';
import type { Lifting } from './lifting.js';
import type { Load } from './load.js';
import { NORM_OF_ONE } from './modal-rule.js';
import type { ModalSpaces } from './modal-spaces.js';
import { areaOf, type PulledBackCell } from './pulled-back-cell.js';
import { ResidualSampler } from './residual-sampler.js';
import { sideResidual } from './side-residual.js';

/** A guaranteed bound on the error of a function v in the energy norm, and where that error lies. */
export interface Certificate {
  /** δ, such that |||u − v||| ≤ δ. */
  readonly bound: number;
  /** For each cell, the error indicator η, without the flux correction. */
  readonly indicators: Float64Array;
  /** For each cell, its part of δ with the flux correction. The squares add up to δ². */
  readonly shares: Float64Array;
  /** For each cell, the L2 norm on the reference triangle of the mixed method's estimate of u − v. */
  readonly errorNorms: Float64Array;
  /** For each cell, the residual of v. */
  readonly residuals: readonly CellResidual[];
  /** By facet (a side of a cell) on a Dirichlet, floating or periodic edge: the p Legendre modes of σ·n·ds/dt. */
  readonly outflows: ReadonlyMap<number, Float64Array>;
}

/** A solve with Lagrange triangles of one degree whose error is certified: that of a solution, or of eigenfunctions. */
export interface Certified {
  readonly setting: Setting;
  readonly degree: number;
  readonly dofs: number;
  readonly certifier: Certifier;
}

/**
 * A part of the domain that is not pure Neumann has no Dirichlet side, and no cell or edge on which c or α is proved to
 * be positive. Interval arithmetic may prove that on smaller cells.
 */
export class UnconstrainedPartError extends SolveError {}

/**
 * Bounds the energy error of any continuous piecewise polynomial v on one mesh, by the theorem of Prager and Synge
 * (1947). It finds a flux σ in equilibrium with the load, and then
 *
 *     |||u − v||| ≤ δ = √(Σ η²) + ρ,        η = (the distance of σ from K∇v) + (the data oscillation)  on each cell,
 *
 * where ρ is the norm of a flux correction for whatever imbalance is left in the cells. `BoundTerms` defines the terms.
 *
 * Polynomials are stored by their "modes", which are coefficients in an orthonormal basis; p is the degree of v. An
 * "outlet" is a place that can absorb an imbalance: a Dirichlet side, or a positive reaction c or Robin coefficient α.
 */
export class Certifier {
  private readonly equilibrator: Equilibrator;
  private readonly fluxCorrection: FluxCorrection;
  private readonly cellTerms: CellTerms;
  /** One for the fine rule of a cell, and one for its coarse rule. */
  private readonly samplers: readonly ResidualSampler[];
  private readonly zeroModes: Float64Array;

  /** `pureNeumann` has the cells of each part of the domain on which u is free by a constant. */
  constructor(
    private readonly setting: Setting,
    readonly spaces: ModalSpaces,
    readonly cells: readonly PulledBackCell[],
    private readonly pureNeumann: readonly (readonly number[])[],
  ) {
    this.fluxCorrection = new FluxCorrection(setting, cells);
    const { rootsWithoutOutlet } = this.fluxCorrection;
    // There is one such cell for each part of the domain that has no outlet, which only a pure Neumann part may lack.
    if (rootsWithoutOutlet.length > pureNeumann.length) {
      throw new UnconstrainedPartError(
        'no bound can be found, since a part of the domain is constrained only at a vertex, or by a reaction or ' +
          'robin term that is nowhere clearly above 0. Join the parts along an edge, or give a side Dirichlet data.',
      );
    }
    this.equilibrator = new Equilibrator(setting, spaces, cells, rootsWithoutOutlet);
    let maxPoints = spaces.size;
    for (const { samples } of cells) maxPoints = Math.max(maxPoints, samples[0].rule.weights.length);
    this.cellTerms = new CellTerms(spaces, maxPoints);
    this.samplers = [new ResidualSampler(spaces, maxPoints), new ResidualSampler(spaces, maxPoints)];
    this.zeroModes = new Float64Array(spaces.size);
  }

  /** If a cell breaks an assumption of the certificate, a clause that tells the user so. */
  get whyNoProof(): string | undefined {
    const { mesh } = this.setting;
    const unbounded = this.cells.findIndex((data) => data.hasUnboundedData);
    if (unbounded >= 0) return `Intervals find no bound on the data near ${pointInCellText(mesh, unbounded)}`;
    const degenerate = this.cells.findIndex((data) => data.isDegenerate);
    if (degenerate >= 0) return `The cell at ${pointInCellText(mesh, degenerate)} has a cusp or a flat corner`;
    return undefined;
  }

  areaOf(cell: number): number {
    return areaOf(this.cells[cell]);
  }

  /** √a(w, w) over a cell, without the terms of its sides, for the lifting w of its Dirichlet data. */
  energyNormOfLifting(cell: number, lifting: Lifting | undefined): number {
    if (!lifting?.values) return 0;
    // The first of each of these lists belongs to the fine rule.
    const [sampler] = this.samplers;
    const [samples] = this.cells[cell].samples;
    const [values] = lifting.values;
    sampler.sample({ hasProblemData: false }, cell, samples, this.zeroModes, values);
    return Math.sqrt(sampler.diffusionEnergy + sampler.reactionEnergy);
  }

  /** l(φ) for each mode φ of a cell, sides included, which is the residual of v = 0. It lasts until the next call. */
  loadOn(load: Load, cell: number): Float64Array {
    const { spaces, zeroModes } = this;
    const [sampler] = this.samplers;
    const { samples, naturalSides } = this.cells[cell];
    const moments = sampler.residualMoments.fill(0);
    if (load.hasProblemData || load.sourcePerArea?.[cell] || load.pointSource?.cell === cell) {
      sampler.sample(load, cell, samples[0], zeroModes);
      sampler.takeMoments(samples[0].rule);
    }
    for (const naturalSide of naturalSides) {
      const onSide = sideResidual(load, naturalSide, spaces, zeroModes);
      addTransposedProduct(spaces.traces[naturalSide.side], onSide.moments, 1, moments);
    }
    return moments;
  }

  /** The load less its mean on each pure Neumann part, where a solution needs l(1) = 0. */
  compatibleLoad(load: Load): Load {
    if (this.pureNeumann.length === 0) return load;
    const sourcePerArea = load.sourcePerArea?.slice() ?? new Float64Array(this.cells.length);
    for (const part of this.pureNeumann) {
      const mean = this.densityOn(part, (cell) => NORM_OF_ONE * this.loadOn(load, cell)[0]);
      for (const cell of part) sourcePerArea[cell] -= mean;
    }
    return { ...load, sourcePerArea };
  }

  /** Certifies the function with these modes on each cell, plus the liftings that make it meet the Dirichlet data. */
  certify(load: Load, modes: readonly Float64Array[], liftings: readonly (Lifting | undefined)[] = []): Certificate {
    const { cells, equilibrator } = this;
    const pieces = cells.map((data, cell): CellFunction => ({
      cell,
      data,
      modes: modes[cell],
      lifting: liftings[cell],
    }));
    const { residuals, fluxes } = this.equilibrate(load, pieces);

    const sums = new TermSums(cells.length);
    pieces.forEach((piece, cell) => {
      sums.add(cell, this.cellTerms.termsOf(load, piece, residuals[cell], fluxes[cell], equilibrator.reactions[cell]));
    });
    const { remainders, outflows } = this.balanceOnEdges(residuals, fluxes);
    this.addEdgeTerms(residuals, remainders, sums);

    // A pure Neumann part has no outlet. Its net imbalance is taken off the source evenly, which adds to every cell's.
    const { imbalances } = sums;
    for (const part of this.pureNeumann) {
      const density = this.densityOn(part, (cell) => imbalances[cell]);
      for (const cell of part) imbalances[cell] += density * this.areaOf(cell);
    }
    const errorNorms = Float64Array.from(fluxes, ({ error }) => euclideanNorm(error));
    return { ...sums.toBound(this.fluxCorrection.normOf(imbalances)), errorNorms, residuals, outflows };
  }

  /** The sum of an amount over some cells, divided by their area. */
  private densityOn(part: readonly number[], amountOn: (cell: number) => number): number {
    return sumOf(part, amountOn) / sumOf(part, (cell) => this.areaOf(cell));
  }

  /** Integrates the residual of v on every cell, and solves for the flux that balances it. */
  private equilibrate(load: Load, pieces: readonly CellFunction[]): { residuals: CellResidual[]; fluxes: CellFlux[] } {
    const { spaces, samplers, equilibrator } = this;
    const [fine] = samplers;
    const moments = slices(pieces.length, spaces.size);
    const momentChanges = slices(pieces.length, spaces.size);
    const residuals: CellResidual[] = [];
    equilibrator.reset();
    for (const piece of pieces) {
      const storage = { moments: moments[piece.cell], momentChanges: momentChanges[piece.cell] };
      residuals.push(cellResidual(spaces, samplers, load, piece, storage));
      equilibrator.addCell(piece.cell, fine.fluxMoments, fine.netSourceMoments);
    }
    for (const { sides } of residuals) {
      for (const side of sides) equilibrator.addEdge(side.naturalSide.edge, side.moments);
    }
    equilibrator.solve();
    return { residuals, fluxes: pieces.map(({ cell }) => equilibrator.recover(cell)) };
  }

  /**
   * Gives the p modes of g − α·v − α₀·λ − [σ·n] on each edge, summed over edges that are tied together by a periodic or
   * floating condition. λ is the mixed method's multiplier, and α₀ ≤ α. The modes would be 0 if the linear solve were
   * exact. The outflows of the `Certificate` are collected on the way.
   */
  private balanceOnEdges(
    residuals: readonly CellResidual[],
    fluxes: readonly CellFlux[],
  ): { remainders: Float64Array; outflows: Map<number, Float64Array> } {
    const { degree, normalTraces } = this.spaces;
    const { edgeModes, multipliers, alphas } = this.equilibrator;
    const remainders = new Float64Array(edgeModes.count);
    for (const { sides } of residuals) {
      for (const side of sides) remainders.set(side.moments.subarray(0, degree), degree * side.naturalSide.edge);
    }
    for (let i = 0; i < remainders.length; i++) remainders[i] -= alphas[Math.floor(i / degree)] * multipliers[i];

    const outflows = new Map<number, Float64Array>();
    const cellOutflow = new Float64Array(3 * degree);
    this.cells.forEach(({ dirichletSides, tiedSides }, cell) => {
      setDenseProduct(normalTraces, fluxes[cell].flux, cellOutflow);
      edgeModes.addFromCell(cell, cellOutflow, -1, remainders);
      for (const { side } of [...dirichletSides, ...tiedSides]) {
        outflows.set(facetOf(cell, side), cellOutflow.slice(degree * side, degree * (side + 1)));
      }
    });
    edgeModes.gatherLoads(remainders);
    return { remainders, outflows };
  }

  /** Charges the terms of each edge that is not Dirichlet to its first cell. */
  private addEdgeTerms(residuals: readonly CellResidual[], remainders: Float64Array, sums: TermSums): void {
    const { degree } = this.spaces;
    const { multipliers, alphas } = this.equilibrator;
    const { firstFacet, count } = edgesOf(this.setting.mesh);
    for (let edge = 0; edge < count; edge++) {
      const cell = cellOfFacet(firstFacet[edge]);
      const { dirichletSides, minDiffusion } = this.cells[cell];
      if (dirichletSides.some((side) => side.edge === edge)) continue;
      const state = {
        remainder: remainders.subarray(degree * edge, degree * (edge + 1)),
        multiplier: multipliers.subarray(degree * edge, degree * (edge + 1)),
        alpha: alphas[edge],
        side: residuals[cell].sides.find((side) => side.naturalSide.edge === edge),
      };
      sums.add(cell, edgeTerms(state, minDiffusion));
    }
  }
}

/** The `BoundTerms` of each cell, with those of the edges that are charged to it. */
class TermSums {
  readonly imbalances: Float64Array;
  private readonly squaredDistances: Float64Array;
  private readonly oscillations: Float64Array;

  constructor(cellCount: number) {
    this.imbalances = floats(cellCount);
    this.squaredDistances = floats(cellCount);
    this.oscillations = floats(cellCount);
  }

  add(cell: number, terms: BoundTerms): void {
    this.squaredDistances[cell] += terms.squaredDistance;
    this.oscillations[cell] += terms.oscillation;
    this.imbalances[cell] += terms.imbalance;
  }

  /** δ = ‖η‖ + ρ for a flux correction of norm ρ. The cells share ‖η‖ by their η², and ρ by their imbalances. */
  toBound(correctionNorm: number): Pick<Certificate, 'bound' | 'indicators' | 'shares'> {
    const { squaredDistances, oscillations, imbalances } = this;
    const indicators = squaredDistances.map((square, cell) => Math.sqrt(square) + oscillations[cell]);
    const indicatorNorm = euclideanNorm(indicators);
    const totalImbalance = sumOf(imbalances, Number);
    const bound = indicatorNorm + correctionNorm;
    const shares = indicators.map((indicator, cell) => {
      const ofIndicator = indicator === 0 ? 0 : (indicator * indicator) / indicatorNorm;
      const ofCorrection = correctionNorm === 0 ? 0 : (correctionNorm * imbalances[cell]) / totalImbalance;
      return Math.sqrt(bound * (ofIndicator + ofCorrection));
    });
    return { bound, indicators, shares };
  }
}
