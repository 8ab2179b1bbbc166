// The greatest Dirichlet value on some cells. The data is known, so no solution is needed for it.

import { largestMagnitude, times } from '../../base/arrays.js';
import { perObject } from '../../base/cache.js';
import { CellMap } from '../../core/mesh/mapping.js';
import type { Mesh } from '../../core/mesh/mesh.js';
import { packPoints, type Point } from '../../core/mesh/point.js';
import { facetPoint } from '../../core/mesh/reference-cell.js';
import { compile } from '../../formula/compile.js';
import { withGradient } from '../../formula/differentiate.js';
import { valuesOf } from '../../formula/formula.js';
import { Enclosure } from '../../formula/ranges/enclosure.js';
import { SINGULAR } from '../../formula/ranges/ranges.js';
import type { Expression } from '../../formula/tree.js';
import { patchAlong } from '../../meshing/queries/patches.js';
import { placeOnFacet } from '../../meshing/queries/place.js';
import { precisionIn } from '../../meshing/queries/sizes.js';
import type { Certified } from '../certificate/certified.js';
import { OFF_THE_VERTEX } from '../certificate/lifting.js';
import { ROUND_OFF } from '../certificate/residual.js';
import { DISPLACEMENT } from '../intervals/coordinates.js';
import { slowLimit, TO_THE_LIMIT } from '../singularities/data-limits.js';
import { greatestOf, maximumBetween, type Maximum } from './maximum.js';

/** A side, or a piece of one, is sampled at this many intervals for each degree of the solution. */
const SAMPLES_PER_DEGREE = 4;
/** The interval round a peak of the samples is then sampled this many times more, each time a quarter as wide. */
const NARROWINGS = 14;
/** Where the data is not smooth, at most this many pieces of a side are halved. */
const MAX_HALVINGS = 400;
/** A slow limit is extrapolated from this many round-offs away, or from this share of the side if that is nearer. */
const SLOW_ROUND_OFFS = 1e6;
const MAX_SLOW_SHARE = 1 / 128;

const gradientOf = perObject((data: Expression) => compile(withGradient(data).slice(1)));
const enclosureOf = perObject((data: Expression) => new Enclosure([data]));

/** Of `sign` times the data. Undefined if these cells have no Dirichlet side. */
export function dirichletMaximum(certified: Certified, cells: readonly number[], sign: number): Maximum | undefined {
  const { mesh } = certified.setting;
  const search = new SideSearch(mesh, sign, SAMPLES_PER_DEGREE * certified.degree);
  for (const cell of cells) {
    const { dirichlet, causes } = certified.certifier.cells[cell];
    for (const { side, data, hidden } of dirichlet) {
      const facet = 4 * cell + side;
      search.addSamples(facet, data);
      if (causes & SINGULAR) search.addSlowLimits(facet, data);
      if (causes & SINGULAR || hidden > 0) search.addUnresolved(facet, data);
    }
  }
  return search.maxima.length > 0 ? greatestOf(search.maxima) : undefined;
}

/** Gathers the maxima of `sign` times some data along facets. Places on a facet are shares of its length. */
class SideSearch {
  readonly maxima: Maximum[] = [];
  /** The greatest value so far. Only what could pass it is looked at closely. */
  private floor = -Infinity;

  constructor(
    private readonly mesh: Mesh,
    private readonly sign: number,
    private readonly intervals: number,
  ) {}

  /** What samples show of a facet, with the limits at its ends. */
  addSamples(facet: number, data: Expression): void {
    if (data.kind === 'number') {
      const value = this.sign * data.value;
      return this.add(maximumBetween(value, value, placeOnFacet(this.mesh, facet, 1 / 2), facet >> 2));
    }
    const inset = this.insetOn(facet);
    const limits = [0, 1].map((end) => {
      const [near, far] = this.valuesAt(facet, data, [Math.abs(end - inset), Math.abs(end - 4 * inset)]);
      return near + TO_THE_LIMIT * Math.max(0, near - far) || -Infinity;
    });
    this.addPiece(facet, data, [inset, 1 - inset], (greatest) => Math.max(greatest, ...limits));
  }

  /** The limits at those ends of a facet where the data converges too slowly for samples to show them. */
  addSlowLimits(facet: number, data: Expression): void {
    const { mesh, sign } = this;
    const step = Math.min(MAX_SLOW_SHARE, SLOW_ROUND_OFFS * precisionIn(mesh, facet >> 2));
    for (const end of [0, 1]) {
      const pointAt = (multiple: number): Point => placeOnFacet(mesh, facet, Math.abs(end - multiple * step));
      const limit = slowLimit(data, pointAt);
      if (!limit) continue;
      const [lower, upper] = sign > 0 ? [limit.least, limit.most] : [-limit.most, -limit.least];
      this.add(maximumBetween(lower, upper, pointAt(0), facet >> 2));
    }
  }

  /**
   * What may lie between the samples, by branch and bound with interval arithmetic. A piece is halved until it is too low
   * or is smooth enough for samples. At a singular point itself intervals give the formula's whole range, so that is
   * left to the limits.
   */
  addUnresolved(facet: number, data: Expression): void {
    const inset = this.insetOn(facet);
    const pieces = [[inset, 1 - inset]];
    let halvings = 0;
    for (const [from, to] of pieces) {
      const [{ least, most, hidden, causes }] = enclosureOf(data).over(patchAlong(this.mesh, facet, from, to));
      const top = this.sign > 0 ? most : -least;
      const roundOff = ROUND_OFF * Math.abs(this.floor);
      if (top <= this.floor + roundOff) continue;
      const isShortest = to - from < 4 * inset;
      if (hidden > roundOff && !isShortest && halvings++ < MAX_HALVINGS) {
        pieces.push([from, (from + to) / 2], [(from + to) / 2, to]);
      } else if (!(isShortest && causes & SINGULAR)) {
        this.addPiece(facet, data, [from, to], (greatest) => Math.min(top, greatest + hidden));
      }
    }
  }

  /** `upperEnd` gives that of the maximum from the greatest value that samples show. */
  private addPiece(
    facet: number,
    data: Expression,
    [from, to]: readonly number[],
    upperEnd: (greatest: number) => number,
  ): void {
    const valuesAt = (shares: readonly number[]): number[] => this.valuesAt(facet, data, shares);
    const shares = evenlySpaced(from, to, this.intervals);
    const values = valuesAt(shares);
    const best = narrowPeaks(valuesAt, shares, values, this.floor);
    const point = placeOnFacet(this.mesh, facet, best.share);
    const gradient = new Float64Array(2);
    gradientOf(data)(packPoints([point]), gradient);
    const ofCoordinates = DISPLACEMENT * largestMagnitude(point) * Math.hypot(...gradient);
    const ofValues = ROUND_OFF * largestMagnitude(values.filter(Number.isFinite));
    const roundOff = ofValues + (Number.isFinite(ofCoordinates) ? ofCoordinates : 0);
    this.add(maximumBetween(best.value - roundOff, upperEnd(best.value) + roundOff, point, facet >> 2));
  }

  private add(maximum: Maximum): void {
    this.maxima.push(maximum);
    this.floor = Math.max(this.floor, maximum.lower);
  }

  /** At a vertex itself a formula may take the branch of the next side, so samples keep this far from it. */
  private insetOn(facet: number): number {
    return Math.min(1 / 16, OFF_THE_VERTEX * precisionIn(this.mesh, facet >> 2));
  }

  private valuesAt(facet: number, expression: Expression, shares: readonly number[]): number[] {
    const reference = packPoints(shares.map((share) => facetPoint('triangle', facet & 3, share)));
    const map = new CellMap(this.mesh, 'triangle', reference);
    map.reinit(facet >> 2);
    const values = valuesOf({ expression }, map.points);
    return Array.from(values, (value) => (Number.isNaN(value) ? -Infinity : this.sign * value));
  }
}

const evenlySpaced = (from: number, to: number, intervals: number): number[] =>
  times(intervals + 1, (k) => from + ((to - from) * k) / intervals);

/** The greatest value of a function of one variable, by sampling more and more finely round each peak of its `values`. */
function narrowPeaks(
  valuesAt: (shares: readonly number[]) => number[],
  shares: readonly number[],
  values: readonly number[],
  floor: number,
): { value: number; share: number } {
  const greatest = Math.max(...values);
  let best = { value: greatest, share: shares[values.indexOf(greatest)] };
  values.forEach((centre, k) => {
    const beside = [Math.max(0, k - 1), Math.min(values.length - 1, k + 1)];
    const [before, after] = beside.map((other) => values[other]);
    const upperBound = 2 * centre - Math.min(before, after);
    const mayBeGreatest = upperBound > Math.max(floor, best.value) + ROUND_OFF * Math.abs(centre);
    if (centre < Math.max(before, after) || !mayBeGreatest) return;
    let [from, to] = beside.map((other) => shares[other]);
    for (let step = 0; step < NARROWINGS; step++) {
      const finerShares = evenlySpaced(from, to, 8);
      const finerValues = valuesAt(finerShares);
      const top = finerValues.indexOf(Math.max(...finerValues));
      if (finerValues[top] > best.value) best = { value: finerValues[top], share: finerShares[top] };
      from = finerShares[Math.max(0, top - 1)];
      to = finerShares[Math.min(8, top + 1)];
    }
  });
  return best;
}
