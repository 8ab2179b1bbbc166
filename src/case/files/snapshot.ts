import { cached } from '../../base/cache.js';
import { parseCase, type Case, type OpenCase } from '../case.js';
import { NO_FILES, type Files } from './files.js';

/** What has been read through a `Files`. */
export interface FileRecord {
  /** The path that each name has led to, by the name and the file in which it stands. */
  readonly paths: Map<string, string>;
  /** By path. */
  readonly contents: Map<string, Uint8Array>;
}

/** A case with the files that it has read, as plain data that can be sent to a worker. */
export interface PackedCase extends FileRecord {
  readonly path: string;
  readonly text: string;
}

const keyOf = (name: string, from: string): string => JSON.stringify([name, from]);

/** Passes every request on, and keeps the latest answers. */
export class Recorder implements Files, FileRecord {
  readonly paths = new Map<string, string>();
  readonly contents = new Map<string, Uint8Array>();

  constructor(private readonly origin: Files) {}

  resolve(name: string, from: string): string {
    const path = this.origin.resolve(name, from);
    this.paths.set(keyOf(name, from), path);
    return path;
  }

  read(path: string, maxBytes: number): Uint8Array {
    // The bytes stay the caller's, who may use their buffer again.
    const bytes = new Uint8Array(this.origin.read(path, maxBytes));
    this.contents.set(path, bytes);
    return bytes;
  }
}

/** Files as they were when they were first read. A read that failed is tried again. */
class Snapshot implements Files, FileRecord {
  constructor(
    private readonly origin: Files,
    readonly paths = new Map<string, string>(),
    readonly contents = new Map<string, Uint8Array>(),
  ) {}

  resolve(name: string, from: string): string {
    const key = keyOf(name, from);
    const known = this.paths.get(key);
    const path = known !== undefined && this.contents.has(known) ? known : this.origin.resolve(name, from);
    this.paths.set(key, path);
    return path;
  }

  read(path: string, maxBytes: number): Uint8Array {
    const bytes = cached(() => this.origin.read(path, maxBytes), this.contents)(path);
    // What was read as a mesh may be too large for a basis file, and the origin words that refusal.
    return bytes.length <= maxBytes ? bytes : this.origin.read(path, maxBytes);
  }
}

/**
 * Reads the text of a case file, YAML or JSON. `path` names it in rows and messages. The mesh and basis files that it names
 * are read through `files` when they are needed.
 */
export function parseRecordedCase(text: string, options: { path?: string; files?: Files } = {}): Case {
  const { path, files = NO_FILES } = options;
  return parseCase(text, { path, files: new Recorder(files) });
}

/** The same case, which reads each file only once, and not at all if one of the records has it. */
export function withSnapshot(source: Case, ...records: FileRecord[]): Case {
  const open = source as OpenCase;
  const files = new Snapshot(
    open.files,
    new Map(records.flatMap(({ paths }) => [...paths])),
    new Map(records.flatMap(({ contents }) => [...contents])),
  );
  const kept: OpenCase = { ...open, files };
  return kept;
}

/** The mesh file of a case from `parseRecordedCase` as it was at its first use, which is how the case keeps it. */
export function meshRecordOf(source: Case): FileRecord {
  const { document, files } = source as OpenCase;
  const { paths, contents } = files as Recorder;
  const name = document.value.mesh?.file;
  const key = name === undefined ? undefined : keyOf(name, document.file);
  const meshPaths = new Map([...paths].filter(([candidate]) => candidate === key));
  const [meshPath] = meshPaths.values();
  return { paths: meshPaths, contents: new Map([...contents].filter(([path]) => path === meshPath)) };
}

/** Whether a case from `withSnapshot` has read all that is in a record, and found it the same. */
export function agreesWith(source: Case, record: FileRecord): boolean {
  const { paths, contents } = packCase(source);
  const isSame = ([path, bytes]: [string, Uint8Array]): boolean => {
    const known = contents.get(path);
    return known?.length === bytes.length && bytes.every((byte, k) => byte === known[k]);
  };
  return [...record.paths].every(([key, path]) => paths.get(key) === path) && [...record.contents].every(isSame);
}

/** For a case from `withSnapshot`, once its solves have been planned: planning reads all that they need. */
export function packCase(source: Case): PackedCase {
  const { paths, contents } = (source as OpenCase).files as Snapshot;
  return { path: source.path, text: source.text, paths, contents };
}

export function unpackCase({ path, text, paths, contents }: PackedCase): Case {
  return parseCase(text, { path, files: new Snapshot(NO_FILES, paths, contents) });
}
