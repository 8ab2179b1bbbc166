import type { Section, Table } from './table.js';
import { printable } from './terminal.js';

// prettier-ignore
const SPELLINGS: Record<string, string> = {
  '\\': '\\textbackslash{}', '~': '\\textasciitilde{}', '^': '\\textasciicircum{}', '<': '\\textless{}',
  '>': '\\textgreater{}', '|': '\\textbar{}', '[': '{[}', ']': '{]}', '"': "''", '*': '{*}',
  '−': '$-$', '·': '$\\cdot$', '∇': '$\\nabla$', 'Δ': '$\\Delta$', '±': '$\\pm$', '∫': '$\\int$', 'π': '$\\pi$',
};

/** A `table` for each table, which needs no package. */
export function sectionsAsLatex(sections: readonly Section[]): string {
  const floats = sections.flatMap(({ title, tables, notes }) =>
    tables.map((table, t) => {
      const caption = [title, table.caption].filter(Boolean).join('. ');
      const remarks = t === tables.length - 1 ? notes.map((note) => `\\par{\\footnotesize ${escaped(note)}}`) : [];
      return [
        '\\begin{table}',
        '\\centering\\small',
        `\\caption{${escaped(caption)}}`,
        ...tabular(table),
        ...remarks,
        '\\end{table}\n',
      ].join('\n');
    }),
  );
  return floats.join('\n');
}

function tabular({ columns, groups }: Table): string[] {
  const line = (cells: readonly string[]): string =>
    `${cells.map((cell, c) => (columns[c].numeric ? number(cell) : escaped(cell))).join(' & ')} \\\\`;
  const ruled = groups.some((group) => group.length > 1);
  return [
    `\\begin{tabular}{${columns.map(({ numeric }) => (numeric ? 'r' : 'l')).join('')}}`,
    '\\hline',
    line(columns.map(({ heading }) => heading)),
    ...groups.flatMap((group, g) => [...(g === 0 || ruled ? ['\\hline'] : []), ...group.map(line)]),
    '\\hline',
    '\\end{tabular}',
  ];
}

function number(cell: string): string {
  const [, digits, exponent] = /^(-?\d+\.?\d*)(?:e([-+]\d+))?$/.exec(cell) ?? [];
  if (digits === undefined) return escaped(cell);
  return exponent ? `$${digits} \\times 10^{${Number(exponent)}}$` : digits.startsWith('-') ? `$${digits}$` : digits;
}

function escaped(text: string): string {
  return printable(text).replace(
    /./gu,
    (character) => SPELLINGS[character] ?? ('#$%&_{}'.includes(character) ? `\\${character}` : character),
  );
}
