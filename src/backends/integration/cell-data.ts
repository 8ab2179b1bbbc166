import { times } from '../../base/arrays.js';
import { cached } from '../../base/cache.js';
import type { Mesh } from '../../core/mesh/mesh.js';
import { cellRule, type Resolution } from '../../core/quadrature.js';
import { apply, constant, multiply, substitute, type Expression } from '../../formula/tree.js';
import type { Mapped } from '../batches/batched-map.js';
import type { Pass } from '../batches/batches.js';
import { allOf, atMost, isFiniteValue, isProgrammable, type Program } from '../kernels/program.js';
import { CutTest } from './cut-test.js';
import type { Datum } from './datum.js';
import { Decay } from './decay.js';
import { areAllAffine, extraPoints } from './distortion.js';
import { Projection, type QuadratureLog } from './projection.js';

/** A rule that can be carried to a cell, perhaps with functions on it. */
export interface OnCell {
  readonly points: Float64Array;
  reinit(cell: number): void;
}

export interface CellDataOptions<R extends OnCell> {
  readonly mesh: Mesh;
  readonly resolution: Resolution;
  readonly data: readonly Datum[];
  /** How many functions the data is multiplied by: one in a load, two in a matrix. */
  readonly factors: 1 | 2;
  /** Gives `cellRule(pieces, order)` on cells. */
  readonly ruleOf: (order: number) => R;
  readonly log: QuadratureLog;
  /** Sees the data at the points of each rule that is tried, and may refuse it. */
  readonly check?: (points: Float64Array, values: readonly Float64Array[]) => void;
}

/** What a pass over batches makes of the data. */
export interface Integration {
  /** How many numbers that is for a cell. */
  readonly width: number;
  /** Gives a test of whether they hold. */
  integrate(program: Program, order: number, mapped: Mapped, values: readonly Expression[]): Expression;
}

/** Results times points: a larger table leaves the cache, and takes long to make. */
const MAX_TABULATED = 30_000;
/** Three points are the fewest that show how fast coefficients fall. */
const MIN_ORDER = 3;
/** The further points that are tried in turn. Past the last, adaptive integration is cheaper. */
const LADDER = [0, 1, 2, 4, 6, 10];
/** Of the data's size, for the error that is foreseen in its integral against a function. */
const TOLERANCE = 1e-9;
/** That error must also be this share of the last coefficient seen, which is of the order of the method's own error. */
const MIN_FALL = 1e-3;
/** An error of this share is below the round-off in a solution, whatever else holds. */
const NEGLIGIBLE = 1e-14;
/** Round-off seldom falls from one coefficient to the next by this, so below it the cell's own is not worked out. */
const NOISY_RATIO = 0.5;
/** The largest round-off, next to a singularity, would hide that singularity. */
const MEDIAN = 1 / 2;
/** Moments that may be off by this share are worse than samples. */
const USELESS_MOMENTS = 0.3;

interface Rung<R> {
  readonly order: number;
  readonly rule: R;
  readonly values: readonly Float64Array[];
  readonly decay: Decay;
}

/**
 * Chooses the quadrature of a cell from the element, the data and that cell, and gives the data at its points. It takes
 * the fewest Gauss points that resolve the data. Where none do, the values are those of a `Projection`.
 */
export class CellData<R extends OnCell> {
  /** After `reinit`: the rule on that cell, and the values of each datum at its points. */
  rule!: R;
  values!: readonly Float64Array[];
  /** The first place in the data of each one that varies. */
  private readonly varying: readonly number[];
  private readonly cutTests: readonly CutTest[];
  private readonly extraPoints: (cell: number) => number;
  private readonly rungs: (Rung<R> | undefined)[] = [];
  private readonly projections = cached((order: number) => {
    const { mesh, resolution, data, log } = this.options;
    return this.varying.map((k) => new Projection(mesh, resolution.cell, data[k], order, log));
  });

  constructor(private readonly options: CellDataOptions<R>) {
    const { mesh, resolution, data } = options;
    this.varying = [...data.keys()].filter((k) => !Number.isFinite(data[k].constant) && firstLike(data, k) === k);
    this.cutTests = this.varying.flatMap((k) =>
      data[k].branch ? new CutTest(mesh, resolution.cell, data[k].branch) : [],
    );
    this.extraPoints = extraPoints(mesh, resolution.cell);
  }

  reinit(cell: number): void {
    if (this.resolve(cell)) return;
    const { resolution, factors } = this.options;
    this.project(cell, this.sample(cell, factors * (resolution.degree + 1 + this.extraPoints(cell)) + 1));
  }

  /** Takes a Gauss rule that resolves the data, and says whether there is one. */
  resolve(cell: number): boolean {
    const least = this.leastOrder(cell);
    for (let step = 0; step < LADDER.length && least > 0; step++) {
      if (this.resolves(this.sample(cell, least + LADDER[step]))) return true;
    }
    return false;
  }

  /** `resolve` for batches of cells. Undefined where a program cannot do that. */
  asPass({ width, integrate }: Integration): Pass | undefined {
    const { mesh, resolution, data } = this.options;
    if (resolution.pieces.length > 1 || !data.every(({ formula }) => isProgrammable(formula.expression))) {
      return undefined;
    }
    return {
      kind: resolution.cell,
      ladder: LADDER,
      firstOrder:
        this.cutTests.length === 0 && areAllAffine(mesh, resolution.cell)
          ? this.leastOrder(0)
          : (cell) => this.leastOrder(cell),
      build: (program, order, at) => {
        const isUniform =
          this.varying.length === 0 && (resolution.cell === 'triangle' || mesh.grid) && !mesh.isRevolved;
        if (width * (isUniform ? 1 : order * order) > MAX_TABULATED) return undefined;
        const mapped = at(cellRule(resolution.pieces, order).points);
        const own = data.map(({ formula }) => substitute(formula.expression, mapped.x, mapped.y));
        const values = own.map((value, k) => (data[k].constant === undefined ? own[firstLike(data, k)] : value));
        const tests = this.varying.map((k) => this.resolvesIn(program, order, data[k], values[k]));
        return allOf([...tests, integrate(program, order, mapped, values)]);
      },
    };
  }

  /** 0 for a cell inside which a formula switches. */
  private leastOrder(cell: number): number {
    for (let k = 0; k < this.cutTests.length; k++) if (this.cutTests[k].isCut(cell)) return 0;
    return Math.max(
      this.options.resolution.degree + 1 + this.extraPoints(cell),
      this.varying.length > 0 ? MIN_ORDER : 0,
    );
  }

  private sample(cell: number, order: number): Rung<R> {
    const { data, check } = this.options;
    const rung = (this.rungs[order] ??= this.rungOf(order));
    const { rule, values } = rung;
    rule.reinit(cell);
    for (let k = 0; k < this.varying.length; k++) data[this.varying[k]].kernel(rule.points, values[this.varying[k]]);
    check?.(rule.points, values);
    this.rule = rule;
    this.values = values;
    return rung;
  }

  private resolves({ order, rule, values, decay }: Rung<R>): boolean {
    const { data, resolution } = this.options;
    for (let k = 0; k < this.varying.length; k++) {
      const datum = data[this.varying[k]];
      for (let first = 0; 2 * first < rule.points.length; first += order * order) {
        decay.reset();
        decay.addSquare(values[this.varying[k]], first, 1);
        const scale = Math.max(decay.size, datum.typical);
        const ratio = decay.ratio(scale);
        // Against a function of degree p, the rule misses the data from degree 2·order − p on.
        let fall = 1;
        for (let degree = order; degree <= 2 * order - resolution.degree; degree++) fall *= ratio;
        const error = decay.last(ratio) * fall;
        if (error <= (fall <= MIN_FALL ? TOLERANCE : NEGLIGIBLE) * scale) continue;
        if (!(error <= datum.typicalNoise || (ratio > NOISY_RATIO && error <= datum.noiseAt(rule.points, MEDIAN)))) {
          return false;
        }
      }
    }
    return true;
  }

  /** The same as a test in a program, which does not know the cell's own round-off. */
  private resolvesIn(program: Program, order: number, datum: Datum, values: Expression): Expression {
    const { scale, ratio, last } = new Decay(Math.max(order, MIN_ORDER)).judgedIn(program, [values], datum.typical);
    const fall = times(order - this.options.resolution.degree + 1, () => ratio).reduce((a, b) => multiply(a, b));
    const share = apply('max', multiply(atMost(fall, constant(MIN_FALL)), constant(TOLERANCE)), constant(NEGLIGIBLE));
    const allowed = apply('max', multiply(share, scale), constant(datum.typicalNoise));
    return allOf([isFiniteValue(scale), atMost(multiply(last, fall), allowed)]);
  }

  private project(cell: number, { order, rule, values }: Rung<R>): void {
    const { data, resolution, factors, log } = this.options;
    this.projections(order).forEach((projection, k) => {
      const datum = data[this.varying[k]];
      const out = values[this.varying[k]];
      if (log.sampled.has(datum.place) && !datum.branch) return;
      const noise = Math.max(datum.typicalNoise, datum.noiseAt(rule.points));
      const known = log.divergent.length;
      const errors = resolution.pieces.map((piece, p) =>
        projection.onPiece(cell, piece, noise, out.subarray(p * order * order)),
      );
      if (factors === 1 || (log.divergent.length === known && Math.max(...errors) < USELESS_MOMENTS)) return;
      // A coefficient with no integral has no moments. Its samples keep the matrix definite, and act as a penalty.
      const [divergence] = log.divergent.splice(known);
      if (divergence && !log.sampled.has(datum.place)) log.sampled.set(datum.place, divergence);
      datum.kernel(rule.points, out);
    });
  }

  private rungOf(order: number): Rung<R> {
    const { data, ruleOf } = this.options;
    const rule = ruleOf(order);
    const own = data.map(({ constant = 0 }) => new Float64Array(rule.points.length / 2).fill(constant));
    return {
      order,
      rule,
      values: own.map((_, k) => own[firstLike(data, k)]),
      decay: new Decay(Math.max(order, MIN_ORDER)),
    };
  }
}

/** Equal formulas compile to one kernel, as Kxx and Kyy of a scalar K do. */
function firstLike(data: readonly Datum[], k: number): number {
  return data.findIndex(({ kernel }) => kernel === data[k].kernel);
}
