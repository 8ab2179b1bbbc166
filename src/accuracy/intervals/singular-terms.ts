// Decides whether a solution has the singular terms A·r^λ, with λ ≤ 1, that the corners of its domain allow. Such a
// term makes the gradient infinite. But special data makes A zero, and only the solution can show that.
//
// The method is our own. term-readings.ts estimates the amplitude |A| from the error on the cells at the corner. A term
// is present if the solution grows with its exponent, or if its amplitude stays the same when those cells are halved.
// It is absent if its amplitude is negligible. While neither holds, the problem is solved again on a finer mesh.
//
// An amplitude is "significant" if neither round-off nor pollution, the effect of errors elsewhere, can explain it.
// `spareHalvings` is how often the cells at the corner could still be halved before their error fell to round-off.

import { sumOf } from '../../base/arrays.js';
import type { CertifiedSolution } from '../certificate/certified-solution.js';
import type { Grading } from '../grading/grading.js';
import { singularityText, type Singularity } from '../singularities/singularity.js';
import { observedExponents, readTerms, type TermReading } from './term-readings.js';

/** What the solution shows. If neither field is set, it has none of the terms. */
export interface TermFinding {
  /** A term that the solution has. */
  readonly present?: Singularity;
  /** Why some term is neither confirmed nor ruled out, in words that follow "since". */
  readonly whyUndecided?: string;
}

/** An amplitude is negligible below this share of the solution's variation near the vertex. */
const NEGLIGIBLE_AMPLITUDE = 1e-9;
/** The share that is negligible where the error at the vertex is down to round-off, so no solve could show less. */
const NEGLIGIBLE_AMPLITUDE_AT_ROUND_OFF = 1e-6;
/** An amplitude has fallen between two solves if it is smaller by this factor. */
const MIN_AMPLITUDE_FALL = 3;
/** The exponent that the solution shows must be within this of the term's. */
const MAX_EXPONENT_ERROR = 0.05;
/** A term whose exponent is less than this below 1 cannot be told from a linear function. */
const MIN_EXPONENT_GAP = 1e-3;
/** At most `MAX_SOLVES` further solves are made, and none after one with `MAX_DOFS` dofs or more. */
const MAX_SOLVES = 8;
const MAX_DOFS = 40_000;
/** One solve examines at most this many vertices closely. */
const MAX_EXAMINED_VERTICES = 8;
/** The range of how often one step halves the cells at those vertices. */
const MIN_HALVINGS = 3;
const MAX_HALVINGS = 10;
/** A step that refines the whole mesh aims to divide the error in energy by this. */
const GLOBAL_GAIN = 100;
/** Such steps can take that error down to about this share of the solution's energy norm. */
const MIN_REACHABLE_ERROR = 1e-8;

/** The readings of one term before and after a refinement. */
interface ReadingPair {
  readonly before: TermReading;
  readonly after: TermReading;
}

/** Looks for any one of the `candidates`, beginning with the solve `start`. */
export function findSingularTerm(
  candidates: readonly Singularity[],
  grading: Grading,
  start: CertifiedSolution,
): TermFinding {
  const mayBePresent = presenceTest();
  let certified = start;
  let readings = readTerms(candidates, start).filter(mayBePresent);
  /** The terms whose amplitudes fell in the last step, if that step halved the cells at some vertices. */
  let falling = new Set<Singularity>();
  for (let solves = 0; readings.length > 0; solves++) {
    const decidable = readings.filter(({ singularity }) => !isNearlyLinear(singularity));
    const significant = decidable.filter(({ isSignificant }) => isSignificant).slice(0, MAX_EXAMINED_VERTICES);
    const confirmed = significant.find((reading) => showsExponent(reading, certified));
    if (confirmed) return findingOfPresent(confirmed);
    if (decidable.length === 0 || solves === MAX_SOLVES || certified.solved.dofs >= MAX_DOFS) break;

    // A significant amplitude comes from this term or from the next one of the expansion, and smaller cells at the
    // vertex tell those apart. Any other amplitude may be pollution, which takes a better solution everywhere.
    // But one that fell in the last local step is graded further, since more halvings may make it negligible.
    const toGrade = decidable
      .filter(({ singularity, isSignificant }) => isSignificant || falling.has(singularity))
      .filter(({ spareHalvings }) => spareHalvings >= MIN_HALVINGS)
      .slice(0, MAX_EXAMINED_VERTICES);
    const isLocalStep = toGrade.length > 0;
    const finer = isLocalStep ? refineAtVertices(grading, certified, toGrade) : refineEverywhere(grading, certified);
    if (!finer) break;

    const pairs = readAgain(readings, finer);
    const steady = pairs.find((pair) => toGrade.includes(pair.before) && isSteady(pair));
    if (steady) return findingOfPresent(steady.after);

    certified = finer;
    readings = pairs.map(({ after }) => after).filter(mayBePresent);
    const fallen = pairs.filter(({ before, after }) => hasFallen(before.amplitude, after.amplitude));
    falling = new Set(isLocalStep ? fallen.map(({ after }) => after.singularity) : []);
    const mayProgress = isLocalStep || fallen.length > 0 || pairs.some((pair) => isBecomingSignificant(pair, finer));
    if (!mayProgress) break;
  }
  return readings.length > 0 ? { whyUndecided: undecidedReason(readings[0].singularity) } : {};
}

/** The term is no longer "avoidable", which means possibly 0 for special data, since the solution has shown it. */
function findingOfPresent({ singularity }: TermReading): TermFinding {
  return { present: { ...singularity, isAvoidable: false } };
}

/**
 * Gives a test of whether a reading leaves its term possible. The test remembers each term's first significant
 * amplitude. However small that was, it must be seen to fall before the term counts as absent.
 */
function presenceTest(): (reading: TermReading) => boolean {
  const firstSignificant = new Map<Singularity, number>();
  return (reading) => {
    const { singularity, amplitude, isSignificant } = reading;
    if (isSignificant && !firstSignificant.has(singularity)) firstSignificant.set(singularity, amplitude);
    const isAbsent = isNegligible(reading) && hasFallen(firstSignificant.get(singularity) ?? Infinity, amplitude);
    return !isAbsent;
  };
}

function isNegligible({ amplitude, variation, spareHalvings }: TermReading): boolean {
  const share = spareHalvings > 0 ? NEGLIGIBLE_AMPLITUDE : NEGLIGIBLE_AMPLITUDE_AT_ROUND_OFF;
  return amplitude < share * variation;
}

function hasFallen(earlierAmplitude: number, laterAmplitude: number): boolean {
  return laterAmplitude * MIN_AMPLITUDE_FALL < earlierAmplitude;
}

/** An exponent of exactly 1 stands for r·log r, which is not nearly linear. */
function isNearlyLinear({ exponent }: Singularity): boolean {
  return exponent < 1 && exponent > 1 - MIN_EXPONENT_GAP;
}

/** How far an observed exponent may be from that of a term. It must also be nearer to that than to 1. */
function exponentToleranceOf({ exponent }: Singularity): number {
  return exponent === 1 ? MAX_EXPONENT_ERROR : Math.min(MAX_EXPONENT_ERROR, (1 - exponent) / 2);
}

/** Whether the solution grows away from the vertex as the term would. */
function showsExponent(reading: TermReading, certified: CertifiedSolution): boolean {
  const { singularity } = reading;
  const tolerance = exponentToleranceOf(singularity);
  return observedExponents(reading, certified).every(
    (observed) => Math.abs(observed - singularity.exponent) < tolerance,
  );
}

/**
 * Whether an amplitude has stayed the same while the cells at its vertex shrank, as it does if the term is present. An
 * amplitude that is due to the next term of the expansion falls, and one that is due to round-off rises.
 */
function isSteady({ before, after }: ReadingPair): boolean {
  if (!before.isSignificant || !after.isSignificant) return false;
  const halvings = Math.log2(before.cellSize / after.cellSize);
  // The amplitude is an error over h^λ, so if the true exponent is off by ε it changes by 2^ε with each halving.
  const exponentError = Math.abs(Math.log2(after.amplitude / before.amplitude)) / halvings;
  // The measured number of halvings need not be whole, so it may fall short of the number requested by less than 1.
  return halvings > MIN_HALVINGS - 1 && exponentError < exponentToleranceOf(after.singularity);
}

/** Whether an amplitude has just risen above the pollution, or is large enough to do so on a still better mesh. */
function isBecomingSignificant({ before, after }: ReadingPair, { solved }: CertifiedSolution): boolean {
  if (after.isSignificant) return !before.isSignificant;
  return after.spareHalvings > 0 && after.amplitude > MIN_REACHABLE_ERROR * Math.sqrt(solved.energy);
}

function readAgain(readings: readonly TermReading[], finer: CertifiedSolution): ReadingPair[] {
  const singularities = readings.map(({ singularity }) => singularity);
  return readTerms(singularities, finer).map((after, k) => ({ before: readings[k], after }));
}

/** Solves again with the cells at some vertices halved as often as round-off allows. It gives undefined on failure. */
function refineAtVertices(
  grading: Grading,
  last: CertifiedSolution,
  readings: readonly TermReading[],
): CertifiedSolution | undefined {
  const halvings = Math.floor(Math.min(MAX_HALVINGS, ...readings.map(({ spareHalvings }) => spareHalvings)));
  const points = readings.map(({ singularity }) => singularity.point);
  return grading.solveGradedDeeper(last, points, halvings);
}

/** Solves again for a smaller error in energy over the whole domain. It gives undefined on failure. */
function refineEverywhere(grading: Grading, last: CertifiedSolution): CertifiedSolution | undefined {
  const squaredErrors = last.certificate.shares.map((share) => share * share);
  const target = { shares: squaredErrors, goal: sumOf(squaredErrors, Number) / GLOBAL_GAIN ** 2 };
  const finer = grading.tryFiner(last, [target], (solve) => solve);
  return typeof finer === 'string' ? undefined : finer;
}

function undecidedReason(singularity: Singularity): string {
  const place = singularityText(singularity);
  if (!isNearlyLinear(singularity)) return `the solution does not show whether it is singular at ${place}`;
  return (
    `${place} is so slight that the gradient may grow without limit there, but too slowly to be seen. ` +
    'If the joint is meant to be smooth, make it exactly so'
  );
}
