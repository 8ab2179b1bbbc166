// What is done to the integrals of the `cells` that batches have found; see assembly/assemble.ts for one cell at a time.
import { annulConstants, eliminateLoad, eliminateTrailing, packedSize } from './packed.js';
import type { f64, i32 } from './types.js';

/**
 * Condenses their matrices. With a reaction term, each is followed by its row sums. Gives the number of singular ones.
 */
// prettier-ignore
export function condenseMatrices(
  first: i32, end: i32, cells: Int32Array, offsetOf: Int32Array, store: Float64Array, hasSink: Uint8Array,
  size: i32, kept: i32, unity: Float64Array, hasReaction: i32,
): i32 {
  let singular = 0;
  for (let k = first; k < end; k++) {
    const offset = offsetOf[cells[k]];
    const sums = offset + packedSize(size);
    if (!eliminateTrailing(store, offset, size, kept)) singular++;
    let isSink = false;
    for (let i = 0; i < size && hasReaction; i++) if (store[sums + i] !== 0) isSink = true;
    if (isSink) eliminateLoad(store, offset, size, kept, store, sums);
    else annulConstants(store, offset, kept, unity);
    hasSink[cells[k]] = isSink ? 1 : 0;
  }
  return singular;
}

/** Condenses their loads, each of which starts at `cellStart[cell]`. Gives the energy of the interior solutions. */
// prettier-ignore
export function condenseLoads(
  first: i32, end: i32, cells: Int32Array, offsetOf: Int32Array, store: Float64Array,
  size: i32, kept: i32, cellStart: Int32Array, loads: Float64Array,
): f64 {
  let energy: f64 = 0;
  for (let k = first; k < end; k++) energy += eliminateLoad(store, offsetOf[cells[k]], size, kept, loads, cellStart[cells[k]]);
  return energy;
}

/** Adds the vector of each, which starts at `starts[cell] + skipped`, at its dofs. */
// prettier-ignore
export function scatterVectors(
  first: i32, end: i32, cells: Int32Array, starts: Int32Array, skipped: i32, source: Float64Array,
  cellStart: Int32Array, cellDofs: Int32Array, target: Float64Array,
): void {
  for (let k = first; k < end; k++) {
    const cell = cells[k];
    for (let i = cellStart[cell], stop = cellStart[cell + 1], own = starts[cell] + skipped; i < stop; i++)
      {target[cellDofs[i]] += source[own++];}
  }
}

/** Σ numbers[stride·cell + k] */
export function sumOverCells(first: i32, end: i32, cells: Int32Array, numbers: Float64Array, stride: i32, k: i32): f64 {
  let sum: f64 = 0;
  for (let i = first; i < end; i++) sum += numbers[stride * cells[i] + k];
  return sum;
}

export function spaceOut(first: i32, end: i32, cells: Int32Array, start: i32, length: i32, offsetOf: Int32Array): void {
  for (let k = first; k < end; k++) offsetOf[cells[k]] = start + k * length;
}

/** Gives every `step`-th cell one matrix and one load. `cellDofs` starts at the cell `origin`. */
// prettier-ignore
export function repeatCell(
  first: i32, end: i32, step: i32, origin: i32, cellDofs: Int32Array, size: i32, offset: i32, own: Float64Array,
  offsetOf: Int32Array, load: Float64Array,
): void {
  for (let cell = first; cell < end; cell += step) {
    offsetOf[cell] = offset;
    for (let i = 0, k = size * (cell - origin); i < size; i++, k++) load[cellDofs[k]] += own[i];
  }
}
