// Writes rows, each the results of one solve, in any of the text formats. CSV and JSON hold the numbers in full
// precision, and read-rows.ts reads them back. The terminal, Markdown and LaTeX get tables that are meant for a person.

import type { Warn } from '../../base/errors.js';
import { matchName } from '../../base/names.js';
import type { Row } from '../../study/rows/row.js';
import { sectionsOf } from '../tables/sections.js';
import { rowsAsCsv } from './csv.js';
import { sectionsAsLatex } from './latex.js';
import { sectionsAsMarkdown } from './markdown.js';
import { sectionsAsText, type TextStyle } from './terminal.js';

/** The version of the JSON format, which each file states. */
export const RESULT_VERSION = 1;

export interface FormatOptions extends TextStyle {
  /** A heading for each case, by its path. */
  readonly titles?: ReadonlyMap<string, string>;
  /** Is told of text that the format cannot print. */
  readonly warn?: Warn;
}

const WRITERS = {
  table: (rows, options) => sectionsAsText(sectionsOf(rows, options.titles), options),
  md: (rows, options) => sectionsAsMarkdown(sectionsOf(rows, options.titles)),
  tex: (rows, options) => sectionsAsLatex(sectionsOf(rows, options.titles), options.warn),
  csv: rowsAsCsv,
  json: (rows) => asJson({ version: RESULT_VERSION, rows }),
} satisfies Record<string, (rows: readonly Row[], options: FormatOptions) => string>;

export type Format = keyof typeof WRITERS;

/** The rows as the whole text of a file in that format. "table" is the text that the command prints. */
export function formatRows(rows: readonly Row[], format: Format = 'table', options: FormatOptions = {}): string {
  return WRITERS[matchName(format, Object.keys(WRITERS), 'format') as Format](rows, options);
}

/** Indented JSON with a final line end, as every JSON file of the program is written. */
export function asJson(value: unknown): string {
  return `${JSON.stringify(value, null, 2)}\n`;
}
