import { cached, perObject } from '../base/cache.js';
import { withCapacity } from '../base/memory.js';
import { intoCell, lattice } from '../mesh/cell.js';
import type { Location } from '../mesh/locate.js';
import type { Block } from '../mesh/mesh.js';
import { placeOf } from '../mesh/place.js';
import { moved, packPoints, type Point } from '../mesh/point.js';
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
  // Those that may be highest go first, so that they rule out most others.
  for (const side of [0, 1]) {
    const tops = solution.blocks.map((block) => ({
      block,
      top: block.element.bounds?.largest(side, block) ?? Infinity,
    }));
    for (const { block, top } of tops.sort((a, b) => b.top - a.top || 0)) {
      if (!(top <= best[side][0]?.height)) samplerOf(block.element).search(block, side, best);
    }
  }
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
  private readonly bound?: (first: number, end: number, side: number, out: Float64Array) => void;
  private bounds: Float64Array = new Float64Array(0);

  constructor(private readonly element: LocalSolution) {
    this.points = element.pieces.flatMap((piece) => lobattoLattice(piece, divisionsOf(element), false));
    this.evaluate = element.atPoints(packPoints(this.points));
    this.values = new Float64Array(3 * this.points.length);
    this.bound = element.valueBounds?.();
  }

  /** Adds the cells of a block to the best candidates for the least (side 0) or for the greatest, which stand highest first. */
  search(block: Block, side: number, best: Candidate[][]): void {
    const [{ first, end }, own] = [block, best[side]];
    const [bounds, count] = [this.boundsOn(block, side), end - first];
    // The likeliest cell goes first, so that it rules out most others. The margin needs a candidate of each side.
    const top = indexOfLargest(bounds, count);
    if (best[1 - side].length === 0) this.sample(first + top, 1 - side, best[1 - side]);
    if (!(bounds[top] <= own[0]?.height)) this.sample(first + top, side, own);
    const margin = marginOf(best);
    if (bounds[top] <= own[0].height + margin) return;
    for (let k = 0; (k = nextAbove(bounds, k, count, own[0].height + margin)) < count; k++)
      if (k !== top) this.sample(first + k, side, own);
  }

  private boundsOn({ first, end }: Block, side: number): Float64Array {
    const known = this.element.bounds?.byCell[side];
    if (known) return known.subarray(first, end);
    const bounds = (this.bounds = withCapacity(this.bounds, end - first));
    if (this.bound) this.bound(first, end, side, bounds);
    else bounds.fill(Infinity);
    return bounds;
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
