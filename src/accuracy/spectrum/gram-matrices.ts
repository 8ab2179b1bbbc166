// The matrices a(vᵢ, vⱼ) and m(vᵢ, vⱼ) of some approximate eigenfunctions, by the quadrature of the certificate, with
// allowances for what that may miss: the difference of its fine rule from its coarse one, the data that may lie between
// its points ("unresolved" data), and round-off.
//
// A function is given on each cell by its "modes", its coefficients in orthonormal polynomials.

import { dot, largestMagnitude, sumOf, times } from '../../base/arrays.js';
import { QUADRATURE_SAFETY, SUM_ROUND_OFF } from '../certificate/allowances.js';
import { vectorNorm } from '../certificate/cell-residual.js';
import { Certifier } from '../certificate/certifier.js';
import { l2Norm, setMoments } from '../certificate/modal-rule.js';
import type { ModalSpaces } from '../certificate/modal-spaces.js';
import {
  setTimesDensity,
  type CellSamples,
  type NaturalSide,
  type PulledBackCell,
} from '../certificate/pulled-back-cell.js';
import { ResidualSampler } from '../certificate/residual-sampler.js';
import { sideResidual } from '../certificate/side-residual.js';

/** A function with m(v, v) ≈ 1 and a(v, v) ≈ `eigenvalue`. */
export interface TrialFunction {
  readonly eigenvalue: number;
  /** Its modes on each cell. */
  readonly modes: readonly Float64Array[];
}

export interface GramMatrices {
  /** The matrices of a and of m, by rows. */
  readonly stiffness: Float64Array;
  readonly mass: Float64Array;
  /**
   * For each cell, a bound on the 2-norm of its error in m's matrix, plus one for a's matrix with row and column i
   * divided by √λᵢ. Functions with λ = 0 are left out of the second.
   */
  readonly allowances: Float64Array;
}

export function gramMatricesOf({ cells, spaces }: Certifier, functions: readonly TrialFunction[]): GramMatrices {
  const count = functions.length;
  const stiffness = new Float64Array(count * count);
  const mass = new Float64Array(count * count);
  const maxPoints = cells.reduce((points, { samples }) => Math.max(points, samples[0].source.length), spaces.size);
  const fine = new CellGram(spaces, maxPoints, functions);
  const coarse = new CellGram(spaces, maxPoints, functions);
  const scales = functions.map(({ eigenvalue }) => (eigenvalue > 0 ? 1 / Math.sqrt(eigenvalue) : 0));
  const allowances = Float64Array.from(cells, (data, cell) => {
    fine.integrate(cell, data, data.samples[0]);
    // An exact rule is its own check.
    const check = data.samples.length > 1 ? coarse.integrate(cell, data, data.samples[1]) : fine;
    let stiffnessChange = 0;
    let massChange = 0;
    for (let k = 0; k < count * count; k++) {
      stiffness[k] += fine.stiffness[k];
      mass[k] += fine.mass[k];
      stiffnessChange +=
        ((fine.stiffness[k] - check.stiffness[k]) * scales[k % count] * scales[Math.floor(k / count)]) ** 2;
      massChange += (fine.mass[k] - check.mass[k]) ** 2;
    }
    const ofSides = sumOf(data.naturalSides, (side) => addSide(side, cell, spaces, functions, scales, stiffness));
    return QUADRATURE_SAFETY * (Math.sqrt(stiffnessChange) + Math.sqrt(massChange)) + fine.allowance + ofSides;
  });
  return { stiffness, mass, allowances };
}

/** Integrates both matrices over one cell after another, without its sides. */
class CellGram {
  readonly stiffness: Float64Array;
  readonly mass: Float64Array;
  /** The allowance for unresolved data and round-off, scaled as in `GramMatrices`. */
  allowance = 0;
  private readonly sampler: ResidualSampler;
  private readonly timesDensity: Float64Array;
  private readonly massMoments: Float64Array;

  constructor(
    spaces: ModalSpaces,
    maxPoints: number,
    private readonly functions: readonly TrialFunction[],
  ) {
    this.stiffness = new Float64Array(functions.length ** 2);
    this.mass = new Float64Array(functions.length ** 2);
    this.sampler = new ResidualSampler(spaces, maxPoints);
    this.timesDensity = new Float64Array(maxPoints);
    this.massMoments = new Float64Array(spaces.size);
  }

  integrate(cell: number, data: PulledBackCell, samples: CellSamples): this {
    const { functions, sampler, timesDensity, massMoments, stiffness, mass } = this;
    const { rule } = samples;
    const count = functions.length;
    let unresolved = 0;
    let maxGross = 0;
    functions.forEach(({ eigenvalue, modes }, i) => {
      // With no load, the residual is −a(v, φ) for each mode φ.
      sampler.sample({}, cell, samples, modes[cell]);
      sampler.takeMoments(rule);
      setTimesDensity(samples, 1, sampler.value, timesDensity);
      setMoments(rule, timesDensity, massMoments, timesDensity);
      for (let j = i; j < count; j++) {
        const other = functions[j].modes[cell];
        stiffness[i * count + j] = -dot(other, sampler.residualMoments);
        stiffness[j * count + i] = stiffness[i * count + j];
        mass[i * count + j] = dot(other, massMoments);
        mass[j * count + i] = mass[i * count + j];
      }

      // The error of unresolved data lies between a positive form and its negative, so its trace bounds its norm.
      const inverseEigenvalue = eigenvalue > 0 ? 1 / eigenvalue : 0;
      const normOfSquare =
        largestMagnitude(sampler.value.subarray(0, rule.weights.length)) * l2Norm(rule, sampler.value);
      const ofStiffness = data.unresolvedDiffusion * sampler.diffusionEnergy + data.unresolvedReaction * normOfSquare;
      unresolved += inverseEigenvalue * ofStiffness + data.unresolvedSource * normOfSquare;
      const grossEnergy = vectorNorm(rule, sampler.gradient) * vectorNorm(rule, sampler.flux) + sampler.reactionEnergy;
      maxGross = Math.max(maxGross, inverseEigenvalue * grossEnergy + mass[i * count + i]);
    });
    this.allowance = unresolved + SUM_ROUND_OFF * maxGross;
    return this;
  }
}

/** Adds ∫α·vᵢ·vⱼ along a side to the matrix of a, and returns its allowance. `scales` are the 1/√λᵢ. */
function addSide(
  side: NaturalSide,
  cell: number,
  spaces: ModalSpaces,
  functions: readonly TrialFunction[],
  scales: readonly number[],
  stiffness: Float64Array,
): number {
  const count = functions.length;
  // With no load, the moments are those of −α·v.
  const residuals = functions.map(({ modes }) => sideResidual({}, side, spaces, modes[cell]));
  let squaredChange = 0;
  let allowance = 0;
  residuals.forEach(({ moments, momentChanges, energy, energyAllowance }, i) => {
    for (let j = i; j < count; j++) {
      const entry = -dot(moments, residuals[j].trace);
      stiffness[i * count + j] += entry;
      if (j > i) stiffness[j * count + i] += entry;
      squaredChange += 2 * (dot(momentChanges, residuals[j].trace) * scales[i] * scales[j]) ** 2;
    }
    allowance += (energyAllowance + SUM_ROUND_OFF * energy) * scales[i] ** 2;
  });
  return QUADRATURE_SAFETY * Math.sqrt(squaredChange) + allowance;
}

/**
 * The 2-norm of the differences of the matrices from diag(λᵢ) and the identity, scaled and added as their allowances
 * are. The largest sum of a row bounds it.
 */
export function departureFromDiagonal({ stiffness, mass }: GramMatrices, eigenvalues: readonly number[]): number {
  const count = eigenvalues.length;
  const maxRowSum = (entry: (i: number, j: number) => number): number =>
    Math.max(...times(count, (i) => sumOf(eigenvalues.keys(), (j) => Math.abs(entry(i, j) - (i === j ? 1 : 0)))));
  const scaledStiffness = (i: number, j: number): number => {
    const scale = Math.sqrt(eigenvalues[i]) * Math.sqrt(eigenvalues[j]);
    return scale > 0 ? stiffness[i * count + j] / scale : Number(i === j);
  };
  return maxRowSum(scaledStiffness) + maxRowSum((i, j) => mass[i * count + j]);
}
