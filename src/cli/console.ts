import { fstatSync, writeFileSync } from 'node:fs';
import { causeOf } from '../node/disk.js';
import { printable, printableLines } from '../report/formats/terminal.js';

type Stream = typeof process.stdout | typeof process.stderr;

const isTerminal = (stream: Stream): boolean => Boolean(stream.isTTY) && process.env.TERM !== 'dumb';

export const colour = isTerminal(process.stdout) && !process.env.NO_COLOR;

/** One short of the terminal's, so that a full line does not wrap. */
const width = (): number => (process.stderr.columns || 80) - 1;

/** Those that could not be written, and get nothing more. */
const failedStreams = new Set<Stream>();

/** A file or a pipe gets names as they are, since `merge` and other programs read them back. */
export function print(text: string): void {
  write(process.stdout, process.stdout.isTTY ? printableLines(text, { colour }) : text);
}

export function complain(message: string): void {
  clearProgress();
  write(process.stderr, `ritzlab: ${printable(message)}\n`);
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

/** Makes output that is lost a failure of the command. */
export function watchStreams(): void {
  for (const stream of [process.stdout, process.stderr]) stream.on('error', (error) => reportFailure(stream, error));
}

/** Node's stream for a file drops the rest of a write that the system takes only in part, as it does when a disk fills. */
function write(stream: Stream, text: string): void {
  if (failedStreams.has(stream)) return;
  try {
    if (fstatSync(stream.fd).isFile()) writeFileSync(stream.fd, text);
    else stream.write(text);
  } catch (error) {
    reportFailure(stream, error);
  }
}

function reportFailure(stream: Stream, error: unknown): void {
  // A reader such as `head` may close the pipe early; that is no failure.
  if ((error as NodeJS.ErrnoException).code === 'EPIPE' || failedStreams.has(stream)) return;
  failedStreams.add(stream);
  if (stream === process.stdout) complain(`standard output cannot be written: ${causeOf(error)}.`);
  process.exitCode ||= 1;
}
