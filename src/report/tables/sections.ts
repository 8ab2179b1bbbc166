// Arranges rows of results as tables for a person to read. There are three layouts: for a single solve, for a
// comparison of bases on one mesh, and for a study over levels. A table drops any column that is empty, so each layout
// simply lists all the columns that it may need. A row holds the results of one solve. A figure is a reported quantity,
// a probe is a point at which u is reported, and an output is a formula of figures that the case defines. The key
// columns say which solve a line is for.

import { groupBy } from '../../base/arrays.js';
import { countWithNoun } from '../../base/text.js';
import {
  BOUNDARY_FAMILIES,
  FIGURES,
  FLOATING,
  FLUX,
  INTEGRAL,
  memberName,
  OUTPUT,
} from '../../poisson/figures/catalogue.js';
import type { FigureFamily } from '../../poisson/figures/figure.js';
import { headingOf } from '../../poisson/figures/names.js';
import { seriesKey, type Row } from '../../study/rows/row.js';
import { eigenvalueComparisonTables, eigenvalueListTables, eigenvalueStudyTables } from './eigenvalue-tables.js';
import { intervalTable, placeSuffix } from './intervals.js';
import { notesOf } from './notes.js';
import { formatCellSize, formatCount, formatError, formatRate, formatValue } from './numbers.js';
import { probeTables } from './probe-tables.js';
import {
  BASIS,
  BASIS_ON_FIRST_ROW,
  CELLS,
  DOFS,
  ENERGY_ERROR_BOUNDS,
  EXPECTED_EIGENVALUE_ORDER,
  EXPECTED_ORDER,
  familyColumns,
  fieldColumn,
  figureColumn,
  figureText,
  GRID_NODES,
  H1_ERROR,
  ITERATIONS,
  L2_ERROR,
  LEVEL,
  MAX_ERROR,
  REFERENCE_H1_ERROR,
  REFERENCE_L2_ERROR,
  RMS_ERROR,
  splitTables,
  sweepColumns,
  TIME,
  type RowColumn,
} from './row-columns.js';
import { makeTable, type Column, type Section, type Table } from './table.js';

const AGAINST_REFERENCE = 'against a reference solution';
/** The tables of a single solve need not say which solve a line is for. */
const NO_KEY_COLUMNS: RowColumn[] = [];

/** A section for each case. `titles` holds the titles of the cases by their paths. */
export function sectionsOf(rows: readonly Row[], titles: ReadonlyMap<string, string> = new Map()): Section[] {
  return [...groupBy(rows, (row) => row.case)].map(([path, rowsOfCase]) => {
    const title = titles.get(path);
    return { title: title ? `${title} (${path})` : path, tables: tablesOfCase(rowsOfCase), notes: notesOf(rowsOfCase) };
  });
}

/**
 * The rows show which command made them: only those of a study have job numbers, and only those of a comparison ranks.
 */
function tablesOfCase(rows: Row[]): Table[] {
  const [first] = rows;
  const isEigenproblem = rows.some(({ eigenvalues }) => eigenvalues);
  if (first.job !== null) return isEigenproblem ? eigenvalueStudyTables(rows) : studyTables(rows);
  if (rows.length > 1 || first.rank !== null) {
    return isEigenproblem ? eigenvalueComparisonTables(rows) : comparisonTables(rows);
  }
  // Only a row of the `solve` command has `intervals`, which are error bars.
  if (first.intervals) {
    // An eigenfunction has no error bars, so its probes are listed as those of any solve are.
    return [
      intervalTable(first),
      summaryTable(first),
      ...(isEigenproblem ? probeTables([[first]], NO_KEY_COLUMNS) : []),
    ];
  }
  return [
    ...familyTables(first, OUTPUT, 'output', 'value'),
    ...eigenvalueListTables(first),
    summaryTable(first),
    ...probeTables([[first]], NO_KEY_COLUMNS),
    ...familyTables(first, FLUX, 'boundary', 'flux (K∇u)·n'),
  ];
}

/** The summary of one solve is a table turned on its side, with a line for each field. */
function summaryTable(row: Row): Table {
  // A row of `solve` has no level, and its figures are in the table of intervals.
  const levelColumns = row.intervals ? [] : [LEVEL];
  const figureColumns = row.intervals
    ? []
    : [...FIGURES.map(({ name }) => figureColumnWithPlace(name)), ...familyColumns([row], FLOATING)];
  const columns: RowColumn[] = [
    ...levelColumns,
    CELLS,
    fieldColumn('h', 'h', formatCellSize),
    GRID_NODES,
    DOFS,
    fieldColumn('unknowns', 'unknowns', formatCount),
    L2_ERROR,
    H1_ERROR,
    MAX_ERROR,
    RMS_ERROR,
    REFERENCE_L2_ERROR,
    REFERENCE_H1_ERROR,
    EXPECTED_ORDER,
    EXPECTED_EIGENVALUE_ORDER,
    ...figureColumns,
    { heading: 'solver', cell: solverText },
    TIME,
  ];
  const indexInGroup = 0;
  const lines = columns
    .map(({ heading, cell }) => [heading, cell(row, indexInGroup)])
    .filter(([, text]) => text !== '');
  return {
    caption: '',
    columns: [
      { heading: 'basis', numeric: false },
      { heading: row.basis, numeric: true },
    ],
    groups: [lines],
  };
}

function figureColumnWithPlace(name: string): RowColumn {
  return { heading: headingOf(name), cell: (row) => figureText(row, name) + placeSuffix(row, name) };
}

function solverText({ status, iterations, eigenvalues, functional_by_sweep: omseSweeps }: Row): string {
  if (status !== 'ok') return '';
  // OMSE, the method that optimises its own basis functions, counts its rounds of optimisation as iterations.
  if (omseSweeps) return countWithNoun(Number(iterations), 'sweep');
  return iterations ? `${eigenvalues ? 'LOBPCG' : 'multigrid'}, ${countWithNoun(iterations, 'iteration')}` : 'direct';
}

/** A table with a line for each member of a family of figures, such as the fluxes, or no table if there is none. */
function familyTables(row: Row, family: FigureFamily, nameHeading: string, valueHeading: string): Table[] {
  const members = Object.keys(row[family.field] ?? {});
  const columns: Column<string>[] = [
    { heading: nameHeading, isText: true, cell: (member) => member },
    { heading: valueHeading, cell: (member) => figureText(row, memberName(family, member)) },
  ];
  return members.length > 0 ? [makeTable('', columns, [members])] : [];
}

const hasExactErrors = (rows: readonly Row[]): boolean => rows.some((row) => row.l2_error !== null);

function comparisonTables(rows: Row[]): Table[] {
  const errorColumns = hasExactErrors(rows)
    ? [L2_ERROR, H1_ERROR, MAX_ERROR, RMS_ERROR]
    : [REFERENCE_L2_ERROR, REFERENCE_H1_ERROR, ...ENERGY_ERROR_BOUNDS];
  const rankColumn = fieldColumn('rank', 'rank', formatCount);
  const columns = [rankColumn, BASIS, CELLS, GRID_NODES, DOFS, ...errorColumns, EXPECTED_ORDER, TIME];
  return [
    ...splitTables([rows], [BASIS], familyColumns(rows, OUTPUT)),
    makeTable(comparisonCaption(rows), columns, [rows]),
    ...figureTables([rows], [BASIS]),
    ...probeTables([rows], [BASIS]),
  ];
}

function comparisonCaption(rows: readonly Row[]): string {
  if (rows.every(({ rank }) => rank === null)) return 'Not ranked, since not every error is known';
  return hasExactErrors(rows) ? 'Ranked by L2 error' : `Ranked by L2 error, ${AGAINST_REFERENCE}`;
}

function studyTables(rows: Row[]): Table[] {
  const series = [...groupBy(rows, seriesKey).values()];
  const keyColumns = [BASIS_ON_FIRST_ROW, ...sweepColumns(rows), LEVEL];
  const estimate = fieldColumn('H1 estimate', 'estimate', formatError);
  const columns = [...keyColumns, CELLS, GRID_NODES, DOFS, ...convergenceColumns(rows), estimate, ITERATIONS, TIME];
  const caption = rows.some((row) => row.reference_distance !== null) ? `Errors ${AGAINST_REFERENCE}` : '';
  return [
    ...splitTables(series, keyColumns, familyColumns(rows, OUTPUT)),
    makeTable(caption, columns, series),
    ...figureTables(series, keyColumns),
    ...probeTables(series, keyColumns),
  ];
}

/** The errors of a study, each with its rate. */
function convergenceColumns(rows: readonly Row[]): RowColumn[] {
  const rate = (field: keyof Row): RowColumn => fieldColumn('rate', field, formatRate);
  const expected = { ...EXPECTED_ORDER, heading: 'expected' };
  if (hasExactErrors(rows)) return [L2_ERROR, rate('l2_rate'), expected, H1_ERROR, rate('h1_rate'), MAX_ERROR];
  return [
    REFERENCE_L2_ERROR,
    rate('reference_l2_rate'),
    expected,
    REFERENCE_H1_ERROR,
    rate('reference_h1_rate'),
    ...ENERGY_ERROR_BOUNDS,
  ];
}

/**
 * Tables of the figures over the whole domain, and then of the values of u and the fluxes. Probes and outputs have
 * tables of their own. A group is a run of rows that belong together, such as the levels of one basis.
 */
function figureTables(groups: Row[][], keyColumns: RowColumn[]): Table[] {
  const overDomain: RowColumn[] = [];
  const valuesAndFluxes: RowColumn[] = [];
  for (const { name, dimension } of FIGURES) {
    // A figure has a `dimension` if it is a value of u or a flux.
    if (dimension) valuesAndFluxes.push(figureColumn(name));
    else overDomain.push(figureColumn(name));
    if (name === INTEGRAL.name) {
      // The asterisk refers to a note under the tables: these are the observed order and the Richardson limit.
      overDomain.push(fieldColumn('order*', 'integral_order', formatRate));
      overDomain.push(fieldColumn('limit*', 'integral_extrapolated', formatValue));
    }
  }
  for (const family of BOUNDARY_FAMILIES) valuesAndFluxes.push(...familyColumns(groups.flat(), family));
  return [...splitTables(groups, keyColumns, overDomain), ...splitTables(groups, keyColumns, valuesAndFluxes)];
}
