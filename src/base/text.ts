// Numbers, points and counts as they appear in messages, and the words for yes and no.

/** A number outside this range has too many zeros to count, and is written with an exponent. */
const MIN_WITHOUT_EXPONENT = 1e-3;
const MAX_WITHOUT_EXPONENT = 1e9;
/** Below this a double holds every digit of a whole number. */
const MAX_EXACT_COUNT = 1e15;
const COORDINATE_DIGITS = 9;

/** A number rounded to `digits` significant digits, with no trailing zeros: 0.25, 1.5e-7. */
export function briefNumber(value: number, digits = 6): string {
  const rounded = Number(value.toPrecision(digits));
  const size = Math.abs(rounded);
  const needsExponent = size !== 0 && (size < MIN_WITHOUT_EXPONENT || size >= MAX_WITHOUT_EXPONENT);
  return needsExponent ? rounded.toExponential() : String(rounded);
}

/** A number with an exponent, as one would type it in a case file: 1e60, 1e-6. */
export function exponentText(value: number): string {
  return value.toExponential().replace('+', '');
}

export function pointText(x: number, y: number): string {
  return `(${briefNumber(x, COORDINATE_DIGITS)}, ${briefNumber(y, COORDINATE_DIGITS)})`;
}

/** A point with its coordinates rounded to multiples of `unit`. */
export function roundedPointText([x, y]: readonly [number, number], unit: number): string {
  return pointText(Math.round(x / unit) * unit, Math.round(y / unit) * unit);
}

/** A count with its noun: "1 edge", "1,200 edges". */
export function countWithNoun(count: number, singular: string, plural = `${singular}s`): string {
  return `${integerText(count)} ${count === 1 ? singular : plural}`;
}

/** A whole number with commas between thousands. `toLocaleString` would load the locale tables at start-up. */
export function integerText(count: number): string {
  return count < MAX_EXACT_COUNT ? String(Math.round(count)).replace(/\B(?=(\d{3})+$)/g, ',') : briefNumber(count, 3);
}

/** An amount of memory, to two digits: "48 MB", "1.1 GB". */
export function bytesText(bytes: number): string {
  return bytes < 1e9 ? `${briefNumber(bytes / 1e6, 2)} MB` : `${briefNumber(bytes / 1e9, 2)} GB`;
}

/** Reads true, yes or on, and false, no or off, in any letter case. Any other word gives undefined. */
export function truthOfWord(word: string): boolean | undefined {
  if (/^(true|yes|on)$/i.test(word)) return true;
  if (/^(false|no|off)$/i.test(word)) return false;
  return undefined;
}

export const capitalised = (text: string): string => text[0].toUpperCase() + text.slice(1);
