// The steps of mesh/gmsh/cells.ts. `nodes` has the tag, x, y and z of each. In a block's `data`, each element is `width`
// numbers: its tag, and then its nodes, of which the first `cornerCount` are its corners.

import { lowBits } from './runs.js';
import type { f64, i32 } from './types.js';

/** Below this, products of coordinates, such as areas, do not overflow. */
export const LARGEST_COORDINATE: f64 = 1e100;

// prettier-ignore
export function joinNodes(
  first: i32, end: i32, tags: Float64Array, places: Float64Array, width: i32, nodes: Float64Array,
): void {
  for (let node = first; node < end; node++) {
    nodes[4 * node] = tags[node];
    for (let axis = 0; axis < 3; axis++) nodes[4 * node + 1 + axis] = places[width * node + axis];
  }
}

/** 2⁻³¹, for the bits of a tag that `lowBits` leaves out. */
const HIGH_BITS: f64 = 1.0 / 2147483648.0;

function chainOf(tag: f64, size: i32): i32 {
  return lowBits(tag + tag * HIGH_BITS) % size;
}

/** From a hash table of `size` chains, whose links are one more than a node. −1 if there is none. */
function nodeWithTag(tag: f64, nodes: Float64Array, heads: Int32Array, size: i32, links: Int32Array): i32 {
  let node = heads[chainOf(tag, size)] - 1;
  while (node >= 0 && nodes[4 * node] !== tag) node = links[node] - 1;
  return node;
}

/** Adds them to that table. Gives one more than a node whose tag another has at another point, or 0. */
export function indexNodes(
  first: i32,
  end: i32,
  nodes: Float64Array,
  heads: Int32Array,
  size: i32,
  links: Int32Array,
): i32 {
  for (let node = first; node < end; node++) {
    const twin = nodeWithTag(nodes[4 * node], nodes, heads, size, links);
    for (let axis = 1; axis < 4 && twin >= 0; axis++) {
      if (nodes[4 * twin + axis] !== nodes[4 * node + axis]) return node + 1;
    }
    if (twin >= 0) continue;
    const chain = chainOf(nodes[4 * node], size);
    links[node] = heads[chain];
    heads[chain] = node + 1;
  }
  return 0;
}

/** Lists the `width` − 1 nodes of each element, and sets `isUsed` for those of cells. Gives how many are missing. */
// prettier-ignore
export function findNodes(
  first: i32, end: i32, data: Float64Array, width: i32, nodes: Float64Array, heads: Int32Array, size: i32,
  links: Int32Array, found: Int32Array, areCells: i32, isUsed: Uint8Array,
): i32 {
  let missing = 0;
  for (let element = first; element < end; element++) {
    for (let k = element * width + 1, stop = k + width - 1; k < stop; k++) {
      const node = nodeWithTag(data[k], nodes, heads, size, links);
      found[k - element - 1] = node;
      if (node < 0) missing++;
      else if (areCells && !isUsed[node]) isUsed[node] = 1;
    }
  }
  return missing;
}

/** Widens the least and greatest x, y and z in `box` to the nodes in use. Gives one more than one that is too far, or 0. */
export function boundNodes(first: i32, end: i32, nodes: Float64Array, isUsed: Uint8Array, box: Float64Array): i32 {
  for (let node = first; node < end; node++) {
    for (let axis = 0; axis < 3 && isUsed[node]; axis++) {
      const value = nodes[4 * node + 1 + axis];
      if (!(Math.abs(value) < LARGEST_COORDINATE)) return node + 1;
      if (value < box[2 * axis]) box[2 * axis] = value;
      if (value > box[2 * axis + 1]) box[2 * axis + 1] = value;
    }
  }
  return 0;
}

/** Gives each node in use its place on a Z-curve. `spread` has a 0 put before each bit of a number. */
// prettier-ignore
export function placeOnCurve(
  first: i32, end: i32, nodes: Float64Array, isUsed: Uint8Array, left: f64, bottom: f64, scale: f64, spread: Int32Array,
  keys: Int32Array,
): void {
  for (let node = first; node < end; node++) {
    keys[node] = isUsed[node]
      ? spread[lowBits((nodes[4 * node + 1] - left) * scale)] + 2 * spread[lowBits((nodes[4 * node + 2] - bottom) * scale)]
      : 0;
  }
}

/** A step of a counting sort, as `countCells` is. It puts in the place of each key that of its owner in the order. */
export function rankKeys(first: i32, end: i32, keys: Int32Array, cursor: Int32Array): void {
  for (let k = first; k < end; k++) {
    const rank = cursor[keys[k] + 1];
    cursor[keys[k] + 1] = rank + 1;
    keys[k] = rank;
  }
}

/** Gives each element the least rank of its corners. */
// prettier-ignore
export function keyElements(
  first: i32, end: i32, found: Int32Array, nodeCount: i32, cornerCount: i32, rankOf: Int32Array, keys: Int32Array,
): void {
  for (let element = first; element < end; element++) {
    let least = rankOf[found[element * nodeCount]];
    for (let k = 1; k < cornerCount; k++) {
      const rank = rankOf[found[element * nodeCount + k]];
      least = rank < least ? rank : least;
    }
    keys[element] = least;
  }
}

/** Writes the ranks of each element's corners at its place, and there too its number among all, which start at `before`. */
// prettier-ignore
export function placeElements(
  first: i32, end: i32, found: Int32Array, nodeCount: i32, cornerCount: i32, rankOf: Int32Array, places: Int32Array,
  before: i32, corners: Int32Array, elementAt: Int32Array,
): void {
  for (let element = first; element < end; element++) {
    const place = places[element];
    elementAt[place] = before + element;
    corners[4 * place + 3] = -1;
    for (let k = 0; k < cornerCount; k++) corners[4 * place + k] = rankOf[found[element * nodeCount + k]];
  }
}

/**
 * Closes up the elements of some nodes, which begin at `starts`, so that those with the same corners become one cell. Takes
 * the number of cells so far, and gives the new one.
 */
// prettier-ignore
export function mergeTwins(
  first: i32, end: i32, starts: Int32Array, corners: Int32Array, elementAt: Int32Array, cellAt: Int32Array, before: i32,
): i32 {
  let cells = before;
  for (let node = first; node < end; node++) {
    for (let place = starts[node], own = cells; place < starts[node + 1]; place++) {
      let twin = own;
      while (twin < cells && !haveSameCorners(corners, 4 * twin, 4 * place)) twin++;
      cellAt[place] = twin;
      if (twin < cells || cells++ === place) continue;
      elementAt[twin] = elementAt[place];
      for (let k = 0; k < 4; k++) corners[4 * twin + k] = corners[4 * place + k];
    }
  }
  return cells;
}

function haveSameCorners(corners: Int32Array, a: i32, b: i32): boolean {
  // Nearly all differ in this already.
  if (
    (corners[a] ^ corners[a + 1] ^ corners[a + 2] ^ corners[a + 3]) !==
    (corners[b] ^ corners[b + 1] ^ corners[b + 2] ^ corners[b + 3])
  ) {
    return false;
  }
  for (let i = a; i < a + 4; i++) {
    const own = corners[i];
    if (own !== corners[b] && own !== corners[b + 1] && own !== corners[b + 2] && own !== corners[b + 3]) return false;
  }
  return true;
}

/** Turns the ranks in `corners` into vertices, numbered as they are reached. `numbers` gets one more than each. As `mergeTwins`. */
export function numberVertices(first: i32, end: i32, corners: Int32Array, numbers: Int32Array, before: i32): i32 {
  let count = before;
  for (let k = first; k < end; k++) {
    if (corners[k] < 0) continue;
    if (numbers[corners[k]] === 0) numbers[corners[k]] = ++count;
    corners[k] = numbers[corners[k]] - 1;
  }
  return count;
}

/** Writes the point of each node that is a vertex, and puts that vertex, or −1, in the place of its rank. */
// prettier-ignore
export function placeVertices(
  first: i32, end: i32, nodes: Float64Array, rankOf: Int32Array, numbers: Int32Array, points: Float64Array,
): void {
  for (let node = first; node < end; node++) {
    const vertex = numbers[rankOf[node]] - 1;
    rankOf[node] = vertex;
    if (vertex < 0) continue;
    points[2 * vertex] = nodes[4 * node + 1];
    points[2 * vertex + 1] = nodes[4 * node + 2];
  }
}

/** Gives each cell the tag of its element, for a block whose elements start at `before`. */
// prettier-ignore
export function tagCells(
  first: i32, end: i32, data: Float64Array, width: i32, cellOf: Int32Array, before: i32, elementAt: Int32Array,
  tags: Float64Array,
): void {
  for (let element = first; element < end; element++)
    {if (elementAt[cellOf[element]] === before + element) tags[cellOf[element]] = data[width * element];}
}

/** Lists those that are marked, and gives their number. */
export function listMarked(first: i32, end: i32, marks: Uint8Array, list: Int32Array): i32 {
  let count = 0;
  for (let k = first; k < end; k++) if (marks[k]) list[count++] = k;
  return count;
}
