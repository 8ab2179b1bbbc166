import { sumOf, times } from '../../base/arrays.js';
import type { Warn } from '../../base/errors.js';
import type { Section, Table } from '../tables/table.js';
import { FOREIGN, LONGEST_WORD, Typesetter, type Typeset } from './latex-text.js';

/** What fits on a page of an article at 10, 11 or 12 pt, in \footnotesize: digits across, and lines down. */
const PAGE = { width: 77, lines: 42 };
/** Between two columns, in digits. */
const GAP = 2;
/** A wider cell is wrapped, and the columns that every part repeats take no more than the second. */
const WIDEST_CELL = 28;
const WIDEST_KEYS = 46;
/** LaTeX holds 18 tables that wait for a page, or in later versions 52. */
const MAX_WAITING = 15;
/** A caption is in larger type, and each part of a table repeats it. */
const CAPTION_SCALE = 1.5;
const LONGEST_CAPTION = 400;

type Cell = Typeset & { readonly lines: number };

/** Tables that need no package. One that is too wide or too long for a page is given in parts. */
export function sectionsAsLatex(sections: readonly Section[], warn?: Warn): string {
  const setter = new Typesetter();
  const blocks = sections.flatMap(({ title, tables, notes }) => {
    const floats = tables.flatMap((table) => {
      const caption = [...[title, table.caption].filter(Boolean).join('. ')];
      const short = caption.slice(0, LONGEST_CAPTION).join('') + (caption.length > LONGEST_CAPTION ? '…' : '');
      return partsOf(table, short, setter);
    });
    const remarks = notes.map((note) => setter.text(note, true));
    const text = remarks.map(({ source }) => `\\par{\\raggedright\\footnotesize ${source}\\par}`);
    const isInside = sumOf(remarks, ({ width }) => linesOf(width, PAGE.width)) <= Number(floats.at(-1)?.room);
    return floats.map(({ body }, k) => {
      const own = k === floats.length - 1 ? text : [];
      return [
        '\\begin{table}[!htbp]',
        ...body,
        ...(isInside ? [...own, '\\end{table}'] : ['\\end{table}', ...own]),
        '',
      ].join('\n');
    });
  });
  const body = blocks.map((block, k) => (k > 0 && k % MAX_WAITING === 0 ? `\\clearpage\n${block}` : block)).join('\n');
  if (setter.foreign.size === 0) return body;
  const remedy = `load a package for it, such as babel with fontenc, or fontspec in LuaLaTeX, and put \\newcommand{${FOREIGN}}[1]{#1} in the preamble`;
  warn?.(
    `pdflatex needs a package for "${[...setter.foreign].slice(0, 20).join('')}", so that text prints as [?]; ${remedy}.`,
  );
  return `% To print the text in ${FOREIGN}, ${remedy}.\n\\providecommand{${FOREIGN}}[1]{{[?]}}\n\n${body}`;
}

/** A ragged line may end a whole word early, but any two hold more than one could. */
const linesOf = (width: number, room: number): number =>
  width <= room ? 1 : Math.ceil(width / Math.max(room / 2, room - LONGEST_WORD));

/** Each with the lines that are left on its page. */
function partsOf({ columns, groups }: Table, title: string, setter: Typesetter): { body: string[]; room: number }[] {
  const cellsOf = (row: readonly string[]): Cell[] =>
    row.map((text, c) => {
      const plain = columns[c].numeric ? setter.number(text) : setter.text(text);
      if (plain.width <= WIDEST_CELL) return { ...plain, lines: 1 };
      const source = `\\parbox[t]{${WIDEST_CELL / 2}em}{\\raggedright\\strut ${setter.text(text, true).source}\\strut}`;
      return { source, width: WIDEST_CELL, lines: linesOf(plain.width, WIDEST_CELL) };
    });
  const heading = cellsOf(columns.map((column) => column.heading));
  const keys = Math.max(1, 1 + columns.findLastIndex(({ isKey }) => isKey));
  const rows = groups.flatMap((group) =>
    group.map((row, r) => ({
      cells: cellsOf(row),
      /** For the top of a part, with the names that only the first row of its group has. */
      opening: (): Cell[] => cellsOf(row.map((text, c) => text || (c < keys ? group[0][c] : ''))),
      isFirst: r === 0,
    })),
  );
  const widths = columns.map(
    (_, c) => GAP + rows.reduce((most, { cells }) => Math.max(most, cells[c].width), heading[c].width),
  );
  const isRuled = groups.some((group) => group.length > 1);
  const [first, further] = [title, `${title} (continued)`].map((text) => setter.text(text, true));
  const lines = PAGE.lines - CAPTION_SCALE * linesOf(further.width, PAGE.width / CAPTION_SCALE);
  const parts: { body: string[]; room: number }[] = [];
  for (const chosen of columnSets(widths, keys)) {
    const line = (cells: readonly Cell[]): string => `${chosen.map((c) => cells[c].source).join(' & ')} \\\\`;
    const height = (cells: readonly Cell[]): number => Math.max(...chosen.map((c) => cells[c].lines));
    for (let next = 0; next < rows.length;) {
      const top = rows[next++].opening();
      const body = [
        '\\centering\\footnotesize\\setlength{\\tabcolsep}{0.5em}',
        `\\caption{${(parts.length > 0 ? further : first).source}}`,
        `\\begin{tabular}{@{}${chosen.map((c) => (columns[c].numeric ? 'r' : 'l')).join('')}@{}}`,
        ...['\\hline', line(heading), '\\hline', line(top)],
      ];
      let room = lines - height(heading) - height(top);
      for (; next < rows.length && height(rows[next].cells) <= room; room -= height(rows[next++].cells)) {
        body.push(...(isRuled && rows[next].isFirst ? ['\\hline'] : []), line(rows[next].cells));
      }
      parts.push({ body: [...body, '\\hline', '\\end{tabular}'], room });
    }
  }
  return parts;
}

/** The columns of each part. Those after the first repeat the keys, as many as there is room for. */
function columnSets(widths: readonly number[], keys: number): number[][] {
  const widthOf = (set: readonly number[]): number => sumOf(set, (c) => widths[c]) - GAP;
  const repeated: number[] = [];
  for (const c of [0, ...times(keys - 1, (k) => keys - 1 - k)]) {
    if (widthOf([...repeated, c]) <= WIDEST_KEYS) repeated.push(c);
  }
  const sets: number[][] = [[]];
  widths.forEach((_, c) => {
    const last = sets[sets.length - 1];
    if (widthOf([...last, c]) <= PAGE.width) last.push(c);
    else sets.push([...repeated.filter((key) => key < c).sort((a, b) => a - b), c]);
  });
  return sets;
}
