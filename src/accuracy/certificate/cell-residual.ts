// The residual l(w) − a(v, w) of a function v on one cell, with the norms of v and the error allowances that the
// certificate and the bounds on figures need. Each integral is taken on a fine rule and checked on a coarse one.
//
// The equation is −∇·(K∇u) + c·u = f, with K∇u·n + α·u = g on "natural" sides. The "modes" are orthonormal polynomials.
// "Unresolved" data is what may lie between the quadrature points. A "lifting" is what v lacks of its Dirichlet data.

import { largestMagnitude, sumOf } from '../../base/arrays.js';
import { QUADRATURE_SAFETY, SUM_ROUND_OFF } from './allowances.js';
import type { Lifting } from './lifting.js';
import type { Load } from './load.js';
import { integrate, l2Norm, NORM_OF_ONE, type ModalRule } from './modal-rule.js';
import type { ModalSpaces } from './modal-spaces.js';
import { areaOf, type PulledBackCell } from './pulled-back-cell.js';
import type { ResidualSampler } from './residual-sampler.js';
import { sideResidual, type SideResidual } from './side-residual.js';

/** A function v on one cell, with the data of that cell. */
export interface CellFunction {
  readonly cell: number;
  readonly data: PulledBackCell;
  /** v is the polynomial with these coefficients in the orthonormal modes, plus the lifting of its Dirichlet data. */
  readonly modes: Float64Array;
  readonly lifting?: Lifting;
}

/** Norms are in L2 on the reference triangle, with pulled-back data. A "change" is from the coarse rule to the fine. */
export interface CellResidual {
  /** The modal coefficients of v, without its lifting. */
  readonly modes: Float64Array;
  /** ∫(f − c·v)·φ − ∫K∇v·∇φ for each mode φ, and the change of each. */
  readonly moments: Float64Array;
  readonly momentChanges: Float64Array;
  /** The residual g − α·v on each of the cell's natural sides. */
  readonly sides: readonly SideResidual[];
  /** ∫v over the real cell, and its error allowance. */
  readonly integral: number;
  readonly integralAllowance: number;
  /** a(v, v) over the cell and its sides, and its error allowance. */
  readonly energy: number;
  readonly energyAllowance: number;
  /** √∫K∇v·∇v */
  readonly energySeminorm: number;
  /** The norms of ∇v, of K∇v and of the net source f − c·v. */
  readonly gradientNorm: number;
  readonly fluxNorm: number;
  readonly netSourceNorm: number;
  /** The error allowance for the norm of f − c·v, from unresolved c and f and from round-off. */
  readonly netSourceAllowance: number;
  /** The error allowance for K∇v as the root of an energy, from unresolved K and unresolved Dirichlet data. */
  readonly fluxAllowance: number;
  /** The lengths of the changes in the moments of f − c·v and of K∇v. */
  readonly netSourceChange: number;
  readonly fluxChange: number;
  /** The size of the change in ∫(f − c·v). */
  readonly balanceChange: number;
}

/** Room for the two arrays of moments of a `CellResidual`, which lets all cells share one allocation. */
interface MomentStorage {
  readonly moments: Float64Array;
  readonly momentChanges: Float64Array;
}

/** `samplers` has one for the fine rule and one for the coarse. The first is left with this cell's moments. */
export function cellResidual(
  spaces: ModalSpaces,
  samplers: readonly ResidualSampler[],
  load: Load,
  { cell, data, modes, lifting }: CellFunction,
  storage: MomentStorage,
): CellResidual {
  data.samples.forEach((samples, k) => {
    samplers[k].sample(load, cell, samples, modes, lifting?.values?.[k]);
    samplers[k].takeMoments(samples.rule);
  });
  // An exact rule is its own check, so that all changes are 0.
  const fine = samplers[0];
  const coarse = samplers[data.samples.length - 1];
  const { rule } = data.samples[0];
  const { moments, momentChanges } = storage;
  for (let k = 0; k < moments.length; k++) {
    moments[k] = fine.residualMoments[k];
    momentChanges[k] = fine.residualMoments[k] - coarse.residualMoments[k];
  }
  const sides = data.naturalSides.map((side) => sideResidual(load, side, spaces, modes));

  const valueNorm = l2Norm(rule, fine.value);
  const gradientNorm = vectorNorm(rule, fine.gradient);
  const fluxNorm = vectorNorm(rule, fine.flux);
  const energySeminorm = Math.sqrt(fine.diffusionEnergy);

  // An unresolved part Δc of the reaction changes c·v by at most ‖Δc‖·max|v|.
  const timesMaxValue = (unresolved: number): number =>
    unresolved === 0 ? 0 : unresolved * largestMagnitude(fine.value.subarray(0, rule.weights.length));
  const ofReaction = timesMaxValue(data.unresolvedReaction);
  // The same holds for λ·ρ·v, whose ρ stands in the place of f.
  const ofSource = load.hasProblemData
    ? data.unresolvedSource
    : timesMaxValue((load.eigenvalue ?? 0) * data.unresolvedSource);
  // A gap of size d in the Dirichlet data is taken to extend into the cell with an energy of at most p²·K·d², as an
  // inverse inequality suggests for degree p. This is one of the assumptions that docs/internals/bounds.md lists.
  const dirichletGap = lifting?.remainingGap ?? 0;
  const ofDirichletGap = spaces.degree * Math.sqrt(data.maxDiffusion) * dirichletGap;
  const fluxAllowance = data.unresolvedDiffusion * energySeminorm + ofDirichletGap;

  const cellEnergy = fine.diffusionEnergy + fine.reactionEnergy;
  const sideEnergy = sumOf(sides, (side) => side.energy);
  const energyChange = Math.abs(cellEnergy - (coarse.diffusionEnergy + coarse.reactionEnergy));
  // An error ε in the root E of an energy changes the energy by at most ε·(2E + ε). The energy is linear in K, so
  // the part of ε that comes from unresolved K is left out of the second factor.
  const energyAllowance =
    QUADRATURE_SAFETY * (energyChange + sumOf(sides, (side) => side.energyAllowance)) +
    fluxAllowance * (2 * energySeminorm + ofDirichletGap) +
    ofReaction * valueNorm +
    SUM_ROUND_OFF * (gradientNorm * fluxNorm + fine.reactionEnergy + sideEnergy);
  const integralAllowance =
    QUADRATURE_SAFETY * Math.abs(fine.integral - coarse.integral) +
    areaOf(data) * (SUM_ROUND_OFF * valueNorm + dirichletGap);

  return {
    modes,
    moments,
    momentChanges,
    sides,
    integral: fine.integral,
    integralAllowance,
    energy: cellEnergy + sideEnergy,
    energyAllowance,
    energySeminorm,
    gradientNorm,
    fluxNorm,
    netSourceNorm: l2Norm(rule, fine.netSource),
    netSourceAllowance: ofSource + ofReaction + SUM_ROUND_OFF * fine.grossSourceNorm,
    fluxAllowance,
    netSourceChange: euclideanDistance(fine.netSourceMoments, coarse.netSourceMoments),
    fluxChange: Math.hypot(
      euclideanDistance(fine.fluxMoments[0], coarse.fluxMoments[0]),
      euclideanDistance(fine.fluxMoments[1], coarse.fluxMoments[1]),
    ),
    balanceChange: NORM_OF_ONE * Math.abs(fine.netSourceMoments[0] - coarse.netSourceMoments[0]),
  };
}

export function vectorNorm(rule: ModalRule, [xi, eta]: readonly Float64Array[]): number {
  return Math.sqrt(integrate(rule, xi, xi) + integrate(rule, eta, eta));
}

function euclideanDistance(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let k = 0; k < a.length; k++) sum += (a[k] - b[k]) ** 2;
  return Math.sqrt(sum);
}
