// The observed orders of convergence of a study. Between two levels with the errors e₀ and e₁,
//
//     rate = log(e₀/e₁) / log(h₀/h₁).
//
// Uniform refinement halves h. An adaptive mesh has no single h, so 1/√dofs stands in for it. A row holds the results
// of one solve, and a series is the rows of one case and basis on successive refinement levels.

import { groupBy } from '../../base/arrays.js';
import { addExtrapolation, MAX_EXTRAPOLATION_LEVELS } from './extrapolation.js';
import { l2ErrorOf, seriesKey, type Row } from './row.js';

/** An L2 error below ‖u‖·(MIN_RELATIVE_ERROR + ROUND_OFF_PER_ROOT_DOF·√dofs) may be round-off, and shows no order. */
const MIN_RELATIVE_ERROR = 6e-14;
const ROUND_OFF_PER_ROOT_DOF = 2e-16;

/**
 * Fills in the rates of each row and, where there is no exact solution, the limits of its integral and point values by
 * Richardson extrapolation.
 */
export function addRates(rows: readonly Row[]): void {
  for (const series of groupBy(rows, seriesKey).values()) {
    const solvedRows = series.filter(({ status }) => status === 'ok');
    const rowsByLevel = new Map(solvedRows.map((row) => [row.level, row]));
    for (const row of rowsByLevel.values()) {
      const previous = rowsByLevel.get(row.level - 1);
      if (!previous) continue;
      addRatesSince(previous, row);
      const hasLimits = row.l2_error === null && !row.eigenvalues && !isAdaptiveStep(row);
      if (hasLimits) addExtrapolation(consecutiveLevelsUpTo(row, rowsByLevel));
    }
  }
}

/** Only adaptive refinement estimates the error. */
export const isAdaptiveStep = (row: Row): boolean => row.estimate !== null;

function addRatesSince(previous: Row, row: Row): void {
  const logMeshRatio = isAdaptiveStep(row) ? Math.log(Number(row.dofs) / Number(previous.dofs)) / 2 : Math.LN2;
  const rateOf = (coarseError: number | null, fineError: number | null): number | null => {
    if (coarseError === null || fineError === null || isErrorRoundOff(row)) return null;
    const rate = Math.log(coarseError / fineError) / logMeshRatio;
    return Number.isFinite(rate) ? rate : null;
  };
  row.l2_rate = rateOf(previous.l2_error, row.l2_error);
  row.h1_rate = rateOf(previous.h1_error, row.h1_error);
  row.reference_l2_rate = rateOf(previous.reference_l2_error, row.reference_l2_error);
  row.reference_h1_rate = rateOf(previous.reference_h1_error, row.reference_h1_error);
  // An error that changes its sign has a negative quotient, and so no rate.
  row.eigenvalue_rates =
    row.eigenvalue_errors?.map((error, index) => rateOf(previous.eigenvalue_errors?.[index] ?? null, error)) ?? null;
}

/**
 * A row and the levels just before it, coarsest first, as far back as none is missing and extrapolation can use them.
 */
function consecutiveLevelsUpTo(last: Row, rowsByLevel: ReadonlyMap<number, Row>): Row[] {
  const rows = [last];
  while (rows.length < MAX_EXTRAPOLATION_LEVELS) {
    const coarser = rowsByLevel.get(rows[0].level - 1);
    if (!coarser) break;
    rows.unshift(coarser);
  }
  return rows;
}

/** Whether a row has an L2 error that is so small that it may be round-off. */
export function isErrorRoundOff(row: Row): boolean {
  const error = l2ErrorOf(row);
  return error !== null && error <= l2RoundOffOf(row);
}

/** The largest L2 error of a row that may be round-off. */
export function l2RoundOffOf(row: Row): number {
  // With no exact solution this uses a lower bound on ‖u‖: it is at least |∫u|/√area, and the area is at most cells·h².
  const norm = row.exact_l2_norm ?? Math.abs(Number(row.integral)) / (Number(row.h) * Math.sqrt(Number(row.cells)));
  return norm * (MIN_RELATIVE_ERROR + ROUND_OFF_PER_ROOT_DOF * Math.sqrt(Number(row.dofs)));
}
