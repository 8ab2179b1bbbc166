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

type Chunks = Iterable<string | Uint8Array>;

const [PERMISSIONS, MAY_WRITE] = [0o7777, 0o222];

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
  while (lstatSync(target, { throwIfNoEntry: false })?.isSymbolicLink())
    target = pathIn(dirname(target), readlinkSync(target));
  accessSync(dirname(target), constants.W_OK);
  return { target, stats };
}

/** An earlier version is replaced whole or not at all, and keeps its links, its mode and its owner. */
export function writeWhole(path: string, chunks: Chunks): void {
  try {
    const { target, stats } = writableTarget(path);
    if (stats && !stats.isFile()) write(target, chunks);
    else replace(target, chunks, stats);
  } catch (error) {
    throw new (error instanceof InputError ? InputError : Error)(
      `${path}: cannot be written: ${causeOf(error).replace(/\.$/, '')}.`,
    );
  }
}

function replace(target: string, chunks: Chunks, earlier: Stats | undefined): void {
  const temporary = `${target}.${process.pid}.tmp`;
  try {
    write(temporary, chunks, (file) => earlier && inherit(file, earlier));
    // Renaming would leave the file's other names with the old content.
    if (earlier && earlier.nlink > 1) write(target, [readFileSync(temporary)]);
    else renameSync(temporary, target);
  } finally {
    rmSync(temporary, { force: true });
  }
}

function write(path: string, chunks: Chunks, prepare?: (file: number) => void): void {
  const file = openSync(path, 'w');
  try {
    prepare?.(file);
    for (const chunk of chunks) writeFileSync(file, chunk);
    if (prepare) fsyncSync(file);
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
