import { statSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { groupBy } from '../base/arrays.js';
import { cached } from '../base/cache.js';
import { InputError } from '../base/errors.js';
import { LIMITS } from '../base/limits.js';
import type { Case } from '../case/case.js';
import { kindOfFile } from '../case/files/file-kind.js';
import { readText, type Files } from '../case/files/files.js';
import { withSnapshot } from '../case/files/snapshot.js';
import { diskFiles, loadCase, realPath, unrecordedFiles } from './disk.js';
import { filesMatching, isGlob } from './globs.js';

const CASE_FILE = /\.(ya?ml|json)$/i;

/** Files, folders and globs as cases, each once. Basis files and results that a folder or a glob turns up are left out. */
export function findCases(patterns: readonly string[]): Case[] {
  const paths = patterns.flatMap((pattern) => {
    const stats = statSync(pattern, { throwIfNoEntry: false });
    // A shell may have expanded a glob already, so among several files too there can be some of another kind.
    if (!stats?.isDirectory() && !isGlob(pattern)) {
      return stats && patterns.length > 1 && isOtherKindOfFile(pattern) ? [] : [pattern];
    }
    const matches = stats ? filesMatching('**/*', pattern) : filesMatching(pattern);
    const found = matches.filter((path) => CASE_FILE.test(path) && !isOtherKindOfFile(path));
    if (found.length === 0) {
      throw new InputError(`${pattern}: no case file is there; check the ${stats ? 'folder' : 'pattern'}.`);
    }
    return found;
  });
  if (paths.length === 0) throw new InputError('none of these is a case file; name one.');
  // A link to a case in another folder may find another mesh there, so only the folders are resolved.
  const distinct = groupBy(paths, (path) => `${realPath(dirname(path))}/${basename(path)}`);
  const files = sharedDiskFiles();
  return [...distinct.values()].map(([path]) => withSnapshot(loadCase(path, files)));
}

/** Cases that name one mesh keep one copy of its bytes. */
function sharedDiskFiles(): Files {
  const contents = new Map<string, Uint8Array>();
  return {
    ...diskFiles,
    read: (path, maxBytes) =>
      cached(() => diskFiles.read(path, maxBytes), contents)(`${maxBytes} ${realPath(path) ?? path}`),
  };
}

/** Whether a file shows at a glance that it is a basis, results or a schema. A faulty case does not. */
function isOtherKindOfFile(path: string): boolean {
  try {
    const text = readText(unrecordedFiles, path, LIMITS.resultBytes).slice(0, LIMITS.documentBytes);
    // A faulty case is still a case.
    return ['basis', 'other'].includes(kindOfFile(text));
  } catch {
    return false;
  }
}
