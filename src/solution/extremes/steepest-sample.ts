// The largest ‖∇u‖ at the sample points of one cell, and how far it may be exceeded between them.

import { largestMagnitude } from '../../base/arrays.js';
import type { SolutionValues } from '../solution.js';

/**
 * A polynomial of degree p exceeds its largest value at 2p + 1 Chebyshev points each way by at most this fraction of
 * its range at those points (Ehlich and Zeller). ‖∇u‖ is no polynomial, so for it this is a rule of thumb.
 */
const LATTICE_OVERSHOOT = 1 / 2;
/**
 * The map of a cell counts as singular where det J is below this fraction of its largest value on the cell. That
 * happens at a cusp or at a corner with a straight angle, and the gradient means nothing there.
 */
export const MIN_DETERMINANT_FRACTION = 0.02;

export interface SteepestSample {
  /** The number of the sample point, and ‖∇u‖ there. */
  readonly index: number;
  readonly max: number;
  /** By how much ‖∇u‖ may exceed `max` between the points, if they are a lattice on the whole cell. */
  readonly samplingMargin: number;
  /** Points at which det J is no higher than this were left out, since the map is singular there. */
  readonly minDeterminant: number;
}

/** Points that cover only a part of the cell need the `knownMinDeterminant` that a lattice on all of it has given. */
export function steepestSample(sampled: SolutionValues, cell: number, knownMinDeterminant?: number): SteepestSample {
  const { values, determinants, count } = sampled;
  sampled.reinit(cell);
  const minDeterminant = knownMinDeterminant ?? MIN_DETERMINANT_FRACTION * largestMagnitude(determinants);
  let index = 0;
  let minSquare = Infinity;
  let maxSquare = 0;
  for (let q = 0; q < count; q++) {
    if (!(determinants[q] > minDeterminant)) continue;
    // `values` holds u, ∂u/∂x and ∂u/∂y of each point.
    const square = values[3 * q + 1] * values[3 * q + 1] + values[3 * q + 2] * values[3 * q + 2];
    if (square < minSquare) minSquare = square;
    if (square > maxSquare) {
      maxSquare = square;
      index = q;
    }
  }
  const max = Math.sqrt(maxSquare);
  const min = Math.sqrt(Math.min(minSquare, maxSquare));
  return { index, max, samplingMargin: LATTICE_OVERSHOOT * (max - min), minDeterminant };
}
