// Kernels for one step of classical algebraic multigrid (Ruge and Stüben, 1987): the strong couplings, the splitting of
// the points (rows) into coarse and fine ones, and the prolongation. They are listed in the order in which they run,
// and each works on the rows first ≤ i < end.
//
// The matrix is symmetric, and row i has the entries starts[i] ≤ k < ends[i] of `indices` and `values`. Point i
// depends strongly on point j if aᵢⱼ < thresholds[i].

import { fastMax, fastMin } from './primitives.js';
import { addEntry, blockLength, claimBlock } from './rows.js';
import type { f64, i32 } from './types.js';

/**
 * A coupling is strong if it exceeds this fraction of the most negative one in its row. The usual value is 1/4, but
 * that is just the fraction to which the diagonal neighbours of stretched bilinear cells tend, and those should be
 * weak.
 */
const STRENGTH_THRESHOLD: f64 = 0.3;
/** A row whose sum exceeds this fraction of its diagonal entry is so dominant that smoothing alone deals with it. */
const DOMINANT_ROW_SUM: f64 = 0.9;

// The values in `state`. A promoted point was fine after the first pass, and became coarse in the second.
const UNDECIDED = 0;
const COARSE = 1;
const FINE = 2;
const PROMOTED = 3;

/** Sets the threshold of each row. That of a dominant row is −∞, so that the row depends strongly on no point. */
// prettier-ignore
export function findThresholds(
  first: i32, end: i32, starts: Int32Array, ends: Int32Array, values: Float64Array, thresholds: Float64Array,
): void {
  for (let i = first; i < end; i++) {
    let minEntry: f64 = 0;
    // The largest entry stands for the diagonal one, which saves reading the column indices.
    let maxEntry: f64 = 0;
    let rowSum: f64 = 0;
    const rowEnd = ends[i];
    for (let k = starts[i]; k < rowEnd; k++) {
      minEntry = fastMin(minEntry, values[k]);
      maxEntry = fastMax(maxEntry, values[k]);
      rowSum += values[k];
    }
    thresholds[i] = rowSum > DOMINANT_ROW_SUM * maxEntry ? -Infinity : STRENGTH_THRESHOLD * minEntry;
  }
}

/**
 * The first pass of the splitting, a greedy independent set: in the order of the rows, a point becomes coarse unless
 * its row is dominant or it depends strongly on a coarse point. The ranges must run in ascending order.
 */
// prettier-ignore
export function chooseCoarsePoints(
  first: i32, end: i32,
  starts: Int32Array, ends: Int32Array, indices: Int32Array, values: Float64Array,
  thresholds: Float64Array, state: Uint8Array,
): void {
  for (let i = first; i < end; i++) {
    if (state[i] !== UNDECIDED) continue;
    if (thresholds[i] === -Infinity) {
      state[i] = FINE;
      continue;
    }
    state[i] = COARSE;
    const rowEnd = ends[i];
    for (let k = starts[i]; k < rowEnd; k++) {
      // The matrix is symmetric, so row i also tells which points depend on i.
      const j = indices[k];
      if (state[j] === UNDECIDED && values[k] < thresholds[j]) state[j] = FINE;
    }
  }
}

/**
 * The second pass: promotes fine points until any two that are strongly coupled depend on a common coarse point, as the
 * interpolation assumes. It neither sees nor makes promotions outside its range, so ranges can run at the same time.
 * `interpolatesTo` is the thread's scratch, zeros at first; it holds i + 1 at the coarse points on which i depends.
 */
// prettier-ignore
export function promoteFinePoints(
  first: i32, end: i32,
  starts: Int32Array, ends: Int32Array, indices: Int32Array, values: Float64Array,
  thresholds: Float64Array, state: Uint8Array, interpolatesTo: Int32Array,
): void {
  for (let i = first; i < end; i++) {
    if (state[i] !== FINE) continue;
    const rowEnd = ends[i];
    const threshold = thresholds[i];
    const mark = i + 1;
    for (let k = starts[i]; k < rowEnd; k++) {
      if (values[k] < threshold && countsAsCoarse(first, end, state, indices[k])) interpolatesTo[indices[k]] = mark;
    }

    let promoted = -1;
    for (let k = starts[i]; k < rowEnd && promoted !== i; k++) {
      const j = indices[k];
      if (!(values[k] < threshold) || countsAsCoarse(first, end, state, j)) continue;
      // Search the row of the fine neighbour j for a strong coupling to one of the marked points.
      const neighbourEnd = ends[j];
      let m = starts[j];
      while (m < neighbourEnd && !(interpolatesTo[indices[m]] === mark && values[m] < thresholds[j])) m++;
      if (m < neighbourEnd) continue;
      // There is none, so j is promoted. If j is the second such neighbour or out of range, i is promoted instead.
      promoted = promoted >= 0 || j < first || j >= end ? i : j;
      interpolatesTo[j] = mark;
    }
    if (promoted >= 0) state[promoted] = PROMOTED;
  }
}

/** Whether point j is coarse, as far as the second pass on the rows from `first` to below `end` may know. */
function countsAsCoarse(first: i32, end: i32, state: Uint8Array, j: i32): boolean {
  return state[j] === COARSE || (j >= first && j < end && state[j] === PROMOTED);
}

/** Numbers the coarse points in `coarseIndexOf`, with −1 for a fine one, and returns their count. Give it all rows. */
export function numberCoarsePoints(first: i32, end: i32, state: Uint8Array, coarseIndexOf: Int32Array): i32 {
  let count = 0;
  for (let i = first; i < end; i++) {
    if (state[i] === FINE) {
      coarseIndexOf[i] = -1;
    } else {
      coarseIndexOf[i] = count;
      count++;
    }
  }
  return count;
}

/**
 * Builds rows of the prolongation by classical interpolation. A coarse point keeps its value. A fine point i takes its
 * value from the set C of coarse points on which it depends strongly, with the weights
 *
 *     w_ic = −(a_ic + Σ_j a_ij·a⁻_jc / Σ_{m∈C} a⁻_jm) / (a_ii + Σ_n a_in),     a⁻ = min(a, 0).
 *
 * Here j runs over the fine points on which i depends strongly and which have a negative coupling to C, and n over all
 * other neighbours outside C. The six arrays after `end` receive the result, as rows.ts explains.
 */
// prettier-ignore
export function interpolateClassically(
  first: i32, end: i32,
  newStarts: Int32Array, newEnds: Int32Array, newIndices: Int32Array, newValues: Float64Array,
  allocation: Int32Array, slotOf: Int32Array,
  starts: Int32Array, ends: Int32Array, indices: Int32Array, values: Float64Array,
  thresholds: Float64Array, coarseIndexOf: Int32Array,
): void {
  let next = 0;
  let blockEnd = 0;
  for (let i = first; i < end; i++) {
    const isCoarse = coarseIndexOf[i] >= 0;
    const rowEnd = ends[i];
    // This is only an upper bound. A fine row takes at most one entry for each neighbour, and leaves the rest free.
    const maxEntries = isCoarse ? 1 : rowEnd - starts[i] + 1;
    if (next + maxEntries > blockEnd) {
      next = claimBlock(allocation, maxEntries);
      if (next < 0) return;
      blockEnd = next + blockLength(maxEntries);
    }
    const newStart = next;
    newStarts[i] = newStart;
    if (isCoarse) {
      newIndices[next] = coarseIndexOf[i];
      newValues[next] = 1;
      next++;
      newEnds[i] = next;
      continue;
    }

    // Start the row with a_ic for each c in C. From here on, a point c is in C exactly if slotOf[c] > newStart.
    for (let k = starts[i]; k < rowEnd; k++) {
      if (values[k] < thresholds[i] && coarseIndexOf[indices[k]] >= 0) {
        next = addEntry(newIndices, newValues, slotOf, newStart, next, indices[k], values[k]);
      }
    }

    // Spread each remaining entry over C or, failing that, add it to the denominator. That includes a_ii itself.
    let denominator: f64 = 0;
    for (let k = starts[i]; k < rowEnd; k++) {
      const j = indices[k];
      if (slotOf[j] > newStart) continue;
      if (!(values[k] < thresholds[i])) {
        denominator += values[k];
        continue;
      }
      const neighbourEnd = ends[j];
      let couplingToC: f64 = 0;
      for (let m = starts[j]; m < neighbourEnd; m++) {
        if (slotOf[indices[m]] > newStart && values[m] < 0) couplingToC += values[m];
      }
      if (couplingToC === 0) denominator += values[k];
      for (let m = starts[j]; m < neighbourEnd; m++) {
        const slot = slotOf[indices[m]];
        if (slot > newStart && values[m] < 0) newValues[slot - 1] += values[k] * (values[m] / couplingToC);
      }
    }

    // The denominator is at least the row's sum, so it is positive unless the row is far from diagonally dominant. If
    // it is not positive, the weights would be infinite or of the wrong sign, so the point is left to the smoother.
    for (let k = newStart; k < next; k++) {
      newIndices[k] = coarseIndexOf[newIndices[k]];
      newValues[k] = denominator > 0 ? -newValues[k] / denominator : 0;
    }
    newEnds[i] = next;
  }
}
