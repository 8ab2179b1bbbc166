// Checks that an exact solution has the point sources that its problem states, and no others.
//
// The net flow out of a small circle, −∮(K∇u)·n, tends to the strength of the source at its centre. Where there is no
// source, the gross flow ∮|K∇u| tends to 0 too, which it does not at a dipole. Both are integrated by the midpoint rule
// on two circles, and a value that is nearly the same on both is taken for the limit.
//
// The formula under test is called the candidate, and a misfit is the message for a failure.

import { sumOf, times } from '../../base/arrays.js';
import { briefNumber } from '../../base/text.js';
import { ringAt } from '../../core/mesh/mesh.js';
import { distanceBetween, addScaledVector, type Point } from '../../core/mesh/point.js';
import { locate } from '../../meshing/queries/locate.js';
import type { PointSource } from '../../poisson/problem/problem.js';
import { NO_MESH_HELPS, type Candidate, type Misfit } from './candidate.js';
import { ZERO_SEPARATION } from './zeros.js';

/** The radii of the two circles, as shares of the domain's size. */
export const OUTER_RADIUS = 1e-4;
const INNER_RADIUS = 1e-5;
const POINTS_PER_CIRCLE = 64;
/** Two flows agree if they differ by less than this share. That of u = r^0.01 changes by more between the circles. */
const FLOW_TOLERANCE = 0.02;

const DIRECTIONS = times(POINTS_PER_CIRCLE, (k): Point => {
  const angle = (2 * Math.PI * (k + 1 / 2)) / POINTS_PER_CIRCLE;
  return [Math.cos(angle), Math.sin(angle)];
});

interface Flow {
  readonly net: number;
  readonly gross: number;
}

/** The misfit at the first of some points where the candidate and the problem disagree on the point source, if any. */
export function findPointSourceMisfit(candidate: Candidate, centres: readonly Point[]): Misfit | undefined {
  const outerFlows = flowsOutOfCircles(candidate, centres, OUTER_RADIUS);
  const innerFlows = flowsOutOfCircles(candidate, centres, INNER_RADIUS);
  for (let k = 0; k < centres.length; k++) {
    const misfit = misfitAt(candidate, centres[k], outerFlows[k], innerFlows[k]);
    if (misfit) return misfit;
  }
  return undefined;
}

/** The point sources of the problem that cannot be told from a point. */
export function sourcesStatedAt({ setting, domainSize }: Candidate, centre: Point): PointSource[] {
  const { pointSources = [] } = setting.problem;
  return pointSources.filter(({ point }) => distanceBetween(point, centre) <= ZERO_SEPARATION * domainSize);
}

function misfitAt(candidate: Candidate, centre: Point, outer: Flow, inner: Flow): Misfit | undefined {
  const { setting, domainSize } = candidate;
  const agree = (a: number, b: number): boolean => Math.abs(a / b - 1) < FLOW_TOLERANCE;
  const stated = sourcesStatedAt(candidate, centre);
  if (stated.length > 0) {
    const strength = sumOf(stated, (source) => source.strength);
    if (agree(inner.net, strength)) return undefined;
    const text =
      `"exact" needs a strength of ${briefNumber(inner.net, 3)} at ${candidate.pointText(centre)}, where ` +
      `${briefNumber(strength)} is given. ${NO_MESH_HELPS}; correct one of them.`;
    return { place: stated[0].place, text };
  }

  // A flux becomes a flow through a length or, in a body of revolution, through an area.
  const negligibleFlow = candidate.tolerance.flux * domainSize * (setting.mesh.isRevolved ? domainSize : 1);
  const isMonopole = Math.abs(inner.net) > negligibleFlow && agree(outer.net, inner.net);
  const grossFlowPersists = inner.gross > Math.max(negligibleFlow, (1 - FLOW_TOLERANCE) * outer.gross);
  if (!isMonopole && !grossFlowPersists) return undefined;
  const source = isMonopole
    ? `a point source of strength ${briefNumber(inner.net, 3)}`
    : 'a point source, such as a dipole,';
  const text =
    `"exact" needs ${source} at ${candidate.pointText(centre)}, which the problem does not have. ${NO_MESH_HELPS}; ` +
    'add it under "point_sources", or leave that point out of the domain.';
  return { place: candidate.exact.place, text };
}

/**
 * The flow through the part of each circle that is in the domain. In a body of revolution, it is that through the
 * surface which the circle sweeps out, with the weight `ringAt(x)` = 2πx.
 */
function flowsOutOfCircles(candidate: Candidate, centres: readonly Point[], relativeRadius: number): Flow[] {
  const { setting, domainSize } = candidate;
  const radius = relativeRadius * domainSize;
  const arcLength = (2 * Math.PI * relativeRadius * domainSize) / POINTS_PER_CIRCLE;
  const points = centres.flatMap((centre) => DIRECTIONS.map((direction) => addScaledVector(centre, direction, radius)));
  const locations = locate(setting.mesh, points);
  return centres.map((_, circle) => {
    let net = 0;
    let gross = 0;
    DIRECTIONS.forEach(([nx, ny], k) => {
      const index = circle * POINTS_PER_CIRCLE + k;
      const location = locations[index];
      if (!location) return;
      const { fluxX, fluxY } = candidate.stateAt(points[index], location.cell);
      const weight = setting.mesh.isRevolved ? ringAt(points[index][0]) * arcLength : arcLength;
      net -= weight * (fluxX * nx + fluxY * ny);
      gross += weight * Math.hypot(fluxX, fluxY);
    });
    return { net, gross };
  });
}
