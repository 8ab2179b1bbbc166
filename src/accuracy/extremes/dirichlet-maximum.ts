// The maximum of sign·g over the Dirichlet data g on some cells, where the sign is −1 in the search for the minimum.
// The data is a formula, so this needs no solution. It is sampled along each side, and interval arithmetic searches
// whatever may lie between the samples, which is called the unresolved part. A facet is one side of one cell.

import { largestMagnitude } from '../../base/arrays.js';
import { memoizePerObject } from '../../base/cache.js';
import { cellOfFacet, facetOf, sideOfFacet, type Mesh } from '../../core/mesh/mesh.js';
import { packPoints, type Point } from '../../core/mesh/point.js';
import { compile } from '../../formula/compile.js';
import { withGradient } from '../../formula/differentiate.js';
import { valuesOf } from '../../formula/formula.js';
import { Enclosure } from '../../formula/ranges/enclosure.js';
import { SINGULAR } from '../../formula/ranges/ranges.js';
import type { Expression } from '../../formula/tree.js';
import { pointOnFacet } from '../../meshing/queries/cell-points.js';
import { hullAlongFacet } from '../../meshing/queries/hulls.js';
import { precisionIn, RELATIVE_DISPLACEMENT } from '../../meshing/queries/sizes.js';
import { SUM_ROUND_OFF } from '../certificate/allowances.js';
import type { CertifiedSolution } from '../certificate/certified-solution.js';
import { VERTEX_INSET_ROUND_OFFS } from '../certificate/lifting.js';
import { mapAlongSide } from '../certificate/sample-data.js';
import { LIMIT_SAFETY_FACTOR, slowLimit } from '../singularities/data-limits.js';
import { evenlySpaced, maximumOnLine } from './line-search.js';
import { maximumBetween, maximumOfUnion, signedUpperEnd, type Maximum } from './maximum.js';

/** A side, or a piece of one, is sampled at this many intervals for each degree of the solution. */
const INTERVALS_PER_DEGREE = 4;
/** Samples are inset from the vertices by some round-offs of the coordinates, but by at most this share of a side. */
const MAX_INSET = 1 / 16;
/** Where the data is not smooth, at most this many pieces of a side are halved. */
const MAX_HALVINGS = 400;
/** A slow limit is extrapolated from this many round-offs away, or from this share of the side if that is nearer. */
const SLOW_LIMIT_ROUND_OFFS = 1e6;
const MAX_SLOW_LIMIT_STEP = 1 / 128;

const gradientOf = memoizePerObject((data: Expression) => compile(withGradient(data).slice(1)));
const enclosureOf = memoizePerObject((data: Expression) => new Enclosure([data]));

/** An interval for the maximum of sign·g on the Dirichlet sides of some cells, or undefined if they have none. */
export function dirichletMaximum(
  certified: CertifiedSolution,
  cells: readonly number[],
  sign: number,
): Maximum | undefined {
  const search = new FacetSearch(certified.setting.mesh, sign, INTERVALS_PER_DEGREE * certified.degree);
  for (const cell of cells) {
    const { dirichletSides, causes } = certified.certifier.cells[cell];
    // Some formula of the cell or of its sides may have a pole or a branch point there.
    const isSingular = (causes & SINGULAR) !== 0;
    for (const { side, data, unresolvedData } of dirichletSides) {
      const facet = facetOf(cell, side);
      search.addSamples(facet, data);
      if (isSingular) search.addSlowLimits(facet, data);
      if (isSingular || unresolvedData > 0) search.addUnresolved(facet, data);
    }
  }
  return search.maxima.length > 0 ? maximumOfUnion(search.maxima) : undefined;
}

/** A piece of a facet. The parameter t runs from 0 at the facet's start to 1 at its end. */
interface Piece {
  readonly from: number;
  readonly to: number;
}

/** The parameter at a distance from one end of a facet, which is that with t = 0 or t = 1. */
const parameterNear = (end: number, distance: number): number => Math.abs(end - distance);

/** Gathers maxima of sign·g along facets, which together cover them. */
class FacetSearch {
  readonly maxima: Maximum[] = [];
  /** The greatest lower end so far. Only what could exceed it is looked at closely. */
  private bestValue = -Infinity;

  constructor(
    private readonly mesh: Mesh,
    private readonly sign: number,
    private readonly intervals: number,
  ) {}

  /** Adds what samples show of a facet, with the limits at its ends. */
  addSamples(facet: number, data: Expression): void {
    if (data.kind === 'number') {
      const value = this.sign * data.value;
      this.add(facet, value, value, pointOnFacet(this.mesh, facet, 1 / 2));
      return;
    }
    const inset = this.insetOn(facet);
    const endLimits = [0, 1].map((end) => {
      const [near, far] = this.valuesAt(facet, data, [parameterNear(end, inset), parameterNear(end, 4 * inset)]);
      // Data that rises toward the end may go on rising beyond the nearest sample. Undefined data gives NaN,
      // which the `||` turns into −∞. So it does with a limit of exactly 0, where the samples then stand alone.
      return near + LIMIT_SAFETY_FACTOR * Math.max(0, near - far) || -Infinity;
    });
    this.addPiece(facet, data, { from: inset, to: 1 - inset }, (sampled) => Math.max(sampled, ...endLimits));
  }

  /** Adds the limits at those ends of a facet where the data converges too slowly for samples, as x^0.01 does. */
  addSlowLimits(facet: number, data: Expression): void {
    const { mesh } = this;
    const step = Math.min(MAX_SLOW_LIMIT_STEP, SLOW_LIMIT_ROUND_OFFS * precisionIn(mesh, cellOfFacet(facet)));
    for (const end of [0, 1]) {
      const pointAt = (steps: number): Point => pointOnFacet(mesh, facet, parameterNear(end, steps * step));
      const limit = slowLimit(data, pointAt);
      // There is no such limit unless the data converges slowly.
      if (!limit) continue;
      if (this.sign > 0) this.add(facet, limit.min, limit.max, pointAt(0));
      else this.add(facet, -limit.max, -limit.min, pointAt(0));
    }
  }

  /**
   * Adds what may lie between the samples, by branch and bound with interval arithmetic. A piece is halved until it is
   * too low, or smooth enough for samples. At a singular point itself intervals give the formula's whole range, so that
   * is left to the limits at the facet's ends. Grading has made each known singular point a vertex of the mesh.
   */
  addUnresolved(facet: number, data: Expression): void {
    const inset = this.insetOn(facet);
    const queue: Piece[] = [{ from: inset, to: 1 - inset }];
    let halvings = 0;
    for (const { from, to } of queue) {
      const [range] = enclosureOf(data).over(hullAlongFacet(this.mesh, facet, from, to));
      const upperBound = signedUpperEnd(range, this.sign);
      const unresolved = range.unresolved;
      const roundOff = SUM_ROUND_OFF * Math.abs(this.bestValue);
      if (upperBound <= this.bestValue + roundOff) continue;
      // A piece that is only a few insets long is lost in the round-off of the coordinates, so it is not halved.
      const isAtRoundOff = to - from < 4 * inset;
      if (unresolved > roundOff && !isAtRoundOff && halvings < MAX_HALVINGS) {
        halvings++;
        const middle = (from + to) / 2;
        queue.push({ from, to: middle }, { from: middle, to });
        continue;
      }
      if (isAtRoundOff && range.causes & SINGULAR) continue;
      this.addPiece(facet, data, { from, to }, (sampled) => Math.min(upperBound, sampled + unresolved));
    }
  }

  /** Samples a piece. `upperEndFrom` gives the upper end of its maximum from the greatest value that samples show. */
  private addPiece(facet: number, data: Expression, piece: Piece, upperEndFrom: (sampled: number) => number): void {
    const valuesAt = (parameters: readonly number[]): number[] => this.valuesAt(facet, data, parameters);
    const parameters = evenlySpaced(piece.from, piece.to, this.intervals);
    const values = valuesAt(parameters);
    const best = maximumOnLine(valuesAt, parameters, values, this.bestValue);
    const point = pointOnFacet(this.mesh, facet, best.place);

    const gradient = new Float64Array(2);
    gradientOf(data)(packPoints([point]), gradient);
    // The point itself is known only to the round-off of its coordinates, which changes g by its gradient times that.
    const fromCoordinates = RELATIVE_DISPLACEMENT * largestMagnitude(point) * Math.hypot(...gradient);
    const fromValues = SUM_ROUND_OFF * largestMagnitude(values.filter(Number.isFinite));
    const roundOff = fromValues + (Number.isFinite(fromCoordinates) ? fromCoordinates : 0);
    this.add(facet, best.value - roundOff, upperEndFrom(best.value) + roundOff, point);
  }

  private add(facet: number, lower: number, upper: number, point: Point): void {
    this.maxima.push(maximumBetween(lower, upper, point, cellOfFacet(facet)));
    this.bestValue = Math.max(this.bestValue, lower);
  }

  /** At a vertex itself a formula may take the branch of the next side, so samples keep this far from it. */
  private insetOn(facet: number): number {
    return Math.min(MAX_INSET, VERTEX_INSET_ROUND_OFFS * precisionIn(this.mesh, cellOfFacet(facet)));
  }

  /** sign·g at some parameters of a facet, or −∞ where the formula is undefined. */
  private valuesAt(facet: number, expression: Expression, parameters: readonly number[]): number[] {
    const { points } = mapAlongSide(this.mesh, cellOfFacet(facet), sideOfFacet(facet), parameters);
    return Array.from(valuesOf({ expression }, points), (value) =>
      Number.isNaN(value) ? -Infinity : this.sign * value,
    );
  }
}
