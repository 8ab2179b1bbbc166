// On a regular grid, the numbers of vertices, edges and dofs rise by the same steps from each row to the next. So only
// a few rows need to be numbered, and the others follow by linear extrapolation.

import { workspaceFor } from '../../backends/kernels/workspace.js';
import { integers } from '../../base/memory.js';

/**
 * A workspace, the memory in which the fast loops run, is chosen by the size of a job in dofs. Filling this many
 * entries is about as much work as one dof of a solve.
 */
const ENTRIES_PER_DOF = 32;
const SPARE_BYTES = 2 ** 12;

/** The entries of an array from `first` to below `end`, which is a whole number of periods. */
interface PeriodicRange {
  readonly first: number;
  readonly end: number;
  readonly period: number;
}

/** Fills a range of an array by a[k] = 2·a[k − period] − a[k − 2·period], from the two periods before it. */
export function extrapolate(array: Int32Array, first: number, end: number, period: number): void {
  if (end <= first) return;
  const workspace = workspaceFor((end - first) / ENTRIES_PER_DOF, SPARE_BYTES + 2 * period * array.BYTES_PER_ELEMENT);
  let older = workspace.copy(array.subarray(first - 2 * period, first - period));
  let newer = workspace.copy(array.subarray(first - period, first));
  for (let start = first; start < end; start += period) {
    // This sets older = 2·newer − older, which is the next period.
    workspace.run('stepPast', [0, period], older, newer);
    array.set(older, start);
    [older, newer] = [newer, older];
  }
}

/**
 * An array whose periodic ranges are filled only when they are needed. Most solves on a grid read few of its entries.
 */
export class Progressions {
  /** The array. Its deferred ranges are not filled yet, and cost no memory until they are. */
  readonly entries: Int32Array;
  private readonly deferred: PeriodicRange[] = [];

  constructor(length: number) {
    this.entries = integers(length);
  }

  /** Says that a range follows by `extrapolate`. Ranges must be given in ascending order. */
  defer(first: number, end: number, period: number): void {
    if (end > first) this.deferred.push({ first, end, period });
  }

  /** One entry, computed without filling its range. */
  at(index: number): number {
    const { entries, deferred } = this;
    for (let k = 0; k < deferred.length; k++) {
      const { first, end, period } = deferred[k];
      if (index < first || index >= end) continue;
      const steps = Math.floor((index - first) / period) + 1;
      const lastFilled = index - steps * period;
      return entries[lastFilled] + steps * (entries[lastFilled] - entries[lastFilled - period]);
    }
    return entries[index];
  }

  /** The array, with every entry below an index filled. */
  filledBelow(index = Infinity): Int32Array {
    const { entries, deferred } = this;
    while (deferred.length > 0 && deferred[0].first < index) {
      const [{ first, end, period }] = deferred.splice(0, 1);
      extrapolate(entries, first, end, period);
    }
    return entries;
  }

  /** The indices below `limit` whose entry is −1. In a deferred range, they repeat those of the period before it. */
  indicesOfMinusOne(limit: number): number[] {
    const indices: number[] = [];
    let start = 0;
    // An empty range at `limit` makes the loop search the entries after the last deferred range too.
    for (const { first, end, period } of [...this.deferred, { first: limit, end: limit, period: 1 }]) {
      const filled = this.entries.subarray(0, first);
      for (let k = filled.indexOf(-1, start); k >= 0; k = filled.indexOf(-1, k + 1)) indices.push(k);
      const inLastPeriod = indices.filter((k) => k >= first - period);
      for (let shift = period; shift <= end - first; shift += period) {
        for (const k of inLastPeriod) indices.push(k + shift);
      }
      start = end;
    }
    return indices;
  }
}

/**
 * The runs of consecutive rows of a grid that have one width. Widths never rise from row to row, so each has one run.
 */
export function equalRows(widths: Int32Array): { first: number; end: number; width: number }[] {
  return [...new Set(widths)].map((width) => ({
    first: widths.indexOf(width),
    end: widths.lastIndexOf(width) + 1,
    width,
  }));
}
