// A job is one solve: a model (a case file, evaluated for one setting of its parameters), a method and a refinement
// level. This file runs a job on its mesh, and gathers the figures (the reported quantities), the errors and the
// remarks into a row, which is the record of one solve in a table of results.

import { referenceSequenceOf, type ReferenceErrors } from '../../accuracy/reference/reference-sequence.js';
import { analysisOf } from '../../accuracy/singularities/analysis.js';
import { eigenvalueErrorsOf } from '../../accuracy/spectrum/reference-spectrum.js';
import { recycleWorkspace } from '../../backends/kernels/workspace.js';
import { atPlace, InputError, messageOf, type Warn } from '../../base/errors.js';
import { timePhase } from '../../base/phases.js';
import { integerText } from '../../base/text.js';
import { optionNames, type Remedy, type Wording } from '../../base/wording.js';
import type { Model } from '../../case/case.js';
import { cellCount, type Mesh } from '../../core/mesh/mesh.js';
import { notesOnConstants } from '../../diagnostics/solved.js';
import { countByKind, largestDiameter } from '../../meshing/queries/sizes.js';
import type { Optimisation } from '../../omse/sweeps.js';
import { applyPins } from '../../poisson/figures/pins.js';
import type { Solved } from '../../poisson/figures/solved.js';
import type { EigenvalueRequest } from '../../poisson/problem/problem.js';
import type { Setting } from '../../poisson/problem/setting.js';
import { withMeansOf } from '../../solution/shifts.js';
import type { Solution } from '../../solution/solution.js';
import { blankRow, joinNotes, type Row } from '../rows/row.js';
import { measureRowFields, type Comparison } from './measure.js';
import type { Method } from './method.js';
import { polygonNotes, warnOfModel } from './model-checks.js';
import { checkedModeNumber, modesOf, sizeFieldsOf, withMode, type Modes } from './modes.js';
import { locateProbes } from './probes.js';
import { predictConvergence, predictEigenvalueOrder } from './theory.js';

/** One solve, ready to run. */
export interface Job {
  readonly model: Model;
  readonly method: Method;
  /** The refinement level, or the step of an adaptive series. */
  readonly level: number;
  /** Whether to find the errors against a reference solution, if the case has no exact one. */
  readonly reference?: boolean;
  /** In an eigenvalue problem: the number, from 1, of the eigenfunction that the probes are of. */
  readonly mode?: number;
  /** How messages name options. */
  readonly wording?: Wording;
  /** A row that says which solve this is, and has no results yet. */
  readonly row: Row;
}

/** The row of a solve, with what pictures and exports need of it. A failed solve has only `row` and `badInput`. */
export interface Outcome {
  readonly row: Row;
  readonly model?: Model;
  readonly mesh?: Mesh;
  /** The problem laid on the mesh. */
  readonly setting?: Setting;
  readonly solution?: Solution;
  /** Present if the case has an exact solution. */
  readonly comparison?: Comparison;
  /**
   * The solution as it is compared with a reference solution. Where u is fixed only up to a constant, this has mean
   * zero, whereas `solution` takes any value that the case sets at a point. The `solve` command leaves it out.
   */
  readonly zeroMeanSolution?: Solution;
  /** The sweeps of OMSE, the method that optimises its own basis functions. */
  readonly optimisation?: Optimisation;
  /** The coefficients of the solution in its finite-element space. OMSE has none. */
  readonly expansion?: Solved['expansion'];
  readonly referenceErrors?: ReferenceErrors;
  /** In an eigenvalue problem, all the eigenfunctions that were found. `solution` is that of the row's `mode`. */
  readonly modes?: Modes;
  /** If the `solve` command fell short of its digits, the remedy that the row's message proposes. */
  readonly remedy?: Remedy;
  /** Whether the solve failed because of a fault in the input. */
  readonly badInput?: boolean;
}

/** What a study keeps of one job: a row, or one for each step of an adaptive series. It is plain data. */
export interface JobReport {
  readonly rows: readonly Row[];
  /** Whether every row failed because of a fault in the input. */
  readonly badInput: boolean;
}

/** Runs a job on the mesh that `buildMesh` gives. It never throws: a failure, even of meshing, becomes a failed row. */
export function solveOnMesh(job: Job, buildMesh: () => Mesh, warn: Warn): Outcome {
  const { model, method } = job;
  const row = blankRow({ ...job.row, level: job.level });
  // A message about a lack of memory gives the size of the solve, as well as that is known by then.
  let estimatedDofs = method.estimateDofs(model.domain.count(job.level, method.cell));
  try {
    const mesh = timePhase('mesh', () => atPlace(row.case, buildMesh));
    estimatedDofs = method.estimateDofs(countByKind(mesh));
    row.cells = cellCount(mesh);
    row.h = largestDiameter(mesh);
    const { eigenvalues } = model.problem;
    if (eigenvalues) return solveForEigenvalues({ ...job, row }, mesh, eigenvalues, warn);
    return solveAndMeasure({ ...job, row }, mesh, warn);
  } catch (error) {
    return failedOutcome(row, error, { wording: job.wording, dofs: estimatedDofs });
  }
}

function solveAndMeasure(job: Job, mesh: Mesh, warn: Warn): Outcome {
  const { model, method } = job;
  timePhase('measures', () => warnOfModel(model, warn));
  // The probes, the points at which u is reported, are located first, so that one outside the domain is refused before
  // a long solve.
  const probes = locateProbes(model, mesh);

  const startTime = performance.now();
  const result = method.solve(model, mesh, warn);
  const seconds = (performance.now() - startTime) / 1000;

  // Where u is fixed only up to a constant, the solver gives it mean zero. A pin, a value of u that the case sets at a
  // point, chooses another constant.
  const solved = applyPins(result);
  const { solution } = solved;
  const comparison = comparisonWithExact(model, solved);
  // The solution of OMSE may lie on a finer mesh than the job's.
  const { locations } = solution.mesh === mesh ? probes : locateProbes(model, solution.mesh);
  const measured = timePhase('measures', () => measureRowFields(model, solved, comparison, locations, warn));
  const prediction = timePhase('measures', () => predictConvergence(job, result, measured));
  const referenceErrors = job.reference && !comparison ? errorsAgainstReference(model, result.solution) : undefined;
  // The order of the notes matters only for reading. Those on single figures come after those on the whole solve.
  const note = joinNotes([
    referenceErrors?.note,
    ...model.notes,
    ...prediction.notes,
    ...notesOnConstants(solved),
    ...result.notes,
    ...prediction.unboundedNotes,
    ...probes.notes,
  ]);
  if (solved.workspace) recycleWorkspace(solved.workspace);

  const { optimisation } = result;
  const row: Row = {
    ...job.row,
    ...measured,
    ...referenceErrorFields(referenceErrors),
    nodes: optimisation?.nodes ?? null,
    functional_by_sweep: optimisation?.history ?? null,
    seconds,
    expected_l2_rate: prediction.order,
    note,
    order_note: prediction.orderNote,
    no_limit: prediction.unboundedNames.length > 0 ? prediction.unboundedNames : null,
  };
  return {
    row,
    model,
    mesh,
    zeroMeanSolution: result.solution,
    setting: solved.setting,
    solution,
    comparison,
    expansion: optimisation ? undefined : solved.expansion,
    optimisation,
    referenceErrors,
  };
}

function solveForEigenvalues(job: Job, mesh: Mesh, request: EigenvalueRequest, warn: Warn): Outcome {
  const { model, method } = job;
  if (!method.solveSpectrum) throw new Error('this method has no eigenvalues.');
  timePhase('measures', () => warnOfModel(model, warn));
  const probes = locateProbes(model, mesh);

  const startTime = performance.now();
  const spectrum = method.solveSpectrum(model, mesh, request, warn);
  const seconds = (performance.now() - startTime) / 1000;

  const { setting } = spectrum;
  const expected = timePhase('measures', () => predictEigenvalueOrder(job, setting, spectrum));
  const reference = job.reference ? eigenvalueErrorsOf(analysisOf(model.problem, model.domain), spectrum) : undefined;
  const row: Row = {
    ...job.row,
    ...sizeFieldsOf(spectrum),
    seconds,
    eigenvalues: [...spectrum.values],
    eigenvalue_errors: reference?.errors ?? null,
    expected_eigenvalue_rate: expected.order,
    order_note: expected.notes.at(0) ?? null,
    note: joinNotes([
      ...(reference?.notes ?? []),
      ...model.notes,
      ...polygonNotes(model),
      ...expected.notes,
      ...probes.notes,
    ]),
  };
  const modes = modesOf(spectrum, spectrum.values.length, probes.locations);
  const mode = atPlace(optionNames(job).mode, () => checkedModeNumber(job.mode ?? 1, modes.count));
  return timePhase('measures', () => withMode({ row, model, mesh, setting, modes }, mode, warn));
}

/** Pairs a solution with the exact one, if the case has an exact one. */
export function comparisonWithExact({ problem }: Model, { solution, pureNeumann }: Solved): Comparison | undefined {
  const { exact } = problem;
  if (!exact) return undefined;
  return { exact: exact.expression, solution: withMeansOf(exact, solution, pureNeumann) };
}

/** Measures a solution against a much more accurate one, which is computed once for each problem and then kept. */
export function errorsAgainstReference({ problem, domain }: Model, solution: Solution): ReferenceErrors {
  return referenceSequenceOf(analysisOf(problem, domain)).errorsOf(solution);
}

function referenceErrorFields(errors: ReferenceErrors | undefined): Partial<Row> {
  return {
    reference_distance: errors?.l2 ?? null,
    reference_l2_error: errors?.l2 ?? null,
    reference_h1_error: errors?.h1 ?? null,
    energy_error_lower: errors?.energy?.lower ?? null,
    energy_error_upper: errors?.energy?.upper ?? null,
  };
}

/**
 * The outcome of a solve that threw `error`. Its row says which solve it was and keeps the size of the mesh, but has no
 * results. `dofs` is the approximate size of the solve, for the message.
 */
export function failedOutcome(
  row: Row,
  error: unknown,
  { wording, dofs }: { wording?: Wording; dofs?: number } = {},
): Outcome {
  const size = dofs ? `about ${integerText(dofs)} dofs` : undefined;
  const message = messageOf(error, { size, wording });
  return {
    row: { ...blankRow(row), cells: row.cells, h: row.h, status: 'failed', message },
    badInput: error instanceof InputError,
  };
}
