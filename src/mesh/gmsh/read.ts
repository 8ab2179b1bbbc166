import { times } from '../../base/arrays.js';
import { InputError } from '../../base/errors.js';
import { floats, integers } from '../../base/memory.js';
import { counted, pointText } from '../../base/text.js';
import { runsOf } from '../../kernels/workspace.js';
import { edgesOf } from '../edges.js';
import { largestAngleAt, twiceArea, vertexPoint, type Group, type Mesh } from '../mesh.js';
import type { Point } from '../point.js';
import { checkCells } from '../quality.js';
import { listCells, lookUpNodes, planePoints } from './cells.js';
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

/** Reads a Gmsh file of format 2.x, 4.0 or 4.1, text or binary. */
export function readGmsh(bytes: Uint8Array): MeshFile {
  const data = readSections(bytes);
  const blocks = data.blocks.filter(({ type, count }) => type.corners > 2 && count > 0);
  if (blocks.length === 0) {
    throw new InputError(
      data.blocks.length === 0
        ? 'the file has no elements, so it is truncated or was saved before meshing; mesh it with gmsh -2.'
        : 'the file has no triangles or quadrilaterals; mesh with gmsh -2, and if you name any group, name a Physical Surface too.',
    );
  }
  lookUpNodes(data);
  const nodePoints = planePoints(data, blocks);
  const { blockOf, offsetOf, cellsOf, corners, tags, nodeAt } = listCells(blocks, nodePoints);
  const { points, vertexOf } = numberVertices(corners, nodeAt, nodePoints);

  for (const [first, end] of runsOf(tags.length)) orientAll(points, corners, first, end);

  const straight: Mesh = { points, corners, facetSets: [], regions: [] };
  const highOrderCell = (cell: number): HighOrderCell | undefined => {
    const { type, data: elements } = blocks[blockOf[cell]];
    if (type.order === 1) return undefined;
    const nodes = [...elements.subarray(offsetOf[cell] + 1, offsetOf[cell] + 1 + type.nodes)];
    const turn = times(type.corners, (k) => nodes.findIndex((node) => vertexOf[node] === corners[4 * cell + k]));
    return { type, turn, nodes: nodes.map((node): Point => [nodePoints[2 * node], nodePoints[2 * node + 1]]) };
  };
  const order = blocks.reduce((highest, { type }) => Math.max(highest, type.order), 1);
  const facetSets: Group[] = [];
  const regions = namedGroups(data, blocks, 2).map(({ parts, ...group }) => ({
    ...group,
    members: distinctCells(
      parts.map((b) => cellsOf[b]),
      blockOf.length,
    ),
  }));
  const mesh = {
    ...straight,
    facetSets,
    regions,
    curves: order > 1 ? curvesOf(straight, order, highOrderCell) : undefined,
  };
  const flat = checkCells(mesh, tags);

  const warnings = [...data.warnings];
  if (flat !== undefined) {
    warnings.push(
      `element ${tags[flat]}, at ${pointText(...vertexPoint(mesh, corners[4 * flat]))}, is nearly flat at a corner, as where ` +
        'two sides lie on one curve. Gradients there are unreliable; mesh again, or in triangles.',
    );
  }
  if (data.names.size > 0 && data.blocks.every(({ entity }) => !data.groupsOf.get(entity)?.length)) {
    warnings.push('it names groups, but no element is in any; in format 2, save it without Mesh.SaveAll or -save_all.');
  }
  const lineBlocks = data.blocks.filter(({ type }) => type.corners === 2);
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
  return { mesh, format: data.format, tags, points: namedPoints(data), warnings };
}

/** Turns the nodes in `corners` into vertices, numbered as they are reached. */
function numberVertices(
  corners: Int32Array,
  nodeAt: Int32Array,
  nodePoints: Float64Array,
): { points: Float64Array; vertexOf: Int32Array } {
  const [numbers, vertexOf] = times(2, () => integers(nodeAt.length).fill(-1));
  const vertices = runsOf(corners.length).reduce(
    (count, [first, end]) => numberRun(corners, first, end, numbers, count),
    0,
  );
  const points = floats(2 * vertices);
  for (let k = 0; k < nodeAt.length; k++) {
    const vertex = (vertexOf[nodeAt[k]] = numbers[k]);
    if (vertex < 0) continue;
    points[2 * vertex] = nodePoints[2 * nodeAt[k]];
    points[2 * vertex + 1] = nodePoints[2 * nodeAt[k] + 1];
  }
  return { points, vertexOf };
}

function numberRun(corners: Int32Array, first: number, end: number, numbers: Int32Array, before: number): number {
  let count = before;
  for (let k = first; k < end; k++)
    if (corners[k] >= 0) corners[k] = numbers[corners[k]] < 0 ? (numbers[corners[k]] = count++) : numbers[corners[k]];
  return count;
}

function orientAll(points: Float64Array, corners: Int32Array, first: number, end: number): void {
  for (let cell = first; cell < end; cell++) orient(points, corners, 4 * cell);
}

/** Makes a cell anticlockwise, and starts a triangle at its largest angle. */
function orient(points: Float64Array, corners: Int32Array, first: number): void {
  const isQuad = corners[first + 3] >= 0;
  const last = first + (isQuad ? 3 : 2);
  const a = corners[first];
  const b = corners[first + 1];
  const c = corners[first + 2];
  if (twiceArea(points, a, b, c) + (isQuad ? twiceArea(points, a, c, corners[last]) : 0) < 0) {
    corners[first + 1] = corners[last];
    corners[last] = b;
  }
  for (let turns = isQuad ? 0 : largestAngleAt(points, corners, first); turns > 0; turns--) {
    const leading = corners[first];
    corners[first] = corners[first + 1];
    corners[first + 1] = corners[last];
    corners[last] = leading;
  }
}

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

function namedPoints(data: GmshData): PointGroup[] {
  const blocks = data.blocks.filter(({ type }) => type.corners === 1);
  return namedGroups(data, blocks, 0).map(({ parts, ...group }) => {
    const nodes = new Set(parts.flatMap((b) => times(blocks[b].count, (k) => blocks[b].data[2 * k + 1])));
    const places = [...nodes].flatMap((node): Point[] =>
      node < 0 ? [] : [[data.nodes[4 * node + 1], data.nodes[4 * node + 2]]],
    );
    return { ...group, places };
  });
}

function distinctCells(parts: Int32Array[], cells: number): Int32Array {
  const listed = parts.reduce((sum, { length }) => sum + length, 0);
  if (listed < cells / FEW_CELLS) return Int32Array.from(new Set(parts.flatMap((part) => [...part])));
  const isMember = new Uint8Array(cells);
  for (const part of parts) for (let k = 0; k < part.length; k++) isMember[part[k]] = 1;
  const members = new Int32Array(listed);
  let count = 0;
  for (let cell = 0; cell < cells; cell++) if (isMember[cell]) members[count++] = cell;
  return members.subarray(0, count);
}

function edgesAmong(mesh: Mesh, blocks: EntityBlock[], vertexOf: Int32Array): { members: Int32Array; strays: number } {
  const edges = edgesOf(mesh);
  const found = new Set<number>();
  let strays = 0;
  for (const { type, count, data } of blocks) {
    for (let first = 0; first < count * (type.nodes + 1); first += type.nodes + 1) {
      const [a, b] = [vertexOf[data[first + 1]], vertexOf[data[first + 2]]];
      const edge = a < 0 || b < 0 ? -1 : edges.between(a, b);
      if (edge < 0) strays++;
      else found.add(edge);
    }
  }
  return { members: Int32Array.from([...found].flatMap((edge) => edges.ends(edge))), strays };
}
