// The `merge` command: joins the results of the shards of one study. It refuses files that come from different studies,
// and finds the rates that no shard could, since the levels of a series may lie in different shards. A shard is the
// share of a study's numbered jobs that one machine ran. A job gives one row of results, or one for each step if it is
// adaptive.

import { groupBy, times } from '../../base/arrays.js';
import { InputError } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';
import { applyChecks } from './checks.js';
import { addRates } from './rates.js';
import { seriesKey, type Row } from './row.js';
import { restoreSweptDigits } from './swept-digits.js';

/**
 * Two runs of one job differ only by round-off and the solver's tolerance, so their energies agree to this fraction.
 */
const ENERGY_TOLERANCE = 1e-8;

/** Some rows, and the path of the file that holds them. */
interface FileRows {
  readonly path: string;
  readonly rows: readonly Row[];
}

/** The rows of the whole study in the order of its jobs, and the numbers of the jobs that no file holds. */
export function mergeRows(files: readonly FileRows[]): { rows: Row[]; missing: number[] } {
  restoreSweptDigits(files.flatMap(({ rows }) => rows));
  const firstFile = files.find(({ rows }) => rows.length > 0);
  if (!firstFile) throw new InputError('the files hold no rows; name the results of the shards.');
  const collector = new JobCollector(firstFile);
  for (const { path, rows } of files) {
    for (const rowsOfJob of groupBy(rows, ({ job }) => String(job)).values()) collector.add(path, rowsOfJob);
  }

  const jobNumbers = times(collector.jobCount, (index) => index + 1);
  const rows = jobNumbers.flatMap((job) => collector.jobs.get(job)?.rows ?? []);
  const missing = jobNumbers.filter((job) => !collector.jobs.has(job));
  addRates(rows);
  const isPartialStudy = missing.length > 0;
  applyChecks(rows, isPartialStudy);
  return { rows, missing };
}

/** Collects the jobs of a study one at a time, and checks each against those before it. */
class JobCollector {
  /** The number of jobs in the whole study, as the first file gives it. */
  readonly jobCount: number;
  /** The rows of each job by its number. */
  readonly jobs = new Map<number, FileRows>();
  /** The job number of each solve, by its `solveKey`. */
  private readonly jobOfSolve = new Map<string, number>();
  /** For each case, the checksum of its problem and the file in which that was first seen. */
  private readonly problemOfCase = new Map<string, { path: string; checksum: string | null }>();
  /** The mode of the rows of eigenvalue problems, and the file in which that was first seen. */
  private firstMode?: { path: string; mode: number };

  constructor(private readonly firstFile: FileRows) {
    this.jobCount = Number(firstFile.rows[0].jobs);
  }

  /** Adds the rows of one job. A job may come twice: its first success is kept, or else its last failure. */
  add(path: string, rows: readonly Row[]): void {
    const [row] = rows;
    const { job, jobs } = row;
    if (!job || !jobs || job > jobs || jobs > LIMITS.jobs) {
      throw new InputError(`${path}: its rows have no job numbers; merge takes the results of study.`);
    }
    if (jobs !== this.jobCount) {
      throw differentStudies(path, this.firstFile.path, `they have ${jobs} and ${this.jobCount} jobs`);
    }
    this.checkProblem(path, row);
    this.checkMode(path, row);
    this.checkNumbering(path, job, row);

    const earlier = this.jobs.get(job);
    if (!earlier || !allSucceeded(earlier.rows)) {
      this.jobs.set(job, { path, rows });
    } else if (allSucceeded(rows) && !haveSameResult(earlier.rows[0], row)) {
      throw differentStudies(path, earlier.path, `job ${job} has two results`);
    }
    this.jobOfSolve.set(solveKey(row), job);
  }

  private checkProblem(path: string, row: Row): void {
    const firstSeen = this.problemOfCase.get(row.case);
    if (!firstSeen) {
      this.problemOfCase.set(row.case, { path, checksum: row.problem });
    } else if (firstSeen.checksum !== row.problem) {
      throw differentStudies(path, firstSeen.path, `${row.case} was changed between them`);
    }
  }

  private checkMode(path: string, { mode }: Row): void {
    if (mode === null) return;
    this.firstMode ??= { path, mode };
    if (mode === this.firstMode.mode) return;
    throw differentStudies(path, this.firstMode.path, `they are of the modes ${mode} and ${this.firstMode.mode}`);
  }

  /** A job number must stand for the same solve in every file, and a solve must have the same number. */
  private checkNumbering(path: string, job: number, row: Row): void {
    const withSameNumber = this.jobs.get(job);
    const earlierNumber = this.jobOfSolve.get(solveKey(row)) ?? job;
    const isOtherSolve = withSameNumber !== undefined && solveKey(withSameNumber.rows[0]) !== solveKey(row);
    if (isOtherSolve || earlierNumber !== job) {
      const conflicting = withSameNumber ?? this.jobs.get(earlierNumber);
      throw differentStudies(path, conflicting?.path ?? path, `job ${job} is not the same solve in both`);
    }
  }
}

/** Tells a solve from the others of its study, whatever its job number. */
const solveKey = (row: Row): string => `${seriesKey(row)} ${row.level}`;

const allSucceeded = (rows: readonly Row[]): boolean => rows.every(({ status }) => status === 'ok');

function haveSameResult(a: Row, b: Row): boolean {
  // An eigenvalue is the energy of its eigenfunction.
  const [energy, otherEnergy] = [a, b].map((row) => Number(row.energy ?? row.eigenvalues?.at(-1)));
  return a.dofs === b.dofs && !(Math.abs(energy - otherEnergy) > ENERGY_TOLERANCE * Math.abs(energy));
}

function differentStudies(path: string, otherPath: string, cause: string): InputError {
  return new InputError(
    `${path} and ${otherPath} are not from one study: ${cause}; run all shards with the same arguments.`,
  );
}

/** Rising whole numbers as text, with each run of three or more as a range: "2, 3, 5 to 9". */
export function numberRanges(numbers: readonly number[]): string {
  const starts = numbers.filter((value, k) => numbers[k - 1] !== value - 1);
  const ends = numbers.filter((value, k) => numbers[k + 1] !== value + 1);
  const runs = starts.map((start, k) => {
    const end = ends[k];
    if (end === start) return `${start}`;
    return end === start + 1 ? `${start}, ${end}` : `${start} to ${end}`;
  });
  return runs.join(', ');
}
