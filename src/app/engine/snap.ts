// Snaps the pointer to a nearby probe, corner or boundary, where a user wants to read the solution but cannot aim well.
// A probe is a point at which the case asks for u, and a facet is one side of one cell.

import { memoizePerObject } from '../../base/cache.js';
import { edgesOf, endsOfEdge } from '../../core/mesh/edges.js';
import { cellOfFacet, kindOf, sideOfFacet, type Location, type Mesh } from '../../core/mesh/mesh.js';
import { angleBetween, centreOf, distanceBetween, type Point } from '../../core/mesh/point.js';
import { pointOnSide } from '../../core/mesh/reference-cell.js';
import { locate } from '../../meshing/queries/locate.js';
import { nearestOnFacet, pointAndTangent } from '../../meshing/queries/nearest.js';

/** A point at which the solution is read. */
export interface Spot {
  readonly point: Point;
  /** The cell that contains the point, and the point's reference coordinates there. */
  readonly location: Location;
  /** What the pointer has snapped to, as in "the probe tip". */
  readonly snappedTo?: string;
}

/** A point on a facet. `share` runs from 0 at the facet's start to 1 at its end. */
interface PointOnFacet {
  readonly facet: number;
  readonly share: number;
  readonly point: Point;
}

/** The distances within which the pointer snaps. */
const SNAP_PIXELS = { probe: 9, corner: 8, boundary: 6 };
/** A boundary that turns by less than this at a vertex is taken for a polygon that approximates a smooth curve. */
const MIN_CORNER_RADIANS = 0.5;
/** The ends of two facets are the same vertex if they are this close. */
const SAME_VERTEX_PIXELS = 1e-6;

const boundaryFacetsOf = memoizePerObject((mesh: Mesh) => {
  const edges = edgesOf(mesh);
  return edges.onBoundary().map((edge) => {
    const ends = endsOfEdge(mesh, edge);
    return { facet: edges.firstFacet[edge], length: distanceBetween(...ends), middle: centreOf(ends) };
  });
});

/**
 * A probe near the pointer, or else a corner, or else a point of the boundary, or else the pointer itself. Returns
 * undefined outside the domain. `pointer` is in the domain's coordinates, and `scales` are pixels per unit of x and y.
 */
export function spotNear(
  pointer: Point,
  mesh: Mesh,
  probes: readonly { name?: string; point: Point }[],
  scales: Point,
): Spot | undefined {
  const pixelsFromPointer = ([x, y]: Point): number =>
    Math.hypot(scales[0] * (x - pointer[0]), scales[1] * (y - pointer[1]));
  const nearestWithin = <T extends { point: Point }>(pixels: number, candidates: readonly T[]): T | undefined =>
    candidates
      .filter(({ point }) => pixelsFromPointer(point) <= pixels)
      .sort((a, b) => pixelsFromPointer(a.point) - pixelsFromPointer(b.point))
      .at(0);

  const probe = nearestWithin(SNAP_PIXELS.probe, probes);
  const atProbe = probe && spotAt(mesh, probe.point, probe.name ? `the probe ${probe.name}` : 'a probe');
  if (atProbe) return atProbe;

  // A facet, even a curved one, is assumed to stay within one chord length of its chord's middle.
  const maxScale = Math.max(...scales);
  const nearFacets = boundaryFacetsOf(mesh)
    .filter(({ length, middle }) => pixelsFromPointer(middle) <= maxScale * length + SNAP_PIXELS.corner)
    .map(({ facet }) => facet);
  const corner = nearestWithin(SNAP_PIXELS.corner, cornersAmong(mesh, nearFacets, SAME_VERTEX_PIXELS / maxScale));
  if (corner) return spotOnFacet(mesh, corner, 'a corner');

  const projections = nearFacets.map((facet) => nearestOnFacet(mesh, facet, pointer));
  const onBoundary = nearestWithin(SNAP_PIXELS.boundary, projections);
  return onBoundary ? spotOnFacet(mesh, onBoundary, 'the boundary') : spotAt(mesh, pointer);
}

function spotAt(mesh: Mesh, point: Point, snappedTo?: string): Spot | undefined {
  const [location] = locate(mesh, [point]);
  return location && { point, location, snappedTo };
}

function spotOnFacet(mesh: Mesh, { facet, share, point }: PointOnFacet, snappedTo: string): Spot {
  const cell = cellOfFacet(facet);
  const reference = pointOnSide(kindOf(mesh, cell), sideOfFacet(facet), share);
  return { point, location: { cell, reference }, snappedTo };
}

/** The corners of the boundary among some facets: where one of them starts, and another ends in another direction. */
function cornersAmong(mesh: Mesh, facets: readonly number[], sameVertexDistance: number): PointOnFacet[] {
  const startShare = 0;
  const endShare = 1;
  const ends = facets.map((facet) => pointAndTangent(mesh, facet, endShare));
  const corners: PointOnFacet[] = [];
  for (const facet of facets) {
    const { point, tangent } = pointAndTangent(mesh, facet, startShare);
    const isCorner = ends.some(
      (end) =>
        distanceBetween(end.point, point) <= sameVertexDistance &&
        Math.abs(angleBetween(end.tangent, tangent)) > MIN_CORNER_RADIANS,
    );
    if (isCorner) corners.push({ facet, share: startShare, point });
  }
  return corners;
}
