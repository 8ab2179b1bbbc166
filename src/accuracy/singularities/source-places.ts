// Decides what each point source of a problem acts on. A source in the domain makes u singular. A source on a Dirichlet
// or floating edge flows straight into that edge, and only adds to its flux. Sources at one point act as their sum.
//
// On a floating edge u is an unknown constant. `mates` gives for each periodic edge the edge that is identified with
// it, and a round-off is the machine epsilon times the size of a coordinate.

import { largestMagnitude, sumOf } from '../../base/arrays.js';
import { edgesOf, endsOfEdge } from '../../core/mesh/edges.js';
import type { Mesh } from '../../core/mesh/mesh.js';
import { distanceBetween, type Point } from '../../core/mesh/point.js';
import { pointOnFacet } from '../../meshing/queries/cell-points.js';
import { nearestOnFacet, clampToCell } from '../../meshing/queries/nearest.js';
import { extentOf } from '../../meshing/queries/sizes.js';
import { locateSources } from '../../poisson/conditions/point-sources.js';
import type { Boundary } from '../../poisson/problem/boundary.js';
import { prescribesTrace, type PointSource, type Problem } from '../../poisson/problem/problem.js';
import { tiesOf, type Ties } from '../../poisson/problem/ties.js';

/** The place of a source is known to this share of the domain's size, or to this many round-offs if that is more. */
const RELATIVE_PLACE_TOLERANCE = 1e-10;
const MIN_PLACE_ROUND_OFFS = 1e3;
/** Periodic sides match only to the digits of a mesh file, so two images within this many such tolerances are one. */
const IMAGE_TOLERANCE_FACTOR = 1e3;
/** Strengths cancel if their sum is below this share of the sum of their magnitudes. */
const CANCELLATION_TOLERANCE = 1e-12;

/** A point source that flows straight into the edges on which it lies. Those share it equally. */
export interface AbsorbedSource extends PointSource {
  readonly edges: readonly number[];
}

export interface PlacedSources {
  /** The sources that act on u. One that rounding has put just outside the domain is moved onto its boundary. */
  readonly free: PointSource[];
  readonly absorbed: AbsorbedSource[];
}

/** Sorts the point sources of a problem into free and absorbed ones. Sources that cancel in the domain are dropped. */
export function placeSources(problem: Problem, mesh: Mesh, boundary: Boundary): PlacedSources {
  const { pointSources = [] } = problem;
  const free: PointSource[] = [];
  const absorbed: AbsorbedSource[] = [];
  if (pointSources.length === 0) return { free, absorbed };

  const { mates } = tiesOf(boundary, mesh);
  const constrainedEdges = boundary.parts.flatMap(({ condition, edges }) => (prescribesTrace(condition) ? edges : []));
  const sources = locateSources(problem, mesh).map((location, k) => ({
    ...pointSources[k],
    point: clampToCell(mesh, location, pointSources[k].point),
  }));
  for (const source of sources) {
    const tolerance = sourceToleranceAt(mesh, source.point);
    const edgesAtSource = (edges: Iterable<number>): number[] =>
      placesOnEdges(mesh, edges, source.point, tolerance).map(({ edge }) => edge);
    const constrainedAtSource = edgesAtSource(constrainedEdges);
    if (constrainedAtSource.length > 0) {
      absorbed.push({ ...source, edges: constrainedAtSource });
    } else if (netStrength(periodicImagesOf(source.point, mesh, mates), sources, mesh) !== 0) {
      free.push(source);
    } else {
      // Sources that cancel across a pair of periodic sides leave u as it is, but still count in the flux of each side.
      const periodicAtSource = edgesAtSource(mates.keys());
      if (periodicAtSource.length > 0) absorbed.push({ ...source, edges: periodicAtSource });
    }
  }
  return { free, absorbed };
}

/** The part of the absorbed sources' strength that flows into a set of edges. */
export function flowInto(edges: ReadonlySet<number>, sources: readonly AbsorbedSource[]): number {
  return sumOf(sources, (source) => {
    const share = source.edges.filter((edge) => edges.has(edge)).length / source.edges.length;
    return share * source.strength;
  });
}

/** The distance within which a source at a point lies on an edge, or coincides with another source. */
export function sourceToleranceAt(mesh: Mesh, point: Point): number {
  return Math.max(
    RELATIVE_PLACE_TOLERANCE * extentOf(mesh),
    MIN_PLACE_ROUND_OFFS * Number.EPSILON * largestMagnitude(point),
  );
}

/**
 * A point, followed by those that periodic sides identify with it. A corner of a doubly periodic cell has three such
 * images.
 */
export function periodicImagesOf(point: Point, mesh: Mesh, mates: Ties['mates']): Point[] {
  const images = [point];
  if (mates.size === 0) return images;
  const tolerance = sourceToleranceAt(mesh, point);
  // The loop also visits the images that it appends.
  for (const image of images) {
    for (const { edge, share } of placesOnEdges(mesh, mates.keys(), image, tolerance)) {
      // An edge and its mate run in opposite directions.
      const mateFacet = edgesOf(mesh).firstFacet[mates.get(edge) as number];
      const candidate = pointOnFacet(mesh, mateFacet, 1 - share);
      const isNew = images.every((earlier) => distanceBetween(earlier, candidate) > IMAGE_TOLERANCE_FACTOR * tolerance);
      if (isNew) images.push(candidate);
    }
  }
  return images;
}

/** The total strength of the sources at a point and its periodic images; exactly 0 if they cancel but for round-off. */
export function netStrength(images: readonly Point[], sources: readonly PointSource[], mesh: Mesh): number {
  const tolerance = sourceToleranceAt(mesh, images[0]);
  const coincident = sources.filter(({ point }) => images.some((image) => distanceBetween(image, point) <= tolerance));
  const net = sumOf(coincident, ({ strength }) => strength);
  const gross = sumOf(coincident, ({ strength }) => Math.abs(strength));
  return Math.abs(net) > CANCELLATION_TOLERANCE * gross ? net : 0;
}

/** The edges, curved or straight, on which a point lies, each with the point's share of the way along it. */
function placesOnEdges(
  mesh: Mesh,
  edges: Iterable<number>,
  point: Point,
  tolerance: number,
): { edge: number; share: number }[] {
  const places = [];
  for (const edge of new Set(edges)) {
    const [from, to] = endsOfEdge(mesh, edge);
    // Even a curved edge stays within twice its chord of its start, so most edges need no search.
    if (distanceBetween(from, point) > 2 * distanceBetween(from, to) + tolerance) continue;
    const { share, distance } = nearestOnFacet(mesh, edgesOf(mesh).firstFacet[edge], point);
    if (distance <= tolerance) places.push({ edge, share });
  }
  return places;
}
