// Reads the $PhysicalNames section of a Gmsh file. It is text even in a binary file, with one line for each group:
//
//     dimension tag "name"
//
// Format 2.0 leaves out the dimension.

import type { Cursor } from './cursor.js';
import { keyOf, type GmshData } from './data.js';

/** What follows the first number of a line: perhaps a second number, and then a name that may be in quotes. */
const REST_OF_LINE = /^(-?\d+\s)?\s*"?(.*?)"?$/s;
/** A decoder of UTF-8 puts this in the place of bytes that are not valid. */
const REPLACEMENT_CHARACTER = '\uFFFD';

export function readPhysicalNames(cursor: Cursor, { groupNames, warnings }: GmshData): void {
  const minNumbersPerName = 2;
  const count = cursor.checkCount(cursor.int(), minNumbersPerName, 'names');
  for (let k = 0; k < count; k++) {
    const firstNumber = cursor.int();
    const bytes = cursor.rawLine();
    const asUtf8 = new TextDecoder().decode(bytes);
    const isUtf8 = !asUtf8.includes(REPLACEMENT_CHARACTER);
    const text = isUtf8 ? asUtf8 : String.fromCharCode(...bytes);
    const [, secondNumber, writtenName] = REST_OF_LINE.exec(text.trim()) ?? [];
    const tag = secondNumber ? Math.abs(Number(secondNumber)) : firstNumber;
    const dimensions = secondNumber ? [firstNumber] : [0, 1, 2];
    const name = isUtf8 || looksLikeLatin1(writtenName) ? writtenName : '';
    for (const dimension of dimensions) groupNames.set(keyOf(dimension, tag), name);
    if (isUtf8) continue;
    const outcome = name ? `it is taken for Latin-1: "${name}"` : 'it goes by its number';
    warnings.push(
      `the name of group ${tag} is in a legacy code page, not UTF-8, so ${outcome}. ` +
        'Save the geometry as UTF-8, and mesh again.',
    );
  }
}

/**
 * A file does not say which code page it uses. A name in Latin-1 has a few accented letters among plain ones, while one
 * in another script, read as Latin-1, has runs of accented letters or rare signs.
 */
function looksLikeLatin1(name: string): boolean {
  const hasPlainLetter = /[a-z]/i.test(name);
  const hasRareSign = /[\x80-\xaf\xb1\xb4\xb6-\xb9\xbb-\xbf]/i.test(name);
  const hasAccentedRun = /[\xc0-\xff]{3}|(?<![a-z])[\xc0-\xff]{2}(?![a-z])/i.test(name);
  return hasPlainLetter && !hasRareSign && !hasAccentedRun;
}
