import { cached, perObject } from '../base/cache.js';
import { withCapacity } from '../base/memory.js';
import { intoCell, lattice, moved, packPoints, type Point } from '../mesh/cell.js';
import type { Location } from '../mesh/locate.js';
import type { Block } from '../mesh/mesh.js';
import { placeOf } from '../mesh/place.js';
import { lobattoLattice } from '../quadrature/rules.js';
import type { LocalSolution, Solution } from './solution.js';

/** The least or the greatest value of a solution, and where it is. */
export interface Extreme extends Location {
  readonly value: number;
  readonly point: Point;
}

/** Of the range of u: a cell that could be higher by no more than this is passed over, as those along a held side are. */
const TIE = 1e-9;
/** The search in a cell looks at this many points each way, and narrows to the best one's neighbours so many times. */
const [DIVISIONS, NARROWINGS] = [4, 16];
const AROUND = lattice('quad', DIVISIONS);
/** It starts in this many of the cells that look best, and after so many narrowings goes on in one. */
const [MOST_SEARCHED, TRIAL_NARROWINGS] = [4, 4];

/** Over all cells. Each is looked at on a lattice unless a bound shows that it cannot hold the extreme. */
export const extremesOf = perObject((solution: Solution): { least: Extreme; most: Extreme } => {
  const samplerOf = cached((element: LocalSolution) => new Sampler(element));
  const best: Candidate[][] = [[], []];
  for (const block of solution.blocks) samplerOf(block.element).search(block, best);
  const margin = marginOf(best);
  const [least, most] = [-1, 1].map((sign, side) => {
    const [likeliest] = best[side]
      .map((each) => climbed(each, sign, margin, 0, TRIAL_NARROWINGS))
      .sort((a, b) => b.height - a.height);
    const found = climbed(likeliest, sign, margin, TRIAL_NARROWINGS, NARROWINGS);
    return {
      cell: found.cell,
      reference: found.reference,
      value: sign * found.height,
      point: placeOf(solution.mesh, found.cell, found.reference),
    };
  });
  return { least, most };
});

interface Candidate extends Location {
  readonly element: LocalSolution;
  /** u, or −u in the search for the least. */
  readonly height: number;
}

const marginOf = ([[least], [most]]: readonly Candidate[][]): number => TIE * (least.height + most.height);

/** A series has a high degree for quadrature, and no more ripples for that. */
const divisionsOf = ({ degree, nodes }: LocalSolution): number =>
  degree > 1 ? 2 * Math.min(degree, Math.ceil(Math.sqrt(2 * nodes.length))) : 1;

class Sampler {
  private readonly points: readonly Point[];
  private readonly evaluate: (cell: number, out: Float64Array) => void;
  private readonly values: Float64Array;
  private readonly bound?: (first: number, end: number, out: Float64Array) => void;
  private bounds: Float64Array = new Float64Array(0);

  constructor(private readonly element: LocalSolution) {
    this.points = element.pieces.flatMap((piece) => lobattoLattice(piece, divisionsOf(element), false));
    this.evaluate = element.atPoints(packPoints(this.points));
    this.values = new Float64Array(3 * this.points.length);
    this.bound = element.valueBounds?.();
  }

  /** Adds the cells of a block to the best candidates for the least and for the greatest, which stand highest first. */
  search({ first, end }: Block, best: Candidate[][]): void {
    const count = 2 * (end - first);
    const bounds = (this.bounds = withCapacity(this.bounds, count));
    if (this.bound) this.bound(first, end, bounds);
    else bounds.fill(Infinity);
    // The likeliest cell goes first, so that it rules out most others.
    const tops = [indexOfLargest(bounds, 0, count), indexOfLargest(bounds, 1, count)];
    for (const k of tops) if (!(bounds[k] <= best[k & 1][0]?.height)) this.sample(first + (k >> 1), k & 1, best[k & 1]);
    const margin = marginOf(best);
    for (const top of tops) {
      const own = best[top & 1];
      if (bounds[top] <= own[0].height + margin) continue;
      for (let k = top & 1; (k = nextAbove(bounds, k, count, own[0].height + margin)) < count; k += 2)
        if (k !== top) this.sample(first + (k >> 1), k & 1, own);
    }
  }

  private sample(cell: number, side: number, best: Candidate[]): void {
    const { values, element } = this;
    const sign = 2 * side - 1;
    this.evaluate(cell, values);
    let top = 0;
    for (let k = 3; k < values.length; k += 3) if (sign * values[k] > sign * values[top]) top = k;
    const height = sign * values[top];
    let place = best.length;
    while (place > 0 && best[place - 1].height < height) place--;
    if (place < MOST_SEARCHED) best.splice(place, 0, { element, cell, reference: this.points[top / 3], height });
    if (best.length > MOST_SEARCHED) best.pop();
  }
}

/** Both look at every other entry. */
function indexOfLargest(values: Float64Array, first: number, end: number): number {
  let top = first;
  for (let k = first; k < end; k += 2) if (values[k] > values[top]) top = k;
  return top;
}

function nextAbove(values: Float64Array, first: number, end: number, level: number): number {
  let k = first;
  while (k < end && values[k] <= level) k += 2;
  return k;
}

/** The highest point near a candidate, within its cell. Degree 1 has it at a corner. */
function climbed(start: Candidate, sign: number, margin: number, first: number, end: number): Candidate {
  const { element, cell } = start;
  const values = new Float64Array(3 * AROUND.length);
  let best = start;
  for (let step = first; step < end && element.degree > 1; step++) {
    const radius = ((element.cell === 'quad' ? 3 : 1.5) / divisionsOf(element)) * (2 / DIVISIONS) ** step;
    const around = AROUND.map((offset) => intoCell(element.cell, moved(best.reference, offset, radius)));
    element.atPoints(packPoints(around))(cell, values);
    const heights = around.map((_, q) => sign * values[3 * q]);
    const height = Math.max(...heights);
    if (height > best.height) best = { ...best, height, reference: around[heights.indexOf(height)] };
    if (height - Math.min(...heights) <= margin) break;
  }
  return best.height > start.height + 8 * Number.EPSILON * Math.abs(start.height) ? best : start;
}
