// Reads the text files in which Linux reports on memory and limits.

import { readFileSync } from 'node:fs';

/** The text of a file under /proc or /sys; empty where the system has none. */
export function systemFile(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return '';
  }
}

/** The number that the first group of the pattern captures, or undefined if the pattern does not match. */
export function numberIn(text: string, pattern: RegExp): number | undefined {
  const match = pattern.exec(text);
  return match ? Number(match[1]) : undefined;
}
