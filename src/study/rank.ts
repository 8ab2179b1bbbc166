import type { Row } from './row.js';

/** The rows of one case, best first. A basis whose error is not known may be the best, so then none has a rank. */
export function ranked(rows: readonly Row[]): Row[] {
  const errorOf = (row: Row): number | null => row.l2_error ?? row.reference_l2_error;
  const [solved, failed] = ['ok', 'failed'].map((wanted) => rows.filter(({ status }) => status === wanted));
  if (solved.some((row) => errorOf(row) === null)) return [...solved, ...failed];
  const sorted = solved.sort((a, b) => Number(errorOf(a)) - Number(errorOf(b)));
  return [...sorted.map((row, index) => ({ ...row, rank: index + 1 })), ...failed];
}
