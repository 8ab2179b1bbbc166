// Sorts the figures of a problem by what `solve` may claim of them. A finite-element solution gives a finite number
// even for a figure that is infinite, such as the gradient at a re-entrant corner, so this is decided from the
// singularities before any interval is trusted. A figure is a reported quantity, such as the energy, a flux, or u at a
// probe, which is a point that the user has chosen.

import { findCellWithSwitch } from '../../backends/integration/cut-test.js';
import type { Point } from '../../core/mesh/point.js';
import { pointInCellText } from '../../meshing/queries/cell-points.js';
import { locate } from '../../meshing/queries/locate.js';
import { ENERGY, MAX_GRADIENT, MAX_U, MIN_U } from '../../poisson/figures/catalogue.js';
import { figuresText, probeName, type ProbeNames } from '../../poisson/figures/names.js';
import type { CertifiedSolution } from '../certificate/certified-solution.js';
import { extremeFollowsFromData } from '../extremes/extreme-figures.js';
import type { ProblemAnalysis } from '../singularities/analysis.js';
import {
  hasInfiniteGradient,
  hasUnknownExtremes,
  hasUnknownGradient,
  type Singularity,
} from '../singularities/singularity.js';
import {
  notAnalysedReason,
  unboundedFigures,
  unresolvedFigures,
  type UnboundedFigure,
  type WithheldFigure,
} from '../singularities/verdicts.js';
import type { FigureSet } from './all-figures.js';
import type { FigureInterval } from './figure-interval.js';
import { figureNameOf, figuresUsedBy, outputInterval, type OutputFormula } from './output-interval.js';

/** A term r^λ with a larger exponent than this leaves every figure finite. */
const MAX_HARMFUL_EXPONENT = 1;
const UNDERFLOW_REASON = 'u is so small that the squares of its errors underflow. State the problem in other units';

/**
 * The verdict on each figure, by its name. A figure is unbounded, or is withheld because nothing is known of it, or
 * else gets an interval. Later findings may take an interval away.
 */
export class Claims {
  readonly unbounded = new Map<string, UnboundedFigure>();
  readonly withheld = new Map<string, WithheldFigure>();
  /** The places that the analysis of singularities does not cover, where u or its energy may be infinite. */
  readonly unanalysedPlaces: readonly Singularity[];
  /**
   * The singular terms that make the gradient infinite unless their coefficients happen to be 0, which only the
   * solution can show. The gradient has no interval until the caller has decided that, and has emptied this list.
   */
  undecidedTerms: readonly Singularity[] = [];

  /** The verdicts come from the analysis of the problem, and from what its first solve shows of the data. */
  constructor(
    analysis: ProblemAnalysis,
    probes: readonly Point[],
    private readonly probeNames: ProbeNames,
    firstSolve: FigureSet,
  ) {
    const coarse = analysis.coarse;
    const singularities = outsideConstantParts(analysis.singularities.ofProblem(MAX_HARMFUL_EXPONENT), firstSolve);
    this.unanalysedPlaces = singularities.filter(({ unknown }) => unknown === 'solution');

    // An avoidable term is one whose coefficient may be 0 for special data, so it proves nothing to be infinite.
    const unavoidable = singularities.filter(({ isAvoidable }) => !isAvoidable);
    for (const figure of unboundedFigures(coarse, unavoidable, probes)) this.declareUnbounded(figure);
    for (const figure of unresolvedFigures(coarse, unavoidable, firstSolve.names)) this.withhold(figure);

    this.checkGradient(singularities, firstSolve.certified);
    this.checkExtremes(singularities, firstSolve);
    this.checkEnergy(singularities);
    this.checkUnderflow(firstSolve);
    this.checkProbes(probes);
    for (const name of firstSolve.withoutMethod) {
      this.withhold({ name, reason: 'no method is known that bounds its error' });
    }
  }

  /** Gives up the interval of a figure. An earlier verdict on it stands. */
  withhold(figure: WithheldFigure): void {
    if (!this.unbounded.has(figure.name) && !this.withheld.has(figure.name)) this.withheld.set(figure.name, figure);
  }

  /** Records that a figure has no finite limit. This replaces any earlier verdict on it. */
  declareUnbounded(figure: UnboundedFigure): void {
    this.withheld.delete(figure.name);
    this.unbounded.set(figure.name, figure);
  }

  hasInterval(name: string): boolean {
    const isUndecided = name === MAX_GRADIENT.name && this.undecidedTerms.length > 0;
    return !isUndecided && !this.unbounded.has(name) && !this.withheld.has(name);
  }

  /**
   * The interval of an output, which is a user's formula of figures. It is undefined if the output is withheld, or uses
   * a figure that has neither an interval nor the value ∞ or −∞.
   */
  intervalOfOutput(output: OutputFormula, figures: FigureSet): FigureInterval | undefined {
    const inputNames = figuresUsedBy(output);
    if (this.withheld.has(figureNameOf(output)) || inputNames.some((name) => !this.hasValue(name))) return undefined;
    const finiteInputs = inputNames.filter((name) => this.hasInterval(name)).map(figures.figure);
    const infiniteValueOf = (name: string): number => this.signOfInfinity(name) * Infinity;
    return outputInterval(output, finiteInputs, infiniteValueOf, figures.certified.certifier.cells.length);
  }

  /** Why `intervalOfOutput` gives undefined for an output, in words that follow "since". */
  whyNoInterval(output: OutputFormula): string {
    const name = figuresUsedBy(output).find((input) => !this.hasValue(input)) ?? figureNameOf(output);
    const withheld = this.withheld.get(name);
    if (withheld) return withheld.reason;
    return `${figuresText([{ name }], this.probeNames)} has no finite limit, and no known sign`;
  }

  /** Whether a formula can use a figure: it has an interval, or is known to be ∞ or −∞. */
  private hasValue(name: string): boolean {
    return this.hasInterval(name) || this.signOfInfinity(name) !== 0;
  }

  /** 1 for a figure that is ∞, −1 for one that is −∞, and 0 for any other. */
  private signOfInfinity(name: string): number {
    return this.unbounded.get(name)?.sign ?? 0;
  }

  private checkGradient(singularities: readonly Singularity[], certified: CertifiedSolution): void {
    const { name } = MAX_GRADIENT;
    const place = singularities.find(hasUnknownGradient);
    const reason = place ? notAnalysedReason(place) : describeRoughDiffusion(certified);
    if (reason) this.withhold({ name, reason });
    if (!this.unbounded.has(name)) this.undecidedTerms = singularities.filter(hasInfiniteGradient);
  }

  private checkExtremes(singularities: readonly Singularity[], { certified, parts }: FigureSet): void {
    for (const { name } of [MIN_U, MAX_U]) {
      // The maximum principle needs no analysis of a place, and may give an extreme from the data alone. It does not
      // help where the analysis applies (`unknown` is not set) and has found that u is unbounded.
      const place = singularities
        .filter(hasUnknownExtremes)
        .find(({ unknown }) => !unknown || !extremeFollowsFromData(name, certified, parts));
      if (place) this.withhold({ name, reason: notAnalysedReason(place) });
    }
  }

  private checkEnergy(singularities: readonly Singularity[]): void {
    const place = singularities.find(({ hidesInfiniteEnergy }) => hidesInfiniteEnergy);
    if (place) this.withhold({ name: ENERGY.name, reason: notAnalysedReason(place) });
  }

  private checkUnderflow({ certified, names }: FigureSet): void {
    if (!certified.solved.record.underflows) return;
    for (const name of names) this.withhold({ name, reason: UNDERFLOW_REASON });
  }

  private checkProbes(probes: readonly Point[]): void {
    probes.forEach((probe, k) => {
      const place = this.unanalysedPlaces.find(({ covers }) => covers?.(probe));
      if (place) this.withhold({ name: probeName(k), reason: notAnalysedReason(place) });
    });
  }
}

/** Leaves out the singularities on the connected parts of the domain where the data make u constant. */
function outsideConstantParts(singularities: readonly Singularity[], figures: FigureSet): readonly Singularity[] {
  if (figures.parts.every(({ constant }) => constant === undefined)) return singularities;
  const points = singularities.map(({ point }) => point);
  const locations = locate(figures.certified.setting.mesh, points);
  return singularities.filter((_, k) => !locations[k] || !figures.isConstantOn(locations[k].cell));
}

/**
 * A reason why K may make the gradient infinite at a place that the analysis of singularities does not know. K may have
 * a zero that the analysis has missed, or may jump along a curve inside cells, whose corners are not analysed.
 */
function describeRoughDiffusion({ setting, certifier }: CertifiedSolution): string | undefined {
  const { mesh, materials } = setting;
  const degenerateCell = certifier.cells.findIndex((data) => data.hasUnboundedDiffusion);
  if (degenerateCell >= 0) {
    return `intervals do not show that K is positive and finite near ${pointInCellText(mesh, degenerateCell)}`;
  }
  for (const [index, { diffusion }] of materials.list.entries()) {
    const seeksKinks = false;
    const cutCell = findCellWithSwitch(diffusion.entries, seeksKinks, mesh, (cell) => materials.ofCell[cell] === index);
    if (cutCell !== undefined) return `K jumps along a curve inside cells, as at ${pointInCellText(mesh, cutCell)}`;
  }
  return undefined;
}
