// One function of a problem's data, such as a coefficient or a source, prepared for quadrature. Besides its values,
// quadrature needs to know where it is not smooth, how large it is, and how much of it is round-off.

import { compile, type Kernel } from '../../formula/compile.js';
import type { Formula } from '../../formula/formula.js';
import { roundOffOf } from '../../formula/ranges/round-off.js';
import { branchIndicator, switchesIn } from '../../formula/switches.js';
import { constantValue } from '../../formula/tree.js';
import type { Evaluate } from './line-sampler.js';
import type { RoughFunction } from './projection.js';
import { typicalSize, type Samples } from './sample-points.js';

/**
 * `roundOffOf` bounds round-off in units of the machine's epsilon, and the sums that give Legendre coefficients enlarge
 * it about 16 times. The bound times this factor is called the noise. It is absolute, in the units of f, and an error
 * estimate below it means nothing.
 */
const NOISE_FACTOR = 16 * Number.EPSILON;

interface RoundOffBound {
  /** Evaluates the bound of `roundOffOf`. */
  readonly kernel: Kernel;
  readonly typicalNoise: number;
}

export class DataFunction implements RoughFunction {
  /** Where the formula stands in the case file, for messages. */
  readonly place: string;
  /** The function's value if it is constant. */
  readonly constant: number | undefined;
  /** Writes f at some points, given x and y of each. */
  readonly kernel: Kernel;
  /** A piecewise constant function that changes wherever this one has a jump or a kink. Undefined if it has none. */
  readonly branchKernel: Kernel | undefined;
  /** `kernel` and `branchKernel`, as functions of a cell's map that evaluate at its points. */
  readonly evaluate: Evaluate;
  readonly evaluateBranch: Evaluate | undefined;
  /** The mean of |f| over the samples, or 0 without samples. Where f is smaller, errors are measured against this. */
  readonly typicalSize: number;
  /** The bound is compiled when it is first needed, which for most smooth data is never. */
  private roundOff?: RoundOffBound;

  /**
   * Give `samples` of the subdomain for a function whose small values matter little, such as a source. Without them the
   * function is integrated to a relative accuracy everywhere.
   */
  constructor(
    readonly formula: Formula,
    private readonly samples?: Samples,
  ) {
    const { expression, place } = formula;
    const indicator = branchIndicator(switchesIn([expression]));
    this.place = place;
    this.constant = constantValue(expression);
    this.kernel = compile([expression]);
    this.branchKernel = indicator ? compile([indicator]) : undefined;
    this.evaluate = evaluatorOf(this.kernel);
    this.evaluateBranch = this.branchKernel ? evaluatorOf(this.branchKernel) : undefined;
    this.typicalSize = samples ? typicalSize(expression, samples) : 0;
  }

  /** The mean noise over the samples, or 0 without samples. */
  get typicalNoise(): number {
    return this.roundOffBound().typicalNoise;
  }

  /** Whether the function is nothing but round-off, as the source that is derived from a harmonic solution is. */
  get isRoundOff(): boolean {
    return this.typicalNoise > 0 && this.typicalSize <= this.typicalNoise;
  }

  /** A quantile of the noise at some points (x and y of each), by default the largest. Only finite values count. */
  noiseAt(points: Float64Array, quantile = 1): number {
    const bounds = new Float64Array(points.length / 2);
    this.roundOffBound().kernel(points, bounds);
    const ascending = bounds.filter(Number.isFinite).sort();
    if (ascending.length === 0) return 0;
    return NOISE_FACTOR * ascending[Math.floor(quantile * (ascending.length - 1))];
  }

  private roundOffBound(): RoundOffBound {
    if (!this.roundOff) {
      const bound = roundOffOf(this.formula.expression);
      const typicalNoise = this.samples ? NOISE_FACTOR * typicalSize(bound, this.samples) : 0;
      this.roundOff = { kernel: compile([bound]), typicalNoise };
    }
    return this.roundOff;
  }
}

function evaluatorOf(kernel: Kernel): Evaluate {
  return (map, out) => kernel(map.points, out);
}
