import { times } from '../../base/arrays.js';
import { CellMap } from '../../core/mesh/mapping.js';
import { cornerCount, kindOf, type Mesh } from '../../core/mesh/mesh.js';
import { distanceBetween, packPoints, type Point } from '../../core/mesh/point.js';
import { depthInside, facetPoint, facetTangent } from '../../core/mesh/reference-cell.js';
import type { Location } from './locate.js';

export interface NearestPoint {
  readonly facet: number;
  /** Of the facet's way. */
  readonly share: number;
  readonly point: Point;
  readonly distance: number;
}

/** Each step gains a factor of the distance over the radius of curvature, so these are plenty near a side. */
const PROJECTIONS = 8;
/** A reference point this far outside its cell is on its outline but for round-off. */
const ON_THE_OUTLINE = 1e-13;

/** The nearest point of a facet, curved or straight, by repeated projection on its tangent. */
export function nearestOnFacet(mesh: Mesh, facet: number, target: Point): NearestPoint {
  let nearest = { share: 1 / 2, ...pointAndTangent(mesh, facet, 1 / 2) };
  for (let step = 0; step < PROJECTIONS; step++) {
    const { point, tangent } = nearest;
    const along = (target[0] - point[0]) * tangent[0] + (target[1] - point[1]) * tangent[1];
    const share = Math.max(0, Math.min(1, nearest.share + (along / (tangent[0] ** 2 + tangent[1] ** 2) || 0)));
    nearest = { share, ...pointAndTangent(mesh, facet, share) };
  }
  return { facet, share: nearest.share, point: nearest.point, distance: distanceBetween(nearest.point, target) };
}

/** The same on the whole outline of a cell. */
export function nearestOnCell(mesh: Mesh, cell: number, target: Point): NearestPoint {
  const onSides = times(cornerCount(mesh, cell), (side) => nearestOnFacet(mesh, 4 * cell + side, target));
  return onSides.reduce((best, other) => (other.distance < best.distance ? other : best));
}

/** At a share of a facet's way, with the derivative by that share. */
export function pointAndTangent(mesh: Mesh, facet: number, share: number): { point: Point; tangent: Point } {
  const kind = kindOf(mesh, facet >> 2);
  const [xi, eta] = facetTangent(kind, facet & 3);
  const map = new CellMap(mesh, kind, packPoints([facetPoint(kind, facet & 3, share)]));
  map.reinit(facet >> 2);
  const [a, b, c, d] = map.jacobians;
  return { point: [map.points[0], map.points[1]], tangent: [a * xi + b * eta, c * xi + d * eta] };
}

/** The point itself if its location is inside the cell, and else the nearest point of that cell. */
export function pointWithin(mesh: Mesh, { cell, reference }: Location, point: Point): Point {
  const isInside = depthInside(kindOf(mesh, cell), reference) >= -ON_THE_OUTLINE;
  return isInside ? point : nearestOnCell(mesh, cell, point).point;
}
