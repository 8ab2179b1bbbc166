// Two-sided bounds on the lowest n eigenvalues from one solve, given that λₙ₊₁ ≥ ν. count.ts proves that afterwards.
//
// The Ritz values θᵢ are upper bounds. Let δᵢ be the certificate of the Ritz function vᵢ for the source θᵢ·ρ·vᵢ, which
// bounds its residual. Then the theorem of Lehmann and Goerisch gives
//
//     θᵢ/(1 + S) ≤ λᵢ ≤ θᵢ,        S = Σⱼ (δⱼ/θⱼ)² / (1/θⱼ − 1/ν),    summed over j ≤ n.
//
// docs/internals/eigenvalue-bounds.md derives this form. The eigenvalues 0 of pure Neumann parts are known exactly, and
// the theorem is applied to the functions that are orthogonal to their constants.

import { euclideanNorm } from '../../backends/algebra/dense.js';
import { DensePencil, projectedOnto } from '../../backends/eigen/dense-pencil.js';
import { axpy } from '../../backends/kernels/portable/primitives.js';
import { sumOf, times } from '../../base/arrays.js';
import { SolveError } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';
import { slices } from '../../base/memory.js';
import { BasisSpace } from '../../bases/space.js';
import { solveSpectrum, type Spectrum } from '../../poisson/eigen/solve.js';
import { weakFormOf } from '../../poisson/forms.js';
import type { Setting } from '../../poisson/problem/setting.js';
import { Certifier, type Certificate, type Certified } from '../certificate/certifier.js';
import { checkFormIsKnown } from '../certificate/known-form.js';
import { lagrangeSpaceOn, modesOfField } from '../certificate/modal-field.js';
import { integrate, NORM_OF_ONE } from '../certificate/modal-rule.js';
import { modalSpacesOf } from '../certificate/modal-spaces.js';
import { pullBackCells } from '../certificate/pull-back.js';
import type { Strains } from '../intervals/strains.js';
import type { CountClaim } from './count.js';
import { departureFromDiagonal, gramMatricesOf, type TrialFunction } from './gram-matrices.js';

/** Where the spectrum is cut: above the lowest `count` eigenvalues, at the `threshold` ν. */
interface Gap {
  readonly count: number;
  readonly threshold: number;
  /** About the first eigenvalue above the gap. */
  readonly nextValue: number;
  /** The distance between the Ritz values on its two sides, as a share of the upper one. */
  readonly relativeWidth: number;
}

/** The error of the eigensolver is inside the certificates, so this only keeps it from mattering. */
const SOLVER_TOLERANCE = 1e-16;
/** The first gap of this relative width is taken, or else the widest. */
const GOOD_GAP = 0.12;
/** If there is none right after the requested eigenvalues, this many more are tried first. */
const FEW_SPARES = 2;
/** Higher in a spectrum, a good gap is too rare to be worth a try of its own. */
const MAX_COUNT_WITH_GOOD_GAPS = 16;
/** With no gap of this width, twice as many eigenvalues are computed, once. */
const FAIR_GAP = 0.02;
/** With none of this width, their number is doubled for as long as the eigensolver allows. */
const MIN_GAP = 1e-5;
/** ν lies this share of the way up its gap. A higher one narrows the bounds a little, and is far harder to prove. */
const THRESHOLD_SHARE = 1 / 4;
/** The count may lose this share of the distance from ν up to the next Ritz value. The rest is for its own error. */
const AFFORDABLE_SHARE = 1 / 2;
/** The rank of the small eigenproblem is full, since its functions are nearly orthonormal. */
const MIN_PIVOT = 0;

/** So many eigenvalues that a gap is likely to be among those past the requested ones. */
export const countWithSpares = (requested: number): number =>
  Math.min(LIMITS.eigenvalues, requested + 5 + Math.floor(requested / 5));

export class CertifiedSpectrum implements Certified {
  readonly spectrum: Spectrum;
  readonly certifier: Certifier;
  readonly gap: Gap;
  /** θᵢ for the eigenvalues below the gap. */
  readonly ritzValues: readonly number[];
  /** The true λᵢ lies between θᵢ times these two factors. */
  readonly factors: { readonly lower: number; readonly upper: number };
  /** What each cell adds to half the distance between the factors, while that is small. */
  readonly shares: Float64Array;
  /** The trial functions whose eigenvalues are not 0, each with its certificate. */
  private readonly certified: readonly (TrialFunction & Certificate)[];

  /**
   * Encloses at least the `requested` lowest eigenvalues. The `previous` solve may show where the gap above them is.
   */
  constructor(
    readonly setting: Setting,
    readonly degree: number,
    requested: number,
    previous?: CertifiedSpectrum,
  ) {
    checkFormIsKnown(weakFormOf(setting), setting);
    const spaces = modalSpacesOf(degree);
    const knownGap = previous?.hasSettledGap ? previous.gap : undefined;
    const { spectrum, gap } = solvePastGap(setting, lagrangeSpaceOn(setting.mesh, spaces), requested, knownGap);
    const certifier = new Certifier(setting, spaces, pullBackCells(setting, degree), spectrum.pureNeumann);
    const functions = ritzFunctionsOf(spectrum, certifier, gap.count);
    this.spectrum = spectrum;
    this.certifier = certifier;
    this.gap = gap;
    this.ritzValues = functions.map(({ eigenvalue }) => eigenvalue);
    this.certified = functions
      .slice(spectrum.pureNeumann.length)
      .map((trial) => ({ ...trial, ...certifier.certify({ eigenvalue: trial.eigenvalue }, trial.modes) }));

    // The functions are Ritz functions only up to the relative error η of their Gram matrices.
    const gram = gramMatricesOf(certifier, functions);
    const eta = departureFromDiagonal(gram, this.ritzValues) + sumOf(gram.allowances, Number);
    this.shares = gram.allowances;
    let S = 0;
    for (const { eigenvalue, bound, shares } of this.certified) {
      const distance = 1 / eigenvalue - 1 / gap.threshold;
      // η enters the distance too, magnified by the spread of the eigenvalues.
      const leastDistance = distance - (3 * eta * Math.sqrt(gap.threshold / this.certified[0].eigenvalue)) / eigenvalue;
      S += leastDistance > 0 ? (bound / eigenvalue) ** 2 / leastDistance : Infinity;
      shares.forEach((share, cell) => {
        this.shares[cell] += (share / eigenvalue) ** 2 / Math.abs(distance) / 2;
      });
    }
    this.factors = { lower: Math.max(0, 1 - eta) / (1 + S), upper: eta < 1 ? 1 / (1 - eta) : Infinity };
  }

  get dofs(): number {
    return this.spectrum.space.dofs;
  }

  /** Whether the gap is so much wider than the intervals that finer solves will have it too. */
  private get hasSettledGap(): boolean {
    return this.factors.upper - this.factors.lower < this.gap.relativeWidth;
  }

  /** What the bounds assume of the rest of the spectrum. */
  get claim(): CountClaim {
    const { count, threshold, nextValue: next } = this.gap;
    // The count loses a share of the diffusion's energy alone, which the lower functions give an idea of.
    const reactionEnergies = this.certified.map(
      ({ eigenvalue, residuals }) => eigenvalue - sumOf(residuals, ({ energySeminorm }) => energySeminorm ** 2),
    );
    const diffusionEnergy = next - (reactionEnergies.length > 0 ? Math.min(...reactionEnergies) : 0);
    return { count, threshold, affordableLoss: (AFFORDABLE_SHARE * (next - threshold)) / diffusionEnergy };
  }

  /** How much, relative to itself, an eigenvalue may change if the cells and the edges are deformed by some strains. */
  changeBy({ ofCell, ofEdge }: Strains): number {
    return sumOf(this.certified, ({ eigenvalue, residuals }) =>
      sumOf(residuals.keys(), (cell) => {
        const { energy, netSourceNorm, modes, sides } = residuals[cell];
        const ofSides = sumOf(sides, (side) => (ofEdge.get(side.naturalSide.edge)?.ofMean ?? 0) * side.energy);
        return (ofCell[cell] * (energy + netSourceNorm * euclideanNorm(modes)) + ofSides) / eigenvalue;
      }),
    );
  }
}

/**
 * Computes ever more eigenvalues, until there is a gap somewhere above the requested ones. It starts with few, since
 * those past a gap may form a cluster that is slow to converge. The one just past the gap need not converge.
 */
function solvePastGap(
  setting: Setting,
  space: BasisSpace,
  requested: number,
  knownGap?: Gap,
): { spectrum: Spectrum; gap: Gap } {
  const place = setting.problem.eigenvalues?.place ?? setting.problem.place;
  const fewCounts = requested <= MAX_COUNT_WITH_GOOD_GAPS ? [requested, requested + FEW_SPARES] : [];
  const plannedTries = [
    ...(knownGap ? [{ count: knownGap.count, width: knownGap.relativeWidth / 2 }] : []),
    ...fewCounts.map((count) => ({ count, width: GOOD_GAP })),
    { count: countWithSpares(requested), width: FAIR_GAP },
  ];
  let { count, width } = plannedTries[0];
  for (;;) {
    const spectrum = solveSpectrum(setting, space, { count, place }, { method: 'direct', tolerance: SOLVER_TOLERANCE });
    const gap = bestGapOf([...spectrum.values, spectrum.nextValue ?? NaN], requested);
    const maxCount = Math.min(LIMITS.eigenvalues, spectrum.unknowns - 1);
    if (gap.relativeWidth >= (count < maxCount ? width : MIN_GAP)) return { spectrum, gap };
    if (count >= maxCount) {
      throw new SolveError(
        `the eigenvalues from number ${requested} to ${count} are all but equal, and bounds need a gap among them; ` +
          'use run, or solve equal parts of the domain one at a time.',
      );
    }
    const nextTry = plannedTries.find((planned) => planned.count > count) ?? { count: 2 * count, width: MIN_GAP };
    count = Math.min(nextTry.count, maxCount);
    width = nextTry.width;
  }
}

function bestGapOf(values: readonly number[], requested: number): Gap {
  const gaps = times(values.length - requested, (k): Gap => {
    const count = requested + k;
    const nextValue = values[count];
    const width = nextValue - values[count - 1];
    const threshold = values[count - 1] + THRESHOLD_SHARE * width;
    // Two eigenvalues 0 give 0/0.
    return { count, threshold, nextValue, relativeWidth: width / nextValue || 0 };
  });
  const widest = gaps.reduce((a, b) => (b.relativeWidth > a.relativeWidth ? b : a));
  return gaps.find(({ relativeWidth }) => relativeWidth >= GOOD_GAP) ?? widest;
}

/**
 * The lowest `count` eigenfunctions, with exact constants for the eigenvalues 0. The solver has its own quadrature, so
 * the Rayleigh–Ritz method is applied to them once more, with that of the certificate.
 */
function ritzFunctionsOf(spectrum: Spectrum, certifier: Certifier, count: number): TrialFunction[] {
  const { spaces, cells } = certifier;
  const constants = spectrum.pureNeumann.map((part): TrialFunction => {
    const modes = slices(cells.length, spaces.size);
    const partMass = sumOf(part, (cell) => {
      const { rule, source: density } = cells[cell].samples[0];
      return integrate(rule, density, rule.one);
    });
    for (const cell of part) modes[cell][0] = NORM_OF_ONE / Math.sqrt(partMass);
    return { eigenvalue: 0, modes };
  });
  if (constants.length === count) return constants;
  const ofSolver = (index: number): TrialFunction => ({
    eigenvalue: spectrum.values[index],
    modes: modesOfField(spectrum.eigenfunction(index), spaces),
  });
  const computed = times(count, (index) => constants[index] ?? ofSolver(index));

  const { stiffness, mass } = gramMatricesOf(certifier, computed);
  const shift = Math.sqrt(spectrum.values[constants.length]) * Math.sqrt(spectrum.values[count - 1]);
  const combinations = new DensePencil(count, stiffness, mass, { shift, minPivot: MIN_PIVOT }).eigenvectors(0, count);
  const energies = projectedOnto(combinations, stiffness);
  const rotated = combinations.slice(constants.length).map((factors, k): TrialFunction => {
    const modes = slices(cells.length, spaces.size);
    for (const [index, factor] of factors.entries()) addScaledModes(modes, factor, computed[index].modes);
    return { eigenvalue: energies[(constants.length + k) * (count + 1)], modes };
  });
  return [...constants, ...rotated.sort((a, b) => a.eigenvalue - b.eigenvalue)];
}

function addScaledModes(sums: readonly Float64Array[], factor: number, modes: readonly Float64Array[]): void {
  for (let cell = 0; cell < sums.length; cell++) axpy(sums[cell], 0, factor, modes[cell], 0, sums[cell].length);
}
