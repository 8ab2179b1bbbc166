import { isAbsolute, sep } from 'node:path';
import { globSync, isDynamicPattern } from 'tinyglobby';
import { pathIn, realPath } from './disk.js';

/** Whether a shell has left this for the program to expand, as those of Windows do. */
export const isGlob = (pattern: string): boolean =>
  !realPath(pattern) && isDynamicPattern(pattern.replaceAll(sep, '/'));

/** The files that match, in order. The search starts in the real folder, so that ".." after a link is as in a shell. */
export function filesMatching(pattern: string, folder?: string): string[] {
  const parts = pattern.replaceAll(sep, '/').split('/');
  const fixed = parts.findIndex((part) => part !== '' && isDynamicPattern(part));
  const start = folder ?? (parts.slice(0, fixed).join('/') || (isAbsolute(pattern) ? '/' : '.'));
  const cwd = realPath(start);
  if (!cwd) return [];
  return globSync(parts.slice(fixed).join('/'), { cwd, ignore: ['**/node_modules/**'] })
    .map((name) => pathIn(start, name))
    .sort();
}
