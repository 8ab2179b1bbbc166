// The entry to this folder, and the method of `solve` for an eigenvalue problem. It refines the mesh and the degree, as
// for any figure (a reported quantity), until the bounds of certified-spectrum.ts have the requested digits. Those
// bounds assume that no eigenvalue has been missed, which count.ts then proves.

import { times } from '../../base/arrays.js';
import { InputError } from '../../base/errors.js';
import { countWithNoun, integerText } from '../../base/text.js';
import { pointInCellText } from '../../meshing/queries/cell-points.js';
import { EIGENVALUE } from '../../poisson/figures/catalogue.js';
import { eigenvalueName, isMemberOf } from '../../poisson/figures/names.js';
import { Grading } from '../grading/grading.js';
import {
  INFINITE_ERROR_REASON,
  notesOnZeroOutputs,
  publicIntervalOf,
  UNDEFINED_OUTPUT_REASON,
  type EnclosedFigures,
  type EncloseOptions,
} from '../intervals/enclose.js';
import { exactInterval, VALUE_ROUND_OFF, type FigureInterval } from '../intervals/figure-interval.js';
import { figureNameOf, figuresUsedBy, outputInterval, type OutputFormula } from '../intervals/output-interval.js';
import {
  refineToDigits,
  type FiguresOfSolve,
  type RefinementOptions,
  type RefinementResult,
} from '../intervals/refine-to-digits.js';
import { describeShortfall } from '../intervals/shortfall.js';
import { strainsOf } from '../intervals/strains.js';
import type { ProblemAnalysis } from '../singularities/analysis.js';
import { withheldNotes, type WithheldFigure } from '../singularities/verdicts.js';
import { CertifiedSpectrum, countWithSpares } from './certified-spectrum.js';
import { MAX_COUNTING_CELLS, meshResolvingWaves, proveCount } from './count.js';

export interface EigenvalueOptions extends Pick<EncloseOptions, 'digits' | 'dofs' | 'progress'> {
  /** How many of the lowest eigenvalues to enclose. */
  readonly count: number;
  readonly outputs: readonly OutputFormula[];
}

export interface EnclosedEigenvalues extends Pick<EnclosedFigures, 'intervals' | 'notes' | 'shortfall'> {
  /** The solve that the intervals come from. */
  readonly certified: CertifiedSpectrum;
}

/** The first solve has at least so many dofs for each eigenvalue that it computes, if the budget allows. */
const DOFS_PER_EIGENVALUE = 30;
/** The count is tried after so many solves at most, each of which is on a mesh that can show more modes. */
const MAX_ATTEMPTS = 3;

const AXIS_REASON = 'The weight 2πx of an axisymmetric problem is not covered by the proof';
const UNCOUNTED_REASON =
  `A mesh of ${integerText(MAX_COUNTING_CELLS)} cells cannot prove how many eigenvalues lie among or just above ` +
  'these, as happens where they lie very close together, or the contrast or the anisotropy is very high';
const PROBE_REASON = 'it uses a probe, and an eigenfunction has no error bars';

export function encloseEigenvalues(analysis: ProblemAnalysis, options: EigenvalueOptions): EnclosedEigenvalues {
  const { count, digits, dofs, progress } = options;
  let latest: CertifiedSpectrum | undefined;
  const grading = new Grading(analysis, digits, dofs, (setting, degree) => {
    latest = new CertifiedSpectrum(setting, degree, count, latest);
    return latest;
  });
  while (grading.dofs < DOFS_PER_EIGENVALUE * countWithSpares(count)) {
    if (grading.refineEverywhere()) continue;
    throw new InputError(`${countWithNoun(count, 'eigenvalue')} cannot be enclosed with ${integerText(dofs)} dofs.`, {
      remedy: 'raiseBudget',
    });
  }

  const outputs = options.outputs.filter((output) =>
    figuresUsedBy(output).every((name) => isMemberOf(EIGENVALUE, name)),
  );
  const figuresOf = (certified: CertifiedSpectrum): SpectrumFigures => ({
    certified,
    intervals: intervalsOf(certified, analysis, count, outputs),
  });
  const loopOptions: RefinementOptions<SpectrumFigures> = {
    digits,
    grading,
    figuresOf,
    progress,
    requested: ({ intervals }) => intervals,
    incidental: () => [],
  };

  let maxAttempts = MAX_ATTEMPTS;
  for (let attempt = 1; ; attempt++) {
    const refinement = refineToDigits(figuresOf(grading.solve()), loopOptions);
    const { certified } = refinement.best.figures;
    const { claim, setting } = certified;
    const isLast = attempt === maxAttempts;
    // It is quicker to solve again than to count on many finer meshes, so only the last count may go on to those.
    const maxQuarterings = isLast ? Infinity : 1;
    // With data that has no bound, or a degenerate cell, the count cannot succeed.
    const result = certified.certifier.whyNoProof
      ? 'outOfReach'
      : proveCount(analysis.coarse, setting.mesh, claim, maxQuarterings);
    if (result === 'proved' || isLast) return resultOf(refinement, result === 'proved', analysis, options);

    // The solve may have missed a mode. That is likeliest in cells that are longer than its waves.
    const resolving = meshResolvingWaves(analysis.coarse, setting.mesh, claim.threshold, certified.degree);
    const hasFinerMesh = resolving !== setting.mesh && grading.restartOn(resolving);
    if (!hasFinerMesh) {
      if (result === 'outOfReach') return resultOf(refinement, false, analysis, options);
      // One last solve has smaller cells everywhere, or the same ones if the budget has no room for that.
      grading.refineEverywhere(certified);
      maxAttempts = attempt + 1;
    }
    // The gap may be a false one, so the next solve seeks it anew.
    latest = undefined;
  }
}

/** The intervals of the outputs and of the eigenvalues, which hold if the count does. */
interface SpectrumFigures extends FiguresOfSolve {
  readonly certified: CertifiedSpectrum;
  readonly intervals: FigureInterval[];
}

function intervalsOf(
  certified: CertifiedSpectrum,
  { singularities, coarse }: ProblemAnalysis,
  count: number,
  outputs: readonly OutputFormula[],
): FigureInterval[] {
  const { setting, ritzValues, factors, shares } = certified;
  const ofCoordinates = certified.changeBy(strainsOf(setting, singularities.corners, coarse.deformation));
  const eigenvalues = times(count, (index): FigureInterval => {
    const name = eigenvalueName(index);
    const theta = ritzValues[index];
    if (theta === 0) return exactInterval(name, 0, shares.length, /* isProved */ true);
    const lower = Math.max(0, theta * (factors.lower - ofCoordinates - VALUE_ROUND_OFF));
    const upper = theta * (factors.upper + ofCoordinates + VALUE_ROUND_OFF);
    return {
      name,
      value: upper < Infinity ? (lower + upper) / 2 : theta,
      halfWidth: (upper - lower) / 2,
      isProved: true,
      shares: shares.map((share) => theta * share),
      ofCoordinates: theta * ofCoordinates,
      scale: theta,
    };
  });
  const ofOutputs = outputs.map((output) => {
    const inputs = eigenvalues.filter(({ name }) => figuresUsedBy(output).includes(name));
    return outputInterval(output, inputs, () => NaN, shares.length);
  });
  return [...ofOutputs, ...eigenvalues];
}

function resultOf(
  refinement: RefinementResult<SpectrumFigures>,
  isCounted: boolean,
  { coarse }: ProblemAnalysis,
  options: EigenvalueOptions,
): EnclosedEigenvalues {
  const { certified, intervals } = refinement.best.figures;
  const whyNoProof = coarse.deformation?.whyNoProof ?? whyEstimates(certified, isCounted);
  const finite = intervals.filter(({ value, halfWidth }) => Number.isFinite(value + halfWidth));
  const withheld: WithheldFigure[] = [];
  for (const name of [...options.outputs.map(figureNameOf), ...times(options.count, eigenvalueName)]) {
    if (finite.some((interval) => interval.name === name)) continue;
    const isTried = intervals.some((interval) => interval.name === name);
    const ownReason = isMemberOf(EIGENVALUE, name) ? INFINITE_ERROR_REASON : UNDEFINED_OUTPUT_REASON;
    withheld.push({ name, reason: isTried ? ownReason : PROBE_REASON });
  }
  return {
    certified,
    intervals: Object.fromEntries(
      finite.map((interval) => [interval.name, publicIntervalOf({ ...interval, isProved: !whyNoProof })]),
    ),
    notes: [
      ...withheldNotes(withheld, []),
      ...notesOnZeroOutputs(finite),
      ...(whyNoProof
        ? [`${whyNoProof}, so the intervals are estimates${isCounted ? '' : ', and may have missed an eigenvalue'}.`]
        : []),
    ],
    shortfall: describeShortfall(withheld, refinement, coarse, { ...options, probeNames: [] }),
  };
}

/** The assumption of the proof that does not hold, if there is one. */
function whyEstimates({ certifier, setting, spectrum }: CertifiedSpectrum, isCounted: boolean): string | undefined {
  if (certifier.whyNoProof) return certifier.whyNoProof;
  // The eigenvalue of a pure Neumann part is 0 only if no reaction or Robin term hides between the quadrature points.
  const doubtfulCell = spectrum.pureNeumann.flat().find((cell) => {
    const { unresolvedReaction, naturalSides } = certifier.cells[cell];
    return unresolvedReaction > 0 || naturalSides.some(({ unresolvedAlpha }) => unresolvedAlpha > 0);
  });
  if (doubtfulCell !== undefined) {
    return `A reaction or robin term near ${pointInCellText(setting.mesh, doubtfulCell)} is not shown to be 0`;
  }
  if (setting.mesh.isRevolved) return AXIS_REASON;
  return isCounted ? undefined : UNCOUNTED_REASON;
}
