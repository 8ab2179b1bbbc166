// The maximum of a smooth function of one variable on an interval. The function is sampled evenly, and then more and
// more finely round each local maximum of the samples that could be the highest.

import { times } from '../../base/arrays.js';
import { SUM_ROUND_OFF } from '../certificate/allowances.js';

/** Evaluates the function at several places at once. */
export type LineFunction = (places: readonly number[]) => number[];

export interface LineMaximum {
  readonly value: number;
  readonly place: number;
}

/** A zoom samples this many intervals and keeps the two beside the best sample, so it narrows the search fourfold. */
const ZOOM_INTERVALS = 8;
/** After this many zooms the place is known to 4e-9 of the first spacing, and so the value to round-off. */
const ZOOM_COUNT = 14;

export function evenlySpaced(from: number, to: number, intervals: number): number[] {
  return times(intervals + 1, (k) => from + ((to - from) * k) / intervals);
}

/** Starts from the `values` at evenly spaced `places`. A local maximum that cannot exceed `threshold` is skipped. */
export function maximumOnLine(
  valuesAt: LineFunction,
  places: readonly number[],
  values: readonly number[],
  threshold: number,
): LineMaximum {
  const highest = indexOfMaximum(values);
  let best: LineMaximum = { value: Math.max(...values), place: places[highest] };
  values.forEach((value, k) => {
    const before = Math.max(0, k - 1);
    const after = Math.min(values.length - 1, k + 1);
    if (value < Math.max(values[before], values[after])) return;
    // A concave function rises above a sample by no more than it falls to the lower neighbour.
    const upperBound = 2 * value - Math.min(values[before], values[after]);
    const mayBeHighest = upperBound > Math.max(threshold, best.value) + SUM_ROUND_OFF * Math.abs(value);
    if (mayBeHighest) best = zoomIn(valuesAt, places[before], places[after], best);
  });
  return best;
}

/** The maximum between two places, or the `incumbent` if that is no lower. */
function zoomIn(valuesAt: LineFunction, start: number, end: number, incumbent: LineMaximum): LineMaximum {
  let best = incumbent;
  let from = start;
  let to = end;
  for (let zoom = 0; zoom < ZOOM_COUNT; zoom++) {
    const places = evenlySpaced(from, to, ZOOM_INTERVALS);
    const values = valuesAt(places);
    const highest = indexOfMaximum(values);
    if (values[highest] > best.value) best = { value: values[highest], place: places[highest] };
    from = places[Math.max(0, highest - 1)];
    to = places[Math.min(ZOOM_INTERVALS, highest + 1)];
  }
  return best;
}

const indexOfMaximum = (values: readonly number[]): number => values.indexOf(Math.max(...values));
