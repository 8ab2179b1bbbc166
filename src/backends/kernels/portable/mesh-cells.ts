// Kernels that turn the elements of a Gmsh file into the cells and vertices of a mesh. They sort the elements so that
// neighbours get near numbers, merge those that the file repeats, and number the vertices. They are listed in the order
// in which they run, and each works on a range first ≤ i < end. Like all files of this folder, this one is also
// compiled to WebAssembly, so it uses only numbers and typed arrays (see types.ts).
//
// `rankOf` has the rank of each node, which is its position along a space-filling curve (see mesh-files.ts). Elements
// come in blocks of one type. `elementNodes` has `nodeCount` nodes for each element of a block, of which the first
// `cornerCount` are its corners, and `blockStart` is the number of elements in the earlier blocks. `corners` has four
// entries for each cell, the last being −1 in a triangle.

import type { i32 } from './types.js';

/** Gives each element its sort key, which is the lowest rank of its corners. */
// prettier-ignore
export function findElementKeys(
  first: i32, end: i32, elementNodes: Int32Array, nodeCount: i32, cornerCount: i32, rankOf: Int32Array,
  keys: Int32Array,
): void {
  for (let element = first; element < end; element++) {
    let minRank = rankOf[elementNodes[element * nodeCount]];
    for (let k = 1; k < cornerCount; k++) {
      const rank = rankOf[elementNodes[element * nodeCount + k]];
      minRank = rank < minRank ? rank : minRank;
    }
    keys[element] = minRank;
  }
}

/** At the sorted position of each element, writes the ranks of its `corners` and, in `elementAt`, its number. */
// prettier-ignore
export function placeElements(
  first: i32, end: i32, elementNodes: Int32Array, nodeCount: i32, cornerCount: i32, rankOf: Int32Array,
  positionOf: Int32Array, blockStart: i32, corners: Int32Array, elementAt: Int32Array,
): void {
  for (let element = first; element < end; element++) {
    const position = positionOf[element];
    elementAt[position] = blockStart + element;
    corners[4 * position + 3] = -1;
    for (let k = 0; k < cornerCount; k++) corners[4 * position + k] = rankOf[elementNodes[element * nodeCount + k]];
  }
}

/**
 * Compacts `corners` and `elementAt` in place, so that elements with the same corners become one cell, and writes the
 * cell of each sorted position in `cellAt`. Duplicates have the same key, so only the positions from `keyStart[key]` to
 * below `keyStart[key + 1]` are compared. The ranges of keys must run in ascending order: each takes the number of
 * cells so far, and returns the new number.
 */
// prettier-ignore
export function mergeDuplicateCells(
  first: i32, end: i32, keyStart: Int32Array, corners: Int32Array, elementAt: Int32Array, cellAt: Int32Array,
  cellsSoFar: i32,
): i32 {
  let cellCount = cellsSoFar;
  for (let key = first; key < end; key++) {
    const firstCellOfKey = cellCount;
    for (let position = keyStart[key]; position < keyStart[key + 1]; position++) {
      let cell = firstCellOfKey;
      while (cell < cellCount && !haveSameCorners(corners, 4 * cell, 4 * position)) cell++;
      cellAt[position] = cell;
      if (cell < cellCount) continue;
      cellCount++;
      if (cell === position) continue;
      elementAt[cell] = elementAt[position];
      for (let k = 0; k < 4; k++) corners[4 * cell + k] = corners[4 * position + k];
    }
  }
  return cellCount;
}

/** Whether the four corners from index a on are those from index b on, in any order. */
function haveSameCorners(corners: Int32Array, a: i32, b: i32): boolean {
  // This checksum does not depend on the order, and tells nearly all cells apart.
  const checksumA = corners[a] ^ corners[a + 1] ^ corners[a + 2] ^ corners[a + 3];
  const checksumB = corners[b] ^ corners[b + 1] ^ corners[b + 2] ^ corners[b + 3];
  if (checksumA !== checksumB) return false;
  for (let i = a; i < a + 4; i++) {
    const rank = corners[i];
    const isInB = rank === corners[b] || rank === corners[b + 1] || rank === corners[b + 2] || rank === corners[b + 3];
    if (!isInB) return false;
  }
  return true;
}

/**
 * Replaces the ranks in a range of `corners` by vertices, which are numbered as they first occur. `vertexOfRank` is
 * zeros at first, and receives 1 + each vertex. The ranges must run in ascending order: each takes the number of
 * vertices so far, and returns the new number.
 */
// prettier-ignore
export function numberVertices(
  first: i32, end: i32, corners: Int32Array, vertexOfRank: Int32Array, verticesSoFar: i32,
): i32 {
  let vertexCount = verticesSoFar;
  for (let k = first; k < end; k++) {
    const rank = corners[k];
    if (rank < 0) continue;
    if (vertexOfRank[rank] === 0) {
      vertexCount++;
      vertexOfRank[rank] = vertexCount;
    }
    corners[k] = vertexOfRank[rank] - 1;
  }
  return vertexCount;
}

/**
 * Copies x and y of each node that is a vertex into `points`, and replaces each entry of `rankOf` by the node's vertex,
 * or by −1 if it is none. `nodes` has the tag, x, y and z of each node.
 */
// prettier-ignore
export function placeVertices(
  first: i32, end: i32, nodes: Float64Array, rankOf: Int32Array, vertexOfRank: Int32Array, points: Float64Array,
): void {
  for (let node = first; node < end; node++) {
    const vertex = vertexOfRank[rankOf[node]] - 1;
    rankOf[node] = vertex;
    if (vertex < 0) continue;
    points[2 * vertex] = nodes[4 * node + 1];
    points[2 * vertex + 1] = nodes[4 * node + 2];
  }
}

/**
 * Gives each cell the tag of the element that was kept for it. In `records` each element of the block takes
 * `recordLength` numbers, the first of which is its tag.
 */
// prettier-ignore
export function tagCells(
  first: i32, end: i32, records: Float64Array, recordLength: i32, cellOf: Int32Array, blockStart: i32,
  elementAt: Int32Array, tags: Float64Array,
): void {
  for (let element = first; element < end; element++) {
    const cell = cellOf[element];
    if (elementAt[cell] === blockStart + element) tags[cell] = records[recordLength * element];
  }
}

/** Lists the indices that are marked, such as the cells of a region, and returns their number. Give it one range. */
export function listMarked(first: i32, end: i32, marks: Uint8Array, list: Int32Array): i32 {
  let count = 0;
  for (let k = first; k < end; k++) {
    if (!marks[k]) continue;
    list[count] = k;
    count++;
  }
  return count;
}
