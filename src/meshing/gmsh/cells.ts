// Turns the triangles and quadrilaterals of a Gmsh file into the cells and vertices of a mesh. The elements are sorted
// by the first of their corners along a Z-order curve, which keeps neighbours close in memory. It also brings together
// the copies of an element that format 2 lists once for each of its groups, and these become one cell. A block is a
// list of elements of one type, a tag is an element's number in the file, and the rank of a node is its place along the
// curve. The loops are kernels, in backends/kernels/portable/mesh-files.ts. `workspace.run` calls one by name over
// ranges of indices, on arrays in the workspace's memory.

import { rangeBounds, splitIntoRanges } from '../../backends/kernels/ranges.js';
import type { Workspace } from '../../backends/kernels/workspace.js';
import { blockAt } from '../../core/mesh/mesh.js';
import type { TaggedCells } from '../quality/check-cells.js';
import type { ElementType } from './element-types.js';
import type { IndexedBlock, IndexedElements } from './nodes.js';
import { ranksInZOrder, replaceKeysByRanks } from './z-order.js';

/** The distinct cells of a file, anticlockwise. The arrays lie in the workspace. */
export interface CellList extends TaggedCells {
  /** For each node, its vertex, or −1 if it is not the corner of a cell. */
  readonly vertexOfNode: Int32Array;
  /** For each block, the cell that each of its elements has become. */
  readonly cellsOfBlock: readonly Int32Array[];
  /** The element from which a cell was made, with its nodes in the order of the file. */
  elementOf(cell: number): { type: ElementType; nodeIndices: Int32Array };
}

/** A block whose elements have the numbers from `first` to below `end`, counting through all blocks. */
interface NumberedBlock extends IndexedBlock {
  readonly first: number;
  readonly end: number;
}

interface SortedCells {
  /** Four for each cell, as in a mesh, but they are the ranks of nodes and not yet vertices. */
  readonly corners: Int32Array;
  readonly cellOfElement: Int32Array;
  readonly elementOfCell: Int32Array;
}

/** `cellBlocks` are those blocks of `elements` that hold triangles or quadrilaterals. There must be at least one. */
export function listCells(
  elements: IndexedElements,
  cellBlocks: readonly IndexedBlock[],
  workspace: Workspace,
): CellList {
  const blocks = numberElements(cellBlocks);
  const rankOfNode = ranksInZOrder(elements, workspace);
  const { corners, cellOfElement, elementOfCell } = sortAndMerge(blocks, rankOfNode, workspace);
  const cellCount = corners.length / 4;

  // Vertices are numbered in the order in which the cells reach them. This overwrites the ranks in `corners` and in
  // `rankOfNode` with vertices.
  const numberOfRank = workspace.integers(rankOfNode.length);
  let vertexCount = 0;
  for (const run of splitIntoRanges(corners.length)) {
    vertexCount = workspace.run('numberVertices', run, corners, numberOfRank, vertexCount);
  }
  const points = workspace.reserve<Float64Array>(Float64Array, 2 * vertexCount);
  workspace.run('placeVertices', rangeBounds(rankOfNode.length), elements.nodes, rankOfNode, numberOfRank, points);
  workspace.run('orientCells', rangeBounds(cellCount), points, corners);

  const tags = workspace.reserve<Float64Array>(Float64Array, cellCount);
  const cellsOfBlock = blocks.map(({ first, end }) => cellOfElement.subarray(first, end));
  // Each element takes 1 + type.nodes numbers of `data`, and its tag is the first.
  blocks.forEach(({ count, data, type, first }, b) => {
    workspace.run('tagCells', rangeBounds(count), data, 1 + type.nodes, cellsOfBlock[b], first, elementOfCell, tags);
  });
  return {
    points,
    corners,
    tags,
    vertexOfNode: rankOfNode,
    cellsOfBlock,
    elementOf(cell) {
      const { type, nodeIndices, first } = blockAt(blocks, elementOfCell[cell]);
      const offset = (elementOfCell[cell] - first) * type.nodes;
      return { type, nodeIndices: nodeIndices.subarray(offset, offset + type.nodes) };
    },
  };
}

function numberElements(blocks: readonly IndexedBlock[]): NumberedBlock[] {
  const numbered: NumberedBlock[] = [];
  let first = 0;
  for (const block of blocks) {
    numbered.push({ ...block, first, end: first + block.count });
    first += block.count;
  }
  return numbered;
}

/** Sorts the elements by the lowest rank among their corners, and merges those that have the same corners. */
function sortAndMerge(blocks: readonly NumberedBlock[], rankOfNode: Int32Array, workspace: Workspace): SortedCells {
  const elementCount = blocks[blocks.length - 1].end;
  // For each element, this holds first its key, then its position in the sorted order, and at last its cell.
  const positions = workspace.reserve<Int32Array>(Int32Array, elementCount);
  const elementAt = workspace.reserve<Int32Array>(Int32Array, elementCount);
  const cellAt = workspace.reserve<Int32Array>(Int32Array, elementCount);
  const corners = workspace.reserve<Int32Array>(Int32Array, 4 * elementCount);

  for (const { count, nodeIndices, type, first, end } of blocks) {
    const keys = positions.subarray(first, end);
    workspace.run('findElementKeys', rangeBounds(count), nodeIndices, type.nodes, type.corners, rankOfNode, keys);
  }
  const firstWithKey = replaceKeysByRanks(positions, rankOfNode.length, workspace);
  for (const { count, nodeIndices, type, first, end } of blocks) {
    workspace.run(
      'placeElements',
      rangeBounds(count),
      nodeIndices,
      type.nodes,
      type.corners,
      rankOfNode,
      positions.subarray(first, end),
      first,
      corners,
      elementAt,
    );
  }

  // Copies of an element have the same key. Merging them closes up `corners` and `elementAt`.
  let cellCount = 0;
  for (const run of splitIntoRanges(rankOfNode.length)) {
    cellCount = workspace.run('mergeDuplicateCells', run, firstWithKey, corners, elementAt, cellAt, cellCount);
  }
  // This sets positions[k] to cellAt[positions[k]].
  if (cellCount < elementCount) workspace.run('pick', rangeBounds(elementCount), cellAt, positions, positions);
  return { corners: corners.subarray(0, 4 * cellCount), cellOfElement: positions, elementOfCell: elementAt };
}
