import { InputError } from '../base/errors.js';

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
