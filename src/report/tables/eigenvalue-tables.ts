// The tables of an eigenvalue problem, for a single solve, a comparison and a study. A row holds the results of one
// solve, and the key columns say which solve a line is for. An output is a formula that the case defines.

import { groupBy, times } from '../../base/arrays.js';
import { OUTPUT } from '../../poisson/figures/catalogue.js';
import { eigenvalueName, headingOf } from '../../poisson/figures/names.js';
import {
  largestEigenvalueErrorOf,
  LISTED_EIGENVALUES,
  lowestEigenvalueRateOf,
  sideOf,
} from '../../study/rows/eigenvalues.js';
import { seriesKey, type Row } from '../../study/rows/row.js';
import { formatCount, formatError, formatRate, withSignificantDigits } from './numbers.js';
import { probeTables } from './probe-tables.js';
import {
  BASIS,
  BASIS_ON_FIRST_ROW,
  CELLS,
  DOFS,
  EXPECTED_EIGENVALUE_ORDER,
  familyColumns,
  fieldColumn,
  ITERATIONS,
  LEVEL,
  splitTables,
  sweepColumns,
  TIME,
  type RowColumn,
} from './row-columns.js';
import { makeTable, type Column, type Table } from './table.js';

const ERRORS_CAPTION = 'Relative errors (λₕ − λ)/λ';
/** An eigenvalue is printed to the digits that the solver's round-off leaves alone in most cases. */
const EIGENVALUE_DIGITS = 11;

const LARGEST_ERROR: RowColumn = {
  heading: 'largest error',
  cell: (row) => formatError(largestEigenvalueErrorOf(row)),
};
const SIDE: RowColumn = { heading: 'from', isText: true, cell: (row) => sideOf([row]) ?? '' };

function formatEigenvalue(value: number | undefined): string {
  if (value === undefined) return '';
  return value === 0 ? '0' : withSignificantDigits(value, EIGENVALUE_DIGITS);
}

/** A table with a line for each eigenvalue of one solve, or no table if it has none. */
export function eigenvalueListTables({ eigenvalues }: Row): Table[] {
  const columns: Column<number>[] = [
    { heading: 'mode', isKey: true, cell: (_, index) => formatCount(index + 1) },
    { heading: 'eigenvalue', cell: formatEigenvalue },
  ];
  return eigenvalues ? [makeTable('', columns, [eigenvalues])] : [];
}

export function eigenvalueComparisonTables(rows: Row[]): Table[] {
  const isRanked = rows.some(({ rank }) => rank !== null);
  const caption = isRanked
    ? 'Ranked by the largest relative error of an eigenvalue'
    : 'Not ranked, since not every error is known';
  const columns = [
    fieldColumn('rank', 'rank', formatCount),
    BASIS,
    CELLS,
    DOFS,
    LARGEST_ERROR,
    SIDE,
    EXPECTED_EIGENVALUE_ORDER,
    TIME,
  ];
  return withDetails(makeTable(caption, columns, [rows]), [rows], [BASIS]);
}

export function eigenvalueStudyTables(rows: Row[]): Table[] {
  const series = [...groupBy(rows, seriesKey).values()];
  const keyColumns = [BASIS_ON_FIRST_ROW, ...sweepColumns(rows), LEVEL];
  const rates: RowColumn[] = [
    { heading: 'lowest rate', cell: (row) => formatRate(lowestEigenvalueRateOf(row)) },
    { ...EXPECTED_EIGENVALUE_ORDER, heading: 'expected' },
  ];
  const columns = [...keyColumns, CELLS, DOFS, LARGEST_ERROR, SIDE, ...rates, ITERATIONS, TIME];
  return withDetails(makeTable('', columns, series), series, keyColumns);
}

/** Puts the outputs before the main table, and after it the errors with their rates, the values and the probes. */
function withDetails(mainTable: Table, groups: Row[][], keyColumns: RowColumn[]): Table[] {
  const rows = groups.flat();
  const longest = rows.reduce((length, { eigenvalues }) => Math.max(length, eigenvalues?.length ?? 0), 0);
  const indices = times(Math.min(longest, LISTED_EIGENVALUES), (index) => index);
  const hasRates = rows.some((row) => row.eigenvalue_rates);
  const errorColumns = indices
    .filter((index) => rows.some((row) => row.eigenvalue_errors?.[index]))
    .flatMap((index): RowColumn[] => [
      { heading: `error ${index + 1}`, cell: (row) => formatError(row.eigenvalue_errors?.[index]) },
      ...(hasRates ? [{ heading: 'rate', cell: (row: Row) => formatRate(row.eigenvalue_rates?.[index]) }] : []),
    ]);
  const valueColumns = indices.map((index): RowColumn => ({
    heading: headingOf(eigenvalueName(index)),
    cell: (row) => formatEigenvalue(row.eigenvalues?.[index]),
  }));
  if (longest > LISTED_EIGENVALUES) {
    valueColumns.push({ heading: 'last eigenvalue', cell: (row) => formatEigenvalue(row.eigenvalues?.at(-1)) });
  }
  return [
    ...splitTables(groups, keyColumns, familyColumns(rows, OUTPUT)),
    mainTable,
    ...splitTables(groups, keyColumns, errorColumns).map((table, k) =>
      k === 0 ? { ...table, caption: ERRORS_CAPTION } : table,
    ),
    ...splitTables(groups, keyColumns, valueColumns),
    ...probeTables(groups, keyColumns),
  ];
}
