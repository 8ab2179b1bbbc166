// The minimum and the maximum of a solution, which are found as the maxima of −u and u. Branch and bound picks the
// cells that may hold them, and a pattern search climbs to the peaks (local maxima) inside those cells. `sign` is 1 in
// the search for the maximum and −1 in that for the minimum, and a block is a range of cells with one element.

import type { Location, Mesh } from '../../core/mesh/mesh.js';
import type { Point } from '../../core/mesh/point.js';
import { pointInCell } from '../../meshing/queries/cell-points.js';
import type { Solution, SolutionBlock } from '../solution.js';
import { withBounds } from './bounded-solution.js';
import { branchAndBound, mostPromisingCell, type UpperBounds } from './branch-and-bound.js';
import { PeakSearch, type Peak } from './peaks.js';

/** An extreme value of u, and a point at which u takes it. */
export interface Extreme extends Location {
  readonly value: number;
  readonly point: Point;
}

export interface Extremes {
  readonly min: Extreme;
  readonly max: Extreme;
}

/** Values tie if they differ by less than this fraction of the range of u, as those along a Dirichlet side may. */
const TIE_TOLERANCE = 1e-9;

export function extremesOf(solution: Solution): Extremes {
  const { mesh, blocks, upperBounds } = withBounds(solution);
  // The range of u is max u + max(−u). The two most promising cells give a low estimate of it beforehand.
  const roughRange = roughMaximum(blocks, 1, upperBounds.u) + roughMaximum(blocks, -1, upperBounds.minusU);
  const cellTolerance = TIE_TOLERANCE * Math.max(0, roughRange);
  const minSearch = collectPeaks(blocks, -1, upperBounds.minusU, cellTolerance);
  const maxSearch = collectPeaks(blocks, 1, upperBounds.u, cellTolerance);

  // The sum of the best values of −u and u is again the range of u, now from all the samples.
  const peakTolerance = TIE_TOLERANCE * (minSearch.bestValue + maxSearch.bestValue);
  return {
    min: climbToExtreme(mesh, minSearch, peakTolerance),
    max: climbToExtreme(mesh, maxSearch, peakTolerance),
  };
}

/** The largest sample of sign·u on the cell with the highest bound. */
function roughMaximum(blocks: readonly SolutionBlock[], sign: number, bounds: UpperBounds): number {
  const { element, cell } = mostPromisingCell(blocks, bounds);
  const search = new PeakSearch(sign);
  search.addCell(element, cell);
  return search.bestValue;
}

/** A search that holds the sampled peaks of sign·u on every cell that may hold its maximum. */
function collectPeaks(
  blocks: readonly SolutionBlock[],
  sign: number,
  bounds: UpperBounds,
  tolerance: number,
): PeakSearch {
  const search = new PeakSearch(sign);
  branchAndBound(blocks, {
    bounds,
    examine: (element, cell) => search.addCell(element, cell),
    cutoff: () => search.bestValue + tolerance,
  });
  return search;
}

/** Climbs from the sampled peaks until none can exceed the best value by more than `tolerance`, in the units of u. */
function climbToExtreme(mesh: Mesh, search: PeakSearch, tolerance: number): Extreme {
  // Branch and bound examines at least one cell, so there is a peak.
  const { cell, reference, value } = search.converge(tolerance) as Peak;
  return { cell, reference, value: search.sign * value, point: pointInCell(mesh, cell, reference) };
}
