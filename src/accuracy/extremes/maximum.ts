// An interval for the maximum of sign·u over some set. The minimum of u is found as the maximum of −u.

import type { Point } from '../../core/mesh/point.js';
import type { Figure } from '../intervals/figure.js';

/** An error, and the cell that is to blame for it. */
export interface CellError {
  readonly cell: number;
  readonly error: number;
}

export interface Maximum {
  /** A value that is reached or passed at `point`. It is −∞, with no point, where only the upper end is known. */
  readonly lower: number;
  readonly point?: Point;
  readonly upper: number;
  /** What refinement should reduce, to bring the ends together. */
  readonly errors: readonly CellError[];
  /** A further error of both ends, from round-off in the domain's coordinates. */
  readonly ofCoordinates?: number;
}

/** A maximum whose width is blamed on one cell. */
export function maximumBetween(lower: number, upper: number, point: Point, cell: number): Maximum {
  return { lower, upper, point, errors: [{ cell, error: upper - lower }] };
}

/** The value of `sign` times a figure of u at a point. */
export function maximumFrom({ value, halfWidth, ofCoordinates, shares }: Figure, sign: number, point: Point): Maximum {
  const errors = Array.from(shares, (share, cell) => ({ cell, error: share }));
  const error = halfWidth - ofCoordinates;
  return { lower: sign * value - error, upper: sign * value + error, point, errors, ofCoordinates };
}

/** A maximum that is only known not to pass a value plus its error. */
export function atMost(value: number, { cell, error }: CellError): Maximum {
  return { lower: -Infinity, upper: value + error, errors: [{ cell, error }] };
}

/** The maximum over the union of some sets. Where it is known to be at most `ceiling`, no upper end passes that. */
export function greatestOf(maxima: readonly Maximum[], ceiling = Infinity): Maximum {
  // An estimate that lies wholly above the ceiling is false. It is taken to reach as far below it as it does above.
  const lowerOf = ({ lower, upper }: Maximum): number => (lower > ceiling ? 2 * ceiling - upper : lower);
  const best = maxima.reduce((a, b) => (lowerOf(b) > lowerOf(a) ? b : a));
  const lower = lowerOf(best);
  let upper = -Infinity;
  let ofCoordinates = 0;
  const errors: CellError[] = [];
  for (const maximum of maxima) {
    const top = Math.min(ceiling, maximum.upper);
    upper = Math.max(upper, top);
    if (top + (maximum.ofCoordinates ?? 0) < lower) continue;
    ofCoordinates = Math.max(ofCoordinates, maximum.ofCoordinates ?? 0);
    for (const { cell, error } of maximum.errors) {
      errors.push({ cell, error: Math.min(error, Math.max(0, top - lower)) });
    }
  }
  return { lower, point: best.point, upper, errors, ofCoordinates };
}

/** The best of several estimates of the same upper end. */
export const tightestOf = (maxima: readonly Maximum[]): Maximum =>
  maxima.reduce((best, other) => (other.upper < best.upper ? other : best));
