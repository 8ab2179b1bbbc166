// All that the command prints: results go to standard output, and messages and the progress bar to standard error.

import { fstatSync, writeFileSync } from 'node:fs';
import { causeOf } from '../node/disk.js';
import { printable, printableLines } from '../report/formats/terminal.js';

type Stream = typeof process.stdout | typeof process.stderr;

const isTerminal = (stream: Stream): boolean => Boolean(stream.isTTY) && process.env.TERM !== 'dumb';

/** Whether standard output may be coloured. */
export const colour = isTerminal(process.stdout) && !process.env.NO_COLOR;

const PROGRESS_BAR_CHARACTERS = 24;

/** The width of the progress line is one less than the terminal's, so that a full line does not wrap. */
const width = (): number => (process.stderr.columns || 80) - 1;

/** The streams on which a write has failed. Nothing more is written to them. */
const failedStreams = new Set<Stream>();

/**
 * Writes to standard output. Control characters in the text, which may come from a case file, are made harmless on a
 * terminal. A file or a pipe gets the text unchanged, since `merge` and other programs read it back.
 */
export function print(text: string): void {
  write(process.stdout, process.stdout.isTTY ? printableLines(text, { colour }) : text);
}

export function printMessage(message: string): void {
  clearProgress();
  write(process.stderr, `ritzlab: ${printable(message)}\n`);
}

export function warn(message: string): void {
  printMessage(`warning: ${message}`);
}

/** Draws a progress bar that is filled to `share`, from 0 to 1, if standard error is a terminal. */
export function showProgress(text: string, share: number): void {
  if (!isTerminal(process.stderr)) return;
  // A share that is NaN gives an empty bar.
  const filled = Math.round(PROGRESS_BAR_CHARACTERS * share) || 0;
  const line = `${'█'.repeat(filled)}${'░'.repeat(PROGRESS_BAR_CHARACTERS - filled)} ${text}`.slice(0, width());
  process.stderr.write(`\r${line.padEnd(width())}`);
}

export function clearProgress(): void {
  if (isTerminal(process.stderr)) process.stderr.write(`\r${' '.repeat(width())}\r`);
}

/** Makes the command fail if any of its output cannot be written. */
export function watchStreams(): void {
  for (const stream of [process.stdout, process.stderr]) stream.on('error', (error) => reportFailure(stream, error));
}

/**
 * A stream that leads to a file is written directly. Node's stream would silently drop the rest of a write that the
 * system takes only in part, as happens when a disk fills.
 */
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
  if (stream === process.stdout) printMessage(`standard output cannot be written: ${causeOf(error)}.`);
  process.exitCode ||= 1;
}
