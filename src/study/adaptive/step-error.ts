// The ESTIMATE stage of adaptive refinement. The problem is solved again on the same mesh with one degree more, giving
// u⁺, and the difference stands in for the error (a hierarchical estimator):
//
//     ‖∇(u − u_h)‖ ≈ ‖∇(u⁺ − u_h)‖,     η_T² = a_T(u⁺ − u_h, u⁺ − u_h) on each cell T.
//
// Here a_T is the bilinear form of the problem on T. The estimate assumes that u⁺ is much better than u_h, which fails
// if both miss a narrow feature of u. So the estimate alone never meets a tolerance. It is checked against the exact
// solution, or a far more accurate reference solution.

import { estimateError } from '../../accuracy/grading/estimate.js';
import type { ReferenceErrors } from '../../accuracy/reference/reference-sequence.js';
import { CounterexampleSearch } from '../../backends/integration/counterexample.js';
import { sumOf } from '../../base/arrays.js';
import { harmonicDegree } from '../../bases/analysis/degrees.js';
import { lagrangeTriangle } from '../../bases/catalogue/lagrange.js';
import { elementFor, type Basis } from '../../bases/element.js';
import { buildBasis } from '../../bases/registry.js';
import { resolveBasis } from '../../case/basis/resolve-basis.js';
import type { Model } from '../../case/case.js';
import { NO_PARAMETERS } from '../../formula/parsing/scope.js';
import { measureGalerkin } from '../../poisson/figures/solved.js';
import type { Setting } from '../../poisson/problem/setting.js';
import { solveGalerkin } from '../../poisson/solve.js';
import type { Solution } from '../../solution/solution.js';
import { errorsAgainstReference } from '../jobs/job.js';
import type { Row } from '../rows/row.js';

/** An estimate that is below the true error by more than this factor has missed a feature of u. */
const MAX_UNDERESTIMATE = 10;
/**
 * The error against a reference solution is right to 5 %. If it exceeds the error against the exact solution by more
 * than this factor, the quadrature of the latter has missed a feature of u.
 */
const MAX_REFERENCE_EXCESS = 1.2;
/** A squared error below this fraction of the energy a(u_h, u_h) is round-off. */
const SQUARED_ERROR_ROUND_OFF = 1e-24;

/** One solve of an adaptive series. */
interface SolvedStep {
  readonly model: Model;
  /** The problem laid on the mesh of this step. */
  readonly setting: Setting;
  readonly solution: Solution;
  /** The results of the solve. Its `h1_error` and `max_error` are null unless the case has an exact solution. */
  readonly row: Row;
  /** The errors against a reference solution, if the solve has found them already. */
  readonly referenceErrors?: ReferenceErrors;
}

interface StepError {
  /** The estimate of ‖∇(u − u_h)‖. */
  readonly h1: number;
  /** The squared error η_T² of each cell, by which cells are marked. */
  readonly indicators: Float64Array;
  /** Whether the error is shown to be within the tolerance or, with a tolerance of 0, is round-off. */
  readonly hasConverged: boolean;
}

/** What is known of the H1 error apart from the estimate. A member is undefined if it is not known. */
interface TrueError {
  readonly h1?: number;
  /** A bound on the H1 error: that error itself against an exact solution, or a proved bound from a reference. */
  readonly upperBound?: number;
  /** The squared error of each cell, if a reference solution was computed. */
  readonly indicators?: Float64Array;
}

/**
 * The basis of u⁺: Lagrange triangles of one degree more than the harmonic polynomials that `basis` reproduces. The
 * degree of those polynomials is at least the one to which `basis` is complete, and decides its order where there is no
 * source.
 */
export function estimatorBasisFor(basis: Basis): Basis {
  const degree = Math.max(1, harmonicDegree(elementFor(basis, 'triangle'))) + 1;
  const definition = { name: 'richer', ...lagrangeTriangle(degree) };
  return buildBasis(definition, [], { scope: NO_PARAMETERS, resolve: (spec) => resolveBasis(spec) });
}

/** Estimates the error of a step, and says whether refinement can stop. `tolerance` is for the H1 error. */
export function estimateStepError(step: SolvedStep, estimatorBasis: Basis, tolerance: number): StepError {
  const { model, setting, solution, row } = step;
  const higherOrder = measureGalerkin(solveGalerkin(setting, estimatorBasis, model.solver)).solution;
  const estimate = estimateError(solution, higherOrder, setting);
  const squaredRoundOff = SQUARED_ERROR_ROUND_OFF * Number(row.energy);
  const seemsConverged = estimate.h1 <= tolerance || sumOf(estimate.indicators, Number) <= squaredRoundOff;

  const seemsTooLow = row.h1_error !== null && row.h1_error > MAX_UNDERESTIMATE * estimate.h1;
  const trueError = findTrueError(step, seemsConverged || seemsTooLow);
  const isBoundWithinTolerance = trueError.upperBound !== undefined && trueError.upperBound <= tolerance;

  const { h1 } = trueError;
  if (h1 !== undefined && h1 > MAX_UNDERESTIMATE * estimate.h1 && h1 ** 2 > squaredRoundOff) {
    // The estimate has missed something, so the true error replaces it. If nothing shows where that error lies, all
    // cells count alike.
    const indicators = trueError.indicators ?? estimate.indicators.fill(1);
    return { h1, indicators, hasConverged: isBoundWithinTolerance && h1 <= tolerance };
  }
  const meetsTolerance = isBoundWithinTolerance && estimate.h1 <= tolerance;
  return { ...estimate, hasConverged: meetsTolerance || (tolerance === 0 && seemsConverged) };
}

/**
 * The error against the exact solution, unless there is none or a reference solution shows that its quadrature missed
 * something. A reference solution is costly, so one is computed only if the estimate `needsChecking` and the exact
 * solution cannot be relied on for that.
 */
function findTrueError(step: SolvedStep, needsChecking: boolean): TrueError {
  let reference = step.referenceErrors;
  if (needsChecking && !isExactErrorReliable(step)) reference ??= errorsAgainstReference(step.model, step.solution);
  const indicators = reference?.distance?.energyByCell;

  const exactError = step.row.h1_error;
  if (exactError === null || (reference?.h1 !== undefined && reference.h1 > MAX_REFERENCE_EXCESS * exactError)) {
    return { h1: reference?.h1, upperBound: reference?.h1Bound, indicators };
  }
  return { h1: exactError, upperBound: exactError, indicators };
}

/** Whether there is an exact solution, and no cell can hide a part of it that exceeds the largest error seen so far. */
function isExactErrorReliable({ model, solution, row }: SolvedStep): boolean {
  const { exact } = model.problem;
  if (!exact) return false;
  // Interval arithmetic bounds the part of the formula that varies on a finer scale than a cell.
  const search = new CounterexampleSearch(solution.mesh, exact.expression);
  const everyCell = (): boolean => true;
  return search.suspectCells(Number(row.max_error), everyCell).length === 0;
}
