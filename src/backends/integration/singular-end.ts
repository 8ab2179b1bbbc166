// Extrapolates a function toward an end of an interval at which it may be singular.
//
// Coordinates have too few digits to sample closer to the end than some distance δ, and yet for d^−0.9 a tenth of the
// integral over [0, 1] lies within d < 1e-10. So within δ the function is replaced by the model f(d) = A + C·d^α, whose
// limit for α → 0 covers log d too. It is fitted to the samples f₀, …, f₃ at the distances δ, 4δ, 16δ and 64δ, whose
// successive differences have the ratio 4^α, as in Aitken's extrapolation. The nearer three samples give α, and the
// farther three give a second value that checks it.

/**
 * A vector function on the interval [0, 1]. For each of the first `count` positions it writes to `out` its components,
 * followed by one more number: an allowance for the error in them, if they are themselves integrals.
 */
export type LineFunction = (positions: Float64Array, count: number, out: Float64Array) => void;

const SAMPLE_COUNT = 4;
/** Each sample is this many times as far from the end as the one before. */
const SAMPLE_RATIO = 4;
/** The distance of the farthest sample, in units of δ. */
export const SAMPLE_SPAN = SAMPLE_RATIO ** (SAMPLE_COUNT - 1);

/** A smooth function has α ≥ 1. Below this exponent the end counts as singular, since bisection would be slow. */
const MIN_SMOOTH_EXPONENT = 0.9;
/** d^α has an integral for α > −1. The margin is for round-off in α, and for the slow convergence close to −1. */
const MIN_INTEGRABLE_EXPONENT = -0.97;
/** α is clamped to this range, in which its powers cannot overflow. At the lower limit even d·f has no integral. */
const MIN_EXPONENT = MIN_INTEGRABLE_EXPONENT - 1;
const MAX_EXPONENT = 4;
/** Differences below this fraction of the values may be the error of an inner integral, and so show no exponent. */
const MIN_RELATIVE_DIFFERENCE = 1e-8;
/** If the two values of α differ by less than this, δ is small enough. */
const EXPONENT_TOLERANCE = 0.01;
/** If they differ by more than this, the function is not like a power at that distance. */
const MAX_EXPONENT_MISMATCH = 0.2;

/**
 * The distances δ at which a fit may be made, as fractions of the interval. The fit starts at `usual`, and comes closer
 * if it must, down to `min`.
 */
export interface FitDistances {
  readonly usual: number;
  readonly min: number;
}

/** The model at one end. All components of the function share one exponent. Each `fit` overwrites it. */
export class SingularEnd {
  /** δ, the distance of the nearest sample from the end. */
  distance = 0;
  /** The position of the nearest sample in the interval. */
  position = 0;
  /** The samples f₀, …, f₃, each of which takes `stride` numbers. */
  readonly values: Float64Array;

  /** α from the nearer three samples, and from the farther three. */
  private exponent = 1;
  private fartherExponent = 1;
  /** |f₀ − f₁|, or 0 if the differences are too small to show an exponent. */
  private difference = 0;
  private readonly positions = new Float64Array(SAMPLE_COUNT);

  /** `stride` is how many numbers the function writes for each position. */
  constructor(
    private readonly integrand: LineFunction,
    private readonly stride: number,
  ) {
    this.values = new Float64Array(SAMPLE_COUNT * stride);
  }

  get isSingular(): boolean {
    return this.exponent < MIN_SMOOTH_EXPONENT;
  }

  /** Whether the samples look singular but do not follow a usable power, as those of a thin, smooth layer do not. */
  get fitsBadly(): boolean {
    return this.isSingular && (this.exponentMismatch > MAX_EXPONENT_MISMATCH || this.exponent <= MIN_EXPONENT);
  }

  /** Whether the function has no integral up to this end. */
  get diverges(): boolean {
    return this.exponent < MIN_INTEGRABLE_EXPONENT;
  }

  private get exponentMismatch(): number {
    return Math.abs(this.exponent - this.fartherExponent);
  }

  /**
   * Fits the model at the position `end`. `inward` is the direction into the interval, and `noise` the round-off in f.
   */
  fit(end: number, inward: 1 | -1, { usual, min }: FitDistances, noise: number): void {
    this.fitAt(end, inward, usual, noise);
    // A divergence is believed only at the smallest distance, since a large but finite peak looks the same from afar.
    while (this.distance > min && this.isSingular && (this.diverges || this.exponentMismatch >= EXPONENT_TOLERANCE)) {
      this.fitAt(end, inward, Math.max(min, this.distance / SAMPLE_SPAN), noise);
    }
  }

  /** The factor g = (s^α − 1)/(1 − 4^α), with which the model at the distance s·δ is f₀ + g·(f₀ − f₁). */
  extrapolationFactor(s: number): number {
    if (this.difference === 0) return 0;
    return Math.expm1(this.exponent * Math.log(s)) / -Math.expm1(this.exponent * Math.log(SAMPLE_RATIO));
  }

  /**
   * How much the model's integral within δ would change with the second value of α. If f has no integral, that of d·f
   * is taken, since f is then integrated only against functions that vanish at the end.
   */
  errorAllowance(): number {
    const power = this.diverges ? 2 : 1;
    /**
     * ∫s^(power − 1)·g(s) ds over [0, 1]. It diverges for α ≤ −power, which the second α may be. So the denominator
     * power + α is kept at or above the accuracy to which α is sought, and the allowance is then large but finite.
     */
    const integralOfFactor = (exponent: number): number =>
      (1 / Math.max(power + exponent, EXPONENT_TOLERANCE) - 1 / power) / -Math.expm1(exponent * Math.log(SAMPLE_RATIO));
    const change = Math.abs(integralOfFactor(this.exponent) - integralOfFactor(this.fartherExponent));
    return this.difference * this.distance ** power * change;
  }

  private fitAt(end: number, inward: 1 | -1, distance: number, noise: number): void {
    const { positions } = this;
    for (let k = 0; k < SAMPLE_COUNT; k++) positions[k] = end + inward * distance * SAMPLE_RATIO ** k;
    this.distance = distance;
    this.position = positions[0];
    this.integrand(positions, SAMPLE_COUNT, this.values);

    // If the differences are lost in round-off, the end is taken to be smooth, with α = 1.
    const near = this.differenceAfter(0);
    const middle = this.differenceAfter(1);
    const far = this.differenceAfter(2);
    const showsExponent = Math.min(near, middle, far) > MIN_RELATIVE_DIFFERENCE * this.sizeOfNearest() + noise;
    this.difference = showsExponent ? near : 0;
    this.exponent = showsExponent ? exponentOf(middle / near) : 1;
    this.fartherExponent = showsExponent ? exponentOf(far / middle) : 1;
  }

  /** |fₖ − fₖ₊₁|, summed over the components. */
  private differenceAfter(k: number): number {
    const { values, stride } = this;
    let sum = 0;
    for (let c = 0; c < stride - 1; c++) sum += Math.abs(values[k * stride + c] - values[(k + 1) * stride + c]);
    return sum;
  }

  /** |f₀|, summed over the components. */
  private sizeOfNearest(): number {
    let sum = 0;
    for (let c = 0; c < this.stride - 1; c++) sum += Math.abs(this.values[c]);
    return sum;
  }
}

/** The α for which 4^α is this ratio of successive differences. It is kept off 0, where the model is only a limit. */
function exponentOf(ratio: number): number {
  const exponent = Math.max(MIN_EXPONENT, Math.min(MAX_EXPONENT, Math.log(ratio) / Math.log(SAMPLE_RATIO)));
  return exponent === 0 || Number.isNaN(exponent) ? Number.EPSILON : exponent;
}
