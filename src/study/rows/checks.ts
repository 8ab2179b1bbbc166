// A case may state expectations, such as a range for a flux or for a rate. This file tests rows, each of which holds
// the results of one solve, against them. A check is the range for one quantity, and an end that is null is open.

import { briefNumber } from '../../base/text.js';
import type { Check } from '../../case/outputs/expectations.js';
import { figureLabel } from '../../poisson/figures/names.js';
import { figureOf, listEntryOf } from './row-figures.js';
import type { Row } from './row.js';

const FIELDS_FROM_SEVERAL_LEVELS: readonly (keyof Row)[] = [
  'l2_rate',
  'h1_rate',
  'integral_order',
  'integral_extrapolated',
];

/** Whether a check is on a quantity that a single solve cannot give. */
export function needsSeveralLevels({ quantity }: Check): boolean {
  return (
    FIELDS_FROM_SEVERAL_LEVELS.some((field) => field === quantity) ||
    listEntryOf(quantity)?.field === 'eigenvalue_rates'
  );
}

/**
 * Sets `missed` on each row that does not meet its `checks`. If the rows are only part of a study, a rate may be
 * missing because its other level is, and that does not count as a miss.
 */
export function applyChecks(rows: readonly Row[], isPartialStudy = false): void {
  for (const row of rows) {
    const checks = row.status === 'ok' ? (row.checks ?? []) : [];
    const misses = checks.filter((check) => !meetsCheck(row, check, isPartialStudy));
    row.missed = misses.length > 0 ? misses.map((check) => describeMiss(row, check)).join('; ') : null;
  }
}

function meetsCheck(row: Row, check: Check, isPartialStudy: boolean): boolean {
  const value = figureOf(row, check.quantity);
  if (value === null) return isPartialStudy && needsSeveralLevels(check);
  return value >= (check.min ?? -Infinity) && value <= (check.max ?? Infinity);
}

function describeMiss(row: Row, check: Check): string {
  const probeNames = row.probes.map(({ name }) => name);
  const value = figureOf(row, check.quantity);
  const finding = value === null ? 'has no value' : `is ${briefNumber(value, 10)}`;
  return `${figureLabel(check.quantity, probeNames)} ${finding}, where ${rangeText(check)} is expected`;
}

function rangeText({ min, max }: Check): string {
  if (min === null) return `at most ${max}`;
  if (max === null) return `at least ${min}`;
  return `${briefNumber((min + max) / 2, 12)} ± ${briefNumber((max - min) / 2, 3)}`;
}
