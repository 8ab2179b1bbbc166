// Adaptive quadrature in one dimension. It finds the moments mₖ = ∫Pₖ(2t − 1)·f(t) dt over [0, 1] of a vector function
// f, against the Legendre polynomials. f may jump at known points, and may be singular at those or anywhere else.
//
// The interval is divided into panels. A panel gets a Gauss rule if the decay of f's Legendre coefficients shows that
// this resolves f. Otherwise, if f is singular at one of the panel's ends, it gets the tanh–sinh rule (Takahasi and
// Mori, 1974). Otherwise it is bisected.
//
// Beside its components f has an error allowance, an estimate of their absolute error, which is not 0 if they are
// integrals themselves. It is integrated along with them.

import { lineRule, type Rule } from '../../core/quadrature.js';
import { LegendreDecay } from './decay.js';
import { SAMPLE_SPAN, SingularEnd, type LineFunction } from './singular-end.js';

/** What limits the accuracy along a line. Distances are fractions of its length. */
export interface AccuracyLimits {
  /** The round-off in a position. */
  readonly precision: number;
  /** The absolute round-off in a value of f. */
  readonly noise: number;
  /** How close to a singular end f is sampled as a rule. Closer than its samples, it is extrapolated. */
  readonly usualDistance: number;
  /** How close it may be sampled if need be: at the start of the line, and at any other end of a panel. */
  readonly minDistanceAtStart: number;
  readonly minDistance: number;
  /** Whether the work that is allowed has been spent. Panels are then accepted as they are. */
  isBudgetSpent(): boolean;
}

/** The predicted error of the Gauss rule on one panel may be this fraction of ∫|f|. */
const PANEL_TOLERANCE = 1e-10;
/** A panel has this many Gauss points beyond the number of moments. */
const SPARE_POINTS = 6;
/** Round-off in the positions shows in the highest Legendre coefficient about this many times enlarged. */
const POSITION_ERROR_GROWTH = 8;

/** Each halving of the tanh–sinh rule's step about doubles its digits, so this relative change leaves about 1e-10. */
const TANH_SINH_TOLERANCE = 1e-6;
const COARSEST_STEP = 1 / 2;
const FINEST_STEP = 1 / 32;
/** The rule's variable u ends here, where the distance from the end of the panel is 1e-300. */
const MAX_U = 6.1;
/** The samples that are fitted at a singular end stay within this fraction of the panel. */
const END_ZONE = 1 / 8;

/** At which ends of a panel a singularity is likely. If it is at either, both ends are tested. */
interface SuspectEnds {
  readonly start: boolean;
  readonly end: boolean;
}

export class LineIntegrator {
  /** Entry k·stride + c is the moment mₖ of component c. The last column, c = stride − 1, is for error allowances. */
  readonly moments: Float64Array;
  readonly stride: number;
  /**
   * A position at which f has no integral, or undefined. With such a position the moments are right only for the
   * combinations of polynomials that vanish there, as test functions do on a Dirichlet boundary.
   */
  divergesAt: number | undefined = undefined;

  private readonly gauss: Rule;
  private readonly decay: LegendreDecay;
  /** The models A + C·d^α of f, for the distance d from the start and from the end of the current panel. */
  private readonly startModel: SingularEnd;
  private readonly endModel: SingularEnd;
  private limits!: AccuracyLimits;
  /** The largest ∫|f| over a panel so far, against which errors are measured. */
  private scale = 0;

  // Scratch: the points of a rule with f at them, the polynomials at one point, and the tanh–sinh sums for two steps.
  private readonly positions: Float64Array;
  private readonly weights: Float64Array;
  private readonly values: Float64Array;
  private readonly polynomials: Float64Array;
  private readonly polynomialsAtEnd: Float64Array;
  private readonly sums: Float64Array;
  private readonly coarserSums: Float64Array;

  /** It finds the moments m₀ to mₙ₋₁, for n = `momentCount`, of each of the integrand's `components`. */
  constructor(
    private readonly integrand: LineFunction,
    components: number,
    private readonly momentCount: number,
  ) {
    // An even number keeps the points off the middle, where a singularity is likeliest.
    const gaussPoints = 2 * Math.ceil((momentCount + SPARE_POINTS) / 2);
    const maxPoints = Math.max(gaussPoints, Math.ceil(MAX_U / FINEST_STEP) + 2);
    this.stride = components + 1;
    this.moments = new Float64Array(momentCount * this.stride);
    this.gauss = lineRule(gaussPoints);
    this.decay = new LegendreDecay(gaussPoints);
    this.startModel = new SingularEnd(integrand, this.stride);
    this.endModel = new SingularEnd(integrand, this.stride);
    this.positions = new Float64Array(maxPoints);
    this.weights = new Float64Array(maxPoints);
    this.values = new Float64Array(maxPoints * this.stride);
    this.polynomials = new Float64Array(momentCount);
    this.polynomialsAtEnd = new Float64Array(momentCount);
    this.sums = new Float64Array(this.moments.length);
    this.coarserSums = new Float64Array(this.moments.length);
  }

  /** An estimate of the error in the moments: the integral of f's own allowance, plus the errors that were let pass. */
  get errorAllowance(): number {
    return this.moments[this.stride - 1];
  }

  /** Sets `moments` and `divergesAt`. `breaks` are the positions at which f is known not to be smooth, ascending. */
  integrate(breaks: readonly number[], limits: AccuracyLimits): void {
    this.limits = limits;
    this.moments.fill(0);
    this.scale = 0;
    this.divergesAt = undefined;
    for (let k = 0; k <= breaks.length; k++) {
      const a = k > 0 ? breaks[k - 1] : 0;
      const b = k < breaks.length ? breaks[k] : 1;
      const isMiddleSuspect = true;
      if (b > a) this.addPanel(a, b, { start: true, end: true }, isMiddleSuspect);
    }
  }

  /**
   * Adds the integrals over [a, b]. A singularity is looked for only where one is likely: at the ends of the line, at
   * its breaks, and midway between those. The other ends of panels are arbitrary points that come from bisection.
   */
  private addPanel(a: number, b: number, suspect: SuspectEnds, isMiddleSuspect: boolean): void {
    if (this.tryGauss(a, b)) return;
    if ((suspect.start || suspect.end) && this.tryTanhSinh(a, b)) return;
    const middle = (a + b) / 2;
    const areQuarterPointsSuspect = false;
    this.addPanel(a, middle, { start: suspect.start, end: isMiddleSuspect }, areQuarterPointsSuspect);
    this.addPanel(middle, b, { start: isMiddleSuspect, end: suspect.end }, areQuarterPointsSuspect);
  }

  /** Adds a panel by the Gauss rule and returns true, unless that is inaccurate and a smaller panel could do better. */
  private tryGauss(a: number, b: number): boolean {
    const { gauss, positions, values, decay, stride, limits } = this;
    const length = b - a;
    const count = gauss.points.length;
    for (let q = 0; q < count; q++) positions[q] = a + length * gauss.points[q];
    this.integrand(positions, count, values);

    decay.reset();
    for (let c = 0; c < stride - 1; c++) decay.addLine(values, c, stride);
    this.scale = Math.max(this.scale, length * decay.size);
    const ratio = decay.ratio(decay.size);
    // The highest coefficient that is seen, continued by its decay toward the first one that the rule misses.
    const error = length * decay.lastCoefficient(ratio) * ratio ** SPARE_POINTS;
    if (error > PANEL_TOLERANCE * this.scale + length * limits.noise) {
      const exceedsRoundOff = error > POSITION_ERROR_GROWTH * limits.precision * decay.size;
      if (exceedsRoundOff && length > limits.precision && !limits.isBudgetSpent()) return false;
      this.addToAllowance(error);
    }

    for (let q = 0; q < count; q++) {
      evaluateLegendre(positions[q], this.polynomials);
      this.addPoint(this.moments, length * gauss.weights[q], values, q);
    }
    return true;
  }

  /** Adds a panel by the tanh–sinh rule and returns true, if f is like a power at an end and the rule converges. */
  private tryTanhSinh(a: number, b: number): boolean {
    if (!this.fitEnds(a, b)) return false;
    const { startModel, endModel, sums, coarserSums, moments } = this;
    const tolerance = TANH_SINH_TOLERANCE * this.scale + (b - a) * this.limits.noise;
    sums.fill(0);
    this.addTanhSinhNodes(a, b, COARSEST_STEP);
    for (let step = COARSEST_STEP / 2; step >= FINEST_STEP; step /= 2) {
      coarserSums.set(sums);
      this.addTanhSinhNodes(a, b, step);
      if (this.changeFromCoarserStep(step) <= tolerance) {
        for (let k = 0; k < sums.length; k++) moments[k] += step * sums[k];
        this.addToAllowance(startModel.errorAllowance() + endModel.errorAllowance());
        if (startModel.diverges) this.divergesAt = a;
        else if (endModel.diverges) this.divergesAt = b;
        return true;
      }
    }
    return false;
  }

  /** Fits the models at both ends of a panel. Returns whether at least one is singular, and neither fits badly. */
  private fitEnds(a: number, b: number): boolean {
    const { startModel, endModel } = this;
    const { usualDistance, minDistanceAtStart, minDistance, noise } = this.limits;
    // A fit samples f from a distance δ out to `SAMPLE_SPAN`·δ. This is the largest δ that the panel has room for.
    const maxDistance = (END_ZONE * (b - a)) / SAMPLE_SPAN;
    if (maxDistance < minDistance) return false;
    const usual = Math.min(maxDistance, usualDistance);
    const minAtStart = Math.min(maxDistance, a === 0 ? minDistanceAtStart : minDistance);
    // The second argument is the direction from that end into the panel.
    startModel.fit(a, 1, { usual: Math.max(minAtStart, usual), min: minAtStart }, noise);
    endModel.fit(b, -1, { usual: Math.max(minDistance, usual), min: minDistance }, noise);
    return (startModel.isSingular || endModel.isSingular) && !startModel.fitsBadly && !endModel.fitsBadly;
  }

  /** The largest change in a moment from the rule with twice this step. A moment is its sum times the step. */
  private changeFromCoarserStep(step: number): number {
    const { sums, coarserSums, stride } = this;
    let change = 0;
    for (let first = 0; first < sums.length; first += stride) {
      for (let k = first; k < first + stride - 1; k++) {
        change = Math.max(change, step * Math.abs(sums[k] - 2 * coarserSums[k]));
      }
    }
    return change;
  }

  /**
   * Adds to `sums` the nodes that the rule with this step has, and the rule with twice the step has not. For u = 0,
   * step, 2·step, …, there is a node at the fraction s = 1/(1 + exp(π·sinh u)) of the panel from either end, with the
   * weight |ds/du|. Nodes that are closer to an end than its model's samples take their values from the model.
   */
  private addTanhSinhNodes(a: number, b: number, step: number): void {
    const { positions, weights, values, sums } = this;
    const length = b - a;
    const isCoarsest = step === COARSEST_STEP;
    const spacing = isCoarsest ? step : 2 * step;
    let count = 0;
    for (const model of [this.startModel, this.endModel]) {
      const isStart = model === this.startModel;
      // The model's value is f₀ + g·(f₀ − f₁), where f₀ and f₁ are its two nearest samples and only the factor g
      // depends on the node. So its nodes need only the sums of the weights, and of the weights times g.
      let weightSum = 0;
      let factorSum = 0;
      // The node u = 0 is the middle of the panel, and must be taken only once.
      for (let u = isCoarsest && isStart ? 0 : step; u < MAX_U; u += spacing) {
        const s = 1 / (1 + Math.exp(Math.PI * Math.sinh(u)));
        const weight = length * Math.PI * Math.cosh(u) * s * (1 - s);
        const relativeDistance = (length * s) / model.distance;
        if (relativeDistance >= 1) {
          positions[count] = isStart ? a + length * s : b - length * s;
          weights[count] = weight;
          count++;
        } else {
          // Where f has no integral, the polynomials are made to vanish at the end, so they fall with the distance.
          const modelWeight = model.diverges ? weight * relativeDistance : weight;
          const weightedFactor = modelWeight * model.extrapolationFactor(relativeDistance);
          weightSum += modelWeight;
          // At the last nodes the factor may overflow.
          if (weightedFactor < Infinity) factorSum += weightedFactor;
        }
      }
      // The model's nodes are so close together that the polynomials are taken at its nearest sample for all of them.
      // Points 0 and 1 of its values are f₀ and f₁.
      this.setPolynomials(model.position, a, b);
      this.addPoint(sums, weightSum + factorSum, model.values, 0);
      this.addPoint(sums, -factorSum, model.values, 1);
    }
    this.integrand(positions, count, values);
    for (let q = 0; q < count; q++) {
      this.setPolynomials(positions[q], a, b);
      this.addPoint(sums, weights[q], values, q);
    }
  }

  /**
   * Sets `polynomials` to the Pₖ at a position, less linear functions that make them vanish where f has no integral.
   */
  private setPolynomials(position: number, a: number, b: number): void {
    evaluateLegendre(position, this.polynomials);
    if (this.startModel.diverges) this.subtractValuesAt(a, (b - position) / (b - a));
    if (this.endModel.diverges) this.subtractValuesAt(b, (position - a) / (b - a));
  }

  /** Subtracts from `polynomials` their values at an end of the panel, times the value of that end's hat function. */
  private subtractValuesAt(end: number, hat: number): void {
    const { polynomials, polynomialsAtEnd } = this;
    evaluateLegendre(end, polynomialsAtEnd);
    for (let k = 0; k < polynomials.length; k++) polynomials[k] -= hat * polynomialsAtEnd[k];
  }

  /** Adds weight·Pₖ·f to some moments, with the Pₖ from `polynomials` and f from point q of `values`. */
  private addPoint(moments: Float64Array, weight: number, values: Float64Array, q: number): void {
    const { polynomials, stride, momentCount } = this;
    for (let k = 0; k < momentCount; k++) {
      const factor = weight * polynomials[k];
      for (let c = 0; c < stride; c++) moments[k * stride + c] += factor * values[q * stride + c];
    }
  }

  private addToAllowance(error: number): void {
    this.moments[this.stride - 1] += error;
  }
}

/** Fills `out` with P₀, P₁, … at 2t − 1, by the three-term recurrence. */
function evaluateLegendre(t: number, out: Float64Array): void {
  const x = 2 * t - 1;
  out[0] = 1;
  out[1] = x;
  for (let k = 2; k < out.length; k++) out[k] = ((2 * k - 1) * x * out[k - 1] - (k - 1) * out[k - 2]) / k;
}
