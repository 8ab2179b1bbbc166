// Estimates of the largest |u − v| on each cell that need no adjoint solution.

import FlatQueue from 'flatqueue';
import { edgesOf } from '../../core/mesh/edges.js';
import { cornerVertices, vertexCount, type Mesh } from '../../core/mesh/mesh.js';
import { moved, type Point } from '../../core/mesh/point.js';
import { CORNERS, facetTangent } from '../../core/mesh/reference-cell.js';
import type { PulledCell } from '../certificate/cells.js';
import type { Certified } from '../certificate/certified.js';
import type { CellError } from './maximum.js';

/** Gives how far the error varies within a cell. Other cells may add a constant to it, which is called pollution. */
export type LocalError = (cell: number) => number;

export interface PointwiseErrors {
  readonly local: LocalError;
  /** The largest local error among the cells that touch one. It covers the pollution by those. */
  nearby(cell: number): CellError;
  /** The whole error, pollution included. It is sharp only near the Dirichlet boundary. */
  fromBoundary(cell: number): CellError;
}

/** The `overshooting` cells lie at singular points. Their errors do not fall, and are not passed on to their neighbours. */
export function pointwiseErrors(
  certified: Certified,
  local: LocalError,
  overshooting: ReadonlySet<number>,
): PointwiseErrors {
  const fromBoundary = errorsFromBoundary(certified, local);
  const ownErrors = fromBoundary.map(({ error }, cell) => (overshooting.has(cell) ? 0 : Math.min(error, local(cell))));
  return {
    local,
    nearby: largestNearby(certified.setting.mesh, ownErrors),
    fromBoundary: (cell) => fromBoundary[cell],
  };
}

/**
 * The error is continuous, and is 0 on the Dirichlet boundary but for the interpolation of the data, which the local error
 * there includes. So on each cell it is at most the sum of its variations along any chain of cells from that boundary,
 * pollution included. Dijkstra's algorithm finds the least sum, which is blamed on the cell with its largest term. It is
 * ∞ where no chain arrives.
 */
function errorsFromBoundary({ setting, certifier }: Certified, localError: LocalError): CellError[] {
  const { cells } = certifier;
  const edges = edgesOf(setting.mesh);
  const { ofFacet } = edges;
  const sums: CellError[] = cells.map((_, cell) => ({ cell, error: Infinity }));
  const largestTerms = new Float64Array(cells.length);
  const queue = new FlatQueue<number>();
  const enter = (facet: number, before: CellError, largestBefore: number): void => {
    const cell = facet >> 2;
    const term = localError(cell) * depthFromSide(cells[cell], facet & 3);
    const error = before.error + term;
    if (!(error < sums[cell].error)) return;
    sums[cell] = { error, cell: term >= largestBefore ? cell : before.cell };
    largestTerms[cell] = Math.max(term, largestBefore);
    queue.push(cell, error);
  };
  cells.forEach(({ dirichlet }, cell) => {
    for (const { side } of dirichlet) enter(4 * cell + side, { cell, error: 0 }, 0);
  });
  for (let cell = queue.pop(); cell !== undefined; cell = queue.pop()) {
    for (let facet = 4 * cell; facet < 4 * cell + 3; facet++) {
      for (const other of edges.facets(ofFacet[facet])) {
        if (other !== facet) enter(other, sums[cell], largestTerms[cell]);
      }
    }
  }
  return sums;
}

/**
 * The distance from a side to the opposite vertex as a share of the cell's length, both in the metric of K⁻¹. The error
 * varies that much less across a thin cell than along it. Where the data is unbounded the local error is already the
 * variation across.
 */
function depthFromSide({ meanDiffusion: [xx, xy, yy], isUnbounded }: PulledCell, side: number): number {
  if (isUnbounded) return 1;
  const product = (a: Point, b: Point): number =>
    yy * a[0] * b[0] - xy * (a[0] * b[1] + a[1] * b[0]) + xx * a[1] * b[1];
  const start = CORNERS.triangle[side];
  const opposite = CORNERS.triangle[(side + 2) % 3];
  const along = facetTangent('triangle', side);
  const across: Point = [opposite[0] - start[0], opposite[1] - start[1]];
  const nearest = Math.max(0, Math.min(1, product(along, across) / product(along, along)));
  const shortest = moved(across, along, -nearest);
  return Math.sqrt(Math.min(1, Number.EPSILON + Math.abs(product(shortest, shortest)) / Math.max(xx, yy)));
}

/** Gives the largest of some errors among the cells that share a vertex with a cell. */
function largestNearby(mesh: Mesh, errors: readonly number[]): (cell: number) => CellError {
  const worstAt = new Int32Array(vertexCount(mesh)).fill(-1);
  mesh.corners.forEach((vertex, facet) => {
    if (vertex >= 0 && !(errors[worstAt[vertex]] >= errors[facet >> 2])) worstAt[vertex] = facet >> 2;
  });
  return (cell) => {
    const worstCells = cornerVertices(mesh, cell).map((vertex) => worstAt[vertex]);
    const worst = worstCells.reduce((a, b) => (errors[b] > errors[a] ? b : a));
    return { error: errors[worst], cell: worst };
  };
}
