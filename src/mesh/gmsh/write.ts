import { times } from '../../base/arrays.js';
import { cached } from '../../base/cache.js';
import { facetPoint, type Point } from '../cell.js';
import { edgesOf, edgesOfSet } from '../edges.js';
import { namesOf } from '../groups.js';
import { cellCount, cornerCount, kindOf, vertexCount, vertexPoint, type Mesh } from '../mesh.js';
import { placeOf } from '../place.js';

/** Gmsh's element types, by corners and then by order. */
const TYPES: Record<number, readonly [number, number]> = { 2: [1, 8], 3: [2, 9], 4: [3, 10] };

/**
 * A mesh in Gmsh's format 2.2, which most programs read, with its names as physical groups. A curved mesh is written at
 * order 2. An element in several groups is written once for each, as Gmsh does.
 */
export function writeGmsh(mesh: Mesh): string {
  const edges = edgesOf(mesh);
  const isQuadratic = mesh.curves !== undefined;
  const nodes = times(vertexCount(mesh), (vertex) => vertexPoint(mesh, vertex));
  const middleOf = (facet: number): Point =>
    placeOf(mesh, facet >> 2, facetPoint(kindOf(mesh, facet >> 2), facet & 3, 1 / 2));
  for (let edge = 0; isQuadratic && edge < edges.count; edge++) nodes.push(middleOf(edges.firstFacet[edge]));
  const nodesOfCell = cached((cell: number): number[] => {
    const facets = times(cornerCount(mesh, cell), (k) => 4 * cell + k);
    const inner = isQuadratic && facets.length === 4 ? [nodes.push(placeOf(mesh, cell)) - 1] : [];
    return [
      ...facets.map((facet) => mesh.corners[facet]),
      ...(isQuadratic ? facets.map((facet) => vertexCount(mesh) + edges.ofFacet[facet]) : []),
      ...inner,
    ];
  });

  const [names, elements]: string[][] = [[], []];
  const addGroup = (dimension: number, name: string): number =>
    names.push(`${dimension} ${names.length + 1} "${name}"`);
  const add = (corners: number, group: number, own: readonly number[]): number =>
    elements.push(
      `${elements.length + 1} ${TYPES[corners][Number(isQuadratic)]} 2 ${group} ${group} ${own.map((node) => node + 1).join(' ')}`,
    );
  for (const set of mesh.facetSets) {
    const group = addGroup(1, set.name);
    for (const edge of edgesOfSet(mesh, set))
      add(2, group, [edges.from(edge), edges.to(edge), ...(isQuadratic ? [vertexCount(mesh) + edge] : [])]);
  }
  const unnamed = new Set(times(cellCount(mesh), Number));
  for (const { members } of mesh.regions) members.forEach((cell) => unnamed.delete(cell));
  // Gmsh drops the elements that are in no group when it saves a mesh again.
  const taken = namesOf([...mesh.regions, ...mesh.facetSets]);
  const spare = times(taken.length + 1, (k) => `domain${k || ''}`).find((name) => !taken.includes(name));
  for (const { name, members } of [
    ...mesh.regions,
    ...(unnamed.size > 0 ? [{ name: String(spare), members: unnamed }] : []),
  ]) {
    const group = addGroup(2, name);
    for (const cell of members) add(cornerCount(mesh, cell), group, nodesOfCell(cell));
  }
  const section = (title: string, lines: readonly string[]): string =>
    `$${title}\n${lines.length}\n${lines.join('\n')}\n$End${title}\n`;
  return [
    '$MeshFormat\n2.2 0 8\n$EndMeshFormat\n',
    section('PhysicalNames', names),
    section(
      'Nodes',
      nodes.map(([x, y], k) => `${k + 1} ${x} ${y} 0`),
    ),
    section('Elements', elements),
  ].join('');
}
