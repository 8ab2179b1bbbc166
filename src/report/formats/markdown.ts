// Writes tables as GitHub-flavoured Markdown. Names and titles come from the user's files, so all text is escaped.

import type { Section, Table, TableRow } from '../tables/table.js';
import { printable } from './terminal.js';

const HTML_ENTITIES: Readonly<Record<string, string>> = { '&': '&amp;', '<': '&lt;', '>': '&gt;' };

export function sectionsAsMarkdown(sections: readonly Section[]): string {
  const blocks: string[] = [];
  for (const { title, tables, notes } of sections) {
    blocks.push(`## ${escapeText(title)}`);
    for (const table of tables) {
      if (table.caption) blocks.push(escapeText(table.caption));
      blocks.push(tableText(table));
    }
    for (const note of notes) blocks.push(escapeParagraph(note));
  }
  return `${blocks.join('\n\n')}\n`;
}

function tableText({ columns, groups }: Table): string {
  const lineOf = (row: TableRow): string => `| ${row.join(' | ')} |`;
  return [
    lineOf(columns.map(({ heading }) => escapeText(heading))),
    lineOf(columns.map(({ numeric }) => (numeric ? '---:' : ':---'))),
    ...groups.flat().map((row) => lineOf(row.map(escapeText))),
  ].join('\n');
}

function escapeText(text: string): string {
  return printable(text)
    .replace(/[\\`*_[\]|#$~!]/g, '\\$&')
    .replace(/[&<>]/g, (character) => HTML_ENTITIES[character]);
}

/** Also escapes a start such as "-", "1." or "=", which would make the paragraph a list item or underline a heading. */
function escapeParagraph(text: string): string {
  return escapeText(text).replace(/^(\d*)([-+.)=])/, '$1\\$2');
}
