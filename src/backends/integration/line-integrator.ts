import { times } from '../../base/arrays.js';
import { lineRule, type Rule } from '../../core/quadrature.js';
import { Decay } from './decay.js';
import { REACH, SingularEnd } from './singular-end.js';

/** For each of the first `count` positions, writes the components of a function and then how much they are in doubt. */
export type Integrand = (positions: Float64Array, count: number, out: Float64Array) => void;

/** What limits the accuracy along a line. */
export interface Limits {
  /** The round-off in a position, and that in a value. */
  readonly precision: number;
  readonly noise: number;
  /** How close to come to a singular end: as a rule, and at the least near the start and near the end of the line. */
  readonly usual: number;
  readonly least: readonly [start: number, end: number];
  /** Whether the work allowed has been spent. */
  isSpent(): boolean;
}

/** Of the integral of the function's size, for the error that is foreseen on one panel. */
const TOLERANCE = 1e-10;
/** Each halving of a double-exponential rule's step about doubles its digits, so this change leaves 1e-10 or so. */
const SETTLED = 1e-6;
/** Gauss points on a panel beyond the moments wanted. */
const SPARE_POINTS = 6;
/** Round-off in positions shows in the top coefficient about this much enlarged. */
const JITTER = 8;
/** The double-exponential rule has steps from 1/2 to 1/32, and ends where distances are 1e-300. */
const COARSEST_STEP = 1 / 2;
const FINEST_STEP = 1 / 32;
const LAST_NODE = 6.1;
/** The samples of a singular end stay within this share of the panel. */
const END_ZONE = 1 / 8;

/**
 * The moments ∫Pₖ·f over [0, 1], for Legendre polynomials up to a degree. A panel gets a Gauss rule if that resolves
 * f; else a double-exponential rule if f is singular at an end; else it is halved.
 */
export class LineIntegrator {
  /** Entry k·stride + c is the moment k of component c. */
  readonly moments: Float64Array;
  readonly stride: number;
  /**
   * Set to the end at which f has no integral, else NaN. The moments are then right for polynomials that vanish there.
   */
  divergesAt = NaN;
  private readonly panel: Rule;
  private readonly decay: Decay;
  private readonly ends: readonly [SingularEnd, SingularEnd];
  private readonly positions: Float64Array;
  private readonly weights: Float64Array;
  private readonly values: Float64Array;
  private readonly polynomials: Float64Array;
  private readonly atEnd: Float64Array;
  private readonly trial: Float64Array;
  private readonly previous: Float64Array;
  private limits!: Limits;
  private scale = 0;

  constructor(
    private readonly integrand: Integrand,
    components: number,
    private readonly order: number,
  ) {
    // An even number keeps the points off the middle, where a singularity is likeliest.
    const points = order + SPARE_POINTS + (order & 1);
    const most = Math.max(points, Math.ceil(LAST_NODE / FINEST_STEP) + 2);
    this.stride = components + 1;
    this.panel = lineRule(points);
    this.decay = new Decay(points);
    this.ends = [new SingularEnd(integrand, this.stride), new SingularEnd(integrand, this.stride)];
    [this.positions, this.weights, this.values] = [most, most, most * this.stride].map((n) => new Float64Array(n));
    [this.polynomials, this.atEnd] = times(2, () => new Float64Array(order));
    [this.moments, this.trial, this.previous] = times(3, () => new Float64Array(order * this.stride));
  }

  /** An estimate of the error in the moments. */
  get doubt(): number {
    return this.moments[this.stride - 1];
  }

  /** `breaks` are where f is known not to be smooth, ascending. */
  integrate(breaks: readonly number[], limits: Limits): void {
    this.limits = limits;
    this.moments.fill(0);
    this.scale = 0;
    this.divergesAt = NaN;
    for (let k = 0; k <= breaks.length; k++) {
      const a = k > 0 ? breaks[k - 1] : 0;
      const b = k < breaks.length ? breaks[k] : 1;
      if (b > a) this.addPanel(a, b, true, true);
    }
  }

  /** The ends of the line, its breaks and the middles between them are suspect; other ends come from halving. */
  private addPanel(a: number, b: number, suspectStart: boolean, suspectEnd: boolean, isFirst = true): void {
    if (this.addByGauss(a, b)) return;
    if ((suspectStart || suspectEnd) && this.addByDoubleExponential(a, b)) return;
    this.addPanel(a, (a + b) / 2, suspectStart, isFirst, false);
    this.addPanel((a + b) / 2, b, isFirst, suspectEnd, false);
  }

  private addByGauss(a: number, b: number): boolean {
    const { panel, positions, values, decay, stride, limits, moments } = this;
    const count = panel.points.length;
    for (let q = 0; q < count; q++) positions[q] = a + (b - a) * panel.points[q];
    this.integrand(positions, count, values);
    decay.reset();
    for (let c = 0; c < stride - 1; c++) decay.addLine(values, c, stride);
    this.scale = Math.max(this.scale, (b - a) * decay.size);
    const ratio = decay.ratio(decay.size);
    const error = (b - a) * decay.last(ratio) * ratio ** SPARE_POINTS;
    if (error > TOLERANCE * this.scale + (b - a) * limits.noise) {
      if (error > JITTER * limits.precision * decay.size && b - a > limits.precision && !limits.isSpent()) return false;
      moments[stride - 1] += error;
    }
    for (let q = 0; q < count; q++) {
      this.legendreAt(positions[q], this.polynomials);
      this.accumulate(moments, (b - a) * panel.weights[q], values, q);
    }
    return true;
  }

  /** The tanh–sinh rule of Takahasi and Mori. */
  private addByDoubleExponential(a: number, b: number): boolean {
    const { ends, limits, trial, previous, moments, stride } = this;
    const widest = (END_ZONE * (b - a)) / REACH;
    if (widest < limits.least[1]) return false;
    ends.forEach((end, k) => {
      const least = Math.min(widest, limits.least[k === 0 && a === 0 ? 0 : 1]);
      end.fit(k ? b : a, k ? -1 : 1, Math.max(least, Math.min(widest, limits.usual)), least, limits.noise);
    });
    if (ends.every(({ isSingular }) => !isSingular) || ends.some(({ isErratic }) => isErratic)) return false;
    trial.fill(0);
    for (let step = COARSEST_STEP; step >= FINEST_STEP; step /= 2) {
      previous.set(trial);
      this.addNodes(a, b, step);
      let change = 0;
      for (let k = 0; k < trial.length; k++) {
        if (k % stride < stride - 1) change = Math.max(change, step * Math.abs(trial[k] - 2 * previous[k]));
      }
      if (step === COARSEST_STEP || !(change <= SETTLED * this.scale + (b - a) * limits.noise)) continue;
      for (let k = 0; k < trial.length; k++) moments[k] += step * trial[k];
      moments[stride - 1] += ends[0].doubt() + ends[1].doubt();
      if (ends[0].diverges || ends[1].diverges) this.divergesAt = ends[0].diverges ? a : b;
      return true;
    }
    return false;
  }

  /** Adds to `trial` the nodes that this step has and twice it had not. Those closer than δ go by the end's model. */
  private addNodes(a: number, b: number, step: number): void {
    const { positions, weights, values } = this;
    let count = 0;
    this.ends.forEach((end, k) => {
      let plain = 0;
      let grown = 0;
      const isCoarsest = step === COARSEST_STEP;
      for (let u = isCoarsest ? k * step : step; u < LAST_NODE; u += isCoarsest ? step : 2 * step) {
        const share = 1 / (1 + Math.exp(Math.PI * Math.sinh(u)));
        const weight = (b - a) * Math.PI * Math.cosh(u) * share * (1 - share);
        const within = ((b - a) * share) / end.nearest;
        if (within >= 1) {
          positions[count] = k ? b - (b - a) * share : a + (b - a) * share;
          weights[count++] = weight;
          continue;
        }
        // Where f has no integral, the polynomials are made to vanish at the end, and so fall in step with the distance.
        const term = end.diverges ? weight * within : weight;
        plain += term;
        grown += term && term * end.growth(within) < Infinity ? term * end.growth(within) : 0;
      }
      this.polynomialsAt(end.position, a, b);
      this.accumulate(this.trial, plain + grown, end.values, 0);
      this.accumulate(this.trial, -grown, end.values, 1);
    });
    this.integrand(positions, count, values);
    for (let q = 0; q < count; q++) {
      this.polynomialsAt(positions[q], a, b);
      this.accumulate(this.trial, weights[q], values, q);
    }
  }

  /** The polynomials, less the linear function that has their values at the ends where f has no integral. */
  private polynomialsAt(position: number, a: number, b: number): void {
    const { polynomials, atEnd, ends } = this;
    this.legendreAt(position, polynomials);
    for (let k = 0; k < 2; k++) {
      if (!ends[k].diverges) continue;
      this.legendreAt(k ? b : a, atEnd);
      const hat = (k ? position - a : b - position) / (b - a);
      for (let degree = 0; degree < this.order; degree++) polynomials[degree] -= hat * atEnd[degree];
    }
  }

  private legendreAt(position: number, out: Float64Array): void {
    const x = 2 * position - 1;
    out[0] = 1;
    out[1] = x;
    for (let k = 2; k < out.length; k++) out[k] = ((2 * k - 1) * x * out[k - 1] - (k - 1) * out[k - 2]) / k;
  }

  private accumulate(target: Float64Array, weight: number, values: Float64Array, q: number): void {
    const { polynomials, stride, order } = this;
    for (let k = 0, entry = 0; k < order; k++) {
      const factor = weight * polynomials[k];
      for (let c = q * stride; c < (q + 1) * stride; c++) target[entry++] += factor * values[c];
    }
  }
}
