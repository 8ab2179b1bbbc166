import type { FormulaForm } from '../../backends/forms/formula-form.js';
import { largestMagnitude, sumOf } from '../../base/arrays.js';
import { memoize } from '../../base/cache.js';
import { edgesOf } from '../../core/mesh/edges.js';
import { cellOfFacet, type Location, type Mesh } from '../../core/mesh/mesh.js';
import { startOfEdge } from '../../meshing/queries/locate.js';
import {
  ENERGY,
  FIGURES,
  FLOATING,
  FLUX,
  MAX_GRADIENT,
  MAX_U,
  memberName,
  MIN_U,
} from '../../poisson/figures/catalogue.js';
import { probeName } from '../../poisson/figures/names.js';
import { pinnedParts, type PinnedPart } from '../../poisson/figures/pins.js';
import type { BoundaryPart } from '../../poisson/problem/boundary.js';
import type { CertifiedSolution } from '../certificate/certified-solution.js';
import { weightedIntegral, weightsOf } from '../certificate/weighted-integral.js';
import { extremeFigure } from '../extremes/extreme-figures.js';
import { maxGradientFigure } from '../extremes/max-gradient.js';
import { domainPartsOf, type DomainPart } from '../extremes/maximum-principle.js';
import type { ProblemAnalysis } from '../singularities/analysis.js';
import { hasInfiniteEnergy, type Singularity } from '../singularities/singularity.js';
import { exactInterval, shiftByPin, type FigureInterval } from './figure-interval.js';
import { AdjointFigures } from './figures.js';
import { strainsOf } from './strains.js';

/**
 * The mesher opens each slit by a narrow gap. Besides straining the cells, that moves the probes and the data against
 * them. The intervals allow for this by so many times a figure's scale, times the gap over the length of all faces.
 */
export const SLIT_OPENING_FACTOR = 8;

/** Finds the interval of the figure with a name. */
type Method = (name: string) => FigureInterval;

/**
 * A pure Neumann part of the domain with a pin, which is a point where the user prescribes u. The part is solved for
 * the u with mean zero, and `atPin` is the value of that u at the pin.
 */
interface PinnedPartWithValue extends PinnedPart {
  readonly atPin: FigureInterval;
}

/**
 * The intervals of all figures (reported quantities) of one certified solution, by name. It goes through the catalogue
 * of figures, and chooses the method for each. An interval is worked out when it is first asked for.
 */
export class FigureSet {
  /** The connected parts of the domain. */
  readonly parts: readonly DomainPart[];
  /** The names of the figures for which there is no method. They get no interval. */
  readonly withoutMethod: string[] = [];
  private readonly methods = new Map<string, Method>();
  private readonly adjointFigures: AdjointFigures;
  private readonly isProof: boolean;
  private readonly singularities: readonly Singularity[];
  private readonly pinnedParts: PinnedPartWithValue[];
  /** The value of u on each cell of a part on which the data make it constant. */
  private readonly constants = new Map<number, number>();

  constructor(
    readonly certified: CertifiedSolution,
    private readonly analysis: ProblemAnalysis,
    locateProbes: (mesh: Mesh) => Location[],
  ) {
    const { setting } = certified;
    const sourcePoints = (setting.problem.pointSources ?? []).map(({ point }) => point);
    // A singular term r^λ with λ > 1 leaves every figure finite.
    const maxExponent = 1;
    this.singularities = analysis.singularities.ofProblem(maxExponent);
    const { deformation } = analysis.coarse;
    this.isProof = !this.singularities.some(hasInfiniteEnergy) && certified.isProof && !deformation?.whyNoProof;
    const strains = strainsOf(setting, [...analysis.singularities.corners, ...sourcePoints], deformation);
    this.adjointFigures = new AdjointFigures(certified, this.isProof, strains);
    this.parts = domainPartsOf(certified);
    for (const { cells, constant } of this.parts) {
      if (constant !== undefined) for (const cell of cells) this.constants.set(cell, constant);
    }
    this.pinnedParts = pinnedParts(certified.solved).map((part) => ({
      ...part,
      atPin: this.adjointFigures.probe('pin', part.location),
    }));

    for (const { name, functional } of FIGURES) {
      const method = functional ? this.linearMethod(functional(setting)) : this.specialMethod(name);
      if (method) this.methods.set(name, method);
      else this.withoutMethod.push(name);
    }
    this.addFamilies(locateProbes(setting.mesh));
  }

  /** The names of the figures that have a method, in the order of the columns of the results. */
  get names(): string[] {
    return [...this.methods.keys()];
  }

  readonly figure = memoize((name: string): FigureInterval => {
    const figure = (this.methods.get(name) as Method)(name);
    const ofOpening = SLIT_OPENING_FACTOR * this.analysis.coarse.slitOpening * figure.scale;
    return { ...figure, halfWidth: figure.halfWidth + ofOpening, ofCoordinates: figure.ofCoordinates + ofOpening };
  });

  /** About the mean of |u|, before any pin has added a constant to it. */
  get meanMagnitude(): number {
    return this.adjointFigures.scales.meanMagnitude;
  }

  /** Whether the data make u constant on the part that holds a cell. */
  isConstantOn(cell: number): boolean {
    return this.constants.has(cell);
  }

  /** A figure ∫w·u dx needs nothing but its functional, which is the load of its adjoint problem. */
  private linearMethod(functional: FormulaForm): Method | undefined {
    const weights = weightsOf(functional, this.certified.setting);
    if (!weights) return undefined;
    return (name) => {
      const integral = weightedIntegral(this.certified, weights);
      let figure = this.adjointFigures.weighted(name, integral);
      for (const { atPin, pin, cells } of this.pinnedParts) {
        figure = shiftByPin(
          figure,
          atPin,
          pin.value,
          sumOf(cells, (cell) => integral.weightIntegrals[cell]),
        );
      }
      return figure;
    };
  }

  /** Each figure that is not linear in u has a method of its own. */
  private specialMethod(name: string): Method | undefined {
    switch (name) {
      case ENERGY.name:
        return () => (this.hasNoEnergy() ? this.exactly(name, 0) : this.adjointFigures.energy());
      case MAX_GRADIENT.name:
        return () => {
          // The largest gradient is always reported as an estimate, even where u is constant.
          const isProved = false;
          const isConstant = this.parts.every(({ constant }) => constant !== undefined);
          return isConstant ? this.exactly(name, 0, isProved) : maxGradientFigure(this.certified);
        };
      case MIN_U.name:
      case MAX_U.name:
        return () => this.extreme(name);
      default:
        return undefined;
    }
  }

  /** Adds the figures of which there are several: u at each probe and on each floating boundary, and each flux. */
  private addFamilies(probes: readonly Location[]): void {
    const { methods, analysis } = this;
    const { mesh, ties } = this.certified.setting;
    probes.forEach((location, index) => methods.set(probeName(index), (name) => this.probe(name, location)));
    for (const part of ties.floating) {
      const { cell } = startOfEdge(mesh, part.edges[0]);
      methods.set(memberName(FLOATING, part.condition.name), (name) =>
        this.valueOfU(cell, name, this.isProof, () => this.adjointFigures.floating(name, part)),
      );
    }
    for (const [boundary, edges] of analysis.coarse.namedEdgesOn(mesh)) {
      methods.set(memberName(FLUX, boundary), (name) =>
        this.flux(name, edges, analysis.coarse.strengthAbsorbedBy(boundary)),
      );
    }
  }

  /** Whether u is constant on every part, and no reaction or Robin term gives those constants an energy. */
  private hasNoEnergy(): boolean {
    return this.certified.certifier.cells.every((data, cell) => {
      const constant = this.constants.get(cell);
      if (constant === undefined) return false;
      const alphaSize = sumOf(
        data.naturalSides,
        (side) => side.unresolvedAlpha + largestMagnitude(side.samples[0].alpha),
      );
      return constant === 0 || alphaSize + data.unresolvedReaction + largestMagnitude(data.samples[0].reaction) === 0;
    });
  }

  private exactly(name: string, value: number, isProved = this.isProof): FigureInterval {
    return exactInterval(name, value, this.certified.certifier.cells.length, isProved);
  }

  private extreme(name: string): FigureInterval {
    const pointValues = {
      probe: (location: Location): FigureInterval => this.probe(name, location),
      localError: (cell: number): number => this.adjointFigures.localError(cell),
      floating: ({ condition }: BoundaryPart): FigureInterval => this.figure(memberName(FLOATING, condition.name)),
    };
    return extremeFigure(name, this.certified, this.parts, pointValues, this.singularities, this.meanMagnitude);
  }

  /** `absorbed` is the strength of the point sources that lie on the edges, and flow straight into them. */
  private flux(name: string, edges: ReadonlySet<number>, absorbed: number): FigureInterval {
    const { firstFacet } = edgesOf(this.certified.setting.mesh);
    const isConstantThere = [...edges].every((edge) => this.isConstantOn(cellOfFacet(firstFacet[edge])));
    return isConstantThere && absorbed === 0 ? this.exactly(name, 0) : this.adjointFigures.flux(name, edges, absorbed);
  }

  private probe(name: string, location: Location): FigureInterval {
    // A probe is always reported as an estimate, even where u is constant.
    const isProvedIfConstant = false;
    return this.valueOfU(location.cell, name, isProvedIfConstant, () => this.adjointFigures.probe(name, location));
  }

  /** A value of u in a cell. `withMeanZero` finds it for the solution that no pin has shifted. */
  private valueOfU(
    cell: number,
    name: string,
    isProvedIfConstant: boolean,
    withMeanZero: () => FigureInterval,
  ): FigureInterval {
    const constant = this.constants.get(cell);
    if (constant !== undefined) return this.exactly(name, constant, isProvedIfConstant);
    const part = this.pinnedParts.find(({ cells }) => cells.includes(cell));
    return part ? shiftByPin(withMeanZero(), part.atPin, part.pin.value, 1) : withMeanZero();
  }
}
