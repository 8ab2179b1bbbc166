// Collects all the singularities of a problem's solution, before any solve. They come from corners, interfaces and
// changes of condition (`corner-terms.ts`), from singular formulas (`singular-data.ts`), from point sources, and from
// cells whose map is singular. They decide the expected orders, the grading of meshes, and which figures are infinite.
//
// A term is one part r^λ·g(θ) of u, and λ is its exponent. A figure is a reported quantity. A corner is any vertex at
// which a boundary or an interface turns, ends or changes its data, and its patch is the cells round it. A term with
// `unknown` set marks a place that the analysis does not cover, and says what is in doubt there.

import { memoize } from '../../base/cache.js';
import type { Point } from '../../core/mesh/point.js';
import type { Expression } from '../../formula/tree.js';
import type { Chords } from '../../meshing/queries/chords.js';
import { extentOf } from '../../meshing/queries/sizes.js';
import { isOnAxis } from '../../poisson/problem/axis.js';
import { prescribesTrace } from '../../poisson/problem/problem.js';
import type { Setting } from '../../poisson/problem/setting.js';
import { describePatch, isPlainSide } from './causes.js';
import type { CoarseProblem } from './coarse-problem.js';
import { Corner } from './corner-terms.js';
import { collapsedVertices } from './facet-tangents.js';
import { findVertexPatches } from './find-patches.js';
import { isSamePlace, withoutDuplicates } from './same-place.js';
import { SingularData, type DataTerm } from './singular-data.js';
import { regularityOf, type Singularity, type SingularTerm } from './singularity.js';
import { netStrength, periodicImagesOf } from './source-places.js';
import type { VertexPatch } from './vertex-patch.js';

/** The place and the exponent of a singular term, with nothing on its cause. */
export type SingularExponent = Pick<Singularity, 'point' | 'exponent' | 'isOnAxis' | 'isLine'>;

/** The places where a problem's solution is not smooth, and those where it is not known to be. */
export class Singularities {
  private readonly setting: Setting;
  private readonly domainSize: number;
  private readonly chords?: Chords;
  private readonly analysedCorners: readonly Corner[];
  private readonly singularData: SingularData;
  private cachedDataTerms?: DataTerm[];

  constructor({ setting, chords, mesh }: CoarseProblem) {
    this.setting = setting;
    this.chords = chords;
    this.domainSize = extentOf(mesh);
    this.analysedCorners = findVertexPatches(setting).map((patch) => new Corner(patch, setting, this.domainSize));
    this.singularData = new SingularData(setting);
  }

  /** The points at which a boundary or an interface turns, ends or changes its data. */
  get corners(): Point[] {
    return this.analysedCorners.map(({ patch }) => patch.point);
  }

  /** The singularities with exponents up to a limit that follow from the problem alone, the strongest first. */
  readonly ofProblem = memoize((maxExponent: number): Singularity[] => {
    const terms = [
      ...this.analysedCorners.flatMap((corner) => this.termsAtCorner(corner, maxExponent)),
      ...singularTermsAmong(this.dataTerms, maxExponent),
      ...this.pointSourceTerms(),
      ...this.collapsedCellTerms(),
    ];
    return this.toSortedSingularities(dropInvalidatedTerms(terms));
  });

  /**
   * The singularities of a formula that is known to be the solution, the strongest first. Point sources, a degenerate K
   * and collapsed cells are among them, since these limit the order of convergence whatever the formula is.
   */
  readonly ofExact = memoize((exact: Expression): Singularity[] => {
    const ofFormula = singularTermsAmong(this.singularData.ofExact(exact), Infinity);
    const ofDiffusion = singularTermsAmong(this.singularData.ofDiffusion(), Infinity);
    return this.toSortedSingularities([
      ...ofFormula.map((term) => this.nameAfterCorner(term)),
      ...ofDiffusion.filter(({ unknown }) => unknown === 'solution'),
      ...this.pointSourceTerms(),
      ...this.collapsedCellTerms(),
    ]);
  });

  /** The singularities with exponents up to a limit that singular formulas in the data make, the strongest first. */
  ofData(maxExponent: number): Singularity[] {
    return this.toSortedSingularities(singularTermsAmong(this.dataTerms, maxExponent));
  }

  /** The lowest exponent of each corner, whatever the data. Adjoint solutions have these terms even if u does not. */
  lowestCornerExponents(maxExponent: number): SingularExponent[] {
    return this.analysedCorners.flatMap((corner) => {
      const exponent = corner.exponents(maxExponent).at(0);
      return exponent === undefined ? [] : [{ point: corner.patch.point, exponent, isOnAxis: corner.patch.isOnAxis }];
    });
  }

  private get dataTerms(): DataTerm[] {
    this.cachedDataTerms ??= this.singularData.ofProblem();
    return this.cachedDataTerms;
  }

  private termsAtCorner(corner: Corner, maxExponent: number): SingularTerm[] {
    const hasSingularData = this.dataTerms.some(({ point }) => corner.isAt(point));
    return corner.terms(maxExponent, hasSingularData).map((term) => {
      // The exponent 0 is a jump in the Dirichlet data, which the smooth curve would have too.
      const isOfPolygon = term.exponent > 0 && !term.unknown && this.isBetweenChords(corner.patch);
      return isOfPolygon ? { ...term, isOfPolygon, cause: 'the polygon that stands for a curve at' } : term;
    });
  }

  /** Whether a patch is only a corner between two straight edges of a mesh file that stand for one smooth curve. */
  private isBetweenChords({ point, sectors, endConditions }: VertexPatch): boolean {
    const hasOneBorder = endConditions
      ? sectors.length === 1 && prescribesTrace(endConditions[0]) === prescribesTrace(endConditions[1])
      : sectors.length === 2;
    return hasOneBorder && this.chords !== undefined && this.chords.isSmoothVertex(point);
  }

  /**
   * Near a point source u goes as log r, or as 1/r on the axis of a body of revolution. Sources at one point act as
   * their sum, and do so at each periodic image of the point.
   */
  private pointSourceTerms(): SingularTerm[] {
    const { problem, mesh, ties } = this.setting;
    const { pointSources = [] } = problem;
    const terms = pointSources.flatMap((source) => {
      const images = periodicImagesOf(source.point, mesh, ties.mates);
      const strength = netStrength(images, pointSources, mesh);
      const exponent = this.liesOnAxis(source.point) ? -1 : 0;
      return images.map((point) => ({ point, strength, exponent, cause: 'the point source at' }));
    });
    // `isSamePlace` has a wider tolerance than `netStrength`, so sources at one place may differ in net strength.
    return withoutDuplicates(
      terms,
      (a, b) => a.strength === b.strength && isSamePlace(a.point, b.point, this.domainSize),
    );
  }

  /**
   * A cell map whose derivative vanishes at a vertex, as in a quarter-point cell, puts singular functions into the
   * basis, so the usual orders of convergence do not hold.
   */
  private collapsedCellTerms(): SingularTerm[] {
    return collapsedVertices(this.setting.mesh).map((point) => ({
      point,
      exponent: 0,
      unknown: 'order',
      cause: 'the cell whose map is singular at',
    }));
  }

  /** Gives a term of the exact solution the name of the corner at which it lies, if there is one. */
  private nameAfterCorner(term: SingularTerm): SingularTerm {
    const corner = term.unknown ? undefined : this.cornerAt(term);
    return corner && !isPlainSide(corner.patch) ? { ...term, cause: describePatch(corner.patch) } : term;
  }

  /** Adds to each term what follows from its place, and puts the least regular first. */
  private toSortedSingularities(terms: readonly SingularTerm[]): Singularity[] {
    const singularities = terms.map((term): Singularity => {
      const isOnAxis = term.isOnAxis ?? this.liesOnAxis(term.point);
      // An adjoint solution has smooth data, so only the corner's own exponent can keep it from being in H².
      // `exponents(1)` lists the exponents up to 1, in rising order.
      const adjointExponent = this.cornerAt(term)?.exponents(1).at(0) ?? 1;
      const dualGain = Math.min(1, regularityOf({ exponent: adjointExponent, isOnAxis }));
      return { ...term, isOnAxis, dualGain };
    });
    return singularities.sort((a, b) => regularityOf(a) - regularityOf(b));
  }

  /** The corner at which a singular point lies, if any. */
  cornerAt({ point, isLine }: Pick<SingularTerm, 'point' | 'isLine'>): Corner | undefined {
    return isLine ? undefined : this.analysedCorners.find((corner) => corner.isAt(point));
  }

  private liesOnAxis([x]: Point): boolean {
    return this.setting.mesh.isRevolved === true && isOnAxis(this.setting.mesh, x);
  }
}

/** The terms of the formulas that have proved singular, with exponents up to a limit. */
function singularTermsAmong(terms: readonly DataTerm[], maxExponent: number): SingularTerm[] {
  return terms.filter((term): term is SingularTerm => term.exponent !== undefined && term.exponent <= maxExponent);
}

/**
 * Drops the terms that lie at a place which the analysis does not cover, since the theory behind them fails there. If a
 * dropped term had infinite energy, the term that marks the place records so, because the energy may still be infinite.
 */
function dropInvalidatedTerms(terms: readonly SingularTerm[]): SingularTerm[] {
  const unanalysedPlaces = terms.filter(({ unknown }) => unknown);
  const invalidated = terms.filter(
    (term) => !term.unknown && unanalysedPlaces.some((place) => invalidates(place, term)),
  );
  const hidesInfiniteEnergy = (place: SingularTerm): boolean =>
    invalidated.some(({ exponent, point }) => exponent <= 0 && place.covers?.(point));
  return terms
    .filter((term) => !invalidated.includes(term))
    .map((term) => (term.unknown && hidesInfiniteEnergy(term) ? { ...term, hidesInfiniteEnergy: true } : term));
}

/**
 * Whether a place that the analysis does not cover voids a term. A jump in Dirichlet data or a point source needs only
 * a positive, bounded K, so it stands where only the gradient is unknown.
 */
function invalidates(place: SingularTerm, { point, jump, strength }: SingularTerm): boolean {
  const breaksTheory = place.unknown === 'solution' || (place.unknown === 'gradient' && !jump && !strength);
  return breaksTheory && place.covers !== undefined && place.covers(point);
}
