// Kernels for the nodes of a Gmsh file: they look nodes up by their tags, and order them along a space-filling curve so
// that neighbours get near numbers. mesh-cells.ts goes on from there. Each works on a range first ≤ i < end.
//
// `nodes` has four numbers for each node: its tag, x, y and z. A tag is the number that the file gives to a node or an
// element. Tags can be any integers, so they are found through a chained hash table. `heads` has 1 + the first node of
// each of its `chainCount` chains, `links` has 1 + the node that follows each node, and 0 ends a chain.

import { lowBits } from './primitives.js';
import type { f64, i32 } from './types.js';

/** Below this magnitude, products of coordinates, such as areas, do not overflow. */
export const MAX_NODE_COORDINATE: f64 = 1e100;

/** 2⁻³¹, which shifts down the bits of a tag that `lowBits` would drop. */
const HIGH_BITS_SCALE: f64 = 1.0 / 2147483648.0;

/** Fills `nodes` from separate arrays. `coordinates` has `stride` numbers for each node, starting with x, y and z. */
// prettier-ignore
export function joinNodes(
  first: i32, end: i32, tags: Float64Array, coordinates: Float64Array, stride: i32, nodes: Float64Array,
): void {
  for (let node = first; node < end; node++) {
    nodes[4 * node] = tags[node];
    for (let axis = 0; axis < 3; axis++) nodes[4 * node + 1 + axis] = coordinates[stride * node + axis];
  }
}

function chainOfTag(tag: f64, chainCount: i32): i32 {
  return lowBits(tag + tag * HIGH_BITS_SCALE) % chainCount;
}

/** The node in the hash table that has this tag, or −1. */
function nodeWithTag(tag: f64, nodes: Float64Array, heads: Int32Array, chainCount: i32, links: Int32Array): i32 {
  let node = heads[chainOfTag(tag, chainCount)] - 1;
  while (node >= 0 && nodes[4 * node] !== tag) node = links[node] - 1;
  return node;
}

/**
 * Adds nodes to the hash table, skipping exact repeats. Returns 1 + the first node whose tag is already taken by a node
 * at another point, or 0 if there is none. The ranges must run one after another.
 */
// prettier-ignore
export function indexNodes(
  first: i32, end: i32, nodes: Float64Array, heads: Int32Array, chainCount: i32, links: Int32Array,
): i32 {
  for (let node = first; node < end; node++) {
    const earlier = nodeWithTag(nodes[4 * node], nodes, heads, chainCount, links);
    if (earlier >= 0) {
      for (let axis = 0; axis < 3; axis++) {
        if (nodes[4 * earlier + 1 + axis] !== nodes[4 * node + 1 + axis]) return node + 1;
      }
      continue;
    }
    const chain = chainOfTag(nodes[4 * node], chainCount);
    links[node] = heads[chain];
    heads[chain] = node + 1;
  }
  return 0;
}

/**
 * Looks up the nodes of a range of elements, and returns the number of tags that no node has. In `records` an element
 * takes `recordLength` numbers: its own tag and then those of its nodes. `elementNodes` receives its nodes, with −1 for
 * a missing one. If the elements `areCells`, as opposed to lines or points, their nodes are marked in `isUsed`.
 */
// prettier-ignore
export function findNodes(
  first: i32, end: i32, records: Float64Array, recordLength: i32,
  nodes: Float64Array, heads: Int32Array, chainCount: i32, links: Int32Array,
  elementNodes: Int32Array, areCells: i32, isUsed: Uint8Array,
): i32 {
  const nodeCount = recordLength - 1;
  let missingCount = 0;
  for (let element = first; element < end; element++) {
    for (let k = 0; k < nodeCount; k++) {
      const node = nodeWithTag(records[element * recordLength + 1 + k], nodes, heads, chainCount, links);
      elementNodes[element * nodeCount + k] = node;
      // Threads share `isUsed`. Writing a mark only if it is missing spares them contention for its cache lines.
      if (node < 0) missingCount++;
      else if (areCells && !isUsed[node]) isUsed[node] = 1;
    }
  }
  return missingCount;
}

/**
 * Widens `box`, which is [min x, max x, min y, max y, min z, max z], to hold the nodes in use. Returns 1 + the first
 * node with a coordinate that is too large or NaN, or 0 if there is none. The ranges must run one after another.
 */
export function boundNodes(first: i32, end: i32, nodes: Float64Array, isUsed: Uint8Array, box: Float64Array): i32 {
  for (let node = first; node < end; node++) {
    if (!isUsed[node]) continue;
    for (let axis = 0; axis < 3; axis++) {
      const value = nodes[4 * node + 1 + axis];
      if (!(Math.abs(value) < MAX_NODE_COORDINATE)) return node + 1;
      if (value < box[2 * axis]) box[2 * axis] = value;
      if (value > box[2 * axis + 1]) box[2 * axis + 1] = value;
    }
  }
  return 0;
}

/**
 * Gives each node in use its position on the Z-order (Morton) curve, and the others 0. The position interleaves the
 * bits of the integer parts of (x − left)·scale and (y − bottom)·scale. `spreadBits[n]` is n with a 0 before each bit.
 */
// prettier-ignore
export function findMortonKeys(
  first: i32, end: i32, nodes: Float64Array, isUsed: Uint8Array, left: f64, bottom: f64, scale: f64,
  spreadBits: Int32Array, keys: Int32Array,
): void {
  for (let node = first; node < end; node++) {
    if (!isUsed[node]) {
      keys[node] = 0;
      continue;
    }
    const column = lowBits((nodes[4 * node + 1] - left) * scale);
    const row = lowBits((nodes[4 * node + 2] - bottom) * scale);
    keys[node] = spreadBits[column] + 2 * spreadBits[row];
  }
}

/**
 * The last step of a stable counting sort: replaces each key by the position of its item in the sorted order. `cursor`
 * holds the accumulated counts of `countSortKeys`, so that `cursor[key + 1]` is the next free position for a key. At
 * the end `cursor[key]` is the first position of that key. The ranges must run in ascending order.
 */
export function rankKeys(first: i32, end: i32, keys: Int32Array, cursor: Int32Array): void {
  for (let k = first; k < end; k++) {
    const rank = cursor[keys[k] + 1];
    cursor[keys[k] + 1] = rank + 1;
    keys[k] = rank;
  }
}
