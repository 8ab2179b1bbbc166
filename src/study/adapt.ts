// Adaptive refinement for a study of one triangular basis. It is the usual loop
//
//     SOLVE → ESTIMATE → MARK → REFINE
//
// and gives a row, the record of the results of one solve, for each pass. adaptive/step-error.ts estimates the error,
// and adaptive/marking.ts marks and bisects the cells. This file runs the loop and decides when it stops.

import type { Warn } from '../base/errors.js';
import { briefNumber, countWithNoun, integerText } from '../base/text.js';
import { remarkText, type Wording } from '../base/wording.js';
import type { Basis } from '../bases/element.js';
import type { Model } from '../case/case.js';
import type { Mesh } from '../core/mesh/mesh.js';
import { largestAngleFirst } from '../meshing/refinement/subdivide.js';
import { ENERGY } from '../poisson/figures/catalogue.js';
import { markAndRefine } from './adaptive/marking.js';
import { estimateStepError, estimatorBasisFor } from './adaptive/step-error.js';
import { failedOutcome, solveOnMesh, type Job, type Outcome } from './jobs/job.js';
import { joinNotes, type Row } from './rows/row.js';

/** The limits of an adaptive series. It stops at whichever it reaches first. */
export interface AdaptiveLimits {
  /** The H1 error ‖∇(u − u_h)‖ to be reached. With 0, refinement goes on until the error is round-off. */
  readonly tolerance: number;
  /** The most dofs that a mesh may give the basis. */
  readonly dofs: number;
  /** The most solves. */
  readonly steps: number;
}

/**
 * Runs an adaptive series, one solve for each step, from the mesh of the case at refinement level 0, and gives the
 * outcome of each step. To save memory, all outcomes but the last hold only their rows. A step that fails ends the
 * series with a failed row.
 */
export function runAdaptive(job: Job, basis: Basis, limits: AdaptiveLimits, warn: Warn): Outcome[] {
  const estimatorBasis = estimatorBasisFor(basis);
  const model = withAdaptiveRefinement(job.model);
  const earlierSteps: Outcome[] = [];
  let mesh = job.model.domain.mesh(0, 'triangle');

  for (let level = 0; ; level++) {
    // Bisection halves the side opposite corner 0, which is the longest if the largest angle is put there. That is
    // done at every step, so a cell is first cut across its longest side, whichever of its vertices is the newest.
    const outcome = solveOnMesh({ ...job, model, level }, () => largestAngleFirst(mesh), warn);
    const { row, solution, setting } = outcome;
    // Only a failed solve lacks these.
    if (!solution || !setting) return [...earlierSteps, outcome];

    let finerMesh: Mesh | undefined;
    try {
      const step = { model, row, solution, setting, referenceErrors: outcome.referenceErrors };
      const { h1, indicators, hasConverged } = estimateStepError(step, estimatorBasis, limits.tolerance);
      row.estimate = h1;
      if (hasConverged) return [...earlierSteps, outcome];

      if (level + 1 < limits.steps) {
        finerMesh = markAndRefine(setting, indicators, basis, { current: Number(row.dofs), max: limits.dofs });
      }
      // With no tolerance, running out of dofs or steps is the normal end, and needs no note.
      if (!finerMesh && limits.tolerance > 0) {
        const note = missedToleranceNote(row, h1, limits, job.wording);
        row.note = joinNotes([row.note, note]);
        warn(note);
      }
    } catch (error) {
      return [...earlierSteps, failedOutcome(row, error, { wording: job.wording })];
    }
    if (!finerMesh) return [...earlierSteps, outcome];
    earlierSteps.push({ row });
    mesh = finerMesh;
  }
}

/** Marks a model as adaptively refined, so that its singularities do not lower the order that its rows expect. */
function withAdaptiveRefinement(model: Model): Model {
  return { ...model, domain: { ...model.domain, refinement: { adaptive: true } } };
}

/** Tells the user that the series ran out of dofs or steps before its error was shown to be within the tolerance. */
function missedToleranceNote(lastRow: Row, estimate: number, limits: AdaptiveLimits, wording?: Wording): string {
  const relation = estimate > limits.tolerance ? 'above' : 'but no bound within';
  const text =
    `${lastRow.basis} stopped with the estimate at ${briefNumber(estimate, 3)}, ` +
    `${relation} the tolerance of ${briefNumber(limits.tolerance)}, ` +
    `after ${countWithNoun(lastRow.level + 1, 'step')} ` +
    `and with ${integerText(Number(lastRow.dofs))} of ${integerText(limits.dofs)} dofs;`;
  // `no_limit` names the quantities that grow without bound. If the energy is one, u is not in H1.
  if (lastRow.no_limit?.includes(ENERGY.name)) return `${text} the H1 error is infinite, so none can be met.`;
  return remarkText({ text, remedy: 'allowMoreSteps' }, wording);
}
