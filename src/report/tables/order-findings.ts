// The findings on how bases converge: from which side their eigenvalues come, and which lose order, and why. A finding
// is a conclusion that heads a report. A row holds the results of one solve, and a series is the refinement levels of
// one basis at one value of each swept parameter.

import { groupBy } from '../../base/arrays.js';
import { expectedRateOf, type Row } from '../../study/rows/row.js';
import { MAX_NAMES_IN_ANSWER, type Finding } from './finding.js';
import { lastOfEachSeries, listInWords, LOW_RATE_CAUSES, rowsWithLowRate, sidesOfBases } from './notes.js';

/** A finding gives at most this many reasons, since more would push the charts out of sight. */
const MAX_REASONS = 3;

/** Each series is judged by its finest level. Only the rows of a study, which have job numbers, have orders. */
export function orderFindings(rows: readonly Row[]): Finding[] {
  const solved = rows.filter(({ status, job }) => status === 'ok' && job !== null);
  // A row has an `order_note` if theory expects less than the best order of its basis. The note says why.
  const limitedByTheory = lastOfEachSeries(solved).filter((row) => row.order_note !== null);
  const headingOf = (row: Row): string => (expectedRateOf(row) === null ? 'No order promised' : 'Lower order expected');
  const findings = sidesOfBases(rows).map(({ side, bases }): Finding => ({
    heading: `Eigenvalues from ${side}`,
    answer: namesText(bases),
    detail: 'This is what the errors that are known show, on these meshes.',
  }));
  for (const [heading, group] of groupBy(limitedByTheory, headingOf)) {
    findings.push({ heading, answer: basesText(group), detail: reasonsText(group) });
  }
  const belowTheory = rowsWithLowRate(solved);
  if (belowTheory.length > 0) {
    const detail = `The rate is below the expected order: ${LOW_RATE_CAUSES}.`;
    findings.push({ heading: 'Lower order observed', answer: basesText(belowTheory), detail });
  }
  return findings;
}

function basesText(rows: readonly Row[]): string {
  return namesText([...new Set(rows.map(({ basis }) => basis))]);
}

function namesText(names: readonly string[]): string {
  return names.length > MAX_NAMES_IN_ANSWER ? `${names.length} bases` : listInWords(names);
}

function reasonsText(rows: readonly Row[]): string {
  const reasons = [...new Set(rows.map((row) => row.order_note))];
  const pointer = reasons.length > MAX_REASONS ? ' The other reasons are under the tables.' : '';
  return reasons.slice(0, MAX_REASONS).join(' ') + pointer;
}
