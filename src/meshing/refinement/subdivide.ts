// The one routine behind every kind of refinement. It cuts each cell by a pattern, shares the new vertices between
// neighbours, and carries the named groups and the curved sides over to the fine mesh. A pattern lists the corners of
// each child as landmarks of the parent: 0 to 3 are its corners, 4 + s is the cut on side s, and 8 is its centre. A
// facet is one side of one cell.

import { largestAngleAt } from '../../backends/kernels/portable/corners.js';
import { largestMagnitude } from '../../base/arrays.js';
import { floats, integers } from '../../base/memory.js';
import { edgesOf, type Edges } from '../../core/mesh/edges.js';
import { CellMap } from '../../core/mesh/mapping.js';
import {
  cellCount,
  cellOfFacet,
  cornerPoints,
  facetOf,
  isCurved,
  kindOf,
  vertexCount,
  type Group,
  type Mesh,
} from '../../core/mesh/mesh.js';
import type { Point } from '../../core/mesh/point.js';
import { perKind } from '../../core/mesh/reference-cell.js';
import { approximatesCurve, bendOf, hasArcs, isBent } from '../queries/bends.js';
import { childArcs, childPolynomials, type Subdivision } from './child-curves.js';
import { CENTRE_LANDMARK, FIRST_MIDPOINT, landmarkPoints, PATTERNS, type Pattern } from './patterns.js';

/** A new vertex on an edge, which need not be at its middle. */
export interface Split {
  /** The share of the way from the start of the edge. It places the vertex on a curved edge. */
  readonly share: number;
  /** The vertex on a straight edge. */
  readonly point: Point;
}

/** A new vertex never has the number 0, so that number can mark one that has not been made. */
const NOT_MADE = 0;
/** Relative to the coordinates of a cell's corners, a coordinate below this is the round-off of a 0. */
const ZERO_COORDINATE = 16 * Number.EPSILON;

/** A triangle that starts at its corner 0, 1 or 2. */
const ROTATIONS: readonly Pattern[] = [[[0, 1, 2]], [[1, 2, 0]], [[2, 0, 1]]];

/**
 * Cuts each cell by its pattern. The patterns of neighbours must agree on which edges are cut. An edge is cut at its
 * middle, unless `splits` has an entry for it. The old vertices keep their numbers. The mesh's `grid`, `isRevolved` and
 * `slits` are not carried over.
 */
export function subdivide(mesh: Mesh, patternOf: (cell: number) => Pattern, splits?: ReadonlyMap<number, Split>): Mesh {
  const edges = edgesOf(mesh);
  const cells = cellCount(mesh);
  const firstChild = new Int32Array(cells + 1);
  for (let cell = 0; cell < cells; cell++) firstChild[cell + 1] = firstChild[cell] + patternOf(cell).length;
  const shareOf = (facet: number): number => {
    const edge = edges.ofFacet[facet];
    const share = splits?.get(edge)?.share ?? 1 / 2;
    return edges.firstFacet[edge] === facet ? share : 1 - share;
  };
  const subdivision: Subdivision = {
    mesh,
    patternOf,
    firstChild,
    shareOf,
    hasSplits: splits !== undefined,
    landmarksOf: (cell) => landmarkPoints(kindOf(mesh, cell), (side) => shareOf(facetOf(cell, side))),
  };

  const { points, corners, parents, vertexOnEdge } = makeChildren(subdivision);
  // On a straight edge, the point that the caller gave replaces the mapped one.
  const isStraight = (facet: number): boolean =>
    !approximatesCurve(mesh, cellOfFacet(facet)) && !isBent(bendOf(mesh, facet));
  for (const [edge, { point }] of splits ?? []) {
    if (edges.facets(edge).every(isStraight)) points.set(point, 2 * vertexOnEdge[edge]);
  }
  const fine: Mesh = {
    points,
    corners,
    parents,
    facetSets: mesh.facetSets.map((set) => refineFacetSet(set, edges, vertexOnEdge)),
    regions: mesh.regions.map((region) => refineRegion(region, firstChild)),
  };
  if (!mesh.curves) return fine;
  const curves = hasArcs(mesh) ? childArcs(subdivision, fine) : childPolynomials(subdivision, mesh.curves.order);
  return { ...fine, curves };
}

/** Renumbers the corners of each triangle so that its largest angle is at corner 0. */
export function largestAngleFirst(mesh: Mesh): Mesh {
  const firstCornerOf = (cell: number): number => largestAngleAt(mesh.points, mesh.corners, 4 * cell);
  const patternOf = (cell: number): Pattern =>
    kindOf(mesh, cell) === 'quad' ? PATTERNS.wholeQuad : ROTATIONS[firstCornerOf(cell)];
  for (let cell = 0; cell < cellCount(mesh); cell++) {
    if (kindOf(mesh, cell) === 'triangle' && firstCornerOf(cell) !== 0) return subdivide(mesh, patternOf);
  }
  return mesh;
}

/** The arrays of a fine mesh, as `Mesh` describes them. */
interface Children {
  readonly points: Float64Array;
  readonly corners: Int32Array;
  readonly parents: Int32Array;
  /** For each edge of the coarse mesh, the new vertex on it, or `NOT_MADE`. */
  readonly vertexOnEdge: Int32Array;
}

/** Each new vertex is the image of a landmark under the map of the first cell that needs it. */
function makeChildren({ mesh, patternOf, firstChild, hasSplits, landmarksOf }: Subdivision): Children {
  const { ofFacet, count: edgeCount } = edgesOf(mesh);
  const cells = cellCount(mesh);
  const points = floats(mesh.points.length + 2 * (edgeCount + cells));
  const corners = integers(4 * firstChild[cells]).fill(-1);
  const parents = integers(firstChild[cells]);
  const vertexOnEdge = new Int32Array(edgeCount);
  const midpointMaps = perKind((kind) => new CellMap(mesh, kind, landmarkPoints(kind)));
  points.set(mesh.points);
  let nextVertex = vertexCount(mesh);

  for (let cell = 0; cell < cells; cell++) {
    const kind = kindOf(mesh, cell);
    const map = hasSplits && isCurved(mesh, cell) ? new CellMap(mesh, kind, landmarksOf(cell)) : midpointMaps(kind);
    map.reinit(cell);
    parents.fill(cell, firstChild[cell], firstChild[cell + 1]);
    const pattern = patternOf(cell);
    let centreVertex = NOT_MADE;
    for (let child = 0; child < pattern.length; child++) {
      for (let k = 0; k < pattern[child].length; k++) {
        const landmark = pattern[child][k];
        let vertex: number;
        if (landmark < FIRST_MIDPOINT) {
          vertex = mesh.corners[4 * cell + landmark];
        } else if (landmark === CENTRE_LANDMARK) {
          if (centreVertex === NOT_MADE) centreVertex = nextVertex;
          vertex = centreVertex;
        } else {
          const edge = ofFacet[facetOf(cell, landmark - FIRST_MIDPOINT)];
          if (vertexOnEdge[edge] === NOT_MADE) vertexOnEdge[edge] = nextVertex;
          vertex = vertexOnEdge[edge];
        }
        corners[4 * (firstChild[cell] + child) + k] = vertex;
        // Only a vertex that has just been given the next free number still needs its coordinates.
        if (vertex !== nextVertex) continue;
        points[2 * vertex] = map.points[2 * landmark];
        points[2 * vertex + 1] = map.points[2 * landmark + 1];
        if (isCurved(mesh, cell)) snapToAxes(points, vertex, cornerPoints(mesh, cell));
        nextVertex++;
      }
    }
  }
  return { points: points.subarray(0, 2 * nextVertex), corners, parents, vertexOnEdge };
}

/** Puts a vertex that is on an axis but for round-off exactly on it, since a formula such as atan2 may jump there. */
function snapToAxes(points: Float64Array, vertex: number, cellCorners: readonly Point[]): void {
  for (const axis of [0, 1]) {
    const roundOff = ZERO_COORDINATE * largestMagnitude(cellCorners.map((corner) => corner[axis]));
    if (Math.abs(points[2 * vertex + axis]) < roundOff) points[2 * vertex + axis] = 0;
  }
}

function refineFacetSet(set: Group, edges: Edges, vertexOnEdge: Int32Array): Group {
  const members: number[] = [];
  for (let k = 0; k < set.members.length; k += 2) {
    const from = set.members[k];
    const to = set.members[k + 1];
    const middle = vertexOnEdge[edges.between(from, to)];
    if (middle) members.push(from, middle, middle, to);
    else members.push(from, to);
  }
  return { ...set, members: Int32Array.from(members) };
}

function refineRegion(region: Group, firstChild: Int32Array): Group {
  const childCount = region.members.reduce((sum, cell) => sum + firstChild[cell + 1] - firstChild[cell], 0);
  const members = new Int32Array(childCount);
  let count = 0;
  for (const cell of region.members) {
    for (let child = firstChild[cell]; child < firstChild[cell + 1]; child++) members[count++] = child;
  }
  return { ...region, members };
}
