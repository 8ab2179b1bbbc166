import { printable } from '../report/terminal.js';

const isTerminal = (stream: NodeJS.WriteStream): boolean => Boolean(stream.isTTY) && process.env.TERM !== 'dumb';

export const colour = isTerminal(process.stdout) && !process.env.NO_COLOR;

const ERASE_LINE = '\r\x1b[K';

export function print(text: string): void {
  process.stdout.write(text);
}

export function complain(message: string): void {
  clearProgress();
  process.stderr.write(`ritzlab: ${printable(message)}\n`);
}

export function warn(message: string): void {
  complain(`warning: ${message}`);
}

/** Only on a terminal. */
export function showProgress(text: string, share: number): void {
  if (!isTerminal(process.stderr)) return;
  const filled = Math.round(24 * share) || 0;
  const line = `${'█'.repeat(filled)}${'░'.repeat(24 - filled)} ${text}`.slice(0, (process.stderr.columns || 80) - 1);
  process.stderr.write(ERASE_LINE + line);
}

export function clearProgress(): void {
  if (isTerminal(process.stderr)) process.stderr.write(ERASE_LINE);
}
