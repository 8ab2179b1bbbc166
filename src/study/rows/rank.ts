import { roundOffOf } from './rates.js';
import type { Row } from './row.js';

/** An error, and the solve that it was measured on or is nearest to. */
export interface MeasuredError {
  readonly error: number;
  readonly row: Row;
}

/** Errors that differ by a smaller share are equal: their squares are integrated to 1e-4, and printed with four digits. */
export const EQUAL_ERRORS = 1e-3;

export function errorsAgree(a: MeasuredError, b: MeasuredError): boolean {
  const roundOff = Math.max(roundOffOf(a.row) || 0, roundOffOf(b.row) || 0);
  return Math.abs(a.error - b.error) <= EQUAL_ERRORS * Math.min(a.error, b.error) + roundOff;
}

/** The least error and those that agree with it, in their order. */
export function leastErrors<T extends MeasuredError>(entries: readonly T[]): T[] {
  const least = entries.reduce((a, b) => (b.error < a.error ? b : a));
  return entries.filter((entry) => entry === least || errorsAgree(entry, least));
}

/**
 * The rows of one case, best first. Those whose errors agree share a rank. A basis whose error is not known may be the
 * best, so then none has a rank.
 */
export function ranked(rows: readonly Row[]): Row[] {
  const solved = rows.filter(({ status }) => status === 'ok');
  const failed = rows.filter(({ status }) => status === 'failed');
  let unranked = solved.map((row) => ({ row, error: row.l2_error ?? row.reference_l2_error ?? NaN }));
  if (unranked.some(({ error }) => Number.isNaN(error))) return [...solved, ...failed];
  const sorted: Row[] = [];
  while (unranked.length > 0) {
    const leaders = leastErrors(unranked);
    const rank = sorted.length + 1;
    sorted.push(...leaders.map(({ row }) => ({ ...row, rank })));
    unranked = unranked.filter((entry) => !leaders.includes(entry));
  }
  return [...sorted, ...failed];
}
