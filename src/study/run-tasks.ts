// Runs the planned tasks of `run`, `compare` and `study` in this process, and finishes their rows: with the rates
// between levels, the verdicts on the case's expectations and, in a comparison, the ranks. A task, or job, is one solve
// or one adaptive series, and a row holds the results of one solve.

import { InputError, type Warn } from '../base/errors.js';
import type { Outcome, JobReport } from './jobs/job.js';
import type { PlannedTask } from './planning/plan.js';
import { runTask } from './planning/task.js';
import { applyChecks } from './rows/checks.js';
import { rankByError } from './rows/rank.js';
import { addRates } from './rows/rates.js';
import type { Row } from './rows/row.js';
import { withoutRepeats } from './warnings.js';

/** The reports of the jobs that have been done, each under the index of its job in the plan. */
type Reports = ReadonlyMap<number, JobReport>;

/** The one solve of `run`, with its solution. */
export function runSingleSolve(planned: PlannedTask, warn?: Warn): Outcome {
  const [outcome] = runTask(planned.case, planned.task, withoutRepeats(warn));
  const indexInPlan = 0;
  const reports = new Map([[indexInPlan, jobReportOf([outcome])]]);
  const [row] = finishRows([planned], reports);
  return { ...outcome, row };
}

/** The rows of `compare`, the most accurate basis first. */
export function runComparison(plan: readonly PlannedTask[], warn?: Warn): Row[] {
  return rankByError(finishRows(plan, runJobsInTurn(plan, warn)));
}

/**
 * The rows of `study`, in the order of the plan and with their job numbers. A shard, one machine's share of a study,
 * has reports for only some jobs.
 */
export function studyRows(plan: readonly PlannedTask[], reports: Reports): Row[] {
  const numbered = new Map<number, JobReport>();
  for (const [index, report] of [...reports].sort(([a], [b]) => a - b)) {
    const rows = report.rows.map((row) => ({ ...row, job: index + 1, jobs: plan.length }));
    numbered.set(index, { ...report, rows });
  }
  return finishRows(plan, numbered);
}

/** Keeps the rows of a job's outcomes, and lets go of its meshes and solutions. */
export function jobReportOf(outcomes: readonly Outcome[]): JobReport {
  return { rows: outcomes.map(({ row }) => row), badInput: outcomes.every(({ badInput }) => badInput) };
}

/** Runs the jobs of a plan in turn. Before each, `progress` is told how many are done. */
export function runJobsInTurn(
  plan: readonly PlannedTask[],
  warn?: Warn,
  progress?: (done: number) => void,
): Map<number, JobReport> {
  const warnOnce = withoutRepeats(warn);
  const reports = new Map<number, JobReport>();
  for (const [index, planned] of plan.entries()) {
    progress?.(index);
    reports.set(index, jobReportOf(runTask(planned.case, planned.task, warnOnce)));
  }
  return reports;
}

/** Copies of the reports' rows, with their rates and the verdicts on their expectations. */
function finishRows(plan: readonly PlannedTask[], reports: Reports): Row[] {
  const isPartial = reports.size < plan.length;
  // If the input is at fault in every job, there is no table to show, and the first message is the error.
  if (!isPartial && [...reports.values()].every(({ badInput }) => badInput)) {
    throw new InputError(reports.get(0)?.rows[0].message ?? '');
  }
  const rows: Row[] = [];
  for (const [index, report] of reports) {
    const { checks } = plan[index];
    for (const [step, row] of report.rows.entries()) {
      // Of an adaptive series, only the last step has to meet the expectations.
      const isChecked = step === report.rows.length - 1 && checks.length > 0;
      rows.push({ ...row, checks: isChecked ? [...checks] : null });
    }
  }
  addRates(rows);
  applyChecks(rows, isPartial);
  return rows;
}
