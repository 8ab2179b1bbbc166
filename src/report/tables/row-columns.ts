// The columns that tables of results are made of. Each has a heading, and prints one field of a row, which holds the
// results of one solve. A figure is a reported quantity of the solution, such as its energy or a flux.

import { briefNumber } from '../../base/text.js';
import type { FigureFamily } from '../../poisson/figures/figure.js';
import { headingOf } from '../../poisson/figures/names.js';
import { figureOf, memberNamesIn } from '../../study/rows/row-figures.js';
import type { Row } from '../../study/rows/row.js';
import { UNBOUNDED_MARK } from './notes.js';
import { formatCount, formatError, formatOrder, formatTime, formatValue } from './numbers.js';
import { makeTable, type Column, type Table } from './table.js';

export type RowColumn = Column<Row>;

/** The column of a numeric field. */
export function fieldColumn(heading: string, field: keyof Row, format: (value: number | null) => string): RowColumn {
  return { heading, cell: (row) => format(row[field] as number | null) };
}

/** The value of a figure in a row, with a mark if the figure has no finite limit. */
export function figureText(row: Row, name: string): string {
  const text = formatValue(figureOf(row, name));
  return text && row.no_limit?.includes(name) ? text + UNBOUNDED_MARK : text;
}

export function figureColumn(name: string): RowColumn {
  return { heading: headingOf(name), cell: (row) => figureText(row, name) };
}

/** A column for each member of a family of figures, such as the fluxes, that any of the rows has. */
export function familyColumns(rows: readonly Row[], family: FigureFamily): RowColumn[] {
  return memberNamesIn(rows, family).map(figureColumn);
}

/** A column for each swept parameter. Only the first row of a series shows the value. */
export function sweepColumns(rows: readonly Row[]): RowColumn[] {
  const names = new Set(rows.flatMap(({ sweep }) => Object.keys(sweep)));
  return [...names].map((name) => ({
    heading: name,
    cell: ({ sweep }, index) => (index === 0 && Object.hasOwn(sweep, name) ? briefNumber(sweep[name]) : ''),
  }));
}

export const BASIS: RowColumn = { heading: 'basis', isText: true, isKey: true, cell: (row) => row.basis };
export const BASIS_ON_FIRST_ROW: RowColumn = { ...BASIS, cell: (row, index) => (index === 0 ? row.basis : '') };
export const LEVEL: RowColumn = { ...fieldColumn('level', 'level', formatCount), isKey: true };

export const CELLS = fieldColumn('cells', 'cells', formatCount);
/** Only OMSE, the method that optimises its own basis functions on a grid, fills this column. */
export const GRID_NODES = fieldColumn('grid nodes', 'nodes', formatCount);
export const DOFS = fieldColumn('dofs', 'dofs', formatCount);
/** The direct solver takes no iterations, and leaves this column empty. */
export const ITERATIONS = fieldColumn('iter.', 'iterations', (count) => (count ? formatCount(count) : ''));
export const TIME: RowColumn = {
  heading: 'time',
  cell: (row) => (row.status === 'ok' ? formatTime(row.seconds) : 'failed'),
};

export const L2_ERROR = fieldColumn('L2 error', 'l2_error', formatError);
export const H1_ERROR = fieldColumn('H1 error', 'h1_error', formatError);
export const MAX_ERROR = fieldColumn('max error', 'max_error', formatError);
export const RMS_ERROR = fieldColumn('RMS error', 'rms_error', formatError);
// With no exact solution, the errors are measured against a much more accurate reference solution.
export const REFERENCE_L2_ERROR = fieldColumn('L2 error', 'reference_distance', formatError);
export const REFERENCE_H1_ERROR = fieldColumn('H1 error', 'reference_h1_error', formatError);
export const EXPECTED_ORDER = fieldColumn('expected order', 'expected_l2_rate', formatOrder);
export const EXPECTED_EIGENVALUE_ORDER = fieldColumn('expected order', 'expected_eigenvalue_rate', formatOrder);

/** The lower bound is rounded down and the upper one up, so that the printed numbers are still bounds. */
export const ENERGY_ERROR_BOUNDS = [
  fieldColumn('energy error from', 'energy_error_lower', (value) => formatBound(value, Math.floor)),
  fieldColumn('to', 'energy_error_upper', (value) => formatBound(value, Math.ceil)),
];

/** Rounds to the four digits with which errors are printed. */
function formatBound(value: number | null, round: (value: number) => number): string {
  // A missing value and 0 need no rounding, and have no logarithm.
  if (!value) return formatError(value);
  const lastDigit = 10 ** (Math.floor(Math.log10(value)) - 3);
  return formatError(round(value / lastDigit) * lastDigit);
}

/** More columns of figures than this go into further tables. */
const MAX_FIGURE_COLUMNS = 6;

/**
 * Shares the columns out among as many tables as they need. Each repeats the key columns, and leaves out failed rows.
 */
export function splitTables(groups: Row[][], keyColumns: RowColumn[], columns: RowColumn[]): Table[] {
  const solvedGroups = groups
    .map((group) => group.filter(({ status }) => status === 'ok'))
    .filter((group) => group.length > 0);
  if (solvedGroups.length === 0) return [];
  const tables: Table[] = [];
  for (let first = 0; first < columns.length; first += MAX_FIGURE_COLUMNS) {
    tables.push(makeTable('', [...keyColumns, ...columns.slice(first, first + MAX_FIGURE_COLUMNS)], solvedGroups));
  }
  return tables;
}
