import { getOrCompute } from '../../base/cache.js';
import { parseCase, type Case, type OpenCase } from '../case.js';
import { NO_FILES, type Files } from './files.js';

// Keeps the bytes of the mesh and basis files that a case reads. The jobs of a study then all see the same files, even
// if these change on disk meanwhile, and a worker needs no file system.

/** What has been read through a `Files`. */
export interface FileRecord {
  /** The results of `resolve`, under keys from `keyOf`. */
  readonly paths: Map<string, string>;
  /** The results of `read`, by path. */
  readonly contents: Map<string, Uint8Array>;
}

/** A case with the files that it has read, as plain data that can be sent to a worker. */
export interface PackedCase extends FileRecord {
  readonly path: string;
  readonly text: string;
}

/** The key for a file's name together with the path of the file in which that name stands. */
const keyOf = (name: string, from: string): string => JSON.stringify([name, from]);

/** Passes every request on to other `Files`, and records the latest answer to each. */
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
    // The bytes are copied, since the origin may use its buffer again.
    const bytes = new Uint8Array(this.origin.read(path, maxBytes));
    this.contents.set(path, bytes);
    return bytes;
  }
}

/** Serves each file as it was when it was first read from the origin. A read that failed is tried again. */
class Snapshot implements Files, FileRecord {
  constructor(
    private readonly origin: Files,
    readonly paths = new Map<string, string>(),
    readonly contents = new Map<string, Uint8Array>(),
  ) {}

  resolve(name: string, from: string): string {
    const key = keyOf(name, from);
    const recordedPath = this.paths.get(key);
    if (recordedPath !== undefined && this.contents.has(recordedPath)) return recordedPath;
    const path = this.origin.resolve(name, from);
    this.paths.set(key, path);
    return path;
  }

  read(path: string, maxBytes: number): Uint8Array {
    const bytes = getOrCompute(this.contents, path, () => this.origin.read(path, maxBytes));
    // A file that was read as a mesh may be too large as a basis file. Asking the origin then throws its own message.
    return bytes.length <= maxBytes ? bytes : this.origin.read(path, maxBytes);
  }
}

/**
 * Reads the text of a case file, YAML or JSON. `path` names it in results and messages. The mesh and basis files that
 * it names are read through `files` when they are needed, and a `Recorder` keeps what was read.
 */
export function parseRecordedCase(text: string, options: { path?: string; files?: Files } = {}): Case {
  const { path, files = NO_FILES } = options;
  return parseCase(text, { path, files: new Recorder(files) });
}

/** A copy of a case that reads each file only once, and not at all if one of the records has it. */
export function withSnapshot(source: Case, ...records: FileRecord[]): Case {
  const openCase = source as OpenCase;
  const files = new Snapshot(
    openCase.files,
    new Map(records.flatMap(({ paths }) => [...paths])),
    new Map(records.flatMap(({ contents }) => [...contents])),
  );
  const copy: OpenCase = { ...openCase, files };
  return copy;
}

/**
 * The record of the mesh file alone, for a case from `parseRecordedCase`. A case builds its mesh only once, so these
 * are the bytes at that time. The record is empty if no mesh file has been read.
 */
export function meshRecordOf(source: Case): FileRecord {
  const { document, files } = source as OpenCase;
  const { paths, contents } = files as Recorder;
  const meshName = document.value.mesh?.file;
  const meshKey = meshName === undefined ? undefined : keyOf(meshName, document.file);
  const meshPaths = new Map([...paths].filter(([key]) => key === meshKey));
  const [meshPath] = meshPaths.values();
  return { paths: meshPaths, contents: new Map([...contents].filter(([path]) => path === meshPath)) };
}

/** Whether a case from `withSnapshot` has read all that is in a record, and found it the same. */
export function agreesWith(source: Case, record: FileRecord): boolean {
  const { paths, contents } = packCase(source);
  return (
    [...record.paths].every(([key, path]) => paths.get(key) === path) &&
    [...record.contents].every(([path, bytes]) => areSameBytes(bytes, contents.get(path)))
  );
}

function areSameBytes(a: Uint8Array, b: Uint8Array | undefined): boolean {
  return a.length === b?.length && a.every((byte, k) => byte === b[k]);
}

/** Packs a case from `withSnapshot`. Call it once its solves have been planned, which reads all that they need. */
export function packCase(source: Case): PackedCase {
  const { paths, contents } = (source as OpenCase).files as Snapshot;
  return { path: source.path, text: source.text, paths, contents };
}

/** Rebuilds a packed case. It can read only the files that were packed with it. */
export function unpackCase({ path, text, paths, contents }: PackedCase): Case {
  return parseCase(text, { path, files: new Snapshot(NO_FILES, paths, contents) });
}
