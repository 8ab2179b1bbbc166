import { cached } from '../base/cache.js';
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
/** It is made in this many of the cells that look best. */
const MOST_SEARCHED = 8;
/** Past this degree the lattice grows no finer. */
const MOST_DEGREE = 10;

/** Over all cells. Each is looked at on a lattice unless a bound shows that it cannot hold the extreme. */
export function extremesOf(solution: Solution): { least: Extreme; most: Extreme } {
  const samplerOf = cached((element: LocalSolution) => new Sampler(element));
  const blocks = solution.blocks.map((block) => ({ block, bounds: samplerOf(block.element).boundBlock(block) }));
  const [lowest, highest] = [0, 1].map((side) =>
    blocks.reduce((most, { bounds }) => Math.max(most, bounds[side]), -Infinity),
  );
  const margin = Number.isFinite(highest + lowest) ? TIE * (highest + lowest) : 0;
  const [least, most] = [-1, 1].map((sign, side) => {
    let best: Candidate[] = [];
    for (const { block, bounds } of blocks.toSorted((a, b) => b.bounds[side] - a.bounds[side] || 0)) {
      if (bounds[side] <= best[0]?.height + margin) break;
      best = samplerOf(block.element).bestIn(block, sign, best, margin);
    }
    const [found] = best.map((each) => climbed(each, sign, margin)).sort((a, b) => b.height - a.height);
    return {
      cell: found.cell,
      reference: found.reference,
      value: sign * found.height,
      point: placeOf(solution.mesh, found.cell, found.reference),
    };
  });
  return { least, most };
}

interface Candidate extends Location {
  readonly element: LocalSolution;
  /** u, or −u in the search for the least. */
  readonly height: number;
}

const divisionsOf = ({ degree }: LocalSolution): number => (degree > 1 ? 2 * Math.min(degree, MOST_DEGREE) : 1);

class Sampler {
  private readonly points: readonly Point[];
  private readonly evaluate: (cell: number, out: Float64Array) => void;
  private readonly values: Float64Array;
  private readonly bound?: (first: number, end: number, out: Float64Array) => void;
  private readonly bounds = new Float64Array(2);

  constructor(private readonly element: LocalSolution) {
    this.points = element.pieces.flatMap((piece) => lobattoLattice(piece, divisionsOf(element), false));
    this.evaluate = element.atPoints(packPoints(this.points));
    this.values = new Float64Array(3 * this.points.length);
    this.bound = element.valueBounds?.();
  }

  /** Bounds on −u and on u over some cells. */
  boundBlock({ first, end }: Pick<Block, 'first' | 'end'>): number[] {
    this.bound?.(first, end, this.bounds);
    return this.bound ? [-this.bounds[0], this.bounds[1]] : [Infinity, Infinity];
  }

  /** The best candidates, highest first, of those so far and the cells of a block. */
  bestIn({ first, end }: Block, sign: number, before: Candidate[], margin: number): Candidate[] {
    const { values, bounds, element } = this;
    let best = before;
    for (let cell = first; cell < end; cell++) {
      this.bound?.(cell, cell + 1, bounds);
      if (this.bound && best.length > 0 && sign * bounds[sign > 0 ? 1 : 0] <= best[0].height + margin) continue;
      this.evaluate(cell, values);
      let top = 0;
      for (let k = 3; k < values.length; k += 3) if (sign * values[k] > sign * values[top]) top = k;
      if (best.length === MOST_SEARCHED && sign * values[top] <= best[MOST_SEARCHED - 1].height + margin) continue;
      const own = { element, cell, reference: this.points[top / 3], height: sign * values[top] };
      best = [...best, own].sort((a, b) => b.height - a.height).slice(0, MOST_SEARCHED);
    }
    return best;
  }
}

/** The highest point near a candidate, within its cell. Degree 1 has it at a corner. */
function climbed(start: Candidate, sign: number, margin: number): Candidate {
  const { element, cell } = start;
  const values = new Float64Array(3 * (DIVISIONS + 1) ** 2);
  let best = start;
  let radius = (element.cell === 'quad' ? 3 : 1.5) / divisionsOf(element);
  for (let step = 0; step < NARROWINGS && element.degree > 1; step++, radius *= 2 / DIVISIONS) {
    const around = lattice('quad', DIVISIONS).map((offset) =>
      intoCell(element.cell, moved(best.reference, offset, radius)),
    );
    element.atPoints(packPoints(around))(cell, values);
    const heights = around.map((_, q) => sign * values[3 * q]);
    const height = Math.max(...heights);
    if (height > best.height) best = { ...best, height, reference: around[heights.indexOf(height)] };
    if (height - Math.min(...heights) <= margin) break;
  }
  return best.height > start.height + 8 * Number.EPSILON * Math.abs(start.height) ? best : start;
}
