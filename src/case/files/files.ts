import { InputError } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';

/**
 * How a case reaches the mesh and basis files that it names. The library itself has no file system, so Node and the
 * browser app each supply one of these.
 */
export interface Files {
  /** The path of the file that is called `name` within the file at the path `from`. */
  resolve(name: string, from: string): string;
  /** The contents of a file. Throws an `InputError` if it is missing or larger than `maxBytes`. */
  read(path: string, maxBytes: number): Uint8Array;
}

/** The default for callers who supply no files. Any attempt to read one fails with a remedy. */
export const NO_FILES: Files = {
  resolve: (name) => name,
  read(path) {
    throw new InputError(`${path}: no files can be read here; use loadCase from "ritzlab/node", or pass "files".`);
  },
};

/**
 * Reads a case or basis file as text. Bytes of a legacy code page become U+FFFD, which is harmless in a comment and is
 * refused in a value.
 */
export function readText(files: Files, path: string, maxBytes: number = LIMITS.documentBytes): string {
  const bytes = files.read(path, maxBytes);
  const text = new TextDecoder(encodingOf(bytes)).decode(bytes);
  if (text.includes('\0')) {
    throw new InputError(`${path}: this is not text in UTF-8 or UTF-16; save it as one of those.`);
  }
  // YAML does not take the lone CR of old Macs for a line end.
  return text.replace(/\r(?!\n)/g, '\n');
}

/** UTF-16 shows in its byte-order mark, or else in the high bytes of its ASCII characters, which are 0. */
function encodingOf(bytes: Uint8Array): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  const firstZero = bytes.indexOf(0);
  if (firstZero < 0) return 'utf-8';
  const isHighByteFirst = firstZero % 2 === 0;
  return isHighByteFirst ? 'utf-16be' : 'utf-16le';
}
