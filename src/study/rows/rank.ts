// Ranks the bases of a comparison by their L2 errors, or by the largest errors of their eigenvalues. Errors are
// themselves computed only to a few digits, so bases whose errors agree within that accuracy tie. A row holds the
// results of one solve.

import { judgedCountOf, largestEigenvalueErrorOf } from './eigenvalues.js';
import { l2RoundOffOf } from './rates.js';
import { l2ErrorOf, type Row } from './row.js';

export interface MeasuredError {
  readonly error: number;
  /** The solve that has this error, or the nearest one if the error is interpolated. It gives the size of round-off. */
  readonly row: Row;
}

/**
 * Errors that differ by less than this fraction tie. Their squares are integrated to 1e-4, and four digits are printed.
 */
export const TIE_TOLERANCE = 1e-3;

/** Whether two errors tie: they differ by no more than the tolerance and the round-off of either solve. */
export function errorsAgree(a: MeasuredError, b: MeasuredError): boolean {
  // The round-off of a row that lacks the fields for it is NaN, and counts as 0.
  const roundOff = Math.max(l2RoundOffOf(a.row) || 0, l2RoundOffOf(b.row) || 0);
  return Math.abs(a.error - b.error) <= TIE_TOLERANCE * Math.min(a.error, b.error) + roundOff;
}

/** The entry with the smallest error and those that tie with it, in their original order. */
export function entriesWithSmallestError<T extends MeasuredError>(entries: readonly T[]): T[] {
  const best = entries.reduce((a, b) => (b.error < a.error ? b : a));
  return entries.filter((entry) => entry === best || errorsAgree(entry, best));
}

/**
 * The rows of one case with their ranks, the best first and the failed ones last. Rows that tie share a rank, as in 1,
 * 1, 3. A basis whose error is not known may be the best, so if there is one, no row gets a rank.
 */
export function rankByError(rows: readonly Row[]): Row[] {
  const solved = rows.filter(({ status }) => status === 'ok');
  const failed = rows.filter(({ status }) => status === 'failed');
  let unranked = solved.map((row) => ({ row, error: l2ErrorOf(row) ?? largestEigenvalueErrorOf(row) ?? NaN }));
  const areComparable = solved.every((row) => judgedCountOf(row) === judgedCountOf(solved[0]));
  if (!areComparable || unranked.some(({ error }) => Number.isNaN(error))) return [...solved, ...failed];
  const ranked: Row[] = [];
  while (unranked.length > 0) {
    const leaders = entriesWithSmallestError(unranked);
    const rank = ranked.length + 1;
    for (const { row } of leaders) ranked.push({ ...row, rank });
    unranked = unranked.filter((entry) => !leaders.includes(entry));
  }
  return [...ranked, ...failed];
}
