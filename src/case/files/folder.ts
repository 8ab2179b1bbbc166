import { InputError } from '../../base/errors.js';
import { base64, bytesOfBase64, grouped } from '../../base/text.js';
import type { Files } from './files.js';

/** A case with the files that it names, as plain data. Paths are relative to the case. */
export interface Folder {
  /** The case, and then the basis files. */
  readonly texts: readonly { readonly path: string; readonly text: string }[];
  readonly meshes: readonly { readonly path: string; readonly bytes: Uint8Array }[];
}

/** The same for JSON, with the meshes in base 64. */
export interface WrittenFolder {
  readonly texts: Folder['texts'];
  readonly meshes: Folder['texts'];
}

export const fileNameOf = (path: string): string => path.replace(/^.*[\\/]/, '');

/** The path of `name` as written in the file `from`, with no step that is taken back. */
export function pathBeside(name: string, from: string): string {
  const isAbsolute = /^([\\/]|[a-z]:)/i.test(name);
  const steps = [...(isAbsolute ? [] : from.split('/').slice(0, -1)), ...name.split(/[\\/]/)].filter(
    (step) => step !== '.',
  );
  return steps
    .reduce<string[]>(
      (kept, step) => (step === '..' && kept.length > 0 && kept.at(-1) !== '..' ? kept.slice(0, -1) : [...kept, step]),
      [],
    )
    .join('/');
}

/** A browser does not tell which folder a file came from, so one with no path stands for any of its name. */
export function filesIn({ texts, meshes }: Folder): Files {
  const all = [...texts, ...meshes];
  return {
    resolve: pathBeside,
    read(path, mostBytes) {
      const file = [pathBeside(path, ''), fileNameOf(path)]
        .flatMap((name) => all.filter((each) => each.path === name))
        .at(0);
      if (!file) throw new InputError(`${path}: this file is not in the page; drop it here, or choose it with Open.`);
      const bytes = 'text' in file ? new TextEncoder().encode(file.text) : file.bytes;
      if (bytes.length <= mostBytes) return bytes;
      throw new InputError(`${path}: it has ${grouped(bytes.length)} bytes, over the limit of ${grouped(mostBytes)}.`);
    },
  };
}

export function writeFolder({ texts, meshes }: Folder): WrittenFolder {
  return { texts, meshes: meshes.map(({ path, bytes }) => ({ path, text: base64(bytes) })) };
}

export function readFolder({ texts, meshes }: WrittenFolder): Folder {
  return { texts, meshes: meshes.map(({ path, text }) => ({ path, bytes: bytesOfBase64(text) })) };
}
