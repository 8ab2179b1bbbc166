// A picture cannot measure its text, since the viewer chooses the font. These are about the widths of the widest in use.

import { sumOf } from '../../base/arrays.js';

/** In units of the font's size. */
function widthOfCharacter(character: string): number {
  if (/[\u2e80-\u{10ffff}MWmw@%…]/u.test(character)) return 1;
  if (/[ .,:;'|!()[\]/ijlftrI-]/.test(character)) return 0.38;
  return /[\p{Lu}=+−<>]/u.test(character) ? 0.78 : 0.64;
}

export const textWidth = (text: string, size: number): number => size * sumOf(text, widthOfCharacter);

/** Lines that fit a width, broken at spaces and, within a word that is too long, anywhere. */
export function wrapped(text: string, width: number, size: number): string[] {
  const lines = [''];
  const append = (piece: string): void => {
    const last = lines[lines.length - 1];
    if (last && textWidth(last + piece.trimEnd(), size) > width) lines.push(piece);
    else lines[lines.length - 1] += piece;
  };
  for (const word of text.replace(/\s+/g, ' ').match(/\S+ ?/g) ?? []) {
    if (textWidth(word, size) <= width) append(word);
    else [...word].forEach(append);
  }
  return lines.map((line) => line.trim());
}

export function shortened(text: string, most: number): string {
  return text.length > most ? `${text.slice(0, most - 1)}…` : text;
}
