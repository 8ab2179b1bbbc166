// Reads and writes the figures (reported quantities) of a row (the record of one solve) by their names. A row keeps
// them in three ways: `energy` is a field, flux_top is the entry "top" of the mapping `fluxes`, and probe_1 is the `u`
// of the first of its `probes`.

import type { Point } from '../../core/mesh/point.js';
import { FIGURE_FAMILIES, FIGURES, memberName } from '../../poisson/figures/catalogue.js';
import type { FigureFamily } from '../../poisson/figures/figure.js';
import { memberOf, probeIndexOf, probeName } from '../../poisson/figures/names.js';
import type { Probe, Row } from './row.js';

/** The fields of a row that hold numbers by name. */
type MappingField = 'fluxes' | 'floating' | 'outputs' | 'sweep';

/** The prefix of the columns of each mapping field: the entry "top" of `fluxes` has the column flux_top. */
export const COLUMN_PREFIXES: ReadonlyMap<MappingField, string> = new Map([
  ...FIGURE_FAMILIES.flatMap(({ field, prefix }) => (field === 'probes' ? [] : [[field, prefix] as const])),
  ['sweep', 'sweep'],
]);

/** The field and the entry in it that a column such as flux_top stands for. */
export function mappingEntryOf(column: string): { field: MappingField; key: string } | undefined {
  for (const [field, prefix] of COLUMN_PREFIXES) {
    if (column.startsWith(`${prefix}_`)) return { field, key: column.slice(prefix.length + 1) };
  }
  return undefined;
}

/** The value of a figure, or of any other numeric column, by its name. It is null if the row has none. */
export function figureOf(row: Partial<Row>, name: string): number | null {
  const probeIndex = probeIndexOf(name);
  if (probeIndex !== undefined) return row.probes?.[probeIndex]?.u ?? null;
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
  const { field } = family;
  const names = rows.flatMap((row) =>
    field === 'probes'
      ? row.probes.map((_, index) => probeName(index))
      : Object.keys(row[field]).map((member) => memberName(family, member)),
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
