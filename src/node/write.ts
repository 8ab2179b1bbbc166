// Writes output files so that a failure or a signal never leaves half a file, and no input is overwritten.

import {
  accessSync,
  appendFileSync,
  closeSync,
  constants,
  fchmodSync,
  fchownSync,
  fsyncSync,
  lstatSync,
  openSync,
  readFileSync,
  readlinkSync,
  renameSync,
  rmSync,
  statSync,
  truncateSync,
  writeFileSync,
  type Stats,
} from 'node:fs';
import { dirname } from 'node:path';
import { InputError } from '../base/errors.js';
import { causeOf, isInput, pathIn } from './disk.js';
import { withCleanUp } from './signals.js';

type Chunks = Iterable<string | Uint8Array>;

const PERMISSION_BITS = 0o7777;
const WRITE_BITS = 0o222;

/**
 * The file that a path leads to through any symbolic links, with its `stats` if it exists already. Throws an error with
 * the cause if the file may not be written.
 */
export function writableTarget(path: string): { target: string; stats?: Stats } {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (isInput(path)) throw new InputError('that would overwrite an input file; choose another name');
  if (stats?.isDirectory()) throw new Error('it is a folder; name a file');
  // The system lets an administrator write anything, so the file's mode is checked as well as the access.
  if (stats && !(stats.mode & WRITE_BITS)) throw new Error('it is read-only; choose another name, or make it writable');
  if (stats) accessSync(path, constants.W_OK);
  if (stats && !stats.isFile()) return { target: path, stats };
  let target = path;
  while (lstatSync(target, { throwIfNoEntry: false })?.isSymbolicLink()) {
    target = pathIn(dirname(target), readlinkSync(target));
  }
  accessSync(dirname(target), constants.W_OK);
  return { target, stats };
}

/**
 * Writes a file. An existing file is replaced whole or not at all, and keeps its links, its mode and its owner. A
 * device or a pipe cannot be replaced, and is written directly.
 */
export async function writeWhole(path: string, chunks: Chunks): Promise<void> {
  try {
    const { target, stats } = writableTarget(path);
    if (stats && !stats.isFile()) writeInPlace(target, chunks);
    else await replaceFile(target, chunks, stats);
  } catch (error) {
    const message = `${path}: cannot be written: ${causeOf(error).replace(/\.$/, '')}.`;
    throw error instanceof InputError ? new InputError(message) : new Error(message);
  }
}

/** Writes a temporary file beside the target, and renames it. A failure or a signal removes the temporary file. */
function replaceFile(target: string, chunks: Chunks, existing: Stats | undefined): Promise<void> {
  const temporary = `${target}.${process.pid}.tmp`;
  const removeTemporary = (): void => rmSync(temporary, { force: true });
  return withCleanUp(removeTemporary, async (pauseIfDue) => {
    const file = openSync(temporary, 'w');
    try {
      if (existing) copyModeAndOwner(file, existing);
      for (const chunk of chunks) {
        writeFileSync(file, chunk);
        const pause = pauseIfDue();
        if (pause) await pause;
      }
      fsyncSync(file);
    } finally {
      closeSync(file);
    }
    // Renaming would leave the file's other hard links with the old content.
    if (existing && existing.nlink > 1) overwrite(target, readFileSync(temporary), existing.size);
    else renameSync(temporary, target);
  });
}

function writeInPlace(path: string, chunks: Chunks): void {
  const file = openSync(path, 'w');
  try {
    for (const chunk of chunks) writeFileSync(file, chunk);
  } finally {
    closeSync(file);
  }
}

/** Gives a file new content in place. It first grows to its new size, so that a full disk leaves it as it was. */
function overwrite(path: string, content: Uint8Array, oldSize: number): void {
  try {
    appendFileSync(path, content.subarray(oldSize));
  } catch (error) {
    truncateSync(path, oldSize);
    throw error;
  }
  // This flag writes from the start without emptying the file first.
  writeFileSync(path, content.subarray(0, oldSize), { flag: 'r+' });
  truncateSync(path, content.length);
}

function copyModeAndOwner(file: number, { mode, uid, gid }: Stats): void {
  try {
    fchmodSync(file, mode & PERMISSION_BITS);
    fchownSync(file, uid, gid);
  } catch {
    // Only an administrator may give a file away, and some file systems have no modes.
  }
}
