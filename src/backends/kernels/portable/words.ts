// The steps of mesh/gmsh/words.ts. `text` has a space before and after it, and a word belongs to the chunk in which it starts.

import { risesAbove } from './runs.js';
import type { f64, i32 } from './types.js';

export const CHUNK_BYTES = 4096;
/** The bytes before the text. Shared memory is filled quickly only in whole words of the machine. */
export const LEAD = 8;
export const SPACE = 32;
const PLUS = 43;
const MINUS = 45;
const POINT = 46;
const DIGIT_ZERO = 48;
const LETTER_E = 101;
const LOWER_CASE = 32;
/** Enough for a double in full with leading zeros. */
const MAX_DIGITS = 20;
/** Of the powers of ten, so many are doubles. */
export const EXACT_POWERS = 23;

/** Counts those of each chunk one place on. */
export function countWords(first: i32, end: i32, text: Uint8Array, length: i32, starts: Int32Array): void {
  for (let chunk = first; chunk < end; chunk++) {
    const from = LEAD + chunk * CHUNK_BYTES;
    starts[chunk + 1] = risesAbove(text, from, from + CHUNK_BYTES < length ? CHUNK_BYTES : length - from, SPACE);
  }
}

/**
 * Reads plain decimals and those that end as e-01 does, which are nearly all, to a few units in the last place. Any
 * other word gives NaN, and marks its chunk.
 */
// prettier-ignore
export function readWords(
  first: i32, end: i32, text: Uint8Array, starts: Int32Array, powers: Float64Array, numbers: Float64Array, isOdd: Uint8Array,
): void {
  for (let chunk = first; chunk < end; chunk++) {
    let at = LEAD - 1 + chunk * CHUNK_BYTES;
    while (text[at] > SPACE) at++;
    for (let k = starts[chunk], stop = starts[chunk + 1]; k < stop; k++) {
      while (text[at] <= SPACE) at++;
      const sign: f64 = text[at] === MINUS ? -1 : 1;
      if (text[at] === MINUS || text[at] === PLUS) at++;
      const start = at;
      let value: f64 = 0;
      for (; isDigit(text[at]); at++) value = 10 * value + (text[at] - DIGIT_ZERO);
      let digits = at - start;
      let power = 0;
      if (text[at] === POINT) {
        for (at++; isDigit(text[at]); at++, power++) value = 10 * value + (text[at] - DIGIT_ZERO);
        digits += power;
      }
      if ((text[at] | LOWER_CASE) === LETTER_E && (text[at + 1] === MINUS || text[at + 1] === PLUS)) {
        if (isDigit(text[at + 2]) && isDigit(text[at + 3])) {
          power += (text[at + 1] === MINUS ? 1 : -1) * (10 * (text[at + 2] - DIGIT_ZERO) + text[at + 3] - DIGIT_ZERO);
          at += 4;
        }
      }
      if (text[at] <= SPACE && digits > 0 && digits <= MAX_DIGITS && power >= 0 && power < EXACT_POWERS)
        {numbers[k] = power > 0 ? (sign * value) / powers[power] : sign * value;}
      else {
        while (text[at] > SPACE) at++;
        numbers[k] = NaN;
        isOdd[chunk] = 1;
      }
    }
  }
}

function isDigit(byte: i32): boolean {
  return byte >= DIGIT_ZERO && byte <= DIGIT_ZERO + 9;
}

/** A double holds every whole number below 10¹⁵. */
export function isWhole(value: f64): boolean {
  return Math.floor(value) === value && Math.abs(value) < 1e15;
}

export function countFractions(first: i32, end: i32, numbers: Float64Array): i32 {
  let count = 0;
  for (let k = first; k < end; k++) if (!isWhole(numbers[k])) count++;
  return count;
}
