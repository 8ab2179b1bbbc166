// Finds the cells that may hold the maximum of sign·u, by branch and bound on the discrete solution v and the estimates
// of its error. The sign is −1 in the search for the minimum of u. The cells that cannot be ruled out are "candidates".

import { largestMagnitude, times } from '../../base/arrays.js';
import { memoize } from '../../base/cache.js';
import { modesAt } from '../../bases/functions/dubiner-modes.js';
import { packPoints } from '../../core/mesh/point.js';
import { promisingFirst } from '../../solution/extremes/branch-and-bound.js';
import { PeakSearch, type Peak } from '../../solution/extremes/peaks.js';
import type { CertifiedSolution } from '../certificate/certified-solution.js';
import { NORM_OF_ONE } from '../certificate/modal-rule.js';
import { ESTIMATE_SAFETY_FACTOR } from '../intervals/figure-interval.js';
import type { Maximum } from './maximum.js';
import { gradientError, type PointwiseErrors } from './pointwise-errors.js';
import { latticeValuesOf, sampleLatticeOf } from './sample-lattice.js';
import type { SingularPatches } from './singular-patches.js';

/** What a search for the maximum of sign·u works with. */
export interface MaximumSearch {
  readonly certified: CertifiedSolution;
  readonly sign: number;
  readonly errors: PointwiseErrors;
  /**
   * The patches of cells round singular points, where v overshoots. A patch is not searched. There sign·u is at most
   * `riseAboveRim` more than on its rim, which is the next layer of cells.
   */
  readonly patches: SingularPatches;
}

export interface Candidates {
  /** For each cell that may hold the maximum, an upper bound on sign·v there. */
  readonly cellBounds: ReadonlyMap<number, number>;
  /** The maximum of sign·v on those cells, if there are any. */
  readonly peak?: Peak;
  /**
   * The greatest sign·v on the rim cells that are no candidates because u is monotone there and v does not exceed the
   * Dirichlet data. It is −∞ if there are none.
   */
  readonly rimValue: number;
}

/** The maximum of v is found to within this share of the smallest error estimate on the cells that are searched. */
export const PEAK_TOLERANCE = 1e-2;
/** The maximum of |φ| for a mode φ of degree p is within this factor of that on a lattice of 2p intervals. */
const BETWEEN_LATTICE_POINTS_FACTOR = 1.5;

/** For a degree, a bound on |φ| for each mode φ, which is an orthonormal polynomial on the reference triangle. */
const modeBoundsOf = memoize((degree: number): number[] => {
  const { entries, rows, columns } = modesAt(degree, packPoints(sampleLatticeOf(degree)));
  return times(columns, (mode) => {
    const values = times(rows, (q) => entries[q * columns + mode]);
    return BETWEEN_LATTICE_POINTS_FACTOR * largestMagnitude(values);
  });
});

/**
 * Searches some cells, whose Dirichlet sides have the maximum `dirichlet` if there are any. A cell is ruled out if
 *
 * - a bound on sign·v there, plus the errors nearby, is below sign·v elsewhere. The pollution error from distant cells
 *   is assumed to be the same in both places;
 * - that bound plus its whole error is below the Dirichlet data; or
 * - the gradient of u vanishes nowhere in it.
 *
 * The cells with the highest bounds go first, so that they rule out most others.
 */
export function candidateCells(search: MaximumSearch, cells: readonly number[], dirichlet?: Maximum): Candidates {
  const { certified, sign, errors, patches } = search;
  const [{ element }] = certified.solved.solution.blocks;
  const searchedCells = cells.filter((cell) => !patches.cells.has(cell));
  // The rise is added to every bound, so that no rim cell is ruled out while its patch may hold the maximum.
  const boundOn = (cell: number): number => modalBound(certified, cell, sign) + patches.riseAboveRim.error;
  const boundWithNearbyErrors = (cell: number): number => boundOn(cell) + errors.nearby(cell).error;
  const peaks = new PeakSearch(sign);
  const cellBounds = new Map<number, number>();
  let rimValue = -Infinity;
  let minError = Infinity;
  for (const cell of promisingFirst(searchedCells, boundWithNearbyErrors, () => peaks.bestValue)) {
    const { error } = errors.nearby(cell);
    if (dirichlet && boundOn(cell) + errors.fromBoundary(cell).error < dirichlet.lower) continue;
    if (hasNoPeak(certified, cell)) {
      // A rim cell matters even so, because it bounds the patch inside it.
      if (!patches.rims.has(cell)) continue;
      const rimBound = new PeakSearch(sign).addCell(element, cell);
      if (dirichlet && rimBound <= dirichlet.upper + error) {
        rimValue = Math.max(rimValue, rimBound);
        continue;
      }
    }
    cellBounds.set(cell, peaks.addCell(element, cell));
    minError = Math.min(minError, error);
  }
  return { cellBounds, peak: peaks.converge(PEAK_TOLERANCE * minError), rimValue };
}

/** A bound on sign·v over a cell: with v = Σ vₖ·φₖ, its mean plus Σ |vₖ|·max|φₖ| over the other modes. */
function modalBound({ certificate, degree }: CertifiedSolution, cell: number, sign: number): number {
  const { modes } = certificate.residuals[cell];
  const modeBounds = modeBoundsOf(degree);
  let variation = 0;
  for (let k = 1; k < modeBounds.length; k++) variation += modeBounds[k] * Math.abs(modes[k]);
  return (sign * modes[0]) / NORM_OF_ONE + variation;
}

/**
 * Whether u is monotone in a cell: at every sample, the derivative of v along its mean gradient exceeds its error. On a
 * Neumann, Robin or periodic side a maximum needs no zero gradient, so a cell with such a side never counts. The values
 * on Dirichlet sides, and on floating ones (where u is one unknown constant), are found separately.
 */
function hasNoPeak(certified: CertifiedSolution, cell: number): boolean {
  const { naturalSides, tiedSides } = certified.certifier.cells[cell];
  const hasPeriodicSide = tiedSides.some(({ edge }) => certified.setting.ties.mates.has(edge));
  // A floating side is listed as both natural and tied.
  const hasNeumannOrRobinSide = naturalSides.some(({ edge }) => tiedSides.every((tied) => tied.edge !== edge));
  if (hasPeriodicSide || hasNeumannOrRobinSide) return false;

  const samples = latticeValuesOf(certified);
  samples.reinit(cell);
  // `values` has v, ∂v/∂x and ∂v/∂y at each sample.
  const { values, count } = samples;
  let sumX = 0;
  let sumY = 0;
  for (let q = 0; q < count; q++) {
    sumX += values[3 * q + 1];
    sumY += values[3 * q + 2];
  }
  const length = Math.hypot(sumX, sumY);
  const derivatives = times(count, (q) => (values[3 * q + 1] * sumX + values[3 * q + 2] * sumY) / length);
  return Math.min(...derivatives) > ESTIMATE_SAFETY_FACTOR * gradientError(certified, cell);
}
