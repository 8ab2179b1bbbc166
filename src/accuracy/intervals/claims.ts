import { cellWithSwitch } from '../../backends/integration/cut-test.js';
import type { Point } from '../../core/mesh/point.js';
import { locate } from '../../meshing/queries/locate.js';
import { placeText } from '../../meshing/queries/place.js';
import { ENERGY, MAX_GRADIENT, MAX_U, MIN_U } from '../../poisson/figures/catalogue.js';
import { figuresText, probeName, type ProbeNames } from '../../poisson/figures/names.js';
import { followsFromData } from '../extremes/extreme-figures.js';
import type { Analysed } from '../singularities/analysed.js';
import {
  hasInfiniteGradient,
  hasUnknownExtremes,
  hasUnknownGradient,
  type Singularity,
} from '../singularities/singularity.js';
import {
  notAnalysed,
  unboundedFigures,
  unresolvedFigures,
  type Unbounded,
  type Unknown,
} from '../singularities/verdicts.js';
import type { FigureSet } from './all-figures.js';
import type { Figure } from './figure.js';
import { columnOf, namesIn, outputFigure, type Derived } from './output-figures.js';

const UNDERFLOW = 'u is so small that the squares of its errors underflow. State the problem in other units';

/** What may be said of each figure of a problem: that it has no finite limit, nothing at all, or else an interval. */
export class Claims {
  readonly unbounded = new Map<string, Unbounded>();
  readonly unknown = new Map<string, Unknown>();
  /** The places where even u may be unbounded, or its energy infinite. */
  readonly unanalysed: readonly Singularity[];
  /** The terms that make the gradient infinite if the solution has them. The gradient waits until that is decided. */
  openTerms: readonly Singularity[] = [];

  /** From the problem, and from what the mesh of a `first` solve shows of its data. */
  constructor(
    { outline, singularities }: Analysed,
    probes: readonly Point[],
    private readonly probeNames: ProbeNames,
    first: FigureSet,
  ) {
    const { certified, parts } = first;
    for (const name of first.withoutMethod) this.withhold({ name, reason: 'no method is known that bounds its error' });
    // An exponent above 1 leaves every figure finite.
    const candidates = singularities.ofProblem(1);
    const locations = locate(
      certified.setting.mesh,
      parts.some(({ constant }) => constant !== undefined) ? candidates.map(({ point }) => point) : [],
    );
    const singular = candidates.filter((_, k) => !locations[k] || !first.isConstantOn(locations[k].cell));
    const certain = singular.filter(({ isAvoidable }) => !isAvoidable);
    for (const figure of unboundedFigures(outline, certain, probes)) this.unbounded.set(figure.name, figure);
    for (const figure of unresolvedFigures(outline, certain, first.names)) this.withhold(figure);
    this.unanalysed = singular.filter(({ unknown }) => unknown === 'solution');

    const steep = singular.find(hasUnknownGradient);
    const gradientReason = steep ? notAnalysed(steep) : roughDiffusion(first);
    if (gradientReason) this.withhold({ name: MAX_GRADIENT.name, reason: gradientReason });
    if (!this.unbounded.has(MAX_GRADIENT.name)) this.openTerms = singular.filter(hasInfiniteGradient);
    for (const { name } of [MIN_U, MAX_U]) {
      // The maximum principle holds wherever the problem has a solution, but needs bounded data.
      const isBeyondData = (place: Singularity): boolean => !place.unknown || !followsFromData(name, certified, parts);
      const place = singular.filter(hasUnknownExtremes).find(isBeyondData);
      if (place) this.withhold({ name, reason: notAnalysed(place) });
    }
    const hiding = singular.find(({ hidesInfiniteEnergy }) => hidesInfiniteEnergy);
    if (hiding) this.withhold({ name: ENERGY.name, reason: notAnalysed(hiding) });
    if (certified.solved.record.underflows) for (const name of first.names) this.withhold({ name, reason: UNDERFLOW });
    probes.forEach((probe, k) => {
      const place = this.unanalysed.find(({ covers }) => covers?.(probe));
      if (place) this.withhold({ name: probeName(k), reason: notAnalysed(place) });
    });
  }

  /** Gives up the interval of a figure. The first reason stands. */
  withhold(figure: Unknown): void {
    if (!this.unbounded.has(figure.name) && !this.unknown.has(figure.name)) this.unknown.set(figure.name, figure);
  }

  declareUnbounded(figure: Unbounded): void {
    this.unknown.delete(figure.name);
    this.unbounded.set(figure.name, figure);
  }

  hasInterval(name: string): boolean {
    const isOpen = name === MAX_GRADIENT.name && this.openTerms.length > 0;
    return !isOpen && !this.unbounded.has(name) && !this.unknown.has(name);
  }

  /** Undefined while one of its figures has neither an interval nor the value ∞ or −∞. */
  output(output: Derived, figures: FigureSet): Figure | undefined {
    const names = namesIn(output);
    if (this.unknown.has(columnOf(output)) || names.some((name) => !this.hasValue(name))) return undefined;
    const finite = names.filter((name) => this.hasInterval(name)).map(figures.figure);
    const infiniteValue = (name: string): number => Number(this.unbounded.get(name)?.sign) * Infinity;
    return outputFigure(output, finite, infiniteValue, figures.certified.certifier.cells.length);
  }

  /** Why an output that has no figure has none. */
  reasonFor(output: Derived): string {
    const name = namesIn(output).find((used) => !this.hasValue(used)) ?? columnOf(output);
    return (
      this.unknown.get(name)?.reason ??
      `${figuresText([{ name }], this.probeNames)} has no finite limit, and no known sign`
    );
  }

  private hasValue(name: string): boolean {
    return this.hasInterval(name) || Boolean(this.unbounded.get(name)?.sign);
  }
}

/** The corners of a curve inside cells are not analysed, nor are zeros of K that the search for them has missed. */
function roughDiffusion({ certified }: FigureSet): string | undefined {
  const { mesh, materials } = certified.setting;
  const degenerate = certified.certifier.cells.findIndex(({ mayLoseDiffusion }) => mayLoseDiffusion);
  if (degenerate >= 0) return `intervals do not show that K is positive and finite near ${placeText(mesh, degenerate)}`;
  for (const [index, { diffusion }] of materials.list.entries()) {
    const cell = cellWithSwitch(diffusion.entries, false, mesh, (other) => materials.ofCell[other] === index);
    if (cell !== undefined) return `K jumps along a curve inside cells, as at ${placeText(mesh, cell)}`;
  }
  return undefined;
}
