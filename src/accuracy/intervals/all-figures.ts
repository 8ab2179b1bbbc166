import { largestMagnitude, sumOf } from '../../base/arrays.js';
import { cached } from '../../base/cache.js';
import { edgesOf } from '../../core/mesh/edges.js';
import type { Mesh } from '../../core/mesh/mesh.js';
import { startOfEdge, type Location } from '../../meshing/queries/locate.js';
import {
  ENERGY,
  FLOATING,
  FLUX,
  INTEGRAL,
  MAX_GRADIENT,
  MAX_U,
  memberName,
  MIN_U,
} from '../../poisson/figures/catalogue.js';
import { probeName } from '../../poisson/figures/names.js';
import { pinnedParts, type PinnedPart } from '../../poisson/figures/pins.js';
import type { BoundaryPart } from '../../poisson/problem/boundary.js';
import type { Certified } from '../certificate/certified.js';
import { extremeFigure } from '../extremes/extreme-figures.js';
import { partsOf, type Part } from '../extremes/maximum-principle.js';
import { steepestGradient } from '../extremes/steepest.js';
import type { Analysed } from '../singularities/analysed.js';
import { hasInfiniteEnergy } from '../singularities/singularity.js';
import { strainsOf } from './coordinates.js';
import { exactFigure, raisedFigure, type Figure } from './figure.js';
import { Figures } from './figures.js';

/** A figure changes by about the share by which slits are opened. The intervals allow this many times that. */
export const OF_OPENING = 8;

/** The figures of one certified solution, by the names of their CSV columns. Each is worked out when first asked for. */
export class FigureSet {
  private readonly makers = new Map<string, (name: string) => Figure>();
  private readonly figures: Figures;
  private readonly isProof: boolean;
  private readonly pins: (PinnedPart & { readonly there: Figure })[];
  /** The value of u on each cell of a part where the data make it constant. */
  private readonly constants = new Map<number, number>();
  /** The connected parts of the domain. */
  readonly parts: readonly Part[];

  constructor(
    readonly certified: Certified,
    private readonly analysis: Analysed,
    locateProbes: (mesh: Mesh) => Location[],
  ) {
    const { outline, singularities } = analysis;
    const { setting } = certified;
    const { mesh } = setting;
    const singular = singularities.ofProblem(1);
    const sources = (setting.problem.pointSources ?? []).map(({ point }) => point);
    this.isProof = !singular.some(hasInfiniteEnergy) && certified.isProof;
    this.figures = new Figures(certified, this.isProof, strainsOf(setting, [...singularities.corners, ...sources]));
    this.parts = partsOf(certified);
    for (const { cells, constant } of this.parts) {
      if (constant !== undefined) for (const cell of cells) this.constants.set(cell, constant);
    }
    this.pins = pinnedParts(certified.solved).map((part) => ({
      ...part,
      there: this.figures.probe('pin', part.location),
    }));

    const { makers, figures } = this;
    makers.set(INTEGRAL.name, () =>
      this.pins.reduce((sum, { there, pin, area }) => raisedFigure(sum, there, pin.value, area), figures.integral()),
    );
    makers.set(ENERGY.name, (name) => (this.hasNoEnergy ? this.exact(name, 0) : figures.energy()));
    makers.set(MAX_GRADIENT.name, (name) =>
      this.isConstant ? this.exact(name, 0, false) : steepestGradient(certified),
    );
    for (const extreme of [MIN_U, MAX_U]) {
      makers.set(extreme.name, (name) => {
        const probe = (location: Location): Figure => this.probe(name, location);
        const localError = (cell: number): number => figures.localError(cell);
        const floating = ({ condition }: BoundaryPart): Figure => this.figure(memberName(FLOATING, condition.name));
        const values = { probe, localError, floating };
        return extremeFigure(name, certified, this.parts, values, singular, this.meanMagnitude);
      });
    }
    locateProbes(mesh).forEach((location, k) => makers.set(probeName(k), (name) => this.probe(name, location)));
    for (const part of setting.ties.floating) {
      const { cell } = startOfEdge(mesh, part.edges[0]);
      makers.set(memberName(FLOATING, part.condition.name), (name) =>
        this.valueIn(cell, name, this.isProof, () => figures.floating(name, part)),
      );
    }
    for (const [boundary, edges] of outline.namedOn(mesh)) {
      makers.set(memberName(FLUX, boundary), (name) => this.flux(name, edges, outline.absorbedBy(boundary)));
    }
  }

  /** In the order of a row. */
  get names(): string[] {
    return [...this.makers.keys()];
  }

  readonly figure = cached((name: string): Figure => {
    const figure = (this.makers.get(name) as (name: string) => Figure)(name);
    const ofOpening = OF_OPENING * this.analysis.outline.opening * figure.scale;
    return { ...figure, halfWidth: figure.halfWidth + ofOpening, ofCoordinates: figure.ofCoordinates + ofOpening };
  });

  /** About the mean of |u|, before any pin has raised it. */
  get meanMagnitude(): number {
    return this.figures.meanMagnitude;
  }

  /** Whether the data make u constant on the part that holds a cell. */
  isConstantOn(cell: number): boolean {
    return this.constants.has(cell);
  }

  private get isConstant(): boolean {
    return this.parts.every(({ constant }) => constant !== undefined);
  }

  /** A constant has an energy only through a reaction or a Robin term. */
  private get hasNoEnergy(): boolean {
    return this.certified.certifier.cells.every(({ samples, hiddenReaction, natural }, cell) => {
      const constant = this.constants.get(cell);
      if (!constant) return constant === 0;
      const ofAlpha = sumOf(natural, (side) => side.hiddenAlpha + largestMagnitude(side.samples[0].alpha));
      return ofAlpha + hiddenReaction + largestMagnitude(samples[0].reaction) === 0;
    });
  }

  private exact(name: string, value: number, isProved = this.isProof): Figure {
    return exactFigure(name, value, this.certified.certifier.cells.length, isProved);
  }

  private flux(name: string, edges: ReadonlySet<number>, absorbed: number): Figure {
    const allEdges = edgesOf(this.certified.setting.mesh);
    const isAtRest = [...edges].every((edge) => this.isConstantOn(allEdges.firstFacet[edge] >> 2));
    return isAtRest && absorbed === 0 ? this.exact(name, 0) : this.figures.flux(name, edges, absorbed);
  }

  private probe(name: string, location: Location): Figure {
    return this.valueIn(location.cell, name, false, () => this.figures.probe(name, location));
  }

  /** A value of u in a cell. `unpinned` gives it for the solution with mean zero. */
  private valueIn(cell: number, name: string, isProvedIfConstant: boolean, unpinned: () => Figure): Figure {
    const constant = this.constants.get(cell);
    if (constant !== undefined) return this.exact(name, constant, isProvedIfConstant);
    const pinned = this.pins.find(({ cells }) => cells.includes(cell));
    return pinned ? raisedFigure(unpinned(), pinned.there, pinned.pin.value, 1) : unpinned();
  }
}
