// A line is a chain of rows that are coupled far more along it than to any beside it, as through a stack of thin cells.
// `partners` has two places for each row, with one more than a neighbour in its line, or 0.
import type { i32 } from './types.js';

/** A line is cut where a row reaches further back in it than this, as the last row of a ring does. */
const WIDEST_BAND = 12;

/** The row after i, coming from another, or −1. */
function nextInLine(partners: Int32Array, i: i32, before: i32): i32 {
  return partners[partners[2 * i] - 1 === before && before >= 0 ? 2 * i + 1 : 2 * i] - 1;
}

/** Lists the rows line by line, and marks each that `continues` the line of the one before. */
export function chainLines(
  first: i32,
  end: i32,
  partners: Int32Array,
  order: Int32Array,
  continues: Uint8Array,
  isListed: Uint8Array,
): void {
  for (let seed = first, count = 0; seed < end; seed++) {
    if (isListed[seed]) continue;
    let head = seed;
    for (let next = nextInLine(partners, seed, -1); next >= 0 && next !== seed;) {
      const after = nextInLine(partners, next, head);
      head = next;
      next = after;
    }
    for (let row = head, before = -1; row >= 0 && !isListed[row];) {
      order[count++] = row;
      isListed[row] = 1;
      continues[row] = before >= 0 ? 1 : 0;
      const after = nextInLine(partners, row, before);
      before = row;
      row = after;
    }
  }
}

/** Row i of the factors of its line ends at `pivotAt[i + 1]`, and starts after `pivotAt[i]`. */
// prettier-ignore
export function measureLines(
  first: i32, end: i32, starts: Int32Array, ends: Int32Array, indices: Int32Array,
  continues: Uint8Array, pivotAt: Int32Array,
): void {
  for (let i = first, head = first; i < end; i++) {
    if (!continues[i]) head = i;
    let width = 0;
    for (let k = starts[i]; k < ends[i]; k++) if (indices[k] >= head && i - indices[k] > width) width = i - indices[k];
    if (width > WIDEST_BAND) {
      continues[i] = 0;
      head = i;
      width = 0;
    }
    pivotAt[i + 1] = pivotAt[i] + width + 1;
  }
}

/** L·D·Lᵀ of each line of a half, into zeros. The pivots are stored as their reciprocals. */
// prettier-ignore
export function factorLines(
  first: i32, end: i32,
  starts: Int32Array, ends: Int32Array, indices: Int32Array, values: Float64Array,
  pivotAt: Int32Array, factors: Float64Array,
): void {
  for (let i = first; i < end; i++) {
    // Entry j of row i is at own + j.
    const own = pivotAt[i + 1] - i;
    const reach = pivotAt[i] + 1 - own;
    for (let k = starts[i]; k < ends[i]; k++) if (indices[k] >= reach) factors[own + indices[k]] = values[k];
    for (let j = reach; j < i; j++) {
      const other = pivotAt[j + 1] - j;
      for (let m = j - 1; m >= reach && other + m > pivotAt[j]; m--) factors[own + j] -= factors[own + m] * factors[other + m];
    }
    let pivot = 2 * factors[own + i];
    for (let j = reach; j < i; j++) {
      const factor = factors[own + j] * factors[pivotAt[j + 1]];
      pivot -= factor * factors[own + j];
      factors[own + j] = factor;
    }
    factors[own + i] = 1 / pivot;
  }
}
