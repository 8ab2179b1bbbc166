// Expands patterns such as cases/*.yaml among the arguments of a command, which the shells of Windows do not do.

import { isAbsolute, sep } from 'node:path';
import { globSync, isDynamicPattern } from 'tinyglobby';
import { pathIn, realPath } from './disk.js';

/** Whether an argument has wildcards, and is not itself the name of a file. */
export const isGlob = (pattern: string): boolean =>
  !realPath(pattern) && isDynamicPattern(pattern.replaceAll(sep, '/'));

/**
 * The sorted paths of the files that match. The search starts in `folder`, or else in the part of the pattern before
 * its first wildcard. Links in that start are followed first, so that ".." after a link means what it does in a shell.
 * With `folder`, the pattern must begin with a wildcard, and the folder's own name is never read as a pattern.
 */
export function filesMatching(pattern: string, folder?: string): string[] {
  const parts = pattern.replaceAll(sep, '/').split('/');
  // A leading or doubled slash leaves an empty part, which is no pattern and needs no test.
  const firstWildcard = parts.findIndex((part) => part !== '' && isDynamicPattern(part));
  const start = folder ?? (parts.slice(0, firstWildcard).join('/') || (isAbsolute(pattern) ? '/' : '.'));
  const cwd = realPath(start);
  if (!cwd) return [];
  return globSync(parts.slice(firstWildcard).join('/'), { cwd, ignore: ['**/node_modules/**'] })
    .map((name) => pathIn(start, name))
    .sort();
}
