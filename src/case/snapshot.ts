import { cached } from '../base/cache.js';
import { LIMITS } from '../base/limits.js';
import { parseSpec } from '../element/spec.js';
import { parseBasisFile } from './basis-file.js';
import { basesOf, parseCase, type Case, type OpenCase } from './case.js';
import { NO_FILES, readText, type Files } from './files.js';

/** A case with the files that it has read, as plain data that can be sent to a worker. */
export interface PackedCase {
  readonly path: string;
  readonly text: string;
  /** The path that each name has led to, by the name and the file in which it stands. */
  readonly paths: Map<string, string>;
  /** By path. */
  readonly contents: Map<string, Uint8Array>;
}

/** Ends the search through a mean that includes itself. */
const MAX_FILES_OF_ONE_BASIS = 64;

/** Files as they were when they were first read. A read that failed is tried again. */
class Snapshot implements Files {
  constructor(
    private readonly origin: Files,
    readonly paths = new Map<string, string>(),
    readonly contents = new Map<string, Uint8Array>(),
  ) {}

  resolve(name: string, from: string): string {
    const key = JSON.stringify([name, from]);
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
 * Reads the text of a case file, YAML or JSON, and the mesh and basis files that it names. The case keeps them as they are
 * now. `path` names it in rows and messages.
 */
export function parseCaseWithFiles(text: string, options: { path?: string; files?: Files } = {}): Case {
  const { path, files = NO_FILES } = options;
  // The bytes stay the caller's, who may use their buffer again.
  const copies: Files = {
    resolve: (name, from) => files.resolve(name, from),
    read: (file, maxBytes) => new Uint8Array(files.read(file, maxBytes)),
  };
  return withSnapshot(parseCase(text, { path, files: copies }));
}

/** The same case, which reads the files that it names now, and any other file only once. */
export function withSnapshot(source: Case): Case {
  const { document, files: origin } = source as OpenCase;
  const files = new Snapshot(origin);
  const meshName = document.value.mesh?.file;
  if (meshName !== undefined) attempt(() => files.read(files.resolve(meshName, source.path), LIMITS.meshBytes));
  attempt(() => {
    for (const { spec } of basesOf(source)) attempt(() => readBasisFiles(spec, source.path, files));
  });
  const kept: OpenCase = { ...(source as OpenCase), files };
  return kept;
}

/** For a case from `withSnapshot`, once its solves have been planned: planning reads all that they need. */
export function packCase(source: Case): PackedCase {
  const { paths, contents } = (source as OpenCase).files as Snapshot;
  return { path: source.path, text: source.text, paths, contents };
}

export function unpackCase({ path, text, paths, contents }: PackedCase): Case {
  return parseCase(text, { path, files: new Snapshot(NO_FILES, paths, contents) });
}

/** The basis file that a SPEC names, if it names one, and those of which that is the mean. */
function readBasisFiles(spec: string, from: string, files: Files): void {
  const queue = [{ spec, from }];
  for (let k = 0; k < Math.min(queue.length, MAX_FILES_OF_ONE_BASIS); k++) {
    const { name } = parseSpec(queue[k].spec);
    if (!/[./\\]/.test(name)) continue;
    const path = files.resolve(name, queue[k].from);
    const { definition } = parseBasisFile(readText(files, path), path);
    if ('mean' in definition) for (const part of definition.mean) queue.push({ spec: part, from: path });
  }
}

function attempt(read: () => unknown): void {
  try {
    read();
  } catch {
    // The file may never be needed. If it is, the solve reports the fault with its place in the case.
  }
}
