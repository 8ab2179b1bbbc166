/** The samples stand at δ, 4δ, 16δ and 64δ from the end. */
const STEP = 4;
const SAMPLES = 4;
export const REACH = STEP ** (SAMPLES - 1);
/** A smooth function has exponent 1 or more. Below this one, bisection would be slow. */
const SINGULAR = 0.9;
/** d^α has an integral for α > −1. This leaves room for round-off in α, and for the slowness of the last few. */
const MIN_INTEGRABLE = -0.97;
/** Differences below this share of the values may be the error of an inner integral, and show no exponent. */
const FLAT = 1e-8;
/** Exponents from the nearer and the farther samples that differ by more than this show that δ is too large. */
const STEADY = 0.01;
/** By more than this, they show that the function is no power at that distance. */
const ERRATIC = 0.2;

/**
 * A function near one end of an interval, as A + C·d^α at the distance d, which covers log d too. Coordinates have too
 * few digits to come closer than some δ, and for α = −0.9 a tenth of the integral lies within 1e-10.
 */
export class SingularEnd {
  /** δ, and the position at that distance. */
  nearest = 0;
  position = 0;
  /** The function at the samples, laid out as by an `Integrand`. */
  readonly values: Float64Array;
  private exponent = 1;
  private farther = 1;
  /** The size of the difference between the first two samples; 0 if it means nothing. */
  private rise = 0;
  private readonly positions = new Float64Array(SAMPLES);

  constructor(
    private readonly integrand: (positions: Float64Array, count: number, out: Float64Array) => void,
    private readonly stride: number,
  ) {
    this.values = new Float64Array(SAMPLES * stride);
  }

  get isSingular(): boolean {
    return this.exponent < SINGULAR;
  }

  /** Whether the samples are far from any power, as those of a smooth layer are. */
  get isErratic(): boolean {
    return this.isSingular && (Math.abs(this.exponent - this.farther) > ERRATIC || this.exponent <= MIN_INTEGRABLE - 1);
  }

  get diverges(): boolean {
    return this.exponent < MIN_INTEGRABLE;
  }

  /** Fits the model at the distance `usual`, or as much closer as it takes, down to `least`. */
  fit(end: number, direction: 1 | -1, usual: number, least: number, noise: number): void {
    for (this.nearest = usual; ; this.nearest = Math.max(least, this.nearest / REACH)) {
      for (let k = 0; k < SAMPLES; k++) this.positions[k] = end + direction * this.nearest * STEP ** k;
      this.position = this.positions[0];
      this.integrand(this.positions, SAMPLES, this.values);
      const near = this.gap(0, 1);
      const middle = this.gap(1, 1);
      const far = this.gap(2, 1);
      this.rise = Math.min(near, middle, far) > FLAT * this.gap(0, 0) + noise ? near : 0;
      this.exponent = this.rise ? exponentOf(middle / near) : 1;
      this.farther = this.rise ? exponentOf(far / middle) : 1;
      const isSure = !this.isSingular || (!this.diverges && Math.abs(this.exponent - this.farther) < STEADY);
      if (isSure || this.nearest <= least) return;
    }
  }

  /** At the distance share·δ the function is sample 0 plus this multiple of (sample 0 − sample 1). */
  growth(share: number): number {
    const { exponent, rise } = this;
    return rise && Math.expm1(exponent * Math.log(share)) / -Math.expm1(exponent * Math.log(STEP));
  }

  /** How far the integral within δ would move with the exponent that the farther samples give. */
  doubt(): number {
    const power = this.diverges ? 2 : 1;
    const tail = (exponent: number): number =>
      (1 / Math.max(power + exponent, STEADY) - 1 / power) / -Math.expm1(exponent * Math.log(STEP));
    return this.rise * this.nearest ** power * Math.abs(tail(this.exponent) - tail(this.farther));
  }

  /** Σ|sample k − factor·(sample k + 1)| over the components. */
  private gap(k: number, factor: number): number {
    const { values, stride } = this;
    let sum = 0;
    for (let c = k * stride; c < (k + 1) * stride - 1; c++) sum += Math.abs(values[c] - factor * values[c + stride]);
    return sum;
  }
}

/** Kept off 0, where the model is a limit, and to a range in which its powers cannot overflow. */
function exponentOf(ratio: number): number {
  return Math.max(MIN_INTEGRABLE - 1, Math.min(SAMPLES, Math.log(ratio) / Math.log(STEP))) || Number.EPSILON;
}
