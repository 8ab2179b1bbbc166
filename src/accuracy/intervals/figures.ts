import { lengthOf, setDenseProduct } from '../../backends/algebra/dense.js';
import { dot, largestMagnitude, sumOf } from '../../base/arrays.js';
import { modesAt } from '../../bases/functions/modes.js';
import { dofsOfCell } from '../../bases/space.js';
import { edgesOf } from '../../core/mesh/edges.js';
import { packPoints } from '../../core/mesh/point.js';
import { constantValue } from '../../formula/tree.js';
import type { Location } from '../../meshing/queries/locate.js';
import { centreFinder, placeOf } from '../../meshing/queries/place.js';
import { extentOf } from '../../meshing/queries/sizes.js';
import { ENERGY, INTEGRAL } from '../../poisson/figures/catalogue.js';
import { constrainedEdges, type BoundaryPart } from '../../poisson/problem/boundary.js';
import { amountOf } from '../../poisson/problem/problem.js';
import { valuesAt } from '../../solution/measures.js';
import type { PulledCell } from '../certificate/cells.js';
import type { Certified } from '../certificate/certified.js';
import type { Certificate } from '../certificate/certify.js';
import { ROUND_OFF, UNSETTLED } from '../certificate/residual.js';
import { UNIT_MODE } from '../certificate/triangle.js';
import { displacementOf, type Strains } from './coordinates.js';
import { CAUTION, figureFrom, holdsZero, type Figure } from './figure.js';

/** The terms of a probe are the values of u within this share of the domain's size from it. */
const NEIGHBOURHOOD = 1 / 16;

/** The residual of the solution at an adjoint solution, l(z) − a(v, z), which corrects a figure. */
interface Pairing {
  readonly correction: number;
  /** For each cell, what quadrature and round-off may have done to it. */
  readonly allowances: Float64Array;
  readonly ofCoordinates: number;
}

/** Shares of δ·δ_z, half by each factor. */
function productShares(a: Certificate, b: Certificate): Float64Array {
  const product = a.bound * b.bound;
  return a.shares.map(
    (share, cell) => product && (product * ((share / a.bound) ** 2 + (b.shares[cell] / b.bound) ** 2)) / 2,
  );
}

/**
 * Finds the linear figures and the energy of a certified solution v, each from one adjoint solution z at most:
 * |Q(u) − Q(v) − l(z) + a(v, z)| ≤ δ·δ_z.
 */
export class Figures {
  private readonly primal: Certificate;
  private readonly cells: readonly PulledCell[];
  /** For each cell of a pure Neumann part, what round-off has left of the mean of v there. The true mean is 0. */
  private readonly strayMeans = new Map<number, number>();
  /** The adjoint solution of every flux that the data gives. */
  private zero?: Certificate;
  private knownMean?: number;

  /** `isProof` says whether the certificates are proofs. */
  constructor(
    private readonly certified: Certified,
    private readonly isProof: boolean,
    private readonly strains: Strains,
  ) {
    this.primal = certified.certificate;
    this.cells = certified.certifier.cells;
    for (const part of certified.solved.pureNeumann) {
      const area = sumOf(part, (cell) => certified.certifier.areaOf(cell));
      const mean = sumOf(part, (cell) => this.primal.accounts[cell].integral) / area;
      for (const cell of part) this.strayMeans.set(cell, mean);
    }
  }

  integral(): Figure {
    const { accounts } = this.primal;
    // A pure Neumann part adds exactly 0.
    const weights = Float64Array.from(accounts, (_, cell) => (this.strayMeans.has(cell) ? 0 : 1));
    const adjoint = this.certified.adjoint({ perArea: weights });
    const { correction, allowances, ofCoordinates } = this.pairing(adjoint);
    const magnitudes = weights.map((_, cell) => this.certified.certifier.areaOf(cell) * this.magnitudeOn(cell));
    const properties = {
      name: INTEGRAL.name,
      value: sumOf(accounts.entries(), ([cell, { integral }]) => weights[cell] * integral) + correction,
      scale: sumOf(magnitudes, Number),
      isProved: this.isProof,
      ofCoordinates: ofCoordinates + sumOf(weights.keys(), (k) => weights[k] * this.strains.ofCell[k] * magnitudes[k]),
    };
    const ofQuadrature = weights.map((weight, cell) => weight * accounts[cell].integralDoubt);
    return figureFrom(properties, [this.products(adjoint, true), allowances, ofQuadrature]);
  }

  /** With z the solution for the same load and no Dirichlet data, a(u, u) = a(v, v) + 2·r(z) + 2·a(e, e_z) − a(e, e). */
  energy(): Figure {
    const { primal, cells, strains } = this;
    const { accounts } = primal;
    const hasLoad = cells.some(
      ({ samples: [{ source }], hiddenSource, natural }) =>
        hiddenSource +
          largestMagnitude(source) +
          sumOf(natural, ({ samples: [{ value }], hiddenValue }) => hiddenValue + largestMagnitude(value)) >
        0,
    );
    const isOwnAdjoint =
      this.certified.setting.ties.links.every(({ condition }) => amountOf(condition) === 0) &&
      cells.every(({ dirichlet }) => dirichlet.every(({ data }) => constantValue(data) === 0));
    const separateAdjoint = hasLoad && !isOwnAdjoint ? this.certified.adjoint({ hasData: true }) : undefined;
    const adjoint = isOwnAdjoint ? primal : separateAdjoint;
    const pairing = adjoint && this.pairing(adjoint);
    const energy = sumOf(accounts, (account) => account.energy);
    const strained = sumOf(accounts.entries(), ([cell, account]) => {
      const onSides = sumOf(account.sides, (side) => side.energy);
      const strainOf = (edge: number): number => strains.ofEdge.get(edge)?.ofMean ?? 0;
      const ofSides = sumOf(account.sides, (side) => strainOf(side.natural.edge) * side.energy);
      return strains.ofCell[cell] * Math.abs(account.energy - onSides) + ofSides;
    });
    // a(e, e) lies between 0 and the sum of these.
    const squares = this.energyProducts(primal);
    const properties = {
      name: ENERGY.name,
      value: energy + 2 * (pairing?.correction ?? 0) + ((isOwnAdjoint ? 1 : -1) * sumOf(squares, Number)) / 2,
      scale: energy,
      isProved: this.isProof,
      ofCoordinates: strained + 2 * (pairing?.ofCoordinates ?? 0),
    };
    return figureFrom(properties, [
      squares.map((share) => share / 2),
      ...(separateAdjoint ? [this.energyProducts(separateAdjoint).map((share) => 2 * share)] : []),
      accounts.map(({ energyDoubt }, cell) => 2 * (pairing?.allowances[cell] ?? 0) + energyDoubt),
    ]);
  }

  /**
   * Where these edges touch other constrained ones, z cannot be 1 on them and 0 on those, and σ makes up the difference.
   * `absorbed` is the strength of the point sources that lie on them.
   */
  flux(name: string, edges: ReadonlySet<number>, absorbed: number): Figure {
    const { primal, cells, certified } = this;
    const { triangle } = certified.certifier;
    const hasAdjoint = cells.some(
      ({ dirichlet, tied, natural }) =>
        [...dirichlet, ...tied].some(({ edge }) => edges.has(edge)) ||
        natural.some(
          ({ edge, samples, hiddenAlpha }) => edges.has(edge) && hiddenAlpha + largestMagnitude(samples[0].alpha) > 0,
        ),
    );
    const adjoint = hasAdjoint ? certified.adjoint({ edges }) : (this.zero ??= certified.adjoint({}));
    const { correction, allowances, ofCoordinates } = this.pairing(adjoint, edges);
    const { mesh, ties } = certified.setting;
    const { space } = certified.discrete.system;
    const indicator = certified.indicatorOf(edges);
    const endsOf = (edge: number): number[] => edgesOf(mesh).ends(edge);
    const constrained = new Set(
      constrainedEdges(certified.setting.boundary).flatMap((edge) => (edges.has(edge) ? endsOf(edge) : [])),
    );
    const touches = (edge: number): boolean[] => endsOf(edge).map((vertex) => constrained.has(vertex));
    /** What flows out through one edge of a periodic pair flows in through the other. */
    const cancels = (edge: number, mate = ties.mates.get(edge)): boolean =>
      mate !== undefined && !edges.has(mate) && String(touches(edge)) === String(touches(mate).reverse());
    const modes = new Float64Array(triangle.size);
    const trace = new Float64Array(triangle.degree + 1);
    const localErrors = new Float64Array(cells.length);
    const linear = new Set<number>();
    let value = -correction - absorbed;
    cells.forEach(({ dirichlet, tied, mostStiffness }, cell) => {
      for (const { side, edge } of [...dirichlet, ...tied]) {
        if (edges.has(edge) || !touches(edge).includes(true) || cancels(edge)) continue;
        setDenseProduct(
          triangle.toModes,
          Float64Array.from(dofsOfCell(space, cell), (dof) => indicator[dof]),
          modes,
        );
        setDenseProduct(triangle.traces[side], modes, trace);
        const outflow = primal.outflows.get(4 * cell + side);
        const sideLoad = primal.accounts[cell].sides.find(({ natural }) => natural.edge === edge);
        value -= (outflow ? dot(outflow, trace) : 0) - (sideLoad ? dot(sideLoad.modes, trace) : 0);
        localErrors[cell] = CAUTION * Math.sqrt(mostStiffness) * primal.indicators[cell];
        linear.add(cell);
      }
    });
    const mayProve = linear.size === 0;
    const properties = { name, value, scale: this.flowThrough(edges) + Math.abs(absorbed), linear, ofCoordinates };
    const figure = figureFrom({ ...properties, isProved: this.isProof && mayProve }, [
      this.products(adjoint, mayProve),
      allowances,
      localErrors,
    ]);
    // What cannot be told from 0 is measured against all that flows.
    return holdsZero(figure) ? { ...figure, scale: this.flow + Math.abs(absorbed) } : figure;
  }

  /** The constant on a floating boundary is the mean of u over any of its edges. */
  floating(name: string, { edges: [edge] }: BoundaryPart): Figure {
    const { primal, certified } = this;
    const adjoint = certified.adjoint({ through: edge });
    const { correction, allowances, ofCoordinates } = this.pairing(adjoint);
    const cell = edgesOf(certified.setting.mesh).firstFacet[edge] >> 2;
    const mean = Number(primal.accounts[cell].sides.find(({ natural }) => natural.edge === edge)?.trace[0]);
    const scale = this.magnitudeNear(placeOf(certified.setting.mesh, cell), cell);
    const value = mean + correction - (this.strayMeans.get(cell) ?? 0);
    allowances[cell] += ROUND_OFF * this.levelOn(cell);
    return figureFrom({ name, value, scale, isProved: this.isProof, ofCoordinates }, [
      this.products(adjoint, true),
      allowances,
    ]);
  }

  /** The adjoint's source is the kernel that reproduces polynomials on the probe's cell, which leaves a local error. */
  probe(name: string, location: Location): Figure {
    const { primal, certified } = this;
    const { cell, reference } = location;
    const { degree, lower } = certified.certifier.triangle;
    const modes = modesAt(degree, packPoints([reference])).entries;
    const adjoint = certified.adjoint({ point: { cell, modes: modes.slice().fill(0, lower) } });
    const { correction, allowances, ofCoordinates } = this.pairing(adjoint);
    allowances[cell] += this.localError(cell);
    const point = placeOf(certified.setting.mesh, cell, reference);
    const [, ...gradient] = valuesAt(certified.solved.solution, location);
    const properties = {
      name,
      value: dot(modes, primal.accounts[cell].modes) + correction - (this.strayMeans.get(cell) ?? 0),
      scale: this.magnitudeNear(point, cell),
      isProved: false,
      linear: new Set([cell]),
      ofCoordinates:
        ofCoordinates + sumOf([0, 1], (axis) => displacementOf(point[axis]) * Math.abs(gradient[axis]) || 0),
    };
    return figureFrom(properties, [this.products(adjoint, false), allowances]);
  }

  /** An estimate of how far v is from u within a cell, apart from what other cells spread there. */
  localError(cell: number): number {
    const { isUnbounded, leastStiffness, mostStiffness } = this.cells[cell];
    // As in the certificate, a thin cell along a singular side counts by the direction in which its data varies.
    const ofDegree = (CAUTION * this.primal.indicators[cell]) / Math.sqrt(isUnbounded ? mostStiffness : leastStiffness);
    return ofDegree + ROUND_OFF * this.levelOn(cell);
  }

  /** About the mean of |u| over the domain. */
  get meanMagnitude(): number {
    return (this.knownMean ??= this.meanMagnitudeOn([...this.cells.keys()]));
  }

  /** On the `edges`, z is taken less 1: the flux through them then comes with it, and a huge α cancels. */
  private pairing(adjoint: Certificate, edges?: ReadonlySet<number>): Pairing {
    const { strains, cells } = this;
    let correction = 0;
    let ofCoordinates = 0;
    const allowances = Float64Array.from(this.primal.accounts, (v, cell) => {
      const z = adjoint.accounts[cell];
      let change = dot(v.change, z.modes);
      let allowance =
        v.hiddenNet * lengthOf(z.modes) +
        v.hiddenFlux * (z.stiffness + adjoint.indicators[cell]) +
        ROUND_OFF * (v.slope * z.flux + v.flux * z.slope);
      correction += dot(v.functional, z.modes);
      // The strength of a point source does not change with the area of its cell.
      const ofSource = cells[cell].hasPointSource ? 0 : v.net * lengthOf(z.modes);
      ofCoordinates += strains.ofCell[cell] * (v.stiffness * z.stiffness + ofSource);
      v.sides.forEach((side, k) => {
        const { trace } = z.sides[k];
        const weight = trace.with(0, trace[0] - Number(Boolean(edges?.has(side.natural.edge))));
        const sideLoad = lengthOf(side.modes);
        correction += dot(side.modes, weight);
        change += dot(side.change, weight);
        allowance += side.hidden * lengthOf(weight) + ROUND_OFF * sideLoad * Math.max(...[trace, weight].map(lengthOf));
        const { ofMean = 0, ofVariation = 0 } = strains.ofEdge.get(side.natural.edge) ?? {};
        ofCoordinates += (ofMean * sideLoad + ofVariation * lengthOf(side.modes.subarray(1))) * lengthOf(weight);
      });
      return allowance + UNSETTLED * Math.abs(change);
    });
    return { correction, allowances, ofCoordinates };
  }

  /** The root mean square of v on a cell. */
  private magnitudeOn(cell: number): number {
    return lengthOf(this.primal.accounts[cell].modes) / UNIT_MODE;
  }

  /** The size of the terms in a value of v. On a pure Neumann part they include the mean that was taken off. */
  private levelOn(cell: number): number {
    return this.magnitudeOn(cell) + (this.strayMeans.has(cell) ? this.meanMagnitude : 0);
  }

  private meanMagnitudeOn(cells: readonly number[]): number {
    const areaOf = (cell: number): number => this.certified.certifier.areaOf(cell);
    return sumOf(cells, (cell) => areaOf(cell) * this.magnitudeOn(cell)) / sumOf(cells, areaOf);
  }

  private magnitudeNear([x, y]: readonly number[], cell: number): number {
    const { mesh } = this.certified.setting;
    const radius = NEIGHBOURHOOD * extentOf(mesh);
    const centreOf = centreFinder(mesh);
    const isNear = (other: number, centre = centreOf(other)): boolean =>
      other === cell || Math.hypot(centre[0] - x, centre[1] - y) < radius;
    return this.meanMagnitudeOn([...this.cells.keys()].filter((other) => isNear(other)));
  }

  /** What flows in or out through some edges, each taken by its size. */
  private flowThrough(edges: ReadonlySet<number>): number {
    const { accounts, outflows } = this.primal;
    const { ofFacet } = edgesOf(this.certified.setting.mesh);
    const sides = accounts.flatMap((account) => account.sides).filter(({ natural }) => edges.has(natural.edge));
    return (
      sumOf(outflows, ([facet, [mean]]) => (edges.has(ofFacet[facet]) ? Math.abs(mean) : 0)) +
      sumOf(sides, ({ modes }) => Math.abs(modes[0]))
    );
  }

  /** All that flows in or out, each part taken by its size. */
  private get flow(): number {
    const { accounts, outflows } = this.primal;
    return (
      sumOf(outflows.values(), ([mean]) => Math.abs(mean)) +
      sumOf(
        accounts,
        ({ functional, sides }) =>
          UNIT_MODE * Math.abs(functional[0]) + sumOf(sides, ({ modes }) => Math.abs(modes[0])),
      )
    );
  }

  /** With no proof to keep, δ·δ_z still serves where it is the smaller estimate. */
  private energyProducts(adjoint: Certificate): Float64Array {
    const products = this.products(adjoint, true);
    return sumOf(products, Number) > this.primal.bound * adjoint.bound ? productShares(this.primal, adjoint) : products;
  }

  private products(adjoint: Certificate, mayProve: boolean): Float64Array {
    if (mayProve && this.isProof) return productShares(this.primal, adjoint);
    return this.primal.indicators.map((indicator, cell) => CAUTION * indicator * adjoint.indicators[cell]);
  }
}
