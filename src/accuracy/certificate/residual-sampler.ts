import { addTransposedProduct, setDenseProduct } from '../../backends/algebra/dense.js';
import type { Load } from './load.js';
import { setMoments, setValues, type ModalRule } from './modal-rule.js';
import type { ModalSpaces } from './modal-spaces.js';
import { setTimesDensity, type CellSamples } from './pulled-back-cell.js';

/**
 * Evaluates the residual of −∇·(K∇u) + c·u = f for a function v on one cell, in the weak form
 *
 *     l(φ) − a(v, φ) = ∫(f − c·v)·φ − ∫K∇v·∇φ,
 *
 * for each orthonormal mode φ. This is where the certificate states the equation. Everything is on the reference
 * triangle, with pulled-back data. The `Load` says what f is: the problem's source, or that of an adjoint problem. A
 * "moment" is an integral against a mode. The sampler is a workspace: each call overwrites its arrays.
 */
export class ResidualSampler {
  /** After `sample`: v, the ξ and η components of ∇v and of K∇v, and the net source f − c·v, on the rule. */
  readonly value: Float64Array;
  readonly gradient: readonly Float64Array[];
  readonly flux: readonly Float64Array[];
  readonly netSource: Float64Array;
  /** After `sample`: ∫v over the real cell, ∫K∇v·∇v and ∫c·v². */
  integral = 0;
  diffusionEnergy = 0;
  reactionEnergy = 0;
  /** After `sample`: the L2 norm of |f| + |c·v|, which sets the round-off in the net source. */
  grossSourceNorm = 0;
  /** After `takeMoments`: the moments of each component of K∇v and of f − c·v, and l(φ) − a(v, φ) for each mode. */
  readonly fluxMoments: readonly Float64Array[];
  readonly netSourceMoments: Float64Array;
  readonly residualMoments: Float64Array;
  private readonly work: Float64Array;
  private readonly derivativeModes: Float64Array;

  /** `maxPoints` is the number of weights of the largest rule that will be used. */
  constructor(
    private readonly spaces: ModalSpaces,
    maxPoints: number,
  ) {
    const newValues = (): Float64Array => new Float64Array(maxPoints);
    const newModes = (): Float64Array => new Float64Array(spaces.size);
    this.value = newValues();
    this.gradient = [newValues(), newValues()];
    this.flux = [newValues(), newValues()];
    this.netSource = newValues();
    this.fluxMoments = [newModes(), newModes()];
    this.netSourceMoments = newModes();
    this.residualMoments = newModes();
    this.work = newValues();
    this.derivativeModes = newModes();
  }

  /** v is the polynomial with these `modes`, plus a `lifting` given by its value, ∂/∂ξ and ∂/∂η at each point. */
  sample(load: Load, cell: number, samples: CellSamples, modes: Float64Array, lifting?: Float64Array): void {
    const { rule, diffusion, reaction, source, area } = samples;
    this.setFunction(rule, modes, lifting);

    const dataFactor = load.hasProblemData ? 1 : 0;
    const sourcePerArea = load.sourcePerArea ? load.sourcePerArea[cell] : 0;
    const pointSourceModes = load.pointSource?.cell === cell ? load.pointSource.modes : undefined;
    // No load has both a point source and an eigenvalue.
    const furtherSource = this.work;
    const hasFurtherSource = pointSourceModes !== undefined || load.eigenvalue !== undefined;
    if (pointSourceModes) setValues(rule, pointSourceModes, furtherSource);
    if (load.eigenvalue !== undefined) setTimesDensity(samples, load.eigenvalue, this.value, furtherSource);

    const { weights } = rule;
    const { value, netSource } = this;
    const dXi = this.gradient[0];
    const dEta = this.gradient[1];
    const fluxXi = this.flux[0];
    const fluxEta = this.flux[1];
    let integral = 0;
    let diffusionEnergy = 0;
    let reactionEnergy = 0;
    let grossSquared = 0;
    for (let q = 0; q < weights.length; q++) {
      const f = dataFactor * source[q] + sourcePerArea * area[q] + (hasFurtherSource ? furtherSource[q] : 0);
      const cv = reaction[q] * value[q];
      fluxXi[q] = diffusion[3 * q] * dXi[q] + diffusion[3 * q + 1] * dEta[q];
      fluxEta[q] = diffusion[3 * q + 1] * dXi[q] + diffusion[3 * q + 2] * dEta[q];
      netSource[q] = f - cv;
      integral += weights[q] * area[q] * value[q];
      diffusionEnergy += weights[q] * (fluxXi[q] * dXi[q] + fluxEta[q] * dEta[q]);
      reactionEnergy += weights[q] * cv * value[q];
      grossSquared += weights[q] * (Math.abs(f) + Math.abs(cv)) ** 2;
    }
    this.integral = integral;
    // Round-off may leave this sum just below 0, and its root is taken later.
    this.diffusionEnergy = Math.max(0, diffusionEnergy);
    this.reactionEnergy = reactionEnergy;
    this.grossSourceNorm = Math.sqrt(grossSquared);
  }

  /** Must follow `sample` on the same rule. */
  takeMoments(rule: ModalRule): void {
    const { residualMoments, fluxMoments, netSourceMoments, work } = this;
    setMoments(rule, this.netSource, netSourceMoments, work);
    residualMoments.set(netSourceMoments);
    for (let axis = 0; axis < 2; axis++) {
      setMoments(rule, this.flux[axis], fluxMoments[axis], work);
      addTransposedProduct(this.spaces.derivatives[axis], fluxMoments[axis], -1, residualMoments);
    }
  }

  /** Sets `value` and `gradient`. */
  private setFunction(rule: ModalRule, modes: Float64Array, lifting?: Float64Array): void {
    const { value, gradient, derivativeModes } = this;
    setValues(rule, modes, value);
    for (let axis = 0; axis < 2; axis++) {
      setDenseProduct(this.spaces.derivatives[axis], modes, derivativeModes);
      setValues(rule, derivativeModes, gradient[axis]);
    }
    if (!lifting) return;
    for (let q = 0; q < rule.weights.length; q++) {
      value[q] += lifting[3 * q];
      gradient[0][q] += lifting[3 * q + 1];
      gradient[1][q] += lifting[3 * q + 2];
    }
  }
}
