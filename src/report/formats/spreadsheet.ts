// Reads a CSV file that may have been opened and saved again in a spreadsheet. The spreadsheet's language then decides
// the delimiter, the decimal mark and the separator of thousands, and the file does not say which they are.

import { parse } from 'csv-parse/browser/esm/sync';

const DELIMITERS = [',', ';', '\t', '|'];
/** A first line such as "sep=;", which tells Excel the delimiter. */
const DELIMITER_HINT = /^\s*"?sep=."?\r?\n/i;
/** A number with a decimal point or a decimal comma. */
const DECIMAL_NUMBER = /^[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?$/i;
/** A whole number with its thousands separated, in any language. "1,234" and "1.234" match both this and the above. */
const GROUPED_NUMBER = /^[-+]?[1-9]\d{0,2}([.,'’\s]\d{3})+$/;
const INFINITY = /^-?Infinity$/;

export class Sheet {
  /** The name of each column. */
  readonly header: readonly string[];
  /** The cells of each line after the header. A line may lack some at its end. */
  readonly records: readonly (readonly string[])[];
  /** Whether some cell, such as "0,5", has a comma that can only be a decimal mark. */
  private readonly hasDecimalCommas: boolean;

  /** Throws if the text is not a whole table. */
  constructor(text: string) {
    const body = text.replace(DELIMITER_HINT, '');
    const [header = [], ...records] = parse(body, {
      delimiter: guessDelimiter(body),
      record_delimiter: ['\r\n', '\n'],
      relax_column_count: true,
      skip_records_with_empty_values: true,
    }) as string[][];

    // Some programs leave out the empty cells at the end of a line. So a short last line shows that the file was cut
    // off only if its line end is missing too.
    const lastRecord = records.at(-1);
    if (lastRecord && lastRecord.length < header.length && !text.endsWith('\n')) {
      throw new Error('its last row is cut off');
    }
    const overlong = records.findIndex((record) => record.slice(header.length).some((cell) => cell.trim() !== ''));
    if (overlong >= 0) throw new Error(`row ${overlong + 1} has more cells than the header`);

    this.header = header.map((name) => name.trim());
    this.records = records;
    this.hasDecimalCommas = records.some((record) => record.map(plainText).some(hasDecimalComma));
  }

  /** The whole number in a cell, whose thousands may be separated. It is NaN if the cell holds anything else. */
  integerIn(cell: string): number {
    const text = plainText(cell);
    if (GROUPED_NUMBER.test(text)) return Number(text.replace(/[^-\d]/g, ''));
    const value = this.numberIn(cell);
    return Number.isInteger(value) || INFINITY.test(text) ? value : NaN;
  }

  /** The number in a cell. It is NaN if the cell holds none, or can be read in two ways. */
  numberIn(cell: string): number {
    const text = plainText(cell);
    if (INFINITY.test(text)) return Number(text);
    if (!DECIMAL_NUMBER.test(text)) return NaN;
    if (text.includes(',')) return this.hasDecimalCommas ? Number(text.replace(',', '.')) : NaN;
    // Among decimal commas, "1.234" may be 1234 or a number that the spreadsheet left as text.
    return this.hasDecimalCommas && GROUPED_NUMBER.test(text) ? NaN : Number(text);
  }
}

/**
 * The delimiter is the candidate that occurs most often in the header. That is the first line with a letter, since
 * blank rows, which a spreadsheet may save as ";;;", can come before it.
 */
function guessDelimiter(text: string): string {
  const headerLine = /.*\p{L}.*/u.exec(text)?.[0] ?? '';
  const cellCount = (delimiter: string): number => headerLine.split(delimiter).length;
  return DELIMITERS.toSorted((a, b) => cellCount(b) - cellCount(a))[0];
}

function hasDecimalComma(cell: string): boolean {
  return cell.includes(',') && DECIMAL_NUMBER.test(cell) && !GROUPED_NUMBER.test(cell);
}

/** Some languages write a true minus sign in place of the hyphen. */
const plainText = (cell: string): string => cell.trim().replaceAll('−', '-');
