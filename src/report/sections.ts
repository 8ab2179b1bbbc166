import { groupBy } from '../base/arrays.js';
import { brief, counted, pointText } from '../base/text.js';
import { seriesKey, type Probe, type Row } from '../study/row.js';
import { notesOf } from './notes.js';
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
  cell: (row) => format(row[key] as number | null),
});

const LEVEL = figure('level', 'level', countText);
const CELLS = figure('cells', 'cells', countText);
const DOFS = figure('dofs', 'dofs', countText);
const NODES = figure('grid nodes', 'nodes', countText);
const L2 = figure('L2 error', 'l2_error', errorText);
const H1 = figure('H1 error', 'h1_error', errorText);
const MAX = figure('max error', 'max_error', errorText);
const RMS = figure('RMS error', 'rms_error', errorText);
const EXPECTED = figure('expected', 'expected_l2_rate', orderText);
const EXPECTED_ORDER = { ...EXPECTED, heading: 'expected order' };
const INTEGRAL = figure('integral', 'integral', valueText);
const ENERGY = figure('energy', 'energy', valueText);
const GRADIENT = figure('max gradient', 'max_gradient', valueText);
const ITERATIONS = figure('iter.', 'iterations', (count) => (count ? countText(count) : ''));
const TIME: Column<Row> = { heading: 'time', cell: (row) => (row.status === 'ok' ? timeText(row.seconds) : 'failed') };
const BASIS: Column<Row> = { heading: 'basis', text: true, cell: (row) => row.basis };
const FIRST_BASIS: Column<Row> = { ...BASIS, cell: (row, index) => (index === 0 ? row.basis : '') };

function singleTables(row: Row): Table[] {
  const iterated = row.iterations ? `multigrid, ${counted(row.iterations, 'iteration')}` : 'direct';
  const solver = row.functional_by_sweep ? counted(Number(row.iterations), 'sweep') : iterated;
  const columns: Column<Row>[] = [
    ...[LEVEL, CELLS, figure('h', 'h', sizeText), NODES, DOFS, figure('unknowns', 'unknowns', countText)],
    ...[L2, H1, MAX, RMS, EXPECTED_ORDER, INTEGRAL, ENERGY, GRADIENT],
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
  const fluxes: Column<[string, number]>[] = [
    { heading: 'boundary', text: true, cell: ([name]) => name },
    { heading: 'flux (K∇u)·n', cell: ([, flux]) => valueText(flux) },
  ];
  const named = Object.entries(row.fluxes);
  return [summary, ...probeTables([[row]], []), ...(named.length > 0 ? [makeTable('', fluxes, [named])] : [])];
}

function comparisonTables(rows: Row[]): Table[] {
  const known = rows.some(({ l2_error }) => l2_error !== null);
  const distance = figure('L2 error*', 'reference_distance', errorText);
  const hasReference = rows.some((row) => row.reference_distance !== null);
  const figures = known
    ? [L2, H1, MAX, RMS]
    : [hasReference ? distance : figure('J', 'functional', valueText), INTEGRAL, GRADIENT];
  const caption = known
    ? 'Ranked by L2 error'
    : hasReference
      ? 'Ranked by L2 error, estimated (*) against a solution of higher degree'
      : 'Ranked by J = a(u, u) − 2·l(u), which falls with the error in energy if the Dirichlet data is constant';
  return [
    makeTable(
      caption,
      [figure('rank', 'rank', countText), BASIS, CELLS, NODES, DOFS, ...figures, EXPECTED_ORDER, TIME],
      [rows],
    ),
    ...probeTables([rows], [BASIS]),
  ];
}

function studyTables(rows: Row[]): Table[] {
  const series = [...groupBy(rows, seriesKey).values()];
  const figures = rows.some(({ l2_error }) => l2_error !== null)
    ? [L2, figure('rate', 'l2_rate', rateText), EXPECTED, H1, figure('rate', 'h1_rate', rateText), MAX]
    : [
        INTEGRAL,
        figure('order*', 'integral_order', rateText),
        figure('limit*', 'integral_extrapolated', valueText),
        GRADIENT,
        { ...EXPECTED, heading: 'expected in L2' },
      ];
  const swept = [...new Set(rows.flatMap(({ sweep }) => Object.keys(sweep)))].map((name): Column<Row> => ({
    heading: name,
    cell: ({ sweep }, index) => (index === 0 && Object.hasOwn(sweep, name) ? brief(sweep[name]) : ''),
  }));
  const leading = [FIRST_BASIS, ...swept, LEVEL];
  const estimate = figure('H1 estimate', 'estimate', errorText);
  return [
    makeTable('', [...leading, CELLS, NODES, DOFS, ...figures, estimate, ITERATIONS, TIME], series),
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
    { heading: 'probe', text: true, cell: ({ probe }, index) => (index === 0 ? pointText(probe.x, probe.y) : '') },
    ...leading.map((column) => ({ ...column, cell: ({ row }: Item, index: number) => column.cell(row, index) })),
    { heading: 'u', cell: ({ probe }) => valueText(probe.u) },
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
