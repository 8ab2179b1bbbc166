// Decides whether the n × n Gauss rule on a cell resolves a function f of the data (a coefficient or a source), from
// its values at those points.
//
// The rule is exact to degree 2n − 1, so in ∫f·N, with N of degree p, it misses the Legendre coefficients of f from
// degree 2n − p on. The values show the coefficient c of degree n − 1, and the ratio r by which the coefficients fall
// from one degree to the next. So the error is predicted to be c·r^(n − p + 1). The thresholds are our own.
//
// The prediction is written once, as formulas. They are compiled to JavaScript for single cells, and become part of a
// `Program`, which evaluates formulas on batches of cells in WebAssembly.

import { compile, type Kernel } from '../../formula/compile.js';
import { apply, constant, multiply, ONE, variable, type Expression } from '../../formula/tree.js';
import { allOf, atMost, isFiniteValue, type Program } from '../kernels/program.js';
import type { DataFunction } from './data-function.js';
import { LegendreDecay, decayFormulas, type DecayFormulas } from './decay.js';

/** The predicted error may be this fraction of the size of f, if the coefficients are falling fast. */
const RELATIVE_TOLERANCE = 1e-9;
/**
 * The coefficients count as falling fast if the predicted error is at most this fraction of c. The discretisation error
 * is of the order of c, and quadrature must stay well below it however fine the mesh is.
 */
const MAX_FALL = 1e-3;
/** An error of this fraction of the size of f is below the round-off in a solution, and is always accepted. */
const NEGLIGIBLE_ERROR = 1e-14;

/**
 * Coefficients that are mere round-off (noise) hardly fall, so the noise on a cell is worked out only if r exceeds
 * this.
 */
const MIN_RATIO_OF_NOISE = 0.5;
/**
 * A cell's round-off is the median over its points. The largest, next to a singularity, would mask that singularity.
 */
const NOISE_QUANTILE = 1 / 2;

/** The predicted error c·r^steps, and the largest one that is accepted. */
function predictError(decay: DecayFormulas, steps: number): { error: Expression; tolerance: Expression } {
  let fall = ONE;
  for (let step = 0; step < steps; step++) fall = multiply(fall, decay.ratio);
  const fallsFast = atMost(fall, constant(MAX_FALL));
  // A condition has the value 1 or 0, so this chooses between the two tolerances.
  const fraction = apply('max', multiply(fallsFast, constant(RELATIVE_TOLERANCE)), constant(NEGLIGIBLE_ERROR));
  return { error: multiply(decay.lastCoefficient, fall), tolerance: multiply(fraction, decay.scale) };
}

/**
 * The inputs of the kernel for single cells: the sizes of the three highest coefficients, the mean of |f| on the cell,
 * and the least size against which an error is measured.
 */
const INPUTS = ['top', 'second', 'third', 'size', 'minScale'];

/** A kernel that goes from a `LegendreDecay`'s measurements to the predicted error, its tolerance and r. */
function compilePrediction(order: number, steps: number): Kernel {
  const [top, second, third, size, minScale] = INPUTS.map(variable);
  const decay = decayFormulas(order, { top, second, third, size }, minScale);
  const { error, tolerance } = predictError(decay, steps);
  return compile([error, tolerance, decay.ratio], INPUTS);
}

/**
 * The test for the rule with `order` × `order` points on each piece of a cell, and an element of some `degree`. A piece
 * is a part of the cell on which the shape functions are smooth, and is usually all of it.
 */
export class AcceptanceTest {
  private readonly decay: LegendreDecay;
  /** The number of degrees from the highest coefficient that is seen to the first one that the rule misses. */
  private readonly steps: number;
  private readonly kernel: Kernel;
  private readonly inputs = new Float64Array(INPUTS.length);
  private readonly outputs = new Float64Array(3);

  constructor(
    private readonly order: number,
    degree: number,
  ) {
    this.decay = new LegendreDecay(order);
    this.steps = order - degree + 1;
    this.kernel = compilePrediction(order, this.steps);
  }

  /** Whether the rule resolves a function on every piece of one cell, given its `values` at the `points` (x and y). */
  acceptsCell(f: DataFunction, values: Float64Array, points: Float64Array): boolean {
    const { decay, order, inputs, outputs } = this;
    for (let first = 0; first < values.length; first += order * order) {
      decay.reset();
      const stride = 1;
      decay.addSquare(values, first, stride);
      inputs[0] = decay.top;
      inputs[1] = decay.second;
      inputs[2] = decay.third;
      inputs[3] = decay.size;
      inputs[4] = f.typicalSize;
      this.kernel(inputs, outputs);
      const error = outputs[0];
      const tolerance = outputs[1];
      const ratio = outputs[2];
      // A value that is not finite makes the error NaN, which fails every comparison.
      // No rule can do better than the round-off in the values. It is costly to find, so it is asked for last.
      const isAccepted =
        error <= tolerance ||
        error <= f.typicalNoise ||
        (ratio > MIN_RATIO_OF_NOISE &&
          error <= f.noiseAt(points.subarray(2 * first, 2 * (first + order * order)), NOISE_QUANTILE));
      if (!isAccepted) return false;
    }
    return true;
  }

  /**
   * The test as a condition of a program, for cells of one piece. It knows only the typical round-off, so it may reject
   * a cell that `acceptsCell` accepts.
   */
  conditionIn(program: Program, f: DataFunction, values: Expression): Expression {
    const decay = this.decay.measureInProgram(program, [values], f.typicalSize);
    const { error, tolerance } = predictError(decay, this.steps);
    return allOf([isFiniteValue(decay.scale), atMost(error, apply('max', tolerance, constant(f.typicalNoise)))]);
  }
}
