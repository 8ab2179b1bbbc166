// Writes a mesh as text in Gmsh's format 2.2, which most programs can read.

import { sumOf, times } from '../../base/arrays.js';
import type { Warn } from '../../base/errors.js';
import { flags } from '../../base/memory.js';
import { edgesOf, edgesOfSet, endsOfEdge } from '../../core/mesh/edges.js';
import {
  cellCount,
  cellOfFacet,
  cornerVertices,
  facetOf,
  isCurved,
  kindOf,
  vertexCount,
  vertexPoint,
  type Group,
  type Mesh,
} from '../../core/mesh/mesh.js';
import { between, type Point } from '../../core/mesh/point.js';
import { pointInCell, pointOnFacet } from '../queries/cell-points.js';
import { namesOf } from '../queries/groups.js';

/** Gmsh's codes for the types of element. */
const LINEAR_CODES = { line: 1, triangle: 2, quad: 3 };
const QUADRATIC_CODES = { line: 8, triangle: 9, quad: 10 };
const LINES_PER_CHUNK = 10_000;
/** Gmsh 4.8 cuts a name to the first of these lengths in UTF-8, and cannot read one that exceeds the second. */
const MAX_KEPT_NAME_BYTES = 128;
const MAX_READABLE_NAME_BYTES = 252;
/** A message quotes only this many characters of a long name. */
const MAX_QUOTED_CHARACTERS = 40;

/** An element of the file: the code of its type, and its nodes, counted from 0. */
interface GmshElement {
  readonly code: number;
  readonly nodes: readonly number[];
}

/**
 * Gives the text of the file in chunks. The facet sets, which are sets of edges, and the regions become physical
 * groups, and an element that is in several is written once for each, as Gmsh does. A curved mesh is written at order
 * 2. Names are written as they are, and `warn` is told of those that Gmsh cannot take.
 */
export function* writeGmsh(mesh: Mesh, warn: Warn = () => {}): Generator<string> {
  const nodes = new NodeNumbering(mesh);
  const groups = [
    ...mesh.facetSets.map((set) => ({ name: set.name, dimension: 1, members: edgesOfSet(mesh, set) })),
    ...regionsOfAllCells(mesh).map(({ name, members }) => ({ name, dimension: 2, members })),
  ];
  for (const name of namesOf(groups)) checkName(name, warn);

  // The tags of groups, nodes and elements count from 1.
  yield `$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n${groups.length}\n`;
  yield* inChunks(groups.length, (k) => `${groups[k].dimension} ${k + 1} "${groups[k].name}"`);
  yield `$EndPhysicalNames\n$Nodes\n${nodes.count}\n`;
  yield* inChunks(nodes.count, (node) => `${node + 1} ${nodes.pointOf(node).join(' ')} 0`);
  yield `$EndNodes\n$Elements\n${sumOf(groups, ({ members }) => members.length)}\n`;
  let firstTag = 1;
  for (const [index, { dimension, members }] of groups.entries()) {
    // An element has two labels, its physical group and its entity. Each group is written as an entity of its own.
    const labels = `2 ${index + 1} ${index + 1}`;
    yield* inChunks(members.length, (k) => {
      const element = dimension === 1 ? nodes.elementOfEdge(members[k]) : nodes.elementOfCell(members[k]);
      return `${firstTag + k} ${element.code} ${labels} ${element.nodes.map((node) => node + 1).join(' ')}`;
    });
    firstTag += members.length;
  }
  yield '$EndElements\n';
}

/**
 * The nodes of the file are the vertices. At order 2 the middles of the edges follow, and the centres of
 * quadrilaterals.
 */
class NodeNumbering {
  readonly count: number;
  private readonly isQuadratic: boolean;
  private readonly firstMiddle: number;
  private readonly firstCentre: number;
  private readonly cellsWithCentre: number[] = [];
  private readonly centreOfCell = new Map<number, number>();

  constructor(private readonly mesh: Mesh) {
    this.isQuadratic = mesh.curves !== undefined;
    this.firstMiddle = vertexCount(mesh);
    this.firstCentre = this.firstMiddle + (this.isQuadratic ? edgesOf(mesh).count : 0);
    for (let cell = 0; this.isQuadratic && cell < cellCount(mesh); cell++) {
      if (kindOf(mesh, cell) !== 'quad') continue;
      this.centreOfCell.set(cell, this.firstCentre + this.cellsWithCentre.length);
      this.cellsWithCentre.push(cell);
    }
    this.count = this.firstCentre + this.cellsWithCentre.length;
  }

  pointOf(node: number): Point {
    const { mesh } = this;
    if (node < this.firstMiddle) return vertexPoint(mesh, node);
    if (node >= this.firstCentre) return pointInCell(mesh, this.cellsWithCentre[node - this.firstCentre]);
    const edge = node - this.firstMiddle;
    const facet = edgesOf(mesh).firstFacet[edge];
    if (isCurved(mesh, cellOfFacet(facet))) return pointOnFacet(mesh, facet, 1 / 2);
    return between(...endsOfEdge(mesh, edge), 1 / 2);
  }

  elementOfEdge(edge: number): GmshElement {
    const ends = edgesOf(this.mesh).ends(edge);
    if (!this.isQuadratic) return { code: LINEAR_CODES.line, nodes: ends };
    return { code: QUADRATIC_CODES.line, nodes: [...ends, this.firstMiddle + edge] };
  }

  elementOfCell(cell: number): GmshElement {
    const { mesh } = this;
    const kind = kindOf(mesh, cell);
    const corners = cornerVertices(mesh, cell);
    if (!this.isQuadratic) return { code: LINEAR_CODES[kind], nodes: corners };
    const { ofFacet } = edgesOf(mesh);
    const nodes = [...corners, ...corners.map((_, side) => this.firstMiddle + ofFacet[facetOf(cell, side)])];
    const centre = this.centreOfCell.get(cell);
    if (centre !== undefined) nodes.push(centre);
    return { code: QUADRATIC_CODES[kind], nodes };
  }
}

function checkName(name: string, warn: Warn): void {
  const bytes = new TextEncoder().encode(name).length;
  const characters = [...name];
  const quoted =
    characters.length > MAX_QUOTED_CHARACTERS ? `${characters.slice(0, MAX_QUOTED_CHARACTERS).join('')}…` : name;
  if (bytes > MAX_KEPT_NAME_BYTES) {
    const effect = bytes > MAX_READABLE_NAME_BYTES ? 'cannot load this file' : 'cuts it short';
    warn(`the name "${quoted}" has ${bytes} bytes, so Gmsh ${effect}; shorten it to ${MAX_KEPT_NAME_BYTES}.`);
  } else if (/["\0\r\n]/.test(name)) {
    warn(`the name "${quoted}" has a double quote or a control character, at which Gmsh cuts it short; rename it.`);
  }
}

function* inChunks(lineCount: number, lineOf: (index: number) => string): Generator<string> {
  for (let first = 0; first < lineCount; first += LINES_PER_CHUNK) {
    yield times(Math.min(LINES_PER_CHUNK, lineCount - first), (k) => `${lineOf(first + k)}\n`).join('');
  }
}

/** Gmsh drops the cells that are in no group when it saves a mesh again, so those get a region, named "domain". */
function regionsOfAllCells(mesh: Mesh): readonly Group[] {
  const isInRegion = flags(cellCount(mesh));
  for (const { members } of mesh.regions) {
    for (const cell of members) isInRegion[cell] = 1;
  }
  const members = new Int32Array(isInRegion.length).map((_, cell) => cell).filter((cell) => !isInRegion[cell]);
  if (members.length === 0) return mesh.regions;
  const takenNames = namesOf([...mesh.regions, ...mesh.facetSets]);
  let name = 'domain';
  for (let k = 1; takenNames.includes(name); k++) name = `domain${k}`;
  return [...mesh.regions, { name, members }];
}
