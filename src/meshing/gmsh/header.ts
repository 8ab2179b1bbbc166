// Reads the $MeshFormat section of a Gmsh file, and says what else a file may be if it has none.

import { InputError } from '../../base/errors.js';
import type { BinaryLayout, Cursor } from './cursor.js';

/** The versions 2.0 to 2.2 are all read alike, as 2. */
export type Version = 2 | 4 | 4.1;

interface Header {
  readonly version: Version;
  /** Undefined for a text file. */
  readonly binary?: BinaryLayout;
}

/** This many bytes at the start of a file are enough to tell what it is. */
const SIGNATURE_BYTES = 400;
/** A binary file holds the integer 1 to show its byte order. This is what it becomes in the other order. */
const BYTE_SWAPPED_ONE = 1 << 24;

/** Files that are often taken for Gmsh meshes, by a pattern at their start. The first that matches counts. */
const OTHER_FILES: readonly { pattern: RegExp; verdict: string }[] = [
  { pattern: /^$/, verdict: 'the file is empty' },
  { pattern: /^\$NOD/, verdict: "this is Gmsh's old format 1" },
  { pattern: /^\$/, verdict: 'the file has no $MeshFormat section, so it is truncated or damaged' },
  { pattern: /\$\0M\0e/, verdict: 'this is text in UTF-16, not as Gmsh wrote it' },
  { pattern: /^\(\d/, verdict: 'this is not a Gmsh file; it looks like a Fluent mesh' },
  { pattern: /^\d+\s+\d+\s+\d+\s/, verdict: 'this is not a Gmsh file; it looks like a FreeFEM mesh' },
  { pattern: /^MESH\b/im, verdict: 'this is not a Gmsh file; it looks like a GiD mesh' },
  { pattern: /Point\s*\(|SetFactory/, verdict: 'this is a geometry, not yet a mesh (run gmsh -2 on it)' },
];

export function readHeader(cursor: Cursor, bytes: Uint8Array): Header {
  cursor.section = '$MeshFormat';
  if (!cursor.seek('$MeshFormat')) {
    throw new InputError(`${identifyOtherFile(bytes)}; ritzlab reads Gmsh's formats 2, 4.0 and 4.1.`);
  }
  if (cursor.line().includes('\r')) {
    throw new InputError('its lines end with a carriage return alone; save it with Unix or Windows line ends.');
  }
  const writtenVersion = cursor.double();
  const isBinary = cursor.int() !== 0;
  const sizeBytes = cursor.int();
  const version = writtenVersion >= 2 && writtenVersion < 3 ? 2 : writtenVersion;
  if (version !== 2 && version !== 4 && version !== 4.1) {
    throw new InputError(`Gmsh's format ${writtenVersion} is not read; save the mesh with -format msh41.`);
  }
  if (!isBinary) return { version };

  cursor.line();
  cursor.binary = { littleEndian: true, sizeBytes };
  const one = cursor.int();
  // In format 2 the size is that of a double.
  const isKnownSize = sizeBytes === 8 || (sizeBytes === 4 && version !== 2);
  if ((one !== 1 && one !== BYTE_SWAPPED_ONE) || !isKnownSize) {
    cursor.fail('the header of this binary file is damaged, perhaps by a change of line ends');
  }
  return { version, binary: { littleEndian: one === 1, sizeBytes } };
}

function identifyOtherFile(bytes: Uint8Array): string {
  const start = String.fromCharCode(...bytes.subarray(0, SIGNATURE_BYTES)).trim();
  const match = OTHER_FILES.find(({ pattern }) => pattern.test(start));
  return match?.verdict ?? 'this is not a Gmsh file: it has no $MeshFormat section';
}
