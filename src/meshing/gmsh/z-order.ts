// Orders the nodes of a mesh file along a Z-order (Morton) curve, so that cells which are close in the plane end up
// close in memory. The loops are kernels, in backends/kernels/portable/mesh-files.ts. `workspace.run` calls one by name
// over ranges of indices, on arrays in the workspace's memory.

import { MAX_NODE_COORDINATE } from '../../backends/kernels/portable/mesh-files.js';
import { rangeBounds, splitIntoRanges } from '../../backends/kernels/ranges.js';
import type { Workspace } from '../../backends/kernels/workspace.js';
import { InputError } from '../../base/errors.js';
import { briefNumber, exponentText } from '../../base/text.js';
import { sizeOfBox, type Bounds } from '../queries/bounds.js';
import { NUMBERS_PER_NODE } from './data.js';
import type { IndexedElements } from './nodes.js';

/** A spread in z below this share of the mesh's extent is noise from the CAD model. */
const PLANARITY_TOLERANCE = 1e-8;
/** This share of z itself is allowed too, for a plane far from z = 0. */
const Z_ROUND_OFF = 1e-14;
/** The inverse of this extent is finite. A smaller mesh has no areas, and is refused for that later. */
const MIN_EXTENT = 1e-200;
/** This many bits for each axis keep the sort's table of 4^bits counts to 64 MB. */
const MAX_BITS_PER_AXIS = 12;

/** For each node, its rank along the curve. Refuses a mesh that does not lie in a plane of constant z. */
export function ranksInZOrder(elements: IndexedElements, workspace: Workspace): Int32Array {
  const { nodes, isUsed } = elements;
  const nodeCount = isUsed.length;
  const box = boundsInPlane(elements, workspace);
  // The box is covered by a grid with about one square for each node. The key of a square interleaves the bits of its
  // column and its row, and reading binary digits in base 4 puts a 0 before each of them.
  const bits = Math.min(MAX_BITS_PER_AXIS, Math.ceil(Math.log2(nodeCount + 1) / 2));
  const scale = (2 ** bits - 0.5) / Math.max(sizeOfBox(box), MIN_EXTENT);
  const spreadBits = workspace.copy(Int32Array.from({ length: 2 ** bits }, (_, k) => parseInt(k.toString(2), 4)));
  const keys = workspace.reserve<Int32Array>(Int32Array, nodeCount);
  workspace.run('findMortonKeys', rangeBounds(nodeCount), nodes, isUsed, box.left, box.bottom, scale, spreadBits, keys);
  const firstRanks = replaceKeysByRanks(keys, 4 ** bits, workspace);
  workspace.release(firstRanks);
  return keys;
}

/**
 * A stable counting sort of keys that are below a limit. It overwrites each key with its rank in the sorted order, and
 * gives for each value of a key the first rank that has it.
 */
export function replaceKeysByRanks(keys: Int32Array, keyLimit: number, workspace: Workspace): Int32Array {
  const firstRanks = workspace.integers(keyLimit + 2);
  workspace.runSequentially('countSortKeys', keys.length, keys, firstRanks);
  workspace.runSequentially('accumulate', firstRanks.length, firstRanks);
  workspace.runSequentially('rankKeys', keys.length, keys, firstRanks);
  return firstRanks;
}

/** The bounding box of the nodes that cells use. */
function boundsInPlane({ nodes, isUsed }: IndexedElements, workspace: Workspace): Bounds {
  // The kernel widens these to the least and the greatest x, y and z.
  const ranges = workspace.copy(Float64Array.of(Infinity, -Infinity, Infinity, -Infinity, Infinity, -Infinity));
  for (const run of splitIntoRanges(isUsed.length)) {
    // The kernel gives one more than the index of a node that is too far away, or else 0.
    const farNode = workspace.run('boundNodes', run, nodes, isUsed, ranges) - 1;
    if (farNode < 0) continue;
    throw new InputError(
      `node ${nodes[NUMBERS_PER_NODE * farNode]} has a coordinate that is not finite, ` +
        `or beyond ${exponentText(MAX_NODE_COORDINATE)}; save the mesh again.`,
    );
  }
  const [left, right, bottom, top, minZ, maxZ] = ranges;
  const bounds = { left, right, bottom, top };
  if (maxZ - minZ <= PLANARITY_TOLERANCE * sizeOfBox(bounds) + Z_ROUND_OFF * Math.abs(maxZ)) return bounds;
  throw new InputError(
    `the mesh is not planar at constant z: z runs from ${briefNumber(minZ)} to ${briefNumber(maxZ)}. ` +
      'ritzlab solves in 2D, not on a 3D surface; draw the part in the xy plane.',
  );
}
