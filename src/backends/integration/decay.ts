// Measures how fast the Legendre coefficients of a function fall, which tells whether a Gauss rule resolves it. Those
// of a smooth function fall fast on a small cell, while those of a singular one fall as slowly on any cell.
//
// The values fᵢ at n Gauss points give the coefficients cₖ = (2k + 1)·Σ wᵢ·Pₖ(xᵢ)·fᵢ for k < n, with weights wᵢ that
// add up to 1. Only the highest three are used, and their sizes are called `top`, `second` and `third`. Such a sum is a
// null rule, since it gives 0 for every polynomial of lower degree (Berntsen and Espelid, 1991).

import { memoize } from '../../base/cache.js';
import { legendreTable } from '../../bases/functions/spectral-points.js';
import { lineRule } from '../../core/quadrature.js';
import { compile, type Kernel } from '../../formula/compile.js';
import { add, apply, constant, divide, multiply, ONE, variable, type Expression } from '../../formula/tree.js';
import type { Program } from '../kernels/program.js';

/** The number of null rules, and so the fewest Gauss points from which a decay can be measured. */
export const NULL_RULES = 3;

/** The smallest normal double. It is added to both terms of a quotient, which makes 0/0 equal to 1. */
const TINY = constant(2 ** -1022);

/**
 * The factor by which the coefficients fall from one degree to the next, from the sizes of the highest three. It is at
 * most 1, and takes the slower of the two steps, since symmetry can make every other coefficient vanish.
 */
function ratioFormula(top: Expression, second: Expression, third: Expression): Expression {
  const quotient = (a: Expression, b: Expression): Expression => divide(add(a, TINY), add(b, TINY));
  return apply('min', ONE, apply('max', quotient(top, second), quotient(second, third)));
}

/** The size that the highest coefficient would have if symmetry did not make it small. */
function lastCoefficientFormula(top: Expression, second: Expression, ratio: Expression): Expression {
  return apply('max', top, multiply(second, ratio));
}

/**
 * Compiles one of those two formulas to a kernel that reads its three arguments. Single cells and batches of cells thus
 * share one definition of each.
 */
const kernelOf = memoize((formula: typeof ratioFormula) =>
  compile([formula(variable('a'), variable('b'), variable('c'))], ['a', 'b', 'c']),
);

/** A measured decay as formulas, such as those that a `Program` evaluates on batches of cells. */
export interface DecayFormulas {
  /** The size of the function, against which errors are measured. */
  readonly scale: Expression;
  /** The factor by which the coefficients fall from one degree to the next. */
  readonly ratio: Expression;
  /** The size of the highest coefficient, corrected for symmetry. */
  readonly lastCoefficient: Expression;
}

/** What `LegendreDecay` accumulates: the sizes of the three highest coefficients, and the mean of |f|. */
type Measurements = Record<'top' | 'second' | 'third' | 'size', Expression>;

/** The decay that follows from the measurements at n points. Its scale is the mean of |f|, but at least `minScale`. */
export function decayFormulas(n: number, measurements: Measurements, minScale: Expression): DecayFormulas {
  const { top, second, third, size } = measurements;
  const scale = apply('max', size, minScale);
  // With three points the third coefficient is the mean of f, which is small near a zero. The scale stands in for it.
  const ratio = ratioFormula(top, second, n === NULL_RULES ? scale : third);
  return { scale, ratio, lastCoefficient: lastCoefficientFormula(top, second, ratio) };
}

/** Accumulates the highest coefficients of a function, or their sums over the components of a vector function. */
export class LegendreDecay {
  /** The mean of |f|. */
  size = 0;
  /** |cₙ₋₁|, |cₙ₋₂| and |cₙ₋₃|. */
  top = 0;
  second = 0;
  third = 0;

  private readonly weights: Float64Array;
  /** Entry 3·i + k is the weight of point i in the coefficient of degree n − 1 − k. */
  private readonly nullRules: Float64Array;
  private readonly ratioKernel: Kernel = kernelOf(ratioFormula);
  private readonly lastCoefficientKernel: Kernel = kernelOf(lastCoefficientFormula);
  private readonly inputs = new Float64Array(3);
  private readonly output = new Float64Array(1);

  /** `n` is the number of Gauss points along a line, which is at least `NULL_RULES`. */
  constructor(private readonly n: number) {
    const table = legendreTable(n);
    this.weights = lineRule(n).weights;
    this.nullRules = new Float64Array(NULL_RULES * n);
    for (let i = 0; i < n; i++) {
      for (let k = 0; k < NULL_RULES; k++) this.nullRules[3 * i + k] = this.weights[i] * table[(n - 1 - k) * n + i];
    }
  }

  reset(): void {
    this.top = 0;
    this.second = 0;
    this.third = 0;
    this.size = 0;
  }

  /** Adds a function on a line, whose value at point i is `values[first + i·stride]`. */
  addLine(values: Float64Array, first: number, stride: number): void {
    const { nullRules, weights, n } = this;
    let top = 0;
    let second = 0;
    let third = 0;
    let size = 0;
    for (let i = 0; i < n; i++) {
      const value = values[first + i * stride];
      top += nullRules[3 * i] * value;
      second += nullRules[3 * i + 1] * value;
      third += nullRules[3 * i + 2] * value;
      size += weights[i] * Math.abs(value);
    }
    this.top += Math.abs(top);
    this.second += Math.abs(second);
    this.third += Math.abs(third);
    this.size += size;
  }

  /**
   * Adds a function on a square, whose value at point (i, j) is `values[first + (j·n + i)·stride]`. Each coefficient's
   * size is the weighted mean over all rows and columns. This runs on every cell, so it takes row j and column j in one
   * loop.
   */
  addSquare(values: Float64Array, first: number, stride: number): void {
    const { nullRules, weights, n } = this;
    let top = 0;
    let second = 0;
    let third = 0;
    let size = 0;
    for (let j = 0; j < n; j++) {
      let rowTop = 0;
      let rowSecond = 0;
      let rowThird = 0;
      let rowSize = 0;
      let columnTop = 0;
      let columnSecond = 0;
      let columnThird = 0;
      for (let i = 0; i < n; i++) {
        const inRow = values[first + (j * n + i) * stride];
        const inColumn = values[first + (i * n + j) * stride];
        rowTop += nullRules[3 * i] * inRow;
        columnTop += nullRules[3 * i] * inColumn;
        rowSecond += nullRules[3 * i + 1] * inRow;
        columnSecond += nullRules[3 * i + 1] * inColumn;
        rowThird += nullRules[3 * i + 2] * inRow;
        columnThird += nullRules[3 * i + 2] * inColumn;
        rowSize += weights[i] * Math.abs(inRow);
      }
      top += weights[j] * (Math.abs(rowTop) + Math.abs(columnTop));
      second += weights[j] * (Math.abs(rowSecond) + Math.abs(columnSecond));
      third += weights[j] * (Math.abs(rowThird) + Math.abs(columnThird));
      size += weights[j] * rowSize;
    }
    this.top += top / 2;
    this.second += second / 2;
    this.third += third / 2;
    this.size += size;
  }

  /** The factor by which the coefficients fall from one degree to the next, at most 1. `scale` is the size of f. */
  ratio(scale: number): number {
    return this.evaluate(this.ratioKernel, this.n === NULL_RULES ? scale : this.third);
  }

  /** The size of the highest coefficient, corrected for symmetry. It is NaN if some value was not finite. */
  lastCoefficient(ratio: number): number {
    return this.size < Infinity ? this.evaluate(this.lastCoefficientKernel, ratio) : NaN;
  }

  /**
   * Measures the decay on a batch of cells, as `addSquare` does on one. Each of the `components` is a value of the
   * program with a row for each of the n × n points. The scale is the mean of |f|, but at least `minScale`.
   */
  measureInProgram(program: Program, components: readonly Expression[], minScale: number): DecayFormulas {
    const { weights, n } = this;
    // Row 3·line + k is coefficient k along one of the 2n lines.
    const rowCount = NULL_RULES * 2 * n;
    const alongLines = components.map((values) =>
      program.product(rowCount, n * n, (row, q) => this.weightInLine(Math.floor(row / 3), row % 3, q), values),
    );
    const weightInMean = (k: number, row: number): number => (row % 3 === k ? weights[Math.floor(row / 3) % n] / 2 : 0);
    const means = program.product(NULL_RULES, rowCount, weightInMean, sumOfMagnitudes(alongLines));
    const pointWeight = (q: number): number => weights[q % n] * weights[Math.floor(q / n)];
    const size = program.product(1, n * n, (_, q) => pointWeight(q), sumOfMagnitudes(components));

    // These sums pick the three rows of `means`.
    const top = program.sum([1, 0, 0], means);
    const second = program.sum([0, 1, 0], means);
    const third = program.sum([0, 0, 1], means);
    return decayFormulas(n, { top, second, third, size }, constant(minScale));
  }

  /**
   * The weight of point q of the square in null rule k along a line. The first n lines are rows, and the rest columns.
   */
  private weightInLine(line: number, k: number, q: number): number {
    const { nullRules, n } = this;
    const i = q % n;
    const j = Math.floor(q / n);
    if (line < n) return j === line ? nullRules[3 * i + k] : 0;
    return i === line - n ? nullRules[3 * j + k] : 0;
  }

  /** Runs a kernel on the sizes of the two highest coefficients and one more argument. */
  private evaluate(kernel: Kernel, lastArgument: number): number {
    const { inputs, output } = this;
    inputs[0] = this.top;
    inputs[1] = this.second;
    inputs[2] = lastArgument;
    kernel(inputs, output);
    return output[0];
  }
}

function sumOfMagnitudes(terms: readonly Expression[]): Expression {
  return terms.map((term) => apply('abs', term)).reduce((sum, term) => add(sum, term));
}
