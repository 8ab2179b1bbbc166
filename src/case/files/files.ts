import { InputError } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';

/** How cases reach the files that they name. The library itself has no file system. */
export interface Files {
  /** The path of `name` as written in the file `from`. */
  resolve(name: string, from: string): string;
  /** Throws an `InputError` if the file is missing or larger than `mostBytes`. */
  read(path: string, mostBytes: number): Uint8Array;
}

export const NO_FILES: Files = {
  resolve: (name) => name,
  read(path) {
    throw new InputError(`${path}: no files can be read here; use loadCase from "ritzlab/node", or pass "files".`);
  },
};

/**
 * A case or basis file as text. UTF-16 shows in its byte-order mark or its zero bytes. Bytes of a legacy code page
 * become U+FFFD, which is harmless in a comment and refused in a value.
 */
export function readText(files: Files, path: string, mostBytes: number = LIMITS.documentBytes): string {
  const bytes = files.read(path, mostBytes);
  const zero = bytes.indexOf(0);
  const marked = { 0xfffe: 'utf-16le', 0xfeff: 'utf-16be' }[256 * bytes[0] + bytes[1]];
  const text = new TextDecoder(marked ?? (zero < 0 ? 'utf-8' : zero % 2 ? 'utf-16le' : 'utf-16be')).decode(bytes);
  if (text.includes('\0')) {
    throw new InputError(`${path}: this is not text in UTF-8 or UTF-16; save it as one of those.`);
  }
  // YAML does not take the lone CR of old Macs for a line end.
  return text.replace(/\r(?!\n)/g, '\n');
}
