import { groupBy } from '../../base/arrays.js';
import { counted } from '../../base/text.js';
import { EQUAL_ERRORS } from '../../study/rows/rank.js';
import { atRoundOff } from '../../study/rows/rates.js';
import { figureOf } from '../../study/rows/row-figures.js';
import { seriesKey, type Row } from '../../study/rows/row.js';
import { rowName } from './numbers.js';

/** The mark of a figure that has none. */
export const NO_LIMIT = '†';
/** How closely errors agree that are reported as equal. */
export const AGREEMENT = `to ${100 * EQUAL_ERRORS} %, or to round-off`;
/** A rate that is this far below the expected order has more to it than a coarse mesh's scatter. */
const SHORT_OF_ORDER = 0.4;
export const SHORT_OF_ORDER_CAUSES =
  "the mesh may be too coarse for the solution, the solution not smooth enough, or the basis's own tolerance reached";

/** The remarks that go under the tables of one case. */
export function notesOf(rows: Row[]): string[] {
  const notes = rows.flatMap((row) =>
    row.message === null ? [] : row.intervals ? `Not reached: ${row.message}` : `${rowName(row)}: ${row.message}`,
  );
  notes.push(
    ...rows.flatMap((row) => (row.missed === null ? [] : `Expectation missed by ${rowName(row)}: ${row.missed}.`)),
  );
  const checks = rows.flatMap((row) =>
    row.status === 'ok' ? (row.checks ?? []).filter((check) => figureOf(row, check.quantity) !== null) : [],
  );
  if (checks.length > 0 && rows.every(({ missed }) => !missed)) {
    notes.push(`Met: ${counted(checks.length, 'expectation')} of the case.`);
  }
  notes.push(
    ...new Set(rows.flatMap(({ note }) => note?.split('\n') ?? [])),
    ...shortfalls(rows),
    ...sharedRanks(rows),
  );
  if (rows.some((row) => row.estimate !== null && (row.l2_rate ?? row.reference_l2_rate) !== null)) {
    notes.push('Rates are −2·Δlog(error)/Δlog(dofs), which has the scale of an order in h.');
  }
  if (rows.some((row) => row.no_limit && !row.intervals)) {
    notes.push(`${NO_LIMIT} marks the figures that have no finite limit.`);
  }
  const insulated = rows.find((row) => row.insulated_edges);
  if (insulated) {
    const edges = counted(Number(insulated.insulated_edges), 'boundary edge');
    notes.push(
      `Insulated, since no condition names them: ${edges}${rows.length > 1 ? ` at level ${insulated.level}` : ''}.`,
    );
  }
  if (rows.some((row) => row.integral_order !== null || row.probes.some(({ order }) => order !== null))) {
    notes.push(
      '* Estimates: the order observed over the last levels, and the Richardson limit with it, where that order is one that theory gives.',
    );
  }
  if (rows.some((row) => row.job !== null && atRoundOff(row))) {
    notes.push('No rate is given where the error is round-off.');
  }
  return notes;
}

function sharedRanks(rows: Row[]): string[] {
  return [...groupBy(rows, ({ rank }) => rank)]
    .filter(([rank, tied]) => rank !== null && tied.length > 1)
    .map(([, tied]) => `${namesText(tied.map(({ basis }) => basis))} are equal: their errors agree ${AGREEMENT}.`);
}

/** "a, b and c" */
export function namesText(names: readonly string[]): string {
  return [names.slice(0, -1).join(', '), names.at(-1)].filter(Boolean).join(' and ');
}

export function lastOfEachSeries(rows: readonly Row[]): Row[] {
  return [...groupBy(rows, seriesKey).values()].map((series) => series[series.length - 1]);
}

/** The last row of each series whose last rate is well below the expected one. */
export function rowsShortOfOrder(rows: readonly Row[]): Row[] {
  return lastOfEachSeries(rows)
    .filter(({ estimate }) => estimate === null)
    .filter(
      (row) => (row.l2_rate ?? row.reference_l2_rate ?? Infinity) < Number(row.expected_l2_rate) - SHORT_OF_ORDER,
    );
}

function shortfalls(rows: Row[]): string[] {
  const bases = [...new Set(rowsShortOfOrder(rows).map(({ basis }) => basis))];
  return bases.length > 0
    ? [`The rate of ${bases.join(', ')} is below the expected order: ${SHORT_OF_ORDER_CAUSES}.`]
    : [];
}
