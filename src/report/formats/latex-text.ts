// Turns the text and the numbers of a table into LaTeX that pdflatex prints with no package. It also estimates how wide
// they will be, so that tables can be fitted to the page without running LaTeX.

import { characterWidth, latexOfCharacter } from './latex-characters.js';
import { printable } from './terminal.js';

export interface Typeset {
  /** The LaTeX source. */
  readonly source: string;
  /** About how wide it prints, in widths of a digit. */
  readonly width: number;
}

/** In text that may be broken, a word that is wider than this many digits is given a place to break. */
export const MAX_WORD_WIDTH = 26;
/** The command that encloses text which needs a package, such as Cyrillic. The user's preamble may define it. */
export const UNICODE_COMMAND = '\\unicodetext';

const BREAK_POINT = '\\hspace{0pt}';
/** One character, with the combining marks that follow it. */
const CHARACTER = /\P{M}\p{M}*/gu;
/** Two or more `UNICODE_COMMAND`s in a row, with at most a space or a `BREAK_POINT` between them. */
const RUN_OF_UNICODE_COMMANDS = /\\unicodetext\{[^{}]*\}(?:(?:\\hspace\{0pt\}| )?\\unicodetext\{[^{}]*\})+/g;
/** A number as tables print it. A dagger marks a quantity that has no finite limit as the mesh is refined. */
const TABLE_NUMBER = /^(?<mantissa>-?\d+\.?\d*)(?:e(?<exponent>[-+]\d+))?(?<mark>†?)$/;

/** How much wider a minus sign is than a hyphen, in widths of a digit. */
const MINUS_EXTRA_WIDTH = 0.8;
/** The width of "× 10", in widths of a digit. */
const TIMES_TEN_WIDTH = 5.3;
const EXPONENT_CHARACTER_WIDTH = 0.9;

/** Typesets the text of one document, and remembers which of its characters need a package. */
export class Typesetter {
  readonly unsupportedCharacters = new Set<string>();

  /** With `mayBreak`, long words get places to break, so that none overflows a narrow column. */
  text(text: string, { mayBreak = false } = {}): Typeset {
    let source = '';
    let width = 0;
    let wordWidth = 0;
    for (const [character] of printable(text).normalize('NFC').matchAll(CHARACTER)) {
      const advance = characterWidth(character);
      width += advance;
      wordWidth = character === ' ' ? 0 : wordWidth + advance;
      if (mayBreak && wordWidth > MAX_WORD_WIDTH) {
        source += BREAK_POINT;
        wordWidth = advance;
      }
      // LaTeX would join two hyphens into a dash.
      if (character === '-' && source.endsWith('-')) source += '{}';
      source += latexOfCharacter(character) ?? this.wrapUnsupported(character);
    }
    return { source: source.replace(RUN_OF_UNICODE_COMMANDS, mergeUnicodeCommands), width };
  }

  /** Writes 1.5e-03 as 1.5 × 10⁻³, and a hyphen as a minus sign. A cell that is not just a number is set as text. */
  number(cell: string): Typeset {
    const parts = TABLE_NUMBER.exec(cell)?.groups;
    if (!parts) return this.text(cell);
    const { mantissa, exponent } = parts;
    const isNegative = mantissa.startsWith('-');
    let source = isNegative ? `$${mantissa}$` : mantissa;
    let width = this.text(mantissa).width + (isNegative ? MINUS_EXTRA_WIDTH : 0);
    if (exponent) {
      const power = String(Number(exponent));
      source = `$${mantissa} \\times 10^{${power}}$`;
      width += TIMES_TEN_WIDTH + EXPONENT_CHARACTER_WIDTH * power.length;
    }
    const mark = this.text(parts.mark);
    return { source: source + mark.source, width: width + mark.width };
  }

  private wrapUnsupported(character: string): string {
    this.unsupportedCharacters.add(character);
    // A combining mark may sit on a brace or a backslash, which LaTeX would obey, so such a base is dropped.
    const harmless = character.replace(/[ -~]/, (base) => (/[a-z\d]/i.test(base) ? base : ''));
    return `${UNICODE_COMMAND}{${harmless}}`;
  }
}

/** Puts a whole phrase into one command, in place of one command for each of its characters. */
function mergeUnicodeCommands(run: string): string {
  const phrase = run.replaceAll(UNICODE_COMMAND, '').replaceAll(BREAK_POINT, '').replace(/[{}]/g, '');
  return `${UNICODE_COMMAND}{${phrase}}`;
}
