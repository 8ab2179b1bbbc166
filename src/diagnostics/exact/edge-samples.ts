// The points on boundary and interface edges at which an exact solution is tested. Each comes with how well the line
// through it is known. That matters for a mesh file, whose edges only approximate the curves that the formula was made
// for.
//
// The candidate is that solution, under test. A facet is one side of one cell, a chord is a straight edge that stands
// for a curve, and a sagitta is the distance between their middles.

import { times } from '../../base/arrays.js';
import { edgesOf, lengthOfEdge } from '../../core/mesh/edges.js';
import { outwardNormal } from '../../core/mesh/mapping.js';
import { cellOfFacet, kindOf, sideOfFacet } from '../../core/mesh/mesh.js';
import type { Point } from '../../core/mesh/point.js';
import { sideTangent } from '../../core/mesh/reference-cell.js';
import { cellHeightOver } from '../../meshing/quality/joints.js';
import { facetMapper } from '../../meshing/queries/cell-points.js';
import type { Chords } from '../../meshing/queries/chords.js';
import { OFF_CENTRE, type Candidate, type LinePoint, type LineUncertainty } from './candidate.js';

/** About this many points are spread over a list of facets, but each facet gets the minimum. */
const SAMPLE_COUNT = 300;
const MIN_SAMPLES_PER_FACET = 2;
/** A chord meets its curve at its ends. One more sample goes this near an end, where even a small misfit shows. */
const SHARE_NEAR_END = 0.002;
/**
 * The sample distance is at most this share of the cell's height, so that the samples from which a one-sided limit is
 * extrapolated, at up to four times that distance, stay in the cell.
 */
const MAX_SHARE_OF_HEIGHT = 0.01;

/** A point of a facet, with the normal that points out of the facet's cell. */
export interface EdgeSample extends LinePoint {
  readonly cell: number;
  readonly edge: number;
  /** The uncertainty if the edge itself is the line that is meant. */
  readonly asEdge: LineUncertainty;
  /** The larger uncertainty if the edge stands for a curve; undefined if it does not seem to. */
  readonly asCurve?: LineUncertainty;
}

/** Spreads points over some facets. For a mesh file, `chords` are the curves that its edges stand for. */
export function sampleFacets(
  facets: readonly number[],
  candidate: Candidate,
  chords: Chords | undefined,
): EdgeSample[] {
  if (facets.length === 0) return [];
  const { mesh } = candidate.setting;
  const countPerFacet = Math.max(MIN_SAMPLES_PER_FACET, Math.ceil(SAMPLE_COUNT / facets.length));
  const shares = times(countPerFacet, (k) => (k + OFF_CENTRE) / countPerFacet);
  if (chords) shares.push(SHARE_NEAR_END);
  const mapOf = facetMapper(mesh, shares);
  const normals = new Float64Array(2 * shares.length);

  return facets.flatMap((facet) => {
    const cell = cellOfFacet(facet);
    const edge = edgesOf(mesh).ofFacet[facet];
    const map = mapOf(facet);
    const referenceTangent = sideTangent(kindOf(mesh, cell), sideOfFacet(facet));
    const distance = Math.min(candidate.sampleDistance, MAX_SHARE_OF_HEIGHT * cellHeightOver(mesh, edge));
    const asEdge = { distance, angle: 0 };
    return shares.map((_, q): EdgeSample => {
      outwardNormal(map, referenceTangent, q, normals);
      const point: Point = [map.points[2 * q], map.points[2 * q + 1]];
      const normal: Point = [normals[2 * q], normals[2 * q + 1]];
      return { point, normal, cell, edge, asEdge, asCurve: chords && uncertaintyOfCurve(chords, point, distance) };
    });
  });
}

/**
 * How far the true curve may be from a point of an edge. An arc with the sagitta s over a chord of length L turns
 * through θ ≈ 8s/L, and at the share t of the way it is about 4s·t·(1 − t) from the chord. Twice that distance is
 * allowed, and θ in the direction. For an edge that is itself curved, both are scaled by θ/2. That is a generous
 * heuristic, since the parabola through the ends and the middle of the arc misses it by only about s·θ²/64.
 */
function uncertaintyOfCurve(chords: Chords, point: Point, minDistance: number): LineUncertainty | undefined {
  // The chords belong to the mesh as it was read. The sampled mesh may have been split since, and so has other edges.
  const { edge, t, distance } = chords.nearest(point);
  const sagitta = Math.abs(chords.sagittaOf(edge));
  // A point of a curved edge is up to s from its chord. One beyond 2s lies on an edge that stands for no curve.
  if (sagitta === 0 || distance > 2 * sagitta) return undefined;
  const turn = (8 * sagitta) / lengthOfEdge(chords.mesh, edge);
  const factor = chords.mesh.curves ? turn / 2 : 1;
  return { distance: minDistance + 2 * factor * sagitta * 4 * t * (1 - t), angle: factor * turn };
}
