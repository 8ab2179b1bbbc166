// Sets aside the cells round some singular points in the search for the extremes of u.
//
// At a singular point of a Dirichlet side, and at a point source of the opposite sign to the extreme (a sink, for the
// maximum), the discrete solution overshoots however small the cells are. The true solution does not: by the maximum
// principle on a patch of cells round the point, it exceeds its values on the patch's boundary only by what the load on
// the patch can add. So the search leaves out the patch, and bounds it by the next layer of cells, its rim.

import { sumOf } from '../../base/arrays.js';
import { cellOfFacet, cornerPoints, cornerVertices, type Mesh } from '../../core/mesh/mesh.js';
import { distanceBetween, type Point } from '../../core/mesh/point.js';
import { extentOf } from '../../meshing/queries/sizes.js';
import { vertexFinder } from '../../meshing/refinement/insert.js';
import type { CertifiedSolution } from '../certificate/certified-solution.js';
import { NORM_OF_ONE } from '../certificate/modal-rule.js';
import { ESTIMATE_SAFETY_FACTOR } from '../intervals/figure-interval.js';
import type { CellError } from './maximum.js';
import type { LocalError } from './pointwise-errors.js';

export interface SingularPatches {
  /** The cells of all patches. Each patch is a few layers of cells round its point. */
  readonly cells: ReadonlySet<number>;
  /** The next layer round each patch. */
  readonly rims: ReadonlySet<number>;
  /** The most that the load on any patch can raise u above its values on the rim. */
  readonly riseAboveRim: CellError;
}

/** A patch has between these numbers of layers, all within this share of the domain's size from its point. */
const MIN_LAYERS = 2;
const MAX_LAYERS = 4;
const MAX_RADIUS = 1 / 16;

/**
 * A point gets no patch if the mesh is not graded toward it, or if the local errors there are smaller than the rise
 * that the load could cause, so that the ordinary search is sharper. `localError` estimates the error within a cell.
 */
export function singularPatches(
  certified: CertifiedSolution,
  points: readonly Point[],
  localError: LocalError,
): SingularPatches {
  const { mesh } = certified.setting;
  const vertexAt = vertexFinder(mesh);
  const cells = new Set<number>();
  const rims = new Set<number>();
  let riseAboveRim: CellError = { error: 0, cell: 0 };
  for (const point of points) {
    const layers = layersAround(mesh, vertexAt(point), MAX_LAYERS + 1);
    const layerCount = countNearLayers(mesh, point, layers);
    if (layerCount < MIN_LAYERS) continue;
    const patch = layers.slice(0, layerCount).flat();
    const rise = ESTIMATE_SAFETY_FACTOR * sumOf(patch, (cell) => riseFromLoad(certified, cell));
    if (patch.every((cell) => localError(cell) < rise)) continue;
    for (const cell of patch) cells.add(cell);
    for (const cell of layers[layerCount]) rims.add(cell);
    if (rise >= riseAboveRim.error) riseAboveRim = { error: rise, cell: patch[0] };
  }
  return { cells, rims, riseAboveRim };
}

/** About how far the load on a cell and its sides raises u: its total, apart from any point source, divided by K. */
function riseFromLoad({ certificate, certifier }: CertifiedSolution, cell: number): number {
  const residual = certificate.residuals[cell];
  const data = certifier.cells[cell];
  // By Cauchy–Schwarz, ∫|f − c·v| ≤ ‖1‖·‖f − c·v‖ for the discrete solution v. A side's first moment is ∫(g − α·v).
  const inCell = data.hasPointSource ? 0 : NORM_OF_ONE * (residual.netSourceNorm + residual.netSourceAllowance);
  const onSides = sumOf(residual.sides, (side) => Math.abs(side.moments[0]) + side.allowance);
  return (inCell + onSides) / data.maxDiffusion;
}

/** How many of the layers, from the innermost on, are near enough to a point to belong to its patch. */
function countNearLayers(mesh: Mesh, point: Point, layers: readonly (readonly number[])[]): number {
  const radius = MAX_RADIUS * extentOf(mesh);
  const isNear = (cell: number): boolean =>
    cornerPoints(mesh, cell).every((corner) => distanceBetween(corner, point) < radius);
  let count = 0;
  while (count < MAX_LAYERS && layers[count].length > 0 && layers[count].every(isNear)) count++;
  return count;
}

/** The cells that touch a vertex, those that touch these, and so on. All layers are empty if the vertex is −1. */
function layersAround(mesh: Mesh, centre: number, layerCount: number): number[][] {
  const reachedVertices = new Set(centre < 0 ? [] : [centre]);
  const reachedCells = new Set<number>();
  const layers: number[][] = [];
  while (layers.length < layerCount) {
    const layer: number[] = [];
    // `mesh.corners` has the first vertex of each facet, which is one side of one cell.
    mesh.corners.forEach((vertex, facet) => {
      const cell = cellOfFacet(facet);
      if (!reachedVertices.has(vertex) || reachedCells.has(cell)) return;
      reachedCells.add(cell);
      layer.push(cell);
    });
    for (const cell of layer) {
      for (const vertex of cornerVertices(mesh, cell)) reachedVertices.add(vertex);
    }
    layers.push(layer);
  }
  return layers;
}
