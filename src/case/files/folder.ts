import { base64, bytesOfBase64 } from '../../base/encoding.js';
import { InputError } from '../../base/errors.js';
import { integerText } from '../../base/text.js';
import type { Files } from './files.js';

// A folder that is held in memory. The page, which is the browser app, has no file system, so it keeps a case and its
// files in this form.

/** A case with the files that it names, as plain data. Paths are relative to the case. */
export interface Folder {
  /** The case file first, and then the basis files. */
  readonly texts: readonly { readonly path: string; readonly text: string }[];
  readonly meshes: readonly { readonly path: string; readonly bytes: Uint8Array }[];
}

/** A `Folder` that can be stored as JSON: the text of each mesh is its bytes in base 64. */
export interface EncodedFolder {
  readonly texts: Folder['texts'];
  readonly meshes: Folder['texts'];
}

/** The last part of a path, after any / or \. */
export const fileNameOf = (path: string): string => path.replace(/^.*[\\/]/, '');

/**
 * The path of the file that is called `name` within the file `from`. It has forward slashes, and no needless . or ..
 */
export function pathBeside(name: string, from: string): string {
  const isAbsolute = /^([\\/]|[a-z]:)/i.test(name);
  const folderSegments = isAbsolute ? [] : from.split('/').slice(0, -1);
  const segments: string[] = [];
  for (const segment of [...folderSegments, ...name.split(/[\\/]/)]) {
    const canGoUp = segments.length > 0 && segments.at(-1) !== '..';
    if (segment === '..' && canGoUp) segments.pop();
    else if (segment !== '.') segments.push(segment);
  }
  return segments.join('/');
}

/**
 * Reads files from a folder. A browser does not tell which directory a dropped file came from, so a path that is not
 * found is looked up again by its file name alone.
 */
export function filesIn({ texts, meshes }: Folder): Files {
  const entries = [...texts, ...meshes];
  const entryAt = (path: string): (typeof entries)[number] | undefined => entries.find((entry) => entry.path === path);
  return {
    resolve: pathBeside,
    read(path, maxBytes) {
      const normalisedPath = pathBeside(path, '');
      const entry = entryAt(normalisedPath) ?? entryAt(fileNameOf(path));
      if (!entry) throw new InputError(`${path}: this file is not in the page; drop it here, or choose it with Open.`);
      const bytes = 'text' in entry ? new TextEncoder().encode(entry.text) : entry.bytes;
      if (bytes.length <= maxBytes) return bytes;
      throw new InputError(
        `${path}: it has ${integerText(bytes.length)} bytes, over the limit of ${integerText(maxBytes)}.`,
      );
    },
  };
}

export function encodeFolder({ texts, meshes }: Folder): EncodedFolder {
  return { texts, meshes: meshes.map(({ path, bytes }) => ({ path, text: base64(bytes) })) };
}

export function decodeFolder({ texts, meshes }: EncodedFolder): Folder {
  return { texts, meshes: meshes.map(({ path, text }) => ({ path, bytes: bytesOfBase64(text) })) };
}
