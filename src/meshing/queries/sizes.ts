// Counts, lengths and bounding boxes of a mesh and its cells.

import { squaredDistance } from '../../backends/kernels/portable/corners.js';
import { largestMagnitude } from '../../base/arrays.js';
import { memoizePerObject } from '../../base/cache.js';
import { edgesOf } from '../../core/mesh/edges.js';
import { CellMap } from '../../core/mesh/mapping.js';
import {
  blocksOf,
  cellCount,
  cornerCount,
  cornerPoints,
  cornerVertices,
  kindOf,
  singleCell,
  vertexPoint,
  type Mesh,
} from '../../core/mesh/mesh.js';
import { packPoints } from '../../core/mesh/point.js';
import { lattice, type CellKind } from '../../core/mesh/reference-cell.js';
import { boundsOf, sizeOfBox, type Bounds } from './bounds.js';

/** A vertex is taken to be off by this share of its coordinates, which is at least two units in their last place. */
export const RELATIVE_DISPLACEMENT = 2 * Number.EPSILON;

export function countByKind(mesh: Mesh): Record<CellKind, number> {
  const counts = { triangle: 0, quad: 0 };
  for (const { kind, first, end } of blocksOf(mesh)) counts[kind] += end - first;
  return counts;
}

/** The longer side of the box around a mesh. */
export const extentOf = ({ points }: Mesh): number => sizeOfBox(boundsOf(points));

/**
 * The box around a mesh. It looks at the vertices on the boundary alone, which is much quicker on a large mesh. A
 * curved side may bulge out of it.
 */
export const outerBounds = memoizePerObject((mesh: Mesh): Bounds => {
  const edges = edgesOf(mesh);
  return boundsOf(packPoints(edges.onBoundary().map((edge) => vertexPoint(mesh, edges.from(edge)))));
});

/** The mesh size h: the largest distance between two corners of a cell. */
export function largestDiameter(mesh: Mesh): number {
  const { points, corners } = mesh;
  // The cells of a grid all have the diameter of the first.
  const cells = mesh.grid ? 1 : cellCount(mesh);
  let maxSquared = 0;
  for (let cell = 0; cell < cells; cell++) {
    const end = 4 * cell + cornerCount(mesh, cell);
    for (let a = 4 * cell; a < end; a++) {
      for (let b = a + 1; b < end; b++) {
        const squared = squaredDistance(points, corners[a], corners[b]);
        if (squared > maxSquared) maxSquared = squared;
      }
    }
  }
  return Math.sqrt(maxSquared);
}

/** Writes into `box` the left, bottom, right and top of the corners of the cells from `first` to below `end`. */
export function setBoxOfCells({ points, corners }: Mesh, first: number, end: number, box: Float64Array): void {
  box[0] = Infinity;
  box[1] = Infinity;
  box[2] = -Infinity;
  box[3] = -Infinity;
  for (let k = 4 * first; k < 4 * end; k++) {
    // A triangle has −1 for its fourth corner.
    if (corners[k] < 0) continue;
    const x = points[2 * corners[k]];
    const y = points[2 * corners[k] + 1];
    if (x < box[0]) box[0] = x;
    if (y < box[1]) box[1] = y;
    if (x > box[2]) box[2] = x;
    if (y > box[3]) box[3] = y;
  }
}

/**
 * The round-off in a cell's coordinates, as a fraction of its extent. It limits how finely points in it can be placed.
 */
export function precisionIn(mesh: Mesh, cell: number): number {
  const corners = cornerVertices(mesh, cell);
  const ratios = [0, 1].map((axis) => {
    const coordinates = corners.map((vertex) => mesh.points[2 * vertex + axis]);
    return largestMagnitude(coordinates) / (Math.max(...coordinates) - Math.min(...coordinates));
  });
  return Number.EPSILON * Math.max(1, ...ratios);
}

/**
 * Maps reference points to a cell, and gives them relative to its first corner. The cell is moved to the origin first,
 * so the results keep their digits however small the cell is and however far out it lies.
 */
export function mapFromCorner(mesh: Mesh, cell: number, reference: Float64Array): Float64Array {
  const kind = kindOf(mesh, cell);
  const corners = cornerPoints(mesh, cell);
  const toOrigin = (packed: Float64Array): Float64Array => packed.map((value, k) => value - corners[0][k & 1]);
  // The cell becomes cell 0 of a mesh of its own. Arcs are stored relative to their ends, but nodes must be moved too.
  let curves = mesh.curves && { ...mesh.curves, start: mesh.curves.start.subarray(cell, cell + 1) };
  if (curves && 'nodes' in curves && curves.start[0] >= 0) {
    const nodes = curves.nodes.subarray(curves.start[0], curves.start[0] + 2 * lattice(kind, curves.order).length);
    curves = { ...curves, start: Int32Array.of(0), nodes: toOrigin(nodes) };
  }
  const cellAtOrigin = { ...singleCell(corners), points: toOrigin(packPoints(corners)), curves };
  const map = new CellMap(cellAtOrigin, kind, reference);
  map.reinit(0);
  return map.points;
}
