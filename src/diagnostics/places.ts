import type { Outline } from '../accuracy/singularities/outline.js';
import { toleranceAt } from '../accuracy/singularities/source-places.js';
import { InputError, type Warn } from '../base/errors.js';
import { brief, pointText } from '../base/text.js';
import { edgesOf, endsOfEdge, lengthOfEdge } from '../core/mesh/edges.js';
import { vertexPoint } from '../core/mesh/mesh.js';
import { centreOf, distanceBetween, moved, type Point } from '../core/mesh/point.js';
import { coincidentVertices } from '../meshing/quality/coincident-vertices.js';
import { openingOf } from '../meshing/quality/slits.js';
import { EdgeIndex, type NearestEdge } from '../meshing/queries/edge-index.js';
import { locate } from '../meshing/queries/locate.js';
import { dirichletEdges } from '../poisson/problem/boundary.js';
import { stationsAlong } from '../poisson/problem/normals.js';
import type { Setting } from '../poisson/problem/setting.js';

/** Of an edge: a point this far beyond a face of a slit is in the cell behind the other. */
const ACROSS = 1e-4;

/** Warns of probes, point sources and names that do not say clearly where they are. A source on a slit is refused. */
export function checkPlaces(
  { setting, absorbed }: Outline,
  probes: readonly { point: Point; place: string }[],
  warn: Warn,
): void {
  const { problem, mesh, boundary } = setting;
  const { pointSources = [] } = problem;
  const dirichlet = new Set(dirichletEdges(boundary));
  for (const { place } of absorbed.filter(({ edges }) => dirichlet.has(edges[0]))) {
    warn(
      `${place}: the point source lies on a dirichlet side, so it flows straight into that and leaves u as it is; move it inside.`,
    );
  }
  if (probes.length + pointSources.length === 0) return;
  warnOfMergedSources(setting, warn);
  const near = 4 * openingOf(mesh);
  const outer = new EdgeIndex(mesh, edgesOf(mesh).onBoundary());
  const isOnSlit = (point: Point): boolean => {
    const { edge, t, distance } = outer.nearest(point) as NearestEdge;
    const edges = edgesOf(mesh);
    const end = edges.ends(edge).find((vertex) => distanceBetween(vertexPoint(mesh, vertex), point) <= near);
    if (distance > near || (end !== undefined && !coincidentVertices(mesh).has(end))) return false;
    const [{ x, y, nx, ny }] = stationsAlong(mesh, edge, [Math.min(3 / 4, Math.max(1 / 4, t))]);
    const [beyond] = locate(mesh, [moved([x, y], [nx, ny], ACROSS * lengthOfEdge(mesh, edge))]);
    return beyond !== undefined && beyond.cell !== edges.firstFacet[edge] >> 2;
  };
  for (const { point, place } of probes) {
    if (isOnSlit(point) && !dirichlet.has(Number(outer.nearest(point)?.edge))) {
      warn(
        `${place}: the probe ${pointText(...point)} lies on a slit, whose faces differ, and is taken on either; move it a little to one side.`,
      );
    }
  }
  for (const { point, place } of pointSources) {
    if (isOnSlit(point)) {
      throw new InputError(
        `${place}: the point source at ${pointText(...point)} lies on a slit; move it a little to one side, or give each side its share.`,
      );
    }
  }
}

/** Two sources of opposite signs make u unbounded both ways, unless they are at one point. */
function warnOfMergedSources({ problem: { pointSources = [] }, mesh }: Setting, warn: Warn): void {
  pointSources.forEach(({ point, strength, place }, k) => {
    const tolerance = toleranceAt(mesh, point);
    const gaps = pointSources
      .slice(0, k)
      .filter((earlier) => earlier.strength * strength < 0)
      .map((earlier) => distanceBetween(earlier.point, point));
    const gap = gaps.find((distance) => distance > 0 && distance <= tolerance);
    if (gap !== undefined) {
      warn(
        `${place}: the point source is only ${brief(gap, 2)} from one of the other sign, so the two are taken as one, with the sum of their strengths; if they are meant to differ, move them apart.`,
      );
    }
  });
}

/** The name of a shape takes in its joints with others, which one who thinks of the outline alone would not expect. */
export function warnOfJoints({ mesh, boundary }: Setting, warn: Warn): void {
  const { secondFacet } = edgesOf(mesh);
  for (const { condition, edges } of boundary.parts) {
    const inner = edges.filter((edge) => secondFacet[edge] >= 0);
    if (
      inner.length === 0 ||
      inner.length === edges.length ||
      condition.isInsulated ||
      condition.interior !== undefined
    ) {
      continue;
    }
    warn(
      `${condition.place}: "${condition.name}" also holds inside the domain, as at ${pointText(...centreOf(endsOfEdge(mesh, inner[0])))}, where its shape meets another. ` +
        'For the boundary alone, add interior: false.',
    );
  }
}
