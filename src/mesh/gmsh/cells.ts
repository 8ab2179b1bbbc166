import { InputError } from '../../base/errors.js';
import { brief, exponentText } from '../../base/text.js';
import { boundsOf } from '../mesh.js';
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
  const { left, right, bottom, top } = boundsOf(points);
  if (high - low <= PLANAR * Math.max(right - left, top - bottom) + Z_ROUND_OFF * Math.abs(high)) return points;
  throw new InputError(
    `the mesh is not planar at constant z: z runs from ${brief(low)} to ${brief(high)}. ritzlab solves in 2D, not on ` +
      'a 3D surface; draw the part in the xy plane.',
  );
}

/** Sorts the elements along a Z-curve, where those that are listed once for each group meet and become one cell. */
export function listCells(blocks: readonly EntityBlock[], points: Float64Array): CellList {
  const total = blocks.reduce((sum, { count }) => sum + count, 0);
  const { left, right, bottom, top } = boundsOf(points);
  const bits = Math.min(MOST_CURVE_BITS, Math.ceil(Math.log2(total + 1) / 2));
  const scale = (2 ** bits - 0.5) / (Math.max(right - left, top - bottom) || 1);
  const spread = Int32Array.from({ length: 2 ** bits }, (_, k) => parseInt(k.toString(2), 4));
  const keys = new Int32Array(total);
  const starts = new Int32Array(4 ** bits + 1);
  // Each node heads a list of the cells whose lowest-numbered corner it is.
  const head = new Int32Array(points.length / 2).fill(-1);
  const [next, blockOf, offsetOf, sums] = [0, 1, 2, 3].map(() => new Int32Array(total));
  let cells = 0;
  const cellsOf = blocks.map(({ type, count, data }, b) => {
    const found = new Int32Array(count);
    for (let element = 0, first = 0; element < count; element++, first += type.nodes + 1) {
      let lowest = data[first + 1] | 0;
      let sum = lowest;
      for (let k = 2; k <= type.corners; k++) {
        const node = data[first + k] | 0;
        sum = (sum + node) | 0;
        if (node < lowest) lowest = node;
      }
      let twin = head[lowest];
      while (twin >= 0 && !(sums[twin] === sum && sameCorners(blocks[b], first, blocks[blockOf[twin]], offsetOf[twin])))
        twin = next[twin];
      found[element] = twin >= 0 ? twin : cells;
      if (twin >= 0) continue;
      const column = ((points[2 * lowest] - left) * scale) | 0;
      const row = ((points[2 * lowest + 1] - bottom) * scale) | 0;
      starts[(keys[cells] = spread[column] + 2 * spread[row]) + 1]++;
      sums[cells] = sum;
      blockOf[cells] = b;
      offsetOf[cells] = first;
      next[cells] = head[lowest];
      head[lowest] = cells++;
    }
    return found;
  });
  for (let key = 1; key < starts.length; key++) starts[key] += starts[key - 1];
  const list = { blockOf: new Int32Array(cells), offsetOf: new Int32Array(cells), cellsOf };
  for (let cell = 0; cell < cells; cell++) {
    const rank = (next[cell] = starts[keys[cell]]++);
    list.blockOf[rank] = blockOf[cell];
    list.offsetOf[rank] = offsetOf[cell];
  }
  for (const found of cellsOf) for (let k = 0; k < found.length; k++) found[k] = next[found[k]];
  return list;
}

function sameCorners(a: EntityBlock, firstOfA: number, b: EntityBlock, firstOfB: number): boolean {
  const { corners } = a.type;
  let matches = 0;
  for (let i = 1; i <= corners; i++) {
    for (let j = 1; j <= corners; j++) if (a.data[firstOfA + i] === b.data[firstOfB + j]) matches++;
    if (matches !== i) return false;
  }
  return corners === b.type.corners;
}
