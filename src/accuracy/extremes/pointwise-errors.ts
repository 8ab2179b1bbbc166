// Estimates of the largest error of the discrete solution v, and of its gradient, on each cell. They come from the
// certificate's error indicators alone, with no adjoint solution. The error u − v on a cell is taken to be a local
// error, which varies within the cell, plus a constant from the errors of other cells, which is called pollution.
//
// A cell's error indicator is its part of the bound on the error in the energy norm. A facet is one side of one cell.

import FlatQueue from 'flatqueue';
import { edgesOf } from '../../core/mesh/edges.js';
import { cellOfFacet, cornerVertices, facetOf, sideOfFacet, vertexCount, type Mesh } from '../../core/mesh/mesh.js';
import { addScaledVector, type Point } from '../../core/mesh/point.js';
import { CORNERS, sideTangent } from '../../core/mesh/reference-cell.js';
import type { CertifiedSolution } from '../certificate/certified-solution.js';
import type { PulledBackCell } from '../certificate/pulled-back-cell.js';
import type { CellError } from './maximum.js';

/** Gives how far the error varies within a cell. */
export type LocalError = (cell: number) => number;

export interface PointwiseErrors {
  readonly local: LocalError;
  /** The largest local error among a cell and those that touch it. It covers the pollution by those neighbours. */
  nearby(cell: number): CellError;
  /** The whole error on a cell, pollution included. It is sharp only near the Dirichlet boundary. */
  fromBoundary(cell: number): CellError;
}

/** The `overshootCells` lie at singular points. Their errors never fall, and are not passed on to their neighbours. */
export function pointwiseErrors(
  certified: CertifiedSolution,
  local: LocalError,
  overshootCells: ReadonlySet<number>,
): PointwiseErrors {
  const fromBoundary = errorsFromBoundary(certified, local);
  // What a cell can pass on to its neighbours is its local error, or its whole error if that is less.
  const passedOn = fromBoundary.map(({ error }, cell) => (overshootCells.has(cell) ? 0 : Math.min(error, local(cell))));
  return {
    local,
    nearby: largestNearby(certified.setting.mesh, passedOn),
    fromBoundary: (cell) => fromBoundary[cell],
  };
}

/**
 * An estimate of the largest error in the gradient on a cell. Its root mean square is η/√(K·area), for the error
 * indicator η. Its maximum is taken to be within p² times that, as by an inverse inequality at the degree p.
 */
export function gradientError({ certificate, certifier, degree }: CertifiedSolution, cell: number): number {
  const diffusion = certifier.cells[cell].minPhysicalDiffusion;
  return (degree ** 2 * certificate.indicators[cell]) / Math.sqrt(diffusion * certifier.areaOf(cell));
}

/**
 * The error is continuous, and is 0 on the Dirichlet boundary but for the interpolation of the data, which the local
 * error there includes. So on each cell it is at most the sum of its variations along any chain of cells from that
 * boundary, pollution included. Dijkstra's algorithm finds the smallest sum, which is charged to the cell with its
 * largest term. It is ∞ where no chain arrives.
 */
function errorsFromBoundary({ setting, certifier }: CertifiedSolution, localError: LocalError): CellError[] {
  const { cells } = certifier;
  const edges = edgesOf(setting.mesh);
  const chains = cells.map((_, cell): Chain => ({ cell, error: Infinity, largestTerm: 0 }));
  const queue = new FlatQueue<number>();
  const enterThrough = (facet: number, before: Chain): void => {
    const cell = cellOfFacet(facet);
    const term = localError(cell) * relativeDepth(cells[cell], sideOfFacet(facet));
    const error = before.error + term;
    if (!(error < chains[cell].error)) return;
    chains[cell] = term >= before.largestTerm ? { cell, error, largestTerm: term } : { ...before, error };
    queue.push(cell, error);
  };
  cells.forEach(({ dirichletSides }, cell) => {
    for (const { side } of dirichletSides) enterThrough(facetOf(cell, side), { cell, error: 0, largestTerm: 0 });
  });
  for (let cell = queue.pop(); cell !== undefined; cell = queue.pop()) {
    for (let side = 0; side < 3; side++) {
      const exit = facetOf(cell, side);
      for (const facet of edges.facets(edges.ofFacet[exit])) {
        if (facet !== exit) enterThrough(facet, chains[cell]);
      }
    }
  }
  return chains;
}

/** A chain of cells from the Dirichlet boundary: the sum of its terms, its largest term, and the cell of that term. */
interface Chain extends CellError {
  readonly largestTerm: number;
}

/**
 * The distance from a side to the opposite vertex as a share of the cell's length, both in the metric of K⁻¹. The error
 * varies that much less across a thin cell than along it. Where the data is unbounded, the local error is already the
 * variation across.
 */
function relativeDepth(data: PulledBackCell, side: number): number {
  if (data.hasUnboundedData) return 1;
  // This is a·K⁻¹·b times det K, on the reference triangle.
  const [xx, xy, yy] = data.meanDiffusion;
  const product = (a: Point, b: Point): number =>
    yy * a[0] * b[0] - xy * (a[0] * b[1] + a[1] * b[0]) + xx * a[1] * b[1];
  const start = CORNERS.triangle[side];
  const opposite = CORNERS.triangle[(side + 2) % 3];
  const along = sideTangent('triangle', side);
  const toOpposite: Point = [opposite[0] - start[0], opposite[1] - start[1]];
  const nearestParameter = Math.max(0, Math.min(1, product(along, toOpposite) / product(along, along)));
  const shortest = addScaledVector(toOpposite, along, -nearestParameter);
  // The cell's length is taken as the longer of its sides along ξ and η.
  const squaredLength = Math.max(xx, yy);
  return Math.sqrt(Math.min(1, Number.EPSILON + Math.abs(product(shortest, shortest)) / squaredLength));
}

/** Gives the largest of the cells' `errors` among those that share a vertex with a cell. */
function largestNearby(mesh: Mesh, errors: readonly number[]): (cell: number) => CellError {
  const worstCellAt = new Int32Array(vertexCount(mesh)).fill(-1);
  errors.forEach((error, cell) => {
    for (const vertex of cornerVertices(mesh, cell)) {
      const hasWorseCell = worstCellAt[vertex] >= 0 && errors[worstCellAt[vertex]] >= error;
      if (!hasWorseCell) worstCellAt[vertex] = cell;
    }
  });
  return (cell) => {
    const worstCells = cornerVertices(mesh, cell).map((vertex) => worstCellAt[vertex]);
    const worst = worstCells.reduce((a, b) => (errors[b] > errors[a] ? b : a));
    return { error: errors[worst], cell: worst };
  };
}
