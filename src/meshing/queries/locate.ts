// Point location: finds the cell that contains a point, and the reference coordinates of the point in that cell.

import { largestMagnitude } from '../../base/arrays.js';
import { edgesOf } from '../../core/mesh/edges.js';
import { CellMap, determinantAt } from '../../core/mesh/mapping.js';
import {
  cellCount,
  cellOfFacet,
  cornerCount,
  cornerPoints,
  facetOf,
  isCurved,
  kindOf,
  sideOfFacet,
  type Location,
  type Mesh,
} from '../../core/mesh/mesh.js';
import { distanceBetween, type Point } from '../../core/mesh/point.js';
import { CENTRE, CORNERS, depthInside } from '../../core/mesh/reference-cell.js';
import { bendOf, hasArcs } from './bends.js';
import { setBoxOfCells } from './sizes.js';

/** The slack is how far outside a cell a point may lie, in reference coordinates. This is that of a straight cell. */
const STRAIGHT_SLACK = 1e-7;
/** The slack of a cell with polynomial sides, which only approximate the true boundary. */
const POLYNOMIAL_SLACK = 1e-2;
/**
 * Users type a point on an arc with few digits. Its slack is `ofRadius` times the arc's radius, but at most `ofCell`
 * times the size of the cell.
 */
const ARC_SLACK = { ofRadius: 1e-4, ofCell: 0.1 };
/** The relative error of a coordinate: a few units in its last place. */
const COORDINATE_ROUND_OFF = 1e-15;
/** Newton's method needs a handful of steps inside a cell. For a point outside, it may never converge. */
const MAX_NEWTON_STEPS = 30;
/** A Newton step this short, in reference coordinates, is round-off. */
const CONVERGED_STEP = 1e-14;
/** Round-off may keep the steps above `CONVERGED_STEP`, but a last step this long means divergence. */
const DIVERGED_STEP = 1e-3;

/**
 * The location of each target, or undefined for one outside the mesh. The targets are sorted by x, so that one pass
 * over the cells serves all: each cell tries those in its bounding box. A target goes to the cell it is deepest inside.
 */
export function locate(mesh: Mesh, targets: readonly Point[]): (Location | undefined)[] {
  if (targets.length === 0) return [];
  const order = [...targets.keys()].sort((a, b) => targets[a][0] - targets[b][0]);
  const sortedX = Float64Array.from(order, (index) => targets[index][0]);
  const sortedY = Float64Array.from(order, (index) => targets[index][1]);
  const locations: (Location | undefined)[] = targets.map(() => undefined);
  const bestDepths = targets.map(() => -Infinity);
  const box = new Float64Array(4);
  const cells = cellCount(mesh);
  for (let cell = 0; cell < cells; cell++) {
    setBoxOfCells(mesh, cell, cell + 1, box);
    const left = box[0];
    const bottom = box[1];
    const right = box[2];
    const top = box[3];
    const isCellCurved = isCurved(mesh, cell);
    // Far from the origin, coordinates have few digits left for a position within a cell.
    const roundOff = COORDINATE_ROUND_OFF * Math.max(Math.abs(left) / (right - left), Math.abs(top) / (top - bottom));
    const slack = Math.max(isCellCurved ? slackOfCurvedCell(mesh, cell) : STRAIGHT_SLACK, roundOff);
    // A curved cell may bulge out of the box.
    const margin = (right - left + top - bottom) * (isCellCurved ? 1 / 2 : slack);
    for (let k = firstNotBelow(sortedX, left - margin); k < sortedX.length && sortedX[k] <= right + margin; k++) {
      if (sortedY[k] < bottom - margin || sortedY[k] > top + margin) continue;
      const index = order[k];
      const corner = isCellCurved ? referenceCornerAt(mesh, cell, targets[index]) : undefined;
      const reference = corner ?? invertMap(mesh, cell, targets[index]);
      const depth = depthInside(kindOf(mesh, cell), reference);
      // The depth is negative outside the cell. It is NaN, and fails both tests, if the map could not be inverted.
      if (depth > bestDepths[index] && depth >= -slack) {
        bestDepths[index] = depth;
        locations[index] = { cell, reference };
      }
    }
  }
  return locations;
}

/** The index of the first entry that is not below a bound, by binary search. */
function firstNotBelow(sorted: Float64Array, bound: number): number {
  let low = 0;
  let high = sorted.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (sorted[middle] < bound) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The reference corner, if a point is a corner of a cell. Newton's method fails at a cusp, where J is singular. */
function referenceCornerAt(mesh: Mesh, cell: number, point: Point): Point | undefined {
  const corners = cornerPoints(mesh, cell);
  const roundOff = COORDINATE_ROUND_OFF * largestMagnitude(corners.flat());
  const index = corners.findIndex((corner) => distanceBetween(corner, point) <= roundOff);
  return index < 0 ? undefined : CORNERS[kindOf(mesh, cell)][index];
}

/** How far outside a curved cell a point may lie, in reference coordinates. */
function slackOfCurvedCell(mesh: Mesh, cell: number): number {
  if (!hasArcs(mesh)) return POLYNOMIAL_SLACK;
  // The angle that an arc sweeps is about the size of its cell over its radius.
  let maxSweep = 0;
  for (let side = 0; side < cornerCount(mesh, cell); side++) {
    const [halfSweep] = bendOf(mesh, facetOf(cell, side));
    maxSweep = Math.max(maxSweep, 2 * Math.abs(halfSweep));
  }
  return maxSweep > 0 ? Math.min(ARC_SLACK.ofCell, ARC_SLACK.ofRadius / maxSweep) : ARC_SLACK.ofRadius;
}

/** The location of the vertex at which an edge starts, in the first cell of that edge. */
export function startOfEdge(mesh: Mesh, edge: number): Location {
  const facet = edgesOf(mesh).firstFacet[edge];
  const cell = cellOfFacet(facet);
  return { cell, reference: CORNERS[kindOf(mesh, cell)][sideOfFacet(facet)] };
}

/** The reference point that the map of a cell takes to a given point. Its coordinates are NaN if none is found. */
export function invertMap(mesh: Mesh, cell: number, point: Point): Point {
  const coordinates = Float64Array.from(point);
  const lastStep = invertInPlace(mesh, cell, coordinates);
  return lastStep < DIVERGED_STEP ? [coordinates[0], coordinates[1]] : [NaN, NaN];
}

/**
 * Replaces points x₀, y₀, x₁, y₁, … by their reference coordinates in a cell. With the cell's map F and its Jacobian J,
 * it takes Newton steps ξ ← ξ + J⁻¹·(x − F(ξ)) until none is longer than `tolerance`. It returns the longest step of
 * the last iteration, or 0 for an affine map.
 */
export function invertInPlace(mesh: Mesh, cell: number, points: Float64Array, tolerance = CONVERGED_STEP): number {
  const kind = kindOf(mesh, cell);
  const targets = points.slice();
  // From a corner, one step is exact on a straight triangle, however few digits its coordinates have left.
  const isAffine = kind === 'triangle' && !isCurved(mesh, cell);
  const start = isAffine ? CORNERS[kind][0] : CENTRE[kind];
  for (let k = 0; k < points.length; k += 2) {
    points[k] = start[0];
    points[k + 1] = start[1];
  }
  // The map keeps `points` as its reference points, and so follows the iteration.
  const map = new CellMap(mesh, kind, points);
  const { jacobians } = map;
  let longestStep = Infinity;
  for (let iteration = 0; iteration < MAX_NEWTON_STEPS && longestStep > tolerance; iteration++) {
    map.referenceMoved();
    map.reinit(cell);
    longestStep = 0;
    for (let q = 0; q < map.count; q++) {
      const dx = targets[2 * q] - map.points[2 * q];
      const dy = targets[2 * q + 1] - map.points[2 * q + 1];
      const determinant = determinantAt(jacobians, q);
      const stepXi = (jacobians[4 * q + 3] * dx - jacobians[4 * q + 1] * dy) / determinant;
      const stepEta = (jacobians[4 * q] * dy - jacobians[4 * q + 2] * dx) / determinant;
      points[2 * q] += stepXi;
      points[2 * q + 1] += stepEta;
      if (!isAffine) longestStep = Math.max(longestStep, Math.abs(stepXi), Math.abs(stepEta));
    }
  }
  return longestStep;
}
