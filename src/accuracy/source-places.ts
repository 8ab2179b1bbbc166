// Puts the point sources of a problem where every mesh of its domain finds them.

import { locateSources } from '../assembly/point-loads.js';
import { largestMagnitude, sumOf } from '../base/arrays.js';
import { edgesOf, endsOfEdge } from '../mesh/edges.js';
import { extentOf, type Mesh } from '../mesh/mesh.js';
import { nearestOnCell, pointWithin } from '../mesh/nearest.js';
import { distanceBetween } from '../mesh/point.js';
import { holdsTrace, type PointSource, type Problem } from '../problem/problem.js';
import type { Boundary } from '../problem/boundary.js';

/** A source is on an edge if it is within this share of the domain, or this many round-offs, of it. */
const ON_THE_EDGE = 1e-10;
const MIN_ROUND_OFFS = 1e3;

/** A point source on some Dirichlet or floating edges, which share it equally. */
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

export function placeSources(problem: Problem, mesh: Mesh, boundary: Boundary): PlacedSources {
  const { pointSources = [] } = problem;
  const free: PointSource[] = [];
  const absorbed: AbsorbedSource[] = [];
  if (pointSources.length === 0) return { free, absorbed };
  const constrained = boundary.parts.flatMap(({ condition, edges }) => (holdsTrace(condition) ? edges : []));
  locateSources(problem, mesh).forEach((location, k) => {
    const source = pointSources[k];
    const point = pointWithin(mesh, location, source.point);
    const tolerance = Math.max(ON_THE_EDGE * extentOf(mesh), MIN_ROUND_OFFS * Number.EPSILON * largestMagnitude(point));
    const nearest = nearestOnCell(mesh, location.cell, point);
    const nearestEdge = nearest.distance <= tolerance ? edgesOf(mesh).ofFacet[nearest.facet] : -1;
    const touched = constrained.filter(
      (edge) => edge === nearestEdge || endsOfEdge(mesh, edge).some((end) => distanceBetween(end, point) <= tolerance),
    );
    if (touched.length === 0) free.push({ ...source, point });
    else absorbed.push({ ...source, edges: touched });
  });
  return { free, absorbed };
}
