import { readFileSync, realpathSync, statSync } from 'node:fs';
import { dirname, isAbsolute, join, resolve, sep } from 'node:path';
import { InputError, messageOf } from '../base/errors.js';
import { grouped } from '../base/text.js';
import { parseCase, type Case } from '../case/case.js';
import { readText, type Files } from '../case/files/files.js';
import { Recorder } from '../case/files/snapshot.js';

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

export function causeOf(error: unknown): string {
  return CAUSES[(error as NodeJS.ErrnoException).code ?? ''] ?? messageOf(error);
}

/** With every link followed; undefined if nothing is there. Unlike `resolve`, it takes ".." after a link as the system does. */
export function realPath(path: string): string | undefined {
  try {
    return realpathSync.native(path);
  } catch {
    return undefined;
  }
}

/** The same for all names of one file. */
export function identityOf(path: string): string {
  const stats = realPath(path) && statSync(path, { bigint: true });
  return stats && stats.ino ? `${stats.dev}:${stats.ino}` : resolve(path);
}

/** What `name` means to a shell in `folder`, in its shortest spelling. */
export function pathIn(folder: string, name: string): string {
  if (isAbsolute(name)) return name;
  const literal = folder + sep + name;
  const short = join(folder, name);
  return realPath(dirname(literal)) === realPath(dirname(short)) ? short : literal;
}

/** What this process has read as input, and so never writes: the real path of each file, by its identity. */
const inputs = new Map<string, string>();

/** The number of a deleted file passes to a new one, so an input counts only while it is where it was read. */
export function isInput(path: string): boolean {
  const identity = identityOf(path);
  const inputPath = inputs.get(identity);
  return inputPath !== undefined && realPath(inputPath) !== undefined && identityOf(inputPath) === identity;
}

/** For a look at a file that may turn out to be no input. */
export const unrecordedFiles: Files = {
  resolve(name, from) {
    const beside = pathIn(dirname(from), name);
    const real = realPath(from);
    // A link to a case may stand where its mesh does not.
    return realPath(beside) || !real ? beside : (realPath(pathIn(dirname(real), name)) ?? beside);
  },
  read(path, mostBytes) {
    try {
      const stats = statSync(path);
      // A device such as /dev/zero would never end.
      if (!stats.isFile()) throw new Error(stats.isDirectory() ? CAUSES.EISDIR : 'it is not a regular file; name one');
      if (stats.size > mostBytes) {
        throw new Error(`it has ${grouped(stats.size)} bytes, over the limit of ${grouped(mostBytes)}`);
      }
      return readFileSync(path);
    } catch (error) {
      throw new InputError(`${path}: cannot be read: ${causeOf(error)}.`);
    }
  },
};

export const diskFiles: Files = {
  ...unrecordedFiles,
  read(path, mostBytes) {
    const bytes = unrecordedFiles.read(path, mostBytes);
    inputs.set(identityOf(path), realPath(path) ?? path);
    return bytes;
  },
};

/** Reads a case file for a command that uses it at once. The files that it names are read when needed, and not kept. */
export function loadCase(path: string, files = diskFiles): Case {
  return parseCase(readText(files, path), { path, files });
}

/** Reads a case file. The mesh and basis files that it names are found relative to it, and read when they are needed. */
export function loadRecordedCase(path: string): Case {
  return loadCase(path, new Recorder(diskFiles));
}
