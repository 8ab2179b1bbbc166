// A kernel, an inner loop of the solver, is run on ranges first ≤ i < end of its rows or cells, which threads can share
// out. The ranges depend only on the number of items and never on the number of threads, so that sums round in the same
// way on every machine.

import { times } from '../../base/arrays.js';

/** The items from `first` to below `end`. It can be passed to `Workspace.run` as the bounds of a single range. */
export type Range = [first: number, end: number];

/** One run of a kernel has at most this many ranges. */
export const MAX_RANGES = 256;

/** With this many rows in a range, the cost of handing it to a thread does not matter. */
const MIN_RANGE_LENGTH = 8192;

/** The bounds [0, …, count] that cut the items into equal ranges of at least `minLength`, and a shorter last one. */
export function rangeBounds(count: number, minLength = MIN_RANGE_LENGTH): number[] {
  const length = Math.max(minLength, Math.ceil(count / MAX_RANGES));
  return times(Math.ceil(count / length) + 1, (k) => Math.min(count, k * length));
}

/**
 * The ranges of `rangeBounds` as a list, for work that takes them one at a time. That also speeds up a long loop in
 * JavaScript, since the engine switches to optimised code between calls.
 */
export function splitIntoRanges(count: number, minLength = MIN_RANGE_LENGTH): Range[] {
  return rangesBetween(rangeBounds(count, minLength));
}

/** The range between each two consecutive bounds. */
export function rangesBetween(bounds: readonly number[]): Range[] {
  return bounds.slice(1).map((end, k) => [bounds[k], end]);
}
