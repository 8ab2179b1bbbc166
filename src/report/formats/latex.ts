// Writes tables as LaTeX floats that need no package. Plain LaTeX cannot break a table across pages, so one that is too
// wide or too long is cut into parts here, by estimated sizes. Widths are counted in digits and heights in lines, of
// \footnotesize. The key columns are the leading ones that tell the rows apart, such as the basis and the level.

import { sumOf } from '../../base/arrays.js';
import type { Warn } from '../../base/errors.js';
import { hasLongGroups, type Section, type Table, type TableRow } from '../tables/table.js';
import { MAX_WORD_WIDTH, Typesetter, UNICODE_COMMAND, type Typeset } from './latex-text.js';

/** What fits on a page of the article class at 10, 11 or 12 pt. */
const PAGE_WIDTH = 77;
const PAGE_LINES = 42;
const COLUMN_GAP = 2;
/** A wider cell is wrapped onto several lines. */
const MAX_CELL_WIDTH = 28;
/** The key columns that every part of a table repeats take no more than this width. */
const MAX_REPEATED_WIDTH = 46;
/** Older versions of LaTeX fail when over 18 floats wait for a page, so a \clearpage follows every so many. */
const FLOATS_PER_CLEARPAGE = 15;
/** The type of a caption is larger than that of its table by this factor. */
const CAPTION_SCALE = 1.5;
const MAX_CAPTION_CHARACTERS = 400;
const MAX_CHARACTERS_IN_WARNING = 20;

interface Cell extends Typeset {
  readonly lines: number;
}

interface TypesetRow {
  readonly cells: readonly Cell[];
  /** The cells to use at the top of a part. They have the keys that otherwise only the first row of a group shows. */
  readonly cellsWithKeys: readonly Cell[];
  readonly hasRuleAbove: boolean;
}

/** As much of a table as fits on one page. */
interface TablePart {
  /** The lines of its `tabular` environment. */
  readonly tabular: readonly string[];
  /** How many lines are left on the page below it. */
  readonly linesLeft: number;
}

/** A fragment for \input. `warn` is told if some of the text cannot be printed without a package. */
export function sectionsAsLatex(sections: readonly Section[], warn?: Warn): string {
  const typesetter = new Typesetter();
  const floats = sections.flatMap((section) => floatsOfSection(section, typesetter));
  const body = floats
    .map((float, k) => (k > 0 && k % FLOATS_PER_CLEARPAGE === 0 ? `\\clearpage\n${float}` : float))
    .join('\n');
  if (typesetter.unsupportedCharacters.size === 0) return body;

  const sample = [...typesetter.unsupportedCharacters].slice(0, MAX_CHARACTERS_IN_WARNING).join('');
  const remedy =
    'load a package for it, such as babel with fontenc, or fontspec in LuaLaTeX, ' +
    `and put \\newcommand{${UNICODE_COMMAND}}[1]{#1} in the preamble`;
  warn?.(`pdflatex needs a package for "${sample}", so that text prints as [?]; ${remedy}.`);
  // The inner braces keep LaTeX from ever taking [?] for an optional argument.
  const fallback = `\\providecommand{${UNICODE_COMMAND}}[1]{{[?]}}`;
  return `% To print the text in ${UNICODE_COMMAND}, ${remedy}.\n${fallback}\n\n${body}`;
}

/**
 * A `table` environment for each part of each table. The notes go inside the last one if they fit, and else after it.
 */
function floatsOfSection({ title, tables, notes }: Section, typesetter: Typesetter): string[] {
  const floatBodies: string[][] = [];
  let linesLeft = 0;
  for (const table of tables) {
    const caption = captionText(title, table);
    const { heading, rows } = typesetCells(table, typesetter);
    const firstCaption = typesetter.text(caption, { mayBreak: true });
    const laterCaption = typesetter.text(`${caption} (continued)`, { mayBreak: true });
    // A line of the caption holds fewer characters than a line of the table, and is also higher.
    const captionLines = CAPTION_SCALE * wrappedLineCount(laterCaption.width, PAGE_WIDTH / CAPTION_SCALE);
    for (const [k, part] of splitIntoParts(table, heading, rows, PAGE_LINES - captionLines).entries()) {
      floatBodies.push([
        '\\centering\\footnotesize\\setlength{\\tabcolsep}{0.5em}',
        `\\caption{${k === 0 ? firstCaption.source : laterCaption.source}}`,
        ...part.tabular,
      ]);
      linesLeft = part.linesLeft;
    }
  }

  const typesetNotes = notes.map((note) => typesetter.text(note, { mayBreak: true }));
  const paragraphs = typesetNotes.map(({ source }) => `\\par{\\raggedright\\footnotesize ${source}\\par}`);
  const notesFit = sumOf(typesetNotes, ({ width }) => wrappedLineCount(width, PAGE_WIDTH)) <= linesLeft;
  const endWithNotes = notesFit ? [...paragraphs, '\\end{table}'] : ['\\end{table}', ...paragraphs];
  return floatBodies.map((body, k) => {
    const end = k === floatBodies.length - 1 ? endWithNotes : ['\\end{table}'];
    return ['\\begin{table}[!htbp]', ...body, ...end, ''].join('\n');
  });
}

function captionText(title: string, table: Table): string {
  const characters = [...[title, table.caption].filter(Boolean).join('. ')];
  const ellipsis = characters.length > MAX_CAPTION_CHARACTERS ? '…' : '';
  return characters.slice(0, MAX_CAPTION_CHARACTERS).join('') + ellipsis;
}

/**
 * At most how many lines a ragged-right text takes. A line falls short by at most one word, and is also half full on
 * average, since any two consecutive lines hold more than one full line.
 */
function wrappedLineCount(textWidth: number, lineWidth: number): number {
  if (textWidth <= lineWidth) return 1;
  return Math.ceil(textWidth / Math.max(lineWidth / 2, lineWidth - MAX_WORD_WIDTH));
}

/** The number of leading columns that tell the rows apart. */
function keyColumnCount({ columns }: Table): number {
  return Math.max(1, columns.findLastIndex(({ isKey }) => isKey) + 1);
}

function typesetCells(table: Table, typesetter: Typesetter): { heading: Cell[]; rows: TypesetRow[] } {
  const { columns, groups } = table;
  const cellsOf = (row: TableRow): Cell[] => row.map((text, c) => typesetCell(text, columns[c].numeric, typesetter));
  const heading = cellsOf(columns.map((column) => column.heading));
  const keyCount = keyColumnCount(table);
  const hasRules = hasLongGroups(table);
  const rows: TypesetRow[] = [];
  for (const group of groups) {
    let firstCells: Cell[] = [];
    for (const [r, row] of group.entries()) {
      const cells = cellsOf(row);
      if (r === 0) firstCells = cells;
      const cellsWithKeys = cells.map((cell, c) => (c < keyCount && row[c] === '' ? firstCells[c] : cell));
      rows.push({ cells, cellsWithKeys, hasRuleAbove: hasRules && r === 0 });
    }
  }
  return { heading, rows };
}

function typesetCell(text: string, isNumeric: boolean, typesetter: Typesetter): Cell {
  const unbroken = isNumeric ? typesetter.number(text) : typesetter.text(text);
  if (unbroken.width <= MAX_CELL_WIDTH) return { ...unbroken, lines: 1 };
  const { source } = typesetter.text(text, { mayBreak: true });
  return {
    // A digit is half an em wide.
    source: `\\parbox[t]{${MAX_CELL_WIDTH / 2}em}{\\raggedright\\strut ${source}\\strut}`,
    width: MAX_CELL_WIDTH,
    lines: wrappedLineCount(unbroken.width, MAX_CELL_WIDTH),
  };
}

/**
 * Cuts a table into sets of columns that fit across a page, and each of those into runs of rows that fit in `maxLines`.
 */
function splitIntoParts(
  table: Table,
  heading: readonly Cell[],
  rows: readonly TypesetRow[],
  maxLines: number,
): TablePart[] {
  const widths = heading.map(
    ({ width }, c) => COLUMN_GAP + rows.reduce((widest, { cells }) => Math.max(widest, cells[c].width), width),
  );
  const parts: TablePart[] = [];
  for (const columnSet of splitColumns(widths, keyColumnCount(table))) {
    const alignments = columnSet.map((c) => (table.columns[c].numeric ? 'r' : 'l')).join('');
    const sourceOf = (cells: readonly Cell[]): string => `${columnSet.map((c) => cells[c].source).join(' & ')} \\\\`;
    const heightOf = (cells: readonly Cell[]): number => Math.max(...columnSet.map((c) => cells[c].lines));
    let next = 0;
    while (next < rows.length) {
      // Each part takes at least one row, however high that is.
      const top = rows[next].cellsWithKeys;
      const tabular = [`\\begin{tabular}{@{}${alignments}@{}}`, '\\hline', sourceOf(heading), '\\hline', sourceOf(top)];
      let linesLeft = maxLines - heightOf(heading) - heightOf(top);
      for (next++; next < rows.length; next++) {
        const { cells, hasRuleAbove } = rows[next];
        if (heightOf(cells) > linesLeft) break;
        if (hasRuleAbove) tabular.push('\\hline');
        tabular.push(sourceOf(cells));
        linesLeft -= heightOf(cells);
      }
      tabular.push('\\hline', '\\end{tabular}');
      parts.push({ tabular, linesLeft });
    }
  }
  return parts;
}

/**
 * The indices of the columns in each set. Every set but the first starts by repeating the key columns that it has room
 * for.
 */
function splitColumns(widths: readonly number[], keyCount: number): number[][] {
  const widthOf = (columns: readonly number[]): number => sumOf(columns, (c) => widths[c]) - COLUMN_GAP;
  // The first column is always narrow enough to repeat. Of the other keys, the later ones are preferred, since the last
  // one, such as the level, tells apart the rows of a group.
  const repeated = [0];
  for (let c = keyCount - 1; c > 0; c--) {
    if (widthOf([...repeated, c]) <= MAX_REPEATED_WIDTH) repeated.push(c);
  }
  repeated.sort((a, b) => a - b);

  const sets: number[][] = [[]];
  for (let c = 0; c < widths.length; c++) {
    const current = sets[sets.length - 1];
    if (widthOf([...current, c]) <= PAGE_WIDTH) current.push(c);
    else sets.push([...repeated.filter((key) => key < c), c]);
  }
  return sets;
}
