// Recognises the triangles that double precision does not allow to be bisected again. Grading toward a singularity
// stops at these, since the shapes of smaller cells would be lost in the round-off of their coordinates.
//
// One round-off is the machine epsilon times the size of a coordinate.

import { squaredDistance } from '../../backends/kernels/portable/corners.js';
import { largestMagnitude } from '../../base/arrays.js';
import { cornerPoints, cornerVertices, isCurved, vertexPoint, type Mesh } from '../../core/mesh/mesh.js';
import { distanceBetween, leftOf } from '../../core/mesh/point.js';
import { approximatesCurve } from '../../meshing/queries/bends.js';
import { extentOf, precisionIn } from '../../meshing/queries/sizes.js';
import type { CoarseProblem } from '../singularities/coarse-problem.js';

/** The shortest side that is bisected, in round-offs of its coordinates. */
const MIN_SIDE_ROUND_OFFS = 1e3;
/** A polynomially curved cell needs a longer side, since its Jacobian comes from differences of its nodes. */
const MIN_CURVED_SIDE_ROUND_OFFS = 1e7;
/** The shortest side that is bisected, as a share of the domain. Near the origin only underflow sets a limit. */
const MIN_RELATIVE_SIDE = 1e-60;
/** The smallest extent along x or y of a cell that is bisected, in round-offs. It stops the thin cells of layers. */
const MIN_THICKNESS_ROUND_OFFS = 200;
/** The smallest height of a curved cell that is bisected, as a share of its longest side. */
const MIN_ASPECT_RATIO = 1e-4;

export type CellTest = (cell: number, mesh: Mesh) => boolean;

/** Whether a curved triangle, as in a cusp, is so thin that its halves would lose the solution to round-off. */
export function isSliver(cell: number, mesh: Mesh): boolean {
  if (!isCurved(mesh, cell)) return false;
  const [a, b, c] = cornerPoints(mesh, cell);
  const longestSide = Math.max(distanceBetween(a, b), distanceBetween(a, c), distanceBetween(b, c));
  const twiceArea = Math.abs(leftOf(b, c, a)) * distanceBetween(b, c);
  return twiceArea < MIN_ASPECT_RATIO * longestSide ** 2;
}

/**
 * Gives a test of whether a cell is too small or too thin to bisect, for meshes that are refined from `coarse.mesh`,
 * the coarsest that fits the problem.
 */
export function finestCellTest(coarse: CoarseProblem): CellTest {
  const minSide = MIN_RELATIVE_SIDE * extentOf(coarse.mesh);
  // A periodic side is refined along with its partner, so the side that is farthest from the origin sets the limit.
  const isPeriodic = coarse.setting.ties.links.length > 0;
  const partnerCoordinate = isPeriodic ? largestMagnitude(coarse.mesh.points) : 0;
  return (cell, mesh) => {
    // Newest-vertex bisection cuts the side opposite the first corner.
    const [apex, from, to] = cornerVertices(mesh, cell);
    const side = Math.sqrt(squaredDistance(mesh.points, from, to));
    const roundOff = Number.EPSILON * Math.max(partnerCoordinate, largestMagnitude(vertexPoint(mesh, apex)));
    const minRoundOffs = approximatesCurve(mesh, cell) ? MIN_CURVED_SIDE_ROUND_OFFS : MIN_SIDE_ROUND_OFFS;
    const isTooShort = side < Math.max(minSide, minRoundOffs * roundOff);
    // `precisionIn` is one round-off as a share of the cell's extent.
    const isTooThin = precisionIn(mesh, cell) * MIN_THICKNESS_ROUND_OFFS > 1;
    return isTooShort || isTooThin || isSliver(cell, mesh);
  };
}
