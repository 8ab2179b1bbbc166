import { times } from '../base/arrays.js';
import { depthInside, facetPoint, facetTangent } from './cell.js';
import type { Location } from './locate.js';
import { CellMap } from './mapping.js';
import { cornerCount, kindOf, type Mesh } from './mesh.js';
import { distanceBetween, packPoints, type Point } from './point.js';

export interface NearestPoint {
  readonly facet: number;
  readonly point: Point;
  readonly distance: number;
}

/** Each step gains a factor of the distance over the radius of curvature, so these are plenty near a side. */
const PROJECTIONS = 8;
/** A reference point this far outside its cell is on its outline but for round-off. */
const ON_THE_OUTLINE = 1e-13;

/** The nearest point on the outline of a cell, curved or straight, by repeated projection on each side's tangent. */
export function nearestOnCell(mesh: Mesh, cell: number, target: Point): NearestPoint {
  const kind = kindOf(mesh, cell);
  const onSides = times(cornerCount(mesh, cell), (side): NearestPoint => {
    const [xi, eta] = facetTangent(kind, side);
    let share = 1 / 2;
    let point = target;
    for (let step = 0; step < PROJECTIONS; step++) {
      const map = new CellMap(mesh, kind, packPoints([facetPoint(kind, side, share)]));
      map.reinit(cell);
      const [a, b, c, d] = map.jacobians;
      const tangentX = a * xi + b * eta;
      const tangentY = c * xi + d * eta;
      point = [map.points[0], map.points[1]];
      const along = (target[0] - point[0]) * tangentX + (target[1] - point[1]) * tangentY;
      share = Math.max(0, Math.min(1, share + (along / (tangentX ** 2 + tangentY ** 2) || 0)));
    }
    return { facet: 4 * cell + side, point, distance: distanceBetween(point, target) };
  });
  return onSides.reduce((best, other) => (other.distance < best.distance ? other : best));
}

/** The point itself if its location is inside the cell, and else the nearest point of that cell. */
export function pointWithin(mesh: Mesh, { cell, reference }: Location, point: Point): Point {
  const isInside = depthInside(kindOf(mesh, cell), reference) >= -ON_THE_OUTLINE;
  return isInside ? point : nearestOnCell(mesh, cell, point).point;
}
