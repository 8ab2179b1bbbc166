import { groupBy, times } from '../../base/arrays.js';
import { brief, counted, pointText } from '../../base/text.js';
import {
  BOUNDARY_FAMILIES,
  FIGURES,
  FLOATING,
  FLUX,
  INTEGRAL,
  memberName,
  OUTPUT,
} from '../../poisson/figures/catalogue.js';
import type { Figure, FigureFamily } from '../../poisson/figures/figure.js';
import { headingOf, probeName } from '../../poisson/figures/names.js';
import { figureOf, memberNamesIn } from '../../study/rows/row-figures.js';
import { seriesKey, type Probe, type Row } from '../../study/rows/row.js';
import { intervalTable, placeSuffix } from './intervals.js';
import { NO_LIMIT, notesOf } from './notes.js';
import { countText, errorText, orderText, rateText, sizeText, timeText, valueText } from './numbers.js';
import { makeTable, type Column, type Section, type Table } from './table.js';

/** Rows as tables for a person, a section for each case. The rows themselves show which command made them. */
export function sectionsOf(rows: readonly Row[], titles: ReadonlyMap<string, string> = new Map()): Section[] {
  return [...groupBy(rows, (row) => row.case)].map(([path, ofCase]) => {
    const single = ofCase.length === 1 && ofCase[0].job === null && ofCase[0].rank === null;
    const tables = single
      ? singleTables(ofCase[0])
      : ofCase[0].job === null
        ? comparisonTables(ofCase)
        : studyTables(ofCase);
    return { title: titles.get(path) ? `${titles.get(path)} (${path})` : path, tables, notes: notesOf(ofCase) };
  });
}

const figure = (heading: string, key: keyof Row, format: (value: number | null) => string): Column<Row> => ({
  heading,
  cell: (row) => marked(row, key, format(row[key] as number | null)),
});
const marked = (row: Row, name: string, text: string): string =>
  text && row.no_limit?.includes(name) ? text + NO_LIMIT : text;

const LEVEL = { ...figure('level', 'level', countText), isKey: true };
const CELLS = figure('cells', 'cells', countText);
const DOFS = figure('dofs', 'dofs', countText);
const NODES = figure('grid nodes', 'nodes', countText);
const L2 = figure('L2 error', 'l2_error', errorText);
const H1 = figure('H1 error', 'h1_error', errorText);
const MAX = figure('max error', 'max_error', errorText);
const RMS = figure('RMS error', 'rms_error', errorText);
const REFERENCE_L2 = figure('L2 error', 'reference_distance', errorText);
const REFERENCE_H1 = figure('H1 error', 'reference_h1_error', errorText);
const BOUNDS = [
  figure('energy error from', 'energy_error_lower', (value) => outward(value, Math.floor)),
  figure('to', 'energy_error_upper', (value) => outward(value, Math.ceil)),
];
const AGAINST_REFERENCE = 'against a reference solution';
/** More columns of figures than this go into further tables. */
const MAX_COLUMNS = 6;
const EXPECTED = figure('expected', 'expected_l2_rate', orderText);
const EXPECTED_ORDER = { ...EXPECTED, heading: 'expected order' };
const ITERATIONS = figure('iter.', 'iterations', (count) => (count ? countText(count) : ''));
const TIME: Column<Row> = { heading: 'time', cell: (row) => (row.status === 'ok' ? timeText(row.seconds) : 'failed') };
const BASIS: Column<Row> = { heading: 'basis', text: true, isKey: true, cell: (row) => row.basis };
const FIRST_BASIS: Column<Row> = { ...BASIS, cell: (row, index) => (index === 0 ? row.basis : '') };

function figureColumn(name: string): Column<Row> {
  return { heading: headingOf(name), cell: (row) => marked(row, name, valueText(figureOf(row, name))) };
}

/** The column of a figure, with its place if it is an extreme. */
function figureColumnWithPlace({ name }: Figure): Column<Row> {
  const column = figureColumn(name);
  return { ...column, cell: (row, index) => column.cell(row, index) + placeSuffix(row, name) };
}

/** A column for each member of a family that any of the rows has. */
function familyColumns(rows: readonly Row[], family: FigureFamily): Column<Row>[] {
  return memberNamesIn(rows, family).map(figureColumn);
}

/** Tables of the solved rows, with a few of the columns in each. */
function tablesOf(groups: Row[][], leading: Column<Row>[], columns: Column<Row>[]): Table[] {
  const solved = groups
    .map((group) => group.filter(({ status }) => status === 'ok'))
    .filter((group) => group.length > 0);
  return times(solved.length && Math.ceil(columns.length / MAX_COLUMNS), (k) =>
    makeTable('', [...leading, ...columns.slice(k * MAX_COLUMNS, (k + 1) * MAX_COLUMNS)], solved),
  );
}

function singleTables(row: Row): Table[] {
  const iterated = row.iterations ? `multigrid, ${counted(row.iterations, 'iteration')}` : 'direct';
  const solver = row.functional_by_sweep ? counted(Number(row.iterations), 'sweep') : iterated;
  const columns: Column<Row>[] = [
    ...[
      ...(row.intervals ? [] : [LEVEL]),
      CELLS,
      figure('h', 'h', sizeText),
      NODES,
      DOFS,
      figure('unknowns', 'unknowns', countText),
    ],
    ...[L2, H1, MAX, RMS, REFERENCE_L2, REFERENCE_H1, EXPECTED_ORDER],
    ...(row.intervals ? [] : [...FIGURES.map(figureColumnWithPlace), ...familyColumns([row], FLOATING)]),
    { heading: 'solver', cell: () => (row.status === 'ok' ? solver : '') },
    TIME,
  ];
  const lines = columns.map(({ heading, cell }) => [heading, cell(row, 0)]).filter(([, text]) => text !== '');
  const summary: Table = {
    caption: '',
    columns: [
      { heading: 'basis', numeric: false },
      { heading: row.basis, numeric: true },
    ],
    groups: [lines],
  };
  if (row.intervals) return [intervalTable(row), summary];
  const outputs: Column<Column<Row>>[] = [
    { heading: 'output', text: true, cell: ({ heading }) => heading },
    { heading: 'value', cell: ({ cell }) => cell(row, 0) },
  ];
  const asked = familyColumns([row], OUTPUT);
  const fluxes: Column<[string, number]>[] = [
    { heading: 'boundary', text: true, cell: ([name]) => name },
    { heading: 'flux (K∇u)·n', cell: ([name, flux]) => marked(row, memberName(FLUX, name), valueText(flux)) },
  ];
  const named = Object.entries(row.fluxes);
  return [
    ...(asked.length > 0 ? [makeTable('', outputs, [asked])] : []),
    summary,
    ...probeTables([[row]], []),
    ...(named.length > 0 ? [makeTable('', fluxes, [named])] : []),
  ];
}

function comparisonTables(rows: Row[]): Table[] {
  const known = rows.some(({ l2_error }) => l2_error !== null);
  const figures = known ? [L2, H1, MAX, RMS] : [REFERENCE_L2, REFERENCE_H1, ...BOUNDS];
  const isRanked = rows.some(({ rank }) => rank !== null);
  const caption = !isRanked
    ? 'Not ranked, since not every error is known'
    : `Ranked by L2 error${known ? '' : `, ${AGAINST_REFERENCE}`}`;
  return [
    ...tablesOf([rows], [BASIS], familyColumns(rows, OUTPUT)),
    makeTable(
      caption,
      [figure('rank', 'rank', countText), BASIS, CELLS, NODES, DOFS, ...figures, EXPECTED_ORDER, TIME],
      [rows],
    ),
    ...figureTables([rows], [BASIS]),
    ...probeTables([rows], [BASIS]),
  ];
}

/** The figures over the whole domain, and then the values of u and the fluxes. Probes and outputs have their own tables. */
function figureTables(groups: Row[][], leading: Column<Row>[]): Table[] {
  const extrapolation = [
    figure('order*', 'integral_order', rateText),
    figure('limit*', 'integral_extrapolated', valueText),
  ];
  const overDomain = FIGURES.filter(({ dimension }) => !dimension).flatMap(({ name }) =>
    name === INTEGRAL.name ? [figureColumn(name), ...extrapolation] : [figureColumn(name)],
  );
  const valuesAndFluxes = [
    ...FIGURES.filter(({ dimension }) => dimension).map(({ name }) => figureColumn(name)),
    ...BOUNDARY_FAMILIES.flatMap((family) => familyColumns(groups.flat(), family)),
  ];
  return [...tablesOf(groups, leading, overDomain), ...tablesOf(groups, leading, valuesAndFluxes)];
}

/** A bound is rounded away from what it bounds. */
function outward(value: number | null, round: (value: number) => number): string {
  const unit = 10 ** (Math.floor(Math.log10(Number(value))) - 3);
  return errorText(value && round(value / unit) * unit);
}

function studyTables(rows: Row[]): Table[] {
  const series = [...groupBy(rows, seriesKey).values()];
  const figures = rows.some(({ l2_error }) => l2_error !== null)
    ? [L2, figure('rate', 'l2_rate', rateText), EXPECTED, H1, figure('rate', 'h1_rate', rateText), MAX]
    : [
        REFERENCE_L2,
        figure('rate', 'reference_l2_rate', rateText),
        EXPECTED,
        REFERENCE_H1,
        figure('rate', 'reference_h1_rate', rateText),
        ...BOUNDS,
      ];
  const caption = rows.some((row) => row.reference_distance !== null) ? `Errors ${AGAINST_REFERENCE}` : '';
  const swept = [...new Set(rows.flatMap(({ sweep }) => Object.keys(sweep)))].map((name): Column<Row> => ({
    heading: name,
    cell: ({ sweep }, index) => (index === 0 && Object.hasOwn(sweep, name) ? brief(sweep[name]) : ''),
  }));
  const leading = [FIRST_BASIS, ...swept, LEVEL];
  const estimate = figure('H1 estimate', 'estimate', errorText);
  return [
    ...tablesOf(series, leading, familyColumns(rows, OUTPUT)),
    makeTable(caption, [...leading, CELLS, NODES, DOFS, ...figures, estimate, ITERATIONS, TIME], series),
    ...figureTables(series, leading),
    ...probeTables(series, leading),
  ];
}

/** One table for all the probes; `leading` are the columns that tell rows apart. */
function probeTables(groups: Row[][], leading: Column<Row>[]): Table[] {
  const count = groups.flat().reduce((most, { probes }) => Math.max(most, probes.length), 0);
  const perProbe = Array.from({ length: count }, (_, i) =>
    groups.map((group) => group.flatMap((row) => (row.probes[i] ? [{ row, probe: row.probes[i] }] : []))),
  );
  type Item = { row: Row; probe: Probe };
  const columns: Column<Item>[] = [
    {
      heading: 'probe',
      text: true,
      cell: ({ probe }, index) => (index === 0 ? `${probe.name ?? ''} ${pointText(probe.x, probe.y)}`.trim() : ''),
    },
    ...leading.map((column) => ({ ...column, cell: ({ row }: Item, index: number) => column.cell(row, index) })),
    {
      heading: 'u',
      cell: ({ row, probe }) => marked(row, probeName(row.probes.indexOf(probe)), valueText(probe.u)),
    },
    ...['∂u/∂x', '∂u/∂y'].map((heading, axis): Column<Item> => ({
      heading,
      cell: ({ probe }) => (leading.length > 0 ? '' : valueText(probe.gradient?.[axis] ?? null)),
    })),
    { heading: 'exact', cell: ({ probe }) => valueText(probe.exact) },
    {
      heading: 'rel. error',
      cell: ({ probe: { u, exact } }) => (exact ? errorText(Math.abs(Number(u) / exact - 1)) : ''),
    },
    { heading: 'order*', cell: ({ probe }) => rateText(probe.order) },
    { heading: 'limit*', cell: ({ probe }) => valueText(probe.extrapolated) },
  ];
  const itemGroups = perProbe.flat().filter((group) => group.length > 0);
  return count > 0 ? [makeTable('', columns, itemGroups)] : [];
}
