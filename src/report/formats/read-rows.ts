// Reads the rows of a result file, in JSON or CSV, for the `merge` command. A CSV file may have passed through a
// spreadsheet since it was written. A field that the file lacks is null, and a column that is not known is ignored. A
// row holds the results of one solve, a figure is a reported quantity such as the energy, and a probe is a point at
// which u is reported.

import { InputError, messageOf, type Warn } from '../../base/errors.js';
import { FIGURES } from '../../poisson/figures/catalogue.js';
import { eigenvalueName, probeIndexOf, probeName } from '../../poisson/figures/names.js';
import { figureOf, LIST_PREFIXES, listEntryOf, mappingEntryOf } from '../../study/rows/row-figures.js';
import { blankProbe, blankRow, type Probe, type Row } from '../../study/rows/row.js';
import { JSON_FIELDS, PROBE_DETAILS, unescapeFormula } from './csv.js';
import { RESULT_VERSION } from './format.js';
import { Sheet } from './spreadsheet.js';

const TEXT_FIELDS = ['case', 'basis', 'status', 'message', 'note', 'order_note', 'missed', 'problem'];
const INTEGER_FIELDS = [
  'level',
  'cells',
  'dofs',
  'unknowns',
  'job',
  'jobs',
  'iterations',
  'insulated_edges',
  'nodes',
  'rank',
  'mode',
];
/** What may follow the name of a probe in a column, as in probe_1_dx. */
const PROBE_SUFFIXES = [...PROBE_DETAILS, 'name', 'dx', 'dy'] as const;
/** A column for a probe or an eigenvalue of a higher number than this is ignored, since it would make a huge list. */
const MAX_LIST_LENGTH = 99_999;
/**
 * Figures are taken to have been rounded by a spreadsheet if none has more digits than this.
 */
const MAX_ROUNDED_DIGITS = 5;
/** Fewer distinct figures than this may all be short by chance. */
const MIN_DISTINCT_FIGURES = 4;
/** Decoding as UTF-8 puts this character in place of bytes that are not valid. */
const REPLACEMENT_CHARACTER = '\uFFFD';

type ProbePart = 'u' | (typeof PROBE_SUFFIXES)[number];

/** One cell of a CSV file. Its column decides how it is read. */
interface CsvCell {
  readonly raw: string;
  asText(): string;
  asNumber(): number;
}

export function readRows(text: string, warn: Warn = () => {}): Row[] {
  checkEncoding(text);
  let rows: Row[];
  try {
    rows = isJson(text) ? rowsFromJson(text) : rowsFromCsv(text);
  } catch (error) {
    throw damagedFileError(messageOf(error));
  }
  if (seemRounded(rows)) {
    warn(
      `its figures have at most ${MAX_ROUNDED_DIGITS} digits, as when a spreadsheet saves what it shows, ` +
        'so rates and limits from them may be wrong; use the original file.',
    );
  }
  const incomplete = rows.findIndex((row) => !hasRequiredFields(row));
  if (incomplete >= 0) throw damagedFileError(`row ${incomplete + 1} lacks its case, basis, level or status`);
  return rows;
}

function checkEncoding(text: string): void {
  const position = text.indexOf(REPLACEMENT_CHARACTER);
  if (position < 0) return;
  const line = text.slice(0, position).split('\n').length;
  const format = isJson(text) ? 'UTF-8' : '"CSV UTF-8"';
  throw new InputError(`line ${line} is in a legacy code page, and the file does not say which; save it as ${format}.`);
}

function isJson(text: string): boolean {
  return text.trimStart().startsWith('{');
}

function damagedFileError(cause: string): InputError {
  return new InputError(
    `this is not a whole result file of ritzlab: ${cause}; ` +
      'save it again with plain numbers and one header, or run its study again.',
  );
}

function hasRequiredFields(row: Row): boolean {
  return Boolean(row.case && row.basis) && Number.isInteger(row.level) && ['ok', 'failed'].includes(row.status);
}

/** Judges by the errors and the figures over the whole domain. A value of u or a flux may well be a round number. */
function seemRounded(rows: readonly Row[]): boolean {
  // A figure has a `dimension` if it is a value of u or a flux.
  const domainFigures = FIGURES.filter(({ dimension }) => !dimension);
  const values = rows
    .flatMap((row) => [
      row.l2_error,
      row.h1_error,
      ...(row.eigenvalue_errors ?? []),
      ...domainFigures.map(({ name }) => figureOf(row, name)),
    ])
    .filter(Boolean)
    .map(Number);
  const hasFewDigits = (value: number): boolean => Number(value.toPrecision(MAX_ROUNDED_DIGITS)) === value;
  return rows.length > 1 && new Set(values).size >= MIN_DISTINCT_FIGURES && values.every(hasFewDigits);
}

function rowsFromJson(text: string): Row[] {
  const { version, rows } = JSON.parse(text) as { version: unknown; rows: Row[] };
  if (version !== RESULT_VERSION || !Array.isArray(rows)) {
    throw new Error(`it has no rows of version ${RESULT_VERSION}`);
  }
  return rows.map((row) => ({
    ...blankRow(),
    ...row,
    probes: (row.probes ?? []).map((probe) => ({ ...blankProbe(), ...probe })),
  }));
}

function rowsFromCsv(text: string): Row[] {
  const sheet = new Sheet(text);
  if (!sheet.header.includes('status')) throw new Error('it has no header line with the column "status"');
  return sheet.records.map((record, index) => {
    const row = blankRow();
    for (const [c, raw] of record.entries()) {
      if (raw.trim() === '') continue;
      const column = sheet.header[c];
      const asText = (): string => unescapeFormula(raw.trim());
      const asNumber = (): number => {
        const value = INTEGER_FIELDS.includes(column) ? sheet.integerIn(raw) : sheet.numberIn(raw);
        if (Number.isNaN(value)) throw new Error(`in row ${index + 1}, ${column} is "${raw}", not a number`);
        return value;
      };
      storeCell(row, column, { raw, asText, asNumber });
    }
    return withWholeLists(row);
  });
}

/** Empty cells leave holes in the lists of errors and rates, which have an entry for each eigenvalue. */
function withWholeLists(row: Row): Row {
  const { eigenvalues } = row;
  if (!eigenvalues) return { ...row, eigenvalue_errors: null, eigenvalue_rates: null };
  const missing = eigenvalues.findIndex((value) => value === undefined);
  if (missing >= 0) throw new Error(`${eigenvalueName(missing)} is missing in a row that has later ones`);
  const filled = (list: Row['eigenvalue_errors']): Row['eigenvalue_errors'] =>
    list && eigenvalues.map((_, index) => list[index] ?? null);
  return { ...row, eigenvalue_errors: filled(row.eigenvalue_errors), eigenvalue_rates: filled(row.eigenvalue_rates) };
}

function storeCell(row: Row, column: string, cell: CsvCell): void {
  // A column such as flux_top is the entry "top" of the field `fluxes`.
  const entry = mappingEntryOf(column);
  const listEntry = listEntryOf(column);
  const probeColumn = parseProbeColumn(column);
  const fields = row as Row & Record<string, unknown>;
  if (entry) {
    // Unlike an assignment, a computed key makes an ordinary entry even of the name __proto__.
    row[entry.field] = { ...row[entry.field], [entry.key]: cell.asNumber() };
  } else if (listEntry) {
    row[listEntry.field] ??= [];
    if (listEntry.index < MAX_LIST_LENGTH) (row[listEntry.field] as number[])[listEntry.index] = cell.asNumber();
  } else if (probeColumn) {
    row.probes[probeColumn.index] ??= blankProbe();
    storeProbePart(row.probes[probeColumn.index], probeColumn.part, cell);
  } else if (TEXT_FIELDS.includes(column)) {
    fields[column] = cell.asText();
  } else if (JSON_FIELDS.includes(column)) {
    fields[column] = JSON.parse(cell.raw);
  } else if (Object.hasOwn(row, column) && !LIST_PREFIXES.has(column as 'eigenvalues')) {
    fields[column] = cell.asNumber();
  }
}

/** The index of the probe, from 0, and the part of it that a column such as probe_2 or probe_2_x holds. */
function parseProbeColumn(column: string): { index: number; part: ProbePart } | undefined {
  const suffix = PROBE_SUFFIXES.find((candidate) => column.endsWith(`_${candidate}`));
  const name = suffix ? column.slice(0, -`_${suffix}`.length) : column;
  const index = probeIndexOf(name);
  if (index === undefined || index < 0 || index >= MAX_LIST_LENGTH || name !== probeName(index)) return undefined;
  return { index, part: suffix ?? 'u' };
}

function storeProbePart(probe: Probe, part: ProbePart, cell: CsvCell): void {
  const [dx, dy] = probe.gradient ?? [0, 0];
  if (part === 'name') probe.name = cell.asText();
  else if (part === 'dx') probe.gradient = [cell.asNumber(), dy];
  else if (part === 'dy') probe.gradient = [dx, cell.asNumber()];
  else probe[part] = cell.asNumber();
}
