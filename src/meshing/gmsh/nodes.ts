// Elements of a Gmsh file name their nodes by tags, which may be any whole numbers. This step replaces each tag by the
// index of its node, through a hash table. The loops are kernels, in backends/kernels/portable/mesh-files.ts.
// `workspace.run` calls one by name over ranges of indices, on arrays in the workspace's memory.

import { rangeBounds, splitIntoRanges } from '../../backends/kernels/ranges.js';
import type { Workspace } from '../../backends/kernels/workspace.js';
import { sumOf } from '../../base/arrays.js';
import { InputError } from '../../base/errors.js';
import type { Point } from '../../core/mesh/point.js';
import { NUMBERS_PER_NODE, type ElementBlock, type GmshData } from './data.js';
import { isCellType } from './element-types.js';

export interface IndexedBlock extends ElementBlock {
  /** The indices of the `type.nodes` nodes of each element. Only a point element may have −1, for a missing node. */
  readonly nodeIndices: Int32Array;
}

/** The nodes and the elements of a file, in arrays that lie in the workspace. */
export interface IndexedElements {
  /** The tag, x, y and z of each node, in the order of the file. */
  readonly nodes: Float64Array;
  /** For each node, 1 if a triangle or a quadrilateral has it. */
  readonly isUsed: Uint8Array;
  readonly blocks: readonly IndexedBlock[];
}

/** A hash table with chaining, from the tag of a node to its index. */
interface NodeTable {
  readonly nodes: Float64Array;
  /** The first link of each chain. */
  readonly heads: Int32Array;
  /** The link that follows each node. */
  readonly links: Int32Array;
}

export function pointOfNode({ nodes }: IndexedElements, node: number): Point {
  return [nodes[NUMBERS_PER_NODE * node + 1], nodes[NUMBERS_PER_NODE * node + 2]];
}

/** Refuses a tag that two different nodes have, and a line or a cell whose node is missing. */
export function lookUpNodes(data: GmshData, workspace: Workspace): IndexedElements {
  const nodes = concatenate(data.nodeBlocks, workspace);
  const table = hashNodes(nodes, workspace);
  const isUsed = workspace.flags(nodes.length / NUMBERS_PER_NODE);
  return { nodes, isUsed, blocks: data.elementBlocks.map((block) => indexBlock(block, table, isUsed, workspace)) };
}

/** Joins arrays into one, and releases them. */
function concatenate(arrays: readonly Float64Array[], workspace: Workspace): Float64Array {
  const totalLength = sumOf(arrays, ({ length }) => length);
  const joined = workspace.reserve<Float64Array>(Float64Array, totalLength);
  let offset = 0;
  for (const array of arrays) {
    joined.set(array, offset);
    offset += array.length;
    workspace.release(array);
  }
  return joined;
}

function hashNodes(nodes: Float64Array, workspace: Workspace): NodeTable {
  const count = nodes.length / NUMBERS_PER_NODE;
  // Consecutive tags each get a chain of their own, and with an odd number of chains so do tags that step by 2 or 4.
  const heads = workspace.integers(2 * count + 1);
  const links = workspace.integers(count);
  for (const run of splitIntoRanges(count)) {
    // The kernel gives one more than the index of a node that conflicts with an earlier one, or else 0.
    const conflicting = workspace.run('indexNodes', run, nodes, heads, heads.length, links) - 1;
    if (conflicting < 0) continue;
    const tag = nodes[NUMBERS_PER_NODE * conflicting];
    throw new InputError(`node ${tag} is given twice, at different points; give each node a tag of its own.`);
  }
  return { nodes, heads, links };
}

/** Looks up the nodes of a block. If its elements are cells, this also sets `isUsed` for those nodes. */
function indexBlock(block: ElementBlock, table: NodeTable, isUsed: Uint8Array, workspace: Workspace): IndexedBlock {
  const { type, count } = block;
  const width = 1 + type.nodes;
  const data = workspace.adopt(block.data);
  const nodeIndices = workspace.reserve<Int32Array>(Int32Array, count * type.nodes);
  // The kernel fills `nodeIndices`. It takes the flag that says whether to set `isUsed` as a number.
  const marksNodesAsUsed = isCellType(type) ? 1 : 0;
  const missingCount = workspace.run(
    'findNodes',
    rangeBounds(count),
    data,
    width,
    table.nodes,
    table.heads,
    table.heads.length,
    table.links,
    nodeIndices,
    marksNodesAsUsed,
    isUsed,
  );
  // A point element needs no node unless a case names it.
  if (missingCount === 0 || type.corners === 1) return { ...block, data, nodeIndices };

  const firstMissing = nodeIndices.indexOf(-1);
  const element = Math.floor(firstMissing / type.nodes);
  const elementTag = data[element * width];
  const nodeTag = data[element * width + 1 + (firstMissing % type.nodes)];
  throw new InputError(
    `element ${elementTag} uses node ${nodeTag}, which is missing from $Nodes; save the mesh again.`,
  );
}
