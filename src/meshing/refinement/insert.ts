// Finds or makes a vertex at a chosen point of a mesh of triangles, so that the mesh can be graded toward a singularity
// there.

import Flatbush from 'flatbush';
import { edgesOf } from '../../core/mesh/edges.js';
import { facetOf, isCurved, vertexCount, type Mesh } from '../../core/mesh/mesh.js';
import type { Point } from '../../core/mesh/point.js';
import { depthInside, placeOnSide } from '../../core/mesh/reference-cell.js';
import { locate } from '../queries/locate.js';
import { extentOf } from '../queries/sizes.js';
import { bisect } from './bisect.js';
import { PATTERNS } from './patterns.js';
import { SNAP_TOLERANCE, splitEdges } from './split.js';
import { largestAngleFirst, subdivide } from './subdivide.js';

/** Each point takes several passes over the mesh, so any beyond this many are left to ordinary refinement. */
const MAX_NEW_VERTICES = 40;
/** A new vertex must be this share of its edge from the ends, or of its cell from the sides, to make no thin cell. */
const MIN_CLEARANCE = 0.12;
/** The cell round a point is refined at most this often in search of that clearance. */
const MAX_REFINEMENTS = 30;

/** Makes a function that gives the vertex at a point, or −1 if there is none. */
export function vertexFinder(mesh: Mesh): (point: Point) => number {
  const maxDistance = SNAP_TOLERANCE * extentOf(mesh);
  const index = new Flatbush(vertexCount(mesh));
  for (let k = 0; k < mesh.points.length; k += 2) index.add(mesh.points[k], mesh.points[k + 1]);
  index.finish();
  return ([x, y]) => index.neighbors(x, y, 1, maxDistance)[0] ?? -1;
}

/**
 * Refines a mesh of triangles so that it has a vertex at each of these points. Points outside it are passed over, and
 * so are any that the limits above rule out.
 */
export function withVerticesAt(mesh: Mesh, points: readonly Point[]): Mesh {
  const vertexAt = vertexFinder(mesh);
  const newPoints = points.filter((point) => vertexAt(point) < 0).slice(0, MAX_NEW_VERTICES);
  return newPoints.reduce(withVertexAt, mesh);
}

/** Splits the edge or the straight cell on which a point lies. If that would make a thin cell, it refines first. */
function withVertexAt(initialMesh: Mesh, point: Point): Mesh {
  let mesh = initialMesh;
  for (let refinements = 0; refinements < MAX_REFINEMENTS && vertexFinder(mesh)(point) < 0; refinements++) {
    const [location] = locate(mesh, [point]);
    if (!location) break;
    const { cell, reference } = location;
    const onSide = placeOnSide('triangle', reference);
    if (onSide && Math.min(onSide.t, 1 - onSide.t) >= MIN_CLEARANCE) {
      return splitFacetAt(mesh, facetOf(cell, onSide.side), onSide.t, point);
    }
    if (depthInside('triangle', reference) >= MIN_CLEARANCE && !isCurved(mesh, cell)) {
      return splitCellAt(mesh, cell, point);
    }
    // No cell is marked for halving, and this one is cut into four.
    mesh = bisect(largestAngleFirst(mesh), [], [cell]);
  }
  return mesh;
}

/** The point is the share t of the way along a facet, which is a side of a cell. Its edge may run the other way. */
function splitFacetAt(mesh: Mesh, facet: number, t: number, point: Point): Mesh {
  const { ofFacet, firstFacet } = edgesOf(mesh);
  const edge = ofFacet[facet];
  const share = firstFacet[edge] === facet ? t : 1 - t;
  return largestAngleFirst(splitEdges(mesh, new Map([[edge, { share, point }]])));
}

function splitCellAt(mesh: Mesh, splitCell: number, point: Point): Mesh {
  const fine = subdivide(mesh, (cell) => (cell === splitCell ? PATTERNS.triangleIntoThree : PATTERNS.wholeTriangle));
  // The one new vertex was made at the centre of the cell, and is moved to the point.
  fine.points.set(point, 2 * vertexCount(mesh));
  return largestAngleFirst(fine);
}
