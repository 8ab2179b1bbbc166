// Projects a point onto the straight or curved sides of a cell, as for a point of output that lies just outside the
// mesh. A facet is one side of one cell.

import { times } from '../../base/arrays.js';
import { CellMap } from '../../core/mesh/mapping.js';
import {
  cellOfFacet,
  cornerCount,
  facetOf,
  kindOf,
  sideOfFacet,
  type Location,
  type Mesh,
} from '../../core/mesh/mesh.js';
import { distanceBetween, packPoints, type Point } from '../../core/mesh/point.js';
import { depthInside, pointOnSide, sideTangent } from '../../core/mesh/reference-cell.js';

/** The point of a facet that is nearest to a target. */
interface NearestPoint {
  readonly facet: number;
  /** The facet's parameter there, from 0 at its start to 1 at its end. */
  readonly share: number;
  readonly point: Point;
  readonly distance: number;
}

/** Each step multiplies the error by about distance/radius of curvature, so this many are plenty near a side. */
const PROJECTION_STEPS = 8;
/** A reference point up to this far outside its cell is on the cell's boundary but for round-off. */
const BOUNDARY_TOLERANCE = 1e-13;

/** Minimises |target − P(s)| along a facet by the Gauss–Newton steps s ← s + (target − P)·P′/|P′|², kept in [0, 1]. */
export function nearestOnFacet(mesh: Mesh, facet: number, target: Point): NearestPoint {
  let share = 1 / 2;
  for (let k = 0; k < PROJECTION_STEPS; k++) {
    const { point, tangent } = pointAndTangent(mesh, facet, share);
    const along = (target[0] - point[0]) * tangent[0] + (target[1] - point[1]) * tangent[1];
    const step = along / (tangent[0] ** 2 + tangent[1] ** 2);
    // The step is 0/0 where the map is singular, as at the corner of a quarter-point element.
    if (!Number.isNaN(step)) share = Math.max(0, Math.min(1, share + step));
  }
  const { point } = pointAndTangent(mesh, facet, share);
  return { facet, share, point, distance: distanceBetween(point, target) };
}

/** P(s) and P′(s) on a facet, whose parameter s runs from 0 to 1. */
export function pointAndTangent(mesh: Mesh, facet: number, share: number): { point: Point; tangent: Point } {
  const cell = cellOfFacet(facet);
  const side = sideOfFacet(facet);
  const kind = kindOf(mesh, cell);
  const map = new CellMap(mesh, kind, packPoints([pointOnSide(kind, side, share)]));
  map.reinit(cell);
  const [xXi, xEta, yXi, yEta] = map.jacobians;
  const [dXi, dEta] = sideTangent(kind, side);
  return { point: [map.points[0], map.points[1]], tangent: [xXi * dXi + xEta * dEta, yXi * dXi + yEta * dEta] };
}

/** A point that has been located in or beside a cell: the point itself if it is inside, or else the nearest that is. */
export function clampToCell(mesh: Mesh, { cell, reference }: Location, point: Point): Point {
  if (depthInside(kindOf(mesh, cell), reference) >= -BOUNDARY_TOLERANCE) return point;
  const onSides = times(cornerCount(mesh, cell), (side) => nearestOnFacet(mesh, facetOf(cell, side), point));
  return onSides.reduce((nearest, candidate) => (candidate.distance < nearest.distance ? candidate : nearest)).point;
}
