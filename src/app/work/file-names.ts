// Which files a case, a basis file or a choice names. The rule is that of `filesIn`, by which they are then read.

import { fileNameOf, pathBeside } from '../../case/files/folder.js';
import { valuesIn, withValue, type Scalar } from '../editor/yaml-tree.js';
import type { TextFile, Work } from './work.js';

/** A SPEC without its options. Any other value is given as it is. */
const pathInSpec = (spec: string): string => /^(.*\.(?:ya?ml|json))\s*:/is.exec(spec)?.[1] ?? spec;

export const specNames = (spec: string, path: string): boolean => pathInSpec(spec) === path;

function mentionsOf(path: string, file: TextFile): Scalar[] {
  return valuesIn(file.text).filter(({ value }) => {
    const written = pathInSpec(value);
    return pathBeside(written, file.path) === path || fileNameOf(written) === path;
  });
}

export function namesFile(file: TextFile, path: string): boolean {
  // Few files hold the name at all, and those need not be parsed.
  return file.text.includes(fileNameOf(path)) && mentionsOf(path, file).length > 0;
}

export function withMentionsRenamed(file: TextFile, from: string, to: string): TextFile {
  const folder = file.path.slice(0, -fileNameOf(file.path).length);
  const relative = to.startsWith(folder) ? to.slice(folder.length) : to;
  const rename = (text: string, mention: Scalar): string => withValue(text, mention, withPath(mention.value, relative));
  return { ...file, text: mentionsOf(from, file).reduceRight(rename, file.text) };
}

/** A SPEC with the same options for another file. */
export const withPath = (spec: string, path: string): string => path + spec.slice(pathInSpec(spec).length);

/** The basis files that the case or one of some SPECs names, and those that these name in turn. */
export function basesInUse({ folder }: Work, specs: readonly string[] = []): TextFile[] {
  const [caseFile, ...bases] = folder.texts;
  const used = new Set([caseFile, ...bases.filter(({ path }) => specs.some((spec) => specNames(spec, path)))]);
  // A set is also iterated over what is added on the way.
  for (const file of used) for (const basis of bases) if (namesFile(file, basis.path)) used.add(basis);
  return bases.filter((basis) => used.has(basis));
}

/** The path itself if no file has it, and else one with a number: mine-2.basis.yaml. */
export function freePath(path: string, files: readonly TextFile[]): string {
  let free = path;
  for (let number = 2; files.some((file) => file.path === free); number++) {
    free = path.replace(/(-\d+)?(\.[^/]*)?$/, `-${number}$2`);
  }
  return free;
}
