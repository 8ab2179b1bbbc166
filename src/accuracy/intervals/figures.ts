import { setDenseProduct } from '../../backends/algebra/dense.js';
import { dot, largestMagnitude, sumOf } from '../../base/arrays.js';
import { modesAt } from '../../bases/functions/dubiner-modes.js';
import { edgesOf } from '../../core/mesh/edges.js';
import { cellOfFacet, facetOf, type Location } from '../../core/mesh/mesh.js';
import { packPoints } from '../../core/mesh/point.js';
import { constantValue } from '../../formula/tree.js';
import { pointInCell } from '../../meshing/queries/cell-points.js';
import { ENERGY } from '../../poisson/figures/catalogue.js';
import { constrainedEdges, type BoundaryPart } from '../../poisson/problem/boundary.js';
import { constantValueOfCondition } from '../../poisson/problem/problem.js';
import { valuesAt } from '../../solution/solution.js';
import type { CertifiedSolution } from '../certificate/certified-solution.js';
import type { Certificate } from '../certificate/certifier.js';
import type { NaturalSide, PulledBackCell } from '../certificate/pulled-back-cell.js';
import type { WeightedIntegral } from '../certificate/weighted-integral.js';
import { boundShares, correctionBy, estimateShares } from './adjoint-correction.js';
import { ESTIMATE_SAFETY_FACTOR, intervalFromErrors, containsZero, type FigureInterval } from './figure-interval.js';
import { SolutionScales } from './solution-scales.js';
import { displacementOf, type Strains } from './strains.js';

/**
 * Finds the intervals of the linear figures and of the energy of a certified solution v. Each takes one adjoint
 * solution z at most; adjoint-correction.ts has the formula. On a pure Neumann part, they are those of the solution
 * with mean zero.
 *
 * A figure is a reported quantity. Below, r(z) = l(z) − a(v, z) is the residual, and δ and δ_z are the certified bounds
 * on the errors of v and z in energy. A linear figure Q is then Q(v) + r(z) to within δ·δ_z. `ofCoordinates` is the
 * further error from round-off in the mesh's coordinates, which deforms the cells by the `strains`.
 */
export class AdjointFigures {
  readonly scales: SolutionScales;
  private readonly primal: Certificate;
  private readonly cells: readonly PulledBackCell[];
  /** The adjoint solution 0, which serves every flux that the data gives. */
  private zeroAdjoint?: Certificate;

  /** `isProof` says whether the certificates are proofs. */
  constructor(
    private readonly certified: CertifiedSolution,
    private readonly isProof: boolean,
    private readonly strains: Strains,
  ) {
    this.scales = new SolutionScales(certified);
    this.primal = certified.certificate;
    this.cells = certified.certifier.cells;
  }

  /** A figure ∫w·u dx. */
  weighted(
    name: string,
    { adjoint, values, allowances, magnitudes, scale, isWeightBounded }: WeightedIntegral,
  ): FigureInterval {
    const correction = correctionBy(adjoint, this.certified, this.strains);
    const ofStrain = sumOf(magnitudes.keys(), (cell) => this.strains.ofCell[cell] * magnitudes[cell]);
    const properties = {
      name,
      value: sumOf(values, Number) + correction.value,
      scale,
      isProved: this.isProof && isWeightBounded,
      ofCoordinates: correction.ofCoordinates + ofStrain,
    };
    return intervalFromErrors(properties, [
      this.errorShares(adjoint, isWeightBounded),
      correction.allowances,
      allowances,
    ]);
  }

  /**
   * Let z be the solution for the same load with no Dirichlet data, and e and e_z the errors of v and z. Then
   *
   *     a(u, u) = a(v, v) + 2·r(z) + 2·a(e, e_z) − a(e, e),   where 0 ≤ a(e, e) ≤ δ².
   *
   * With no load z is 0. With no Dirichlet data z is v, and the last two terms come to +a(e, e).
   */
  energy(): FigureInterval {
    const { primal, certified, strains } = this;
    const isSelfAdjoint = this.hasHomogeneousConstraints();
    const separateAdjoint =
      !isSelfAdjoint && this.hasLoad() ? certified.certifyAdjoint({ hasProblemData: true }) : undefined;
    const adjoint = isSelfAdjoint ? primal : separateAdjoint;
    const correction = adjoint && correctionBy(adjoint, certified, strains);
    const energy = sumOf(primal.residuals, (residual) => residual.energy);
    // The value takes a(e, e) at the middle of its range.
    const squaredError = this.cappedErrorShares(primal);
    const sign = isSelfAdjoint ? 1 : -1;
    const properties = {
      name: ENERGY.name,
      value: energy + 2 * (correction?.value ?? 0) + (sign * sumOf(squaredError, Number)) / 2,
      scale: energy,
      isProved: this.isProof,
      ofCoordinates: this.strainOfEnergy() + 2 * (correction?.ofCoordinates ?? 0),
    };
    // The errors are half the range of a(e, e), the term 2·a(e, e_z), and the allowances for quadrature and round-off.
    const errors = [squaredError.map((share) => share / 2)];
    if (separateAdjoint) errors.push(this.cappedErrorShares(separateAdjoint).map((share) => 2 * share));
    errors.push(
      Float64Array.from(
        primal.residuals,
        (residual, cell) => 2 * (correction?.allowances[cell] ?? 0) + residual.energyAllowance,
      ),
    );
    return intervalFromErrors(properties, errors);
  }

  /**
   * The flux ∫K∇u·n through some edges is −r(z) for a z that is 1 on them and 0 on all other constrained edges.
   * `absorbed` is the strength of the point sources that lie on them.
   */
  flux(name: string, edges: ReadonlySet<number>, absorbed: number): FigureInterval {
    const adjoint = this.fluxAdjoint(edges);
    const correction = correctionBy(adjoint, this.certified, this.strains, edges);
    const localErrors = new Float64Array(this.cells.length);
    const cornerCells = new Set<number>();
    let value = -correction.value - absorbed;
    for (const { cell, flux } of this.fluxesOfNeighbours(edges)) {
      value -= flux;
      localErrors[cell] =
        ESTIMATE_SAFETY_FACTOR * Math.sqrt(this.cells[cell].maxDiffusion) * this.primal.indicators[cell];
      cornerCells.add(cell);
    }
    // The part that was taken off for a neighbouring edge has only an estimate of its error.
    const mayProve = cornerCells.size === 0;
    const properties = {
      name,
      value,
      scale: this.scales.grossFluxThrough(edges) + Math.abs(absorbed),
      isProved: this.isProof && mayProve,
      linear: cornerCells,
      ofCoordinates: correction.ofCoordinates,
    };
    const figure = intervalFromErrors(properties, [
      this.errorShares(adjoint, mayProve),
      correction.allowances,
      localErrors,
    ]);
    // A flux that cannot be told from 0 is measured against all the fluxes of the problem.
    return containsZero(figure) ? { ...figure, scale: this.scales.grossFlux + Math.abs(absorbed) } : figure;
  }

  /** The unknown constant that u is on a floating boundary. It is the mean of u over any one of its edges. */
  floating(name: string, { edges: [edge] }: BoundaryPart): FigureInterval {
    const { primal, certified, scales } = this;
    const { mesh } = certified.setting;
    const adjoint = certified.certifyAdjoint({ unitFlowEdge: edge });
    const correction = correctionBy(adjoint, certified, this.strains);
    const cell = cellOfFacet(edgesOf(mesh).firstFacet[edge]);
    // The first Legendre coefficient of v along the edge is its mean.
    const mean = Number(primal.residuals[cell].sides.find((side) => side.naturalSide.edge === edge)?.trace[0]);
    correction.allowances[cell] += scales.roundOffOn(cell);
    const properties = {
      name,
      value: mean + correction.value - scales.strayMeanOn(cell),
      scale: scales.magnitudeNear(pointInCell(mesh, cell), cell),
      isProved: this.isProof,
      ofCoordinates: correction.ofCoordinates,
    };
    const mayProve = true;
    return intervalFromErrors(properties, [this.errorShares(adjoint, mayProve), correction.allowances]);
  }

  /**
   * The value of u at a point. A delta function has no adjoint solution of finite energy, so the adjoint's source is
   * the polynomial that acts like it on the polynomials of lower degree in the cell. That leaves a local error, which
   * is estimated.
   */
  probe(name: string, location: Location): FigureInterval {
    const { primal, certified, scales } = this;
    const { cell, reference } = location;
    const spaces = certified.certifier.spaces;
    // For orthonormal φₖ, the source Σ φₖ(point)·φₖ acts as the delta function does. It is cut off at degree p − 1.
    const modesAtPoint = modesAt(spaces.degree, packPoints([reference])).entries;
    const adjoint = certified.certifyAdjoint({
      pointSource: { cell, modes: modesAtPoint.slice().fill(0, spaces.lowerSize) },
    });
    const correction = correctionBy(adjoint, certified, this.strains);
    correction.allowances[cell] += this.localError(cell);
    const point = pointInCell(certified.setting.mesh, cell, reference);
    const [, ...gradient] = valuesAt(certified.solved.solution, location);
    // The point itself may be off by round-off. A NaN, as where the cell's map is singular, counts as 0.
    const ofDisplacement = sumOf([0, 1], (axis) => displacementOf(point[axis]) * Math.abs(gradient[axis]) || 0);
    const properties = {
      name,
      value: dot(modesAtPoint, primal.residuals[cell].modes) + correction.value - scales.strayMeanOn(cell),
      scale: scales.magnitudeNear(point, cell),
      isProved: false,
      linear: new Set([cell]),
      ofCoordinates: correction.ofCoordinates + ofDisplacement,
    };
    return intervalFromErrors(properties, [estimateShares(primal, adjoint), correction.allowances]);
  }

  /** An estimate of how far v is from u within a cell, apart from the pollution that other cells spread there. */
  localError(cell: number): number {
    const data = this.cells[cell];
    // As in the certificate, a thin cell along a singular side counts by the direction in which its data varies.
    const diffusion = data.hasUnboundedData ? data.maxDiffusion : data.minDiffusion;
    return (
      (ESTIMATE_SAFETY_FACTOR * this.primal.indicators[cell]) / Math.sqrt(diffusion) + this.scales.roundOffOn(cell)
    );
  }

  /** Whether all Dirichlet data and all periodic jumps are 0. */
  private hasHomogeneousConstraints(): boolean {
    return (
      this.certified.setting.ties.links.every(({ condition }) => constantValueOfCondition(condition) === 0) &&
      this.cells.every((data) => data.dirichletSides.every((side) => constantValue(side.data) === 0))
    );
  }

  /** Whether f or g may be anything but 0. */
  private hasLoad(): boolean {
    const sizeOnSide = (side: NaturalSide): number => side.unresolvedLoad + largestMagnitude(side.samples[0].load);
    return this.cells.some(
      (data) =>
        data.unresolvedSource + largestMagnitude(data.samples[0].source) + sumOf(data.naturalSides, sizeOnSide) > 0,
    );
  }

  /** How far the round-off in the coordinates may move a(v, v). */
  private strainOfEnergy(): number {
    const { ofCell, ofEdge } = this.strains;
    return sumOf(this.primal.residuals.entries(), ([cell, { energy, sides }]) => {
      const onSides = sumOf(sides, (side) => side.energy);
      const ofSides = sumOf(sides, (side) => (ofEdge.get(side.naturalSide.edge)?.ofMean ?? 0) * side.energy);
      return ofCell[cell] * Math.abs(energy - onSides) + ofSides;
    });
  }

  /**
   * The adjoint solution of a flux. It is 0 if the edges have only Neumann conditions, whose data then give the flux.
   */
  private fluxAdjoint(edges: ReadonlySet<number>): Certificate {
    const isRobin = (side: NaturalSide): boolean => side.unresolvedAlpha + largestMagnitude(side.samples[0].alpha) > 0;
    const dependsOnSolution = this.cells.some((data) =>
      [...data.dirichletSides, ...data.tiedSides, ...data.naturalSides.filter(isRobin)].some(({ edge }) =>
        edges.has(edge),
      ),
    );
    if (dependsOnSolution) return this.certified.certifyAdjoint({ fluxEdges: edges });
    this.zeroAdjoint ??= this.certified.certifyAdjoint({});
    return this.zeroAdjoint;
  }

  /**
   * Where the edges of a flux meet other constrained edges, a continuous z cannot be 1 on the first and 0 on the
   * second. So −r(z) also holds ∫z·σ·n over each such neighbouring edge. This gives those parts, from the equilibrated
   * flux σ.
   */
  private fluxesOfNeighbours(edges: ReadonlySet<number>): { cell: number; flux: number }[] {
    const { primal, certified } = this;
    const { mesh, ties, boundary } = certified.setting;
    const spaces = certified.certifier.spaces;
    const { space } = certified.discrete.system;
    const indicator = certified.indicatorOf(edges);
    const endsOf = (edge: number): number[] => edgesOf(mesh).ends(edge);
    const verticesAtOne = new Set(constrainedEdges(boundary).flatMap((edge) => (edges.has(edge) ? endsOf(edge) : [])));
    const endsAtOne = (edge: number): boolean[] => endsOf(edge).map((vertex) => verticesAtOne.has(vertex));
    /**
     * What flows out through one edge of a periodic pair flows in through the other, so with the same z they cancel.
     */
    const cancelsWithMate = (edge: number): boolean => {
      const mate = ties.mates.get(edge);
      return mate !== undefined && !edges.has(mate) && String(endsAtOne(edge)) === String(endsAtOne(mate).reverse());
    };

    const modes = new Float64Array(spaces.size);
    const trace = new Float64Array(spaces.degree + 1);
    const fluxes: { cell: number; flux: number }[] = [];
    this.cells.forEach((data, cell) => {
      for (const { side, edge } of [...data.dirichletSides, ...data.tiedSides]) {
        if (edges.has(edge) || !endsAtOne(edge).includes(true) || cancelsWithMate(edge)) continue;
        const nodalValues = Float64Array.from(space.dofsOn(cell), (dof) => indicator[dof]);
        setDenseProduct(spaces.toModes, nodalValues, modes);
        setDenseProduct(spaces.traces[side], modes, trace);
        const outflow = primal.outflows.get(facetOf(cell, side));
        const sideLoad = primal.residuals[cell].sides.find((residual) => residual.naturalSide.edge === edge);
        fluxes.push({
          cell,
          flux: (outflow ? dot(outflow, trace) : 0) - (sideLoad ? dot(sideLoad.moments, trace) : 0),
        });
      }
    });
    return fluxes;
  }

  /** The `errorShares` for the energy. Where there is no proof, δ·δ_z still serves if it is the smaller estimate. */
  private cappedErrorShares(adjoint: Certificate): Float64Array {
    const mayProve = true;
    const shares = this.errorShares(adjoint, mayProve);
    return sumOf(shares, Number) > this.primal.bound * adjoint.bound ? boundShares(this.primal, adjoint) : shares;
  }

  /** The cells' shares of |a(e, e_z)|: of the bound δ·δ_z if the figure can be proved, and otherwise of an estimate. */
  private errorShares(adjoint: Certificate, mayProve: boolean): Float64Array {
    return mayProve && this.isProof ? boundShares(this.primal, adjoint) : estimateShares(this.primal, adjoint);
  }
}
