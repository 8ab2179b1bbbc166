import { workspaceFor } from '../../backends/kernels/workspace.js';
import { integers } from '../../base/memory.js';

/** So many are about as much work as a dof of a solve. */
const ENTRIES_FOR_A_DOF = 32;

/**
 * Fills an array from `first` to below `end`, a whole number of periods, so that entries a `period` apart are in arithmetic
 * progression. That is how a grid's numbers run from row to row.
 */
export function extrapolate(array: Int32Array, first: number, end: number, period: number): void {
  if (end <= first) return;
  const workspace = workspaceFor((end - first) / ENTRIES_FOR_A_DOF, 2 ** 12 + 8 * period);
  let [older, newer] = [2, 1].map((back) => workspace.copy(array.subarray(first - back * period).subarray(0, period)));
  for (let start = first; start < end; start += period) {
    workspace.run('stepPast', [0, period], older, newer);
    array.set(older, start);
    [older, newer] = [newer, older];
  }
}

/** An array that is extrapolated only when that is needed, since most solves on a grid look at a few entries alone. */
export class Progressions {
  /** Outside the ranges that are left for later. Pages that are never written cost nothing. */
  readonly known: Int32Array;
  private readonly deferred: [first: number, end: number, period: number][] = [];

  constructor(length: number) {
    this.known = integers(length);
  }

  /** As `extrapolate`, for ranges in ascending order. */
  defer(first: number, end: number, period: number): void {
    if (end > first) this.deferred.push([first, end, period]);
  }

  at(index: number): number {
    const { known, deferred } = this;
    for (let k = 0; k < deferred.length; k++) {
      const range = deferred[k];
      if (index < range[0] || index >= range[1]) continue;
      const steps = Math.floor((index - range[0]) / range[2]) + 1;
      const last = index - steps * range[2];
      return known[last] + steps * (known[last] - known[last - range[2]]);
    }
    return known[index];
  }

  /** The array, complete below some index. */
  below(index = Infinity): Int32Array {
    const { known, deferred } = this;
    for (; deferred.length > 0 && deferred[0][0] < index; deferred.shift()) extrapolate(known, ...deferred[0]);
    return known;
  }

  /** Those below `limit` whose entry is −1, which no progression of others reaches. */
  gaps(limit: number): number[] {
    const found: number[] = [];
    let start = 0;
    for (const [first, end, period] of [...this.deferred, [limit, limit, 1]]) {
      const own = this.known.subarray(0, first);
      for (let k = own.indexOf(-1, start); k >= 0; k = own.indexOf(-1, k + 1)) found.push(k);
      const last = found.filter((k) => k >= first - period);
      for (let shift = period; shift <= end - first; shift += period) for (const k of last) found.push(k + shift);
      start = end;
    }
    return found;
  }
}
