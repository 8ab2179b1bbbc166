import { cached, perObject } from '../../base/cache.js';
import { withCapacity } from '../../base/memory.js';
import type { Block } from '../../core/mesh/mesh.js';
import type { Point } from '../../core/mesh/point.js';
import type { Location } from '../../meshing/queries/locate.js';
import { placeOf } from '../../meshing/queries/place.js';
import type { LocalSolution, Solution } from '../solution.js';
import { PeakSearch, type Peak } from './peaks.js';

/** The least or the greatest value of a solution, and where it is. */
export interface Extreme extends Location {
  readonly value: number;
  readonly point: Point;
}

/** Of the range of u: a cell that could be higher by no more than this is passed over, as those along a Dirichlet side are. */
const TIE = 1e-9;
const SIGNS = [-1, 1];

/** Over all cells. Each is searched unless a bound shows that it cannot hold the extreme. */
export const extremesOf = perObject((solution: Solution): { least: Extreme; most: Extreme } => {
  const sieveOf = cached((element: LocalSolution) => new Sieve(element));
  const searches = SIGNS.map((sign) => new PeakSearch(sign));
  // Those that may be highest go first, so that they rule out most others.
  for (const side of [0, 1]) {
    const tops = solution.blocks.map((block) => ({
      block,
      top: block.element.bounds?.largest(side, block) ?? Infinity,
    }));
    for (const { block, top } of tops.sort((a, b) => b.top - a.top || 0)) {
      if (!(top <= searches[side].value)) sieveOf(block.element).addCells(block, side, searches);
    }
  }
  const margin = marginOf(searches);
  const [least, most] = SIGNS.map((sign, side) => {
    const { cell, reference, value } = searches[side].converge(margin) as Peak;
    return { cell, reference, value: sign * value, point: placeOf(solution.mesh, cell, reference) };
  });
  return { least, most };
});

const marginOf = ([least, most]: readonly PeakSearch[]): number => TIE * (least.value + most.value);

/** Rules out the cells of one element by bounds from their coefficients. */
class Sieve {
  private readonly bound?: (first: number, end: number, side: number, out: Float64Array) => void;
  private bounds: Float64Array = new Float64Array(0);

  constructor(private readonly element: LocalSolution) {
    this.bound = element.valueBounds?.();
  }

  /** Adds the cells of a block that are left to the search for the least (side 0) or for the greatest. */
  addCells(block: Block, side: number, searches: readonly PeakSearch[]): void {
    const { element } = this;
    const { first, end } = block;
    const search = searches[side];
    const bounds = this.boundsOn(block, side);
    const count = end - first;
    // The likeliest cell goes first, so that it rules out most others. The margin needs a value on each side.
    const top = indexOfLargest(bounds, count);
    if (searches[1 - side].value === -Infinity) searches[1 - side].add(element, first + top);
    if (!(bounds[top] <= search.value)) search.add(element, first + top);
    const margin = marginOf(searches);
    if (bounds[top] <= search.value + margin) return;
    for (let k = 0; (k = nextAbove(bounds, k, count, search.value + margin)) < count; k++) {
      if (k !== top) search.add(element, first + k);
    }
  }

  private boundsOn({ first, end }: Block, side: number): Float64Array {
    const known = this.element.bounds?.byCell[side];
    if (known) return known.subarray(first, end);
    const bounds = (this.bounds = withCapacity(this.bounds, end - first));
    if (this.bound) this.bound(first, end, side, bounds);
    else bounds.fill(Infinity);
    return bounds;
  }
}

function indexOfLargest(values: Float64Array, end: number): number {
  let top = 0;
  for (let k = 0; k < end; k++) if (values[k] > values[top]) top = k;
  return top;
}

function nextAbove(values: Float64Array, first: number, end: number, level: number): number {
  let k = first;
  while (k < end && values[k] <= level) k++;
  return k;
}
