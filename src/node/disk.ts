import { closeSync, fsyncSync, openSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import { InputError, messageOf } from '../base/errors.js';
import { grouped } from '../base/text.js';
import { parseCase, type Case } from '../case/case.js';
import { readText, type Files } from '../case/files.js';

const CAUSES: Record<string, string> = {
  ENOENT: 'no such file or folder; check the path',
  ENOTDIR: 'part of the path is not a folder; check it',
  EACCES: 'permission denied; check its access rights',
  EISDIR: 'it is a folder; name a file',
  ENOSPC: 'the disk is full; free some space',
};

export function causeOf(error: unknown): string {
  return CAUSES[(error as NodeJS.ErrnoException).code ?? ''] ?? messageOf(error);
}

export const diskFiles: Files = {
  resolve: (name, from) => (isAbsolute(name) ? name : join(dirname(from), name)),
  read(path, mostBytes) {
    try {
      const stats = statSync(path);
      // A device such as /dev/zero would never end.
      if (!stats.isFile()) throw new Error(stats.isDirectory() ? CAUSES.EISDIR : 'it is not a regular file; name one');
      if (stats.size > mostBytes)
        throw new Error(`it has ${grouped(stats.size)} bytes, over the limit of ${grouped(mostBytes)}`);
      return readFileSync(path);
    } catch (error) {
      throw new InputError(`${path}: cannot be read: ${causeOf(error)}.`);
    }
  },
};

/** Reads a case file. The mesh and basis files that it names are found relative to it. */
export function loadCase(path: string): Case {
  return parseCase(readText(diskFiles, path), { path, files: diskFiles });
}

/** Writes beside the file and then renames, so that an earlier version is replaced whole or not at all. */
export function writeWhole(path: string, chunks: Iterable<string | Uint8Array>): void {
  const temporary = `${path}.${process.pid}.tmp`;
  try {
    const file = openSync(temporary, 'w');
    try {
      for (const chunk of chunks) writeFileSync(file, chunk);
      fsyncSync(file);
    } finally {
      closeSync(file);
    }
    renameSync(temporary, path);
  } catch (error) {
    rmSync(temporary, { force: true });
    throw error instanceof InputError ? error : new Error(`${path}: cannot be written: ${causeOf(error)}.`);
  }
}
