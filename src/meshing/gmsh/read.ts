import type { Threads } from '../../backends/kernels/team.js';
import { handBack, workspaceFor, type Workspace } from '../../backends/kernels/workspace.js';
import { sumOf, times } from '../../base/arrays.js';
import { InputError } from '../../base/errors.js';
import { counted } from '../../base/text.js';
import { edgesOf } from '../../core/mesh/edges.js';
import type { Group, Mesh } from '../../core/mesh/mesh.js';
import type { Point } from '../../core/mesh/point.js';
import { checkCells } from '../quality/quality.js';
import { listCells, lookUpNodes, type Elements, type Linked } from './cells.js';
import { curvesOf, type HighOrderCell } from './curves.js';
import { checkJoints } from './joining.js';
import { readSections, type EntityBlock, type GmshData } from './sections.js';

/** For a group this many times smaller than the mesh, a set is cheaper than a pass over all cells. */
const FEW_CELLS = 64;

export interface PointGroup extends Omit<Group, 'members'> {
  readonly places: readonly Point[];
}

export interface MeshFile {
  readonly mesh: Mesh;
  readonly format: string;
  /** The tag in the file of each cell. */
  readonly tags: Float64Array;
  readonly points: readonly PointGroup[];
  /** What a user should know before trusting a solution on it. */
  readonly warnings: readonly string[];
}

/** In a text file of triangles, for each dof of `quadratic`. */
const BYTES_FOR_A_DOF = 25;
/** For each byte of a file, room for a usual solve on it too, which can then use the same pages. */
const ROOM_FOR_A_BYTE = 128;

/** Reads a Gmsh file of format 2.x, 4.0 or 4.1, text or binary. */
export function readGmsh(bytes: Uint8Array, { threads }: { threads?: Threads } = {}): MeshFile {
  const workspace = workspaceFor(bytes.length / BYTES_FOR_A_DOF, ROOM_FOR_A_BYTE * bytes.length, { threads });
  const file = meshFileOf(readSections(bytes, workspace), workspace);
  handBack(workspace, Infinity);
  return file;
}

function meshFileOf(data: GmshData, workspace: Workspace): MeshFile {
  const holdsCells = ({ type, count }: EntityBlock): boolean => type.corners > 2 && count > 0;
  if (!data.blocks.some(holdsCells)) {
    throw new InputError(
      data.blocks.length === 0
        ? 'the file has no elements, so it is truncated or was saved before meshing; mesh it with gmsh -2.'
        : 'the file has no triangles or quadrilaterals; mesh with gmsh -2, and if you name any group, name a Physical Surface too.',
    );
  }
  const linked = lookUpNodes(data, workspace);
  const blocks = linked.blocks.filter(holdsCells);
  const list = listCells(linked, blocks, workspace);
  const { vertexOf, cellsOf } = list;
  const points = list.points.slice();
  const corners = list.corners.slice();
  const tags = list.tags.slice();
  const straight: Mesh = { points, corners, facetSets: [], regions: [] };
  const highOrderCell = (cell: number): HighOrderCell | undefined => {
    const { type, nodes } = list.elementOf(cell);
    if (type.order === 1) return undefined;
    const turn = times(type.corners, (k) => nodes.findIndex((node) => vertexOf[node] === corners[4 * cell + k]));
    return { type, turn, nodes: Array.from(nodes, (node) => pointOf(linked, node)) };
  };
  const order = blocks.reduce((highest, { type }) => Math.max(highest, type.order), 1);
  const facetSets: Group[] = [];
  const regions = namedGroups(data, blocks, 2).map(({ parts, ...group }) => ({
    ...group,
    members: distinctCells(
      parts.map((b) => cellsOf[b]),
      tags.length,
      workspace,
    ),
  }));
  const mesh = {
    ...straight,
    facetSets,
    regions,
    curves: order > 1 ? curvesOf(straight, order, highOrderCell) : undefined,
  };
  const flatness = checkCells(mesh, list, workspace);

  const warnings = [...data.warnings];
  if (flatness) warnings.push(flatness);
  if (data.names.size > 0 && data.blocks.every(({ entity }) => !data.groupsOf.get(entity)?.length)) {
    warnings.push('it names groups, but no element is in any; in format 2, save it without Mesh.SaveAll or -save_all.');
  }
  const lineBlocks = linked.blocks.filter(({ type }) => type.corners === 2);
  for (const { parts, ...group } of namedGroups(data, lineBlocks, 1)) {
    const { members, strays } = edgesAmong(
      mesh,
      parts.map((b) => lineBlocks[b]),
      vertexOf,
    );
    facetSets.push({ ...group, members });
    if (strays === 0) continue;
    warnings.push(
      `"${group.name}" has ${counted(strays, 'line')} along no edge of a cell, which no condition can reach; ` +
        'embed the curve in its surface, and give every surface a physical group.',
    );
  }
  warnings.push(...checkJoints(mesh, tags));
  return { mesh, format: data.format, tags, points: namedPoints(data, linked), warnings };
}

const pointOf = ({ nodes }: Linked, node: number): Point => [nodes[4 * node + 1], nodes[4 * node + 2]];

/** The physical groups of a dimension, each with the blocks that belong to it. One with no name goes by its tag. */
function namedGroups(
  { groupsOf, names }: GmshData,
  blocks: readonly EntityBlock[],
  dimension: number,
): { name: string; tag: number; parts: number[] }[] {
  const parts = new Map<number, number[]>();
  blocks.forEach(({ entity }, b) => {
    for (const tag of groupsOf.get(entity) ?? []) parts.set(tag, [...(parts.get(tag) ?? []), b]);
  });
  return [...parts]
    .sort(([a], [b]) => a - b)
    .map(([tag, list]) => ({ name: names.get(`${dimension} ${tag}`) || String(tag), tag, parts: list }));
}

function namedPoints(data: GmshData, linked: Linked): PointGroup[] {
  const blocks = linked.blocks.filter(({ type }) => type.corners === 1);
  return namedGroups(data, blocks, 0).map(({ parts, ...group }) => {
    const nodes = new Set(parts.flatMap((b) => [...blocks[b].nodes]));
    return { ...group, places: [...nodes].filter((node) => node >= 0).map((node) => pointOf(linked, node)) };
  });
}

function distinctCells(parts: Int32Array[], cells: number, workspace: Workspace): Int32Array {
  const listed = sumOf(parts, ({ length }) => length);
  if (listed < cells / FEW_CELLS) return Int32Array.from(new Set(parts.flatMap((part) => [...part])));
  const isMember = workspace.flags(cells);
  const members = workspace.reserve<Int32Array>(Int32Array, listed);
  for (const part of parts) workspace.runInTurn('markCells', part.length, part, isMember);
  const own = members.slice(0, workspace.run('listMarked', [0, cells], isMember, members));
  workspace.release(isMember, members);
  return own;
}

function edgesAmong(mesh: Mesh, blocks: Elements[], vertexOf: Int32Array): { members: Int32Array; strays: number } {
  const edges = edgesOf(mesh);
  const found = new Set<number>();
  let strays = 0;
  for (const { type, nodes } of blocks) {
    for (let first = 0; first < nodes.length; first += type.nodes) {
      const a = vertexOf[nodes[first]];
      const b = vertexOf[nodes[first + 1]];
      const edge = a < 0 || b < 0 ? -1 : edges.between(a, b);
      if (edge < 0) strays++;
      else found.add(edge);
    }
  }
  return { members: Int32Array.from([...found].flatMap((edge) => edges.ends(edge))), strays };
}
