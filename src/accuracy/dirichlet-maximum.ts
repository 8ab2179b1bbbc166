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
import { valuesOf } from '../problem/coefficients.js';
import type { DirichletSide } from './certificate/cells.js';
import type { Certified } from './certificate/certified.js';
import { OFF_THE_VERTEX } from './certificate/lifting.js';
import { ROUND_OFF } from './certificate/residual.js';
import { DISPLACEMENT } from './coordinates.js';
import { slowLimit, TO_THE_LIMIT } from './data-limits.js';
import { greatestOf, maximumBetween, type Maximum } from './maximum.js';

/** A side is sampled at this many intervals for each degree. A peak is then narrowed to a quarter so many times. */
const SAMPLES_PER_DEGREE = 4;
const NARROWINGS = 14;
/** A slow limit is extrapolated from this many round-offs away, or from this share of the side if that is nearer. */
const SLOW_ROUND_OFFS = 1e6;
const MAX_SLOW_SHARE = 1 / 128;

const gradientOf = perObject((data: Expression) => compile(withGradient(data).slice(1)));

/** Of `sign` times the data. Undefined if these cells have no Dirichlet side. */
export function dirichletMaximum(certified: Certified, cells: readonly number[], sign: number): Maximum | undefined {
  const { mesh } = certified.setting;
  const intervals = SAMPLES_PER_DEGREE * certified.degree;
  const maxima: Maximum[] = [];
  let floor = -Infinity;
  for (const cell of cells) {
    const { dirichlet, causes } = certified.certifier.cells[cell];
    for (const side of dirichlet) {
      // Beside a singular point interval arithmetic gives the formula's whole range, so its limit there is taken instead.
      const hidden = causes & SINGULAR ? 0 : side.hidden;
      const maximum = maximumOnSide(mesh, cell, { ...side, hidden }, sign, intervals, floor);
      floor = Math.max(floor, maximum.lower);
      maxima.push(maximum, ...(causes & SINGULAR ? slowEnds(mesh, cell, side, sign) : []));
    }
  }
  return maxima.length > 0 ? greatestOf(maxima) : undefined;
}

/** The limits of `sign` times the data at those ends of a side where it converges too slowly for samples to show them. */
function slowEnds(mesh: Mesh, cell: number, { side, data }: DirichletSide, sign: number): Maximum[] {
  const step = Math.min(MAX_SLOW_SHARE, SLOW_ROUND_OFFS * precisionIn(mesh, cell));
  return [0, 1].flatMap((end) => {
    const pointAt = (multiple: number): Point => placeOnFacet(mesh, 4 * cell + side, Math.abs(end - multiple * step));
    const limit = slowLimit(data, pointAt);
    if (!limit) return [];
    const [lower, upper] = sign > 0 ? [limit.least, limit.most] : [-limit.most, -limit.least];
    return maximumBetween(lower, upper, pointAt(0), cell);
  });
}

/** Only the peaks that could pass `floor` are narrowed. */
function maximumOnSide(
  mesh: Mesh,
  cell: number,
  { side, data, hidden }: DirichletSide,
  sign: number,
  intervals: number,
  floor: number,
): Maximum {
  const pointAt = (share: number): Point => placeOnFacet(mesh, 4 * cell + side, share);
  if (data.kind === 'number') return maximumBetween(sign * data.value, sign * data.value, pointAt(1 / 2), cell);
  const valuesAt = (shares: readonly number[]): number[] => {
    const map = new CellMap(mesh, 'triangle', packPoints(shares.map((t) => facetPoint('triangle', side, t))));
    map.reinit(cell);
    return Array.from(valuesOf({ expression: data }, map.points), (value) =>
      Number.isNaN(value) ? -Infinity : sign * value,
    );
  };
  // At a vertex itself the formula may take the branch of the next side.
  const inset = Math.min(1 / 16, OFF_THE_VERTEX * precisionIn(mesh, cell));
  const shares = evenlySpaced(inset, 1 - inset, intervals);
  const values = valuesAt(shares);
  const best = narrowPeaks(valuesAt, shares, values, floor);

  const [afterStart, beforeEnd] = valuesAt([4 * inset, 1 - 4 * inset]);
  const limitAt = (near: number, far: number): number => near + TO_THE_LIMIT * Math.max(0, near - far) || -Infinity;
  const highest = Math.max(best.value, limitAt(values[0], afterStart), limitAt(values[intervals], beforeEnd));
  const point = pointAt(best.share);
  const gradient = new Float64Array(2);
  gradientOf(data)(packPoints([point]), gradient);
  const ofCoordinates = DISPLACEMENT * largestMagnitude(point) * Math.hypot(...gradient);
  const ofValues = ROUND_OFF * largestMagnitude(values.filter(Number.isFinite));
  const roundOff = ofValues + (Number.isFinite(ofCoordinates) ? ofCoordinates : 0);
  return maximumBetween(best.value - roundOff, highest + hidden + roundOff, point, cell);
}

const evenlySpaced = (from: number, to: number, intervals: number): number[] =>
  times(intervals + 1, (k) => from + ((to - from) * k) / intervals);

/** The greatest value of a function of one variable, by sampling more and more finely round each peak of its `values`. */
function narrowPeaks(
  valuesAt: (shares: readonly number[]) => number[],
  shares: readonly number[],
  values: readonly number[],
  floor: number,
): { value: number; share: number } {
  const greatest = Math.max(...values);
  let best = { value: greatest, share: shares[values.indexOf(greatest)] };
  values.forEach((centre, k) => {
    const beside = [Math.max(0, k - 1), Math.min(values.length - 1, k + 1)];
    const [before, after] = beside.map((other) => values[other]);
    const upperBound = 2 * centre - Math.min(before, after);
    const mayBeGreatest = upperBound > Math.max(floor, best.value) + ROUND_OFF * Math.abs(centre);
    if (centre < Math.max(before, after) || !mayBeGreatest) return;
    let [from, to] = beside.map((other) => shares[other]);
    for (let step = 0; step < NARROWINGS; step++) {
      const finerShares = evenlySpaced(from, to, 8);
      const finerValues = valuesAt(finerShares);
      const top = finerValues.indexOf(Math.max(...finerValues));
      if (finerValues[top] > best.value) best = { value: finerValues[top], share: finerShares[top] };
      from = finerShares[Math.max(0, top - 1)];
      to = finerShares[Math.min(8, top + 1)];
    }
  });
  return best;
}
