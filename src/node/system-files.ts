import { readFileSync } from 'node:fs';

/** The text of a file under /proc or /sys; empty where the system has none. */
export function systemFile(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return '';
  }
}

/** The number in the first group of a pattern. */
export function numberIn(text: string, pattern: RegExp): number | undefined {
  const match = pattern.exec(text);
  return match ? Number(match[1]) : undefined;
}
