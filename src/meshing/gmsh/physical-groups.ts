// Turns the physical groups of a Gmsh file into the named groups of a mesh: surfaces become regions, curves become
// facet sets, which are sets of edges, and points become named places. A tag is a group's number in the file, and a
// block is a list of elements of one type that are in the same groups.

import type { Workspace } from '../../backends/kernels/workspace.js';
import { groupBy, sumOf } from '../../base/arrays.js';
import { countWithNoun } from '../../base/text.js';
import { edgesOf } from '../../core/mesh/edges.js';
import type { Group, Mesh } from '../../core/mesh/mesh.js';
import type { Point } from '../../core/mesh/point.js';
import type { CellList } from './cells.js';
import { keyOf, type ElementBlock, type GmshData } from './data.js';
import { pointOfNode, type IndexedBlock, type IndexedElements } from './nodes.js';

/** For a region with less than this share of the cells, a hash set is cheaper than a pass over all cells. */
const SMALL_REGION_SHARE = 1 / 64;

/** The dimension of each kind of physical group. */
const POINT = 0;
const CURVE = 1;
const SURFACE = 2;

/** A physical group of points. */
export interface PointGroup extends Omit<Group, 'members'> {
  readonly places: readonly Point[];
}

interface PhysicalGroup {
  readonly name: string;
  readonly tag: number;
  /** The blocks that belong to it, as indices into the list that was searched. */
  readonly blockIndices: readonly number[];
}

/** The regions, by rising tag. `cellBlocks` are the blocks from which `cells` was made. */
export function regionsOf(
  data: GmshData,
  cellBlocks: readonly ElementBlock[],
  cells: CellList,
  workspace: Workspace,
): Group[] {
  return physicalGroupsOf(data, cellBlocks, SURFACE).map(({ name, tag, blockIndices }) => {
    const cellLists = blockIndices.map((b) => cells.cellsOfBlock[b]);
    return { name, tag, members: distinctCells(cellLists, cells.tags.length, workspace) };
  });
}

/** The facet sets, and a warning for each that has line elements which are not edges of the mesh. */
export function facetSetsOf(
  data: GmshData,
  elements: IndexedElements,
  mesh: Mesh,
  vertexOfNode: Int32Array,
): { facetSets: Group[]; warnings: string[] } {
  const lineBlocks = elements.blocks.filter(({ type }) => type.corners === 2);
  const facetSets: Group[] = [];
  const warnings: string[] = [];
  for (const { name, tag, blockIndices } of physicalGroupsOf(data, lineBlocks, CURVE)) {
    const blocks = blockIndices.map((b) => lineBlocks[b]);
    const { members, strayCount } = edgesUnderLines(mesh, blocks, vertexOfNode);
    facetSets.push({ name, tag, members });
    if (strayCount === 0) continue;
    warnings.push(
      `"${name}" has ${countWithNoun(strayCount, 'line')} along no edge of a cell, which no condition can reach; ` +
        'embed the curve in its surface, and give every surface a physical group.',
    );
  }
  return { facetSets, warnings };
}

export function pointGroupsOf(data: GmshData, elements: IndexedElements): PointGroup[] {
  const pointBlocks = elements.blocks.filter(({ type }) => type.corners === 1);
  return physicalGroupsOf(data, pointBlocks, POINT).map(({ name, tag, blockIndices }) => {
    const nodes = new Set(blockIndices.flatMap((b) => [...pointBlocks[b].nodeIndices]));
    // A point element whose node is missing from the file has the index −1.
    const places = [...nodes].filter((node) => node >= 0).map((node) => pointOfNode(elements, node));
    return { name, tag, places };
  });
}

/**
 * The physical groups to which some blocks of one dimension belong, by rising tag. One with no name goes by its tag.
 */
function physicalGroupsOf(data: GmshData, blocks: readonly ElementBlock[], dimension: number): PhysicalGroup[] {
  const memberships = blocks.flatMap(({ entity }, blockIndex) =>
    (data.groupsOfEntity.get(entity) ?? []).map((tag) => ({ tag, blockIndex })),
  );
  const groups = [...groupBy(memberships, ({ tag }) => tag)].map(([tag, members]) => ({
    name: data.groupNames.get(keyOf(dimension, tag)) || String(tag),
    tag,
    blockIndices: members.map(({ blockIndex }) => blockIndex),
  }));
  return groups.sort((a, b) => a.tag - b.tag);
}

/**
 * The union of some lists of cells, in an ordinary array that outlives the workspace, the scratch memory of the fast
 * loops.
 */
function distinctCells(cellLists: readonly Int32Array[], cellCount: number, workspace: Workspace): Int32Array {
  const listedCount = sumOf(cellLists, ({ length }) => length);
  if (listedCount < SMALL_REGION_SHARE * cellCount) {
    return Int32Array.from(new Set(cellLists.flatMap((cells) => [...cells])));
  }
  const isMember = workspace.flags(cellCount);
  const scratch = workspace.reserve<Int32Array>(Int32Array, listedCount);
  for (const cells of cellLists) workspace.runSequentially('markCells', cells.length, cells, isMember);
  const memberCount = workspace.run('listMarked', [0, cellCount], isMember, scratch);
  const members = scratch.slice(0, memberCount);
  workspace.release(isMember, scratch);
  return members;
}

/** The two vertices of each distinct edge on which a line element lies, and how many of the elements lie on none. */
function edgesUnderLines(
  mesh: Mesh,
  lineBlocks: readonly IndexedBlock[],
  vertexOfNode: Int32Array,
): { members: Int32Array; strayCount: number } {
  const edges = edgesOf(mesh);
  const memberEdges = new Set<number>();
  let strayCount = 0;
  for (const { type, nodeIndices } of lineBlocks) {
    for (let offset = 0; offset < nodeIndices.length; offset += type.nodes) {
      const from = vertexOfNode[nodeIndices[offset]];
      const to = vertexOfNode[nodeIndices[offset + 1]];
      const edge = from < 0 || to < 0 ? -1 : edges.between(from, to);
      if (edge < 0) strayCount++;
      else memberEdges.add(edge);
    }
  }
  return { members: Int32Array.from([...memberEdges].flatMap((edge) => edges.ends(edge))), strayCount };
}
