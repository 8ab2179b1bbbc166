// Puts the point sources of a problem where every mesh of its domain finds them.

import { largestMagnitude, sumOf } from '../../base/arrays.js';
import { edgesOf, endsOfEdge } from '../../core/mesh/edges.js';
import type { Mesh } from '../../core/mesh/mesh.js';
import { distanceBetween, type Point } from '../../core/mesh/point.js';
import { nearestOnFacet, pointWithin } from '../../meshing/queries/nearest.js';
import { placeOnFacet } from '../../meshing/queries/place.js';
import { extentOf } from '../../meshing/queries/sizes.js';
import { locateSources } from '../../poisson/conditions/point-sources.js';
import type { Boundary } from '../../poisson/problem/boundary.js';
import { holdsTrace, type PointSource, type Problem } from '../../poisson/problem/problem.js';
import { tiesOf, type Ties } from '../../poisson/problem/ties.js';

/** A source is on an edge if it is within this share of the domain, or this many round-offs, of it. */
const ON_THE_EDGE = 1e-10;
const MIN_ROUND_OFFS = 1e3;
/** Periodic sides match only to the digits of a mesh file, so two images within this many such tolerances are one. */
const SAME_IMAGE = 1e3;
/** Strengths whose sum is below this share of their sizes cancel. */
const CANCELLED = 1e-12;

/** A point source that flows straight into some edges, which share it equally. */
export interface AbsorbedSource extends PointSource {
  readonly edges: readonly number[];
}

export interface PlacedSources {
  /** Those that act on the domain. One that rounding has put just outside it is moved onto its boundary. */
  readonly free: PointSource[];
  readonly absorbed: AbsorbedSource[];
}

/** What flows straight into some edges. */
export function flowInto(edges: ReadonlySet<number>, sources: readonly AbsorbedSource[]): number {
  return sumOf(sources, (source) => {
    const share = source.edges.filter((edge) => edges.has(edge)).length / source.edges.length;
    return share * source.strength;
  });
}

/** A source is on an edge, or at one point with another, if it is this near. */
export function toleranceAt(mesh: Mesh, point: Point): number {
  return Math.max(ON_THE_EDGE * extentOf(mesh), MIN_ROUND_OFFS * Number.EPSILON * largestMagnitude(point));
}

/** Those of some edges, curved or straight, that a point lies on, each with the share of its way at which it does. */
function edgesThrough(mesh: Mesh, edges: readonly number[], point: Point, tolerance: number): Map<number, number> {
  const through = new Map<number, number>();
  for (const edge of edges) {
    const [from, to] = endsOfEdge(mesh, edge);
    if (distanceBetween(from, point) > 2 * distanceBetween(from, to) + tolerance) continue;
    const { share, distance } = nearestOnFacet(mesh, edgesOf(mesh).firstFacet[edge], point);
    if (distance <= tolerance) through.set(edge, share);
  }
  return through;
}

/** A point, and those that periodic sides make one with it. */
export function imagesOf(point: Point, mesh: Mesh, mates: Ties['mates']): Point[] {
  const images = [point];
  const tolerance = mates.size > 0 ? toleranceAt(mesh, point) : 0;
  for (const known of images) {
    for (const [edge, share] of edgesThrough(mesh, [...mates.keys()], known, tolerance)) {
      const image = placeOnFacet(mesh, edgesOf(mesh).firstFacet[Number(mates.get(edge))], 1 - share);
      if (images.every((other) => distanceBetween(other, image) > SAME_IMAGE * tolerance)) images.push(image);
    }
  }
  return images;
}

/** The sum of the sources at a point and its images; 0 if they cancel but for round-off. */
export function netStrength(images: readonly Point[], sources: readonly PointSource[], mesh: Mesh): number {
  const tolerance = toleranceAt(mesh, images[0]);
  const there = sources.filter(({ point }) => images.some((image) => distanceBetween(image, point) <= tolerance));
  const strength = sumOf(there, (source) => source.strength);
  return Math.abs(strength) > CANCELLED * sumOf(there, (source) => Math.abs(source.strength)) ? strength : 0;
}

export function placeSources(problem: Problem, mesh: Mesh, boundary: Boundary): PlacedSources {
  const { pointSources = [] } = problem;
  const free: PointSource[] = [];
  const absorbed: AbsorbedSource[] = [];
  if (pointSources.length === 0) return { free, absorbed };
  const { mates } = tiesOf(boundary, mesh);
  const constrained = boundary.parts.flatMap(({ condition, edges }) => (holdsTrace(condition) ? edges : []));
  const sources = locateSources(problem, mesh).map((location, k) => ({
    ...pointSources[k],
    point: pointWithin(mesh, location, pointSources[k].point),
  }));
  for (const source of sources) {
    const edgesAmong = (edges: readonly number[]): number[] => [
      ...edgesThrough(mesh, edges, source.point, toleranceAt(mesh, source.point)).keys(),
    ];
    const onConstrained = edgesAmong(constrained);
    const onPeriodic = edgesAmong([...mates.keys()]);
    if (onConstrained.length > 0) absorbed.push({ ...source, edges: onConstrained });
    else if (netStrength(imagesOf(source.point, mesh, mates), sources, mesh) !== 0) free.push(source);
    // Sources that cancel across a periodic side are left only in its fluxes.
    else if (onPeriodic.length > 0) absorbed.push({ ...source, edges: onPeriodic });
  }
  return { free, absorbed };
}
