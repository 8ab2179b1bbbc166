// The steps of quadrature/batches.ts. `orders` holds, for each of some `cells`, the order of the rule to try next; or 0 if
// it has been given up, or `ACCEPTED`.
import type { i32 } from './types.js';

export const ACCEPTED = -1;

/** 0 if none is left to try. */
export function lowestOrder(first: i32, end: i32, orders: Int32Array): i32 {
  let lowest = 0;
  for (let k = first; k < end; k++) if (orders[k] > 0 && (lowest === 0 || orders[k] < lowest)) lowest = orders[k];
  return lowest;
}

/** Lists the cells that have this order, and gives their number. */
export function listDue(first: i32, end: i32, orders: Int32Array, order: i32, cells: Int32Array, due: Int32Array): i32 {
  let count = 0;
  for (let k = first; k < end; k++) if (orders[k] === order) due[count++] = cells[k];
  return count;
}

/** Moves those cells on. `ladder` holds the further points, and then −1. */
// prettier-ignore
export function climbLadder(
  first: i32, end: i32, orders: Int32Array, order: i32, cells: Int32Array, firstOrders: Int32Array, ladder: Int32Array,
  verdicts: Float64Array, hasRun: i32,
): void {
  for (let k = first; k < end; k++) {
    if (orders[k] !== order) continue;
    let step = 0;
    while (ladder[step] >= 0 && firstOrders[k] + ladder[step] <= order) step++;
    orders[k] = hasRun && verdicts[cells[k]] === 1 ? ACCEPTED : hasRun && ladder[step] >= 0 ? firstOrders[k] + ladder[step] : 0;
  }
}

export function markCells(first: i32, end: i32, cells: Int32Array, marks: Uint8Array): void {
  for (let k = first; k < end; k++) marks[cells[k]] = 1;
}
