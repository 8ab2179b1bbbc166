// Chooses the quadrature rule of each cell, and gives the data (coefficients or sources) at its points. It takes the
// fewest Gauss points that resolve the data. Where no Gauss rule does, the data is replaced by its L2 projection on
// polynomials, which is found adaptively. The order of a rule is its number of points in each direction.
//
// A piece is a part of the reference cell on which the shape functions are smooth; most elements have just one. A batch
// is a group of cells on which a `Program`, a compiled list of formulas, runs at once in WebAssembly.

import { memoize } from '../../base/cache.js';
import type { Mesh } from '../../core/mesh/mesh.js';
import { cellRule, type Resolution } from '../../core/quadrature.js';
import { substitute, type Expression } from '../../formula/tree.js';
import type { MappedPoints } from '../batches/batched-map.js';
import type { BatchPass } from '../batches/batches.js';
import { allOf, isProgrammable, type Program } from '../kernels/program.js';
import { AcceptanceTest } from './acceptance.js';
import { CutTest } from './cut-test.js';
import type { DataFunction } from './data-function.js';
import { NULL_RULES } from './decay.js';
import { areAllAffine, extraGaussPointsOn } from './distortion.js';
import { Projection } from './projection.js';
import type { QuadratureLog } from './quadrature-log.js';

/** What is added to a cell's first order, in turn, until the data is resolved. Past the last, projecting is cheaper. */
const ORDER_INCREMENTS = [0, 1, 2, 4, 6, 10];
/** The first order of a cell on which no Gauss rule is to be tried. */
const NO_ORDER = 0;
/**
 * A batch integrates by multiplying the values at the points by a table, which has an entry for each result and point.
 * A larger table than this leaves the cache, and takes long to make.
 */
const MAX_TABLE_ENTRIES = 30_000;
/** A projection whose moments may have this relative error is worse than plain samples. */
const MAX_PROJECTION_ERROR = 0.3;

/** A quadrature rule that can be mapped to any cell, perhaps with shape functions at its points. */
export interface MappableRule {
  /** x and y of each point, on the cell of the last `reinit`. */
  readonly points: Float64Array;
  reinit(cell: number): void;
}

export interface CellQuadratureOptions<R extends MappableRule> {
  readonly mesh: Mesh;
  /** The element's kind of cell, its degree, and the pieces of the cell on which its functions are smooth. */
  readonly resolution: Resolution;
  readonly data: readonly DataFunction[];
  /** How many shape functions the data is multiplied by: one in a load, and two in a matrix. */
  readonly shapeFactors: 1 | 2;
  /** Makes the rule with the points of `cellRule(resolution.pieces, order)`. */
  readonly ruleOf: (order: number) => R;
  readonly log: QuadratureLog;
  /** Is called with the data at the points of each rule that is tried, and may throw if the values are not allowed. */
  readonly check?: (points: Float64Array, values: readonly Float64Array[]) => void;
}

/** What is to be computed from the data on batches of cells, such as their element matrices. */
export interface BatchIntegration {
  /** The number of results for each cell. */
  readonly resultCount: number;
  /** Adds the computation to a program, given the data at the rule's points. Returns the condition that it is valid. */
  integrate(program: Program, order: number, mapped: MappedPoints, values: readonly Expression[]): Expression;
}

/** A rule of one order, with an array for the values of each function of the data at its points. */
interface SampledRule<R> {
  readonly order: number;
  readonly rule: R;
  readonly values: readonly Float64Array[];
}

/** The quadrature of some data on the cells of one element. Each `reinit` overwrites its results. */
export class CellQuadrature<R extends MappableRule> {
  /** The rule that was chosen, mapped to the cell. */
  rule!: R;
  /** For each function of the data, the values to use at the points of `rule`. */
  values!: readonly Float64Array[];

  /** The indices in the data of the functions that must be sampled. Finite constants and repeats are left out. */
  private readonly varying: readonly number[];
  private readonly cutTests: CutTest[] = [];
  private readonly extraPointsOn: (cell: number) => number;
  /** The rules and their tests, by order. They are looked up for every cell, and an array is quicker than a map. */
  private readonly sampledRules: SampledRule<R>[] = [];
  private readonly tests: AcceptanceTest[] = [];
  /** For an order, the projection of each function in `varying`. */
  private readonly projectionsOf = memoize((order: number) => {
    const { mesh, resolution, data, log } = this.options;
    return this.varying.map((k) => new Projection(mesh, resolution.cell, data[k], order, log));
  });

  constructor(private readonly options: CellQuadratureOptions<R>) {
    const { mesh, resolution, data } = options;
    this.varying = [...data.keys()].filter((k) => !Number.isFinite(data[k].constant) && firstEqual(data, k) === k);
    for (const k of this.varying) {
      const { branchKernel } = data[k];
      if (branchKernel) this.cutTests.push(new CutTest(mesh, resolution.cell, branchKernel));
    }
    this.extraPointsOn = extraGaussPointsOn(mesh, resolution);
  }

  /** Sets `rule` and `values` for a cell. */
  reinit(cell: number): void {
    if (this.tryGaussRules(cell)) return;
    // A projection keeps the integrals against polynomials of a degree below its order, which must therefore exceed the
    // degree of the product of the shape functions and det J. The n Gauss points that constant data needs integrate a
    // matrix up to degree 2n − 1, distortion included. So a degree of n is allowed for each shape factor.
    const { resolution, shapeFactors } = this.options;
    const order = shapeFactors * (resolution.degree + 1 + this.extraPointsOn(cell)) + 1;
    this.replaceByProjections(cell, this.sample(cell, order));
  }

  /**
   * Looks for a Gauss rule that resolves the data on a cell. If it returns true, `rule` and `values` are that rule's.
   */
  tryGaussRules(cell: number): boolean {
    const firstOrder = this.firstOrder(cell);
    if (firstOrder === NO_ORDER) return false;
    for (let step = 0; step < ORDER_INCREMENTS.length; step++) {
      if (this.isResolved(this.sample(cell, firstOrder + ORDER_INCREMENTS[step]))) return true;
    }
    return false;
  }

  /**
   * The same search among Gauss rules, followed by an integration, as a pass over batches of cells. It is undefined if
   * the element has several pieces, or if a program cannot compute some formula.
   */
  asPass(integration: BatchIntegration): BatchPass | undefined {
    const { mesh, resolution, data } = this.options;
    if (resolution.pieces.length > 1) return undefined;
    if (!data.every(({ formula }) => isProgrammable(formula.expression))) return undefined;
    // If all cells have the same first order, that of cell 0 stands for them.
    const startsAlike = this.cutTests.length === 0 && areAllAffine(mesh, resolution.cell);
    return {
      kind: resolution.cell,
      orderIncrements: ORDER_INCREMENTS,
      firstOrder: startsAlike ? this.firstOrder(0) : (cell) => this.firstOrder(cell),
      build: (program, order, mapPoints) => {
        if (integration.resultCount * this.tableColumns(order) > MAX_TABLE_ENTRIES) return undefined;
        const mapped = mapPoints(cellRule(resolution.pieces, order).points);
        const atPoints = data.map(({ formula }) => substitute(formula.expression, mapped.x, mapped.y));
        // Equal formulas that vary get the very same expression, so that the integration recognises a scalar
        // coefficient and evaluates it once. A constant costs nothing to evaluate, and need not be shared.
        const values = data.map(({ constant }, k) => atPoints[constant === undefined ? firstEqual(data, k) : k]);
        const areResolved = this.varying.map((k) => this.testOf(order).conditionIn(program, data[k], values[k]));
        return allOf([...areResolved, integration.integrate(program, order, mapped, values)]);
      },
    };
  }

  /** A batch's table has a column for each point, or only one if the data and the Jacobian are constant in a cell. */
  private tableColumns(order: number): number {
    const { mesh, resolution } = this.options;
    const isAffine = resolution.cell === 'triangle' || mesh.grid !== undefined;
    return this.varying.length === 0 && isAffine && !mesh.isRevolved ? 1 : order * order;
  }

  /** The lowest order to try on a cell, or `NO_ORDER` if the data has a jump or a kink inside it. */
  private firstOrder(cell: number): number {
    for (let k = 0; k < this.cutTests.length; k++) if (this.cutTests[k].isCut(cell)) return NO_ORDER;
    // The decay of varying data cannot be measured from fewer than `NULL_RULES` points.
    const forConstantData = this.options.resolution.degree + 1 + this.extraPointsOn(cell);
    return this.varying.length > 0 ? Math.max(forConstantData, NULL_RULES) : forConstantData;
  }

  /** Maps the rule of an order to a cell, evaluates the data on it, and makes it the current `rule` and `values`. */
  private sample(cell: number, order: number): SampledRule<R> {
    const { data, check } = this.options;
    const { varying } = this;
    this.sampledRules[order] ??= this.makeSampledRule(order);
    const sampled = this.sampledRules[order];
    const { rule, values } = sampled;
    rule.reinit(cell);
    for (let k = 0; k < varying.length; k++) data[varying[k]].kernel(rule.points, values[varying[k]]);
    check?.(rule.points, values);
    this.rule = rule;
    this.values = values;
    return sampled;
  }

  private isResolved({ order, rule, values }: SampledRule<R>): boolean {
    const { varying } = this;
    const { data } = this.options;
    for (let k = 0; k < varying.length; k++) {
      if (!this.testOf(order).acceptsCell(data[varying[k]], values[varying[k]], rule.points)) return false;
    }
    return true;
  }

  private testOf(order: number): AcceptanceTest {
    this.tests[order] ??= new AcceptanceTest(order, this.options.resolution.degree);
    return this.tests[order];
  }

  /** Overwrites the samples of each varying function with the values of its projection, where that is of use. */
  private replaceByProjections(cell: number, { order, rule, values }: SampledRule<R>): void {
    const { data, resolution, shapeFactors, log } = this.options;
    for (const [k, projection] of this.projectionsOf(order).entries()) {
      const f = data[this.varying[k]];
      const out = values[this.varying[k]];
      // A coefficient that had no integral on an earlier cell keeps its samples here too. One with jumps or kinks is
      // still projected, since it may be integrable on this cell, and samples would integrate a jump poorly.
      if (log.sampledCoefficients.has(f.place) && !f.branchKernel) continue;

      const noise = Math.max(f.typicalNoise, f.noiseAt(rule.points));
      const earlierDivergences = log.divergent.length;
      const errors = resolution.pieces.map((piece, index) =>
        projection.onPiece(cell, piece, noise, out.subarray(index * order * order)),
      );
      const isLoad = shapeFactors === 1;
      const isIntegrable = log.divergent.length === earlierDivergences;
      if (isLoad || (isIntegrable && Math.max(...errors) < MAX_PROJECTION_ERROR)) continue;

      // A coefficient of the matrix has no integral, or too poor a projection, so it goes back to its samples. They
      // keep the matrix definite, and act as a penalty where it is huge. Its divergences are taken out of
      // `log.divergent`, and the first is recorded in `log.sampledCoefficients`.
      const [divergence] = log.divergent.splice(earlierDivergences);
      if (divergence && !log.sampledCoefficients.has(f.place)) log.sampledCoefficients.set(f.place, divergence);
      f.kernel(rule.points, out);
    }
  }

  /** The values of constants are filled in here, once. Equal formulas share one array. */
  private makeSampledRule(order: number): SampledRule<R> {
    const { data, ruleOf } = this.options;
    const rule = ruleOf(order);
    const arrays = data.map(({ constant = 0 }) => new Float64Array(rule.points.length / 2).fill(constant));
    return { order, rule, values: data.map((_, k) => arrays[firstEqual(data, k)]) };
  }
}

/** The first index of a formula that equals formula k, as Kxx and Kyy of a scalar K do. These compile to one kernel. */
function firstEqual(data: readonly DataFunction[], k: number): number {
  return data.findIndex(({ kernel }) => kernel === data[k].kernel);
}
