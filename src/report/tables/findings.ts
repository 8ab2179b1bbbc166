import { AT_ROUND_OFF, NO_ERRORS } from '../../accuracy/reference/ladder.js';
import { groupBy } from '../../base/arrays.js';
import { brief, counted, grouped } from '../../base/text.js';
import { INTEGRAL, memberName, OUTPUT } from '../../poisson/figures/catalogue.js';
import { errorsAgree, leastErrors, type MeasuredError } from '../../study/rows/rank.js';
import { atRoundOff } from '../../study/rows/rates.js';
import { figureOf } from '../../study/rows/row-figures.js';
import { seriesKey, type Row } from '../../study/rows/row.js';
import { bySetting, type Accuracy, type Curve } from './accuracy.js';
import { intervalText } from './intervals.js';
import { AGREEMENT, namesText } from './notes.js';
import { errorText, settingText, timeText, valueText } from './numbers.js';

type Cost = 'dofs' | 'seconds';

export interface Finding {
  readonly heading: string;
  readonly answer: string;
  readonly detail: string;
}

interface Standing extends MeasuredError {
  readonly curve: Curve;
  /** Whether it has no two solves around that cost. */
  readonly projected: boolean;
}

/** Below this, a solve's time is mostly the engine warming up. */
const SHORTEST_TELLING_TIME = 0.25;
/** Times that are within this factor of each other do not tell apart two bases with the same errors. */
const TIMING_SCATTER = 2;
/** More bases than this are counted, and not named. */
export const MAX_NAMED = 4;

/** What the rows of one case say, the most important first. */
export function findingsOf(rows: readonly Row[], { measure, curves }: Accuracy): Finding[] {
  const solved = rows.filter(({ status }) => status === 'ok');
  // A basis with no known error may be too good for the reference, and so the best. One with no error has no curve.
  const isComplete = solved.every(
    (row) => Number(row.l2_error) > 0 || curves.some(({ points }) => seriesKey(points[0].row) === seriesKey(row)),
  );
  const contests = isComplete ? bySetting(curves).filter((group) => group.length > 1) : [];
  const findings =
    contests.length > 0 ? (['dofs', 'seconds'] as const).map((cost) => contestFinding(contests, cost, measure)) : [];
  const swept = curves.filter(({ sweep }) => Object.keys(sweep).length > 0);
  if (swept.length > 0 && isComplete) findings.push(sweepFinding(swept, measure));
  if (findings.length > 0) return findings;
  const lack =
    new Set(solved.map(({ basis }) => basis)).size > 1 &&
    !isComplete &&
    solved.flatMap(({ note }) => note?.split('\n') ?? []).find((line) => line.startsWith(NO_ERRORS));
  const detail =
    `${lack} ${String(lack).includes(AT_ROUND_OFF) ? 'A basis that holds the solution itself has only round-off.' : ''}`.trim();
  return [...(lack ? [{ heading: 'Best basis', answer: 'Not known', detail }] : []), ...plainFindings(rows)];
}

function sweepFinding(swept: readonly Curve[], measure: string): Finding {
  const heading = 'Least error in the sweep';
  const leaders = leastErrors(swept.map(({ name, points }) => ({ name, ...points[points.length - 1] })));
  const [{ name, error, row }] = leaders;
  const least = `${measure} on the finest mesh is ${errorText(error)}`;
  if (leaders.length === 1) {
    return { heading, answer: name, detail: `Its ${least}, with ${grouped(Number(row.dofs))} dofs.` };
  }
  const names =
    leaders.length > MAX_NAMED
      ? `${leaders.length} of the ${swept.length} runs`
      : leaders.map((leader) => leader.name).join('; ');
  return { heading, answer: `Equal: ${names}`, detail: `Their ${least}. The errors agree ${AGREEMENT}.` };
}

function plainFindings(rows: readonly Row[]): Finding[] {
  const row = rows.find(({ rank }) => rank === 1) ?? rows.findLast(({ status }) => status === 'ok');
  if (!row) return [{ heading: 'No result', answer: 'Every solve failed', detail: rows[0].message ?? '' }];
  const cost = `${row.basis}, ${grouped(Number(row.dofs))} dofs, ${timeText(row.seconds)}`;
  const [output] = Object.keys(row.outputs);
  const [heading, name] =
    output === undefined ? ['Integral of u', INTEGRAL.name] : [output, memberName(OUTPUT, output)];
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
    return [
      {
        heading,
        answer: valueText(figureOf(row, name)) || (interval ? intervalText(interval)[0] : 'Not known'),
        detail: `${cost}.${limit}`,
      },
    ];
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
  const results = contests.map((group) => {
    const { at, entries } = standings(group, costOf);
    const leaders = leastErrors(entries);
    if (cost === 'dofs') return { at, entries, leaders };
    const atEqualDofs = standings(group, (row) => Number(row.dofs)).entries;
    const twins = entries.filter((standing) => leaders.some((leader) => isTwin(standing, leader, atEqualDofs, pace)));
    return {
      at,
      entries,
      leaders: entries.filter((standing) => leaders.includes(standing) || twins.includes(standing)),
    };
  });
  const namesOf = (leaders: readonly Standing[]): string[] => leaders.map(({ curve }) => curve.basis);
  const [wins] = [...groupBy(results, ({ leaders }) => JSON.stringify(namesOf(leaders))).values()].sort(
    (a, b) => b.length - a.length,
  );
  const { at, entries, leaders } = wins[0];
  const isTie = leaders.length > 1;
  const [best] = leaders;
  const [next] = entries.filter((standing) => !leaders.includes(standing)).sort((a, b) => a.error - b.error);
  const setting = entries.map(({ curve }) => settingText(curve)).sort((a, b) => b.length - a.length)[0];
  const where = `${setting ? `With ${setting}, at` : 'At'} ${cost === 'dofs' ? `${grouped(at)} dofs` : timeText(at)}`;
  const runnerUp = next ? `; ${next.curve.basis} is next, with ${ratioText(next.error / best.error)} times that` : '';
  const sentences = [
    contests.length > 1 &&
      `${isTie ? 'They lead' : 'It leads'} at ${wins.length} of ${counted(contests.length, 'swept setting')}.`,
    `${where} ${isTie ? 'their' : 'its'} ${measure} is ${isTie && cost === 'seconds' ? 'about ' : ''}${errorText(best.error)}${runnerUp}.`,
    isTie && (cost === 'dofs' ? `The errors agree ${AGREEMENT}.` : 'They differ by no more than timings do.'),
    [...leaders, next].some((standing) => standing?.projected) &&
      'This is projected with the expected order, not measured at that cost.',
    cost === 'seconds' && 'Each basis is credited with its best time for a dof.',
  ];
  const names =
    leaders.length > MAX_NAMED ? `${leaders.length} of the ${entries.length} bases` : namesText(namesOf(leaders));
  return {
    heading: `Best at equal ${cost === 'dofs' ? 'dofs' : 'time'}`,
    answer: isTie ? `Equal: ${names}` : names,
    detail: sentences.filter(Boolean).join(' '),
  };
}

/** Whether two bases have the same error for their dofs, and about the same time for a dof. */
function isTwin(
  a: Standing,
  b: Standing,
  atEqualDofs: readonly Standing[],
  pace: ReadonlyMap<string, number>,
): boolean {
  const [first, second] = [a, b].flatMap(({ curve }) => atEqualDofs.filter((standing) => standing.curve === curve));
  const ratio = Number(pace.get(a.curve.basis)) / Number(pace.get(b.curve.basis));
  return errorsAgree(first, second) && Math.max(ratio, 1 / ratio) <= TIMING_SCATTER;
}

/** With enough digits to differ from 1. */
function ratioText(ratio: number): string {
  return brief(ratio, ratio < 1.01 ? 4 : 3);
}

/** The error of each curve at the greatest cost that all of them reach. */
function standings(curves: Curve[], costOf: (row: Row) => number): { at: number; entries: Standing[] } {
  const costs = curves.map(({ points }) => points.map(({ row }) => costOf(row)));
  const at = Math.min(...costs.map((list) => list[list.length - 1]));
  const entries = curves.map((curve, c): Standing => {
    const k = costs[c].findIndex((value) => value >= at);
    const { row } = curve.points[k];
    const errors = curve.points.map(({ error }) => error);
    if (costs[c][k] === at) return { curve, row, error: errors[k], projected: false };
    // Cost goes as 1/h², and the error as h to the order.
    const slope =
      k > 0 ? Math.log(errors[k] / errors[k - 1]) / Math.log(costs[c][k] / costs[c][k - 1]) : -(curve.order || 2) / 2;
    // Round-off does not grow on a coarser mesh as an error of approximation does.
    const growth = k === 0 && atRoundOff(row) ? 1 : (at / costs[c][k]) ** slope;
    return { curve, row, error: errors[k] * growth, projected: k === 0 };
  });
  return { at, entries };
}
