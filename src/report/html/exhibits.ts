import { groupBy } from '../../base/arrays.js';
import { propertiesOf, type BasisProperties } from '../../bases/analysis/analysis.js';
import type { Case } from '../../case/case.js';
import type { PictureOptions } from '../../case/outputs/picture.js';
import type { Outcome } from '../../study/jobs/job.js';
import type { Planned } from '../../study/planning/plan.js';
import { prepare, runTask } from '../../study/planning/task.js';
import type { Row } from '../../study/rows/row.js';
import { convergenceChart, integralChart, sweepCharts } from '../charts/convergence.js';
import type { Markup } from '../svg/markup.js';
import { sideBySide } from '../svg/picture.js';
import { accuracyOf } from '../tables/accuracy.js';
import { htmlReport, type Exhibits } from './html.js';

/** What a command has found, from which each output is made. */
export interface Results {
  readonly rows: readonly Row[];
  readonly plan: readonly Planned[];
  /** The case of `solve`, which has no plan. */
  readonly source?: Case;
  /** The one solve of `run` or `solve`. */
  readonly outcome?: Outcome;
  /** In place of what the case says. */
  readonly picture?: PictureOptions;
  /** For the page: the row of the other solve on the screen, whose figures are given too. */
  readonly beside?: Row;
}

/** The report of a study solves one job again to draw it, of at most this size if there is one. */
const MAX_DOFS_TO_DRAW = 150_000;
const MAX_BASES_DESCRIBED = 24;

/** `command` says how the results were made. */
export function reportOfResults(results: Results, command: string): string {
  return htmlReport(results.rows, (path) => exhibitsOf(path, results), command);
}

export function studyPicture(rows: readonly Row[], titles: ReadonlyMap<string, string>): Markup {
  const charts = [...groupBy(rows, (row) => row.case)].flatMap(([path, ofCase]) => {
    const accuracy = accuracyOf(ofCase);
    const title = titles.get(path) || path;
    const swept = sweepCharts(ofCase, accuracy);
    if (swept.length > 0 && ofCase.every(({ level }) => level === 0)) return swept;
    return [
      accuracy.curves.length > 0 ? convergenceChart(accuracy, 'dofs', title) : integralChart(ofCase, title),
      ...swept,
    ];
  });
  return sideBySide('Convergence', charts);
}

function exhibitsOf(path: string, { rows, plan, source, outcome, picture, beside }: Results): Exhibits | undefined {
  if (source) return { case: source, bases: [], outcome, picture, beside };
  const own = plan.filter((planned) => planned.case.path === path);
  const solved = rows.filter((row) => row.case === path && row.status === 'ok');
  const plannedOf = (row: Row): Planned | undefined =>
    row.job ? plan[row.job - 1] : own.find(({ task }) => task.choice.spec === row.basis);
  const score = (row: Row): number =>
    row.l2_error ?? row.reference_distance ?? row.estimate ?? row.rank ?? -Number(row.dofs);
  const small = solved.filter(({ dofs }) => Number(dofs) <= MAX_DOFS_TO_DRAW).sort((a, b) => score(a) - score(b));
  const drawn =
    solved.length > 0
      ? plannedOf(small[0] ?? solved.reduce((a, b) => (Number(b.dofs) < Number(a.dofs) ? b : a)))
      : undefined;
  const redo = ({ case: own, task }: Planned): Outcome | undefined =>
    runTask(own, { ...task, reference: false }, () => {}).at(-1);
  const distinct = groupBy(
    solved.flatMap((row) => plannedOf(row) ?? []),
    ({ task }) => JSON.stringify(task.choice),
  );
  const bases = [...distinct.values()].slice(0, MAX_BASES_DESCRIBED).flatMap(([planned]) => propertiesIn(planned));
  return own.length > 0
    ? { case: own[0].case, bases, picture, beside, outcome: outcome ?? (drawn && redo(drawn)) }
    : undefined;
}

function propertiesIn({ case: source, task }: Planned): BasisProperties[] {
  const { model, method } = prepare(source, task);
  const { basis } = method;
  const counts = model.domain.count(0, task.adapt ? 'triangle' : method.cell);
  const name = [task.choice.spec, ...(task.choice.options ?? []).map((option) => option.join('='))].join(', ');
  return (
    basis?.elements
      .filter(({ cell }) => counts[cell] > 0)
      .map(({ cell }) => ({ ...propertiesOf(basis, cell), name })) ?? []
  );
}
