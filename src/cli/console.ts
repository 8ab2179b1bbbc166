import { printable } from '../report/terminal.js';

const isTerminal = (stream: NodeJS.WriteStream): boolean => Boolean(stream.isTTY) && process.env.TERM !== 'dumb';

export const colour = isTerminal(process.stdout) && !process.env.NO_COLOR;

/** One short of the terminal's, so that a full line does not wrap. */
const width = (): number => (process.stderr.columns || 80) - 1;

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
  const line = `${'█'.repeat(filled)}${'░'.repeat(24 - filled)} ${text}`.slice(0, width());
  process.stderr.write(`\r${line.padEnd(width())}`);
}

export function clearProgress(): void {
  if (isTerminal(process.stderr)) process.stderr.write(`\r${' '.repeat(width())}\r`);
}
