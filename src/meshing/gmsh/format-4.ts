// Reads the entities, the nodes and the elements of Gmsh's formats 4.0 and 4.1. An entity is a point, a curve, a
// surface or a volume of the geometry, and lists the physical groups that it is in. The nodes and the elements come in
// one block for each entity. A physical group is a named set of entities, and a tag is the number that identifies any
// of these things.

import { rangeBounds } from '../../backends/kernels/ranges.js';
import { times } from '../../base/arrays.js';
import type { Cursor } from './cursor.js';
import { keyOf, NUMBERS_PER_NODE, type GmshData } from './data.js';
import { elementType, POINT_CODE, TETRAHEDRON_CODE, type ElementType } from './element-types.js';
import type { Version } from './header.js';
import { addNodeBlock, readNodeRecord } from './node-records.js';

const SURFACE = 2;
const VOLUME = 3;
/** The fewest numbers that an entity, the header of a block, and a node or an element take in the file. */
const MIN_NUMBERS_PER_ENTITY = 5;
const MIN_NUMBERS_PER_BLOCK = 4;
const MIN_NUMBERS_PER_ITEM = 2;

interface BlockHeader {
  /** The dimension and the tag of the entity. */
  readonly dimension: number;
  readonly entityTag: number;
  /** For elements, the code of their type. For nodes, 1 if they have parametric coordinates, and else 0. */
  readonly code: number;
  readonly count: number;
}

/** Reads $Entities or $PartitionedEntities, and keeps the physical groups of each entity. */
export function readEntities(cursor: Cursor, data: GmshData, version: Version): void {
  const isPartitioned = cursor.section === '$PartitionedEntities';
  const partitionCount = isPartitioned ? cursor.size() : 1;
  // Each ghost entity is listed as its tag and its partition.
  const ghosts = isPartitioned ? readIntList(cursor, 2) : [];
  for (let k = 0; k < ghosts.length; k += 2) data.ghostEntities.add(keyOf(SURFACE, ghosts[k]));

  const partitionsWithCells = new Set<number>();
  const countsByDimension = times(VOLUME + 1, () => cursor.size());
  for (const [dimension, announcedCount] of countsByDimension.entries()) {
    const count = cursor.checkCount(announcedCount, MIN_NUMBERS_PER_ENTITY, 'entities');
    for (let entity = 0; entity < count; entity++) {
      const tag = cursor.int();
      let parentDimension = dimension;
      if (isPartitioned) {
        parentDimension = cursor.int();
        cursor.int(); // The tag of the parent.
        const partitions = readIntList(cursor);
        if (dimension === SURFACE) for (const partition of partitions) partitionsWithCells.add(partition);
      }
      // In format 4.1 a point has its coordinates here, and anything else has a bounding box.
      cursor.skipDoubles(dimension === 0 && version === 4.1 ? 3 : 6);
      // A minus sign on a group only gives an orientation.
      const groups = readIntList(cursor).map(Math.abs);
      // A line between partitions is given the groups of the surface that it cuts, which are not its own.
      data.groupsOfEntity.set(keyOf(dimension, tag), parentDimension === dimension ? groups : []);
      if (dimension > 0) readIntList(cursor); // The entities that bound it.
    }
  }
  if (partitionsWithCells.size === 1 && partitionCount > 1) {
    const [partition] = partitionsWithCells;
    data.warnings.push(
      `it holds only partition ${partition} of ${partitionCount}, whose cuts count as boundary; ` +
        'for the whole domain, save it without -part_split.',
    );
  }
}

/** Reads $Nodes. Parametric coordinates, which place a node on its curve or surface, are skipped. */
export function readNodes4(cursor: Cursor, data: GmshData, version: Version): void {
  forEachBlock(cursor, version, 'nodes', ({ dimension, code, count }) => {
    const nodes = addNodeBlock(cursor, data, count);
    const parameterCount = code === 0 ? 0 : dimension;
    if (version === 4.1) {
      // All tags of the block come first, and then all coordinates.
      const width = 3 + parameterCount;
      const tags = cursor.integers(count, 'size');
      const coordinates = cursor.doubles(width * count);
      // This loop interleaves them into `nodes`, as tag, x, y and z.
      cursor.workspace.run('joinNodes', rangeBounds(count), tags, coordinates, width, nodes);
    } else {
      for (let offset = 0; offset < nodes.length; offset += NUMBERS_PER_NODE) {
        readNodeRecord(cursor, nodes, offset);
        cursor.skipDoubles(parameterCount);
      }
    }
  });
}

/** Reads $Elements, in which each element is its tag followed by the tags of its nodes. */
export function readElements4(cursor: Cursor, { elementBlocks }: GmshData, version: Version): void {
  forEachBlock(cursor, version, 'elements', (header) => {
    const type = typeOfBlock(header);
    const width = 1 + type.nodes;
    const count = cursor.checkCount(header.count, width, 'elements');
    const data = cursor.integers(count * width, version === 4.1 ? 'size' : 'int');
    elementBlocks.push({ type, entity: keyOf(header.dimension, header.entityTag), count, data });
  });
}

/** An empty block is never refused. Any other block of a volume is refused as a 3D mesh, even if its type is rare. */
function typeOfBlock({ dimension, code, count }: BlockHeader): ElementType {
  if (count <= 0) return elementType(POINT_CODE);
  return elementType(dimension === VOLUME ? TETRAHEDRON_CODE : code);
}

/** Reads a count, and then that many items of `width` integers each. */
function readIntList(cursor: Cursor, width = 1): number[] {
  const count = cursor.checkCount(cursor.size(), width, 'tags');
  return times(width * count, () => cursor.int());
}

/** Reads the headers in a section of nodes or elements, and leaves the data of each block to `readBlock`. */
function forEachBlock(cursor: Cursor, version: Version, noun: string, readBlock: (header: BlockHeader) => void): void {
  const blockCount = cursor.checkCount(cursor.size(), MIN_NUMBERS_PER_BLOCK, 'blocks');
  let itemsLeft = cursor.checkCount(cursor.size(), MIN_NUMBERS_PER_ITEM, noun);
  if (version === 4.1) {
    cursor.size(); // The smallest tag.
    cursor.size(); // The largest tag.
  }
  for (let block = 0; block < blockCount; block++) {
    // Format 4.1 gives the dimension before the entity, and format 4.0 after it.
    const first = cursor.int();
    const second = cursor.int();
    const entity = version === 4.1 ? { dimension: first, entityTag: second } : { dimension: second, entityTag: first };
    const code = cursor.int();
    const count = cursor.size();
    readBlock({ ...entity, code, count });
    itemsLeft -= count;
  }
  if (itemsLeft > 0) cursor.fail(`the blocks hold ${itemsLeft} fewer ${noun} than the count announces`);
}
