// Makes the HTML report and the convergence picture from the results of a command. A study keeps only its rows, which
// are the numbers reported for each solve, and no solutions. So this file also recovers what else a report shows: it
// rebuilds the bases to describe them, and repeats one solve to draw it.

import { groupBy } from '../../base/arrays.js';
import { propertiesOf, type BasisProperties } from '../../bases/analysis/properties.js';
import type { Case } from '../../case/case.js';
import type { PictureOptions } from '../../case/outputs/picture.js';
import type { Outcome } from '../../study/jobs/job.js';
import type { PlannedTask } from '../../study/planning/plan.js';
import { prepareJob, runTask } from '../../study/planning/task.js';
import { largestEigenvalueErrorOf } from '../../study/rows/eigenvalues.js';
import type { Row } from '../../study/rows/row.js';
import { convergenceChart, mainFigureChart, spectrumCharts, sweepCharts } from '../charts/convergence.js';
import type { Markup } from '../svg/markup.js';
import { sideBySide } from '../svg/picture.js';
import { errorCurvesOf } from '../tables/error-curves.js';
import { htmlReport, type CaseDetails } from './html.js';

/** What a command has found, from which each of its output files is made. */
export interface Results {
  readonly rows: readonly Row[];
  /** The tasks that gave the rows, each a description of a solve. It is empty for the commands `solve` and `merge`. */
  readonly plan: readonly PlannedTask[];
  /** The case, for the command `solve`, which has no plan to take it from. */
  readonly source?: Case;
  /** The one solve of `run` or `solve`. */
  readonly outcome?: Outcome;
  /** Options for the pictures, which override those of the case. */
  readonly picture?: PictureOptions;
  /**
   * The browser app solves a case twice: with the chosen basis, and for error bars. This is the row of the solve that
   * is not drawn, whose results are listed too.
   */
  readonly beside?: Row;
}

/** The solve that is repeated for the pictures has at most this many dofs, if there is such a one. */
const MAX_DOFS_TO_DRAW = 150_000;
const MAX_BASES_DESCRIBED = 24;

/** The text of the HTML report. `command` says in its footer how the results were made. */
export function reportOfResults(results: Results, command: string): string {
  return htmlReport(results.rows, (path) => detailsOfCase(path, results), command);
}

/** One picture with the main charts of all the cases. `titles` holds the titles of the cases by their paths. */
export function studyPicture(rows: readonly Row[], titles: ReadonlyMap<string, string>): Markup {
  const rowsByCase = groupBy(rows, (row) => row.case);
  const charts = [...rowsByCase].flatMap(([path, rowsOfCase]) => mainCharts(rowsOfCase, titles.get(path) || path));
  return sideBySide('Convergence', charts);
}

function mainCharts(rows: readonly Row[], title: string): Markup[] {
  const errorCurves = errorCurvesOf(rows);
  const ofSweeps = sweepCharts(rows, errorCurves);
  const others = [...spectrumCharts(rows), ...ofSweeps];
  // A sweep or a spectrum on a single mesh has no convergence to show.
  if (
    others.length > 0 &&
    rows.every(({ level }) => level === rows[0].level && (level === 0 || ofSweeps.length === 0))
  ) {
    return others;
  }
  const hasErrors = errorCurves.curves.length > 0;
  return [hasErrors ? convergenceChart(errorCurves, 'dofs', title) : mainFigureChart(rows, title), ...others];
}

function detailsOfCase(path: string, results: Results): CaseDetails | undefined {
  const { rows, plan, source, picture, beside } = results;
  if (source) return { case: source, bases: [], outcome: results.outcome, picture, beside };
  const planOfCase = plan.filter((planned) => planned.case.path === path);
  if (planOfCase.length === 0) return undefined;

  const solvedRows = rows.filter((row) => row.case === path && row.status === 'ok');
  // A study numbers its jobs from 1, in the order of the plan. The rows of `run` and `compare` have no job numbers, but
  // each has a basis of its own.
  const plannedOf = (row: Row): PlannedTask | undefined =>
    row.job ? plan[row.job - 1] : planOfCase.find(({ task }) => task.choice.spec === row.basis);
  const bases = describeBases(solvedRows.flatMap((row) => plannedOf(row) ?? []));
  let { outcome } = results;
  if (!outcome && solvedRows.length > 0) {
    const row = rowToDraw(solvedRows);
    const planned = plannedOf(row);
    if (planned) outcome = solveAgain(planned, row);
  }
  return { case: planOfCase[0].case, bases, picture, beside, outcome };
}

/** The most accurate of the solves that are quick to repeat or, if none is, the smallest solve. */
function rowToDraw(rows: readonly Row[]): Row {
  // This is the L2 error against the exact or a reference solution, or else the adaptive estimate, or else the rank in
  // a comparison. With none of these, the solve with more dofs counts as the more accurate.
  const inaccuracyOf = (row: Row): number =>
    row.l2_error ??
    row.reference_distance ??
    largestEigenvalueErrorOf(row) ??
    row.estimate ??
    row.rank ??
    -Number(row.dofs);
  const quickRows = rows.filter(({ dofs }) => Number(dofs) <= MAX_DOFS_TO_DRAW);
  if (quickRows.length > 0) return quickRows.reduce((a, b) => (inaccuracyOf(b) < inaccuracyOf(a) ? b : a));
  return rows.reduce((a, b) => (Number(b.dofs) < Number(a.dofs) ? b : a));
}

/** Repeats the solve of a row, with no reference solution and no warnings. An adaptive series runs up to that step. */
function solveAgain({ case: source, task }: PlannedTask, row: Row): Outcome | undefined {
  const ignoreWarning = (): void => {};
  const adapt = task.adapt && { ...task.adapt, steps: row.level + 1 };
  return runTask(source, { ...task, adapt, reference: false }, ignoreWarning).at(-1);
}

/** The properties of each distinct basis among the tasks. */
function describeBases(plan: readonly PlannedTask[]): BasisProperties[] {
  const tasksByBasis = groupBy(plan, ({ task }) => JSON.stringify(task.choice));
  return [...tasksByBasis.values()].slice(0, MAX_BASES_DESCRIBED).flatMap(([planned]) => describeElements(planned));
}

/**
 * The properties of a task's basis on each kind of cell that its mesh has. The method OMSE optimises its functions
 * while it solves, and so has no basis to describe.
 */
function describeElements({ case: source, task }: PlannedTask): BasisProperties[] {
  const { model, method } = prepareJob(source, task);
  const { basis } = method;
  if (!basis) return [];
  // Adaptive refinement works on triangles. The kinds of cell are taken from the unrefined mesh.
  const level = 0;
  const cellCounts = model.domain.count(level, task.adapt ? 'triangle' : method.cell);
  const sweptOptions = (task.choice.options ?? []).map(([key, value]) => `${key}=${value}`);
  const name = [task.choice.spec, ...sweptOptions].join(', ');
  const usedElements = basis.elements.filter(({ cell }) => cellCounts[cell] > 0);
  return usedElements.map(({ cell }) => ({ ...propertiesOf(basis, cell), name }));
}
