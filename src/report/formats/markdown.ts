import type { Section, Table } from '../tables/table.js';
import { printable } from './terminal.js';

export function sectionsAsMarkdown(sections: readonly Section[]): string {
  const blocks = sections.flatMap(({ title, tables, notes }) => [
    `## ${escaped(title)}`,
    ...tables.flatMap((table) => [...(table.caption ? [escaped(table.caption)] : []), tableText(table)]),
    ...notes.map((note) => escaped(note).replace(/^(\d*)([-+.)=])/, '$1\\$2')),
  ]);
  return `${blocks.join('\n\n')}\n`;
}

function tableText({ columns, groups }: Table): string {
  const line = (cells: readonly string[]): string => `| ${cells.join(' | ')} |`;
  return [
    line(columns.map(({ heading }) => escaped(heading))),
    line(columns.map(({ numeric }) => (numeric ? '---:' : ':---'))),
    ...groups.flat().map((row) => line(row.map(escaped))),
  ].join('\n');
}

function escaped(text: string): string {
  return printable(text)
    .replace(/[\\`*_[\]|#$~!]/g, '\\$&')
    .replace(/[&<>]/g, (character) => `&${{ '&': 'amp', '<': 'lt', '>': 'gt' }[character]};`);
}
