import { largestMagnitude } from '../base/arrays.js';
import { CENTRE, lattice, packPoints, perKind, type CellKind, type Point } from '../mesh/cell.js';
import { cellCount, forEachStretch, kindOf } from '../mesh/mesh.js';
import { Sampler, type Solution } from './solution.js';

/** How many of the steepest cells are searched closely. */
const CANDIDATES = 256;
const CLOSE_DIVISIONS = 30;
const MANY_CELLS = 16384;

/** The largest ‖∇u‖: a few points of every cell, its rim included, and then a fine lattice in the steepest cells. */
export function largestGradient(solution: Solution): number {
  const { mesh } = solution;
  const isLarge = cellCount(mesh) > MANY_CELLS;
  const samplers = (points: (kind: CellKind) => Point[]): ((kind: CellKind) => Sampler) =>
    perKind((kind) => new Sampler(solution, kind, packPoints(points(kind))));
  const centres = samplers((kind) => [CENTRE[kind]]);
  const rough = samplers((kind) => lattice(kind, isLarge ? 1 : 3));
  const close = samplers((kind) => lattice(kind, solution.resolution(kind).degree > 1 ? CLOSE_DIVISIONS : 2));
  const search = new SteepCells();
  forEachStretch(mesh, (first, end, kind) =>
    search.visit(rough(kind), isLarge ? centres(kind) : undefined, first, end),
  );
  return Math.sqrt(Math.max(...search.prune().map(({ cell }) => steepest(close(kindOf(mesh, cell)), cell))));
}

/** Slopes are squared here. */
class SteepCells {
  private candidates: { cell: number; slope: number }[] = [];
  private threshold = -1;
  private steepestCentre = 0;

  /** Across a cell of a fine mesh the gradient changes little, so its `centre` can rule it out. */
  visit(sampler: Sampler, centre: Sampler | undefined, first: number, end: number): void {
    for (let cell = first; cell < end; cell++) {
      if (centre) {
        centre.moveTo(cell);
        const squared = centre.values[1] * centre.values[1] + centre.values[2] * centre.values[2];
        if (squared > this.steepestCentre) this.steepestCentre = squared;
        if (squared < 0.6 * this.steepestCentre) continue;
      }
      const slope = steepest(sampler, cell);
      if (slope > this.threshold && this.candidates.push({ cell, slope }) > 8 * CANDIDATES) this.prune();
    }
  }

  prune(): { cell: number }[] {
    this.candidates = this.candidates.sort((a, b) => b.slope - a.slope).slice(0, CANDIDATES);
    this.threshold = this.candidates[this.candidates.length - 1].slope;
    return this.candidates;
  }
}

function steepest(sampler: Sampler, cell: number): number {
  const { values, determinants } = sampler;
  sampler.moveTo(cell);
  // The map is singular at a corner with a straight angle.
  const least = 0.02 * largestMagnitude(determinants);
  let largest = 0;
  for (let q = 0, k = 0; k < values.length; q++, k += 3) {
    const squared = values[k + 1] * values[k + 1] + values[k + 2] * values[k + 2];
    if (squared > largest && determinants[q] > least) largest = squared;
  }
  return largest;
}
