import { InputError, type Warn } from '../base/errors.js';
import { pointText } from '../base/text.js';
import type { Case } from '../case/case.js';
import { valuesAt } from '../fem/measures.js';
import { locate } from '../mesh/locate.js';
import type { OptimisedFunction } from '../omse/ansatz.js';
import { runAdaptive } from './adapt.js';
import { rejectBadInput, solveOn, type Job, type Outcome } from './job.js';
import { planOneMesh, planStudy, type RunOptions, type StudyOptions } from './plan.js';
import { ranked } from './rank.js';
import { addRates } from './rates.js';
import type { Row } from './row.js';

export interface RunResult {
  readonly row: Row;
  /** The solution and its gradient at a point of the domain. Throws if the solve failed. */
  at(x: number, y: number): { u: number; gradient: [number, number] };
  /** The functions that OMSE optimised; none for another basis. */
  functions(): OptimisedFunction[];
}

/** Solves a case with one basis. */
export function run(source: Case, options: RunOptions = {}): RunResult {
  const [[{ row, solution, optimisation }]] = runJobs(planOneMesh(source, options, 'first'), options.warn, true);
  return {
    row,
    functions: () => optimisation?.functions() ?? [],
    at(x, y) {
      if (!solution) throw new Error(`the solve failed: ${row.message}`);
      const [location] = locate(solution.mesh, [[x, y]]);
      if (!location) throw new InputError(`${pointText(x, y)} is outside the domain.`);
      const [u, dx, dy] = valuesAt(solution, location);
      return { u, gradient: [dx, dy] };
    },
  };
}

/** Solves a case with several bases on one mesh. The rows come best first. */
export function compare(source: Case, options: RunOptions = {}): Row[] {
  return ranked(runJobs(planOneMesh(source, options, 'all'), options.warn).map(([{ row }]) => row));
}

/** Solves cases × bases × levels, and gives the rows with their rates. */
export function study(cases: Case | readonly Case[], options: StudyOptions = {}): Row[] {
  const jobs = planStudy([cases].flat(), options);
  const outcomes = runJobs(jobs, options.warn);
  const rows = outcomes.flatMap((ofJob, index) =>
    ofJob.map(({ row }) => ({ ...row, job: index + 1, jobs: jobs.length })),
  );
  addRates(rows);
  return rows;
}

/** Never throws: a failure becomes a failed row. */
export function runJob(job: Job, warn: Warn): Outcome[] {
  const { adapt, method, model, level } = job;
  if (adapt && method.basis) return runAdaptive(job, method.basis, adapt, warn);
  return [solveOn(job, () => model.domain.mesh(level, method.cell), warn)];
}

function runJobs(jobs: readonly Job[], warn: Warn = () => {}, keepSolutions = false): Outcome[][] {
  const once = withoutRepeats(warn);
  const outcomes = jobs.map((job) =>
    runJob(job, once).map((outcome) => (keepSolutions ? outcome : { row: outcome.row, badInput: outcome.badInput })),
  );
  rejectBadInput(outcomes.flat());
  return outcomes;
}

/** Each level would repeat a warning with other figures in it; the place and the opening words tell them apart. */
export function withoutRepeats(warn: Warn): Warn {
  const seen = new Set<string>();
  return (message) => {
    const gist = message.replace(/(?<=[\s(])-?\d[\d.,e+-]*/g, '');
    if (!seen.has(gist)) warn(message);
    seen.add(gist);
  };
}
