// The terms that each cell and each edge contribute to the Prager–Synge bound. For a function v, an equilibrated flux σ
// with its error estimates e and λ, and any test function w, integration by parts gives
//
//     a(u − v, w) = Σ cells [ ∫(σ − K∇v)·∇w + ∫c₀·e·w + ∫r·w ] + Σ edges [ ∫α₀·λ·w + ∫r·w ],
//
// where c₀ ≤ c and α₀ ≤ α are constants, and r is what the flux leaves of the equilibrium:
//
//     r = f − c·v + ∇·σ − c₀·e  in a cell,        r = g − α·v − [σ·n] − α₀·λ  on an edge.
//
// The Cauchy–Schwarz inequality bounds the terms without r by the energy norm of w on the cell. The terms with r need
// the inequality of Poincaré, or a trace inequality, for w less its mean, and leave ∫r times that mean.
//
// Everything is pulled back to the reference triangle, and a polynomial is stored by its orthonormal "modes". Integrals
// are on a fine rule, and a "change" is the difference from a coarse one. "Unresolved" data may lie between the points.

import { euclideanNorm, setDenseProduct } from '../../backends/algebra/dense.js';
import { dot } from '../../base/arrays.js';
import { slices } from '../../base/memory.js';
import { QUADRATURE_SAFETY, SUM_ROUND_OFF } from './allowances.js';
import type { CellFunction, CellResidual } from './cell-residual.js';
import type { CellFlux } from './equilibrator.js';
import type { Load } from './load.js';
import { integrate, l2Norm, NORM_OF_ONE, setValues, type ModalRule } from './modal-rule.js';
import type { ModalSpaces } from './modal-spaces.js';
import type { CellSamples } from './pulled-back-cell.js';
import { ResidualSampler } from './residual-sampler.js';
import type { SideResidual } from './side-residual.js';

/** On the reference triangle, the L2 norm of w less its mean is at most these times ‖∇w‖, in the cell and on a side. */
const POINCARE_CONSTANT = 1 / Math.PI;
const TRACE_CONSTANT = Math.sqrt(2 / Math.PI ** 2 + (2 * Math.SQRT2) / Math.PI);
/** The squared distance of σ from K∇v is integrated on the fine rule alone, and is given this margin for that. */
const SQUARED_DISTANCE_MARGIN = 1.02;

export interface BoundTerms {
  /** ∫(σ − K∇v)·K⁻¹(σ − K∇v) + ∫c₀·e² for a cell, and ∫α₀·λ² for an edge. */
  readonly squaredDistance: number;
  /** The data oscillation, which bounds the terms with r, plus the error allowances. It is the root of an energy. */
  readonly oscillation: number;
  /** A bound on |∫r|, which a correction of σ must carry away. It is 0 if c or α bounds all of ∫r·w. */
  readonly imbalance: number;
}

/** Computes the terms of one cell after another, in arrays that they share. */
export class CellTerms {
  private readonly sampler: ResidualSampler;
  private readonly modes: Float64Array;
  /** The two components of σ, and r, on the cell's fine rule. */
  private readonly sigma: readonly Float64Array[];
  private readonly remainder: Float64Array;

  /** `maxPoints` is the number of weights of the largest rule that will be used. */
  constructor(
    private readonly spaces: ModalSpaces,
    maxPoints: number,
  ) {
    this.sampler = new ResidualSampler(spaces, maxPoints);
    this.modes = new Float64Array(spaces.size);
    this.sigma = slices(2, maxPoints);
    this.remainder = new Float64Array(maxPoints);
  }

  /** `reaction` is the cell's c₀. */
  termsOf(load: Load, v: CellFunction, residual: CellResidual, solution: CellFlux, reaction: number): BoundTerms {
    const { samples, unresolvedDiffusion, minReaction } = v.data;
    const [fine] = samples;
    const { rule } = fine;
    this.sampler.sample(load, v.cell, fine, v.modes, v.lifting?.values?.[0]);

    // A rule with no table of modes is exact. `unresolvedDiffusion` is relative to K.
    const margin = rule.modes ? SQUARED_DISTANCE_MARGIN : 1;
    const squaredDistance =
      this.squaredFluxDistance(fine, solution.flux) * (1 + unresolvedDiffusion) * margin +
      reaction * dot(solution.error, solution.error);

    // With unbounded data the result is only an estimate. In a thin cell along a singular side, the data varies across
    // the cell, where the pulled-back K is largest, so the smallest eigenvalue would overstate the error. In a
    // well-shaped cell with an isotropic K, the two eigenvalues are of the same order.
    const diffusion = v.data.hasUnboundedData ? v.data.maxDiffusion : v.data.minDiffusion;
    // Under a strong reaction, ‖w‖ ≤ |||w|||/√c is sharper than Poincaré's inequality, and covers the mean too.
    const isReactionDominated = minReaction * POINCARE_CONSTANT ** 2 > diffusion;
    const weight = isReactionDominated ? 1 / Math.sqrt(minReaction) : POINCARE_CONSTANT / Math.sqrt(diffusion);
    const remainder = this.remainderOn(rule, solution, reaction);
    const remainderNorm =
      l2Norm(rule, remainder) + QUADRATURE_SAFETY * residual.netSourceChange + residual.netSourceAllowance;

    // The margin on the distance is relative, and vanishes as σ nears K∇v. So the quadrature error and the round-off in
    // K∇v itself get an absolute allowance, which division by √K turns into the root of an energy.
    const fluxQuadratureError = QUADRATURE_SAFETY * residual.fluxChange + SUM_ROUND_OFF * residual.fluxNorm;
    const ofUnresolvedDiffusion = unresolvedDiffusion * residual.energySeminorm;
    // The rest of the flux allowance is for what v still lacks of the Dirichlet data.
    const ofDirichletGap = residual.fluxAllowance - ofUnresolvedDiffusion;
    // If the true K is k times the sampled one, with 1/(1 + δ) ≤ k ≤ 1 + δ for δ = `unresolvedDiffusion`, then the
    // error of K∇v in the norm of K⁻¹ is |k − 1|/√k ≤ δ/√(1 + δ) times the energy seminorm of v.
    const oscillation =
      remainderNorm * weight +
      fluxQuadratureError / Math.sqrt(diffusion) +
      ofUnresolvedDiffusion / Math.sqrt(1 + unresolvedDiffusion) +
      ofDirichletGap;

    if (isReactionDominated) return { squaredDistance, oscillation, imbalance: 0 };
    const imbalance =
      Math.abs(integrate(rule, remainder, rule.one)) +
      QUADRATURE_SAFETY * residual.balanceChange +
      NORM_OF_ONE * residual.netSourceAllowance;
    return { squaredDistance, oscillation, imbalance };
  }

  /** ∫(σ − K∇v)·K⁻¹(σ − K∇v), as a sum of squares from the factors K = L·D·Lᵀ, so that nothing cancels. */
  private squaredFluxDistance({ rule, diffusion }: CellSamples, coefficients: Float64Array): number {
    const { modes, sigma } = this;
    for (let axis = 0; axis < 2; axis++) {
      setDenseProduct(this.spaces.fluxComponents[axis], coefficients, modes);
      setValues(rule, modes, sigma[axis]);
    }
    const { weights } = rule;
    const { flux } = this.sampler;
    let sum = 0;
    for (let q = 0; q < weights.length; q++) {
      const firstPivot = diffusion[3 * q];
      const shear = diffusion[3 * q + 1] / firstPivot;
      const secondPivot = diffusion[3 * q + 2] - shear * diffusion[3 * q + 1];
      const x = sigma[0][q] - flux[0][q];
      const y = sigma[1][q] - flux[1][q] - shear * x;
      sum += weights[q] * ((x * x) / firstPivot + (y * y) / secondPivot);
    }
    return sum;
  }

  /** The values of r = f − c·v + ∇·σ − c₀·e on a rule. */
  private remainderOn(rule: ModalRule, { flux, error }: CellFlux, reaction: number): Float64Array {
    const { modes, remainder } = this;
    modes.fill(0);
    setDenseProduct(this.spaces.divergence, flux, modes);
    for (let k = 0; k < error.length; k++) modes[k] -= reaction * error[k];
    setValues(rule, modes, remainder);
    const { netSource } = this.sampler;
    for (let q = 0; q < rule.weights.length; q++) remainder[q] += netSource[q];
    return remainder;
  }
}

/** An edge that is not Dirichlet, after the flux has been found. */
export interface EdgeState {
  /** The p Legendre modes of r and of λ. */
  readonly remainder: Float64Array;
  readonly multiplier: Float64Array;
  /** α₀ */
  readonly alpha: number;
  /** The residual g − α·v, if the edge has Neumann or Robin data or a line source. */
  readonly side?: SideResidual;
}

/** `minDiffusion` is that of the cell beside the edge that its terms are charged to. */
export function edgeTerms({ remainder, multiplier, alpha, side }: EdgeState, minDiffusion: number): BoundTerms {
  let squaredDistance = 0;
  let remainderNorm = euclideanNorm(remainder);
  // The first Legendre mode is the constant 1, so its coefficient is ∫r.
  let imbalance = Math.abs(remainder[0]);
  if (side) {
    squaredDistance = alpha * euclideanNorm(multiplier) ** 2;
    remainderNorm += side.oscillation + QUADRATURE_SAFETY * euclideanNorm(side.momentChanges) + side.allowance;
    imbalance += QUADRATURE_SAFETY * Math.abs(side.momentChanges[0]) + side.allowance;
  }
  // Under a strong Robin term, ‖w‖ ≤ |||w|||/√α is sharper than the trace inequality, and covers the mean too.
  const isRobinDominated = alpha * TRACE_CONSTANT ** 2 > minDiffusion;
  const weight = isRobinDominated ? 1 / Math.sqrt(alpha) : TRACE_CONSTANT / Math.sqrt(minDiffusion);
  return { squaredDistance, oscillation: remainderNorm * weight, imbalance: isRobinDominated ? 0 : imbalance };
}
