import { times } from '../../base/arrays.js';
import { rootBetween } from '../../base/roots.js';
import { edgesOf } from '../../core/mesh/edges.js';
import { vertexCount, vertexPoint, type Mesh } from '../../core/mesh/mesh.js';
import { between, type Point } from '../../core/mesh/point.js';
import { bendOf, isBent } from '../queries/bends.js';
import { placeOnFacet } from '../queries/place.js';
import { extentOf } from '../queries/sizes.js';
import { PATTERNS, type Pattern } from './patterns.js';
import { subdivide, type Split } from './subdivide.js';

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
    if (count === 0) return PATTERNS.triangle;
    if (count === 3) return PATTERNS.fourTriangles;
    const a = own.findIndex((split, s) => split && !own[(s + 2) % 3]);
    const b = (a + 1) % 3;
    const c = (a + 2) % 3;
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
    const [from, to] = edges.ends(edge);
    if (Math.sign(distances[from]) * Math.sign(distances[to]) >= 0) continue;
    const start = vertexPoint(mesh, from);
    const end = vertexPoint(mesh, to);
    const drop = distances[from] - distances[to];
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

/** Where a bent side whose ends lie either side of a line crosses it. */
function crossingOfArc(mesh: Mesh, facet: number, line: Line): Split {
  const pointAt = (share: number): Point => placeOnFacet(mesh, facet, share);
  const share = rootBetween((t) => distanceToLine(line, ...pointAt(t)), 0, 1);
  return { share, point: pointAt(share) };
}
