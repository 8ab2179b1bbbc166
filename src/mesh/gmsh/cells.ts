import { sumOf } from '../../base/arrays.js';
import { InputError } from '../../base/errors.js';
import { floats, integers } from '../../base/memory.js';
import { brief, exponentText } from '../../base/text.js';
import { accumulate, pick } from '../../kernels/portable/vectors.js';
import { runsOf } from '../../kernels/workspace.js';
import { boundsOf, sizeOfBox } from '../bounds.js';
import type { EntityBlock, GmshData } from './sections.js';

/** Below this, products of coordinates, such as areas, do not overflow. */
const LARGEST_COORDINATE = 1e100;
/** Tags are looked up in an array with this room for gaps; higher ones go to a map, which bounds the memory. */
const [TAGS_PER_NODE, SPARE_TAGS] = [4, 1000];
/** A spread in z below this share of the mesh's extent is noise from the CAD model. */
const PLANAR = 1e-8;
/** Of z itself, for a plane far from z = 0. */
const Z_ROUND_OFF = 1e-14;
/** For each axis of the Z-curve, which keeps the sort's table of 4^bits counts to 64 MB. */
const MOST_CURVE_BITS = 12;

/** The distinct cells of a file, in an order that keeps neighbours close in memory. */
export interface CellList {
  /** For each cell, its block, and where its tag stands in that block's data. */
  readonly blockOf: Int32Array;
  readonly offsetOf: Int32Array;
  readonly tags: Float64Array;
  /** Four nodes for each cell, of which a triangle's last is −1, as their places in `nodeAt`. */
  readonly corners: Int32Array;
  readonly nodeAt: Int32Array;
  /** For each block, the cell of each of its elements. */
  readonly cellsOf: readonly Int32Array[];
}

/** Replaces the node tags in every block by the nodes' places in the file. */
export function lookUpNodes({ nodes, nodeCount, blocks }: GmshData): void {
  const dense = new Int32Array(TAGS_PER_NODE * nodeCount + SPARE_TAGS).fill(-1);
  const sparse = new Map<number, number>();
  const placeOf = (tag: number): number => (tag >= 0 && tag < dense.length ? dense[tag] : (sparse.get(tag) ?? -1));
  for (let node = 0; node < nodeCount; node++) {
    const tag = nodes[4 * node];
    const earlier = placeOf(tag);
    if (earlier >= 0 && [1, 2, 3].some((axis) => nodes[4 * earlier + axis] !== nodes[4 * node + axis])) {
      throw new InputError(`node ${tag} is given twice, at different points; give each node a tag of its own.`);
    }
    if (tag >= 0 && tag < dense.length) dense[tag] = node;
    else sparse.set(tag, node);
  }
  for (const { type, count, data } of blocks) {
    for (let first = 0; first < count * (type.nodes + 1); first += type.nodes + 1) {
      for (let k = first + 1; k <= first + type.nodes; k++) {
        const node = placeOf(data[k]);
        // A point needs no node unless a case names it.
        if (node < 0 && type.corners > 1)
          throw new InputError(
            `element ${data[first]} uses node ${data[k]}, which is missing from $Nodes; save the mesh again.`,
          );
        data[k] = node;
      }
    }
  }
}

/** x and y of the nodes that cells use, the first standing in for the others. Refuses a mesh out of the plane. */
export function planePoints({ nodes, nodeCount }: GmshData, blocks: readonly EntityBlock[]): Float64Array {
  const used = new Uint8Array(nodeCount);
  for (const { type, count, data } of blocks) {
    for (let first = 0; first < count * (type.nodes + 1); first += type.nodes + 1) {
      for (let k = 1; k <= type.nodes; k++) used[data[first + k]] = 1;
    }
  }
  const points = new Float64Array(2 * nodeCount);
  let [low, high] = [Infinity, -Infinity];
  for (let node = 0, standIn = used.indexOf(1); node < nodeCount; node++) {
    const k = 4 * (used[node] ? node : standIn);
    if (!(Math.abs(nodes[k + 1]) + Math.abs(nodes[k + 2]) + Math.abs(nodes[k + 3]) < LARGEST_COORDINATE)) {
      throw new InputError(
        `node ${nodes[k]} has a coordinate that is not finite, or beyond ${exponentText(LARGEST_COORDINATE)}; save the mesh again.`,
      );
    }
    points[2 * node] = nodes[k + 1];
    points[2 * node + 1] = nodes[k + 2];
    low = Math.min(low, nodes[k + 3]);
    high = Math.max(high, nodes[k + 3]);
  }
  if (high - low <= PLANAR * sizeOfBox(boundsOf(points)) + Z_ROUND_OFF * Math.abs(high)) return points;
  throw new InputError(
    `the mesh is not planar at constant z: z runs from ${brief(low)} to ${brief(high)}. ritzlab solves in 2D, not on ` +
      'a 3D surface; draw the part in the xy plane.',
  );
}

/** Sorts the elements by their first node on a Z-curve. Those that are listed once for each group meet, and become one cell. */
export function listCells(blocks: readonly EntityBlock[], points: Float64Array): CellList {
  const { rankOf, nodeAt } = alongCurve(points);
  const total = sumOf(blocks, ({ count }) => count);
  const starts = integers(nodeAt.length + 1);
  const cellsOf = blocks.map(({ count }) => integers(count));
  const list = {
    blockOf: integers(total),
    offsetOf: integers(total),
    tags: floats(total),
    corners: integers(4 * total),
    nodeAt,
    cellsOf,
  };
  blocks.forEach((block, b) =>
    runsOf(block.count).forEach((run) => countByNode(block, run, rankOf, cellsOf[b], starts)),
  );
  accumulate(0, starts.length, starts);
  blocks.forEach((block, b) =>
    runsOf(block.count).forEach((run) => placeElements(block, b, run, rankOf, starts, list)),
  );

  const cellAt = integers(total);
  const cells = runsOf(nodeAt.length).reduce((count, run) => mergeTwins(list, run, starts, cellAt, count), 0);
  if (cells < total) for (const found of cellsOf) pick(0, found.length, cellAt, found, found);
  const [blockOf, offsetOf] = [list.blockOf, list.offsetOf].map((array) => array.subarray(0, cells));
  return {
    ...list,
    blockOf,
    offsetOf,
    tags: list.tags.subarray(0, cells),
    corners: list.corners.subarray(0, 4 * cells),
  };
}

function alongCurve(points: Float64Array): { rankOf: Int32Array; nodeAt: Int32Array } {
  const count = points.length / 2;
  const box = boundsOf(points);
  const { left, bottom } = box;
  const bits = Math.min(MOST_CURVE_BITS, Math.ceil(Math.log2(count + 1) / 2));
  const scale = (2 ** bits - 0.5) / (sizeOfBox(box) || 1);
  const spread = Int32Array.from({ length: 2 ** bits }, (_, k) => parseInt(k.toString(2), 4));
  const [rankOf, nodeAt, starts] = [integers(count), integers(count), integers(4 ** bits + 1)];
  for (let node = 0; node < count; node++) {
    const key =
      spread[((points[2 * node] - left) * scale) | 0] + 2 * spread[((points[2 * node + 1] - bottom) * scale) | 0];
    starts[(rankOf[node] = key) + 1]++;
  }
  accumulate(0, starts.length, starts);
  for (let node = 0; node < count; node++) nodeAt[(rankOf[node] = starts[rankOf[node]]++)] = node;
  return { rankOf, nodeAt };
}

type Run = readonly [first: number, end: number];

function countByNode(
  { type, data }: EntityBlock,
  [first, end]: Run,
  rankOf: Int32Array,
  keys: Int32Array,
  starts: Int32Array,
): void {
  for (let element = first, own = first * (type.nodes + 1); element < end; element++, own += type.nodes + 1) {
    let least = rankOf[data[own + 1]];
    for (let k = 2; k <= type.corners; k++) least = Math.min(least, rankOf[data[own + k]]);
    starts[(keys[element] = least) + 1]++;
  }
}

/** Each node's start moves on to its end. */
function placeElements(
  { type, data }: EntityBlock,
  block: number,
  [first, end]: Run,
  rankOf: Int32Array,
  starts: Int32Array,
  list: CellList,
): void {
  const { blockOf, offsetOf, tags, corners } = list;
  const found = list.cellsOf[block];
  for (let element = first, own = first * (type.nodes + 1); element < end; element++, own += type.nodes + 1) {
    const place = (found[element] = starts[found[element]]++);
    blockOf[place] = block;
    offsetOf[place] = own;
    tags[place] = data[own];
    corners[4 * place + 3] = -1;
    for (let k = 0; k < type.corners; k++) corners[4 * place + k] = rankOf[data[own + 1 + k]];
  }
}

/** Closes up the list for the elements of some nodes. Takes the number of cells so far, and gives the new one. */
function mergeTwins(
  { blockOf, offsetOf, tags, corners }: CellList,
  [first, end]: Run,
  ends: Int32Array,
  cellAt: Int32Array,
  before: number,
): number {
  let cells = before;
  for (let node = first, place = first > 0 ? ends[first - 1] : 0; node < end; node++) {
    for (const own = cells; place < ends[node]; place++) {
      let twin = own;
      while (twin < cells && !sameCorners(corners, 4 * twin, 4 * place)) twin++;
      cellAt[place] = twin;
      if (twin < cells || cells++ === place) continue;
      blockOf[twin] = blockOf[place];
      offsetOf[twin] = offsetOf[place];
      tags[twin] = tags[place];
      corners.copyWithin(4 * twin, 4 * place, 4 * place + 4);
    }
  }
  return cells;
}

function sameCorners(corners: Int32Array, a: number, b: number): boolean {
  if (
    corners[a] + corners[a + 1] + corners[a + 2] + corners[a + 3] !==
    corners[b] + corners[b + 1] + corners[b + 2] + corners[b + 3]
  )
    return false;
  for (let i = a; i < a + 4; i++) {
    if (
      corners[i] !== corners[b] &&
      corners[i] !== corners[b + 1] &&
      corners[i] !== corners[b + 2] &&
      corners[i] !== corners[b + 3]
    )
      return false;
  }
  return true;
}
