import { Matrix, solve } from 'ml-matrix';
import { addTo, groupBy, sumOf } from '../../base/arrays.js';
import { edgesOf } from '../../core/mesh/edges.js';
import { constrainedEdges } from '../problem/boundary.js';
import type { Setting } from '../problem/setting.js';

/** By vertex: a(u, φ) − l(φ) for its hat function φ, which is the flux through the constrained edges there against φ. */
export type VertexFluxes = ReadonlyMap<number, number>;

/** One end of a constrained edge. Its share is the flux through the edge against the hat function of the vertex. */
export interface EdgeEnd {
  readonly edge: number;
  readonly vertex: number;
}

/** A share as the gradient gives it, and the length of its edge. */
export interface ShareEstimate {
  readonly flux: number;
  readonly length: number;
}

/**
 * The flux through each constrained edge. The shares at a vertex add up to its flux, and those of two ends that a
 * periodic condition joins are opposite. Where the edges at a vertex have one label, no figure depends on how they
 * divide its flux, and no estimate is asked for.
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
  const imageOf = ({ edge, vertex }: EdgeEnd): EdgeEnd | undefined => {
    const mate = ties.mates.get(edge);
    if (mate === undefined) return undefined;
    return { edge: mate, vertex: vertex === edges.from(edge) ? edges.to(mate) : edges.from(mate) };
  };
  const hasOneLabel = (vertex: number): boolean =>
    endsAt(vertex).every(({ edge }, _, [first]) => labelOf(edge) === labelOf(first.edge));

  const fluxes = new Map<number, number>();
  const done = new Set<number>();
  for (const start of atVertices.keys()) {
    if (done.has(start)) continue;
    const images = new Set([start]);
    for (const vertex of images) {
      done.add(vertex);
      for (const end of endsAt(vertex)) images.add(imageOf(end)?.vertex ?? vertex);
    }
    const totals = new Map([...images].map((vertex) => [vertex, atVertices.get(vertex) ?? 0]));
    const ends = [...images].flatMap(endsAt);
    const shares = [...images].every(hasOneLabel)
      ? ends.map(({ vertex }) => Number(totals.get(vertex)) / endsAt(vertex).length)
      : balancedShares(totals, ends, imageOf, estimate);
    ends.forEach(({ edge }, k) => addTo(fluxes, edge, shares[k]));
  }
  return fluxes;
}

/**
 * The shares q at one vertex and its periodic images, by constrained least squares: they minimise
 * Σ (q − estimate)²/length. With a Lagrange multiplier λ for the total at each vertex, q = estimate + length·λ, and on a
 * periodic edge q is half the difference of that from its image's. So λ solves a small weighted graph Laplacian.
 */
function balancedShares(
  totals: VertexFluxes,
  ends: readonly EdgeEnd[],
  imageOf: (end: EdgeEnd) => EdgeEnd | undefined,
  estimate: (end: EdgeEnd) => ShareEstimate,
): number[] {
  const vertices = [...totals.keys()];
  const branches = ends.map((end) => {
    const row = vertices.indexOf(end.vertex);
    const { flux, length } = estimate(end);
    const image = imageOf(end);
    if (!image) return { row, flux, weight: length };
    const across = estimate(image);
    return {
      row,
      imageRow: vertices.indexOf(image.vertex),
      flux: (flux - across.flux) / 2,
      weight: (length + across.length) / 4,
    };
  });

  const laplacian = Matrix.zeros(vertices.length, vertices.length);
  const defects = [...totals.values()];
  const totalWeight = sumOf(branches, ({ weight }) => weight);
  const addWeight = (row: number, column: number, weight: number): unknown =>
    laplacian.set(row, column, laplacian.get(row, column) + weight / totalWeight);
  for (const { row, imageRow, flux, weight } of branches) {
    defects[row] -= flux;
    addWeight(row, row, weight);
    if (imageRow !== undefined) addWeight(row, imageRow, -weight);
  }
  // With periodic edges alone the totals add up to 0, and λ is free by a constant.
  if (branches.every(({ imageRow }) => imageRow !== undefined)) addWeight(0, 0, totalWeight);

  const multipliers = solve(laplacian, Matrix.columnVector(defects)).getColumn(0);
  return branches.map(({ row, imageRow, flux, weight }) => {
    const drop = multipliers[row] - (imageRow === undefined ? 0 : multipliers[imageRow]);
    return flux + (weight / totalWeight) * drop;
  });
}

/** The most by which the fluxes through the two sides of a periodic pair fail to cancel. */
export function periodicMismatch({ ties }: Setting, ofEdges: ReadonlyMap<number, number>): number {
  const fluxOf = (edge: number): number => ofEdges.get(edge) ?? 0;
  const pairs = [...groupBy(ties.links, ({ condition }) => condition).values()];
  return Math.max(0, ...pairs.map((links) => Math.abs(sumOf(links, ({ edge, mate }) => fluxOf(edge) + fluxOf(mate)))));
}
