import type { Row } from './row.js';

/**
 * The rows of one case, best first: by L2 error or, with no exact solution, by the functional J, which exceeds
 * its minimum by the squared error in energy. Failed rows come last, with no rank.
 */
export function ranked(rows: readonly Row[]): Row[] {
  const score = (row: Row): number => row.l2_error ?? row.functional ?? Infinity;
  const solved = rows.filter(({ status }) => status === 'ok').sort((a, b) => score(a) - score(b));
  return [
    ...solved.map((row, index) => ({ ...row, rank: index + 1 })),
    ...rows.filter(({ status }) => status !== 'ok'),
  ];
}
