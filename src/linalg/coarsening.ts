import type { SparseMatrix } from './sparse.js';

/** Just above 1/4, the share that the diagonal neighbours of stretched bilinear cells tend to. */
const STRENGTH = 0.3;
/** Smoothing alone deals with a row whose sum is this share of its diagonal entry. */
const DOMINANT = 0.9;

const UNDECIDED = 0;
const COARSE = 1;
const FINE = 2;

/** Row i depends strongly on j where aᵢⱼ is below the threshold of i. */
export function strengthThresholds(matrix: SparseMatrix): Float64Array {
  const { start, values } = matrix;
  const thresholds = new Float64Array(matrix.rows);
  for (let i = 0; i < thresholds.length; i++) {
    let least = 0;
    let sum = 0;
    let largest = 0;
    for (let k = start[i]; k < start[i + 1]; k++) {
      least = Math.min(least, values[k]);
      largest = Math.max(largest, values[k]);
      sum += values[k];
    }
    thresholds[i] = sum > DOMINANT * largest ? -Infinity : STRENGTH * least;
  }
  return thresholds;
}

/** The Ruge–Stüben choice of coarse points: for each row, its number among them, or −1. */
export function chooseCoarsePoints(
  matrix: SparseMatrix,
  thresholds: Float64Array,
): { coarseOf: Int32Array; count: number } {
  const state = independentSet(matrix, thresholds);
  linkFinePairs(matrix, thresholds, state);
  const coarseOf = new Int32Array(matrix.rows);
  let count = 0;
  for (let i = 0; i < matrix.rows; i++) coarseOf[i] = state[i] === COARSE ? count++ : -1;
  return { coarseOf, count };
}

/** In order of rows, a point becomes coarse unless it depends strongly on one that is. */
function independentSet(matrix: SparseMatrix, thresholds: Float64Array): Uint8Array {
  const { rows, start, indices, values } = matrix;
  const state = new Uint8Array(rows);
  for (let i = 0; i < rows; i++) {
    if (state[i] !== UNDECIDED) continue;
    state[i] = thresholds[i] === -Infinity ? FINE : COARSE;
    if (state[i] === FINE) continue;
    for (let k = start[i], end = start[i + 1]; k < end; k++) {
      // The matrix is symmetric, so row i also tells who depends on i.
      const j = indices[k];
      if (state[j] === UNDECIDED && values[k] < thresholds[j]) state[j] = FINE;
    }
  }
  return state;
}

/** Adds coarse points until strongly coupled fine points have one in common, as interpolation assumes. */
function linkFinePairs(matrix: SparseMatrix, thresholds: Float64Array, state: Uint8Array): void {
  const { rows, start, indices, values } = matrix;
  const serves = new Int32Array(rows).fill(-1);
  for (let i = 0; i < rows; i++) {
    if (state[i] !== FINE) continue;
    const first = start[i];
    const end = start[i + 1];
    const threshold = thresholds[i];
    for (let k = first; k < end; k++) {
      if (values[k] < threshold && state[indices[k]] === COARSE) serves[indices[k]] = i;
    }
    let promoted = -1;
    for (let k = first; k < end; k++) {
      const j = indices[k];
      if (!(values[k] < threshold) || state[j] !== FINE) continue;
      const stop = start[j + 1];
      let m = start[j];
      while (m < stop && !(serves[indices[m]] === i && values[m] < thresholds[j])) m++;
      if (m < stop) continue;
      if (promoted >= 0) {
        // Two neighbours lack a link: promoting i itself is cheaper.
        promoted = i;
        break;
      }
      serves[(promoted = j)] = i;
    }
    if (promoted >= 0) state[promoted] = COARSE;
  }
}
