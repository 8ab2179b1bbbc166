import { LARGEST_COORDINATE } from '../../backends/kernels/portable/mesh-files.js';
import { piecesOf, runsOf } from '../../backends/kernels/ranges.js';
import type { Workspace } from '../../backends/kernels/workspace.js';
import { sumOf, times } from '../../base/arrays.js';
import { InputError } from '../../base/errors.js';
import { brief, exponentText } from '../../base/text.js';
import { blockAt } from '../../core/mesh/mesh.js';
import type { TaggedCells } from '../quality/quality.js';
import { sizeOfBox, type Bounds } from '../queries/bounds.js';
import type { ElementType } from './element-types.js';
import type { EntityBlock, GmshData } from './sections.js';

/** A spread in z below this share of the mesh's extent is noise from the CAD model. */
const PLANAR = 1e-8;
/** Of z itself, for a plane far from z = 0. */
const Z_ROUND_OFF = 1e-14;
/** Its inverse is finite. A smaller mesh has no areas, and is refused for that. */
const MIN_EXTENT = 1e-200;
/** For each axis of the Z-curve, which keeps the sort's table of 4^bits counts to 64 MB. */
const MAX_CURVE_BITS = 12;

/** A block with the nodes of each element, as their places in the file, or −1 for one that is missing. */
export interface Elements extends EntityBlock {
  readonly nodes: Int32Array;
}

export interface Linked {
  /** Tag, x, y and z of each. */
  readonly nodes: Float64Array;
  /** 1 for those that cells have. */
  readonly isUsed: Uint8Array;
  readonly blocks: readonly Elements[];
}

/** The distinct cells of a file, in an order that keeps neighbours close in memory. Its arrays are in the workspace. */
export interface CellList extends TaggedCells {
  /** For each node, or −1. */
  readonly vertexOf: Int32Array;
  /** For each block, the cell of each of its elements. */
  readonly cellsOf: readonly Int32Array[];
  elementOf(cell: number): { type: ElementType; nodes: Int32Array };
}

export function lookUpNodes(data: GmshData, workspace: Workspace): Linked {
  const nodes = workspace.reserve<Float64Array>(
    Float64Array,
    sumOf(data.nodes, ({ length }) => length),
  );
  data.nodes.reduce((start, run) => (nodes.set(run, start), start + run.length), 0);
  for (const run of data.nodes) workspace.release(run);
  // Tags that run on without gaps each have a chain of their own, and an odd size parts those that step by 2 or 4.
  const count = nodes.length / 4;
  const size = nodes.length / 2 + 1;
  const table = [nodes, workspace.integers(size), size, workspace.integers(count)] as const;
  for (const run of runsOf(count)) {
    const repeated = workspace.run('indexNodes', run, ...table) - 1;
    if (repeated >= 0) {
      throw new InputError(
        `node ${nodes[4 * repeated]} is given twice, at different points; give each node a tag of its own.`,
      );
    }
  }
  const isUsed = workspace.flags(count);
  const blocks = data.blocks.map((block): Elements => {
    const { type } = block;
    const own = workspace.adopt(block.data);
    const found = workspace.reserve<Int32Array>(Int32Array, block.count * type.nodes);
    const missing = workspace.run(
      'findNodes',
      piecesOf(block.count),
      own,
      type.nodes + 1,
      ...table,
      found,
      Number(type.corners > 2),
      isUsed,
    );
    // A point needs no node unless a case names it.
    if (missing === 0 || type.corners === 1) return { ...block, data: own, nodes: found };
    const element = Math.floor(found.indexOf(-1) / type.nodes);
    const tag = own[element * (type.nodes + 1)];
    const node = own[found.indexOf(-1) + element + 1];
    throw new InputError(`element ${tag} uses node ${node}, which is missing from $Nodes; save the mesh again.`);
  });
  return { nodes, isUsed, blocks };
}

/** Of the nodes that cells use. Refuses a mesh out of the plane. */
function boundsInPlane({ nodes, isUsed }: Linked, workspace: Workspace): Bounds {
  const box = workspace.copy(Float64Array.from(times(6, (k) => (k % 2 ? -Infinity : Infinity))));
  for (const run of runsOf(isUsed.length)) {
    const far = workspace.run('boundNodes', run, nodes, isUsed, box) - 1;
    if (far < 0) continue;
    throw new InputError(
      `node ${nodes[4 * far]} has a coordinate that is not finite, or beyond ${exponentText(LARGEST_COORDINATE)}; save the mesh again.`,
    );
  }
  const [left, right, bottom, top, low, high] = box;
  const bounds = { left, right, bottom, top };
  if (high - low <= PLANAR * sizeOfBox(bounds) + Z_ROUND_OFF * Math.abs(high)) return bounds;
  throw new InputError(
    `the mesh is not planar at constant z: z runs from ${brief(low)} to ${brief(high)}. ritzlab solves in 2D, not on ` +
      'a 3D surface; draw the part in the xy plane.',
  );
}

/** Sorts the elements by their first node on a Z-curve. Those that are listed once for each group meet, and become one cell. */
export function listCells(linked: Linked, blocks: readonly Elements[], workspace: Workspace): CellList {
  const rankOf = ranksOnCurve(linked, workspace);
  const firsts = [0];
  for (const { count } of blocks) firsts.push(firsts[firsts.length - 1] + count);
  const total = firsts[blocks.length];
  const [places, elementAt, cellAt, all] = [1, 1, 1, 4].map((each) =>
    workspace.reserve<Int32Array>(Int32Array, each * total),
  );
  const cellsOf = blocks.map((_, b) => places.subarray(firsts[b], firsts[b + 1]));
  const ofBlock = (
    { count, nodes, type }: Elements,
    b: number,
  ): [number[], Int32Array, number, number, Int32Array, Int32Array] => [
    piecesOf(count),
    nodes,
    type.nodes,
    type.corners,
    rankOf,
    cellsOf[b],
  ];
  blocks.forEach((block, b) => workspace.run('keyElements', ...ofBlock(block, b)));
  const starts = sortKeys(places, rankOf.length, workspace);
  blocks.forEach((block, b) => workspace.run('placeElements', ...ofBlock(block, b), firsts[b], all, elementAt));
  const cells = runsOf(rankOf.length).reduce(
    (count, run) => workspace.run('mergeTwins', run, starts, all, elementAt, cellAt, count),
    0,
  );
  if (cells < total) workspace.run('pick', piecesOf(total), cellAt, places, places);

  const corners = all.subarray(0, 4 * cells);
  const numbers = workspace.integers(rankOf.length);
  const vertices = runsOf(corners.length).reduce(
    (count, run) => workspace.run('numberVertices', run, corners, numbers, count),
    0,
  );
  const [points, tags] = [2 * vertices, cells].map((length) => workspace.reserve<Float64Array>(Float64Array, length));
  workspace.run('placeVertices', piecesOf(rankOf.length), linked.nodes, rankOf, numbers, points);
  workspace.run('orientCells', piecesOf(cells), points, corners);
  blocks.forEach(({ count, data, type }, b) =>
    workspace.run('tagCells', piecesOf(count), data, type.nodes + 1, cellsOf[b], firsts[b], elementAt, tags),
  );
  const ranges = blocks.map((block, b) => ({ ...block, first: firsts[b], end: firsts[b + 1] }));
  return {
    ...{ points, corners, tags, cellsOf, vertexOf: rankOf },
    elementOf(cell) {
      const { type, nodes, first } = blockAt(ranges, elementAt[cell]);
      return { type, nodes: nodes.subarray((elementAt[cell] - first) * type.nodes).subarray(0, type.nodes) };
    },
  };
}

function ranksOnCurve(linked: Linked, workspace: Workspace): Int32Array {
  const { nodes, isUsed } = linked;
  const box = boundsInPlane(linked, workspace);
  const bits = Math.min(MAX_CURVE_BITS, Math.ceil(Math.log2(isUsed.length + 1) / 2));
  const scale = (2 ** bits - 0.5) / Math.max(sizeOfBox(box), MIN_EXTENT);
  const spread = workspace.copy(Int32Array.from({ length: 2 ** bits }, (_, k) => parseInt(k.toString(2), 4)));
  const keys = workspace.reserve<Int32Array>(Int32Array, isUsed.length);
  workspace.run('placeOnCurve', piecesOf(keys.length), nodes, isUsed, box.left, box.bottom, scale, spread, keys);
  workspace.release(sortKeys(keys, 4 ** bits, workspace));
  return keys;
}

/** Puts in the place of each key, which is below `limit`, its owner's rank. Gives the first rank of each key. */
function sortKeys(keys: Int32Array, limit: number, workspace: Workspace): Int32Array {
  const cursor = workspace.integers(limit + 2);
  workspace.runInTurn('countCells', keys.length, keys, cursor);
  workspace.runInTurn('accumulate', cursor.length, cursor);
  workspace.runInTurn('rankKeys', keys.length, keys, cursor);
  return cursor;
}
