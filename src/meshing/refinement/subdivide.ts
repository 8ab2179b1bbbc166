import { largestAngleAt } from '../../backends/kernels/portable/corners.js';
import { largestMagnitude } from '../../base/arrays.js';
import { floats, integers } from '../../base/memory.js';
import { edgesOf } from '../../core/mesh/edges.js';
import { CellMap } from '../../core/mesh/mapping.js';
import {
  cellCount,
  cornerCount,
  cornerPoints,
  isCurved,
  kindOf,
  vertexCount,
  type Group,
  type Mesh,
} from '../../core/mesh/mesh.js';
import type { Point } from '../../core/mesh/point.js';
import { perKind } from '../../core/mesh/reference-cell.js';
import { approximatesCurve, bendOf, hasArcs, isBent } from '../queries/bends.js';
import { childArcs, childCurves } from './child-curves.js';
import { landmarks, MIDDLE, MIDPOINT, type Pattern } from './patterns.js';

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
    for (const c of region.members) {
      for (let child = firstChild[c]; child < firstChild[c + 1];) members[count++] = child++;
    }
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
