import { compile, type Kernel } from '../../formula/compile.js';
import type { Formula } from '../../formula/formula.js';
import { roundOffOf } from '../../formula/ranges/round-off.js';
import { branchOf, switchesIn } from '../../formula/switches.js';
import { constantValue } from '../../formula/tree.js';
import type { Evaluate } from './line-sampler.js';
import type { Rough } from './projection.js';
import { typicalSize, type Samples } from './sample-points.js';

/** A null rule enlarges round-off in values by about this, in units of the machine's epsilon. */
const NOISE = 16 * Number.EPSILON;

/** A formula, with what quadrature needs in order to judge it. */
export class Datum implements Rough {
  readonly place: string;
  /** Its value, if it has only one. */
  readonly constant: number | undefined;
  readonly kernel: Kernel;
  readonly branch: Kernel | undefined;
  readonly evaluateBranch: Evaluate | undefined;
  /** The size against which its errors count where it is smaller than that; 0 if it must be right everywhere. */
  readonly typical: number;
  private roundOff?: { kernel: Kernel; typical: number };

  /** `samples` of its domain are for a formula, such as a source, whose small values matter little. */
  constructor(
    readonly formula: Formula,
    private readonly samples?: Samples,
  ) {
    const { expression, place } = formula;
    const branch = branchOf(switchesIn([expression]));
    this.place = place;
    this.constant = constantValue(expression);
    this.kernel = compile([expression]);
    const branchKernel = branch && compile([branch]);
    this.branch = branchKernel;
    this.evaluateBranch = branchKernel && ((map, out) => branchKernel(map.points, out));
    this.typical = samples ? typicalSize(expression, samples) : 0;
  }

  readonly evaluate: Evaluate = (map, out) => this.kernel(map.points, out);

  /** The round-off in its values on the whole. A source derived from a harmonic function is nothing else. */
  get typicalNoise(): number {
    return this.roundOffParts().typical;
  }

  /** Whether its terms cancel at every sample. */
  get isRoundOff(): boolean {
    return this.typicalNoise > 0 && this.typical <= this.typicalNoise;
  }

  /** The round-off in its values at some points: the largest, or that which a `share` of them do not exceed. */
  noiseAt(points: Float64Array, share = 1): number {
    const values = new Float64Array(points.length / 2);
    this.roundOffParts().kernel(points, values);
    const ascending = values.filter(Number.isFinite).sort();
    return NOISE * (ascending[Math.floor(share * (ascending.length - 1))] ?? 0);
  }

  private roundOffParts(): { kernel: Kernel; typical: number } {
    if (this.roundOff) return this.roundOff;
    const bound = roundOffOf(this.formula.expression);
    return (this.roundOff = {
      kernel: compile([bound]),
      typical: this.samples ? NOISE * typicalSize(bound, this.samples) : 0,
    });
  }
}
