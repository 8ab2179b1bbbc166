// Estimates the width of text, and fits text into a width. A picture cannot measure its text, since the viewer chooses
// the font, so these estimates are for a wide one. They are roughly the widths of DejaVu Sans, the widest of the fonts
// that a picture asks for.

import { sumOf } from '../../base/arrays.js';

/** East Asian scripts, emoji and the widest Latin characters. */
const FULL_WIDTH_CHARACTER = /[\u2e80-\u{10ffff}MWmw@%…]/u;
const NARROW_CHARACTER = /[ .,:;'|!()[\]/ijlftrI-]/;
const CAPITAL_OR_OPERATOR = /[\p{Lu}=+−<>]/u;

/** The width of a character, as a fraction of the font size. */
function relativeWidth(character: string): number {
  if (FULL_WIDTH_CHARACTER.test(character)) return 1;
  if (NARROW_CHARACTER.test(character)) return 0.38;
  if (CAPITAL_OR_OPERATOR.test(character)) return 0.78;
  return 0.64;
}

/** The estimated width of a text, in the unit of the font size. */
export function textWidth(text: string, fontSize: number): number {
  return fontSize * sumOf(text, relativeWidth);
}

/** Breaks a text into lines that fit a width. It breaks at spaces, and anywhere within a word that is too long. */
export function wrapText(text: string, width: number, fontSize: number): string[] {
  // Each word keeps the space after it.
  const words = text.replace(/\s+/g, ' ').match(/\S+ ?/g) ?? [];
  const pieces = words.flatMap((word) => (textWidth(word, fontSize) <= width ? [word] : [...word]));
  const lines: string[] = [];
  let line = '';
  for (const piece of pieces) {
    if (line !== '' && textWidth(line + piece.trimEnd(), fontSize) > width) {
      lines.push(line.trim());
      line = '';
    }
    line += piece;
  }
  return [...lines, line.trim()];
}

/** Cuts a text to at most `maxLength` characters, the last of which is then an ellipsis. */
export function truncateText(text: string, maxLength: number): string {
  return text.length > maxLength ? `${text.slice(0, maxLength - 1)}…` : text;
}
