// Finds and rewrites the places where a case or basis file mentions another file. A mention is matched by the same rule
// by which `filesIn` reads the file. A SPEC names a basis, and may be the path of a basis file with ":key=value,…".

import { fileNameOf, pathBeside } from '../../case/files/folder.js';
import { valuesIn, withValue, type Scalar } from '../editor/yaml-tree.js';
import type { TextFile, Work } from './work.js';

/** The path in the SPEC of a basis file, without the options. Any other value is returned as it is. */
const pathInSpec = (spec: string): string => /^(.*\.(?:ya?ml|json))\s*:/is.exec(spec)?.[1] ?? spec;

export const specNamesFile = (spec: string, path: string): boolean => pathInSpec(spec) === path;

/** The values in `file` that name the file at `path`. */
function mentionsOf(path: string, file: TextFile): Scalar[] {
  return valuesIn(file.text).filter(({ value }) => {
    const written = pathInSpec(value);
    return pathBeside(written, file.path) === path || fileNameOf(written) === path;
  });
}

export function mentionsFile(file: TextFile, path: string): boolean {
  // Few files hold the name at all, and those need not be parsed.
  return file.text.includes(fileNameOf(path)) && mentionsOf(path, file).length > 0;
}

/** The file with each mention of the path `from` changed to `to`. */
export function withMentionsRenamed(file: TextFile, from: string, to: string): TextFile {
  const folder = file.path.slice(0, -fileNameOf(file.path).length);
  const relativePath = to.startsWith(folder) ? to.slice(folder.length) : to;
  let { text } = file;
  // Going backwards keeps the offsets of the remaining mentions valid.
  for (const mention of mentionsOf(from, file).toReversed()) {
    text = withValue(text, mention, specWithPath(mention.value, relativePath));
  }
  return { ...file, text };
}

/** A SPEC with the same options for another file. */
export const specWithPath = (spec: string, path: string): string => path + spec.slice(pathInSpec(spec).length);

/** The open basis files that the case or one of `specs` names, directly or through other basis files. */
export function basesInUse({ folder }: Work, specs: readonly string[] = []): TextFile[] {
  const [caseFile, ...bases] = folder.texts;
  const used = new Set([caseFile, ...bases.filter(({ path }) => specs.some((spec) => specNamesFile(spec, path)))]);
  // The loop over a set also visits the files that are added to it on the way.
  for (const file of used) {
    for (const basis of bases) {
      if (mentionsFile(file, basis.path)) used.add(basis);
    }
  }
  return bases.filter((basis) => used.has(basis));
}

/** The path itself if none of the files has it, and otherwise one with a number, such as mine-2.basis.yaml. */
export function freePath(path: string, files: readonly TextFile[]): string {
  let candidate = path;
  for (let number = 2; files.some((file) => file.path === candidate); number++) {
    candidate = path.replace(/(-\d+)?(\.[^/]*)?$/, `-${number}$2`);
  }
  return candidate;
}
