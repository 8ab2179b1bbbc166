// Chooses the conclusions that head the report of one case. If several bases or swept values can be compared, those say
// which is the most accurate. Otherwise they give the main result of the best solve. A row holds the results of one
// solve, and a figure is a reported quantity. A series is the refinement levels of one basis at one value of each swept
// parameter, and its curve holds their errors.

import { IN_DOUBLE_PRECISION, NO_ERRORS_PREFIX } from '../../accuracy/reference/reference-sequence.js';
import { capitalised, integerText } from '../../base/text.js';
import { memberName, OUTPUT } from '../../poisson/figures/catalogue.js';
import { entriesWithSmallestError } from '../../study/rows/rank.js';
import { figureOf, mainFigureOf } from '../../study/rows/row-figures.js';
import { seriesKey, type Row } from '../../study/rows/row.js';
import { bestAtEqualDofs, bestAtEqualTime } from './best-basis.js';
import { finestPointOf, groupBySweptValues, type Curve, type ErrorCurves } from './error-curves.js';
import { MAX_NAMES_IN_ANSWER, type Finding } from './finding.js';
import { intervalText } from './intervals.js';
import { TIE_WORDS } from './notes.js';
import { formatError, formatRate, formatTime, formatValue } from './numbers.js';

/** Gives at least one finding, and the most important first. The curves must be those of the rows. */
export function findingsOf(rows: readonly Row[], { measure, curves }: ErrorCurves): Finding[] {
  const solved = rows.filter(({ status }) => status === 'ok');
  const seriesWithCurves = new Set(curves.map(({ points }) => seriesKey(points[0].row)));
  // A series with no curve may be too accurate for its error to be measured, and so the best. No winner is named then.
  const isEveryErrorKnown = solved.every((row) => seriesWithCurves.has(seriesKey(row)));
  if (!isEveryErrorKnown) return [...unknownWinnerFindings(solved), mainResultFinding(rows)];

  const findings: Finding[] = [];
  const comparisons = groupBySweptValues(curves).filter((group) => group.length > 1);
  if (comparisons.length > 0) {
    findings.push(bestAtEqualDofs(comparisons, measure), bestAtEqualTime(comparisons, measure));
  }
  const sweptCurves = curves.filter(({ sweep }) => Object.keys(sweep).length > 0);
  if (sweptCurves.length > 0) findings.push(bestInSweep(sweptCurves, measure));
  return findings.length > 0 ? findings : [mainResultFinding(rows)];
}

/** Says why no basis is named the best, if there are several bases and the note of a row gives the reason. */
function unknownWinnerFindings(solved: readonly Row[]): Finding[] {
  const basisCount = new Set(solved.map(({ basis }) => basis)).size;
  const reason = solved
    .flatMap(({ note }) => note?.split('\n') ?? [])
    .find((line) => line.startsWith(NO_ERRORS_PREFIX));
  if (basisCount < 2 || reason === undefined) return [];
  // The note has these words if the error is too near to round-off to be measured against a reference solution.
  const hint = reason.includes(IN_DOUBLE_PRECISION)
    ? ' A basis that holds the solution itself has only round-off.'
    : '';
  return [{ heading: 'Best basis', answer: 'Not known', detail: reason + hint }];
}

/** The basis and the swept values that have the smallest error on their finest mesh. */
function bestInSweep(sweptCurves: readonly Curve[], measure: string): Finding {
  const heading = 'Least error in the sweep';
  const leaders = entriesWithSmallestError(sweptCurves.map((curve) => ({ name: curve.name, ...finestPointOf(curve) })));
  const [{ name, error, row }] = leaders;
  const errorClause = `${measure} on the finest mesh is ${formatError(error)}`;
  if (leaders.length === 1) {
    return { heading, answer: name, detail: `Its ${errorClause}, with ${integerText(Number(row.dofs))} dofs.` };
  }
  const names =
    leaders.length > MAX_NAMES_IN_ANSWER
      ? `${leaders.length} of the ${sweptCurves.length} runs`
      : leaders.map((leader) => leader.name).join('; ');
  return { heading, answer: `Equal: ${names}`, detail: `Their ${errorClause}. The errors agree ${TIE_WORDS}.` };
}

/**
 * One number from the best-ranked or the last solve: an error bar if it has one, or else its error, or else a figure.
 */
function mainResultFinding(rows: readonly Row[]): Finding {
  const row = rows.find(({ rank }) => rank === 1) ?? rows.findLast(({ status }) => status === 'ok');
  if (!row) return { heading: 'No result', answer: 'Every solve failed', detail: rows[0].message ?? '' };
  const cost = `${row.basis}, ${integerText(Number(row.dofs))} dofs, ${formatTime(row.seconds)}`;
  const { heading, name } = headlineFigureOf(row);

  const interval = row.intervals?.[name];
  if (interval && interval.value !== null) {
    const [value, halfWidth] = intervalText(interval);
    const kind = interval.kind === 'bound' ? 'a bound' : 'an estimate';
    return { heading, answer: `${value} ± ${halfWidth}`, detail: `This is ${kind}; ${cost}.` };
  }
  if (row.l2_error !== null) {
    const rate = row.l2_rate === null ? '' : `; the observed order is ${formatRate(row.l2_rate)}`;
    return { heading: 'L2 error', answer: formatError(row.l2_error), detail: `${cost}${rate}.` };
  }
  // An interval that comes this far is that of an infinite figure.
  const [fallback] = interval ? intervalText(interval) : ['Not known'];
  const caveat = row.no_limit?.includes(name) ? ' It has no finite limit.' : '';
  return { heading, answer: formatValue(figureOf(row, name)) || fallback, detail: `${cost}.${caveat}` };
}

/** The first of the outputs, which are the case's own formulas of figures, or else the row's main figure. */
function headlineFigureOf(row: Row): { heading: string; name: string } {
  const [output] = Object.keys(row.outputs);
  if (output !== undefined) return { heading: output, name: memberName(OUTPUT, output) };
  const { title, name } = mainFigureOf([row]);
  return { heading: capitalised(title), name };
}
