import { statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { globSync, isDynamicPattern } from 'tinyglobby';
import { InputError } from '../base/errors.js';
import { LIMITS } from '../base/limits.js';
import type { Case } from '../case/case.js';
import { readText } from '../case/files.js';
import { diskFiles, loadCase } from './disk.js';

const CASE_FILE = /\.(ya?ml|json)$/i;

/** Files, folders and globs as cases, each once. Basis files and results that a folder or a glob turns up are left out. */
export function findCases(patterns: readonly string[]): Case[] {
  const paths = patterns.flatMap((pattern) => {
    const stats = statSync(pattern, { throwIfNoEntry: false });
    // A shell may have expanded a glob already, so among several files too there can be some of another kind.
    if (!stats?.isDirectory() && (stats || !isDynamicPattern(pattern))) {
      return stats && patterns.length > 1 && isOtherKindOfFile(pattern) ? [] : [pattern];
    }
    const options = { ignore: ['**/node_modules/**'] };
    const matches = stats
      ? globSync('**/*', { ...options, cwd: pattern }).map((name) => join(pattern, name))
      : globSync(pattern, { ...options, absolute: resolve(pattern) === pattern });
    const found = matches.filter((path) => CASE_FILE.test(path) && !isOtherKindOfFile(path)).sort();
    if (found.length === 0)
      throw new InputError(`${pattern}: no case file is there; check the ${stats ? 'folder' : 'pattern'}.`);
    return found;
  });
  if (paths.length === 0) throw new InputError('none of these is a case file; name one.');
  const distinct = new Map(paths.toReversed().map((path) => [resolve(path), path]));
  return [...new Set(paths)].filter((path) => distinct.get(resolve(path)) === path).map(loadCase);
}

/** Whether a file shows at a glance that it is a basis, results or a schema. A faulty case does not. */
function isOtherKindOfFile(path: string): boolean {
  try {
    const text = readText(diskFiles, path, LIMITS.resultBytes).slice(0, LIMITS.documentBytes);
    const hasKey = (keys: string): boolean => new RegExp(`(^|[{,])\\s*["']?(${keys})["']?\\s*:`, 'im').test(text);
    const isSchema = /^\s*\{\s*"\$schema":\s*"https?:\/\/json-schema.org/.test(text);
    return isSchema || (!hasKey('mesh') && hasKey('rows|functions|span|curves|mean|dependencies|compilerOptions'));
  } catch {
    return false;
  }
}
