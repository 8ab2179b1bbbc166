import type { Section, Table } from '../tables/table.js';

export interface TextStyle {
  /** Whether to set headings in bold with ANSI codes. */
  readonly colour?: boolean;
}

const BOLD_ON = '\x1b[1m';
const BOLD_OFF = '\x1b[22m';

export function sectionsAsText(sections: readonly Section[], { colour = false }: TextStyle = {}): string {
  const bold = (text: string): string => (colour ? BOLD_ON + text + BOLD_OFF : text);
  const blocks = sections.flatMap(({ title, tables, notes }) => [
    title && bold(printable(title)),
    ...tables.map((table) => tableLines(table, bold).join('\n')),
    notes.map(printable).join('\n'),
  ]);
  return `${blocks.filter((block) => block !== '').join('\n\n')}\n`;
}

/** Control characters in a stranger's title could drive the terminal. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, ' ');
}

/** The same for text of any format. It keeps its line ends and, with `colour`, the bold type of whole lines. */
export function printableLines(text: string, { colour = false }: TextStyle = {}): string {
  const printableLine = (line: string): string =>
    colour && line.startsWith(BOLD_ON) && line.endsWith(BOLD_OFF)
      ? BOLD_ON + printable(line.slice(BOLD_ON.length, -BOLD_OFF.length)) + BOLD_OFF
      : printable(line);
  return text.split('\n').map(printableLine).join('\n');
}

function tableLines({ caption, columns, groups }: Table, bold: (text: string) => string): string[] {
  const headings = columns.map(({ heading }) => heading);
  const widths = headings.map((heading, c) =>
    groups.flat().reduce((width, row) => Math.max(width, row[c].length), heading.length),
  );
  const line = (cells: readonly string[]): string =>
    cells
      .map((cell, c) => (columns[c].numeric ? printable(cell).padStart(widths[c]) : printable(cell).padEnd(widths[c])))
      .join('  ')
      .trimEnd();
  const spaced = groups.some((group) => group.length > 1);
  const body = groups.flatMap((group, g) => [...(g > 0 && spaced ? [''] : []), ...group.map(line)]);
  return [
    ...(caption ? [printable(caption)] : []),
    bold(line(headings)),
    line(widths.map((width) => '─'.repeat(Math.min(width, 72)))),
    ...body,
  ];
}
