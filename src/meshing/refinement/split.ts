// Cuts the edges of a mesh of triangles at chosen points. This fits a mesh to a straight line along which the data of a
// problem jumps, and matches the vertices of periodic sides.

import { times } from '../../base/arrays.js';
import { rootBetween } from '../../base/roots.js';
import { edgesOf, endsOfEdge } from '../../core/mesh/edges.js';
import { cornerPoints, facetOf, vertexCount, type Mesh } from '../../core/mesh/mesh.js';
import { between, distanceBetween, type Point } from '../../core/mesh/point.js';
import { bendOf, isBent } from '../queries/bends.js';
import { pointOnFacet } from '../queries/cell-points.js';
import { extentOf } from '../queries/sizes.js';
import { midpointOfSide, PATTERNS, type Pattern } from './patterns.js';
import { subdivide, type Split } from './subdivide.js';

/** A straight line, by a point on it and its unit normal. */
export interface Line {
  readonly point: Point;
  readonly normal: Point;
}

/** A vertex within this share of the mesh's extent of a line or a point is on it, but for the digits of a mesh file. */
export const SNAP_TOLERANCE = 1e-10;

/** The signed distance of (x, y) from a line, positive on the side to which its normal points. */
export const distanceToLine = ({ point, normal }: Line, x: number, y: number): number =>
  normal[0] * (x - point[0]) + normal[1] * (y - point[1]);

/** Adds a vertex on each edge that is a key of `splits`. Two new vertices on one triangle are joined by an edge. */
export function splitEdges(mesh: Mesh, splits: ReadonlyMap<number, Split>): Mesh {
  if (splits.size === 0) return mesh;
  const { ofFacet } = edgesOf(mesh);
  const patternOf = (cell: number): Pattern => {
    const splitOfSide = [0, 1, 2].map((side) => splits.get(ofFacet[facetOf(cell, side)]));
    return splitPattern(mesh, cell, splitOfSide);
  };
  return subdivide(mesh, patternOf, splits);
}

/**
 * The children of a triangle, each as three of its points: 0 to 2 are its corners, and `midpointOfSide` stands for the
 * new vertex on a side, wherever along it that lies.
 */
// prettier-ignore
function splitPattern(mesh: Mesh, cell: number, splitOfSide: readonly (Split | undefined)[]): Pattern {
  if (splitOfSide.every((split) => !split)) return PATTERNS.wholeTriangle;
  if (splitOfSide.every((split) => split)) return PATTERNS.triangleIntoFour;
  // The corners are named so that side ab is split and side ca is not.
  const a = splitOfSide.findIndex((split, side) => split && !splitOfSide[(side + 2) % 3]);
  const b = (a + 1) % 3;
  const c = (a + 2) % 3;
  const onAB = midpointOfSide(a);
  const onBC = midpointOfSide(b);
  const splitAB = splitOfSide[a] as Split;
  const splitBC = splitOfSide[b];
  if (!splitBC) return [[a, onAB, c], [onAB, b, c]];

  // Corner b is cut off, and the quadrilateral that remains is cut along its shorter diagonal.
  const corners = cornerPoints(mesh, cell);
  return distanceBetween(corners[a], splitBC.point) < distanceBetween(corners[c], splitAB.point)
    ? [[onAB, b, onBC], [a, onAB, onBC], [a, onBC, c]]
    : [[onAB, b, onBC], [a, onAB, c], [onAB, onBC, c]];
}

/** Cuts a mesh of triangles so that edges run all along a line. Vertices very near the line are moved onto it. */
export function cutAlongLine(uncut: Mesh, line: Line): Mesh {
  const points = uncut.points.slice();
  const mesh = { ...uncut, points };
  const snapDistance = SNAP_TOLERANCE * extentOf(mesh);
  const distances = times(vertexCount(mesh), (vertex) => {
    const distance = distanceToLine(line, points[2 * vertex], points[2 * vertex + 1]);
    if (Math.abs(distance) > snapDistance) return distance;
    points[2 * vertex] -= distance * line.normal[0];
    points[2 * vertex + 1] -= distance * line.normal[1];
    return 0;
  });

  const edges = edgesOf(mesh);
  const splits = new Map<number, Split>();
  for (let edge = 0; edge < edges.count; edge++) {
    const [from, to] = edges.ends(edge);
    if (Math.sign(distances[from]) * Math.sign(distances[to]) >= 0) continue;
    const facet = edges.firstFacet[edge];
    const split = isBent(bendOf(mesh, facet))
      ? crossingOfArc(mesh, facet, line)
      : crossingOfSegment(endsOfEdge(mesh, edge), distances[from], distances[to], line);
    splits.set(edge, split);
  }
  return splitEdges(mesh, splits);
}

/** Where a segment crosses a line, from which its ends have these signed distances. */
function crossingOfSegment([start, end]: readonly Point[], atStart: number, atEnd: number, line: Line): Split {
  const drop = atStart - atEnd;
  const share = atStart / drop;
  const [x, y] = between(start, end, share);
  // One Newton step puts the point on the line to the last digit, which the smallest cells there need.
  const step = distanceToLine(line, x, y) / drop;
  return { share, point: [x + step * (end[0] - start[0]), y + step * (end[1] - start[1])] };
}

/** Where a curved side of a cell, whose ends lie on either side of a line, crosses it. */
function crossingOfArc(mesh: Mesh, facet: number, line: Line): Split {
  const share = rootBetween((t) => distanceToLine(line, ...pointOnFacet(mesh, facet, t)), 0, 1);
  return { share, point: pointOnFacet(mesh, facet, share) };
}
