// Operations on whole vectors, by kernels that a workspace runs in WebAssembly and on threads if it can. A solver keeps
// its vectors in an order of its own, in which unknown i is at position `placeOf[i]`. Where `placeOf` is undefined,
// that order is the natural one.

import { rangeBounds, splitIntoRanges } from '../kernels/ranges.js';
import type { Workspace } from '../kernels/workspace.js';

/** target[placeOf[i]] = factor·source[i], which takes a vector into the solver's order. */
export function scatter(
  workspace: Workspace,
  source: Float64Array,
  factor: number,
  placeOf: Int32Array | undefined,
  target: Float64Array,
): void {
  if (placeOf) workspace.run('scatterScaled', rangeBounds(placeOf.length), source, factor, placeOf, target);
  else workspace.run('copyScaled', rangeBounds(source.length), source, factor, target);
}

/** target[i] = factor·source[placeOf[i]], which takes a vector back into the natural order. */
export function gather(
  workspace: Workspace,
  source: Float64Array,
  factor: number,
  placeOf: Int32Array | undefined,
  target: Float64Array,
): void {
  if (placeOf) workspace.run('gatherScaled', rangeBounds(placeOf.length), source, factor, placeOf, target);
  else workspace.run('copyScaled', rangeBounds(target.length), source, factor, target);
}

/** max |vector[i]|, ignoring NaN. */
export function maxNorm(workspace: Workspace, vector: Float64Array): number {
  let norm = 0;
  for (const range of splitIntoRanges(vector.length)) {
    norm = Math.max(norm, workspace.run('maxAbsoluteEntry', range, vector));
  }
  return norm;
}

/** Fills a vector with numbers between −1 and 1 that depend on the seed alone, by Marsaglia's xorshift generator. */
export function fillAtRandom(vector: Float64Array, seed: number): void {
  let state = Math.imul(seed + 1, 0x9e3779b1);
  for (let i = 0; i < vector.length; i++) {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    // The product keeps the sequences of different seeds from being sums of one another, bit by bit.
    vector[i] = Math.imul(state, 0x85ebca6b) / 2 ** 31;
  }
}
