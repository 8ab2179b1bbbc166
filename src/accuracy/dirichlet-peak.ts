// The greatest Dirichlet value on some cells. The data is known, so no solution is needed for it.

import { largestMagnitude, times } from '../base/arrays.js';
import { perObject } from '../base/cache.js';
import { compile } from '../expression/compile.js';
import { withGradient } from '../expression/differentiate.js';
import { SINGULAR } from '../expression/ranges.js';
import type { Expression } from '../expression/tree.js';
import { facetPoint } from '../mesh/cell.js';
import { CellMap, precisionIn } from '../mesh/mapping.js';
import type { Mesh } from '../mesh/mesh.js';
import { placeOnFacet } from '../mesh/place.js';
import { packPoints, type Point } from '../mesh/point.js';
import type { DirichletSide } from './certificate/cells.js';
import type { Certified } from './certificate/certified.js';
import { OFF_THE_VERTEX } from './certificate/lifting.js';
import { ROUND_OFF } from './certificate/residual.js';
import { DISPLACEMENT } from './coordinates.js';
import { slowLimit, TO_THE_LIMIT } from './data-limits.js';

/** Where the greatest value of u, or of −u, lies. */
export interface Summit {
  readonly lower: number;
  readonly upper: number;
  readonly point: Point;
  /** The cell that is to blame for the difference. */
  readonly cell: number;
}

/** A side is sampled at this many intervals for each degree. A peak is then narrowed to a quarter so many times. */
const SAMPLES_PER_DEGREE = 4;
const NARROWINGS = 14;
/** A slow limit is extrapolated from this many round-offs away, or from this share of the side if that is nearer. */
const SLOW_ROUND_OFFS = 1e6;
const MAX_SLOW_SHARE = 1 / 128;

const kernelOf = perObject((data: Expression) => compile([data]));
const gradientOf = perObject((data: Expression) => compile(withGradient(data).slice(1)));

/** Of `sign` times the data. Undefined if these cells have no Dirichlet side. */
export function dirichletPeak(certified: Certified, cells: readonly number[], sign: number): Summit | undefined {
  const { mesh } = certified.setting;
  const intervals = SAMPLES_PER_DEGREE * certified.degree;
  let best: Summit | undefined;
  let widest: Summit | undefined;
  for (const cell of cells) {
    const { dirichlet, causes } = certified.certifier.cells[cell];
    for (const side of dirichlet) {
      // Beside a singular point interval arithmetic gives the formula's whole range, so its limit there is taken instead.
      const hidden = causes & SINGULAR ? 0 : side.hidden;
      const summits = [peakOnSide(mesh, cell, { ...side, hidden }, sign, intervals, best?.lower ?? -Infinity)];
      if (causes & SINGULAR) summits.push(...slowEnds(mesh, cell, side, sign));
      for (const summit of summits) {
        if (!best || summit.lower > best.lower) best = summit;
        if (!widest || summit.upper > widest.upper) widest = summit;
      }
    }
  }
  return best && widest && { ...best, upper: widest.upper, cell: widest.cell };
}

/** The limits of `sign` times the data at those ends of a side where it converges too slowly for samples to show them. */
function slowEnds(mesh: Mesh, cell: number, { side, data }: DirichletSide, sign: number): Summit[] {
  const step = Math.min(MAX_SLOW_SHARE, SLOW_ROUND_OFFS * precisionIn(mesh, cell));
  return [0, 1].flatMap((end) => {
    const pointAt = (multiple: number): Point => placeOnFacet(mesh, 4 * cell + side, Math.abs(end - multiple * step));
    const limit = slowLimit(data, pointAt);
    if (!limit) return [];
    const [lower, upper] = sign > 0 ? [limit.least, limit.most] : [-limit.most, -limit.least];
    return { lower, upper, point: pointAt(0), cell };
  });
}

/** Only the peaks that could pass `floor` are narrowed. */
function peakOnSide(
  mesh: Mesh,
  cell: number,
  { side, data, hidden }: DirichletSide,
  sign: number,
  intervals: number,
  floor: number,
): Summit {
  const pointAt = (share: number): Point => placeOnFacet(mesh, 4 * cell + side, share);
  if (data.kind === 'number')
    return { lower: sign * data.value, upper: sign * data.value, point: pointAt(1 / 2), cell };
  const heightsAt = (shares: readonly number[]): number[] => {
    const map = new CellMap(mesh, 'triangle', packPoints(shares.map((t) => facetPoint('triangle', side, t))));
    const values = new Float64Array(shares.length);
    map.reinit(cell);
    kernelOf(data)(map.points, values);
    return Array.from(values, (value) => (Number.isNaN(value) ? -Infinity : sign * value));
  };
  const spread = (from: number, to: number, count: number): number[] =>
    times(count + 1, (k) => from + ((to - from) * k) / count);
  // At a vertex itself the formula may take the branch of the next side.
  const inset = Math.min(1 / 16, OFF_THE_VERTEX * precisionIn(mesh, cell));
  const shares = spread(inset, 1 - inset, intervals);
  const heights = heightsAt(shares);
  let height = Math.max(...heights);
  let share = shares[heights.indexOf(height)];
  heights.forEach((centre, k) => {
    const beside = [Math.max(0, k - 1), Math.min(intervals, k + 1)];
    const [before, after] = beside.map((other) => heights[other]);
    const reach = 2 * centre - Math.min(before, after);
    if (centre < Math.max(before, after) || !(reach > Math.max(floor, height) + ROUND_OFF * Math.abs(centre))) return;
    let [from, to] = beside.map((other) => shares[other]);
    for (let step = 0; step < NARROWINGS; step++) {
      const finer = spread(from, to, 8);
      const finerHeights = heightsAt(finer);
      const top = finerHeights.indexOf(Math.max(...finerHeights));
      if (finerHeights[top] > height) [height, share] = [finerHeights[top], finer[top]];
      [from, to] = [finer[Math.max(0, top - 1)], finer[Math.min(8, top + 1)]];
    }
  });
  const [afterStart, beforeEnd] = heightsAt([4 * inset, 1 - 4 * inset]);
  const limitAt = (near: number, far: number): number => near + TO_THE_LIMIT * Math.max(0, near - far) || -Infinity;
  const highest = Math.max(height, limitAt(heights[0], afterStart), limitAt(heights[intervals], beforeEnd));
  const point = pointAt(share);
  const gradient = new Float64Array(2);
  gradientOf(data)(packPoints([point]), gradient);
  const ofCoordinates = DISPLACEMENT * largestMagnitude(point) * Math.hypot(...gradient);
  const ofValues = ROUND_OFF * largestMagnitude(heights.filter(Number.isFinite));
  const roundOff = ofValues + (Number.isFinite(ofCoordinates) ? ofCoordinates : 0);
  return { lower: height - roundOff, upper: highest + hidden + roundOff, point, cell };
}
