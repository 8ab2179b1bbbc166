// Product integration, for a function f that no Gauss rule resolves because it jumps, is singular or varies too fast.
//
// The moments of f against Legendre polynomials are found adaptively. They give the L2 projection of f on the
// polynomials of degree below n, and its values at the n Gauss points take the place of f's. The n-point rule then
// gives ∫f·p for every polynomial p of degree below n, so assembly need not know that f was rough.
//
// A piece is a triangle or a quadrilateral in the reference cell, usually all of it. It is the image of the unit square
// of (s, t), with the Jacobian determinant ρ(s, t); see `piecePoint`. There f·ρ is projected. Its moments
// mₖₗ = ∫Pₗ(t)·[∫Pₖ(s)·f·ρ ds] dt are iterated integrals: an inner one along each line of constant t, and an outer one
// across those lines. On a facet (a side of a cell) there is only the inner one.
//
// The precision of a cell is the round-off in its coordinates, as a fraction of its extent. Distances are such
// fractions too. An error allowance is an estimate of the absolute error in an integral.

import { largestMagnitude } from '../../base/arrays.js';
import { briefNumber } from '../../base/text.js';
import { legendreTable } from '../../bases/functions/spectral-points.js';
import type { FacetRule } from '../../core/mapped-rule.js';
import type { Mesh } from '../../core/mesh/mesh.js';
import { distanceBetween, type Point } from '../../core/mesh/point.js';
import { pointOnSide, JUST_INSIDE, type CellKind } from '../../core/mesh/reference-cell.js';
import { lineRule, piecePoint, pointOnPiece, type Piece } from '../../core/quadrature.js';
import { badValue } from '../../formula/formula.js';
import { precisionIn } from '../../meshing/queries/sizes.js';
import { LineIntegrator, type AccuracyLimits } from './line-integrator.js';
import { LineSampler, type Evaluate } from './line-sampler.js';
import type { QuadratureLog } from './quadrature-log.js';
import { SAMPLE_SPAN } from './singular-end.js';

/** A function that need not be smooth, with what is known of where it is not. */
export interface RoughFunction {
  /** Where its formula stands in the case file, for messages. */
  readonly place: string;
  readonly evaluate: Evaluate;
  /** A piecewise constant function that changes its value wherever this one may have a jump or a kink. */
  readonly evaluateBranch?: Evaluate;
}

/** The most values of f for one piece or facet. It is five times what a point singularity inside a piece takes. */
const SAMPLE_BUDGET = 2_000_000;
/**
 * A function that has spent the budget this often is beyond resolving, and is integrated without bisection thereafter.
 */
const MAX_SPENT_BUDGETS = 8;
/** A value that is not finite may be at the singular point itself. More than this fraction shows a wrong formula. */
const MAX_NON_FINITE = 0.02;
/** In a cell whose coordinates have a coarser precision than this, many samples may be rounded onto a singular side. */
const COARSE_PRECISION = 1e-7;
/** In such a cell, this fraction of the values may be infinite. */
const MAX_INFINITE_IF_COARSE = 0.2;
/** The closest that a sample comes to a singular end, in units of the precision. Its distance then has three digits. */
const MIN_DISTANCE_IN_PRECISIONS = 1e3;

/** A segment in the reference cell, with a weight ρ that varies linearly along it. */
interface WeightedLine {
  readonly from: Point;
  readonly to: Point;
  readonly weightAtStart: number;
  readonly weightAtEnd: number;
}

/** Projects one function on the cells of one kind, or on their facets, for the rule with `order` points each way. */
export class Projection {
  private readonly sampler: LineSampler;
  private readonly branchSampler?: LineSampler;
  /** Integrates f·ρ along one line. */
  private readonly inner: LineIntegrator;
  /** Integrates the inner moments across the lines of a piece. */
  private readonly outer: LineIntegrator;
  private spentBudgets = 0;

  // The state of the projection that is being found.
  private cell = 0;
  private limits!: AccuracyLimits;
  private piece: Piece = [];
  /** The values of t at which a jump or a kink meets the sides s = 0 and s = 1 of the piece. */
  private outerBreaks: number[] = [];
  /** The line of the current inner integral. */
  private line!: WeightedLine;
  /** The first (s, t) at which the integral along some line diverged. */
  private firstLineDivergence?: Point;
  /** A reference point at which the integral over the whole piece or facet diverges. */
  private divergence?: Point;

  constructor(
    private readonly mesh: Mesh,
    private readonly kind: CellKind,
    private readonly f: RoughFunction,
    private readonly order: number,
    private readonly log: QuadratureLog,
  ) {
    this.sampler = new LineSampler(mesh, kind, f.evaluate);
    if (f.evaluateBranch) this.branchSampler = new LineSampler(mesh, kind, f.evaluateBranch);
    // The inner integrand is the scalar f·ρ, and each of its moments is one component of the outer integrand.
    const momentCount = order;
    const innerComponents = 1;
    const outerComponents = momentCount;
    this.inner = new LineIntegrator(this.innerIntegrand.bind(this), innerComponents, momentCount);
    this.outer = new LineIntegrator(this.outerIntegrand.bind(this), outerComponents, momentCount);
  }

  /**
   * Writes the projection at the points of a facet's rule, which must have this order and be mapped to its cell.
   * `noise` is the round-off in the values of f.
   */
  onFacet({ cell, side, breaks }: FacetRule, noise: number, out: Float64Array): void {
    const { kind, order, inner } = this;
    // The rule's `breaks` run from 0 to 1 along the side, and each stretch between two has `order` points of its own.
    for (let k = 1; k < breaks.length; k++) {
      const from = pointOnSide(kind, side, breaks[k - 1]);
      const to = pointOnSide(kind, side, breaks[k]);
      this.begin(cell, noise);
      this.integrateLine({ from, to, weightAtStart: 1, weightAtEnd: 1 }, this.limits);
      if (inner.divergesAt !== undefined) {
        this.divergence = pointOnSide(kind, side, breaks[k - 1] + inner.divergesAt * (breaks[k] - breaks[k - 1]));
      }
      for (let i = 0; i < order; i++) out[(k - 1) * order + i] = sumSeries(order, i, inner.moments, 0, inner.stride);
      this.finish(inner);
    }
  }

  /**
   * Writes the projection at the points of `cellRule([piece], order)`, and returns an estimate of the relative error in
   * its moments. `noise` is the round-off in the values of f.
   */
  onPiece(cell: number, piece: Piece, noise: number, out: Float64Array): number {
    const { order, outer } = this;
    // The integrand is f·ρ, so its round-off is scaled by a typical ρ. A triangle has its largest at s = 1.
    this.begin(cell, noise * densityAt(piece, 1, 1));
    this.piece = piece;
    this.outerBreaks = this.findOuterBreaks();
    // Near a singular corner, the samples along a line must come much closer to it than the line is to its neighbours.
    const distance = Math.min(this.limits.usualDistance * SAMPLE_SPAN, JUST_INSIDE);
    outer.integrate(this.outerBreaks, {
      ...this.limits,
      precision: 2 * this.limits.precision,
      usualDistance: distance,
      minDistanceAtStart: distance,
      minDistance: distance,
    });
    // The outer integral tells only t, so the middle of that line is reported.
    if (outer.divergesAt !== undefined) this.divergence = pointOnPiece(piece, 1 / 2, outer.divergesAt);

    // The series is summed in t, which leaves the moments along the line through each row of points, and then in s.
    const { points } = lineRule(order);
    const rowMoments = new Float64Array(order);
    for (let j = 0; j < order; j++) {
      for (let k = 0; k < order; k++) rowMoments[k] = sumSeries(order, j, outer.moments, k, outer.stride);
      for (let i = 0; i < order; i++) {
        out[j * order + i] = sumSeries(order, i, rowMoments, 0, 1) / densityAt(piece, points[i], points[j]);
      }
    }
    return this.finish(outer);
  }

  /** Resets the state for one piece or facet, and sets the limits that follow from the precision of its coordinates. */
  private begin(cell: number, noise: number): void {
    const { sampler } = this;
    this.cell = cell;
    this.firstLineDivergence = undefined;
    this.divergence = undefined;
    sampler.resetCounts();

    const precision = precisionIn(this.mesh, cell);
    // Close to a singular end, f is extrapolated from samples. At a distance near the square root of the precision, the
    // round-off in a sample and the error of extrapolating from it are alike.
    const usualDistance = Math.min(2 ** Math.round(Math.log2(precision) / 2 - 2), JUST_INSIDE);
    const minDistance = Math.min(usualDistance, MIN_DISTANCE_IN_PRECISIONS * precision);
    const budget = this.spentBudgets < MAX_SPENT_BUDGETS ? SAMPLE_BUDGET : 0;
    const isBudgetSpent = (): boolean => sampler.sampleCount > budget;
    this.limits = { precision, noise, usualDistance, minDistanceAtStart: minDistance, minDistance, isBudgetSpent };
  }

  /** Records in the log what went wrong, and returns an estimate of the relative error in the integrator's moments. */
  private finish({ errorAllowance, moments, stride }: LineIntegrator): number {
    const { cell, divergence, log } = this;
    const { place } = this.f;
    this.requireMostlyFinite();
    if (this.limits.isBudgetSpent()) this.spentBudgets++;
    if (divergence) log.divergent.push({ place, cell, reference: divergence });

    // The last of every `stride` entries is for error allowances.
    const isMoment = (index: number): boolean => index % stride < stride - 1;
    const size = largestMagnitude(moments.filter((_, index) => isMoment(index)));
    const error = Math.abs(errorAllowance);
    const relativeError = size > this.limits.noise ? error / (size + error) : 0;
    const worstSoFar = log.unconverged.get(place)?.share ?? 0;
    if (relativeError > worstSoFar) log.unconverged.set(place, { cell, share: relativeError });
    return relativeError;
  }

  /** Throws an error for the user if more values were infinite or NaN than a singularity can explain. */
  private requireMostlyFinite(): void {
    const { firstNonFinite, nonFiniteCount, sampleCount } = this.sampler;
    if (!firstNonFinite) return;
    const { value, point } = firstNonFinite;
    const mayBeRoundedOntoPole = this.limits.precision > COARSE_PRECISION && !Number.isNaN(value);
    const maxFraction = mayBeRoundedOntoPole ? MAX_INFINITE_IF_COARSE : MAX_NON_FINITE;
    if (nonFiniteCount > maxFraction * sampleCount) {
      throw badValue(this.f.place, briefNumber(value), point, 0, 'finite');
    }
  }

  /** The inner moments are not smooth in t where a jump or a kink of f leaves the piece through s = 0 or s = 1. */
  private findOuterBreaks(): number[] {
    const { piece, limits } = this;
    const margin = limits.usualDistance;
    // The side s = 0 of a triangle is a single point.
    const sides = isTriangle(piece) ? [1 - margin] : [margin, 1 - margin];
    const jumps = sides.flatMap((s) => this.findJumps(pointOnPiece(piece, s, 0), pointOnPiece(piece, s, 1), limits));
    jumps.sort((a, b) => a - b);
    // A jump along a line of constant t is found on both sides, and is kept once.
    return jumps.filter((t, k) => k === 0 || t - jumps[k - 1] > margin);
  }

  /** For each t in `positions`, writes the moments of f·ρ along the line of that t, and then their error allowance. */
  private outerIntegrand(positions: Float64Array, count: number, out: Float64Array): void {
    const { piece, inner, order } = this;
    for (let q = 0; q < count; q++) {
      const t = positions[q];
      const line = {
        from: pointOnPiece(piece, 0, t),
        to: pointOnPiece(piece, 1, t),
        weightAtStart: densityAt(piece, 0, t),
        weightAtEnd: densityAt(piece, 1, t),
      };
      this.integrateLine(line, this.limitsOnLine(t));
      if (inner.divergesAt !== undefined) this.noteLineDivergence(inner.divergesAt, t);
      for (let k = 0; k < order; k++) out[q * (order + 1) + k] = inner.moments[k * inner.stride];
      out[q * (order + 1) + order] = inner.errorAllowance;
    }
  }

  /**
   * The lines of a triangle meet at s = 0, so a point's distance from a singular side or break is s times its distance
   * in t. The closer a line is to one of those, the farther its samples must stay from s = 0.
   */
  private limitsOnLine(t: number): AccuracyLimits {
    const { limits } = this;
    if (!isTriangle(this.piece)) return limits;
    let distanceInT = Math.min(t, 1 - t);
    for (const outerBreak of this.outerBreaks) distanceInT = Math.min(distanceInT, Math.abs(t - outerBreak));
    return { ...limits, minDistanceAtStart: (SAMPLE_SPAN * limits.minDistanceAtStart) / distanceInT };
  }

  /**
   * A line through a singular point may have no integral although the area has one. So a divergence is recorded only
   * once lines have diverged at two distinct (s, t). Those may be one point: the corner where a triangle's lines meet.
   */
  private noteLineDivergence(s: number, t: number): void {
    this.firstLineDivergence ??= [s, t];
    const isDistinct = distanceBetween([s, t], this.firstLineDivergence) > JUST_INSIDE;
    if (isDistinct) this.divergence ??= pointOnPiece(this.piece, s, t);
  }

  /** Sets the moments of `inner` to those of f·ρ along a line. */
  private integrateLine(line: WeightedLine, limits: AccuracyLimits): void {
    const { from, to } = line;
    this.line = line;
    this.sampler.setLine(this.cell, from, to);
    this.inner.integrate(this.findJumps(from, to, limits), limits);
  }

  /** Writes f·ρ at positions along the current line to every second entry. The error allowances between them stay 0. */
  private innerIntegrand(positions: Float64Array, count: number, out: Float64Array): void {
    const { weightAtStart, weightAtEnd } = this.line;
    this.sampler.sample(positions, count, out, 2);
    for (let q = 0; q < count; q++) out[2 * q] *= weightAtStart + positions[q] * (weightAtEnd - weightAtStart);
  }

  /** The fractions of the way between two reference points at which f has a jump or a kink. */
  private findJumps(from: Point, to: Point, limits: AccuracyLimits): number[] {
    if (!this.branchSampler) return [];
    this.branchSampler.setLine(this.cell, from, to);
    return this.branchSampler.findJumps(limits.precision, limits.minDistanceAtStart, limits.minDistance);
  }
}

/**
 * The Legendre series Σ (2k + 1)·mₖ·Pₖ at point i of the n-point Gauss rule, where mₖ is `moments[first + k·stride]`.
 */
function sumSeries(n: number, i: number, moments: Float64Array, first: number, stride: number): number {
  const table = legendreTable(n);
  let sum = 0;
  for (let k = 0; k < n; k++) sum += table[k * n + i] * moments[first + k * stride];
  return sum;
}

/** ρ(s, t), the Jacobian determinant of the map from the unit square onto a piece. */
function densityAt(piece: Piece, s: number, t: number): number {
  const [, , density] = piecePoint(piece, s, t);
  return density;
}

const isTriangle = (piece: Piece): boolean => piece.length === 3;
