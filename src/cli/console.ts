import { printable } from '../report/terminal.js';

export const colour = Boolean(process.stdout.isTTY) && !process.env.NO_COLOR && process.env.TERM !== 'dumb';

export function print(text: string): void {
  process.stdout.write(text);
}

export function complain(message: string): void {
  process.stderr.write(`ritzlab: ${printable(message)}\n`);
}

export function warn(message: string): void {
  complain(`warning: ${message}`);
}
