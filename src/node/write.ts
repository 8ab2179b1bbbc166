import {
  accessSync,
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
  writeFileSync,
  type Stats,
} from 'node:fs';
import { dirname } from 'node:path';
import { InputError } from '../base/errors.js';
import { causeOf, isInput, pathIn } from './disk.js';
import { withCleanUp } from './signals.js';

type Chunks = Iterable<string | Uint8Array>;

const PERMISSIONS = 0o7777;
const MAY_WRITE = 0o222;

/** The file that a path leads to, which need not exist yet. Throws with the cause if it may not be written. */
export function writableTarget(path: string): { target: string; stats?: Stats } {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (isInput(path)) throw new InputError('that would overwrite an input file; choose another name');
  if (stats?.isDirectory()) throw new Error('it is a folder; name a file');
  // The system lets an administrator write anything, so the mode itself is asked too.
  if (stats && !(stats.mode & MAY_WRITE)) throw new Error('it is read-only; choose another name, or make it writable');
  if (stats) accessSync(path, constants.W_OK);
  if (stats && !stats.isFile()) return { target: path, stats };
  let target = path;
  while (lstatSync(target, { throwIfNoEntry: false })?.isSymbolicLink()) {
    target = pathIn(dirname(target), readlinkSync(target));
  }
  accessSync(dirname(target), constants.W_OK);
  return { target, stats };
}

/** An earlier version is replaced whole or not at all, and keeps its links, its mode and its owner. */
export async function writeWhole(path: string, chunks: Chunks): Promise<void> {
  try {
    const { target, stats } = writableTarget(path);
    if (stats && !stats.isFile()) writeInPlace(target, chunks);
    else await replace(target, chunks, stats);
  } catch (error) {
    throw new (error instanceof InputError ? InputError : Error)(
      `${path}: cannot be written: ${causeOf(error).replace(/\.$/, '')}.`,
    );
  }
}

/** Writes beside the target, and renames. Nothing is left of that file after a failure or a signal. */
function replace(target: string, chunks: Chunks, earlier: Stats | undefined): Promise<void> {
  const temporary = `${target}.${process.pid}.tmp`;
  const removeTemporary = (): void => rmSync(temporary, { force: true });
  return withCleanUp(removeTemporary, async (pauseIfDue) => {
    const file = openSync(temporary, 'w');
    try {
      if (earlier) inherit(file, earlier);
      for (const chunk of chunks) {
        writeFileSync(file, chunk);
        const pause = pauseIfDue();
        if (pause) await pause;
      }
      fsyncSync(file);
    } finally {
      closeSync(file);
    }
    // Renaming would leave the file's other names with the old content.
    if (earlier && earlier.nlink > 1) writeInPlace(target, [readFileSync(temporary)]);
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

function inherit(file: number, { mode, uid, gid }: Stats): void {
  try {
    fchmodSync(file, mode & PERMISSIONS);
    fchownSync(file, uid, gid);
  } catch {
    // Only an administrator may give a file away, and some file systems have no modes.
  }
}
