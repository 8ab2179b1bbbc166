import { largestMagnitude } from '../../base/arrays.js';
import { edgesOf } from '../../core/mesh/edges.js';
import { CellMap, determinantAt } from '../../core/mesh/mapping.js';
import { cellCount, cornerCount, cornerPoints, isCurved, kindOf, type Mesh } from '../../core/mesh/mesh.js';
import { distanceBetween, type Point } from '../../core/mesh/point.js';
import { CENTRE, CORNERS, depthInside } from '../../core/mesh/reference-cell.js';
import { bendOf, hasArcs } from './bends.js';
import { setBoxOfCells } from './sizes.js';

export interface Location {
  readonly cell: number;
  /** The point in that cell's reference cell. */
  readonly reference: Point;
}

/** How far outside a cell a point may be, in reference units. A polynomial side only approximates the true boundary. */
const SLACK = { straight: 1e-7, curved: 1e-2 };
/** A point on an arc is typed with few digits, so it may be this share of the radius outside, up to that of its cell. */
const ARC_SLACK = { ofRadius: 1e-4, ofCell: 0.1 };
/** Of a coordinate: a few units in its last place. */
const COORDINATE_ROUND_OFF = 1e-15;
/** Newton's method needs a handful inside a cell; for a point outside it may never settle. */
const MAX_NEWTON_STEPS = 30;
/** A step this short, in reference coordinates, is round-off. */
const SETTLED_STEP = 1e-14;
/** Round-off may keep the steps above `SETTLED_STEP`, but a last one this long means divergence. */
const LONGEST_LAST_STEP = 1e-3;

/** The cell that holds each point, or undefined for one outside the mesh. One pass over the cells serves all. */
export function locate(mesh: Mesh, targets: readonly Point[]): (Location | undefined)[] {
  const box = new Float64Array(4);
  const byX = targets.map((_, index) => index).sort((a, b) => targets[a][0] - targets[b][0]);
  const [xs, ys] = [0, 1].map((axis) => Float64Array.from(byX, (index) => targets[index][axis]));
  const found: (Location | undefined)[] = targets.map(() => undefined);
  const depths = targets.map(() => -Infinity);
  for (let cell = 0, cells = xs.length > 0 ? cellCount(mesh) : 0; cell < cells; cell++) {
    setBoxOfCells(mesh, cell, cell + 1, box);
    const left = box[0];
    const bottom = box[1];
    const right = box[2];
    const top = box[3];
    const curved = isCurved(mesh, cell);
    // Far from the origin, coordinates have few digits left for a place within a cell.
    const blur = COORDINATE_ROUND_OFF * Math.max(Math.abs(left) / (right - left), Math.abs(top) / (top - bottom));
    const slack = Math.max(curved ? slackOfCurved(mesh, cell) : SLACK.straight, blur);
    const margin = (right - left + top - bottom) * (curved ? 1 / 2 : slack);
    let first = 0;
    for (let last = xs.length; first < last;) {
      const middle = (first + last) >> 1;
      if (xs[middle] < left - margin) first = middle + 1;
      else last = middle;
    }
    for (let k = first; k < xs.length && xs[k] <= right + margin; k++) {
      if (ys[k] < bottom - margin || ys[k] > top + margin) continue;
      const target = targets[byX[k]];
      const reference = (curved && cornerAt(mesh, cell, target)) || invertMap(mesh, cell, target);
      const depth = depthInside(kindOf(mesh, cell), reference);
      if (depth > depths[k] && depth >= -slack) {
        depths[k] = depth;
        found[byX[k]] = { cell, reference };
      }
    }
  }
  return found;
}

/** The reference point of a cell's corner that a point is. At a cusp the map is singular, and Newton's method fails. */
function cornerAt(mesh: Mesh, cell: number, point: Point): Point | undefined {
  const corners = cornerPoints(mesh, cell);
  const roundOff = COORDINATE_ROUND_OFF * largestMagnitude(corners.flat());
  return CORNERS[kindOf(mesh, cell)][corners.findIndex((corner) => distanceBetween(corner, point) <= roundOff)];
}

function slackOfCurved(mesh: Mesh, cell: number): number {
  if (!hasArcs(mesh)) return SLACK.curved;
  let sweep = 0;
  for (let side = 0; side < cornerCount(mesh, cell); side++) {
    sweep = Math.max(sweep, 2 * Math.abs(bendOf(mesh, 4 * cell + side)[0]));
  }
  return sweep > 0 ? Math.min(ARC_SLACK.ofCell, ARC_SLACK.ofRadius / sweep) : ARC_SLACK.ofRadius;
}

export function startOfEdge(mesh: Mesh, edge: number): Location {
  const facet = edgesOf(mesh).firstFacet[edge];
  return { cell: facet >> 2, reference: CORNERS[kindOf(mesh, facet >> 2)][facet & 3] };
}

/** The reference point of a point; NaN if none is found. */
export function invertMap(mesh: Mesh, cell: number, point: Point): Point {
  const own = Float64Array.from(point);
  return invertInPlace(mesh, cell, own) < LONGEST_LAST_STEP ? [own[0], own[1]] : [NaN, NaN];
}

/** The same for many points, by Newton's method from the centre until no step is over `settled`. Gives the longest last step. */
export function invertInPlace(mesh: Mesh, cell: number, points: Float64Array, settled = SETTLED_STEP): number {
  const kind = kindOf(mesh, cell);
  const targets = points.slice();
  // From a corner, one step is exact on a straight triangle, however few digits its coordinates have left.
  const isAffine = kind === 'triangle' && !isCurved(mesh, cell);
  const start = isAffine ? CORNERS[kind][0] : CENTRE[kind];
  for (let k = 0; k < points.length; k++) points[k] = start[k & 1];
  const map = new CellMap(mesh, kind, points);
  const { jacobians } = map;
  let longest = Infinity;
  for (let step = 0; step < MAX_NEWTON_STEPS && longest > settled; step++) {
    map.referenceMoved();
    map.reinit(cell);
    longest = 0;
    for (let q = 0; q < map.count; q++) {
      const dx = targets[2 * q] - map.points[2 * q];
      const dy = targets[2 * q + 1] - map.points[2 * q + 1];
      const determinant = determinantAt(jacobians, q);
      const alongXi = (jacobians[4 * q + 3] * dx - jacobians[4 * q + 1] * dy) / determinant;
      const alongEta = (jacobians[4 * q] * dy - jacobians[4 * q + 2] * dx) / determinant;
      points[2 * q] += alongXi;
      points[2 * q + 1] += alongEta;
      if (!isAffine) longest = Math.max(longest, Math.abs(alongXi), Math.abs(alongEta));
    }
  }
  return longest;
}
