// Applies one Gauss rule to the integrands of the error norms, on one cell or on a box inside it. Which rules a cell
// gets is decided in error-integrals.ts.
//
// u is the exact solution and u_h the computed one. A piece is a part of the reference cell on which u_h is smooth,
// usually all of it. A box is a rectangle in the unit square that is mapped onto a piece.

import QuickLRU from 'quick-lru';
import { LegendreDecay } from '../../backends/integration/decay.js';
import { memoize, getOrCompute } from '../../base/cache.js';
import { briefNumber } from '../../base/text.js';
import type { Mesh } from '../../core/mesh/mesh.js';
import { packPoints } from '../../core/mesh/point.js';
import { cellRule, type Box, type Piece } from '../../core/quadrature.js';
import type { Kernel } from '../../formula/compile.js';
import { badValue, valuesOf, type Formula } from '../../formula/formula.js';
import { add } from '../../formula/tree.js';
import { compilePointFormulas, INPUTS_PER_POINT, packInputs } from '../point-formulas.js';
import { SolutionValues, type LocalSolution } from '../solution.js';
import { AREA, INTEGRAL_COUNT, POLYNOMIAL_TOLERANCE, type ErrorFormulas } from './integrands.js';

// For each point the kernel writes the five integrands, and then these numbers.
/** e = u − u_h */
const ERROR = INTEGRAL_COUNT;
/** e + ∂e/∂x + ∂e/∂y, which is finite only if all three are. */
const FINITENESS = INTEGRAL_COUNT + 1;
/** The two derivatives of the exact solution. */
const EXACT_DX = INTEGRAL_COUNT + 2;
const EXACT_DY = INTEGRAL_COUNT + 3;
const OUTPUTS_PER_POINT = INTEGRAL_COUNT + 4;

/** Boxes recur from cell to cell along a singular side, so their rules are kept, up to about this many points. */
const MAX_KEPT_POINTS = 100_000;

/** The weights of a rule on the reference cell, and the computed solution at its points. */
interface SampledRule {
  readonly weights: Float64Array;
  readonly computed: SolutionValues;
}

/** The errors on the cells of one element. Each call of `integrateCell` or `integrateBox` overwrites the results. */
export class CellErrors {
  /** The integrals of e², ‖∇e‖², u², ‖∇u‖² and 1, at the indices that integrands.ts names. */
  readonly integrals = new Float64Array(INTEGRAL_COUNT);
  /** The largest |u − u_h| at the points of the rule. */
  maxError = 0;
  /** After `integrateCell`: the factor by which the exact gradient's Legendre coefficients fall for each degree. */
  decayRatio = 0;

  private readonly kernel: Kernel;
  private readonly errorKernel: Kernel;
  private readonly atNodes: SolutionValues;
  private readonly nodalErrors: Float64Array;
  private readonly boxRules: QuickLRU<string, SampledRule>;
  private readonly cellRuleOf = memoize((order: number) => this.makeRule(this.element.pieces, order));
  private readonly decayOf = memoize((order: number) => new LegendreDecay(order));
  /** Rules with the same number of points share the arrays for the kernel. */
  private readonly inputsFor = memoize((count: number) => new Float64Array(INPUTS_PER_POINT * count));
  private readonly outputsFor = memoize((count: number) => new Float64Array(OUTPUTS_PER_POINT * count));

  /** `boxOrder` is the usual order of the rules on boxes, which decides how many of them are kept. */
  constructor(
    private readonly mesh: Mesh,
    private readonly element: LocalSolution,
    private readonly exact: Formula,
    { integrands, error, errorGradient, exactGradient }: ErrorFormulas,
    boxOrder: number,
  ) {
    const finiteness = errorGradient.reduce((a, b) => add(a, b), error);
    this.kernel = compilePointFormulas([...integrands, error, finiteness, ...exactGradient]);
    this.errorKernel = compilePointFormulas([error]);
    this.atNodes = new SolutionValues(mesh, element, packPoints(element.nodes));
    this.nodalErrors = new Float64Array(element.nodes.length);
    this.boxRules = new QuickLRU({ maxSize: Math.ceil(MAX_KEPT_POINTS / boxOrder ** 2) });
  }

  /**
   * Integrates with order × order points on each piece of a cell. It refuses an exact solution that is not finite at
   * two or more of them.
   */
  integrateCell(cell: number, order: number): void {
    const rule = this.cellRuleOf(order);
    const outputs = this.outputsFor(rule.weights.length);
    this.evaluate(this.kernel, rule.computed, cell, outputs);
    const skippedCount = this.sumOutputs(rule, outputs);
    if (skippedCount > 1) this.checkFinite(rule.computed, outputs);
    this.findDecayRatio(outputs, order);
  }

  /** Integrates with order × order points on one box of a piece. */
  integrateBox(cell: number, order: number, piece: Piece, box: Box): void {
    const rule = getOrCompute(this.boxRules, `${piece} ${order} ${box}`, () => this.makeRule([piece], order, box));
    const outputs = this.outputsFor(rule.weights.length);
    this.evaluate(this.kernel, rule.computed, cell, outputs);
    this.sumOutputs(rule, outputs);
  }

  /** The largest |u − u_h| at those nodes of a cell at which it is finite. */
  maxErrorAtNodes(cell: number): number {
    const { nodalErrors } = this;
    this.evaluate(this.errorKernel, this.atNodes, cell, nodalErrors);
    let max = 0;
    for (let q = 0; q < nodalErrors.length; q++) {
      const size = Math.abs(nodalErrors[q]);
      if (size > max && size < Infinity) max = size;
    }
    return max;
  }

  private makeRule(pieces: readonly Piece[], order: number, box?: Box): SampledRule {
    const { points, weights } = cellRule(pieces, order, box);
    return { weights, computed: new SolutionValues(this.mesh, this.element, points) };
  }

  private evaluate(kernel: Kernel, computed: SolutionValues, cell: number, outputs: Float64Array): void {
    const inputs = this.inputsFor(computed.count);
    computed.reinit(cell);
    packInputs(computed.points, computed.values, inputs);
    kernel(inputs, outputs);
  }

  /**
   * Sets `integrals` and `maxError`. A point at which the error or its gradient is not finite counts toward the area
   * alone. Gives the number of such points.
   */
  private sumOutputs({ weights, computed: { measures } }: SampledRule, outputs: Float64Array): number {
    const { integrals } = this;
    for (let k = 0; k < INTEGRAL_COUNT; k++) integrals[k] = 0;
    let maxError = 0;
    let skippedCount = 0;
    for (let q = 0, first = 0; q < weights.length; q++, first += OUTPUTS_PER_POINT) {
      const dx = weights[q] * measures[q];
      if (Number.isFinite(outputs[first + FINITENESS])) {
        for (let k = 0; k < INTEGRAL_COUNT; k++) integrals[k] += dx * outputs[first + k];
        const size = Math.abs(outputs[first + ERROR]);
        if (size > maxError) maxError = size;
      } else {
        integrals[AREA] += dx;
        skippedCount++;
      }
    }
    this.maxError = maxError;
    return skippedCount;
  }

  /** One point may fall on a singularity of the exact solution, which has no area. A second such point is refused. */
  private checkFinite({ points, count }: SolutionValues, outputs: Float64Array): void {
    let hasSingularPoint = false;
    for (let q = 0; q < count; q++) {
      if (Number.isFinite(outputs[OUTPUTS_PER_POINT * q + ERROR])) continue;
      if (hasSingularPoint) {
        throw badValue(this.exact.place, briefNumber(valuesOf(this.exact, points)[q]), points, 2 * q, 'finite');
      }
      hasSingularPoint = true;
    }
  }

  /** Sets `decayRatio` to the slowest decay on any piece. It is 0 for a polynomial, and at most 1. */
  private findDecayRatio(outputs: Float64Array, order: number): void {
    const decay = this.decayOf(order);
    this.decayRatio = 0;
    for (let first = 0; first < outputs.length; first += OUTPUTS_PER_POINT * order * order) {
      decay.reset();
      decay.addSquare(outputs, first + EXACT_DX, OUTPUTS_PER_POINT);
      decay.addSquare(outputs, first + EXACT_DY, OUTPUTS_PER_POINT);
      const ratio = decay.ratio(decay.size);
      // On this piece the gradient is a polynomial of low degree, whose highest coefficients are only round-off.
      if (decay.lastCoefficient(ratio) <= POLYNOMIAL_TOLERANCE * decay.size) continue;
      // A ratio of NaN, from a value that is not finite, counts as no decay.
      this.decayRatio = Math.max(this.decayRatio, ratio < 1 ? ratio : 1);
    }
  }
}
