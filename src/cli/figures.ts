import { discretise } from '../assembly/discretise.js';
import { systemMatrix } from '../assembly/summed-rows.js';
import { groupBy } from '../base/arrays.js';
import { propertiesOf, type BasisProperties } from '../element/analysis.js';
import { accuracyOf } from '../report/accuracy.js';
import { sideBySide } from '../report/chart.js';
import { convergenceChart, integralChart, sweepCharts } from '../report/convergence.js';
import { solutionPicture } from '../report/field-picture.js';
import { htmlReport, type Exhibits } from '../report/html.js';
import { svgFile } from '../report/markup.js';
import { matrixMarketChunks } from '../report/matrix-market.js';
import { vtuChunks } from '../report/vtu.js';
import { spaceFor } from '../space/space.js';
import type { Outcome } from '../study/job.js';
import type { Planned } from '../study/plan.js';
import type { Row } from '../study/row.js';
import { prepare, runTask } from '../study/task.js';
import type { Content, Results } from './outputs.js';

/** The report of a study solves one job again to draw it, of at most this size if there is one. */
const MOST_DOFS_TO_DRAW = 150_000;
const MOST_BASES_DESCRIBED = 24;

/** The outputs that are more than a table. Loaded only when one is asked for. */
export function figureContent(kind: string, results: Results, titles: ReadonlyMap<string, string>): Content {
  const { rows, plan, outcome } = results;
  if (kind === 'html')
    return htmlReport(rows, (path) => exhibitsOf(path, results), ['ritzlab', ...process.argv.slice(2)].join(' '));
  if (!outcome) return svgFile(studyPicture(rows, titles));
  const { solution, setting, row } = outcome;
  if (!solution || !setting) throw new Error(`no .${kind} file is written, since the solve failed: ${row.message}`);
  if (kind === 'svg') return svgFile(solutionPicture(titles.get(row.case) || row.case, solution));
  if (kind === 'vtu') return vtuChunks(solution, outcome.comparison);
  const basis = outcome.space ? undefined : prepare(plan[0].case, plan[0].task).method.basis;
  const space = outcome.space ?? (basis && spaceFor(setting, basis));
  if (!space) throw new Error('OMSE has no stiffness matrix.');
  const whole = discretise(setting, space, { condense: false, pin: false });
  return matrixMarketChunks(systemMatrix(whole));
}

function studyPicture(rows: readonly Row[], titles: ReadonlyMap<string, string>): ReturnType<typeof sideBySide> {
  const charts = [...groupBy(rows, (row) => row.case)].flatMap(([path, ofCase]) => {
    const [accuracy, title] = [accuracyOf(ofCase), titles.get(path) || path];
    const swept = sweepCharts(ofCase, accuracy);
    if (swept.length > 0 && ofCase.every(({ level }) => level === 0)) return swept;
    return [
      accuracy.curves.length > 0 ? convergenceChart(accuracy, 'dofs', title) : integralChart(ofCase, title),
      ...swept,
    ];
  });
  return charts.length === 1 ? charts[0] : sideBySide('Convergence', charts);
}

function exhibitsOf(path: string, { rows, plan, source, outcome }: Results): Exhibits | undefined {
  if (source) return { case: source, bases: [], outcome };
  const own = plan.filter((planned) => planned.case.path === path);
  const solved = rows.filter((row) => row.case === path && row.status === 'ok');
  const plannedOf = (row: Row): Planned | undefined =>
    row.job ? plan[row.job - 1] : own.find(({ task }) => task.choice.spec === row.basis);
  const score = (row: Row): number =>
    row.l2_error ?? row.reference_distance ?? row.estimate ?? row.rank ?? -Number(row.dofs);
  const small = solved.filter(({ dofs }) => Number(dofs) <= MOST_DOFS_TO_DRAW).sort((a, b) => score(a) - score(b));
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
  const bases = [...distinct.values()].slice(0, MOST_BASES_DESCRIBED).flatMap(([planned]) => propertiesIn(planned));
  return own.length > 0 ? { case: own[0].case, bases, outcome: outcome ?? (drawn && redo(drawn)) } : undefined;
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
