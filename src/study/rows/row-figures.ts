// Reads and writes the figures (reported quantities) of a row (the record of one solve) by their names. A row keeps
// them in four ways: `energy` is a field, flux_top is the entry "top" of the mapping `fluxes`, eigenvalue_1 is the
// first entry of the list `eigenvalues`, and probe_1 is the `u` of the first of its `probes`.

import type { Point } from '../../core/mesh/point.js';
import { EIGENVALUE, FIGURE_FAMILIES, FIGURES, INTEGRAL, memberName } from '../../poisson/figures/catalogue.js';
import type { FigureFamily } from '../../poisson/figures/figure.js';
import { eigenvalueName, headingOf, memberOf, probeIndexOf, probeName } from '../../poisson/figures/names.js';
import type { Probe, Row } from './row.js';

/** The fields of a row that hold numbers by name. */
type MappingField = 'fluxes' | 'floating' | 'outputs' | 'sweep';

/** The prefix of the columns of each mapping field: the entry "top" of `fluxes` has the column flux_top. */
export const COLUMN_PREFIXES: ReadonlyMap<MappingField, string> = new Map([
  ...FIGURE_FAMILIES.flatMap(({ field, prefix }) =>
    field === 'probes' || field === 'eigenvalues' ? [] : [[field, prefix] as const],
  ),
  ['sweep', 'sweep'],
]);

/** The field and the entry in it that a column such as flux_top stands for. */
export function mappingEntryOf(column: string): { field: MappingField; key: string } | undefined {
  for (const [field, prefix] of COLUMN_PREFIXES) {
    if (column.startsWith(`${prefix}_`)) return { field, key: column.slice(prefix.length + 1) };
  }
  return undefined;
}

/** The fields of a row that hold a list of numbers. */
type ListField = 'eigenvalues' | 'eigenvalue_errors' | 'eigenvalue_rates';

/** The prefix of the columns of each list field, whose entries are numbered from 1. */
export const LIST_PREFIXES: ReadonlyMap<ListField, string> = new Map([
  ['eigenvalues', EIGENVALUE.prefix],
  ['eigenvalue_errors', 'eigenvalue_error'],
  ['eigenvalue_rates', 'eigenvalue_rate'],
]);

/** The field and the index in it, from 0, that a column such as eigenvalue_2 stands for. */
export function listEntryOf(column: string): { field: ListField; index: number } | undefined {
  const [, stem, number] = /^(.*)_([1-9]\d*)$/.exec(column) ?? [];
  for (const [field, prefix] of LIST_PREFIXES) if (stem === prefix) return { field, index: Number(number) - 1 };
  return undefined;
}

/** The value of a figure, or of any other numeric column, by its name. It is null if the row has none. */
export function figureOf(row: Partial<Row>, name: string): number | null {
  const probeIndex = probeIndexOf(name);
  if (probeIndex !== undefined) return row.probes?.[probeIndex]?.u ?? null;
  const listEntry = listEntryOf(name);
  if (listEntry) return row[listEntry.field]?.[listEntry.index] ?? null;
  const entry = mappingEntryOf(name);
  if (!entry) return (row[name as keyof Row] as number | null) ?? null;
  const mapping = row[entry.field] ?? {};
  return Object.hasOwn(mapping, entry.key) ? mapping[entry.key] : null;
}

/** The point at which an extreme of u is taken. It is null for any other figure. */
export function placeOfFigure(row: Partial<Row>, name: string): Point | null {
  const placeField = FIGURES.find((figure) => figure.name === name)?.placeField;
  return placeField === undefined ? null : ((row[placeField as keyof Row] as Point | null) ?? null);
}

/**
 * The names of the members of a family that any of the rows has, in the order of their first appearance. A family is a
 * kind of figure of which a case may have many, such as the fluxes.
 */
export function memberNamesIn(rows: readonly Row[], family: FigureFamily): string[] {
  const { field, isNumbered } = family;
  const names = rows.flatMap((row) =>
    Object.keys(row[field] ?? {}).map((key) => memberName(family, isNumbered ? `${Number(key) + 1}` : key)),
  );
  return [...new Set(names)];
}

/** The value of a figure as a row is to hold it. It is null if the figure has none, as when it is infinite. */
export interface ReportedValue {
  readonly value: number | null;
  /** For an extreme of u, the point at which it is taken. */
  readonly place?: Point | null;
}

/**
 * The fields of a row that hold these figures. A figure that has no value is null, or is left out of its mapping.
 * `probes` are the row's probes, to which this adds their values.
 */
export function fieldsOfFigures(figures: ReadonlyMap<string, ReportedValue>, probes: readonly Probe[]): Partial<Row> {
  const fields: Record<string, unknown> = {};
  for (const { name, placeField } of FIGURES) {
    fields[name] = figures.get(name)?.value ?? null;
    if (placeField) fields[placeField] = figures.get(name)?.place ?? null;
  }
  for (const family of FIGURE_FAMILIES) {
    // The eigenvalues are not measured on a solution.
    if (family.field === 'eigenvalues') continue;
    if (family.field === 'probes') {
      fields.probes = probes.map((probe, index) => ({ ...probe, u: figures.get(probeName(index))?.value ?? null }));
      continue;
    }
    const members = new Map<string, number>();
    for (const [name, { value }] of figures) {
      const member = memberOf(family, name);
      if (member !== undefined && value !== null) members.set(member, value);
    }
    fields[family.field] = Object.fromEntries(members);
  }
  return fields;
}

/** The figure that stands for some rows where no error is known: ∫u, or else the lowest eigenvalue above 0. */
export function mainFigureOf(rows: readonly Row[]): { title: string; name: string } {
  const eigenvalues = rows.find((row) => row.eigenvalues)?.eigenvalues;
  if (!eigenvalues) return { title: 'integral of u', name: INTEGRAL.name };
  const name = eigenvalueName(
    Math.max(
      0,
      eigenvalues.findIndex((value) => value > 0),
    ),
  );
  return { title: headingOf(name), name };
}
