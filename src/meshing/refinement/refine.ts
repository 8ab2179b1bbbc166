// Uniform refinement of a mesh, and its conversion to triangles or to quadrilaterals.

import { squaredDistance, twiceArea } from '../../backends/kernels/portable/corners.js';
import { cellCount, kindOf, type Mesh } from '../../core/mesh/mesh.js';
import type { CellKind } from '../../core/mesh/reference-cell.js';
import { countByKind } from '../queries/sizes.js';
import { PATTERNS, type Pattern } from './patterns.js';
import { largestAngleFirst, subdivide } from './subdivide.js';

/** A diagonal is avoided if it leaves a triangle with a smaller share of the area, as it does at a straight angle. */
const MIN_AREA_SHARE = 1e-6;
/** Diagonals whose squares differ by less than this share are equal, so that round-off does not choose the cut. */
const EQUAL_DIAGONALS = 1e-8;

/** Cuts each cell into four, which halves h, once for each refinement level. */
export function refineUniformly(mesh: Mesh, levels: number): Mesh {
  let fine = mesh;
  for (let level = 0; level < levels; level++) {
    const coarse = fine;
    fine = subdivide(coarse, (cell) => (isQuad(coarse, cell) ? PATTERNS.quadIntoFour : PATTERNS.triangleIntoFour));
  }
  return fine;
}

/**
 * The same domain in cells of one kind. For triangles, each quadrilateral is cut along a diagonal. For quadrilaterals,
 * each triangle is cut into three, and so any quadrilaterals are cut into four, to leave no hanging node.
 */
export function withCellKind(mesh: Mesh, kind: CellKind): Mesh {
  if (countByKind(mesh)[kind] === cellCount(mesh)) return mesh;
  if (kind === 'quad') {
    return subdivide(mesh, (cell) => (isQuad(mesh, cell) ? PATTERNS.quadIntoFour : PATTERNS.triangleIntoQuads));
  }
  const triangles = subdivide(mesh, (cell) => (isQuad(mesh, cell) ? diagonalCut(mesh, cell) : PATTERNS.wholeTriangle));
  return largestAngleFirst(triangles);
}

const isQuad = (mesh: Mesh, cell: number): boolean => kindOf(mesh, cell) === 'quad';

/** Cuts a quadrilateral along its shorter diagonal. Of two equal ones, it takes that which falls from left to right. */
function diagonalCut({ points, corners }: Mesh, cell: number): Pattern {
  // A pattern lists the children of a cell. The corners a to d are numbered 0 to 3 in the names of the patterns.
  const a = corners[4 * cell];
  const b = corners[4 * cell + 1];
  const c = corners[4 * cell + 2];
  const d = corners[4 * cell + 3];
  const alongAC = PATTERNS.quadAlongDiagonal02;
  const alongBD = PATTERNS.quadAlongDiagonal13;
  const minArea = MIN_AREA_SHARE * (twiceArea(points, a, b, c) + twiceArea(points, a, c, d));
  if (Math.min(twiceArea(points, a, b, c), twiceArea(points, a, c, d)) < minArea) return alongBD;
  if (Math.min(twiceArea(points, b, c, d), twiceArea(points, b, d, a)) < minArea) return alongAC;

  const ratio = squaredDistance(points, a, c) / squaredDistance(points, b, d);
  if (Math.abs(ratio - 1) < EQUAL_DIAGONALS) {
    const acFalls = (points[2 * c] - points[2 * a]) * (points[2 * c + 1] - points[2 * a + 1]) < 0;
    return acFalls ? alongAC : alongBD;
  }
  return ratio < 1 ? alongAC : alongBD;
}
