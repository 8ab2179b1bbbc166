import { InputError, type Warn } from '../base/errors.js';
import type { Outcome, Report } from './jobs/job.js';
import type { Planned } from './planning/plan.js';
import { runTask } from './planning/task.js';
import { applyChecks } from './rows/checks.js';
import { ranked } from './rows/rank.js';
import { addRates } from './rows/rates.js';
import type { Row } from './rows/row.js';

export function runOne(planned: Planned, warn?: Warn): Outcome {
  const [outcome] = runTask(planned.case, planned.task, withoutRepeats(warn));
  return { ...outcome, row: checkedRows([planned], new Map([[0, reportOf([outcome])]]))[0] };
}

export function compareAll(plan: readonly Planned[], warn?: Warn): Row[] {
  return ranked(checkedRows(plan, reportsOf(plan, warn)));
}

/** The rows of the jobs that have been done, which `reports` holds by their index in the plan. */
export function studyRows(plan: readonly Planned[], reports: ReadonlyMap<number, Report>): Row[] {
  const numbered = [...reports].map(([index, report]) => {
    const rows = report.rows.map((row) => ({ ...row, job: index + 1, jobs: plan.length }));
    return [index, { ...report, rows }] as const;
  });
  return checkedRows(plan, new Map(numbered.sort(([a], [b]) => a - b)));
}

export function reportOf(outcomes: readonly Outcome[]): Report {
  return { rows: outcomes.map(({ row }) => row), badInput: outcomes.every(({ badInput }) => badInput) };
}

/** `progress` is told how many jobs are done, before each. */
export function reportsOf(
  plan: readonly Planned[],
  warn?: Warn,
  progress?: (done: number) => void,
): Map<number, Report> {
  const once = withoutRepeats(warn);
  return new Map(
    plan.map((planned, index) => {
      progress?.(index);
      return [index, reportOf(runTask(planned.case, planned.task, once))];
    }),
  );
}

function checkedRows(plan: readonly Planned[], reports: ReadonlyMap<number, Report>): Row[] {
  const partial = reports.size < plan.length;
  // When the input is at fault in every job there is nothing to show, and the first message says it all.
  if (!partial && [...reports.values()].every(({ badInput }) => badInput)) {
    throw new InputError(reports.get(0)?.rows[0].message ?? '');
  }
  const rows = [...reports].flatMap(([index, report]) => {
    const { checks } = plan[index];
    return report.rows.map((row, k) => ({
      ...row,
      checks: k === report.rows.length - 1 && checks.length > 0 ? [...checks] : null,
    }));
  });
  addRates(rows);
  applyChecks(rows, partial);
  return rows;
}

/** Each level would repeat a warning with other figures in it; the place and the opening words tell them apart. */
export function withoutRepeats(warn: Warn = () => {}): Warn {
  const seen = new Set<string>();
  return (message) => {
    const gist = message.replace(/(?<=[\s(])-?\d[\d.,e+-]*/g, '');
    if (!seen.has(gist)) warn(message);
    seen.add(gist);
  };
}
