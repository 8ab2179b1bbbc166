// Writes CSV. A row holds the results of one solve and becomes one line, so its nested fields are flattened into
// columns with names such as flux_top, probe_1_x and lower_energy. A probe is a point at which u is reported.
// read-rows.ts reads such a file back, except for the columns of error bars.

import { stringify } from 'csv-stringify/browser/esm/sync';
import { FIGURES } from '../../poisson/figures/catalogue.js';
import { probeName } from '../../poisson/figures/names.js';
import { COLUMN_PREFIXES, LIST_PREFIXES } from '../../study/rows/row-figures.js';
import { blankRow, type Probe, type Row } from '../../study/rows/row.js';

type Cell = string | number | null;
type NamedCell = readonly [column: string, value: Cell];

/** The numeric fields of a probe that each have a column such as probe_1_x. The column probe_1 itself holds u. */
export const PROBE_DETAILS = ['x', 'y', 'exact', 'order', 'extrapolated'] as const satisfies (keyof Probe)[];
/** The fields of an error bar that each have a column such as lower_energy. */
const INTERVAL_PARTS = ['lower', 'upper', 'kind', 'sign'] as const;
/** The fields that are lists, which a cell holds as JSON. */
export const JSON_FIELDS = [
  'functional_by_sweep',
  'checks',
  'no_limit',
  'probes_at_vertices',
  ...FIGURES.flatMap(({ placeField }) => placeField ?? []),
];

/** A header, and then a line for each row. The columns are those that any row has, in the order of a row's fields. */
export function rowsAsCsv(rows: readonly Row[]): string {
  const blank = blankRow();
  const fields = Object.keys(blank) as (keyof Row)[];
  const header = fields.flatMap((field) => {
    // The blank row gives the plain fields their columns even if there are no rows.
    const cells = [blank, ...rows].flatMap((row) => cellsOfField(row, field));
    return [...new Set(cells.map(([column]) => column))];
  });
  const lines = rows.map((row) => {
    const cells = new Map(fields.flatMap((field) => cellsOfField(row, field)));
    return header.map((column) => cells.get(column) ?? null);
  });
  return tableAsCsv([header, ...lines]);
}

/**
 * A line for each record, under the keys of the first. A value that is neither text nor a number is written as JSON.
 */
export function recordsAsCsv(records: readonly object[]): string {
  const cellOf = (value: unknown): Cell =>
    typeof value === 'string' || typeof value === 'number' ? value : JSON.stringify(value);
  const lines = records.map((record) => Object.values(record).map(cellOf));
  return tableAsCsv([Object.keys(records[0]), ...lines]);
}

export function tableAsCsv(lines: readonly (readonly Cell[])[]): string {
  return stringify(lines.map((line) => line.map((cell) => (typeof cell === 'string' ? escapeFormula(cell) : cell))));
}

/**
 * A spreadsheet would run text that starts like a formula. An apostrophe before it keeps it text. Text that has such
 * apostrophes already gets one more, so that the escape can be undone.
 */
function escapeFormula(text: string): string {
  return /^'*[=+\-@\t\r]/.test(text) ? `'${text}` : text;
}

/** The inverse of `escapeFormula`. */
export function unescapeFormula(text: string): string {
  return text.replace(/^'(?='*[=+\-@\t\r])/, '');
}

function cellsOfField(row: Row, field: keyof Row): NamedCell[] {
  if (field === 'probes') return row.probes.flatMap(cellsOfProbe);
  if (field === 'intervals') return cellsOfIntervals(row);
  if (JSON_FIELDS.includes(field)) return [[field, row[field] ? JSON.stringify(row[field]) : null]];
  // A field that maps names to numbers, such as `fluxes`, has a column for each name.
  for (const [mappingField, prefix] of COLUMN_PREFIXES) {
    if (field !== mappingField) continue;
    return Object.entries(row[mappingField]).map(([key, value]) => [`${prefix}_${key}`, value]);
  }
  for (const [listField, prefix] of LIST_PREFIXES) {
    if (field === listField) return row[listField]?.map((value, index) => [`${prefix}_${index + 1}`, value]) ?? [];
  }
  return [[field, row[field] as Cell]];
}

function cellsOfProbe(probe: Probe, index: number): NamedCell[] {
  const column = probeName(index);
  const cells: NamedCell[] = [[column, probe.u]];
  for (const detail of PROBE_DETAILS) cells.push([`${column}_${detail}`, probe[detail]]);
  if (probe.name) cells.push([`${column}_name`, probe.name]);
  if (probe.gradient) {
    const [dx, dy] = probe.gradient;
    cells.push([`${column}_dx`, dx], [`${column}_dy`, dy]);
  }
  return cells;
}

function cellsOfIntervals({ intervals }: Row): NamedCell[] {
  const cells: NamedCell[] = [];
  for (const [name, interval] of Object.entries(intervals ?? {})) {
    for (const part of INTERVAL_PARTS) {
      // Only the interval of an infinite quantity has a sign.
      if (interval[part] !== undefined) cells.push([`${part}_${name}`, interval[part]]);
    }
  }
  return cells;
}
