import { InputError, messageOf, type Warn } from '../../base/errors.js';
import { FIGURES } from '../../poisson/figures/catalogue.js';
import { COLUMN_PREFIXES, figureOf, mappingEntryOf } from '../../study/rows/row-figures.js';
import { blankProbe, blankRow, type Row } from '../../study/rows/row.js';
import { JSON_FIELDS } from './csv.js';
import { RESULT_VERSION } from './format.js';
import { Sheet } from './spreadsheet.js';

const TEXT_FIELDS = ['case', 'basis', 'status', 'message', 'note', 'order_note', 'missed', 'problem'];
const COUNTS = ['level', 'cells', 'dofs', 'unknowns', 'job', 'jobs', 'iterations', 'insulated_edges', 'nodes', 'rank'];
/** Computed figures that all have so few digits have been rounded. */
const FEW_DIGITS = 5;

/** The rows of a result file, CSV or JSON. Fields that it lacks are null. */
export function readRows(text: string, warn: Warn = () => {}): Row[] {
  const refuse = (cause: string): never => {
    throw new InputError(
      `this is not a whole result file of ritzlab: ${cause}; save it again with plain numbers and one header, or run its study again.`,
    );
  };
  if (text.includes('\uFFFD')) {
    const line = text.slice(0, text.indexOf('\uFFFD')).split('\n').length;
    throw new InputError(
      `line ${line} is in a legacy code page, and the file does not say which; save it as "CSV UTF-8".`,
    );
  }
  let rows: Row[] = [];
  try {
    rows = text.trimStart().startsWith('{') ? fromJson(text) : fromCsv(text);
  } catch (error) {
    refuse(messageOf(error));
  }
  const bad = rows.findIndex(
    (row) => !row.case || !row.basis || !Number.isInteger(row.level) || !['ok', 'failed'].includes(row.status),
  );
  if (isRounded(rows)) {
    warn(
      `its figures have at most ${FEW_DIGITS} digits, as when a spreadsheet saves what it shows, so rates and limits from them may be wrong; use the original file.`,
    );
  }
  return bad < 0 ? rows : refuse(`row ${bad + 1} lacks its case, basis, level or status`);
}

function isRounded(rows: readonly Row[]): boolean {
  const figures = rows
    .flatMap((row) => [
      row.l2_error,
      row.h1_error,
      ...FIGURES.filter(({ dimension }) => !dimension).map(({ name }) => figureOf(row, name)),
    ])
    .filter(Boolean)
    .map(Number);
  return (
    rows.length > 1 &&
    new Set(figures).size > 3 &&
    figures.every((value) => Number(value.toPrecision(FEW_DIGITS)) === value)
  );
}

function fromJson(text: string): Row[] {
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

function fromCsv(text: string): Row[] {
  const sheet = new Sheet(text);
  const { header, records } = sheet;
  if (!header.includes('status')) throw new Error('it has no header line with the column "status"');
  return records.map((record, index) => {
    const row = blankRow() as Row & Record<string, unknown>;
    const named: Record<string, [string, number][]> = Object.fromEntries(
      Array.from(COLUMN_PREFIXES.keys(), (field) => [field, []]),
    );
    record.forEach((cell, c) => {
      if (cell.trim() === '') return;
      const column = header[c];
      const number = (): number => {
        const value = sheet.number(cell, COUNTS.includes(column));
        if (Number.isNaN(value)) throw new Error(`in row ${index + 1}, ${column} is "${cell}", not a number`);
        return value;
      };
      const text = cell.trim().replace(/^'(?='*[=+\-@\t\r])/, '');
      const entry = mappingEntryOf(column);
      const [, place, detail = 'u'] =
        /^probe_([1-9]\d{0,4})(?:_(x|y|exact|order|extrapolated|name|dx|dy))?$/.exec(column) ?? [];
      if (entry) named[entry.field].push([entry.key, number()]);
      else if (place) {
        const probe = (row.probes[Number(place) - 1] ??= blankProbe());
        if (detail === 'name') probe.name = text;
        else if (detail === 'dx' || detail === 'dy') (probe.gradient ??= [0, 0])[Number(detail === 'dy')] = number();
        else probe[detail as 'u'] = number();
      } else if (TEXT_FIELDS.includes(column)) row[column] = text;
      else if (JSON_FIELDS.includes(column)) row[column] = JSON.parse(cell);
      else if (Object.hasOwn(row, column)) row[column] = number();
    });
    return {
      ...row,
      ...Object.fromEntries(Object.entries(named).map(([field, entries]) => [field, Object.fromEntries(entries)])),
    };
  });
}
