import { hasArcs } from './bends.js';
import { CENTRE, CORNERS, depthInside } from './cell.js';
import { edgesOf } from './edges.js';
import { CellMap, determinantAt } from './mapping.js';
import { cellCount, isCurved, kindOf, setBoxOfCells, type Mesh } from './mesh.js';
import type { Point } from './point.js';

export interface Location {
  readonly cell: number;
  /** The point in that cell's reference cell. */
  readonly reference: Point;
}

/** How far outside a cell a point may be, in reference units. A polynomial side only approximates the true boundary, and a point on an arc is typed with few digits. */
const SLACK = { straight: 1e-7, arc: 1e-4, curved: 1e-2 };
/** Of a coordinate: a few units in its last place. */
const COORDINATE_ROUND_OFF = 1e-15;
/** Newton's method needs a handful inside a cell; for a point outside it may never settle. */
const MOST_NEWTON_STEPS = 30;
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
    const slack = Math.max(curved ? (hasArcs(mesh) ? SLACK.arc : SLACK.curved) : SLACK.straight, blur);
    const margin = (right - left + top - bottom) * (curved ? 1 / 2 : slack);
    let first = 0;
    for (let last = xs.length; first < last;) {
      const middle = (first + last) >> 1;
      if (xs[middle] < left - margin) first = middle + 1;
      else last = middle;
    }
    for (let k = first; k < xs.length && xs[k] <= right + margin; k++) {
      if (ys[k] < bottom - margin || ys[k] > top + margin) continue;
      const reference = invertMap(mesh, cell, targets[byX[k]]);
      const depth = depthInside(kindOf(mesh, cell), reference);
      if (depth > depths[k] && depth >= -slack) {
        depths[k] = depth;
        found[byX[k]] = { cell, reference };
      }
    }
  }
  return found;
}

export function startOfEdge(mesh: Mesh, edge: number): Location {
  const facet = edgesOf(mesh).firstFacet[edge];
  return { cell: facet >> 2, reference: CORNERS[kindOf(mesh, facet >> 2)][facet & 3] };
}

/** Newton's method from the centre; NaN if it does not settle. */
export function invertMap(mesh: Mesh, cell: number, [x, y]: Point): Point {
  const kind = kindOf(mesh, cell);
  // From a corner, one step is exact on a straight triangle, however few digits its coordinates have left.
  const isAffine = kind === 'triangle' && !isCurved(mesh, cell);
  let [xi, eta] = isAffine ? CORNERS[kind][0] : CENTRE[kind];
  let step = Infinity;
  for (let iteration = 0; iteration < MOST_NEWTON_STEPS && step > SETTLED_STEP; iteration++) {
    const map = new CellMap(mesh, kind, Float64Array.of(xi, eta));
    map.reinit(cell);
    const [a, b, c, d] = map.jacobians;
    const [dx, dy] = [x - map.points[0], y - map.points[1]];
    const determinant = determinantAt(map.jacobians, 0);
    const [dXi, dEta] = [(d * dx - b * dy) / determinant, (a * dy - c * dx) / determinant];
    [xi, eta, step] = [xi + dXi, eta + dEta, isAffine ? 0 : Math.hypot(dXi, dEta)];
  }
  return step < LONGEST_LAST_STEP ? [xi, eta] : [NaN, NaN];
}
