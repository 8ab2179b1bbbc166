// The remarks that go under the tables of one case: its failures, its expectations, the notes of its rows, and a key to
// the marks in the tables. A row holds the results of one solve, and a figure is a reported quantity. An expectation is
// a condition that the case file sets on the results. A series is the refinement levels of one basis at one value of
// each swept parameter, and a rate is the order of convergence observed between two levels.

import { groupBy } from '../../base/arrays.js';
import { countWithNoun } from '../../base/text.js';
import { isWholeSpectrum, LISTED_EIGENVALUES, lowestEigenvalueRateOf, sideOf } from '../../study/rows/eigenvalues.js';
import { TIE_TOLERANCE } from '../../study/rows/rank.js';
import { isAdaptiveStep, isErrorRoundOff } from '../../study/rows/rates.js';
import { figureOf } from '../../study/rows/row-figures.js';
import { expectedRateOf, seriesKey, type Row } from '../../study/rows/row.js';
import { rowName } from './numbers.js';

/** The mark after a figure that has no finite limit as the mesh is refined. */
export const UNBOUNDED_MARK = '†';
/** Completes "the errors agree", for bases that tie. */
export const TIE_WORDS = `to ${100 * TIE_TOLERANCE} %, or to round-off`;
/** A rate that is further than this below the expected order is not just the scatter of a coarse mesh. */
const MAX_RATE_DEFICIT = 0.4;
export const LOW_RATE_CAUSES =
  "the mesh may be too coarse for the solution, the solution not smooth enough, or the basis's own tolerance reached";

export function notesOf(rows: Row[]): string[] {
  const distinctRowNotes = new Set(rows.flatMap(({ note }) => note?.split('\n') ?? []));
  return [
    ...failureNotes(rows),
    ...expectationNotes(rows),
    ...sidesOfBases(rows).map(({ side, bases }) => `From ${side}: ${listInWords(bases)}.`),
    ...distinctRowNotes,
    ...eigenvalueNotes(rows),
    ...lowRateNotes(rows),
    ...tieNotes(rows),
    ...keyToTables(rows),
  ];
}

function failureNotes(rows: readonly Row[]): string[] {
  // A row with `intervals`, or error bars, has not failed. Its message says why the `solve` command fell short of the
  // digits asked for.
  return rows
    .filter(({ message }) => message !== null)
    .map((row) => `${row.intervals ? 'Not reached' : rowName(row)}: ${row.message}`);
}

function expectationNotes(rows: readonly Row[]): string[] {
  const misses = rows.filter(({ missed }) => missed !== null);
  if (misses.length > 0) return misses.map((row) => `Expectation missed by ${rowName(row)}: ${row.missed}.`);
  // A shard, which runs only a share of a study, may lack the level that a rate needs. A check of that rate is neither
  // met nor missed.
  const metChecks = rows
    .filter(({ status }) => status === 'ok')
    .flatMap((row) => (row.checks ?? []).filter(({ quantity }) => figureOf(row, quantity) !== null));
  return metChecks.length > 0 ? [`Met: ${countWithNoun(metChecks.length, 'expectation')} of the case.`] : [];
}

/**
 * The bases by the side from which their eigenvalues come, on all their meshes and as far as their errors are known.
 */
export function sidesOfBases(rows: readonly Row[]): { side: string; bases: string[] }[] {
  const rowsOfBases = [...groupBy(rows, ({ basis }) => basis).values()];
  return [...groupBy(rowsOfBases, sideOf)].flatMap(([side, group]) =>
    side ? [{ side, bases: group.map(([{ basis }]) => basis) }] : [],
  );
}

function eigenvalueNotes(rows: readonly Row[]): string[] {
  const notes: string[] = [];
  const hasErrorTables = rows.length > 1 || rows.some(({ rank, job }) => rank !== null || job !== null);
  const longRows = rows.filter(({ eigenvalues }) => hasErrorTables && Number(eigenvalues?.length) > LISTED_EIGENVALUES);
  if (longRows.length > 0) {
    const judged = longRows.some(isWholeSpectrum)
      ? ', which give the largest error and the rate of a whole spectrum'
      : '';
    notes.push(`The tables list the lowest ${LISTED_EIGENVALUES} eigenvalues${judged}. CSV and JSON have all of them.`);
  }
  const probed = rows.filter(({ mode, probes }) => mode !== null && probes.length > 0);
  if (probed.length > 0) {
    const caveat = probed[0].intervals ? ' They have no error bars.' : '';
    notes.push(`The probes are of mode ${probed[0].mode}, scaled so that ∫ρu² = 1.${caveat}`);
  }
  return notes;
}

function lowRateNotes(rows: readonly Row[]): string[] {
  const bases = [...new Set(rowsWithLowRate(rows).map(({ basis }) => basis))];
  if (bases.length === 0) return [];
  return [`The rate of ${bases.join(', ')} is below the expected order: ${LOW_RATE_CAUSES}.`];
}

function tieNotes(rows: readonly Row[]): string[] {
  const notes: string[] = [];
  for (const [rank, tied] of groupBy(rows, (row) => row.rank)) {
    if (rank === null || tied.length === 1) continue;
    notes.push(`${listInWords(tied.map(({ basis }) => basis))} are equal: their errors agree ${TIE_WORDS}.`);
  }
  return notes;
}

/** Explains those marks and conventions that the tables of these rows use. */
function keyToTables(rows: readonly Row[]): string[] {
  const notes: string[] = [];
  if (rows.some((row) => isAdaptiveStep(row) && l2RateOf(row) !== null)) {
    notes.push('Rates are −2·Δlog(error)/Δlog(dofs), which has the scale of an order in h.');
  }
  if (rows.some((row) => row.no_limit && !row.intervals)) {
    notes.push(`${UNBOUNDED_MARK} marks the figures that have no finite limit.`);
  }
  const insulated = rows.find((row) => row.insulated_edges);
  if (insulated) {
    const edges = countWithNoun(Number(insulated.insulated_edges), 'boundary edge');
    const atLevel = rows.length > 1 ? ` at level ${insulated.level}` : '';
    notes.push(`Insulated, since no condition names them: ${edges}${atLevel}.`);
  }
  if (rows.some((row) => row.integral_order !== null || row.probes.some(({ order }) => order !== null))) {
    notes.push(
      '* Estimates: the order observed over the last levels, and the Richardson limit with it, ' +
        'where that order is one that theory gives.',
    );
  }
  // Only the rows of a study have job numbers, and only they have rates.
  if (rows.some((row) => row.job !== null && isErrorRoundOff(row))) {
    notes.push('No rate is given where the error is round-off.');
  }
  return notes;
}

const l2RateOf = (row: Row): number | null => row.l2_rate ?? row.reference_l2_rate;

/** Joins names as in "a, b and c". */
export function listInWords(names: readonly string[]): string {
  return [names.slice(0, -1).join(', '), names.at(-1)].filter(Boolean).join(' and ');
}

export function lastOfEachSeries(rows: readonly Row[]): Row[] {
  return [...groupBy(rows, seriesKey).values()].map((series) => series[series.length - 1]);
}

/** The last row of each uniform series whose rate is well below the expected order. Adaptive rates scatter too much. */
export function rowsWithLowRate(rows: readonly Row[]): Row[] {
  return lastOfEachSeries(rows).filter((row) => {
    const rate = l2RateOf(row) ?? lowestEigenvalueRateOf(row);
    return !isAdaptiveStep(row) && rate !== null && rate < (expectedRateOf(row) ?? 0) - MAX_RATE_DEFICIT;
  });
}
