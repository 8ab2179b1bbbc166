// Warns of probes, point sources and boundary names whose position is ambiguous, or is probably not what the user
// meant.
//
// A probe is a point at which u is reported. A slit is a cut in the domain, whose two faces are boundary edges at the
// same position. The coarse problem is the problem on the coarsest mesh that fits it, and its absorbed sources are
// those that lie on a Dirichlet, floating or periodic edge and do not act on the domain.

import type { CoarseProblem } from '../accuracy/singularities/coarse-problem.js';
import { sourceToleranceAt } from '../accuracy/singularities/source-places.js';
import { InputError, type Warn } from '../base/errors.js';
import { briefNumber, pointText } from '../base/text.js';
import { edgesOf, endsOfEdge, lengthOfEdge } from '../core/mesh/edges.js';
import { cellOfFacet, vertexPoint, type Mesh } from '../core/mesh/mesh.js';
import { centreOf, distanceBetween, addScaledVector, type Point } from '../core/mesh/point.js';
import { coincidentVertices } from '../meshing/quality/coincident-vertices.js';
import { slitOpeningOf } from '../meshing/quality/slits.js';
import { EdgeIndex, type NearestEdge } from '../meshing/queries/edge-index.js';
import { locate } from '../meshing/queries/locate.js';
import { dirichletEdges } from '../poisson/problem/boundary.js';
import { pointsAlongEdge } from '../poisson/problem/edge-points.js';
import type { Setting } from '../poisson/problem/setting.js';

/** A point is on a slit if it is within this many times the width by which the mesher has opened the slit. */
const SLIT_WIDTHS = 4;
/** A step of this share of an edge's length, out of one face of a slit, ends in the cell behind the other. */
const STEP_ACROSS_SLIT = 1e-4;

/**
 * Warns of point sources that have no effect or cancel each other, and of probes on a slit, where u has two values. It
 * throws for a point source on a slit. Each `place` is a position in the case file, for the message.
 */
export function checkPlaces(
  coarse: CoarseProblem,
  probes: readonly { point: Point; place: string }[],
  warn: Warn,
): void {
  const { setting } = coarse;
  const { pointSources = [] } = setting.problem;
  const dirichlet = new Set(dirichletEdges(setting.boundary));
  for (const { place, edges } of coarse.absorbedSources) {
    if (!dirichlet.has(edges[0])) continue;
    warn(
      `${place}: the point source lies on a dirichlet side, so it flows straight into that and leaves u as it is; ` +
        'move it inside.',
    );
  }
  if (probes.length === 0 && pointSources.length === 0) return;

  warnOfMergedSources(setting, warn);
  const slitEdgeAt = slitFinder(setting.mesh);
  for (const { point, place } of probes) {
    const edge = slitEdgeAt(point);
    if (edge === undefined || dirichlet.has(edge)) continue;
    warn(
      `${place}: the probe ${pointText(...point)} lies on a slit, whose faces differ, and is taken on either; move ` +
        'it a little to one side.',
    );
  }
  for (const { point, place } of pointSources) {
    if (slitEdgeAt(point) === undefined) continue;
    throw new InputError(
      `${place}: the point source at ${pointText(...point)} lies on a slit; move it a little to one side, or give ` +
        'each side its share.',
    );
  }
}

/**
 * Gives the edge of a slit on which a point lies, or undefined. A boundary edge is a face of a slit if there is another
 * cell just outside it. The tip of a slit does not count, since both faces share its vertex and u has one value there.
 */
function slitFinder(mesh: Mesh): (point: Point) => number | undefined {
  const edges = edgesOf(mesh);
  const boundaryIndex = new EdgeIndex(mesh, edges.onBoundary());
  const tolerance = SLIT_WIDTHS * slitOpeningOf(mesh);
  return (point) => {
    const { edge, t, distance } = boundaryIndex.nearest(point) as NearestEdge;
    if (distance > tolerance) return undefined;
    const vertex = edges.ends(edge).find((end) => distanceBetween(vertexPoint(mesh, end), point) <= tolerance);
    if (vertex !== undefined && !coincidentVertices(mesh).has(vertex)) return undefined;

    // The step is taken from the middle half of the edge, so that it cannot end in a neighbour round a corner.
    const [{ x, y, nx, ny }] = pointsAlongEdge(mesh, edge, [Math.min(3 / 4, Math.max(1 / 4, t))]);
    const [outside] = locate(mesh, [addScaledVector([x, y], [nx, ny], STEP_ACROSS_SLIT * lengthOfEdge(mesh, edge))]);
    return outside && outside.cell !== cellOfFacet(edges.firstFacet[edge]) ? edge : undefined;
  };
}

/**
 * Warns of two sources of opposite signs that are distinct, but so close that they are treated as one. Apart, they
 * would make u unbounded both above and below.
 */
function warnOfMergedSources({ problem: { pointSources = [] }, mesh }: Setting, warn: Warn): void {
  pointSources.forEach(({ point, strength, place }, k) => {
    const tolerance = sourceToleranceAt(mesh, point);
    const gap = pointSources
      .slice(0, k)
      .filter((earlier) => earlier.strength * strength < 0)
      .map((earlier) => distanceBetween(earlier.point, point))
      .find((distance) => distance > 0 && distance <= tolerance);
    if (gap === undefined) return;
    warn(
      `${place}: the point source is only ${briefNumber(gap, 2)} from one of the other sign, so the two are taken as ` +
        'one, with the sum of their strengths; if they are meant to differ, move them apart.',
    );
  });
}

/**
 * Warns of a condition that applies both on the boundary and inside the domain, unless the user has said which is
 * meant. The name of a shape covers its whole border, including the part where it joins another shape.
 */
export function warnOfConditionsOnJoints({ mesh, boundary }: Setting, warn: Warn): void {
  const { secondFacet } = edgesOf(mesh);
  for (const { condition, edges } of boundary.parts) {
    if (condition.isInsulated || condition.interior !== undefined) continue;
    const innerEdges = edges.filter((edge) => secondFacet[edge] >= 0);
    if (innerEdges.length === 0 || innerEdges.length === edges.length) continue;
    const example = pointText(...centreOf(endsOfEdge(mesh, innerEdges[0])));
    warn(
      `${condition.place}: "${condition.name}" also holds inside the domain, as at ${example}, where its shape meets ` +
        'another. For the boundary alone, add interior: false.',
    );
  }
}
