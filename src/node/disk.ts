// Reads case, mesh and basis files from the disk. It remembers which files were read, so that no output overwrites one.

import { readFileSync, realpathSync, statSync } from 'node:fs';
import { dirname, isAbsolute, join, resolve, sep } from 'node:path';
import { InputError, messageOf } from '../base/errors.js';
import { integerText } from '../base/text.js';
import { parseCase, type Case } from '../case/case.js';
import { readText, type Files } from '../case/files/files.js';
import { Recorder } from '../case/files/snapshot.js';

/** A cause and a remedy for each error code of the file system. */
const CAUSES: Record<string, string> = {
  ENOENT: 'no such file or folder; check the path',
  ENOTDIR: 'part of the path is not a folder; check it',
  EACCES: 'permission denied; check its access rights',
  EISDIR: 'it is a folder; name a file',
  ELOOP: 'its links form a loop; mend them',
  ENOSPC: 'the disk is full; free some space',
  EDQUOT: 'the disk quota is used up; free some space',
  EFBIG: 'the file would be larger than the system allows; see ulimit -f',
};

/** Why a file could not be read or written, in words for the user. */
export function causeOf(error: unknown): string {
  return CAUSES[(error as NodeJS.ErrnoException).code ?? ''] ?? messageOf(error);
}

/**
 * The absolute path with every symbolic link followed, or undefined if nothing is there. Unlike `path.resolve`, this
 * treats ".." after a link as the operating system does.
 */
export function realPath(path: string): string | undefined {
  try {
    return realpathSync.native(path);
  } catch {
    return undefined;
  }
}

/** A key that all names of one file share: its device and inode numbers, or else its absolute path. */
function identityOf(path: string): string {
  const stats = realPath(path) ? statSync(path, { bigint: true }) : undefined;
  return stats?.ino ? `${stats.dev}:${stats.ino}` : resolve(path);
}

/** Whether any of `others` names the same file as `path`, even through a link. */
export function isSameFileAsAny(path: string, others: readonly string[]): boolean {
  return others.map(identityOf).includes(identityOf(path));
}

/** The path that `name` means to a shell in `folder`. A ".." is simplified away only where no link makes that wrong. */
export function pathIn(folder: string, name: string): string {
  if (isAbsolute(name)) return name;
  const literal = folder + sep + name;
  const short = join(folder, name);
  return realPath(dirname(literal)) === realPath(dirname(short)) ? short : literal;
}

/** The real path of each file that this process has read as input, keyed by the file's identity. */
const inputs = new Map<string, string>();

/**
 * Whether this process has read the file as input. The inode number of a deleted file passes to a new file, so an input
 * counts only while it is still at the path where it was read.
 */
export function isInput(path: string): boolean {
  const identity = identityOf(path);
  const inputPath = inputs.get(identity);
  return inputPath !== undefined && realPath(inputPath) !== undefined && identityOf(inputPath) === identity;
}

/** Reads from the disk without marking the files as inputs, for a look at a file that may turn out to be irrelevant. */
export const unrecordedFiles: Files = {
  // `from` is the path of the file in which the name stands.
  resolve(name, from) {
    const beside = pathIn(dirname(from), name);
    const linkTarget = realPath(from);
    if (realPath(beside) || !linkTarget) return beside;
    // If the case is a symbolic link, its mesh may lie beside the link's target instead.
    return realPath(pathIn(dirname(linkTarget), name)) ?? beside;
  },
  read(path, maxBytes) {
    try {
      const stats = statSync(path);
      // A device such as /dev/zero would never end.
      if (!stats.isFile()) throw new Error(stats.isDirectory() ? CAUSES.EISDIR : 'it is not a regular file; name one');
      if (stats.size > maxBytes) {
        throw new Error(`it has ${integerText(stats.size)} bytes, over the limit of ${integerText(maxBytes)}`);
      }
      return readFileSync(path);
    } catch (error) {
      throw new InputError(`${path}: cannot be read: ${causeOf(error)}.`);
    }
  },
};

/** Reads from the disk, and marks each file as an input. */
export const diskFiles: Files = {
  ...unrecordedFiles,
  read(path, maxBytes) {
    const bytes = unrecordedFiles.read(path, maxBytes);
    inputs.set(identityOf(path), realPath(path) ?? path);
    return bytes;
  },
};

/** Reads a case file for immediate use. The files that it names are read when they are needed, and are not kept. */
export function loadCase(path: string, files = diskFiles): Case {
  return parseCase(readText(files, path), { path, files });
}

/**
 * Reads a case file for the library. The bytes of each mesh and basis file are recorded when it is read, so that a
 * later study can send its workers the same bytes even if the file has changed.
 */
export function loadRecordedCase(path: string): Case {
  return loadCase(path, new Recorder(diskFiles));
}
