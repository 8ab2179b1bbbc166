// Reads the nodes and the elements of Gmsh's format 2. Each section is a count, followed by that many records:
//
//     $Nodes             tag x y z
//     $ParametricNodes   tag x y z dimension entity [u [v]]
//     $Elements          tag type label-count labels… node-tags…
//
// The first label of an element is its physical group. In a binary file the elements come in runs, and the type and
// the count of labels stand once before each run, as `type run-length label-count`. A tag is the number of a node or an
// element, and a physical group is a named set of elements.

import { withCapacity } from '../../base/memory.js';
import type { Cursor } from './cursor.js';
import { NUMBERS_PER_NODE, type ElementBlock, type GmshData } from './data.js';
import { elementType } from './element-types.js';
import { addNodeBlock, readNodeRecord } from './node-records.js';

/** The code of every element type that can be read is below this, so group·64 + code identifies a block. */
const CODE_LIMIT = 64;

/** Reads $Nodes or $ParametricNodes. */
export function readNodes2(cursor: Cursor, data: GmshData): void {
  const nodes = addNodeBlock(cursor, data, readCountAsText(cursor));
  const isParametric = cursor.section === '$ParametricNodes';
  for (let offset = 0; offset < nodes.length; offset += NUMBERS_PER_NODE) {
    readNodeRecord(cursor, nodes, offset);
    if (!isParametric) continue;
    const dimension = cursor.int();
    cursor.int(); // The entity.
    // A node on a curve has one parameter, a node on a surface has two, and one in a volume has none.
    cursor.skipDoubles(dimension % 3);
  }
}

/** Sorts the elements into one block for each pair of a type and a physical group, as format 4 has them. */
export function readElements2(cursor: Cursor, { elementBlocks, groupsOfEntity }: GmshData): void {
  const blocks = new Map<number, ElementBlock>();
  const minNumbersPerElement = 2;
  const count = cursor.checkCount(readCountAsText(cursor), minNumbersPerElement, 'elements');
  let code = 0;
  let labelCount = 0;
  let leftInRun = 0;
  for (let element = 0; element < count; element++) {
    if (cursor.binary && leftInRun <= 0) {
      code = cursor.int();
      leftInRun = cursor.int();
      labelCount = cursor.int();
    }
    leftInRun--;
    const tag = cursor.int();
    if (!cursor.binary) {
      code = cursor.int();
      labelCount = cursor.int();
    }
    const type = elementType(code);
    // The group 0 stands for none, and a minus sign only gives an orientation.
    const group = labelCount > 0 ? Math.abs(cursor.int()) : 0;
    for (let label = 1; label < labelCount; label++) cursor.int();

    const key = CODE_LIMIT * group + code;
    let block = blocks.get(key);
    if (!block) {
      block = { type, entity: `group ${group}`, count: 0, data: new Float64Array(0) };
      blocks.set(key, block);
      elementBlocks.push(block);
      groupsOfEntity.set(block.entity, group === 0 ? [] : [group]);
    }
    const offset = block.count * (1 + type.nodes);
    block.count++;
    block.data = withCapacity(block.data, offset + 1 + type.nodes);
    block.data[offset] = tag;
    for (let k = 1; k <= type.nodes; k++) block.data[offset + k] = cursor.int();
  }
}

/** The count that opens a section is a line of text even in a binary file. */
function readCountAsText(cursor: Cursor): number {
  const { binary } = cursor;
  cursor.binary = undefined;
  const count = cursor.int();
  if (binary) cursor.line();
  cursor.binary = binary;
  return count;
}
