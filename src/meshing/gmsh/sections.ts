// The first step of the Gmsh reader walks through the sections of a file, each of which runs from `$Name` to
// `$EndName`, and hands those that it knows to their readers. The others are skipped.

import type { Workspace } from '../../backends/kernels/workspace.js';
import { Cursor } from './cursor.js';
import type { GmshData } from './data.js';
import { readElements2, readNodes2 } from './format-2.js';
import { readElements4, readEntities, readNodes4 } from './format-4.js';
import { readHeader, type Version } from './header.js';
import { readPhysicalNames } from './physical-names.js';

/** The long arrays of the result are taken from the workspace, the memory in which kernels run. */
export function readSections(bytes: Uint8Array, workspace: Workspace): GmshData {
  const cursor = new Cursor(bytes, workspace);
  const { version, binary } = readHeader(cursor, bytes);
  const data: GmshData = {
    format: `Gmsh ${version === 2 ? '2' : version.toFixed(1)}, ${binary ? 'binary' : 'text'}`,
    nodeBlocks: [],
    elementBlocks: [],
    groupsOfEntity: new Map(),
    groupNames: new Map(),
    ghostEntities: new Set(),
    warnings: [],
  };
  cursor.position = 0;
  while (!cursor.isAtEndAfterSpace()) {
    const heading = cursor.line();
    // Gmsh itself passes over text between sections.
    if (!heading.startsWith('$')) continue;
    cursor.section = heading;
    cursor.binary = heading === '$PhysicalNames' ? undefined : binary;
    readSectionBody(cursor, data, version);
    readSectionEnd(cursor);
  }
  return { ...data, elementBlocks: data.elementBlocks.filter(({ entity }) => !data.ghostEntities.has(entity)) };
}

const endMarkerOf = (heading: string): string => `$End${heading.slice(1)}`;

function readSectionBody(cursor: Cursor, data: GmshData, version: Version): void {
  switch (cursor.section) {
    case '$PhysicalNames':
      return readPhysicalNames(cursor, data);
    case '$Entities':
    case '$PartitionedEntities':
      return readEntities(cursor, data, version);
    case '$Nodes':
      return cursor.inBulk(() => (version === 2 ? readNodes2(cursor, data) : readNodes4(cursor, data, version)));
    case '$ParametricNodes':
      return cursor.inBulk(() => readNodes2(cursor, data));
    case '$Elements':
      return cursor.inBulk(() => (version === 2 ? readElements2(cursor, data) : readElements4(cursor, data, version)));
    default:
      if (!cursor.seek(endMarkerOf(cursor.section))) cursor.failAsTruncated();
  }
}

function readSectionEnd(cursor: Cursor): void {
  if (cursor.isAtEndAfterSpace()) cursor.failAsTruncated();
  const marker = endMarkerOf(cursor.section);
  const line = cursor.line();
  if (line === marker) return;
  if (marker.startsWith(line) && cursor.isAtEndAfterSpace()) cursor.failAsTruncated();
  cursor.fail(`${marker} is not where the counts put it, so a count is too small`);
}
