// One cell's part of the hybridised Raviart–Thomas method (Arnold and Brezzi, 1985), by which the certificate finds its
// flux. For a function v, the unknowns are the flux σ, an estimate e of the error u − v, and a multiplier λ on the
// three sides, which is the trace of that error. For all Raviart–Thomas fields τ and polynomials q of degree p − 1,
//
//     (K⁻¹σ, τ) + (e, ∇·τ) − ⟨λ, τ·n⟩ = (∇v, τ)
//     (∇·σ, q) − c·(e, q) = −(f − c·v, q).
//
// The matrix may hold any K, and any c below the true one: σ is still in equilibrium, and near values give nearly the
// best bound. So both are rounded to a few constants, and cells of about one shape share their factorisation.
//
// Everything is pulled back to the reference triangle, so K includes the cell's shape. Scaled to the determinant 1, K⁻¹
// is the "metric" [[stretch, shear], [shear, ·]]. "Modes" are coefficients in orthonormal polynomials.

import QuickLRU from 'quick-lru';
import { addTransposedProduct, denseProduct, entryOf, denseTranspose } from '../../backends/algebra/dense.js';
import { eliminateTrailing, packedSize } from '../../backends/kernels/portable/packed.js';
import { eliminateResident, substituteResident } from '../../backends/kernels/resident.js';
import { memoize, memoizePerObject } from '../../base/cache.js';
import { SolveError } from '../../base/errors.js';
import { packedIndex } from '../../core/local-assembly.js';
import type { ModalSpaces } from './modal-spaces.js';
import type { CoefficientBounds } from './pulled-back-cell.js';

/** The rounding steps for each doubling of the stretch, and for each unit of shear. They cost the bound under 1 %. */
const STRETCH_STEPS = 3;
const SHEAR_STEPS = 5;
/** c is rounded down to a power of this. For c = 0 the exponent is −∞, which gives 0. */
const REACTION_BASE = 4;
/** So many factorisations are kept from one mesh to the next. At degree 10 each takes 160 kB. */
const MAX_KEPT_PROBLEMS = 500;

const keptProblems = new QuickLRU<string, LocalProblem>({ maxSize: MAX_KEPT_PROBLEMS });

/** The size s = √det K of a cell's mean diffusion. The local problem holds K/s and c/s, and solves for s·λ and s·e. */
export function diffusionScaleOf({ meanDiffusion: [xx, xy, yy] }: CoefficientBounds): number {
  return Math.sqrt(xx) * Math.sqrt(yy - (xy / xx) * xy);
}

/** The problem with the rounded coefficients of a cell. */
export function localProblemFor(spaces: ModalSpaces, bounds: CoefficientBounds): LocalProblem {
  const [, xy, yy] = bounds.meanDiffusion;
  const scale = diffusionScaleOf(bounds);
  const stretch = 2 ** (Math.round(STRETCH_STEPS * Math.log2(yy / scale)) / STRETCH_STEPS);
  const shear = Math.round(-SHEAR_STEPS * stretch * (xy / yy)) / SHEAR_STEPS;
  const reaction = REACTION_BASE ** Math.floor(Math.log(bounds.minReaction / scale) / Math.log(REACTION_BASE));
  const key = `${spaces.degree} ${stretch} ${shear} ${reaction}`;
  return memoize(() => new LocalProblem(spaces, stretch, shear, reaction), keptProblems)(key);
}

/** The mass matrices ∫σξ·τξ, ∫σξ·τη and ∫ση·τη of the Raviart–Thomas fields, by rows. */
const massMatricesOf = memoizePerObject(({ fluxComponents: [xi, eta] }: ModalSpaces) => ({
  xiXi: denseProduct(denseTranspose(xi), xi).entries,
  xiEta: denseProduct(denseTranspose(xi), eta).entries,
  etaEta: denseProduct(denseTranspose(eta), eta).entries,
}));

/** The problem with σ and e eliminated. A local vector holds the 3p modes of λ, then the modes of e, then σ. */
export class LocalProblem {
  /** Where e and σ start in a local vector, and its length. */
  readonly errorStart: number;
  readonly fluxStart: number;
  readonly size: number;
  /** The entries ξξ, ξη and ηη of the scaled K⁻¹, whose determinant is 1. */
  private readonly metric: readonly number[];
  /** The packed lower triangle of the factorised matrix. Its leading block is the Schur complement for λ. */
  private readonly factors: Float64Array;

  /** `stretch` and `shear` are the first two entries of the metric, and `reaction` is the scaled c. */
  constructor(
    private readonly spaces: ModalSpaces,
    stretch: number,
    shear: number,
    readonly reaction: number,
  ) {
    this.errorStart = 3 * spaces.degree;
    this.fluxStart = this.errorStart + spaces.lowerSize;
    this.size = this.fluxStart + spaces.fluxSize;
    this.metric = [stretch, shear, (1 + shear * shear) / stretch];
    this.factors = this.assemble();
    this.factorise();
  }

  /** An entry of the Schur complement for λ, which is the cell's share of the global matrix. */
  schurEntry(i: number, j: number): number {
    return this.factors[packedIndex(i, j)];
  }

  /**
   * Makes the right-hand side in `local` from the moments of K∇v and of f − c·v, and eliminates σ and e from it. Its
   * first 3p entries are then the cell's load on λ. `work` has room for the modes of degree p.
   */
  condense(
    fluxMoments: readonly Float64Array[],
    netSourceMoments: Float64Array,
    local: Float64Array,
    work: Float64Array,
  ): void {
    const { spaces, metric, factors, errorStart, fluxStart } = this;
    local.fill(0);
    // ∇v is taken as the rounded K⁻¹ times the true K∇v, so that σ stays near to that flux whatever the rounding.
    for (let axis = 0; axis < 2; axis++) {
      for (let k = 0; k < spaces.size; k++) {
        work[k] = metric[axis] * fluxMoments[0][k] + metric[axis + 1] * fluxMoments[1][k];
      }
      addTransposedProduct(spaces.fluxComponents[axis], work, 1, local.subarray(fluxStart));
    }
    for (let k = 0; k < spaces.lowerSize; k++) local[errorStart + k] = -netSourceMoments[k];
    eliminateResident(factors, this.size, fluxStart, local);
    // With σ eliminated, the equations for λ and e are negated, as they are in `factorise`.
    for (let k = 0; k < fluxStart; k++) local[k] = -local[k];
    eliminateResident(factors, fluxStart, errorStart, local);
  }

  /** Completes a condensed local vector with e and σ, once its first 3p entries have been set to λ. */
  substitute(local: Float64Array): void {
    substituteResident(this.factors, this.fluxStart, this.errorStart, local);
    substituteResident(this.factors, this.size, this.fluxStart, local);
  }

  private assemble(): Float64Array {
    const { metric, errorStart, fluxStart } = this;
    const { lowerSize, fluxSize, divergence, normalTraces } = this.spaces;
    const { xiXi, xiEta, etaEta } = massMatricesOf(this.spaces);
    const matrix = new Float64Array(packedSize(this.size));
    for (let i = errorStart; i < fluxStart; i++) matrix[packedIndex(i, i)] = -this.reaction;
    for (let i = 0; i < fluxSize; i++) {
      const row = packedSize(fluxStart + i);
      for (let j = 0; j < errorStart; j++) matrix[row + j] = -entryOf(normalTraces, j, i);
      for (let j = 0; j < lowerSize; j++) matrix[row + errorStart + j] = entryOf(divergence, j, i);
      for (let j = 0; j <= i; j++) {
        const ij = i * fluxSize + j;
        const ji = j * fluxSize + i;
        matrix[row + fluxStart + j] =
          metric[0] * xiXi[ij] + metric[1] * (xiEta[ij] + xiEta[ji]) + metric[2] * etaEta[ij];
      }
    }
    return matrix;
  }

  /** Eliminating σ leaves a negative semi-definite block for λ and e, which is negated before e is eliminated. */
  private factorise(): void {
    const { factors, errorStart, fluxStart } = this;
    const isMassDefinite = eliminateTrailing(factors, 0, this.size, fluxStart);
    const blockSize = packedSize(fluxStart);
    for (let k = 0; k < blockSize; k++) factors[k] = -factors[k];
    if (isMassDefinite && eliminateTrailing(factors, 0, fluxStart, errorStart)) return;
    throw new SolveError(
      'some cells are too thin, or K too anisotropic, for a bound in double precision; use better-shaped cells.',
    );
  }
}
