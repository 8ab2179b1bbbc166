import { sumOf, times } from '../../base/arrays.js';
import type { Warn } from '../../base/errors.js';
import { flags } from '../../base/memory.js';
import { edgesOf, edgesOfSet, endsOfEdge } from '../../core/mesh/edges.js';
import {
  cellCount,
  cornerCount,
  isCurved,
  kindOf,
  vertexCount,
  vertexPoint,
  type Group,
  type Mesh,
} from '../../core/mesh/mesh.js';
import { between, type Point } from '../../core/mesh/point.js';
import { namesOf } from '../queries/groups.js';
import { placeOf, placeOnFacet } from '../queries/place.js';

/** Gmsh's element types, by corners and then by order. */
const TYPES: Record<number, readonly [number, number]> = { 2: [1, 8], 3: [2, 9], 4: [3, 10] };
/** Lines in one piece of the text. */
const CHUNK = 10_000;
/** In bytes of UTF-8. Gmsh 4.8 cuts a name to the first length, and cannot read the line of one beyond the second. */
const MAX_KEPT_NAME = 128;
const MAX_READABLE_NAME = 252;
/** The characters of a long name that a message quotes. */
const MAX_QUOTED_NAME = 40;

/**
 * A mesh in Gmsh's format 2.2, which most programs read, with its names as physical groups. A curved mesh is written at
 * order 2. An element in several groups is written once for each, as Gmsh does. Names are written as they are, and
 * `warn` is told of those that Gmsh cannot take.
 */
export function* writeGmsh(mesh: Mesh, warn: Warn = () => {}): Generator<string> {
  const edges = edgesOf(mesh);
  const order = Number(mesh.curves !== undefined);
  const quads = times(order && cellCount(mesh), Number).filter((cell) => kindOf(mesh, cell) === 'quad');
  // The nodes are the vertices, then the middles of edges, then the centres of quadrilaterals.
  const firstMiddle = vertexCount(mesh);
  const firstCentre = vertexCount(mesh) + order * edges.count;
  const centres = new Map(quads.map((cell, k) => [cell, firstCentre + k]));
  const placeOfNode = (node: number): Point => {
    if (node < firstMiddle) return vertexPoint(mesh, node);
    if (node >= firstCentre) return placeOf(mesh, quads[node - firstCentre]);
    const facet = edges.firstFacet[node - firstMiddle];
    return isCurved(mesh, facet >> 2)
      ? placeOnFacet(mesh, facet, 1 / 2)
      : between(...endsOfEdge(mesh, node - firstMiddle), 1 / 2);
  };
  const element = (corners: number, group: number, nodes: readonly number[]): string =>
    `${TYPES[corners][order]} 2 ${group} ${group} ${nodes.map((node) => node + 1).join(' ')}`;
  const line = (edge: number, group: number): string =>
    element(2, group, [edges.from(edge), edges.to(edge), firstMiddle + edge].slice(0, 2 + order));
  const area = (cell: number, group: number): string => {
    const facets = [4 * cell, 4 * cell + 1, 4 * cell + 2, 4 * cell + 3].slice(0, cornerCount(mesh, cell));
    const inner = order
      ? facets.map((facet) => firstMiddle + edges.ofFacet[facet]).concat(centres.get(cell) ?? [])
      : [];
    return element(facets.length, group, [...facets.map((facet) => mesh.corners[facet]), ...inner]);
  };
  const groups = [
    ...mesh.facetSets.map((set) => ({ name: set.name, dimension: 1, members: edgesOfSet(mesh, set), write: line })),
    ...regionsOfAllCells(mesh).map(({ name, members }) => ({ name, dimension: 2, members, write: area })),
  ];
  for (const name of namesOf(groups)) checkName(name, warn);

  yield `$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n${groups.length}\n`;
  yield* lines(groups.length, (k) => `${groups[k].dimension} ${k + 1} "${groups[k].name}"`);
  yield `$EndPhysicalNames\n$Nodes\n${firstCentre + quads.length}\n`;
  yield* lines(firstCentre + quads.length, (node) => `${node + 1} ${placeOfNode(node).join(' ')} 0`);
  yield `$EndNodes\n$Elements\n${sumOf(groups, ({ members }) => members.length)}\n`;
  let tag = 0;
  for (const [group, { members, write }] of groups.entries()) {
    yield* lines(members.length, (k) => `${++tag} ${write(members[k], group + 1)}`);
  }
  yield '$EndElements\n';
}

function checkName(name: string, warn: Warn): void {
  const bytes = new TextEncoder().encode(name).length;
  const characters = [...name];
  const quoted = characters.length > MAX_QUOTED_NAME ? `${characters.slice(0, MAX_QUOTED_NAME).join('')}…` : name;
  if (bytes > MAX_KEPT_NAME) {
    const effect = bytes > MAX_READABLE_NAME ? 'cannot load this file' : 'cuts it short';
    warn(`the name "${quoted}" has ${bytes} bytes, so Gmsh ${effect}; shorten it to ${MAX_KEPT_NAME}.`);
  } else if (/["\0\r\n]/.test(name)) {
    warn(`the name "${quoted}" has a double quote or a control character, at which Gmsh cuts it short; rename it.`);
  }
}

function* lines(count: number, lineOf: (index: number) => string): Generator<string> {
  for (let first = 0; first < count; first += CHUNK) {
    yield times(Math.min(CHUNK, count - first), (k) => `${lineOf(first + k)}\n`).join('');
  }
}

/** Gmsh drops the cells that are in no group when it saves a mesh again, so those get one. */
function regionsOfAllCells(mesh: Mesh): readonly Group[] {
  const isNamed = flags(cellCount(mesh));
  for (const { members } of mesh.regions) for (const cell of members) isNamed[cell] = 1;
  const members = new Int32Array(isNamed.length).map((_, cell) => cell).filter((cell) => !isNamed[cell]);
  const taken = namesOf([...mesh.regions, ...mesh.facetSets]);
  const name = String(times(taken.length + 1, (k) => `domain${k || ''}`).find((each) => !taken.includes(each)));
  return members.length > 0 ? [...mesh.regions, { name, members }] : mesh.regions;
}
