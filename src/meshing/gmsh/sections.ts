import { piecesOf } from '../../backends/kernels/ranges.js';
import type { Workspace } from '../../backends/kernels/workspace.js';
import { InputError } from '../../base/errors.js';
import { withCapacity } from '../../base/memory.js';
import { Cursor } from './cursor.js';
import { elementType, type ElementType } from './element-types.js';

/** The start of a file, which is enough to tell what else it is. */
const TELLING_BYTES = 400;

/** Elements of one type that belong to the same groups. */
export interface EntityBlock {
  readonly type: ElementType;
  /** "dimension tag" of the entity whose groups they are in. */
  readonly entity: string;
  count: number;
  /** Each element's tag, and then those of its nodes. */
  data: Float64Array;
}

/** What a Gmsh file holds, with nothing yet looked up, since its sections may come in any order. */
export interface GmshData {
  format: string;
  /** Tag, x, y and z of each node, in the runs that the file has. */
  readonly nodes: Float64Array[];
  readonly blocks: EntityBlock[];
  /** The physical tags of each entity. */
  readonly groupsOf: Map<string, number[]>;
  /** By "dimension tag" of a physical group. */
  readonly names: Map<string, string>;
  /** The entities that hold copies of the cells of other partitions. */
  readonly ghosts: Set<string>;
  readonly warnings: string[];
}

type Version = 2 | 4 | 4.1;
type SectionReader = (cursor: Cursor, data: GmshData, version: Version) => void;

function inBulk(old: SectionReader, current: SectionReader): SectionReader {
  return (cursor, data, version) => cursor.inBulk(() => (version === 2 ? old : current)(cursor, data, version));
}

const READERS = new Map<string, SectionReader>([
  ['$PhysicalNames', readNames],
  ['$Entities', readEntities],
  ['$PartitionedEntities', readEntities],
  ['$Nodes', inBulk(readOldNodes, readNodes)],
  ['$ParametricNodes', inBulk(readOldNodes, readOldNodes)],
  ['$Elements', inBulk(readOldElements, readElements)],
]);

export function readSections(bytes: Uint8Array, workspace: Workspace): GmshData {
  const cursor = new Cursor(bytes, workspace);
  const { version, binary } = readFormat(cursor, bytes);
  const format = `Gmsh ${version === 2 ? '2' : version.toFixed(1)}, ${binary ? 'binary' : 'text'}`;
  const data: GmshData = {
    format,
    nodes: [],
    blocks: [],
    groupsOf: new Map(),
    names: new Map(),
    ghosts: new Set(),
    warnings: [],
  };
  for (cursor.position = 0; !cursor.atEnd;) {
    const section = cursor.line();
    // Gmsh itself passes over text between sections.
    if (!section.startsWith('$')) continue;
    cursor.section = section;
    const read = READERS.get(section);
    const end = `$End${section.slice(1)}`;
    cursor.binary = section === '$PhysicalNames' ? undefined : binary;
    if (read) read(cursor, data, version);
    else if (!cursor.seek(end)) cursor.truncated();
    if (cursor.atEnd) cursor.truncated();
    const closing = cursor.line();
    if (closing !== end && end.startsWith(closing) && cursor.atEnd) cursor.truncated();
    if (closing !== end) cursor.fail(`${end} is not where the counts put it, so a count is too small`);
  }
  return { ...data, blocks: data.blocks.filter(({ entity }) => !data.ghosts.has(entity)) };
}

function readFormat(cursor: Cursor, bytes: Uint8Array): { version: Version; binary?: Cursor['binary'] } {
  cursor.section = '$MeshFormat';
  if (!cursor.seek('$MeshFormat')) {
    throw new InputError(`${whatItIs(bytes)}; ritzlab reads Gmsh's formats 2, 4.0 and 4.1.`);
  }
  if (cursor.line().includes('\r')) {
    throw new InputError('its lines end with a carriage return alone; save it with Unix or Windows line ends.');
  }
  const written = cursor.double();
  const isBinary = cursor.int();
  const sizeBytes = cursor.int();
  const version = written >= 2 && written < 3 ? 2 : written;
  if (version !== 2 && version !== 4 && version !== 4.1) {
    throw new InputError(`Gmsh's format ${written} is not read; save the mesh with -format msh41.`);
  }
  if (!isBinary) return { version };
  cursor.line();
  cursor.binary = { littleEndian: true, sizeBytes };
  const one = cursor.int();
  if ((one !== 1 && one !== 1 << 24) || (sizeBytes !== 8 && (sizeBytes !== 4 || version === 2))) {
    cursor.fail('the header of this binary file is damaged, perhaps by a change of line ends');
  }
  return { version, binary: { littleEndian: one === 1, sizeBytes } };
}

function whatItIs(bytes: Uint8Array): string {
  const start = String.fromCharCode(...bytes.subarray(0, TELLING_BYTES)).trim();
  const kinds: [RegExp, string][] = [
    [/^$/, 'the file is empty'],
    [/^\$NOD/, "this is Gmsh's old format 1"],
    [/^\$/, 'the file has no $MeshFormat section, so it is truncated or damaged'],
    [/\$\0M\0e/, 'this is text in UTF-16, not as Gmsh wrote it'],
    [/^\(\d/, 'this is not a Gmsh file; it looks like a Fluent mesh'],
    [/^\d+\s+\d+\s+\d+\s/, 'this is not a Gmsh file; it looks like a FreeFEM mesh'],
    [/^MESH\b/im, 'this is not a Gmsh file; it looks like a GiD mesh'],
    [/Point\s*\(|SetFactory/, 'this is a geometry, not yet a mesh (run gmsh -2 on it)'],
  ];
  return (
    kinds.find(([pattern]) => pattern.test(start))?.[1] ?? 'this is not a Gmsh file: it has no $MeshFormat section'
  );
}

function readNames(cursor: Cursor, { names, warnings }: GmshData): void {
  for (let left = cursor.count(cursor.int(), 2, 'names'); left > 0; left--) {
    const first = cursor.int();
    const raw = cursor.rawLine();
    const text = new TextDecoder().decode(raw);
    const isLegacy = text.includes('\uFFFD');
    // Format 2.0 gives no dimension.
    const [, tag, written] =
      /^(-?\d+\s)?\s*"?(.*?)"?$/s.exec((isLegacy ? String.fromCharCode(...raw) : text).trim()) ?? [];
    const number = tag ? Math.abs(Number(tag)) : first;
    const name = isLegacy && !isWestern(written) ? '' : written;
    for (const dimension of tag ? [first] : [0, 1, 2]) names.set(`${dimension} ${number}`, name);
    if (!isLegacy) continue;
    warnings.push(
      `the name of group ${number} is in a legacy code page, not UTF-8, so ${name ? `it is taken for Latin-1: "${name}"` : 'it goes by its number'}. ` +
        'Save the geometry as UTF-8, and mesh again.',
    );
  }
}

/** A file does not say its code page. Latin-1 has a few accented letters among plain ones, where other scripts have none of those. */
function isWestern(name: string): boolean {
  return (
    !/[\x80-\xaf\xb1\xb4\xb6-\xb9\xbb-\xbf]|[\xc0-\xff]{3}|(?<![a-z])[\xc0-\xff]{2}(?![a-z])/i.test(name) &&
    /[a-z]/i.test(name)
  );
}

function readEntities(cursor: Cursor, { groupsOf, ghosts, warnings }: GmshData, version: Version): void {
  const list = (width = 1): number[] =>
    Array.from({ length: width * cursor.count(cursor.size(), width, 'tags') }, () => cursor.int());
  const partitioned = cursor.section === '$PartitionedEntities';
  const [partitions, ghostPairs] = partitioned ? [cursor.size(), list(2)] : [1, []];
  for (let k = 0; k < ghostPairs.length; k += 2) ghosts.add(`2 ${ghostPairs[k]}`);
  const present = new Set<number>();
  const counts = [0, 1, 2, 3].map(() => cursor.size());
  counts.forEach((count, dimension) => {
    for (let left = cursor.count(count, 5, 'entities'); left > 0; left--) {
      const tag = cursor.int();
      const [parentDimension, , owners] = partitioned ? [cursor.int(), cursor.int(), list()] : [dimension, 0, []];
      if (dimension === 2) owners.forEach((owner) => present.add(owner));
      for (let k = dimension === 0 && version === 4.1 ? 3 : 6; k > 0; k--) cursor.double();
      const groups = list();
      // A line between partitions has the groups of the surface that it cuts.
      groupsOf.set(`${dimension} ${tag}`, parentDimension === dimension ? groups.map(Math.abs) : []);
      if (dimension > 0) list();
    }
  });
  if (present.size === 1 && partitions > 1) {
    warnings.push(
      `it holds only partition ${[...present]} of ${partitions}, whose cuts count as boundary; for the whole domain, save it without -part_split.`,
    );
  }
}

function moreNodes(cursor: Cursor, data: GmshData, announced: number): Float64Array {
  const nodes = cursor.workspace.reserve<Float64Array>(Float64Array, 4 * cursor.count(announced, 4, 'nodes'));
  data.nodes.push(nodes);
  return nodes;
}

/** In format 2 a section's count is text even where its data is binary. */
function textCount(cursor: Cursor): number {
  const { binary } = cursor;
  cursor.binary = undefined;
  const count = cursor.int();
  if (binary) cursor.line();
  cursor.binary = binary;
  return count;
}

function readOldNodes(cursor: Cursor, data: GmshData): void {
  const nodes = moreNodes(cursor, data, textCount(cursor));
  const parametric = cursor.section === '$ParametricNodes';
  for (let k = 0; k < nodes.length; k += 4) {
    nodes[k] = cursor.int();
    for (let axis = 1; axis < 4; axis++) nodes[k + axis] = cursor.double();
    if (!parametric) continue;
    const [dimension] = [cursor.int(), cursor.int()];
    for (let left = dimension % 3; left > 0; left--) cursor.double();
  }
}

/** Reads the headers in a section of format 4, and leaves each block's data to `read`. */
function forEachBlock(
  cursor: Cursor,
  version: Version,
  noun: string,
  read: (dimension: number, entity: number, kind: number, count: number) => void,
): void {
  const blocks = cursor.count(cursor.size(), 4, 'blocks');
  let left = cursor.count(cursor.size(), 2, noun);
  for (let skipped = version === 4.1 ? 2 : 0; skipped > 0; skipped--) cursor.size();
  for (let block = 0; block < blocks; block++) {
    const a = cursor.int();
    const b = cursor.int();
    const kind = cursor.int();
    const count = cursor.size();
    read(version === 4.1 ? a : b, version === 4.1 ? b : a, kind, count);
    left -= count;
  }
  if (left > 0) cursor.fail(`the blocks hold ${left} fewer ${noun} than the count announces`);
}

function readNodes(cursor: Cursor, data: GmshData, version: Version): void {
  forEachBlock(cursor, version, 'nodes', (dimension, _, parametric, count) => {
    const nodes = moreNodes(cursor, data, count);
    const width = parametric ? 3 + dimension : 3;
    if (version === 4.1) {
      const tags = cursor.wholes(count, true);
      const places = cursor.doubles(width * count);
      cursor.workspace.run('joinNodes', piecesOf(count), tags, places, width, nodes);
    }
    for (let k = 0; k < nodes.length && version === 4; k += 4) {
      nodes[k] = cursor.int();
      for (let axis = 1; axis < 4; axis++) nodes[k + axis] = cursor.double();
      for (let left = width - 3; left > 0; left--) cursor.double();
    }
  });
}

function readElements(cursor: Cursor, { blocks }: GmshData, version: Version): void {
  forEachBlock(cursor, version, 'elements', (dimension, entity, code, count) => {
    const type = elementType(dimension === 3 && count > 0 ? 4 : count > 0 ? code : 15);
    const data = cursor.wholes(cursor.count(count, 1 + type.nodes, 'elements') * (1 + type.nodes), version === 4.1);
    blocks.push({ type, entity: `${dimension} ${entity}`, count, data });
  });
}

function readOldElements(cursor: Cursor, { blocks, groupsOf }: GmshData): void {
  const known = new Map<number, EntityBlock>();
  let code = 0;
  let tags = 0;
  let run = 0;
  for (let left = cursor.count(textCount(cursor), 2, 'elements'); left > 0; left--, run--) {
    if (cursor.binary && run <= 0) [code, run, tags] = [cursor.int(), cursor.int(), cursor.int()];
    const tag = cursor.int();
    if (!cursor.binary) {
      code = cursor.int();
      tags = cursor.int();
    }
    const type = elementType(code);
    const group = tags > 0 ? Math.abs(cursor.int()) : 0;
    for (let k = 1; k < tags; k++) cursor.int();
    let block = known.get(64 * group + code);
    if (!block) {
      block = { type, entity: `group ${group}`, count: 0, data: new Float64Array(0) };
      known.set(64 * group + code, block);
      blocks.push(block);
      groupsOf.set(block.entity, group ? [group] : []);
    }
    const first = block.count++ * (1 + type.nodes);
    block.data = withCapacity(block.data, first + 1 + type.nodes);
    block.data[first] = tag;
    for (let k = 1; k <= type.nodes; k++) block.data[first + k] = cursor.int();
  }
}
