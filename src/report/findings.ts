import { AT_ROUND_OFF, NO_ERRORS } from '../accuracy/reference/ladder.js';
import { groupBy } from '../base/arrays.js';
import { brief, counted, grouped } from '../base/text.js';
import { figureOf, seriesKey, type Row } from '../study/row.js';
import { bySetting, type Accuracy, type Curve } from './accuracy.js';
import { intervalText } from './intervals.js';
import { errorText, settingText, timeText, valueText } from './numbers.js';

type Cost = 'dofs' | 'seconds';

export interface Finding {
  readonly heading: string;
  readonly answer: string;
  readonly detail: string;
}

interface Standing {
  readonly curve: Curve;
  readonly error: number;
  /** Whether it has no two solves around that cost. */
  readonly projected: boolean;
}

/** Below this, a solve's time is mostly the engine warming up. */
const SHORTEST_TELLING_TIME = 0.25;

/** What the rows of one case say, the most important first. */
export function findingsOf(rows: readonly Row[], { measure, curves }: Accuracy): Finding[] {
  const solved = rows.filter(({ status }) => status === 'ok');
  // A basis with no known error may be too good for the reference, and so the best.
  const isComplete = solved.every(
    (row) => row.l2_error !== null || curves.some(({ points }) => seriesKey(points[0].row) === seriesKey(row)),
  );
  const contests = isComplete ? bySetting(curves).filter((group) => group.length > 1) : [];
  const findings =
    contests.length > 0 ? (['dofs', 'seconds'] as const).map((cost) => contestFinding(contests, cost, measure)) : [];
  const swept = curves.filter(({ sweep }) => Object.keys(sweep).length > 0);
  if (swept.length > 0 && isComplete) {
    const finest = (curve: Curve): Curve['points'][0] => curve.points[curve.points.length - 1];
    const best = swept.reduce((a, b) => (finest(b).error < finest(a).error ? b : a));
    const detail = `Its ${measure} on the finest mesh is ${errorText(finest(best).error)}, with ${grouped(Number(finest(best).row.dofs))} dofs.`;
    findings.push({ heading: 'Least error in the sweep', answer: best.name, detail });
  }
  if (findings.length > 0) return findings;
  const lack =
    new Set(solved.map(({ basis }) => basis)).size > 1 &&
    !isComplete &&
    solved.flatMap(({ note }) => note?.split('\n') ?? []).find((line) => line.startsWith(NO_ERRORS));
  const detail =
    `${lack} ${String(lack).includes(AT_ROUND_OFF) ? 'A basis that holds the solution itself has only round-off.' : ''}`.trim();
  return [...(lack ? [{ heading: 'Best basis', answer: 'Not known', detail }] : []), ...plainFindings(rows)];
}

function plainFindings(rows: readonly Row[]): Finding[] {
  const row = rows.find(({ rank }) => rank === 1) ?? rows.findLast(({ status }) => status === 'ok');
  if (!row) return [{ heading: 'No result', answer: 'Every solve failed', detail: rows[0].message ?? '' }];
  const cost = `${row.basis}, ${grouped(Number(row.dofs))} dofs, ${timeText(row.seconds)}`;
  const [output] = Object.keys(row.outputs);
  const [heading, name] = output === undefined ? ['Integral of u', 'integral'] : [output, `output_${output}`];
  const interval = row.intervals?.[name];
  if (interval && interval.value !== null) {
    const [value, halfWidth] = intervalText(interval);
    return [
      {
        heading,
        answer: `${value} ± ${halfWidth}`,
        detail: `This is ${interval.kind === 'bound' ? 'a bound' : 'an estimate'}; ${cost}.`,
      },
    ];
  }
  if (row.l2_error === null) {
    const limit = row.no_limit?.includes(name) ? ' It has no finite limit.' : '';
    return [{ heading, answer: valueText(figureOf(row, name)) || (interval ? intervalText(interval)[0] : 'Not known'), detail: `${cost}.${limit}` }];
  }
  const rate = row.l2_rate === null ? '' : `; the observed order is ${row.l2_rate.toFixed(2)}`;
  return [{ heading: 'L2 error', answer: errorText(row.l2_error), detail: `${cost}${rate}.` }];
}

function contestFinding(contests: Curve[][], cost: Cost, measure: string): Finding {
  // Warming up only ever adds time, so a basis is judged by its best time for a dof.
  const pace = new Map<string, number>();
  for (const { row } of contests.flat().flatMap(({ points }) => points)) {
    if (Number(row.seconds) < SHORTEST_TELLING_TIME) continue;
    pace.set(row.basis, Math.min(pace.get(row.basis) ?? Infinity, Number(row.seconds) / Number(row.dofs)));
  }
  if (cost === 'seconds' && contests.flat().some(({ basis }) => !pace.has(basis))) {
    const detail = `A solve of under ${timeText(SHORTEST_TELLING_TIME)} is mostly the engine warming up. Add levels until every basis has a longer one.`;
    return { heading: 'Time', answer: 'Too short to compare', detail };
  }
  const costOf = (row: Row): number => Number(row.dofs) * (cost === 'dofs' ? 1 : Number(pace.get(row.basis)));
  const results = contests.map((group) => standings(group, costOf));
  const wins = [...groupBy(results, ({ ranking }) => ranking[0].curve.basis).values()].sort(
    (a, b) => b.length - a.length,
  )[0];
  const { at, ranking } = wins[0];
  const [best, next] = ranking;
  const setting = ranking.map(({ curve }) => settingText(curve)).sort((a, b) => b.length - a.length)[0];
  const sentences = [
    contests.length > 1 && `It leads at ${wins.length} of ${counted(contests.length, 'swept setting')}.`,
    `${setting ? `With ${setting}, at` : 'At'} ${cost === 'dofs' ? `${grouped(at)} dofs` : timeText(at)} its ${measure} is ` +
      `${errorText(best.error)}; ${next.curve.basis} is next, with ${brief(next.error / best.error, 3)} times that.`,
    (best.projected || next.projected) && 'This is projected with the expected order, not measured at that cost.',
    cost === 'seconds' && 'Each basis is credited with its best time for a dof.',
  ];
  return {
    heading: `Best at equal ${cost === 'dofs' ? 'dofs' : 'time'}`,
    answer: best.curve.basis,
    detail: sentences.filter(Boolean).join(' '),
  };
}

/** The curves by their error at the greatest cost that all of them reach. */
function standings(curves: Curve[], costOf: (row: Row) => number): { at: number; ranking: Standing[] } {
  const costs = curves.map(({ points }) => points.map(({ row }) => costOf(row)));
  const at = Math.min(...costs.map((list) => list[list.length - 1]));
  const ranking = curves.map((curve, c): Standing => {
    const k = costs[c].findIndex((value) => value >= at);
    const errors = curve.points.map(({ error }) => error);
    if (costs[c][k] === at) return { curve, error: errors[k], projected: false };
    // Cost goes as 1/h², and the error as h to the order.
    const slope =
      k > 0 ? Math.log(errors[k] / errors[k - 1]) / Math.log(costs[c][k] / costs[c][k - 1]) : -(curve.order || 2) / 2;
    return { curve, error: errors[k] * (at / costs[c][k]) ** slope, projected: k === 0 };
  });
  return { at, ranking: ranking.sort((a, b) => a.error - b.error) };
}
