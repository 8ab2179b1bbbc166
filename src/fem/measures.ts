import { lattice, packPoints, perKind, type CellKind } from '../mesh/cell.js';
import type { Location } from '../mesh/locate.js';
import { cellCount, kindOf } from '../mesh/mesh.js';
import { Sampler, type Solution } from './solution.js';

/** How many of the steepest cells are searched closely. */
const CANDIDATES = 256;
const CLOSE_DIVISIONS = 30;

/** u, ∂u/∂x and ∂u/∂y at a located point. */
export function valuesAt(solution: Solution, { cell, reference }: Location): Float64Array {
  const sampler = new Sampler(solution, kindOf(solution.mesh, cell), packPoints([reference]));
  sampler.moveTo(cell);
  return sampler.values;
}

/** The largest ‖∇u‖: a few points of every cell, its rim included, and then a fine lattice in the steepest cells. */
export function largestGradient(solution: Solution): number {
  const cells = cellCount(solution.mesh);
  const samplers = (divisions: number): ((kind: CellKind) => Sampler) =>
    perKind((kind) => new Sampler(solution, kind, packPoints(lattice(kind, divisions))));
  const rough = samplers(cells > 65536 ? 1 : 3);
  const close = samplers(CLOSE_DIVISIONS);
  const steepest = (sampler: Sampler, cell: number): number => {
    const { values } = sampler;
    sampler.moveTo(cell);
    let largest = 0;
    for (let k = 0; k < values.length; k += 3) {
      const squared = values[k + 1] * values[k + 1] + values[k + 2] * values[k + 2];
      if (squared > largest) largest = squared;
    }
    return largest;
  };

  let candidates: { cell: number; slope: number }[] = [];
  let threshold = -1;
  const prune = (): void => {
    candidates = candidates.sort((a, b) => b.slope - a.slope).slice(0, CANDIDATES);
    threshold = candidates[candidates.length - 1].slope;
  };
  for (let cell = 0; cell < cells; cell++) {
    const slope = steepest(rough(kindOf(solution.mesh, cell)), cell);
    if (slope > threshold && candidates.push({ cell, slope }) > 8 * CANDIDATES) prune();
  }
  prune();
  return Math.sqrt(Math.max(...candidates.map(({ cell }) => steepest(close(kindOf(solution.mesh, cell)), cell))));
}
