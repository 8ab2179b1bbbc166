// The cells that double precision does not allow to be halved again.

import { squaredDistance } from '../../backends/kernels/portable/corners.js';
import { largestMagnitude } from '../../base/arrays.js';
import { cornerPoints, isCurved, vertexPoint, type Mesh } from '../../core/mesh/mesh.js';
import { distanceBetween, leftOf } from '../../core/mesh/point.js';
import { approximatesCurve } from '../../meshing/queries/bends.js';
import { extentOf, precisionIn } from '../../meshing/queries/sizes.js';
import type { Outline } from '../singularities/outline.js';

/** The shortest side that is halved, in round-offs of its coordinates: for most cells, and for a polynomial one. */
const MIN_ROUND_OFFS = 1e3;
const MIN_CURVED_ROUND_OFFS = 1e7;
/** The same as a share of the domain, against underflow. */
const MIN_SIDE = 1e-60;
/** The least extent along x or y of a cell that is halved, in round-offs. The thin cells of a layer reach this first. */
const MIN_THICKNESS = 200;
/** The least height of a curved cell that is halved, as a share of its length. */
const MIN_ASPECT = 1e-4;

export type CellTest = (cell: number, mesh: Mesh) => boolean;

/** Whether a cell in a cusp is so thin that its halves would lose the solution to round-off. */
export function isSliver(cell: number, mesh: Mesh): boolean {
  if (!isCurved(mesh, cell)) return false;
  const [apex, from, to] = cornerPoints(mesh, cell);
  const longest = Math.max(distanceBetween(apex, from), distanceBetween(apex, to), distanceBetween(from, to));
  return Math.abs(leftOf(from, to, apex)) * distanceBetween(from, to) < MIN_ASPECT * longest ** 2;
}

/** Gives whether a cell of a mesh that was cut from an outline is too small, or too thin, to be halved. */
export function finalCellTest(outline: Outline): CellTest {
  const size = extentOf(outline.mesh);
  // A periodic side must follow its partner, however few digits its own coordinates have left.
  const farthest = outline.setting.ties.links.length > 0 ? largestMagnitude(outline.mesh.points) : 0;
  return (cell, mesh) => {
    const { points, corners } = mesh;
    const side = Math.sqrt(squaredDistance(points, corners[4 * cell + 1], corners[4 * cell + 2]));
    const roundOff = Number.EPSILON * Math.max(farthest, largestMagnitude(vertexPoint(mesh, corners[4 * cell])));
    const roundOffs = approximatesCurve(mesh, cell) ? MIN_CURVED_ROUND_OFFS : MIN_ROUND_OFFS;
    const isTooThin = precisionIn(mesh, cell) * MIN_THICKNESS > 1;
    return side < Math.max(MIN_SIDE * size, roundOffs * roundOff) || isTooThin || isSliver(cell, mesh);
  };
}
