// The vertex patch, on which the analysis of corner singularities works: the cells round one vertex, grouped into
// sectors within which the data is smooth. `find-patches.ts` builds the patches of a problem.

import { angleBetween, type Point } from '../../core/mesh/point.js';
import type { Condition, Material } from '../../poisson/problem/problem.js';

/**
 * The cells round a vertex, in anticlockwise order. A closed patch goes all the way round. An open patch runs from one
 * boundary, Dirichlet or floating edge to the next. Both kinds continue across periodic sides. A floating edge is one
 * on which u is an unknown constant.
 */
export interface VertexPatch {
  /** The position of the vertex. */
  readonly point: Point;
  readonly sectors: readonly Sector[];
  /** For an open patch, the conditions on its first and last edges. An edge with no condition is insulated. */
  readonly endConditions?: readonly [first: Condition | undefined, last: Condition | undefined];
  /** For an open patch, the numbers of its first and last edges in the mesh. */
  readonly endEdges?: readonly [first: number, last: number];
  /** The sum of the angles of its cells, in radians. */
  readonly angle: number;
  /** Whether it has a polynomially curved cell, or a sector that an arc bounds. */
  readonly isCurved: boolean;
  /** Whether the vertex lies on the axis of a body of revolution. */
  readonly isOnAxis: boolean;
}

/** Neighbouring cells of a patch with no interface between them, so that each coefficient is one smooth formula. */
export interface Sector {
  /** The apex. It differs from the point of the patch only if the sector lies beyond a periodic side. */
  readonly point: Point;
  readonly material: Material;
  /** The unit tangents of the edges of its cells, pointing away from the apex, in anticlockwise order. */
  readonly rays: readonly Point[];
  /** The curvature of its first edge: positive where the sector is convex, and 0 unless the edge is an exact arc. */
  readonly firstCurvature: number;
  /** The curvature of its last edge, with the same sign convention. */
  readonly lastCurvature: number;
  /** The flux condition on its last edge, if that edge is an inner line with a source on it. */
  readonly lineSource?: Condition;
}

/** Directions that differ by less than this many radians are the same but for the round-off in arcs. */
export const ANGLE_TOLERANCE = 1e-5;

/** A share of a cell's angle that is no simple fraction, so that it is off any line of symmetry. */
const GENERIC_SHARE_OF_ANGLE = 0.41;

export const firstRay = ({ rays }: Sector): Point => rays[0];
export const lastRay = ({ rays }: Sector): Point => rays[rays.length - 1];
export const lastSector = ({ sectors }: VertexPatch): Sector => sectors[sectors.length - 1];

/** Whether a unit vector is parallel to the axis of revolution, which is the y axis. */
export const runsAlongAxis = ([x]: Point): boolean => Math.abs(x) < ANGLE_TOLERANCE;

/** The opening angle of a sector, in radians. It is summed cell by cell, since it may exceed π. */
export function sectorAngle({ rays }: Sector): number {
  let angle = 0;
  for (let k = 1; k < rays.length; k++) angle += Math.abs(angleBetween(rays[k - 1], rays[k]));
  return angle;
}

/** A point in the first cell of a sector, at a small `distance` from the apex, where its formulas can be evaluated. */
export function pointInSector({ point, rays }: Sector, distance: number): Point {
  const [rayX, rayY] = rays[0];
  const turn = GENERIC_SHARE_OF_ANGLE * Math.abs(angleBetween(rays[0], rays[1]));
  const along = distance * Math.cos(turn);
  const across = distance * Math.sin(turn);
  return [point[0] + along * rayX - across * rayY, point[1] + across * rayX + along * rayY];
}

/** Whether a patch continues across a periodic side, so that its sectors lie at different places. */
export function crossesPeriodicSide({ sectors, point }: VertexPatch): boolean {
  return sectors.some((sector) => sector.point[0] !== point[0] || sector.point[1] !== point[1]);
}
