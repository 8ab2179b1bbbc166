import Flatbush from 'flatbush';
import { times } from '../base/arrays.js';
import { bendOf, isBent } from './bends.js';
import { bisect } from './bisect.js';
import { between, depthInside, facetPoint, placeOnOutline, type Point } from './cell.js';
import { edgesOf } from './edges.js';
import { locate } from './locate.js';
import { extentOf, isCurved, vertexCount, vertexPoint, type Mesh } from './mesh.js';
import type { Pattern } from './patterns.js';
import { placeOf } from './place.js';
import { largestAngleFirst, subdivide, type Split } from './subdivide.js';

/** A straight line, by a point on it and its unit normal. */
export interface Line {
  readonly point: Point;
  readonly normal: Point;
}

/** A vertex nearer to a line than this share of the domain is on it but for the digits of a mesh file. */
export const ON_THE_LINE = 1e-10;

export const distanceToLine = ({ point, normal }: Line, x: number, y: number): number =>
  normal[0] * (x - point[0]) + normal[1] * (y - point[1]);

/** A mesh of triangles with a new vertex on each of these edges. Two on one triangle are joined. */
export function splitEdges(mesh: Mesh, splits: ReadonlyMap<number, Split>): Mesh {
  const { ofFacet } = edgesOf(mesh);
  const patternOf = (cell: number): Pattern => {
    const own = [0, 1, 2].map((s) => splits.get(ofFacet[4 * cell + s]));
    const count = own.filter(Boolean).length;
    if (count === 0) return [[0, 1, 2]];
    if (count === 3) return [[0, 4, 6], [4, 1, 5], [6, 5, 2], [5, 6, 4]]; // prettier-ignore
    const a = own.findIndex((split, s) => split && !own[(s + 2) % 3]);
    const [b, c] = [(a + 1) % 3, (a + 2) % 3];
    if (count === 1) return [[a, 4 + a, c], [4 + a, b, c]]; // prettier-ignore
    const reach = (corner: number, split?: Split): number => {
      const [x, y] = vertexPoint(mesh, mesh.corners[4 * cell + corner]);
      return Math.hypot(x - Number(split?.point[0]), y - Number(split?.point[1]));
    };
    // prettier-ignore
    return [[4 + a, b, 4 + b], ...(reach(a, own[b]) < reach(c, own[a]) ? [[a, 4 + a, 4 + b], [a, 4 + b, c]] : [[a, 4 + a, c], [4 + a, 4 + b, c]])];
  };
  return splits.size > 0 ? subdivide(mesh, patternOf, splits) : mesh;
}

/** A mesh of triangles with edges all along a line. */
export function cutAlongLine(given: Mesh, line: Line): Mesh {
  const mesh = { ...given, points: given.points.slice() };
  const { points } = mesh;
  const near = ON_THE_LINE * extentOf(mesh);
  const distances = times(vertexCount(mesh), (vertex) => {
    const distance = distanceToLine(line, points[2 * vertex], points[2 * vertex + 1]);
    if (Math.abs(distance) > near) return distance;
    for (const axis of [0, 1]) points[2 * vertex + axis] -= distance * line.normal[axis];
    return 0;
  });
  const edges = edgesOf(mesh);
  const splits = new Map<number, Split>();
  for (let edge = 0; edge < edges.count; edge++) {
    const [from, to] = [edges.from(edge), edges.to(edge)];
    if (Math.sign(distances[from]) * Math.sign(distances[to]) >= 0) continue;
    const [start, end, drop] = [vertexPoint(mesh, from), vertexPoint(mesh, to), distances[from] - distances[to]];
    const share = distances[from] / drop;
    if (isBent(bendOf(mesh, edges.firstFacet[edge]))) {
      splits.set(edge, crossingOfArc(mesh, edges.firstFacet[edge], line));
      continue;
    }
    const rough = between(start, end, share);
    // A second step along the edge puts the point on the line to the last digit, which the smallest cells there need.
    const step = distanceToLine(line, ...rough) / drop;
    splits.set(edge, { share, point: [rough[0] + step * (end[0] - start[0]), rough[1] + step * (end[1] - start[1])] });
  }
  return splitEdges(mesh, splits);
}

/** Where a bent side whose ends lie either side of a line crosses it, by bisection. */
function crossingOfArc(mesh: Mesh, facet: number, line: Line): Split {
  const pointAt = (share: number): Point => placeOf(mesh, facet >> 2, facetPoint('triangle', facet & 3, share));
  const side = Math.sign(distanceToLine(line, ...pointAt(0)));
  let share = 1 / 2;
  for (let step = 1 / 4; step > Number.EPSILON / 4; step /= 2)
    share += step * side * Math.sign(distanceToLine(line, ...pointAt(share)));
  return { share, point: pointAt(share) };
}

/** Each point takes some passes over the mesh, so more than this are left to refinement. */
const MOST_NEW_VERTICES = 40;
/** A new vertex keeps this share of a cell or an edge away from its outline, or else the cell is halved first, so often. */
const [CLEARANCE, MOST_HALVINGS] = [0.12, 30];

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
    .slice(0, MOST_NEW_VERTICES)
    .reduce(withVertexAt, mesh);
}

function withVertexAt(given: Mesh, point: Point): Mesh {
  let mesh = given;
  for (let round = 0; round < MOST_HALVINGS && vertexFinder(mesh)(point) < 0; round++) {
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
