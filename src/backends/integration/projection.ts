import { largestMagnitude } from '../../base/arrays.js';
import { brief } from '../../base/text.js';
import { legendreTable } from '../../bases/functions/spectral-points.js';
import type { FacetRule } from '../../core/mapped-rule.js';
import type { Mesh } from '../../core/mesh/mesh.js';
import { distanceBetween, type Point } from '../../core/mesh/point.js';
import { facetPoint, JUST_INSIDE, type CellKind } from '../../core/mesh/reference-cell.js';
import { lineRule, piecePoint, pointOnPiece, type Piece } from '../../core/quadrature.js';
import { badValue } from '../../formula/formula.js';
import { precisionIn } from '../../meshing/queries/sizes.js';
import { LineIntegrator, type Limits } from './line-integrator.js';
import { LineSampler, type Evaluate } from './line-sampler.js';
import { REACH } from './singular-end.js';

/** What quadrature could not do, for `diagnostics` to tell. */
export interface QuadratureLog {
  /** For each formula, by its place, the cell in which its integrals are most in doubt, and by what share. */
  readonly unsettled: Map<string, { cell: number; share: number }>;
  /** Points at which a formula is too singular to have an integral. */
  readonly divergent: { place: string; cell: number; reference: Point }[];
  /** The first such point of each coefficient, by its place. Those are sampled at Gauss points instead. */
  readonly sampled: Map<string, { cell: number; reference: Point }>;
}

export const emptyLog = (): QuadratureLog => ({ unsettled: new Map(), divergent: [], sampled: new Map() });

/** A function with what is known of its smoothness. */
export interface Rough {
  readonly place: string;
  readonly evaluate: Evaluate;
  /** Changes its value where the function may have a jump or a kink. */
  readonly evaluateBranch?: Evaluate;
}

/** Values for one piece or facet: five times what a point singularity in its inside takes. */
const BUDGET = 2_000_000;
/** A function that has spent the budget this often is beyond resolving, and gets a plain rule from then on. */
const MAX_FAILURES = 8;
/** A value that is not finite may be the singular point itself; more than this share of them is a wrong formula. */
const MAX_FAULTS = 0.02;
/** In a cell whose coordinates have a precision coarser than this, many samples may be rounded onto a singular side. */
const COARSE_PRECISION = 1e-7;
/** There this share of the values may be infinite. One that is undefined still shows a wrong formula. */
const MAX_ROUNDED_ONTO_POLE = 0.2;
/** The closest that a sample comes to a singular end, in units of the precision; it then has three digits left. */
const CLOSEST = 1e3;

/**
 * Product integration, for a function that no Gauss rule resolves. It finds the function's moments adaptively, and
 * gives the values at Gauss points of the polynomial with the same moments. A Gauss rule on those values then has
 * the right integral against every polynomial of lower degree than its order, so the weak form needs to know nothing.
 */
export class Projection {
  private readonly sampler: LineSampler;
  private readonly branches?: LineSampler;
  private readonly inner: LineIntegrator;
  private readonly outer: LineIntegrator;
  private failures = 0;
  private cell = 0;
  private piece: Piece = [];
  /** The values of t at which a switch meets the sides s = 0 and s = 1. */
  private breaks: number[] = [];
  private limits!: Limits;
  /** The weight at the two ends of the line in hand. */
  private density: Point = [1, 1];
  private divergence?: Point;
  private firstDivergence?: Point;

  constructor(
    private readonly mesh: Mesh,
    private readonly kind: CellKind,
    private readonly rough: Rough,
    private readonly order: number,
    private readonly log: QuadratureLog,
  ) {
    const { evaluate, evaluateBranch } = rough;
    this.sampler = new LineSampler(mesh, kind, evaluate);
    this.branches = evaluateBranch && new LineSampler(mesh, kind, evaluateBranch);
    this.inner = new LineIntegrator((positions, count, out) => this.sampleLine(positions, count, out), 1, order);
    this.outer = new LineIntegrator(
      (positions, count, out) => this.integrateLines(positions, count, out),
      order,
      order,
    );
  }

  /** Writes the values for the rule of a facet, on the cell that the rule is on. The rule must have this projection's order. */
  onFacet({ cell, side, breaks }: FacetRule, noise: number, out: Float64Array): void {
    for (let k = 1; k < breaks.length; k++) {
      const from = facetPoint(this.kind, side, breaks[k - 1]);
      const to = facetPoint(this.kind, side, breaks[k]);
      this.onLine(cell, from, to, noise, out.subarray((k - 1) * this.order));
    }
  }

  /** Writes the values for `lineRule(order)` between two points of the reference cell. */
  private onLine(cell: number, from: Point, to: Point, noise: number, out: Float64Array): void {
    const { order, inner } = this;
    const table = legendreTable(order);
    this.begin(cell, noise);
    this.integrateLine([...from, 1], [...to, 1], this.limits);
    for (let i = 0; i < order; i++) {
      out[i] = 0;
      for (let k = 0; k < order; k++) out[i] += table[k * order + i] * inner.moments[k * inner.stride];
    }
    this.finish(inner);
  }

  /** Writes the values for `cellRule([piece], order)`. Gives the share by which their moments may be off. */
  onPiece(cell: number, piece: Piece, noise: number, out: Float64Array): number {
    const { order, outer } = this;
    const table = legendreTable(order);
    const { points } = lineRule(order);
    this.begin(cell, noise * piecePoint(piece, 1, 1)[2]);
    this.piece = piece;
    const { precision, usual } = this.limits;
    const sides = piece.length === 3 ? [1 - usual] : [usual, 1 - usual];
    const jumps = sides.flatMap((s) => this.jumpsBetween(piecePoint(piece, s, 0), piecePoint(piece, s, 1)));
    this.breaks = jumps.sort((a, b) => a - b).filter((t, k) => k === 0 || t - jumps[k - 1] > usual);
    // Near a singular corner the lines must come much closer to it than they are to each other.
    const apart = Math.min(usual * REACH, JUST_INSIDE);
    outer.integrate(this.breaks, { ...this.limits, precision: 2 * precision, usual: apart, least: [apart, apart] });
    if (outer.divergesAt >= 0) this.divergence = pointOnPiece(piece, 1 / 2, outer.divergesAt);
    const row = new Float64Array(order);
    for (let j = 0; j < order; j++) {
      row.fill(0);
      for (let l = 0; l < order; l++) {
        for (let k = 0; k < order; k++) row[k] += table[l * order + j] * outer.moments[l * outer.stride + k];
      }
      for (let i = 0; i < order; i++) {
        let sum = 0;
        for (let k = 0; k < order; k++) sum += table[k * order + i] * row[k];
        out[j * order + i] = sum / piecePoint(piece, points[i], points[j])[2];
      }
    }
    return this.finish(outer);
  }

  private begin(cell: number, noise: number): void {
    const { sampler } = this;
    const precision = precisionIn(this.mesh, cell);
    this.firstDivergence = undefined;
    const budget = this.failures < MAX_FAILURES ? BUDGET : 0;
    this.cell = cell;
    this.divergence = undefined;
    sampler.taken = 0;
    sampler.faults = 0;
    // At the root of the precision, round-off in a sample and the error of the end's model are alike.
    const usual = Math.min(2 ** Math.round(Math.log2(precision) / 2 - 2), JUST_INSIDE);
    const least = Math.min(usual, CLOSEST * precision);
    this.limits = { precision, noise, usual, least: [least, least], isSpent: () => sampler.taken > budget };
  }

  private finish({ doubt, moments, stride }: LineIntegrator): number {
    const { sampler, cell, divergence: reference, log } = this;
    const { place } = this.rough;
    const mayBeRounded = this.limits.precision > COARSE_PRECISION && !Number.isNaN(sampler.fault[2]);
    if (sampler.faults > (mayBeRounded ? MAX_ROUNDED_ONTO_POLE : MAX_FAULTS) * sampler.taken) {
      throw badValue(place, brief(sampler.fault[2]), sampler.fault, 0, 'finite');
    }
    if (this.limits.isSpent()) this.failures++;
    if (reference) log.divergent.push({ place, cell, reference });
    const size = largestMagnitude(moments.filter((_, k) => k % stride < stride - 1));
    const share = size > this.limits.noise ? Math.abs(doubt) / (size + Math.abs(doubt)) : 0;
    if (share > (log.unsettled.get(place)?.share ?? 0)) log.unsettled.set(place, { cell, share });
    return share;
  }

  /** The outer integrand: the moments along the line at each t. */
  private integrateLines(positions: Float64Array, count: number, out: Float64Array): void {
    const { piece, inner, order, limits } = this;
    for (let q = 0; q < count; q++) {
      const t = positions[q];
      // The lines of a triangle meet at s = 0, so there the distance from one of them is s times that in t.
      const apart = this.breaks.reduce((least, other) => Math.min(least, Math.abs(t - other)), Math.min(t, 1 - t));
      const start = piece.length === 3 ? (REACH * limits.least[0]) / apart : limits.least[0];
      this.integrateLine(piecePoint(piece, 0, t), piecePoint(piece, 1, t), {
        ...limits,
        least: [start, limits.least[1]],
      });
      for (let k = 0; k < order; k++) out[q * (order + 1) + k] = inner.moments[k * inner.stride];
      out[q * (order + 1) + order] = inner.doubt;
    }
  }

  /** Each end is ξ, η and the weight there. */
  private integrateLine(from: readonly number[], to: readonly number[], limits: Limits): void {
    const { inner } = this;
    this.sampler.aim(this.cell, from, to);
    this.density = [from[2], to[2]];
    inner.integrate(this.jumpsBetween(from, to, limits), limits);
    const share = inner.divergesAt;
    if (Number.isNaN(share)) return;
    const point: Point = [from[0] + share * (to[0] - from[0]), from[1] + share * (to[1] - from[1])];
    // A line through a singular point may have no integral although the area has one.
    const first = (this.firstDivergence ??= point);
    if (this.piece.length === 0 || distanceBetween(point, first) > JUST_INSIDE) this.divergence ??= point;
  }

  private sampleLine(positions: Float64Array, count: number, out: Float64Array): void {
    const { density } = this;
    this.sampler.sample(positions, count, out, 2);
    for (let q = 0; q < count; q++) out[2 * q] *= density[0] + positions[q] * (density[1] - density[0]);
  }

  private jumpsBetween(from: readonly number[], to: readonly number[], limits = this.limits): number[] {
    this.branches?.aim(this.cell, from, to);
    return this.branches?.jumps(limits.precision, limits.least) ?? [];
  }
}
