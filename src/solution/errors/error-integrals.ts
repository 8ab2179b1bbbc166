import QuickLRU from 'quick-lru';
import { Decay } from '../../backends/integration/decay.js';
import { extraPoints } from '../../backends/integration/distortion.js';
import { sumOf } from '../../base/arrays.js';
import { cached } from '../../base/cache.js';
import { brief } from '../../base/text.js';
import { sidesOf, trianglesAtCorners } from '../../bases/functions/pieces.js';
import { CellMap } from '../../core/mesh/mapping.js';
import type { Block, Mesh } from '../../core/mesh/mesh.js';
import { centreOf, packPoints } from '../../core/mesh/point.js';
import { pulledInside } from '../../core/mesh/reference-cell.js';
import { cellRule, WHOLE_PIECE, type Box, type Piece } from '../../core/quadrature.js';
import { compile, type Kernel } from '../../formula/compile.js';
import { withGradient } from '../../formula/differentiate.js';
import { badValue, type Formula } from '../../formula/formula.js';
import { SolutionValues, type LocalSolution } from '../solution.js';
import { AT_NODES, AT_POINTS, FOUND, SLOWNESS, slownessOf, SUMS, type BatchedErrors } from './batched-errors.js';

/** Points beyond the degree: two integrate the square of the error's leading term exactly. */
const FIRST_POINTS = 2;
const FINER_POINTS = 4;
/** Enough to follow a singular corner down to the narrowest box, where coordinates have no digits left. */
const MAX_SPLITS = 300;
const NARROWEST_BOX = 2 ** -44;
/** In a box this narrow, a ratio of changes that is steady to this share of its distance from 1 shows a power. */
const NARROW_BOX = 2 ** -16;
const STEADY_RATIO = 1e-3;
/** A ratio nearer to 1 may be chance, and counts as this one for the sum that is still to come. */
const MAX_TAIL_RATIO = 0.9;
/** The gradient is compared at these shares of the way in from the outline. That of r^0.95 grows by the factor below. */
const APPROACH = [1e-3, 1e-6];
const MIN_SINGULAR_GROWTH = 1.4;
/** Boxes recur from cell to cell along a singular side. Their tables are kept up to about this many points. */
const MAX_KEPT_POINTS = 100_000;
/** The largest error is sought again, at the finer rule's points, in this many of the cells where it is largest. */
const WORST_CELLS = 128;

interface ErrorRule {
  readonly order: number;
  readonly weights: Float64Array;
  readonly computed: SolutionValues;
  readonly wanted: Float64Array;
  readonly decay: Decay;
}

/** A box of a piece, and its `SUMS`. */
interface Part {
  readonly piece: Piece;
  readonly box: Box;
  readonly sums: Float64Array;
}

/** The better way to halve a box: how far it passes what is allowed, its change in H1, and that over its parent's. */
interface Examined {
  readonly halves: Part[];
  readonly excess: number;
  readonly change: number;
  readonly ratio: number;
}

/** Integrals of the squared error over the cells of one element. */
export class ErrorIntegrals {
  /** The largest error at the points of the last rule, and of all rules on whole cells so far. */
  private ownLargest = 0;
  private largest = 0;
  private worst: { cell: number; error: number }[] = [];
  private leastOfWorst = 0;
  private readonly own = new Float64Array(SUMS);
  private readonly evaluate: Kernel;
  private readonly extraPoints: (cell: number) => number;
  private readonly wholeRule = cached((order: number) => this.ruleOn(this.element.pieces, order));
  private readonly decayOf = cached((order: number) => new Decay(order));
  /** The corners of a piece and the middles of its sides, in turn, at each of the `APPROACH` depths. */
  private readonly approachMap = cached((piece: Piece) => {
    const outline = sidesOf(piece).flatMap((side) => [side[0], centreOf(side)]);
    const points = APPROACH.flatMap((depth) => pulledInside(piece, outline, depth));
    return new CellMap(this.mesh, this.element.cell, packPoints(points));
  });
  private readonly boxRules: QuickLRU<string, ErrorRule>;
  private readonly atNodes: { computed: SolutionValues; wanted: Float64Array; evaluate: Kernel };

  constructor(
    private readonly mesh: Mesh,
    private readonly element: LocalSolution,
    private readonly exact: Formula,
    private readonly batched?: BatchedErrors,
  ) {
    this.evaluate = compile(withGradient(exact.expression));
    this.extraPoints = extraPoints(mesh, element.cell);
    this.boxRules = new QuickLRU({ maxSize: Math.ceil(MAX_KEPT_POINTS / (element.degree + FINER_POINTS) ** 2) });
    this.atNodes = {
      computed: new SolutionValues(mesh, element, packPoints(element.nodes)),
      wanted: new Float64Array(element.nodes.length),
      evaluate: compile([exact.expression]),
    };
  }

  /** The order of the first rule on a cell. */
  orderOn(cell: number): number {
    return this.element.degree + FIRST_POINTS + this.extraPoints(cell);
  }

  /** Adds to `sums`. For a cell whose two squared errors may be off by more than the tolerance, notes by how much. */
  addCells({ first, end }: Block, tolerance: number, sums: Float64Array, doubts: Float64Array): void {
    const { own, batched } = this;
    for (let cell = first; cell < end; cell++) {
      const slowness = batched?.isDone[cell] ? this.take(cell, batched.numbers) : this.find(cell);
      for (let k = 0; k < SUMS; k++) sums[k] += own[k];
      if (this.ownLargest > this.leastOfWorst && this.worst.push({ cell, error: this.ownLargest }) > 8 * WORST_CELLS) {
        this.keepWorst();
      }
      const share = this.shareFor(this.orderOn(cell), slowness);
      if (share <= tolerance) continue;
      doubts[2 * cell] = share * own[0];
      doubts[2 * cell + 1] = share * own[1];
    }
  }

  /** Puts better integrals over a cell into `sums`, in place of the first. Gives the doubt that remains in H1. */
  improve(cell: number, tolerance: number, floors: readonly number[], sums: Float64Array): number {
    const { own } = this;
    const order = this.element.degree + this.extraPoints(cell);
    this.integrate(cell, this.wholeRule(order + FIRST_POINTS), true);
    for (let k = 0; k < SUMS; k++) sums[k] -= own[k];
    const finer = this.wholeRule(order + FINER_POINTS);
    this.integrate(cell, finer, true);
    const allowed = floors.map((floor, k) => Math.max(floor, tolerance * own[k]));
    const { parts, doubt } =
      this.shareFor(finer.order, this.slownessIn(finer)) <= tolerance
        ? { parts: [{ sums: own }], doubt: 0 }
        : this.bisect(cell, finer.order, allowed);
    for (const part of parts) for (let k = 0; k < SUMS; k++) sums[k] += part.sums[k];
    return doubt;
  }

  /** The largest error at the nodes and quadrature points of the cells that have been added. */
  largestError(): number {
    for (const { cell } of this.keepWorst().splice(0)) {
      this.integrate(cell, this.wholeRule(this.element.degree + FINER_POINTS), true);
    }
    return this.largest;
  }

  /** Both leave the `SUMS` in `own`, and give the cell's slowness. */
  private find(cell: number): number {
    const rule = this.wholeRule(this.orderOn(cell));
    this.integrate(cell, rule, true);
    this.tryNodes(cell);
    return this.slownessIn(rule);
  }

  private take(cell: number, numbers: Float64Array): number {
    const { own } = this;
    const first = FOUND * cell;
    for (let k = 0; k < SUMS; k++) own[k] = numbers[first + k];
    this.ownLargest = numbers[first + AT_POINTS];
    if (this.ownLargest > this.largest) this.largest = this.ownLargest;
    // A batch may put a node a rounding off its side, where a formula can jump, so its word is not taken for the largest.
    if (!(numbers[first + AT_NODES] <= this.largest)) this.tryNodes(cell);
    return numbers[first + SLOWNESS];
  }

  private tryNodes(cell: number): void {
    const { computed, wanted, evaluate } = this.atNodes;
    computed.reinit(cell);
    evaluate(computed.points, wanted);
    for (let q = 0; q < wanted.length; q++) {
      const error = Math.abs(wanted[q] - computed.values[3 * q]);
      if (error > this.largest && error < Infinity) this.largest = error;
    }
  }

  private keepWorst(): { cell: number }[] {
    this.worst = this.worst.sort((a, b) => b.error - a.error).slice(0, WORST_CELLS);
    this.leastOfWorst = this.worst[WORST_CELLS - 1]?.error ?? 0;
    return this.worst;
  }

  /** Splits the box whose halves disagree most with it, until all agree to within `allowed`. */
  private bisect(cell: number, order: number, allowed: readonly number[]): { parts: Part[]; doubt: number } {
    const partOf = (piece: Piece, box: Box): Part => {
      const rule = cached(() => this.ruleOn([piece], order, box), this.boxRules)(`${piece} ${order} ${box}`);
      this.integrate(cell, rule, false);
      return { piece, box, sums: this.own.slice() };
    };
    const examine = ({ piece, box: [s0, s1, t0, t1], sums }: Part, parent?: Examined): Examined => {
      const s = (s0 + s1) / 2;
      const t = (t0 + t1) / 2;
      // prettier-ignore
      const cuts: Box[][] = [[[s0, s, t0, t1], [s, s1, t0, t1]], [[s0, s1, t0, t], [s0, s1, t, t1]]];
      const [a, b] = cuts.map((cut) => {
        const halves = cut.map((half) => partOf(piece, half));
        const changes = [0, 1].map((k) => halves[0].sums[k] + halves[1].sums[k] - sums[k]);
        const ratio = changes[1] / Number(parent?.change);
        // Changes that fall slowly have a sum still to come that is larger than the last.
        const toCome = Math.abs(changes[1]) / (ratio > 0 && ratio < 1 ? 1 - Math.min(ratio, MAX_TAIL_RATIO) : 1);
        return {
          halves,
          excess: Math.max(Math.abs(changes[0]) / allowed[0] || 0, toCome / allowed[1] || 0),
          change: changes[1],
          ratio,
        };
      });
      const best = a.excess >= b.excess ? a : b;
      const { halves, change, ratio } = best;
      const isPower = ratio > 0 && ratio < 1 && Math.abs(ratio - Number(parent?.ratio)) < STEADY_RATIO * (1 - ratio);
      if (!isPower || Math.min(s1 - s0, t1 - t0) > NARROW_BOX) return best;
      // Toward a singular side the changes form a geometric series, most of which may lie beyond the last digit.
      for (const k of [1, 3]) halves[0].sums[k] += (change * ratio) / (1 - ratio);
      return { ...best, excess: 0 };
    };
    // In polar form about it a singular corner is a singular side, whose geometric series can be summed.
    const pieces = this.element.pieces.flatMap((piece) =>
      this.hasSingularCorner(cell, piece) ? trianglesAtCorners(piece) : [piece],
    );
    const open = pieces.map((piece) => examine(partOf(piece, WHOLE_PIECE)));
    const closed: typeof open = [];
    for (let splits = 0; splits < MAX_SPLITS && open.length > 0; splits++) {
      const worst = open.sort((a, b) => a.excess - b.excess)[open.length - 1];
      if (worst.excess <= 1) break;
      const [s0, s1, t0, t1] = worst.halves[0].box;
      open.pop();
      if (Math.min(s1 - s0, t1 - t0) < NARROWEST_BOX) closed.push(worst);
      else open.push(...worst.halves.map((half) => examine(half, worst)));
    }
    const boxes = [...open, ...closed];
    return {
      parts: boxes.flatMap(({ halves }) => halves),
      doubt: sumOf(boxes, ({ excess, change }) => (excess > 1 ? Math.abs(change) : 0)),
    };
  }

  /** Whether the exact gradient grows without bound toward a corner of a piece, but not toward the sides that meet there. */
  private hasSingularCorner(cell: number, piece: Piece): boolean {
    const map = this.approachMap(piece);
    const jets = new Float64Array(3 * map.count);
    map.reinit(cell);
    this.evaluate(map.points, jets);
    const slopeAt = (q: number): number => Math.hypot(jets[3 * q + 1], jets[3 * q + 2]);
    const places = 2 * piece.length;
    const grows = (place: number): boolean => slopeAt(places + place) > MIN_SINGULAR_GROWTH * slopeAt(place);
    return piece.some((_, k) => grows(2 * k) && !grows(2 * k + 1) && !grows((2 * k + places - 1) % places));
  }

  private slownessIn({ order, wanted, decay }: ErrorRule): number {
    let worst = 0;
    for (let first = 0; first < wanted.length; first += 3 * order * order) {
      decay.reset();
      decay.addSquare(wanted, first + 1, 3);
      decay.addSquare(wanted, first + 2, 3);
      worst = Math.max(worst, slownessOf(decay));
    }
    return worst;
  }

  /** About what share of the squared error a rule missed: each spare point takes in two more of its terms. */

  private shareFor(order: number, slowness: number): number {
    let share = 1;
    for (let points = this.element.degree + 1; points < order; points++) share *= slowness * slowness;
    return share;
  }

  private ruleOn(pieces: readonly Piece[], order: number, box?: Box): ErrorRule {
    const { points, weights } = cellRule(pieces, order, box);
    const computed = new SolutionValues(this.mesh, this.element, points);
    return { order, weights, computed, wanted: new Float64Array(3 * weights.length), decay: this.decayOf(order) };
  }

  /** Leaves the `SUMS` in `own`. */
  private integrate(cell: number, { computed, weights, wanted }: ErrorRule, isWhole: boolean): void {
    const { own } = this;
    const { points, values, measures } = computed;
    computed.reinit(cell);
    this.evaluate(points, wanted);
    own[0] = own[1] = own[2] = own[3] = own[4] = this.ownLargest = 0;
    for (let q = 0, k = 0, faults = 0; q < weights.length; q++, k += 3) {
      const weight = weights[q] * measures[q];
      const error = wanted[k] - values[k];
      const dx = wanted[k + 1] - values[k + 1];
      const dy = wanted[k + 2] - values[k + 2];
      own[4] += weight;
      // One point can fall on the singularity itself, which has no area.
      if (isWhole && !Number.isFinite(error) && faults++ > 0) {
        throw badValue(this.exact.place, brief(wanted[k]), points, 2 * q, 'finite');
      }
      if (!Number.isFinite(error + dx + dy)) continue;
      own[0] += weight * error * error;
      own[1] += weight * (dx * dx + dy * dy);
      own[2] += weight * wanted[k] * wanted[k];
      own[3] += weight * (wanted[k + 1] * wanted[k + 1] + wanted[k + 2] * wanted[k + 2]);
      if (Math.abs(error) > this.ownLargest) this.ownLargest = Math.abs(error);
    }
    if (isWhole && this.ownLargest > this.largest) this.largest = this.ownLargest;
  }
}
