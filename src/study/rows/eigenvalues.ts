// What the lists of an eigenvalue problem come to in a row, which holds the results of one solve.

import { largestMagnitude } from '../../base/arrays.js';
import type { Row } from './row.js';

/** Tables list so many eigenvalues of a long list, the lowest. A whole spectrum is ranked by those alone. */
export const LISTED_EIGENVALUES = 12;

/** Whether a row has all the eigenvalues of its space. */
export const isWholeSpectrum = ({ eigenvalues, unknowns }: Row): boolean => eigenvalues?.length === unknowns;

/** The entries of one of a row's lists by which it is judged. The high end of a whole spectrum never converges. */
function judgedAmong(row: Row, list: readonly (number | null)[] | null): readonly (number | null)[] {
  return list?.slice(0, isWholeSpectrum(row) ? LISTED_EIGENVALUES : undefined) ?? [];
}

/** How many eigenvalues a row is judged by. */
export const judgedCountOf = (row: Row): number => judgedAmong(row, row.eigenvalues).length;

/** The size of the largest relative error. One that is not known is too small to measure, and so below the others. */
export function largestEigenvalueErrorOf(row: Row): number | null {
  const errors = judgedAmong(row, row.eigenvalue_errors);
  const largest = largestMagnitude(errors.map(Number));
  return largest === 0 && (errors.length === 0 || errors.includes(null)) ? null : largest;
}

export function lowestEigenvalueRateOf(row: Row): number | null {
  const rates = judgedAmong(row, row.eigenvalue_rates).filter((rate) => rate !== null);
  return rates.length > 0 ? Math.min(...rates) : null;
}

/** From which side the eigenvalues of some rows come, as far as their errors are known. */
export function sideOf(rows: readonly Row[]): 'above' | 'below' | 'both sides' | undefined {
  const errors = rows.flatMap((row) => row.eigenvalue_errors ?? []).map(Number);
  const hasAbove = errors.some((error) => error > 0);
  const hasBelow = errors.some((error) => error < 0);
  if (hasAbove && hasBelow) return 'both sides';
  if (hasAbove) return 'above';
  return hasBelow ? 'below' : undefined;
}
