import { stringify } from 'csv-stringify/browser/esm/sync';
import { FIGURES } from '../../poisson/figures/catalogue.js';
import { probeName } from '../../poisson/figures/names.js';
import { COLUMN_PREFIXES } from '../../study/rows/row-figures.js';
import { blankRow, type Probe, type Row } from '../../study/rows/row.js';

type Cell = string | number | null;

/** The columns of probe N beyond `probe_N`, which is its value. */
const PROBE_DETAILS = ['x', 'y', 'exact', 'order', 'extrapolated'] as const satisfies (keyof Probe)[];
/** Only an infinite figure has a sign. */
const INTERVAL_PARTS = ['lower', 'upper', 'kind', 'sign'] as const;
const BLANK = blankRow();
const FIELDS = Object.keys(BLANK) as (keyof Row)[];
/** Lists, which a cell holds as JSON. */
export const JSON_FIELDS = [
  'functional_by_sweep',
  'checks',
  'no_limit',
  'probes_at_vertices',
  ...FIGURES.flatMap(({ placeField }) => placeField ?? []),
];

export function rowsAsCsv(rows: readonly Row[]): string {
  const records = rows.map((row) => new Map(FIELDS.flatMap((field) => cellsOf(row, field))));
  const columns = FIELDS.flatMap((field) => [
    ...new Set([BLANK, ...rows].flatMap((row) => cellsOf(row, field).map(([name]) => name))),
  ]);
  return tableAsCsv([columns, ...records.map((record) => columns.map((column) => record.get(column) ?? null))]);
}

export function tableAsCsv(lines: readonly (readonly Cell[])[]): string {
  return stringify(lines.map((line) => line.map((cell) => (typeof cell === 'string' ? inert(cell) : cell))));
}

function cellsOf(row: Row, field: keyof Row): [string, Cell][] {
  if (field === 'probes') {
    return row.probes.flatMap((probe, i): [string, Cell][] => [
      [probeName(i), probe.u],
      ...PROBE_DETAILS.map((detail): [string, Cell] => [`${probeName(i)}_${detail}`, probe[detail]]),
      ...(probe.name ? [[`${probeName(i)}_name`, probe.name] as [string, Cell]] : []),
      ...(probe.gradient ?? []).map((slope, axis): [string, Cell] => [`${probeName(i)}_d${'xy'[axis]}`, slope]),
    ]);
  }
  if (field === 'intervals') {
    return Object.entries(row.intervals ?? {}).flatMap(([name, interval]) =>
      INTERVAL_PARTS.flatMap((part): [string, Cell][] =>
        interval[part] === undefined ? [] : [[`${part}_${name}`, interval[part]]],
      ),
    );
  }
  if (JSON_FIELDS.includes(field)) return [[field, row[field] && JSON.stringify(row[field])] as [string, Cell]];
  for (const [mappingField, prefix] of COLUMN_PREFIXES) {
    if (field === mappingField)
      return Object.entries(row[mappingField]).map(([key, value]) => [`${prefix}_${key}`, value]);
  }
  return [[field, row[field] as Cell]];
}

/** A spreadsheet runs text that starts like a formula; an apostrophe before it keeps it text. */
function inert(text: string): string {
  return /^'*[=+\-@\t\r]/.test(text) ? `'${text}` : text;
}

/** A line for each record. A value that is a list or a mapping is written as JSON. */
export function recordsAsCsv(records: readonly object[]): string {
  const cells = (record: object): (string | number)[] =>
    Object.values(record).map((value) => (['string', 'number'].includes(typeof value) ? value : JSON.stringify(value)));
  return tableAsCsv([Object.keys(records[0]), ...records.map(cells)]);
}
