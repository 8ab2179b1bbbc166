// The steps in reading a $Nodes section that Gmsh's formats 2 and 4 have in common.

import type { Cursor } from './cursor.js';
import { NUMBERS_PER_NODE, type GmshData } from './data.js';

/** Makes room in `data` for as many nodes as the file announces, and gives the array that is to be filled. */
export function addNodeBlock(cursor: Cursor, data: GmshData, announcedCount: number): Float64Array {
  const count = cursor.checkCount(announcedCount, NUMBERS_PER_NODE, 'nodes');
  const nodes = cursor.workspace.reserve<Float64Array>(Float64Array, NUMBERS_PER_NODE * count);
  data.nodeBlocks.push(nodes);
  return nodes;
}

/** Reads the tag, x, y and z of one node into `nodes`, from an offset on. */
export function readNodeRecord(cursor: Cursor, nodes: Float64Array, offset: number): void {
  nodes[offset] = cursor.int();
  for (let k = 1; k < NUMBERS_PER_NODE; k++) nodes[offset + k] = cursor.double();
}
