// Kernels that parse a long run of numbers in an ASCII mesh file. A word is a run of bytes between white space. The
// text is cut into chunks so that threads can share it, and a word belongs to the chunk in which it starts. One pass
// counts the words of each chunk, and a second parses them. `text` must have white space before and after its content.

import { countRisesAbove } from './primitives.js';
import type { f64, i32 } from './types.js';

export const CHUNK_BYTES = 4096;
/** The content starts at this byte of `text`, since a copy into shared memory is fast only if it is aligned. */
export const TEXT_OFFSET = 8;

/** Every byte up to this one, the ASCII space, counts as white space. */
export const SPACE = 32;
const PLUS = 43;
const MINUS = 45;
const DECIMAL_POINT = 46;
const DIGIT_ZERO = 48;
const LETTER_E = 101;
/** Setting this bit turns an ASCII capital into its small letter. */
const LOWER_CASE_BIT = 32;

/** This is enough for the 17 digits of a double and some leading zeros. */
const MAX_PARSED_DIGITS = 20;
/** The number of powers of ten, 10⁰ to 10²², that doubles hold exactly. */
export const EXACT_POWERS = 23;

/**
 * Counts the words of each chunk first ≤ chunk < end in `wordStart[chunk + 1]`. After `accumulate`, `wordStart[chunk]`
 * is then the index of the chunk's first word. `length` is that of `text`.
 */
export function countWords(first: i32, end: i32, text: Uint8Array, length: i32, wordStart: Int32Array): void {
  for (let chunk = first; chunk < end; chunk++) {
    const chunkStart = TEXT_OFFSET + chunk * CHUNK_BYTES;
    const byteCount = chunkStart + CHUNK_BYTES < length ? CHUNK_BYTES : length - chunkStart;
    wordStart[chunk + 1] = countRisesAbove(text, chunkStart, byteCount, SPACE);
  }
}

/**
 * Parses the words of a range of chunks into `numbers`, to within a few units in the last place. It takes plain
 * decimals, and those with a signed exponent of two digits such as 1.5e-01, provided that the value is its digits
 * divided by one of the exact `powersOfTen`. That covers nearly all words. Any other gives NaN and sets `hasUnparsed`
 * for its chunk, so that the caller can parse it in the general way.
 */
// prettier-ignore
export function readWords(
  first: i32, end: i32, text: Uint8Array, wordStart: Int32Array, powersOfTen: Float64Array, numbers: Float64Array,
  hasUnparsed: Uint8Array,
): void {
  for (let chunk = first; chunk < end; chunk++) {
    // Skip the rest of a word that started in the chunk before.
    let at = TEXT_OFFSET - 1 + chunk * CHUNK_BYTES;
    while (text[at] > SPACE) at++;

    const wordEnd = wordStart[chunk + 1];
    for (let word = wordStart[chunk]; word < wordEnd; word++) {
      while (text[at] <= SPACE) at++;
      const sign: f64 = text[at] === MINUS ? -1 : 1;
      if (isSign(text[at])) at++;

      // The value is sign·mantissa/10^decimals.
      const digitsStart = at;
      let mantissa: f64 = 0;
      for (; isDigit(text[at]); at++) mantissa = 10 * mantissa + (text[at] - DIGIT_ZERO);
      let digitCount = at - digitsStart;
      let decimals = 0;
      if (text[at] === DECIMAL_POINT) {
        at++;
        for (; isDigit(text[at]); at++) {
          mantissa = 10 * mantissa + (text[at] - DIGIT_ZERO);
          decimals++;
        }
        digitCount += decimals;
      }
      if (startsExponent(text, at)) {
        const exponent = 10 * (text[at + 2] - DIGIT_ZERO) + text[at + 3] - DIGIT_ZERO;
        decimals += text[at + 1] === MINUS ? exponent : -exponent;
        at += 4;
      }

      const isAtEnd = text[at] <= SPACE;
      if (isAtEnd && digitCount > 0 && digitCount <= MAX_PARSED_DIGITS && decimals >= 0 && decimals < EXACT_POWERS) {
        numbers[word] = decimals > 0 ? (sign * mantissa) / powersOfTen[decimals] : sign * mantissa;
      } else {
        while (text[at] > SPACE) at++;
        numbers[word] = NaN;
        hasUnparsed[chunk] = 1;
      }
    }
  }
}

function isDigit(byte: i32): boolean {
  return byte >= DIGIT_ZERO && byte <= DIGIT_ZERO + 9;
}

function isSign(byte: i32): boolean {
  return byte === MINUS || byte === PLUS;
}

/** Whether the text goes on with e or E, a sign and two digits. */
function startsExponent(text: Uint8Array, at: i32): boolean {
  const isLetterE = (text[at] | LOWER_CASE_BIT) === LETTER_E;
  return isLetterE && isSign(text[at + 1]) && isDigit(text[at + 2]) && isDigit(text[at + 3]);
}

/** Whether a number is an integer of at most 15 digits, all of which doubles hold exactly. */
export function isWhole(value: f64): boolean {
  return Math.floor(value) === value && Math.abs(value) < 1e15;
}

/** Counts the numbers first ≤ k < end that fail `isWhole`. */
export function countNonIntegers(first: i32, end: i32, numbers: Float64Array): i32 {
  let count = 0;
  for (let k = first; k < end; k++) {
    if (!isWhole(numbers[k])) count++;
  }
  return count;
}
