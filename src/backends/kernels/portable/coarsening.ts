// Classical algebraic multigrid (Ruge and Stüben). Row i depends strongly on j where aᵢⱼ is below the threshold of i.
import { addEntry, blockFor, claim } from './rows.js';
import { lesser } from './runs.js';
import type { f64, i32 } from './types.js';

/** Just above 1/4, the share that the diagonal neighbours of stretched bilinear cells tend to. */
const STRENGTH: f64 = 0.3;
/** Smoothing alone deals with a row whose sum is this share of its diagonal entry. */
const DOMINANT: f64 = 0.9;

const UNDECIDED = 0;
const COARSE = 1;
const FINE = 2;
const PROMOTED = 3;

function isCoarseFor(first: i32, end: i32, state: Uint8Array, j: i32): boolean {
  return state[j] === COARSE || (j >= first && j < end && state[j] === PROMOTED);
}

// prettier-ignore
export function findThresholds(
  first: i32, end: i32, starts: Int32Array, ends: Int32Array, values: Float64Array, thresholds: Float64Array,
): void {
  for (let i = first; i < end; i++) {
    let least: f64 = 0;
    let sum: f64 = 0;
    let largest: f64 = 0;
    for (let k = starts[i], stop = ends[i]; k < stop; k++) {
      least = lesser(least, values[k]);
      largest = -lesser(-largest, -values[k]);
      sum += values[k];
    }
    thresholds[i] = sum > DOMINANT * largest ? -Infinity : STRENGTH * least;
  }
}

/** In order of rows, a point becomes coarse unless it depends strongly on one that is. */
// prettier-ignore
export function chooseIndependent(
  first: i32, end: i32,
  starts: Int32Array, ends: Int32Array, indices: Int32Array, values: Float64Array,
  thresholds: Float64Array, state: Uint8Array,
): void {
  for (let i = first; i < end; i++) {
    if (state[i] !== UNDECIDED) continue;
    state[i] = thresholds[i] === -Infinity ? FINE : COARSE;
    if (state[i] === FINE) continue;
    for (let k = starts[i], stop = ends[i]; k < stop; k++) {
      // The matrix is symmetric, so row i also tells who depends on i.
      const j = indices[k];
      if (state[j] === UNDECIDED && values[k] < thresholds[j]) state[j] = FINE;
    }
  }
}

/**
 * Adds coarse points until strongly coupled fine points have one in common, as interpolation assumes. It sees and makes no
 * promotions outside its own rows, so that others can be under way.
 */
// prettier-ignore
export function linkFinePairs(
  first: i32, end: i32,
  starts: Int32Array, ends: Int32Array, indices: Int32Array, values: Float64Array,
  thresholds: Float64Array, state: Uint8Array, serves: Int32Array,
): void {
  for (let i = first; i < end; i++) {
    if (state[i] !== FINE) continue;
    const stop = ends[i];
    const threshold = thresholds[i];
    for (let k = starts[i]; k < stop; k++) if (values[k] < threshold && isCoarseFor(first, end, state, indices[k])) serves[indices[k]] = i + 1;

    let promoted = -1;
    for (let k = starts[i]; k < stop && promoted !== i; k++) {
      const j = indices[k];
      if (!(values[k] < threshold) || isCoarseFor(first, end, state, j)) continue;
      const last = ends[j];
      let m = starts[j];
      while (m < last && !(serves[indices[m]] === i + 1 && values[m] < thresholds[j])) m++;
      if (m < last) continue;
      // Where two neighbours lack a link, promoting i itself is cheaper.
      promoted = promoted >= 0 || j < first || j >= end ? i : j;
      serves[j] = i + 1;
    }
    if (promoted >= 0) state[promoted] = PROMOTED;
  }
}

/** For each row, its number among the coarse points, or −1. Gives how many there are. */
export function numberCoarse(first: i32, end: i32, state: Uint8Array, coarseOf: Int32Array): i32 {
  let count = 0;
  for (let i = first; i < end; i++) coarseOf[i] = state[i] !== FINE ? count++ : -1;
  return count;
}

/**
 * Makes the rows of the prolongation (see rows.ts). A fine point takes its value from the coarse points that it depends on
 * strongly; its coupling to another fine point is spread over the coarse points that the two share.
 */
// prettier-ignore
export function interpolate(
  first: i32, end: i32,
  newStarts: Int32Array, newEnds: Int32Array, newIndices: Int32Array, newValues: Float64Array,
  room: Int32Array, places: Int32Array,
  starts: Int32Array, ends: Int32Array, indices: Int32Array, values: Float64Array,
  thresholds: Float64Array, coarseOf: Int32Array,
): void {
  for (let i = first, length = 0, limit = 0; i < end; i++) {
    const stop = coarseOf[i] < 0 ? ends[i] : starts[i];
    const most = stop - starts[i] + 1;
    if (length + most > limit) {
      length = claim(room, most);
      if (length < 0) return;
      limit = length + blockFor(most);
    }
    const start = length;
    for (let k = starts[i]; k < stop; k++) {
      if (values[k] < thresholds[i] && coarseOf[indices[k]] >= 0)
        {length = addEntry(newIndices, newValues, places, start, length, indices[k], values[k]);}
    }
    let diagonal: f64 = 0;
    for (let k = starts[i]; k < stop; k++) {
      const j = indices[k];
      if (places[j] > start) continue;
      const last = values[k] < thresholds[i] ? ends[j] : starts[j];
      let total: f64 = 0;
      for (let m = starts[j]; m < last; m++) if (places[indices[m]] > start && values[m] < 0) total += values[m];
      if (total === 0) diagonal += values[k];
      for (let m = starts[j]; m < last; m++) {
        if (places[indices[m]] > start && values[m] < 0) newValues[places[indices[m]] - 1] += values[k] * (values[m] / total);
      }
    }
    for (let k = start; k < length; k++) {
      newIndices[k] = coarseOf[newIndices[k]];
      newValues[k] = diagonal > 0 ? -newValues[k] / diagonal : 0;
    }
    if (coarseOf[i] >= 0) {
      newIndices[length] = coarseOf[i];
      newValues[length++] = 1;
    }
    newStarts[i] = start;
    newEnds[i] = length;
  }
}
