// The functions of the library that solve cases and describe their results. Each checks its arguments and passes them
// on.

import { InputError } from '../base/errors.js';
import type { BasisProperties } from '../bases/analysis/properties.js';
import { describeBasis as propertiesOfSpec } from '../case/basis/resolve-basis.js';
import type { Case } from '../case/case.js';
import type { Files } from '../case/files/files.js';
import type { CellKind } from '../core/mesh/reference-cell.js';
import { formatRows as writeRows, type Format, type FormatOptions } from '../report/formats/format.js';
import type { RunOptions, StudyOptions } from '../study/planning/options.js';
import { planOneMesh, planStudy } from '../study/planning/plan.js';
import type { Row } from '../study/rows/row.js';
import { runComparison, runJobsInTurn, runSingleSolve, studyRows } from '../study/run-tasks.js';
import { solveOutcome, type SolveOptions } from '../study/solve.js';
import { checkCase, checkCases, checkOptions, checkString, wrongArgument } from './arguments.js';
import { resultOf, type RunResult } from './result.js';

const COMMON_OPTIONS = ['set', 'mode', 'maxDofs', 'warn'];
const BASIS_OPTIONS = ['basis', ...COMMON_OPTIONS, 'allowDiscontinuous', 'threads', 'reference'];
const RUN_OPTIONS = [...BASIS_OPTIONS, 'refine'];
const SOLVE_OPTIONS = ['digits', 'dofs', ...COMMON_OPTIONS, 'progress'];
export const STUDY_OPTIONS = [...BASIS_OPTIONS, 'levels', 'sweep', 'adapt', 'tolerance', 'dofs'];

/** Solves a case with one basis. */
export function run(source: Case, options?: RunOptions): RunResult {
  checkCase('run', source);
  const checked = checkOptions('run', options, RUN_OPTIONS);
  const [planned] = planOneMesh(source, checked, 'first');
  return resultOf(runSingleSolve(planned, checked.warn), checked.warn);
}

/** Chooses the mesh and the degree itself, and gives each figure as an interval. */
export function solve(source: Case, options?: SolveOptions): RunResult {
  checkCase('solve', source);
  const checked = checkOptions('solve', options, SOLVE_OPTIONS);
  return resultOf(solveOutcome(source, checked), checked.warn);
}

/** Solves a case with several bases on one mesh. The rows come best first. */
export function compare(source: Case, options?: RunOptions): Row[] {
  checkCase('compare', source);
  const checked = checkOptions('compare', options, RUN_OPTIONS);
  return runComparison(planOneMesh(source, checked, 'all'), checked.warn);
}

/** Solves cases × bases × swept values × refinement levels, one after another, and gives the rows with their rates. */
export function study(cases: Case | readonly Case[], options?: StudyOptions): Row[] {
  checkCases('study', cases);
  // `jobs` has no effect here. It is accepted so that one object of options may serve `studyInParallel` too.
  const checked = checkOptions('study', options, [...STUDY_OPTIONS, 'jobs']);
  const plan = planStudy([cases].flat(), checked);
  return studyRows(plan, runJobsInTurn(plan, checked.warn));
}

/** Writes rows as a table for the terminal, or as CSV, JSON, Markdown or LaTeX. */
export function formatRows(rows: readonly Row[], format: Format = 'table', options?: FormatOptions): string {
  const isRow = (row: unknown): boolean => typeof row === 'object' && row !== null && 'probes' in row && 'sweep' in row;
  checkString('formatRows: the format', format, '"table", "csv", "json", "md" or "tex"');
  // An iterator can be read only once.
  const items = typeof rows?.[Symbol.iterator] === 'function' ? [...rows] : undefined;
  const areRows = items !== undefined && items.every(isRow);
  // JSON needs no particular fields.
  if (!areRows && format.toLowerCase() !== 'json') {
    const remedy = 'a list of rows, such as [result.row] or what study returns';
    if (items) throw new InputError(`formatRows: an item of the list is not a row; give ${remedy}.`);
    throw wrongArgument('formatRows: the first argument', rows, remedy);
  }
  return writeRows(areRows ? items : rows, format, checkOptions('formatRows', options, ['titles', 'warn', 'colour']));
}

/** What `ritzlab basis show` reports of a basis. `cell` chooses between the elements of a basis that has both kinds. */
export function describeBasis(spec: string, options?: { cell?: CellKind; files?: Files }): BasisProperties {
  checkString('describeBasis: the basis', spec, 'its name, such as "P2"');
  return propertiesOfSpec(spec, checkOptions('describeBasis', options, ['cell', 'files']));
}
