// An interval for the maximum of sign·u over some set, and the ways to join such intervals. The sign is 1 in the search
// for the maximum of u, and −1 in that for its minimum, which is found as the maximum of −u.

import type { Point } from '../../core/mesh/point.js';
import type { ValueRange } from '../../formula/ranges/ranges.js';
import type { FigureInterval } from '../intervals/figure-interval.js';

/** An error in u, and the cell whose refinement would reduce it. */
export interface CellError {
  readonly cell: number;
  readonly error: number;
}

export interface Maximum {
  /** A value that sign·u reaches or exceeds at `point`. It is −∞, with no point, if only the upper end is known. */
  readonly lower: number;
  readonly point?: Point;
  /** A value that sign·u exceeds nowhere in the set. */
  readonly upper: number;
  /** The errors that refinement should reduce, to bring the ends together. */
  readonly errors: readonly CellError[];
  /** A further error of both ends, from round-off in the domain's coordinates, which no refinement reduces. */
  readonly coordinateError?: number;
}

/** The upper end of sign·x, for x in a range. */
export const signedUpperEnd = (range: ValueRange, sign: number): number => (sign > 0 ? range.max : -range.min);

/** A maximum whose whole width is charged to one cell. */
export function maximumBetween(lower: number, upper: number, point: Point, cell: number): Maximum {
  return { lower, upper, point, errors: [{ cell, error: upper - lower }] };
}

/** The maximum over a single point, from the interval of u there. Its error from the coordinates is kept apart. */
export function maximumAtPoint(figure: FigureInterval, sign: number, point: Point): Maximum {
  const value = sign * figure.value;
  const coordinateError = figure.ofCoordinates;
  const halfWidth = figure.halfWidth - coordinateError;
  const errors = Array.from(figure.shares, (error, cell) => ({ cell, error }));
  return { lower: value - halfWidth, upper: value + halfWidth, point, errors, coordinateError };
}

/** A maximum that is only known not to exceed a value plus its error. */
export function atMost(value: number, { cell, error }: CellError): Maximum {
  return { lower: -Infinity, upper: value + error, errors: [{ cell, error }] };
}

/**
 * The maximum over the union of some sets, which has the highest of their lower ends and the highest of their upper
 * ends. If an `upperBound` on it is known, as from the maximum principle, no upper end exceeds that.
 */
export function maximumOfUnion(maxima: readonly Maximum[], upperBound = Infinity): Maximum {
  // An estimate that lies wholly above that bound is false. It is taken to reach as far below it as it does above.
  const lowerEndOf = ({ lower, upper }: Maximum): number => (lower > upperBound ? 2 * upperBound - upper : lower);
  const highest = maxima.reduce((a, b) => (lowerEndOf(b) > lowerEndOf(a) ? b : a));
  const lower = lowerEndOf(highest);
  let upper = -Infinity;
  let coordinateError = 0;
  const errors: CellError[] = [];
  for (const maximum of maxima) {
    const upperEnd = Math.min(upperBound, maximum.upper);
    upper = Math.max(upper, upperEnd);
    // The errors of a set matter only as far as they lift it above the lower end of the union.
    if (upperEnd + (maximum.coordinateError ?? 0) < lower) continue;
    coordinateError = Math.max(coordinateError, maximum.coordinateError ?? 0);
    const excess = Math.max(0, upperEnd - lower);
    for (const { cell, error } of maximum.errors) errors.push({ cell, error: Math.min(error, excess) });
  }
  return { lower, point: highest.point, upper, errors, coordinateError };
}

/** Of several estimates of the maximum over the same set, the one with the lowest upper end. */
export function tightestOf(maxima: readonly Maximum[]): Maximum {
  return maxima.reduce((a, b) => (b.upper < a.upper ? b : a));
}
