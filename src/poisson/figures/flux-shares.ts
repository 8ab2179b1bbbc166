// Divides the consistent flux of each vertex among the constrained (Dirichlet, floating or periodic) edges that meet
// there. The residual of the discrete equations gives only the total at a vertex, but the flux is reported for each
// named boundary, and a corner belongs to two of them.
//
// On a floating edge u is one unknown constant. The mate of a periodic edge is the edge that is identified with it, and
// runs the opposite way.

import { Matrix, solve } from 'ml-matrix';
import { addTo, groupBy, sumOf } from '../../base/arrays.js';
import { edgesOf } from '../../core/mesh/edges.js';
import { constrainedEdges } from '../problem/boundary.js';
import type { Setting } from '../problem/setting.js';

/** By vertex, a(u, φ) − l(φ) for its hat function φ. This is ∫(K∇u)·n·φ ds over the constrained edges there. */
export type VertexFluxes = ReadonlyMap<number, number>;

/** One end of a constrained edge. Its share is ∫(K∇u)·n·φ ds over that edge, for the hat function φ of the vertex. */
export interface EdgeEnd {
  readonly edge: number;
  readonly vertex: number;
}

/** The share of an end as the gradient of u gives it, and the length of its edge. */
export interface ShareEstimate {
  readonly flux: number;
  readonly length: number;
}

/**
 * The flux through each constrained edge, which is the sum of the shares of its ends. The shares at a vertex add up to
 * its flux, and those of two ends that a periodic condition identifies are opposite. Two edges have the same label if
 * they count toward the same reported fluxes. Where all the edges at a vertex have one label, no reported flux depends
 * on how they divide it, so they get equal shares, which needs no estimate.
 */
export function constrainedEdgeFluxes(
  { mesh, boundary, ties }: Setting,
  atVertices: VertexFluxes,
  labelOf: (edge: number) => string | undefined,
  estimate: (end: EdgeEnd) => ShareEstimate,
): Map<number, number> {
  const edges = edgesOf(mesh);
  const allEnds = constrainedEdges(boundary).flatMap((edge) => edges.ends(edge).map((vertex) => ({ edge, vertex })));
  const endsByVertex = groupBy(allEnds, ({ vertex }) => vertex);
  const endsAt = (vertex: number): EdgeEnd[] => endsByVertex.get(vertex) ?? [];
  const periodicImageOf = ({ edge, vertex }: EdgeEnd): EdgeEnd | undefined => {
    const mate = ties.mates.get(edge);
    if (mate === undefined) return undefined;
    return { edge: mate, vertex: vertex === edges.from(edge) ? edges.to(mate) : edges.from(mate) };
  };
  const withPeriodicImages = (start: number): number[] => {
    const vertices = new Set([start]);
    // The loop also visits the vertices that it adds.
    for (const vertex of vertices) {
      for (const end of endsAt(vertex)) vertices.add(periodicImageOf(end)?.vertex ?? vertex);
    }
    return [...vertices];
  };
  const hasOneLabel = (vertex: number): boolean => {
    const ends = endsAt(vertex);
    return ends.every(({ edge }) => labelOf(edge) === labelOf(ends[0].edge));
  };
  const fluxAt = (vertex: number): number => atVertices.get(vertex) ?? 0;

  const fluxes = new Map<number, number>();
  const visited = new Set<number>();
  for (const start of atVertices.keys()) {
    if (visited.has(start)) continue;
    const vertices = withPeriodicImages(start);
    for (const vertex of vertices) visited.add(vertex);
    const ends = vertices.flatMap(endsAt);
    const shares = vertices.every(hasOneLabel)
      ? ends.map(({ vertex }) => fluxAt(vertex) / endsAt(vertex).length)
      : balancedShares(vertices, vertices.map(fluxAt), ends, periodicImageOf, estimate);
    ends.forEach(({ edge }, k) => addTo(fluxes, edge, shares[k]));
  }
  return fluxes;
}

/**
 * The shares q of the ends at one vertex and its periodic images, by constrained least squares. They minimise
 * Σ (q − estimate)²/length, given their total at each vertex. With a Lagrange multiplier λ for each total,
 *
 *     q = estimate + length·λ                                          on an ordinary edge,
 *     q = (estimate − estimate′)/2 + (length + length′)/4·(λ − λ′)     on a periodic one, whose image has the primes.
 *
 * Putting these into the totals gives a small weighted graph Laplacian for λ.
 */
function balancedShares(
  vertices: readonly number[],
  totals: readonly number[],
  ends: readonly EdgeEnd[],
  periodicImageOf: (end: EdgeEnd) => EdgeEnd | undefined,
  estimate: (end: EdgeEnd) => ShareEstimate,
): number[] {
  // Each share is flux + weight·(λ[row] − λ[imageRow]).
  const shares = ends.map((end) => {
    const row = vertices.indexOf(end.vertex);
    const { flux, length } = estimate(end);
    const image = periodicImageOf(end);
    if (!image) return { row, flux, weight: length };
    const imageEstimate = estimate(image);
    return {
      row,
      imageRow: vertices.indexOf(image.vertex),
      flux: (flux - imageEstimate.flux) / 2,
      weight: (length + imageEstimate.length) / 4,
    };
  });

  // The weights are divided by their sum, so that the matrix does not depend on the unit of length.
  const totalWeight = sumOf(shares, ({ weight }) => weight);
  const laplacian = Matrix.zeros(vertices.length, vertices.length);
  const addWeight = (row: number, column: number, weight: number): void => {
    laplacian.set(row, column, laplacian.get(row, column) + weight / totalWeight);
  };
  const defects = [...totals];
  for (const { row, imageRow, flux, weight } of shares) {
    defects[row] -= flux;
    addWeight(row, row, weight);
    if (imageRow !== undefined) addWeight(row, imageRow, -weight);
  }
  // With periodic edges alone, the totals add up to 0 and λ is free by a constant. This term fixes the constant.
  if (shares.every(({ imageRow }) => imageRow !== undefined)) addWeight(0, 0, totalWeight);

  // The multipliers come out as λ times the total weight.
  const multipliers = solve(laplacian, Matrix.columnVector(defects)).getColumn(0);
  return shares.map(({ row, imageRow, flux, weight }) => {
    const imageMultiplier = imageRow === undefined ? 0 : multipliers[imageRow];
    return flux + (weight / totalWeight) * (multipliers[row] - imageMultiplier);
  });
}

/** The largest amount, over the periodic pairs, by which the fluxes through the two sides fail to cancel. */
export function periodicMismatch({ ties }: Setting, edgeFluxes: ReadonlyMap<number, number>): number {
  const fluxThrough = (edge: number): number => edgeFluxes.get(edge) ?? 0;
  let maxMismatch = 0;
  for (const links of groupBy(ties.links, ({ condition }) => condition).values()) {
    const mismatch = sumOf(links, ({ edge, mate }) => fluxThrough(edge) + fluxThrough(mate));
    maxMismatch = Math.max(maxMismatch, Math.abs(mismatch));
  }
  return maxMismatch;
}
