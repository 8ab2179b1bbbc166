import { groupBy } from '../../base/arrays.js';
import type { Row } from '../../study/rows/row.js';
import { MAX_NAMED, type Finding } from './findings.js';
import { lastOfEachSeries, namesText, rowsShortOfOrder, SHORT_OF_ORDER_CAUSES } from './notes.js';

/** More would push the plots out of sight. */
const MAX_REASONS = 3;

/** Which bases of a study lose order or are promised none, and why. Each series is judged by its finest level. */
export function orderFindings(rows: readonly Row[]): Finding[] {
  const solved = rows.filter(({ status, job }) => status === 'ok' && job !== null);
  const limited = lastOfEachSeries(solved).filter((row) => row.order_note !== null);
  const byTheory = groupBy(limited, (row) =>
    row.expected_l2_rate === null ? 'No order promised' : 'Lower order expected',
  );
  const findings = [...byTheory].map(([heading, group]) => ({
    heading,
    answer: basesText(group),
    detail: reasonsText(group),
  }));
  const short = rowsShortOfOrder(solved);
  const detail = `The rate is below the expected order: ${SHORT_OF_ORDER_CAUSES}.`;
  return short.length > 0
    ? [...findings, { heading: 'Lower order observed', answer: basesText(short), detail }]
    : findings;
}

function basesText(rows: readonly Row[]): string {
  const names = [...new Set(rows.map(({ basis }) => basis))];
  return names.length > MAX_NAMED ? `${names.length} bases` : namesText(names);
}

function reasonsText(rows: readonly Row[]): string {
  const reasons = [...new Set(rows.map((row) => row.order_note))];
  const rest = reasons.length > MAX_REASONS ? ' The other reasons are under the tables.' : '';
  return reasons.slice(0, MAX_REASONS).join(' ') + rest;
}
