import { largestMagnitude, times } from '../base/arrays.js';
import { floats, integers } from '../base/memory.js';
import {
  approximatesCurve,
  arcsOf,
  bearsBends,
  bendOf,
  bendThrough,
  hasArcs,
  isBent,
  NO_BEND,
  partOfBend,
  type Bend,
} from './bends.js';
import {
  between,
  CENTRE,
  CORNERS,
  facetPoint,
  lattice,
  packPoints,
  perKind,
  type CellKind,
  type Point,
} from './cell.js';
import { edgesOf } from './edges.js';
import { CellMap, mapFromCorner } from './mapping.js';
import {
  cellCount,
  cornerCount,
  cornerPoints,
  isCurved,
  kindOf,
  largestAngleAt,
  vertexCount,
  type Arcs,
  type Curves,
  type Group,
  type Mesh,
} from './mesh.js';

/**
 * How to cut one cell: the corners of each child, anticlockwise, among the parent's corners (0 to 3),
 * the midpoints of its sides (4 to 7) and its centre (8).
 */
export type Pattern = readonly (readonly number[])[];

const MIDPOINT = 4;
const MIDDLE = 8;

/** A new vertex on an edge, at a share of the way from its start. */
export interface Split {
  readonly share: number;
  readonly point: Point;
}

/**
 * Cuts each cell by its pattern. Neighbours must agree on which edges are halved, or cut elsewhere by `splits`. Curved
 * cells stay curved.
 */
export function subdivide(mesh: Mesh, patternOf: (cell: number) => Pattern, splits?: ReadonlyMap<number, Split>): Mesh {
  const edges = edgesOf(mesh);
  const cells = cellCount(mesh);
  const firstChild = new Int32Array(cells + 1);
  for (let cell = 0; cell < cells; cell++) firstChild[cell + 1] = firstChild[cell] + patternOf(cell).length;

  const points = floats(mesh.points.length + 2 * (edges.count + cells));
  points.set(mesh.points);
  let vertices = vertexCount(mesh);
  const midpointOf = new Int32Array(edges.count);
  const corners = integers(4 * firstChild[cells]).fill(-1);
  const parents = integers(firstChild[cells]);
  const maps = perKind((kind) => new CellMap(mesh, kind, landmarks(kind)));
  const shareOf = (facet: number): number => {
    const edge = edges.ofFacet[facet];
    const { share = 1 / 2 } = splits?.get(edge) ?? {};
    return edges.firstFacet[edge] === facet ? share : 1 - share;
  };
  const landmarksOf = (cell: number): Float64Array | undefined =>
    splits && landmarks(kindOf(mesh, cell), (side) => shareOf(4 * cell + side));

  for (let cell = 0; cell < cells; cell++) {
    const own = isCurved(mesh, cell) && landmarksOf(cell);
    const map = own ? new CellMap(mesh, kindOf(mesh, cell), own) : maps(kindOf(mesh, cell));
    map.reinit(cell);
    parents.fill(cell, firstChild[cell], firstChild[cell + 1]);
    const pattern = patternOf(cell);
    let middle = 0;
    for (let child = 0; child < pattern.length; child++) {
      for (let k = 0; k < pattern[child].length; k++) {
        const mark = pattern[child][k];
        let vertex = vertices;
        if (mark < MIDPOINT) vertex = mesh.corners[4 * cell + mark];
        else if (mark === MIDDLE) vertex = middle ||= vertices;
        else vertex = midpointOf[edges.ofFacet[4 * cell + mark - MIDPOINT]] ||= vertices;
        corners[4 * (firstChild[cell] + child) + k] = vertex;
        if (vertex < vertices) continue;
        points[2 * vertex] = map.points[2 * mark];
        points[2 * vertex + 1] = map.points[2 * mark + 1];
        if (isCurved(mesh, cell)) snapToAxes(points, vertex, cornerPoints(mesh, cell));
        vertices++;
      }
    }
  }

  for (const [edge, { point }] of splits ?? []) {
    const isStraight = (facet: number): boolean => !approximatesCurve(mesh, facet >> 2) && !isBent(bendOf(mesh, facet));
    if (edges.facets(edge).every(isStraight)) points.set(point, 2 * midpointOf[edge]);
  }

  const halved = (line: Group): Group => {
    const members: number[] = [];
    for (let k = 0; k < line.members.length; k += 2) {
      const [a, b] = line.members.subarray(k, k + 2);
      const midpoint = midpointOf[edges.between(a, b)];
      members.push(...(midpoint ? [a, midpoint, midpoint, b] : [a, b]));
    }
    return { ...line, members: Int32Array.from(members) };
  };
  const inherited = (region: Group): Group => {
    const members = new Int32Array(region.members.reduce((sum, c) => sum + firstChild[c + 1] - firstChild[c], 0));
    let count = 0;
    for (const c of region.members)
      for (let child = firstChild[c]; child < firstChild[c + 1];) members[count++] = child++;
    return { ...region, members };
  };
  const fine: Mesh = {
    points: points.subarray(0, 2 * vertices),
    corners,
    parents,
    facetSets: mesh.facetSets.map(halved),
    regions: mesh.regions.map(inherited),
  };
  if (!mesh.curves) return fine;
  const curves = hasArcs(mesh)
    ? childArcs(mesh, fine, patternOf, firstChild, shareOf)
    : childCurves(mesh, mesh.curves.order, patternOf, firstChild, landmarksOf);
  return { ...fine, curves };
}

/** What round-off leaves of a 0 on a curve would put the vertex beyond a switch there, such as the cut of an angle. */
function snapToAxes(points: Float64Array, vertex: number, corners: readonly Point[]): void {
  for (const axis of [0, 1]) {
    const roundOff = 16 * Number.EPSILON * largestMagnitude(corners.map((corner) => corner[axis]));
    if (Math.abs(points[2 * vertex + axis]) < roundOff) points[2 * vertex + axis] = 0;
  }
}

/** Turns each triangle so that its largest angle comes first. */
export function largestAngleFirst(mesh: Mesh): Mesh {
  const { points, corners } = mesh;
  const turns: Pattern[] = [[[0, 1, 2]], [[1, 2, 0]], [[2, 0, 1]], [[0, 1, 2, 3]]];
  const turnOf = (cell: number): number =>
    cornerCount(mesh, cell) === 4 ? 3 : largestAngleAt(points, corners, 4 * cell);
  for (let cell = 0; cell < cellCount(mesh); cell++) {
    if (turnOf(cell) % 3 !== 0) return subdivide(mesh, (each) => turns[turnOf(each)]);
  }
  return mesh;
}

/** The points that a pattern names, in the reference cell. */
function landmarks(kind: CellKind, shareOf: (side: number) => number = () => 1 / 2): Float64Array {
  const facets = [0, 1, 2, 3].map((facet) => facet % CORNERS[kind].length);
  return packPoints([
    ...facets.map((s) => CORNERS[kind][s]),
    ...facets.map((s) => facetPoint(kind, s, shareOf(s))),
    CENTRE[kind],
  ]);
}

/** New edges inside a cell are straight, unless a child would then fold: then they follow the parent's map. */
function childArcs(
  mesh: Mesh,
  fine: Mesh,
  patternOf: (cell: number) => Pattern,
  firstChild: Int32Array,
  shareOf: (facet: number) => number,
): Arcs | undefined {
  const bent = new Map<number, Bend[]>();
  for (let cell = 0; cell < cellCount(mesh); cell++) {
    if (!isCurved(mesh, cell)) continue;
    const [kind, corners] = [kindOf(mesh, cell), cornerPoints(mesh, cell)];
    const inherited = (from: number, to: number): Bend | undefined => {
      const side = from % MIDPOINT;
      const next = (side + 1) % corners.length;
      if (from === MIDDLE || (to !== next && to !== MIDPOINT + side)) return undefined;
      const [first, last] = [from === side ? 0 : shareOf(4 * cell + side), to === next ? 1 : shareOf(4 * cell + side)];
      return partOfBend(bendOf(mesh, 4 * cell + side), [corners[side], corners[next]], first, last);
    };
    const following = (from: number, to: number): Bend => {
      const marks = landmarks(kind, (side) => shareOf(4 * cell + side));
      const [a, b] = [from, to].sort().map((mark): Point => [marks[2 * mark], marks[2 * mark + 1]]);
      const map = mapFromCorner(mesh, cell, packPoints([a, between(a, b, 1 / 2), b]));
      const [start, middle, end] = times(3, (k): Point => [map[2 * k], map[2 * k + 1]]);
      return bendThrough(start, middle, end);
    };
    const childrenWith = (inner: typeof following): Bend[][] =>
      patternOf(cell).map((marks) =>
        marks.map(
          (from, k) => inherited(from, marks[(k + 1) % marks.length]) ?? inner(from, marks[(k + 1) % marks.length]),
        ),
      );
    const plain = childrenWith(() => NO_BEND);
    const isSound = plain.every((bends, child) => bearsBends(cornerPoints(fine, firstChild[cell] + child), bends));
    (isSound ? plain : childrenWith(following)).forEach((bends, child) => bent.set(firstChild[cell] + child, bends));
  }
  return arcsOf(cellCount(fine), bent);
}

function childCurves(
  mesh: Mesh,
  order: number,
  patternOf: (cell: number) => Pattern,
  firstChild: Int32Array,
  landmarksOf: (cell: number) => Float64Array | undefined,
): Curves {
  const start = new Int32Array(firstChild[cellCount(mesh)]).fill(-1);
  const nodes: number[] = [];
  const maps = new Map<readonly number[], CellMap>();
  for (let cell = 0; cell < cellCount(mesh); cell++) {
    if (!isCurved(mesh, cell)) continue;
    const kind = kindOf(mesh, cell);
    patternOf(cell).forEach((marks, child) => {
      const own = landmarksOf(cell);
      const map = maps.get(marks) ?? new CellMap(mesh, kind, childLattice(own ?? landmarks(kind), marks, order));
      if (!own) maps.set(marks, map);
      map.reinit(cell);
      start[firstChild[cell] + child] = nodes.length;
      nodes.push(...map.points);
    });
  }
  return { order, start, nodes: Float64Array.from(nodes) };
}

/** A child's geometry nodes, in its parent's reference cell. */
function childLattice(points: Float64Array, marks: readonly number[], order: number): Float64Array {
  const kind = marks.length === 3 ? 'triangle' : 'quad';
  const corners = Int32Array.from([...marks, -1].slice(0, 4));
  const child: Mesh = { points, corners, facetSets: [], regions: [] };
  const map = new CellMap(child, kind, packPoints(lattice(kind, order)));
  map.reinit(0);
  return map.points;
}
