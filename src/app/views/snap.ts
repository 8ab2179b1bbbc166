import { perObject } from '../../base/cache.js';
import { edgesOf, endsOfEdge } from '../../core/mesh/edges.js';
import { kindOf, type Mesh } from '../../core/mesh/mesh.js';
import { angleBetween, centreOf, distanceBetween, type Point } from '../../core/mesh/point.js';
import { facetPoint } from '../../core/mesh/reference-cell.js';
import { locate, type Location } from '../../meshing/queries/locate.js';
import { nearestOnFacet, pointAndTangent } from '../../meshing/queries/nearest.js';

/** Where the field is read. */
export interface Spot {
  readonly point: Point;
  readonly location: Location;
  /** What the pointer has snapped to, as in "the probe tip". */
  readonly snappedTo?: string;
}

/** In pixels. */
const REACH = { probe: 9, corner: 8, boundary: 6 };
/** In radians: a boundary that turns by less at a vertex stands for a smooth curve. */
const MIN_CORNER_TURN = 0.5;

const boundaryOf = perObject((mesh: Mesh) => {
  const edges = edgesOf(mesh);
  return edges.onBoundary().map((edge) => {
    const ends = endsOfEdge(mesh, edge);
    return { facet: edges.firstFacet[edge], ends, middle: centreOf(ends) };
  });
});

/**
 * A probe near the pointer, or else a corner or the boundary, or else the pointer itself; undefined outside the domain.
 * `scales` are the pixels for a unit of x and of y.
 */
export function spotNear(
  pointer: Point,
  mesh: Mesh,
  probes: readonly { name?: string; point: Point }[],
  scales: Point,
): Spot | undefined {
  const pixelsBetween = (a: Point, b: Point): number =>
    Math.hypot(scales[0] * (a[0] - b[0]), scales[1] * (a[1] - b[1]));
  const nearest = <T extends { point: Point }>(candidates: readonly T[], reach: number): T | undefined =>
    candidates
      .filter(({ point }) => pixelsBetween(point, pointer) <= reach)
      .sort((a, b) => pixelsBetween(a.point, pointer) - pixelsBetween(b.point, pointer))
      .at(0);
  const located = (point: Point, snappedTo?: string): Spot | undefined => {
    const [location] = locate(mesh, [point]);
    return location && { point, location, snappedTo };
  };

  const probe = nearest(probes, REACH.probe);
  const atProbe = probe && located(probe.point, probe.name ? `the probe ${probe.name}` : 'a probe');
  if (atProbe) return atProbe;

  // A facet, even a curved one, stays within the length of its chord from the middle of that.
  const longestUnit = Math.max(...scales);
  const facets = boundaryOf(mesh)
    .filter(
      ({ ends, middle }) => pixelsBetween(middle, pointer) <= longestUnit * distanceBetween(...ends) + REACH.corner,
    )
    .map(({ facet }) => facet);
  const corner = nearest(cornersAmong(mesh, facets, 1e-6 / longestUnit), REACH.corner);
  const onBoundary =
    corner ??
    nearest(
      facets.map((facet) => nearestOnFacet(mesh, facet, pointer)),
      REACH.boundary,
    );
  if (!onBoundary) return located(pointer);
  const { facet, share, point } = onBoundary;
  const cell = facet >> 2;
  const location = { cell, reference: facetPoint(kindOf(mesh, cell), facet & 3, share) };
  return { point, location, snappedTo: corner ? 'a corner' : 'the boundary' };
}

/** The starts of those facets at which the boundary turns. Points within `tolerance` are the same. */
function cornersAmong(
  mesh: Mesh,
  facets: readonly number[],
  tolerance: number,
): { facet: number; share: number; point: Point }[] {
  const ends = facets.map((facet) => pointAndTangent(mesh, facet, 1));
  return facets.flatMap((facet) => {
    const { point, tangent } = pointAndTangent(mesh, facet, 0);
    const turns = ends.some(
      (end) =>
        distanceBetween(end.point, point) <= tolerance &&
        Math.abs(angleBetween(end.tangent, tangent)) > MIN_CORNER_TURN,
    );
    return turns ? { facet, share: 0, point } : [];
  });
}
