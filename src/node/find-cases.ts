import { statSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { groupBy } from '../base/arrays.js';
import { InputError } from '../base/errors.js';
import { LIMITS } from '../base/limits.js';
import type { Case } from '../case/case.js';
import { kindOfFile } from '../case/files/file-kind.js';
import { readText, type Files } from '../case/files/files.js';
import { withSnapshot } from '../case/files/snapshot.js';
import { diskFiles, loadCase, realPath, unrecordedFiles } from './disk.js';
import { filesMatching, isGlob } from './globs.js';

const CASE_FILE = /\.(ya?ml|json)$/i;

/**
 * Loads the cases that the arguments of `ritzlab study` name, each case once. An argument is a file, a folder or a
 * glob. Basis files and result files that turn up among the matches are left out.
 */
export function findCases(patterns: readonly string[]): Case[] {
  const paths = patterns.flatMap((pattern) => casePathsOf(pattern, patterns.length > 1));
  if (paths.length === 0) throw new InputError('none of these is a case file; name one.');
  // A link to a case in another folder may find another mesh there, so only the folders are resolved.
  const distinct = groupBy(paths, (path) => `${realPath(dirname(path))}/${basename(path)}`);
  const files = sharedDiskFiles();
  // A snapshot keeps each file as it was first read, so that all the jobs of a case see the same bytes.
  return [...distinct.values()].map(([path]) => withSnapshot(loadCase(path, files)));
}

function casePathsOf(pattern: string, isOneOfSeveral: boolean): string[] {
  const stats = statSync(pattern, { throwIfNoEntry: false });
  if (!stats?.isDirectory() && !isGlob(pattern)) {
    // A shell may have expanded a glob already, so a list of plain files can also hold some that are not cases.
    return stats && isOneOfSeveral && isOtherKindOfFile(pattern) ? [] : [pattern];
  }
  // By here, a path that exists is a folder, and any other is a glob.
  const matches = stats ? filesMatching('**/*', pattern) : filesMatching(pattern);
  const casePaths = matches.filter((path) => CASE_FILE.test(path) && !isOtherKindOfFile(path));
  if (casePaths.length === 0) {
    throw new InputError(`${pattern}: no case file is there; check the ${stats ? 'folder' : 'pattern'}.`);
  }
  return casePaths;
}

/** Reads each file once, so that cases which name the same mesh share one copy of its bytes. */
function sharedDiskFiles(): Files {
  const contents = new Map<string, Uint8Array>();
  return {
    ...diskFiles,
    read(path, maxBytes) {
      const key = `${maxBytes} ${realPath(path) ?? path}`;
      const bytes = contents.get(key) ?? diskFiles.read(path, maxBytes);
      contents.set(key, bytes);
      return bytes;
    },
  };
}

/** Whether a file is evidently a basis, results or a schema. A faulty case is not, so that its fault gets reported. */
function isOtherKindOfFile(path: string): boolean {
  try {
    const text = readText(unrecordedFiles, path, LIMITS.resultBytes).slice(0, LIMITS.documentBytes);
    return ['basis', 'other'].includes(kindOfFile(text));
  } catch {
    return false;
  }
}
