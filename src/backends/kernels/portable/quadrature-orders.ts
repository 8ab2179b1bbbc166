// Kernels that keep track of adaptive quadrature on batches of cells. Each cell is integrated with rules of rising
// order until its result is accepted or no order is left. `orders[k]` is the state of cell `cells[k]`: the order to try
// next, or `ACCEPTED`, or `GIVEN_UP`. Each kernel works on first ≤ k < end.

import type { i32 } from './types.js';

/** The cell's result was accurate enough. */
export const ACCEPTED = -1;
/** The cell is left to the general code, which takes one cell at a time. */
const GIVEN_UP = 0;

/** The lowest order that some cell has yet to try, or 0 if there is none. Give it all cells as one range. */
export function lowestOrder(first: i32, end: i32, orders: Int32Array): i32 {
  let lowest = 0;
  for (let k = first; k < end; k++) {
    if (orders[k] > 0 && (lowest === 0 || orders[k] < lowest)) lowest = orders[k];
  }
  return lowest;
}

/** Lists the cells whose state is `order`, and returns their number. `list` may be `cells`. Give it one range. */
// prettier-ignore
export function listCellsWithOrder(
  first: i32, end: i32, orders: Int32Array, order: i32, cells: Int32Array, list: Int32Array,
): i32 {
  let count = 0;
  for (let k = first; k < end; k++) {
    if (orders[k] !== order) continue;
    list[count] = cells[k];
    count++;
  }
  return count;
}

/**
 * Updates the state of the cells that were due to try `order`.
 *
 * @param firstOrders The order with which cell `cells[k]` started, at index k.
 * @param increments What is added to that first order for the cell's later tries. They ascend, and end with −1.
 * @param verdicts For each cell of the mesh, 1 if its result at this order was accurate enough.
 * @param wasIntegrated 0 if this order could not be run as a batch, in which case its cells are given up.
 */
// prettier-ignore
export function advanceQuadratureOrders(
  first: i32, end: i32, orders: Int32Array, order: i32, cells: Int32Array, firstOrders: Int32Array,
  increments: Int32Array, verdicts: Float64Array, wasIntegrated: i32,
): void {
  for (let k = first; k < end; k++) {
    if (orders[k] !== order) continue;
    if (!wasIntegrated) {
      orders[k] = GIVEN_UP;
    } else if (verdicts[cells[k]] === 1) {
      orders[k] = ACCEPTED;
    } else {
      let step = 0;
      while (increments[step] >= 0 && firstOrders[k] + increments[step] <= order) step++;
      orders[k] = increments[step] >= 0 ? firstOrders[k] + increments[step] : GIVEN_UP;
    }
  }
}

/** Sets the mark of each listed cell to 1. */
export function markCells(first: i32, end: i32, cells: Int32Array, marks: Uint8Array): void {
  for (let k = first; k < end; k++) marks[cells[k]] = 1;
}
