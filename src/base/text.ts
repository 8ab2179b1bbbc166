/** Outside these a number has too many zeros to count, and gets an exponent. */
const MIN_PLAIN = 1e-3;
const MAX_PLAIN = 1e9;
/** For one call: many more could overflow the stack. */
const MAX_ARGUMENTS = 8192;
/** Below this a double holds every digit of a count. */
const MAX_GROUPED = 1e15;

/** A number for a message: `digits` significant digits, with no trailing zeros. */
export function brief(value: number, digits = 6): string {
  const rounded = Number(value.toPrecision(digits));
  const size = Math.abs(rounded);
  return size !== 0 && (size < MIN_PLAIN || size >= MAX_PLAIN) ? rounded.toExponential() : String(rounded);
}

/** A limit for a message, as it is typed in a case file: 1e60, 1e-6. */
export function exponentText(value: number): string {
  return value.toExponential().replace('+', '');
}

export function pointText(x: number, y: number): string {
  return `(${brief(x, 9)}, ${brief(y, 9)})`;
}

export const roundedPointText = ([x, y]: readonly [number, number], unit: number): string =>
  pointText(Math.round(x / unit) * unit, Math.round(y / unit) * unit);

/** Undefined for a word that is neither yes nor no. */
export const truthOfWord = (word: string): boolean | undefined =>
  /^(true|yes|on)$/i.test(word) || (/^(false|no|off)$/i.test(word) ? false : undefined);

/** "1 edge", "1,200 edges". */
export function counted(count: number, singular: string, plural = `${singular}s`): string {
  return `${grouped(count)} ${count === 1 ? singular : plural}`;
}

/** A whole number with commas; `toLocaleString` would load the locale tables at start-up. */
export function grouped(count: number): string {
  return count < MAX_GROUPED ? String(Math.round(count)).replace(/\B(?=(\d{3})+$)/g, ',') : brief(count, 3);
}

export function base64(bytes: Uint8Array): string {
  let text = '';
  for (let k = 0; k < bytes.length; k += MAX_ARGUMENTS) {
    text += String.fromCharCode.apply(null, bytes.subarray(k, k + MAX_ARGUMENTS) as never);
  }
  return btoa(text);
}

export function bytesOfBase64(encoded: string): Uint8Array<ArrayBuffer> {
  // The loop below takes 10 ms for the kernels, which would count in a short command.
  const { Buffer } = globalThis as { Buffer?: { from(text: string, encoding: string): Uint8Array } };
  if (Buffer) return new Uint8Array(Buffer.from(encoded, 'base64'));
  const text = atob(encoded);
  const bytes = new Uint8Array(text.length);
  for (let k = 0; k < bytes.length; k++) bytes[k] = text.charCodeAt(k);
  return bytes;
}

/** A short name for a text or for bytes (FNV-1a), which tells apart those that differ by accident. */
export function checksum(content: string | Uint8Array): string {
  let hash = 0x811c9dc5;
  for (let k = 0; k < content.length; k++) {
    hash = Math.imul(hash ^ (typeof content === 'string' ? content.charCodeAt(k) : content[k]), 0x01000193);
  }
  return (hash >>> 0).toString(36);
}

export function bytesText(bytes: number): string {
  return bytes < 1e9 ? `${brief(bytes / 1e6, 2)} MB` : `${brief(bytes / 1e9, 2)} GB`;
}
