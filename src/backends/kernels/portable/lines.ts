// Kernels that set up line Gauss–Seidel, the smoother for anisotropic problems. A line is a chain of rows that are
// coupled far more strongly to one another than to other rows, as across a stack of thin cells. The smoother
// (`sweepLines` in sweeps.ts) solves for each line as a block, with the factors that are computed here.
//
// The factors L·D·Lᵀ of all blocks are kept in one array in skyline form. Row i takes the entries after `pivotAt[i]` up
// to `pivotAt[i + 1]`: those of L up to the diagonal, and last 1/Dᵢ.

import type { i32 } from './types.js';

/** A line is cut before a row that is coupled further back in it than this, as the last row of a closed ring is. */
const MAX_LINE_BANDWIDTH = 12;

/**
 * Lists the rows in `order` line by line, and sets `continuesLine` for each row that is not the first of its line.
 * `partners` has two entries for each row, each of which is 1 + a neighbour in its line, or 0 for none. `isListed` is
 * scratch, zeros at first. Give it all rows as one range.
 */
// prettier-ignore
export function chainLines(
  first: i32, end: i32, partners: Int32Array, order: Int32Array, continuesLine: Uint8Array, isListed: Uint8Array,
): void {
  let listedCount = 0;
  for (let seed = first; seed < end; seed++) {
    if (isListed[seed]) continue;
    // Walk to one end of the line, or once round it if it is a ring.
    let head = seed;
    let next = nextInLine(partners, seed, -1);
    while (next >= 0 && next !== seed) {
      const after = nextInLine(partners, next, head);
      head = next;
      next = after;
    }
    // List the line from that end.
    let row = head;
    let previous = -1;
    while (row >= 0 && !isListed[row]) {
      order[listedCount] = row;
      listedCount++;
      isListed[row] = 1;
      continuesLine[row] = previous >= 0 ? 1 : 0;
      const after = nextInLine(partners, row, previous);
      previous = row;
      row = after;
    }
  }
}

/** The neighbour of `row` in its line that is not `previous`, or −1 at the end. `previous` is −1 to start a walk. */
function nextInLine(partners: Int32Array, row: i32, previous: i32): i32 {
  const firstPartner = partners[2 * row] - 1;
  const secondPartner = partners[2 * row + 1] - 1;
  return previous >= 0 && firstPartner === previous ? secondPartner : firstPartner;
}

/**
 * Fills `pivotAt`, and cuts the lines whose band would be too wide. The matrix must already be ordered line by line;
 * row i has the columns `indices[k]` for starts[i] ≤ k < ends[i]. Give it all rows as one range.
 */
// prettier-ignore
export function findLineProfile(
  first: i32, end: i32, starts: Int32Array, ends: Int32Array, indices: Int32Array,
  continuesLine: Uint8Array, pivotAt: Int32Array,
): void {
  let lineStart = first;
  for (let i = first; i < end; i++) {
    if (!continuesLine[i]) lineStart = i;
    let bandwidth = 0;
    for (let k = starts[i]; k < ends[i]; k++) {
      if (indices[k] >= lineStart && i - indices[k] > bandwidth) bandwidth = i - indices[k];
    }
    if (bandwidth > MAX_LINE_BANDWIDTH) {
      continuesLine[i] = 0;
      lineStart = i;
      bandwidth = 0;
    }
    pivotAt[i + 1] = pivotAt[i] + bandwidth + 1;
  }
}

/**
 * Computes the rows first ≤ i < end of the factors, a range that must hold whole lines. `factors` is zeros at first.
 * The matrix is given as its lower triangle with half of each diagonal entry, as in sweeps.ts.
 */
// prettier-ignore
export function factorLines(
  first: i32, end: i32,
  starts: Int32Array, ends: Int32Array, indices: Int32Array, values: Float64Array,
  pivotAt: Int32Array, factors: Float64Array,
): void {
  for (let i = first; i < end; i++) {
    // Entry (i, j) is factors[rowI + j], for firstColumn ≤ j ≤ i.
    const rowI = pivotAt[i + 1] - i;
    const firstColumn = pivotAt[i] + 1 - rowI;
    for (let k = starts[i]; k < ends[i]; k++) {
      if (indices[k] >= firstColumn) factors[rowI + indices[k]] = values[k];
    }
    // (L·D)ᵢⱼ = aᵢⱼ − Σₘ (L·D)ᵢₘ·Lⱼₘ, over the columns m < j that both rows have.
    for (let j = firstColumn; j < i; j++) {
      const rowJ = pivotAt[j + 1] - j;
      for (let m = j - 1; m >= firstColumn && rowJ + m > pivotAt[j]; m--) {
        factors[rowI + j] -= factors[rowI + m] * factors[rowJ + m];
      }
    }
    // Lᵢⱼ = (L·D)ᵢⱼ/Dⱼ, and Dᵢ = aᵢᵢ − Σⱼ Lᵢⱼ·(L·D)ᵢⱼ.
    let pivot = 2 * factors[rowI + i];
    for (let j = firstColumn; j < i; j++) {
      const multiplier = factors[rowI + j] * factors[pivotAt[j + 1]];
      pivot -= multiplier * factors[rowI + j];
      factors[rowI + j] = multiplier;
    }
    factors[rowI + i] = 1 / pivot;
  }
}
