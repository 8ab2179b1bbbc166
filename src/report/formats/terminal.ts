// Writes tables as plain text in aligned columns, for the terminal.

import { hasLongGroups, longestCellLengths, type Section, type Table, type TableRow } from '../tables/table.js';

export interface TextStyle {
  /** Whether to set headings in bold with ANSI codes. */
  readonly colour?: boolean;
}

const BOLD_ON = '\x1b[1m';
const BOLD_OFF = '\x1b[22m';
const COLUMN_GAP = '  ';
/** The rule under a heading is no longer than this, even if its column holds a very long formula. */
const MAX_RULE_LENGTH = 72;

/** The title, the tables and the notes of each section, with an empty line between them. */
export function sectionsAsText(sections: readonly Section[], { colour = false }: TextStyle = {}): string {
  const bold = (text: string): string => (colour ? BOLD_ON + text + BOLD_OFF : text);
  const blocks: string[] = [];
  for (const { title, tables, notes } of sections) {
    if (title) blocks.push(bold(printable(title)));
    for (const table of tables) blocks.push(tableText(table, bold));
    const noteLines = notes.map(printable).join('\n');
    if (noteLines) blocks.push(noteLines);
  }
  return `${blocks.join('\n\n')}\n`;
}

/** Replaces control characters with spaces, so that the text of a case file cannot drive the terminal. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, ' ');
}

/** Replaces the control characters in finished output, but keeps its line ends and, with `colour`, its bold lines. */
export function printableLines(text: string, { colour = false }: TextStyle = {}): string {
  const printableLine = (line: string): string => {
    const isBold = colour && line.startsWith(BOLD_ON) && line.endsWith(BOLD_OFF);
    if (!isBold) return printable(line);
    return BOLD_ON + printable(line.slice(BOLD_ON.length, -BOLD_OFF.length)) + BOLD_OFF;
  };
  return text.split('\n').map(printableLine).join('\n');
}

function tableText(table: Table, bold: (text: string) => string): string {
  const { caption, columns, groups } = table;
  const headings = columns.map(({ heading }) => heading);
  const widths = longestCellLengths(table).map((length, c) => Math.max(length, headings[c].length));
  const pad = (cell: string, c: number): string =>
    columns[c].numeric ? cell.padStart(widths[c]) : cell.padEnd(widths[c]);
  const lineOf = (row: TableRow): string => row.map(printable).map(pad).join(COLUMN_GAP).trimEnd();

  const lines = caption ? [printable(caption)] : [];
  lines.push(bold(lineOf(headings)));
  lines.push(lineOf(widths.map((width) => '─'.repeat(Math.min(width, MAX_RULE_LENGTH)))));
  const separatesGroups = hasLongGroups(table);
  for (const [index, group] of groups.entries()) {
    if (index > 0 && separatesGroups) lines.push('');
    for (const row of group) lines.push(lineOf(row));
  }
  return lines.join('\n');
}
