import { sumOf, times } from '../../base/arrays.js';
import { perObject } from '../../base/cache.js';
import { InputError, SolveError } from '../../base/errors.js';
import { grouped } from '../../base/text.js';
import { cellCount, type Mesh } from '../../core/mesh/mesh.js';
import { distanceBetween } from '../../core/mesh/point.js';
import { placeOf } from '../../meshing/queries/place.js';
import { countByKind } from '../../meshing/queries/sizes.js';
import type { Solution } from '../../solution/solution.js';
import type { Certified } from '../certificate/certified.js';
import { Grading } from '../grading/grading.js';
import type { Analysed } from '../singularities/analysed.js';
import { hasInfiniteEnergy, singularityText, type Singularity } from '../singularities/singularity.js';
import { distanceFromReference, type Distance } from './distance.js';
import { Reference } from './reference.js';

/** The errors of a solution, as far as a reference shows them. */
export interface ReferenceErrors {
  /** Undefined where no reference is good enough, or the error is infinite. */
  readonly l2?: number;
  readonly h1?: number;
  /** Undefined also where the certificate is no proof. */
  readonly energy?: { readonly lower: number; readonly upper: number };
  /** From the best reference that was tried, good enough or not. */
  readonly distance?: Distance;
  /** A bound on the H1 error, if that reference has a proof. */
  readonly h1Bound?: number;
  /** Its place on the ladder. */
  readonly rung: number;
  readonly note?: string;
}

/** The most dofs of a reference: ten seconds or so. */
const REFERENCE_DOFS = 150_000;
/** A reference is good enough if it is this many times nearer to the true solution than to the one in hand. */
const BETTER = 20;
/** Each rung aims at this fraction of the last one's bound. Its degree is chosen for these digits, and then for the most. */
const STEP = 30;
const DIGITS = [3, 7, 10, 13];
/** A rung that gains less than this has met round-off, and the ladder ends after two. */
const MIN_GAIN = 1.2;
/** For the quadrature of a distance, whose rules take in several degrees past the error's leading term. */
const MARGIN = 0.01;
/** A rung is chosen by a rough distance, from about this many cells. */
const ROUGH_CELLS = 1000;
/** From this many dofs on, the gain so far tells whether the budget can be enough, if it is doubled for hope. */
const TELLING_DOFS = 10_000;

export const ladderOf = perObject((analysis: Analysed) => new Ladder(analysis));

/**
 * Ever better reference solutions of one problem, each made when it is first needed. They depend on the problem alone,
 * and a solution takes the first that is good enough, so its errors do not depend on what else has been solved.
 */
export class Ladder {
  private readonly rungs: Reference[] = [];
  /** The points at which the energy is infinite. */
  private readonly infinite: readonly Singularity[];
  private grading?: Grading;
  private last?: Certified;
  /** Why there are no more rungs. */
  private end?: string;

  constructor(private readonly analysis: Analysed) {
    this.infinite = analysis.singularities.ofProblem(1).filter(hasInfiniteEnergy);
  }

  errorsOf(solution: Solution): ReferenceErrors {
    const { mesh } = this.analysis.outline;
    const { triangle, quad } = countByKind(mesh);
    // A basis of series has a high degree for quadrature, and no more accuracy for that.
    const degree = Math.min(
      ...solution.blocks.map(({ element }) => Math.min(element.degree, Math.sqrt(2 * element.nodes.length))),
    );
    if (((triangle + 2 * quad) * (Math.floor(degree) + 1) ** 2) / 2 > REFERENCE_DOFS) {
      return { rung: 0, note: lackText(WITHIN_BUDGET) };
    }
    const stride = Math.ceil(cellCount(solution.mesh) / ROUGH_CELLS) | 1;
    let found: { reference: Reference; distance: Distance; rung: number } | undefined;
    let reason: string | undefined;
    for (let rung = 0, reference; !reason && (reference = this.rung(rung)); rung++) {
      // A distance that the last reference showed clearly tells without a new one whether this reference can do.
      const isClear = found && this.shortfall(found.reference, found.distance) < BETTER / 3;
      if (found && isClear && this.shortfall(reference, found.distance) > 2) {
        if (!this.isWithinReach(rung, this.shortfall(reference, found.distance))) reason = WITHIN_BUDGET;
        continue;
      }
      let distance = distanceFromReference(solution, reference, isClear ? 1 : stride);
      if (!isClear && stride > 1 && this.shortfall(reference, distance) <= 1) {
        distance = distanceFromReference(solution, reference);
      }
      found = { reference, distance, rung };
      const shortfall = this.shortfall(reference, distance);
      if (shortfall <= 1) return this.errorsFrom(reference, distance, rung);
      if (!this.isWithinReach(rung, shortfall)) reason = WITHIN_BUDGET;
    }
    const note = lackText(reason ?? this.end ?? '');
    if (!found) return { rung: 0, note };
    const { distance, h1Bound } = this.errorsFrom(
      found.reference,
      distanceFromReference(solution, found.reference),
      found.rung,
    );
    return { distance, h1Bound, rung: found.rung, note };
  }

  /** Undefined past the last. */
  rung(index: number): Reference | undefined {
    while (this.rungs.length <= index && !this.end) {
      try {
        this.end = this.climb();
      } catch (error) {
        if (!(error instanceof SolveError || error instanceof InputError)) throw error;
        this.end = `, since ${error.message.replace(/\.$/, '')}`;
      }
    }
    return this.rungs[index];
  }

  /** How many times better the reference would have to be. */
  shortfall({ doubts }: Reference, { l2, h1, energy }: Distance): number {
    const ratios = [doubts.l2 / l2, ...(this.infinite.length > 0 ? [] : [doubts.h1 / h1, doubts.energy / energy])];
    return BETTER * Math.max(...ratios.map((ratio) => (Number.isNaN(ratio) ? Infinity : ratio)));
  }

  private errorsFrom({ doubts, isProof }: Reference, distance: Distance, rung: number): ReferenceErrors {
    const { l2, h1, energy } = distance;
    const [singularity] = this.infinite;
    if (singularity) return { l2, rung, note: `The H1 error is infinite, because of ${singularityText(singularity)}.` };
    if (!isProof) {
      return {
        l2,
        h1,
        distance,
        rung,
        note: `${this.analysis.outline.problem.isAxisymmetric ? 'With an axis the reference has no bound' : 'Unbounded data or a cusp leaves the reference with no bound'}, so the errors have none either.`,
      };
    }
    return {
      ...{ l2, h1, distance, rung },
      energy: { lower: (1 - MARGIN) * energy - doubts.energy, upper: (1 + MARGIN) * energy + doubts.energy },
      h1Bound: (1 + MARGIN) * h1 + doubts.h1Bound,
    };
  }

  private isWithinReach(rung: number, shortfall: number): boolean {
    const before = this.rungs[rung - 2];
    const now = this.rungs[rung];
    if (!before || now.dofs < TELLING_DOFS) return true;
    const gain = Math.log(this.errorOf(before) / this.errorOf(now)) / Math.log(now.dofs / before.dofs);
    return !(gain > 0) || now.dofs * shortfall ** (1 / (2 * gain)) < REFERENCE_DOFS;
  }

  private errorOf({ doubts }: Reference): number {
    return this.infinite.length > 0 ? doubts.l2 : doubts.energy;
  }

  /** Adds a rung, or says why there is none. */
  private climb(): string | undefined {
    const { rungs, last } = this;
    const grading = (this.grading ??= new Grading(this.analysis, DIGITS[0], REFERENCE_DOFS));
    if (last) {
      const errors = rungs.slice(-3).map((rung) => this.errorOf(rung));
      const isFine = errors[0] < Math.sqrt(last.solved.energy) / BETTER;
      if (errors.length === 3 && isFine && !(errors[2] * MIN_GAIN ** 2 < errors[0])) return AT_ROUND_OFF;
      const weights = this.weightsOn(last.setting.mesh);
      const shares = last.certificate.shares.map((share, cell) => (share * (weights?.[cell] ?? 1)) ** 2);
      const obstacle = grading.refine(
        last,
        [{ shares, goal: sumOf(shares, Number) / STEP ** 2 }],
        DIGITS[Math.min(rungs.length, DIGITS.length - 1)],
      );
      if (obstacle) return obstacle === 'budget' ? WITHIN_BUDGET : AT_ROUND_OFF;
    }
    if (grading.dofs > REFERENCE_DOFS) return WITHIN_BUDGET;
    const certified = (this.last = grading.solve());
    rungs.push(new Reference(certified, this.infinite.length === 0));
    const { bound, accounts } = certified.certificate;
    return bound <= ROUND_OFF_FLOOR * Math.sqrt(sumOf(accounts, ({ stiffness }) => stiffness ** 2))
      ? AT_ROUND_OFF
      : undefined;
  }

  /** An error near a point of infinite energy counts in L2 as its distance from there. */
  private weightsOn(mesh: Mesh): Float64Array | undefined {
    if (this.infinite.length === 0) return undefined;
    return Float64Array.from(
      times(cellCount(mesh), (cell) => {
        const centre = placeOf(mesh, cell);
        return Math.min(...this.infinite.map(({ point }) => distanceBetween(centre, point)));
      }),
    );
  }
}

/** A bound of this share of the solution is the round-off in the flux. */
const ROUND_OFF_FLOOR = 2e-11;
const WITHIN_BUDGET = ` within ${grouped(REFERENCE_DOFS)} dofs`;
export const NO_ERRORS = 'Where no errors are given';
export const AT_ROUND_OFF = ' in double precision';

const lackText = (reason: string): string => `${NO_ERRORS}, no reference solution is ${BETTER} times better${reason}.`;
