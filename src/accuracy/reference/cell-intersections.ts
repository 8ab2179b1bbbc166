// Cuts a cell of one mesh along the edges of another mesh of triangles, so that a Gauss rule on each part sees smooth
// functions of both meshes. The parts are those of a common refinement, or supermesh, of the two.

import { sumOf } from '../../base/arrays.js';
import { cornerPoints, isCurved, type Mesh } from '../../core/mesh/mesh.js';
import type { Piece } from '../../core/quadrature.js';
import { clipPolygon, fanOfTriangles, polygonArea } from '../../meshing/polygons/clip.js';
import { pointInCell } from '../../meshing/queries/cell-points.js';
import { invertMap } from '../../meshing/queries/locate.js';

/** The areas of the parts must add up to that of the cell within this fraction. On a curved cell they may fail to. */
const COVERAGE_TOLERANCE = 1e-6;
/** An overlap below this fraction of both cells is round-off along an edge that they share. */
const SLIVER_FRACTION = 1e-12;

/** The part of a cell that lies in one cell of the other mesh. */
export interface Intersection {
  readonly otherCell: number;
  /** Triangles that tile the part. They are in x and y for a straight cell, and in ξ and η for a curved one. */
  readonly triangles: readonly Piece[];
}

/**
 * The intersections of a cell with some cells of the other mesh, or undefined if they do not cover the cell. `pieces`
 * are the polygons of the reference cell on which the cell's element is smooth; most elements have just one.
 * Clipping needs straight sides. So a curved cell is clipped in its reference cell, against the straight triangles
 * whose corners are the preimages of the other cells' corners.
 */
export function intersectCell(
  mesh: Mesh,
  cell: number,
  pieces: readonly Piece[],
  otherMesh: Mesh,
  otherCells: readonly number[],
): Intersection[] | undefined {
  const isCellCurved = isCurved(mesh, cell);
  const windows = isCellCurved ? pieces : pieces.map((piece) => piece.map((corner) => pointInCell(mesh, cell, corner)));
  const cellArea = sumOf(windows, polygonArea);
  const intersections: Intersection[] = [];
  let coveredArea = 0;
  for (const otherCell of otherCells) {
    const corners = cornerPoints(otherMesh, otherCell);
    const otherTriangle = isCellCurved ? corners.map((corner) => invertMap(mesh, cell, corner)) : corners;
    const minArea = SLIVER_FRACTION * Math.min(cellArea, polygonArea(otherTriangle));
    // Far from a curved cell, the preimages may be undefined or in the wrong order.
    if (!(minArea > 0)) continue;
    const triangles = windows
      .flatMap((window) => fanOfTriangles(clipPolygon(otherTriangle, window)))
      .filter((triangle) => polygonArea(triangle) > minArea);
    if (triangles.length > 0) intersections.push({ otherCell, triangles });
    coveredArea += sumOf(triangles, polygonArea);
  }
  return Math.abs(coveredArea / cellArea - 1) < COVERAGE_TOLERANCE ? intersections : undefined;
}
