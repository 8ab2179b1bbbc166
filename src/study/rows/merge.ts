import { groupBy } from '../../base/arrays.js';
import { InputError } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';
import { applyChecks } from './checks.js';
import { addRates } from './rates.js';
import { seriesKey, type Row } from './row.js';

/** Two runs of one job agree to this share: they differ only by round-off and the solver's tolerance. */
const SAME_ENERGY = 1e-8;
/** A spreadsheet saves at least this many digits of a plain number. */
const MIN_DIGITS = 8;
const SAME_SWEPT = 1e-7;

/** The rows of a study from those of its shards, with their rates, and the numbers of the jobs that none holds. */
export function mergeRows(files: readonly { readonly path: string; readonly rows: readonly Row[] }[]): {
  rows: Row[];
  missing: number[];
} {
  alignSweeps(files.flatMap(({ rows }) => rows));
  const byJob = new Map<number, { path: string; rows: Row[] }>();
  const jobOf = new Map<string, number>();
  const problems = new Map<string, { path: string; problem: string | null }>();
  const first = files.find(({ rows }) => rows.length > 0);
  if (!first) throw new InputError('the files hold no rows; name the results of the shards.');
  const total = Number(first.rows[0].jobs);
  const identity = (row: Row): string => `${seriesKey(row)} ${row.level}`;
  for (const { path, rows } of files) {
    const foreign = (other: string, cause: string): InputError =>
      new InputError(`${path} and ${other} are not from one study: ${cause}; run all shards with the same arguments.`);
    for (const ofJob of groupBy(rows, ({ job }) => String(job)).values()) {
      const [{ job, jobs }] = ofJob;
      if (!job || !jobs || job > jobs || jobs > LIMITS.jobs) {
        throw new InputError(`${path}: its rows have no job numbers; merge takes the results of study.`);
      }
      if (jobs !== total) throw foreign(first.path, `they have ${jobs} and ${total} jobs`);
      const known = problems.get(ofJob[0].case) ?? { path, problem: ofJob[0].problem };
      problems.set(ofJob[0].case, known);
      if (known.problem !== ofJob[0].problem) throw foreign(known.path, `${ofJob[0].case} was changed between them`);
      const earlier = byJob.get(job);
      const twin = byJob.get(jobOf.get(identity(ofJob[0])) ?? job);
      if (twin !== earlier || (earlier && identity(earlier.rows[0]) !== identity(ofJob[0]))) {
        throw foreign((earlier ?? twin)?.path ?? path, `job ${job} is not the same solve in both`);
      }
      const solved = [earlier?.rows, ofJob].map((list) => list?.every(({ status }) => status === 'ok'));
      if (solved[0] && solved[1] && !sameResult(earlier?.rows[0] as Row, ofJob[0])) {
        throw foreign(earlier?.path ?? path, `job ${job} has two results`);
      }
      if (!solved[0]) byJob.set(job, { path, rows: ofJob });
      jobOf.set(identity(ofJob[0]), job);
    }
  }
  const numbers = Array.from({ length: total }, (_, index) => index + 1);
  const rows = numbers.flatMap((job) => byJob.get(job)?.rows ?? []);
  const missing = numbers.filter((job) => !byJob.has(job));
  addRates(rows);
  applyChecks(rows, missing.length > 0);
  return { rows, missing };
}

/** Gives a swept value the digits back that a spreadsheet took, so that its rows stay one series. */
function alignSweeps(rows: readonly Row[]): void {
  const cells = rows.flatMap(({ sweep }) => Object.entries(sweep).map(([name, value]) => ({ sweep, name, value })));
  for (const ofName of groupBy(cells, ({ name }) => name).values()) {
    const runs: (typeof cells)[] = [];
    for (const cell of ofName.sort((a, b) => a.value - b.value)) {
      const run = runs.at(-1);
      if (run && cell.value - run[0].value <= SAME_SWEPT * Math.abs(cell.value)) run.push(cell);
      else runs.push([cell]);
    }
    for (const run of runs) {
      const { value } = run.reduce((a, b) => (String(b.value).length > String(a.value).length ? b : a));
      const digits = ({ value: own }: (typeof cells)[0]): number => own.toExponential().replace(/e.*|\D/g, '').length;
      for (const cell of run) {
        if (Number(value.toPrecision(Math.max(MIN_DIGITS, digits(cell)))) === cell.value) cell.sweep[cell.name] = value;
      }
    }
  }
}

function sameResult(a: Row, b: Row): boolean {
  return a.dofs === b.dofs && Math.abs(Number(a.energy) - Number(b.energy)) <= SAME_ENERGY * Math.abs(Number(a.energy));
}

/** "2, 5 to 9" */
export function numberRanges(numbers: readonly number[]): string {
  const starts = numbers.filter((value, k) => numbers[k - 1] !== value - 1);
  const ends = numbers.filter((value, k) => numbers[k + 1] !== value + 1);
  return starts
    .map((start, k) => (start === ends[k] ? start : `${start}${ends[k] === start + 1 ? ',' : ' to'} ${ends[k]}`))
    .join(', ');
}
