import { parse } from 'csv-parse/browser/esm/sync';

const DELIMITERS = [',', ';', '\t', '|'];
const NUMBER = /^[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?$/i;
/** A count with its thousands marked, in any language. */
const GROUPED = /^[-+]?[1-9]\d{0,2}([.,'’\s]\d{3})+$/;

/** A table of text as any spreadsheet saves it. */
export class Sheet {
  readonly header: readonly string[];
  readonly records: readonly (readonly string[])[];
  private readonly hasDecimalCommas: boolean;

  constructor(text: string) {
    const body = text.replace(/^\s*"?sep=."?\r?\n/i, '');
    const [first = ''] = /.*\p{L}.*/u.exec(body) ?? [];
    const [delimiter] = DELIMITERS.toSorted((a, b) => first.split(b).length - first.split(a).length);
    const options = {
      delimiter,
      record_delimiter: ['\r\n', '\n'],
      relax_column_count: true,
      skip_records_with_empty_values: true,
    };
    const [header = [], ...records] = parse(body, options) as string[][];
    // Some programs leave out the empty cells at the end of a row; a file that was cut off has no last line end.
    if (!text.endsWith('\n') && Number(records.at(-1)?.length) < header.length) {
      throw new Error('its last row is cut off');
    }
    const long = records.findIndex((record) => record.slice(header.length).some((cell) => cell.trim() !== ''));
    if (long >= 0) throw new Error(`row ${long + 1} has more cells than the header`);
    this.header = header.map((name) => name.trim());
    this.records = records;
    this.hasDecimalCommas = records.some((record) =>
      record.some((cell) => cell.includes(',') && NUMBER.test(cell) && !GROUPED.test(cell)),
    );
  }

  /** NaN for what is no number, or could be two. */
  number(cell: string, isCount: boolean): number {
    const text = cell.trim().replaceAll('−', '-');
    if (GROUPED.test(text) && isCount) return Number(text.replace(/[^-\d]/g, ''));
    if (GROUPED.test(text) && this.hasDecimalCommas && !text.includes(',')) return NaN;
    if (/^-?Infinity$/.test(text)) return Number(text);
    const value =
      NUMBER.test(text) && (this.hasDecimalCommas || !text.includes(',')) ? Number(text.replace(',', '.')) : NaN;
    return isCount && !Number.isInteger(value) ? NaN : value;
  }
}
