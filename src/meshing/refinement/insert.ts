import Flatbush from 'flatbush';
import { edgesOf } from '../../core/mesh/edges.js';
import { isCurved, vertexCount, type Mesh } from '../../core/mesh/mesh.js';
import type { Point } from '../../core/mesh/point.js';
import { depthInside, placeOnOutline } from '../../core/mesh/reference-cell.js';
import { locate } from '../queries/locate.js';
import { extentOf } from '../queries/sizes.js';
import { bisect } from './bisect.js';
import { ON_THE_LINE, splitEdges } from './split.js';
import { largestAngleFirst, subdivide } from './subdivide.js';

/** Each point takes some passes over the mesh, so more than this are left to refinement. */
const MAX_NEW_VERTICES = 40;
/** A new vertex keeps this share of a cell or an edge away from its outline, or else the cell is halved first, so often. */
const CLEARANCE = 0.12;
const MAX_HALVINGS = 30;

/** Gives the vertex at a point, or −1. */
export function vertexFinder(mesh: Mesh): (point: Point) => number {
  const near = ON_THE_LINE * extentOf(mesh);
  const index = new Flatbush(vertexCount(mesh));
  for (let k = 0; k < mesh.points.length; k += 2) index.add(mesh.points[k], mesh.points[k + 1]);
  index.finish();
  return ([x, y]) => index.neighbors(x, y, 1, near)[0] ?? -1;
}

/** A mesh of triangles with a vertex at each of these points. */
export function withVerticesAt(mesh: Mesh, points: readonly Point[]): Mesh {
  const vertexAt = vertexFinder(mesh);
  return points
    .filter((point) => vertexAt(point) < 0)
    .slice(0, MAX_NEW_VERTICES)
    .reduce(withVertexAt, mesh);
}

function withVertexAt(given: Mesh, point: Point): Mesh {
  let mesh = given;
  for (let round = 0; round < MAX_HALVINGS && vertexFinder(mesh)(point) < 0; round++) {
    const [location] = locate(mesh, [point]);
    if (!location) break;
    const { cell, reference } = location;
    const side = placeOnOutline('triangle', reference);
    if (side && Math.min(side.t, 1 - side.t) >= CLEARANCE) {
      const edge = edgesOf(mesh).ofFacet[4 * cell + side.facet];
      const share = edgesOf(mesh).firstFacet[edge] === 4 * cell + side.facet ? side.t : 1 - side.t;
      return largestAngleFirst(splitEdges(mesh, new Map([[edge, { share, point }]])));
    }
    if (depthInside('triangle', reference) >= CLEARANCE && !isCurved(mesh, cell)) {
      const cut = subdivide(mesh, (each) => (each === cell ? [[8, 0, 1], [8, 1, 2], [8, 2, 0]] : [[0, 1, 2]])); // prettier-ignore
      cut.points.set(point, mesh.points.length);
      return largestAngleFirst(cut);
    }
    mesh = bisect(largestAngleFirst(mesh), [], [cell]);
  }
  return mesh;
}
