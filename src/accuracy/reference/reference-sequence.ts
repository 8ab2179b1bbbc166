// Measures the errors of a solution u_h where no exact solution u is known. For a reference solution v whose
// certificate shows that |||u − v||| ≤ δ, the triangle inequality gives
//
//     |||v − u_h||| − δ  ≤  |||u − u_h|||  ≤  |||v − u_h||| + δ.
//
// So the distance from a reference that is twenty times better than u_h is the true error to within 5 %.

import { sumOf } from '../../base/arrays.js';
import { memoizePerObject } from '../../base/cache.js';
import { InputError, SolveError } from '../../base/errors.js';
import { integerText } from '../../base/text.js';
import { cellCount, type Mesh } from '../../core/mesh/mesh.js';
import { distanceBetween } from '../../core/mesh/point.js';
import { pointInCell } from '../../meshing/queries/cell-points.js';
import { countByKind } from '../../meshing/queries/sizes.js';
import type { Solution } from '../../solution/solution.js';
import { certifySolution, type CertifiedSolution } from '../certificate/certified-solution.js';
import { Grading } from '../grading/grading.js';
import type { ProblemAnalysis } from '../singularities/analysis.js';
import { hasInfiniteEnergy, singularityText, type Singularity } from '../singularities/singularity.js';
import { distanceFromReference, type Distance } from './distance.js';
import { Reference } from './reference.js';

/** The errors of a solution, as far as a reference shows them. */
export interface ReferenceErrors {
  /** Estimates in L2 and the H1 seminorm. Undefined if no reference is good enough or the error is infinite. */
  readonly l2?: number;
  readonly h1?: number;
  /** Bounds on the error in the energy norm. They also need the reference's certificate to be a proof. */
  readonly energy?: { readonly lower: number; readonly upper: number };
  /** The distance from the best reference that was tried, good enough or not. */
  readonly distance?: Distance;
  /** An upper bound on the H1 error, if the certificate of that reference is a proof. */
  readonly h1Bound?: number;
  /** The place of that reference in the sequence. */
  readonly referenceIndex: number;
  /** Tells the user why something is missing. */
  readonly note?: string;
}

/** A reference has at most this many dofs, which take ten seconds or so. */
const MAX_REFERENCE_DOFS = 150_000;
/** A reference is good enough if it is this many times nearer to the true solution than to the one that is measured. */
const REQUIRED_RATIO = 20;
/** Each reference aims at an error this many times smaller than that of the one before. */
const GAIN_PER_REFERENCE = 30;
/** The digits for which the degrees of the first references are chosen. The last entry serves for all later ones. */
const TARGET_DIGITS = [3, 7, 10, 13];
/** Round-off has taken over if two references in a row gain less than this on average. */
const MIN_GAIN = 1.2;
/** A bound below this share of the solution's energy norm is only round-off in the certificate's equilibrated flux. */
const FLUX_ROUND_OFF = 2e-11;
/** The relative error allowance for the quadrature of a distance, whose rules go well past the error's leading term. */
const QUADRATURE_MARGIN = 0.01;
/** A reference is chosen by a rough distance, which is taken from about this many cells. */
const ROUGH_DISTANCE_CELLS = 1000;
/** A distance that is this many times the error of its reference is near enough to predict that from any better one. */
const RELIABLE_RATIO = 3;
/** A reference that is predicted to fall short by more than this factor is skipped. */
const MAX_PREDICTED_SHORTFALL = 2;
/** From this many dofs on, the rate of convergence so far tells whether the budget can be enough. */
const MIN_DOFS_TO_EXTRAPOLATE = 10_000;
/** For that, the rate is hoped to rise by this factor. */
const HOPED_RATE_FACTOR = 2;

/** The start of the note that no reference is good enough, and two of the ways in which it can end. */
export const NO_ERRORS_PREFIX = 'Where no errors are given';
export const IN_DOUBLE_PRECISION = ' in double precision';
const WITHIN_BUDGET = ` within ${integerText(MAX_REFERENCE_DOFS)} dofs`;

const noReferenceNote = (ending: string): string =>
  `${NO_ERRORS_PREFIX}, no reference solution is ${REQUIRED_RATIO} times better${ending}.`;

/** A solution's distance from the reference at an index of the sequence. */
interface Comparison {
  readonly index: number;
  readonly reference: Reference;
  readonly distance: Distance;
}

/** The one sequence that all solutions of a problem share. */
export const referenceSequenceOf = memoizePerObject((analysis: ProblemAnalysis) => new ReferenceSequence(analysis));

/**
 * Ever better reference solutions of one problem, each made when it is first needed. They depend on the problem alone,
 * and a solution takes the first that is good enough, so its errors do not depend on what else has been solved.
 */
class ReferenceSequence {
  private readonly references: Reference[] = [];
  /** The points at which the energy is infinite. If there are any, only the error in L2 is finite. */
  private readonly infiniteEnergyPoints: readonly Singularity[];
  /** Chooses the mesh and the degree of each reference from the certificate of the latest one. */
  private grading?: Grading;
  private latest?: CertifiedSolution;
  /** Once the sequence has ended, why: the ending of a `noReferenceNote`. */
  private endReason?: string;

  constructor(private readonly analysis: ProblemAnalysis) {
    const maxExponent = 1;
    this.infiniteEnergyPoints = analysis.singularities.ofProblem(maxExponent).filter(hasInfiniteEnergy);
  }

  /** The errors of a solution, from the first reference that is good enough for it. */
  errorsOf(solution: Solution): ReferenceErrors {
    if (this.minReferenceDofs(solution) > MAX_REFERENCE_DOFS) {
      return { referenceIndex: 0, note: noReferenceNote(WITHIN_BUDGET) };
    }
    // The stride is odd, so that it does not pick the same half of every pair of triangles.
    const roughStride = Math.ceil(cellCount(solution.mesh) / ROUGH_DISTANCE_CELLS) | 1;
    let best: Comparison | undefined;
    for (let index = 0; ; index++) {
      const reference = this.referenceAt(index);
      if (!reference) return this.partialErrors(solution, best, this.endReason ?? '');
      // A reliable distance from an earlier reference predicts the shortfall. With none, the 0 forces a measurement.
      const reliableDistance = best && this.isReliable(best) ? best.distance : undefined;
      let shortfall = reliableDistance ? this.shortfall(reference, reliableDistance) : 0;
      if (shortfall <= MAX_PREDICTED_SHORTFALL) {
        const distance = this.measure(solution, reference, reliableDistance ? 1 : roughStride);
        best = { index, reference, distance };
        shortfall = this.shortfall(reference, distance);
        if (shortfall <= 1) return this.errorsFrom(best);
      }
      if (!this.mayReachInBudget(index, shortfall)) return this.partialErrors(solution, best, WITHIN_BUDGET);
    }
  }

  /** The reference at an index, which is solved for if need be. Undefined past the end of the sequence. */
  referenceAt(index: number): Reference | undefined {
    while (this.references.length <= index && !this.endReason) {
      try {
        this.endReason = this.extend();
      } catch (error) {
        if (!(error instanceof SolveError || error instanceof InputError)) throw error;
        this.endReason = `, since ${error.message.replace(/\.$/, '')}`;
      }
    }
    return this.references[index];
  }

  private get hasFiniteEnergy(): boolean {
    return this.infiniteEnergyPoints.length === 0;
  }

  /** About the dofs of a reference on the coarsest mesh of the domain, with one degree more than a solution has. */
  private minReferenceDofs(solution: Solution): number {
    const { triangle, quad } = countByKind(this.analysis.coarse.mesh);
    // An element whose functions are truncated series, such as `quadratic-harmonic`, states a high degree only for
    // quadrature. A triangle of degree p has about p²/2 nodes, so n nodes also limit the degree to √(2n).
    const degrees = solution.blocks.map(({ element }) => Math.min(element.degree, Math.sqrt(2 * element.nodes.length)));
    // A reference has triangles only, each with about p²/2 dofs of its own.
    return ((triangle + 2 * quad) * (Math.floor(Math.min(...degrees)) + 1) ** 2) / 2;
  }

  /** The distance from one cell in every `stride`, or from all cells if that shows the reference to be good enough. */
  private measure(solution: Solution, reference: Reference, stride: number): Distance {
    const distance = distanceFromReference(solution, reference, stride);
    const needsAllCells = stride > 1 && this.shortfall(reference, distance) <= 1;
    return needsAllCells ? distanceFromReference(solution, reference) : distance;
  }

  /** How many times better a reference would have to be for a solution at this distance. It is good enough up to 1. */
  private shortfall({ accuracy }: Reference, { l2, h1, energy }: Distance): number {
    const ratios = [accuracy.l2Estimate / l2];
    if (this.hasFiniteEnergy) ratios.push(accuracy.h1Estimate / h1, accuracy.energyBound / energy);
    const worst = Math.max(...ratios);
    return Number.isNaN(worst) ? Infinity : REQUIRED_RATIO * worst;
  }

  private isReliable({ reference, distance }: Comparison): boolean {
    return this.shortfall(reference, distance) < REQUIRED_RATIO / RELIABLE_RATIO;
  }

  /** Extrapolates error ∝ dofs^−rate from the last two steps, to see if the budget allows a gain of `shortfall`. */
  private mayReachInBudget(index: number, shortfall: number): boolean {
    const current = this.references[index];
    if (index < 2 || current.dofs < MIN_DOFS_TO_EXTRAPOLATE) return true;
    const earlier = this.references[index - 2];
    const rate = Math.log(this.errorOf(earlier) / this.errorOf(current)) / Math.log(current.dofs / earlier.dofs);
    return !(rate > 0) || current.dofs * shortfall ** (1 / (HOPED_RATE_FACTOR * rate)) < MAX_REFERENCE_DOFS;
  }

  private errorsFrom({ index, reference, distance }: Comparison): ReferenceErrors {
    const { l2, h1, energy } = distance;
    if (!this.hasFiniteEnergy) {
      const note = `The H1 error is infinite, because of ${singularityText(this.infiniteEnergyPoints[0])}.`;
      return { l2, referenceIndex: index, note };
    }
    const estimates: ReferenceErrors = { l2, h1, distance, referenceIndex: index };
    if (!reference.isProof) {
      const cause = this.analysis.coarse.problem.isAxisymmetric
        ? 'With an axis the reference has no bound'
        : 'Unbounded data or a cusp leaves the reference with no bound';
      return { ...estimates, note: `${cause}, so the errors have none either.` };
    }
    const { energyBound, h1Bound } = reference.accuracy;
    const lower = (1 - QUADRATURE_MARGIN) * energy - energyBound;
    const upper = (1 + QUADRATURE_MARGIN) * energy + energyBound;
    return { ...estimates, energy: { lower, upper }, h1Bound: (1 + QUADRATURE_MARGIN) * h1 + h1Bound };
  }

  /** What can still be said where no reference is good enough: the distance from the best one, and an upper bound. */
  private partialErrors(solution: Solution, best: Comparison | undefined, reason: string): ReferenceErrors {
    const note = noReferenceNote(reason);
    if (!best) return { referenceIndex: 0, note };
    const errors = this.errorsFrom({ ...best, distance: distanceFromReference(solution, best.reference) });
    return { distance: errors.distance, h1Bound: errors.h1Bound, referenceIndex: best.index, note };
  }

  /** The error by which the progress of the sequence is judged. */
  private errorOf({ accuracy }: Reference): number {
    return this.hasFiniteEnergy ? accuracy.energyBound : accuracy.l2Estimate;
  }

  /** Adds a reference if it can. If the sequence then ends, with or without that one, this gives the reason. */
  private extend(): string | undefined {
    this.grading ??= new Grading(this.analysis, TARGET_DIGITS[0], MAX_REFERENCE_DOFS, certifySolution);
    const { grading, latest, references } = this;
    if (latest) {
      if (this.hasStalled(latest)) return IN_DOUBLE_PRECISION;
      const { mesh } = latest.setting;
      // Each cell's part of the squared error. The next mesh must bring their sum down to the goal.
      const shares = latest.certificate.shares.map((share, cell) => (share * this.errorWeightOf(mesh, cell)) ** 2);
      const goal = sumOf(shares, Number) / GAIN_PER_REFERENCE ** 2;
      const digits = TARGET_DIGITS[Math.min(references.length, TARGET_DIGITS.length - 1)];
      const obstacle = grading.refine(latest, [{ shares, goal }], digits);
      if (obstacle) return obstacle === 'budget' ? WITHIN_BUDGET : IN_DOUBLE_PRECISION;
    }
    if (grading.dofs > MAX_REFERENCE_DOFS) return WITHIN_BUDGET;

    this.latest = grading.solve();
    references.push(new Reference(this.latest, this.hasFiniteEnergy));
    const { bound, residuals } = this.latest.certificate;
    const solutionNorm = Math.sqrt(sumOf(residuals, (residual) => residual.energySeminorm ** 2));
    return bound <= FLUX_ROUND_OFF * solutionNorm ? IN_DOUBLE_PRECISION : undefined;
  }

  /** Whether the last two steps have gained almost nothing, although the error was small before them. */
  private hasStalled(latest: CertifiedSolution): boolean {
    if (this.references.length < 3) return false;
    const [first, , last] = this.references.slice(-3).map((reference) => this.errorOf(reference));
    const wasSmall = first < Math.sqrt(latest.solved.energy) / REQUIRED_RATIO;
    return wasSmall && !(last * MIN_GAIN ** 2 < first);
  }

  /** Where the energy is infinite, an error in energy counts in L2 by its distance from the nearest such point. */
  private errorWeightOf(mesh: Mesh, cell: number): number {
    if (this.hasFiniteEnergy) return 1;
    const centre = pointInCell(mesh, cell);
    return Math.min(...this.infiniteEnergyPoints.map(({ point }) => distanceBetween(centre, point)));
  }
}
