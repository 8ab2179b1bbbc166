// The search for the maximum of a function over the cells of a mesh, by branch and bound. The mesh branches into
// blocks, which are ranges of consecutive cells with one element, and a block into its cells. Each has a cheap upper
// bound, and is examined only if that beats the best value so far. The highest bounds go first, since a good value that
// is found early rules out most of the rest.

import type { LocalSolution, SolutionBlock } from '../solution.js';

/** Upper bounds of a function. They are infinite where nothing is known. */
export interface UpperBounds {
  readonly byCell: Float64Array;
  /** The largest bound in each block of the solution. */
  readonly byBlock: readonly number[];
}

/** A function to be maximised, such as −u, u or ‖∇u‖. It keeps the best value that has been found. */
export interface Objective {
  readonly bounds: UpperBounds;
  /** Samples the function on a cell, which may raise the best value. `element` is the solution on that cell's block. */
  examine(element: LocalSolution, cell: number): void;
  /** The best value so far plus a tolerance for ties. A cell whose bound is no higher than this is skipped. */
  cutoff(): number;
}

/** Has the objective examine every cell that may hold its maximum. */
export function branchAndBound(blocks: readonly SolutionBlock[], objective: Objective): void {
  const { byBlock } = objective.bounds;
  const boundOfBlock = (index: number): number => byBlock[index];
  for (const index of promisingFirst(blocks.keys(), boundOfBlock, () => objective.cutoff())) {
    searchBlock(blocks[index], objective);
  }
}

/**
 * The pruning step of branch and bound. It yields some items by falling upper bound, and stops at the first whose bound
 * is no higher than `cutoff()`, which rises as the caller examines them. The first item is yielded in any case, so that
 * the search always has a value.
 */
export function* promisingFirst<T>(
  items: Iterable<T>,
  boundOf: (item: T) => number,
  cutoff: () => number,
): Generator<T> {
  const bounded = Array.from(items, (item) => ({ item, bound: boundOf(item) }));
  // Two infinite bounds differ by NaN, and count as equal.
  bounded.sort((a, b) => b.bound - a.bound || 0);
  for (const [rank, { item, bound }] of bounded.entries()) {
    if (rank > 0 && bound <= cutoff()) return;
    yield item;
  }
}

function searchBlock({ element, first, end }: SolutionBlock, objective: Objective): void {
  const { byCell } = objective.bounds;
  const highestCell = indexOfMax(byCell, first, end);
  objective.examine(element, highestCell);
  let cutoff = objective.cutoff();
  for (let cell = first; cell < end; cell++) {
    if (byCell[cell] <= cutoff || cell === highestCell) continue;
    objective.examine(element, cell);
    cutoff = objective.cutoff();
  }
}

/** The cell with the highest bound, at which the search starts, and its element. */
export function mostPromisingCell(
  blocks: readonly SolutionBlock[],
  { byCell, byBlock }: UpperBounds,
): { element: LocalSolution; cell: number } {
  const { element, first, end } = blocks[indexOfMax(byBlock, 0, blocks.length)];
  return { element, cell: indexOfMax(byCell, first, end) };
}

/** The first index, from `first` to below `end`, at which the values are largest. */
function indexOfMax(values: ArrayLike<number>, first: number, end: number): number {
  let best = first;
  for (let k = first + 1; k < end; k++) if (values[k] > values[best]) best = k;
  return best;
}
