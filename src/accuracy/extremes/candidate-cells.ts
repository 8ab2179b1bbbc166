// The cells that may hold the maximum of sign·u, given the discrete solution v and its errors.

import { largestMagnitude, sumOf, times } from '../../base/arrays.js';
import { cached } from '../../base/cache.js';
import { modesAt } from '../../bases/functions/modes.js';
import { packPoints } from '../../core/mesh/point.js';
import { PeakSearch, type Peak } from '../../solution/extremes/peaks.js';
import type { Certified } from '../certificate/certified.js';
import { UNIT_MODE } from '../certificate/triangle.js';
import { CAUTION } from '../intervals/figure.js';
import type { Maximum } from './maximum.js';
import type { PointwiseErrors } from './pointwise-errors.js';
import { latticeOf, samplesOf } from './samples.js';
import type { Patches } from './singular-patches.js';
import { gradientError } from './steepest.js';

/** What a search for the maximum of sign·u works with. */
export interface MaximumSearch {
  readonly certified: Certified;
  readonly sign: number;
  readonly errors: PointwiseErrors;
  readonly patches: Patches;
}

export interface Candidates {
  /** For each cell that may hold the maximum, a bound on sign·v there. */
  readonly cellBounds: ReadonlyMap<number, number>;
  /** The maximum of sign·v on those cells, if there are any. */
  readonly peak?: Peak;
  /** The greatest sign·v on the cells round the patches that hold no peak and do not pass the Dirichlet data. */
  readonly rimValue: number;
}

/** The maximum of v is found to within this share of the local error. */
export const SEARCH_MARGIN = 1e-2;
/** On a lattice of 2p intervals, the largest size of a mode is within this factor of its true one. */
const BETWEEN_POINTS = 1.5;

/** A bound on the size of each mode. */
const modeSizes = cached((degree: number): number[] => {
  const { entries, rows } = modesAt(degree, packPoints(latticeOf(degree)));
  const count = entries.length / rows;
  return times(count, (mode) => BETWEEN_POINTS * largestMagnitude(times(rows, (q) => entries[q * count + mode])));
});

/**
 * A cell is ruled out if u slopes throughout it, or if a bound from its modes is too low. That is so if the bound with its
 * whole error is below the Dirichlet data. It is also so if the bound with the nearby errors is below v elsewhere, since
 * the same pollution is assumed in both places. The likeliest cells go first, so that they rule out most others.
 */
export function candidateCells(search: MaximumSearch, cells: readonly number[], dirichlet?: Maximum): Candidates {
  const { certified, sign, errors, patches } = search;
  const [{ element }] = certified.solved.solution.blocks;
  const ordered = cells
    .filter((cell) => !patches.cells.has(cell))
    .map((cell) => ({ cell, bound: modalBound(certified, cell, sign) + patches.bump.error }))
    .sort((a, b) => b.bound - a.bound);
  const peaks = new PeakSearch(sign);
  const cellBounds = new Map<number, number>();
  let rimValue = -Infinity;
  let leastError = Infinity;
  for (const { cell, bound } of ordered) {
    const { error } = errors.nearby(cell);
    if (bound + error < peaks.value) continue;
    if (dirichlet && bound + errors.fromBoundary(cell).error < dirichlet.lower) continue;
    if (isSloping(certified, cell)) {
      if (!patches.rims.has(cell)) continue;
      const rimBound = new PeakSearch(sign).add(element, cell);
      if (dirichlet && rimBound <= dirichlet.upper + error) {
        rimValue = Math.max(rimValue, rimBound);
        continue;
      }
    }
    cellBounds.set(cell, peaks.add(element, cell));
    leastError = Math.min(leastError, error);
  }
  return { cellBounds, peak: peaks.converge(SEARCH_MARGIN * leastError), rimValue };
}

/** A bound on sign·v over a cell: its mean, plus the greatest size of each other mode. */
function modalBound({ certificate, degree }: Certified, cell: number, sign: number): number {
  const { modes } = certificate.accounts[cell];
  const variation = sumOf(modeSizes(degree).entries(), ([k, size]) => (k > 0 ? size * Math.abs(modes[k]) : 0));
  return (sign * modes[0]) / UNIT_MODE + variation;
}

/**
 * Whether the gradient is clear of 0 by more than its error at every sample of a cell, so that the cell holds no peak.
 * On a Neumann, Robin or periodic side a maximum needs no zero gradient, so a cell with such a side never counts. The
 * values on Dirichlet and floating sides are found separately.
 */
function isSloping(certified: Certified, cell: number): boolean {
  const { natural, tied } = certified.certifier.cells[cell];
  const hasPeriodicSide = tied.some(({ edge }) => certified.setting.ties.mates.has(edge));
  // A floating side is listed as both natural and tied.
  const hasNeumannOrRobinSide = natural.some(({ edge }) => tied.every((side) => side.edge !== edge));
  if (hasPeriodicSide || hasNeumannOrRobinSide) return false;
  const samples = samplesOf(certified);
  samples.reinit(cell);
  const { values, count } = samples;
  const [meanX, meanY] = [1, 2].map((axis) => sumOf(times(count, Number), (q) => values[3 * q + axis]));
  const slopes = times(
    count,
    (q) => (values[3 * q + 1] * meanX + values[3 * q + 2] * meanY) / Math.hypot(meanX, meanY),
  );
  return Math.min(...slopes) > CAUTION * gradientError(certified, cell);
}
