import { largestMagnitude } from '../base/arrays.js';
import { cellRule } from '../basis/quadrature.js';
import { lattice, packPoints, perKind, type CellKind } from '../mesh/cell.js';
import type { Location } from '../mesh/locate.js';
import { cellCount, kindOf } from '../mesh/mesh.js';
import { checkedKernel } from './coefficients.js';
import type { Formula } from './problem.js';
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
    const { values, determinants } = sampler;
    sampler.moveTo(cell);
    // The map is singular at a corner with a straight angle.
    const least = 1e-6 * largestMagnitude(determinants);
    let largest = 0;
    for (let q = 0, k = 0; k < values.length; q++, k += 3) {
      const squared = values[k + 1] * values[k + 1] + values[k + 2] * values[k + 2];
      if (squared > largest && determinants[q] > least) largest = squared;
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

/** The solution raised, on each set of cells, by the constant that gives it the exact solution's mean there. */
export function withMeansOf(exact: Formula, solution: Solution, parts: readonly (readonly number[])[]): Solution {
  if (parts.length === 0) return solution;
  const evaluate = checkedKernel(exact);
  const rules = perKind((kind) => {
    const { points, weights } = cellRule(kind, solution.resolution(kind).degree + 4);
    return { weights, sampler: new Sampler(solution, kind, points), wanted: new Float64Array(weights.length) };
  });
  const shifts = new Float64Array(cellCount(solution.mesh));
  for (const cells of parts) {
    let [gap, area] = [0, 0];
    for (const cell of cells) {
      const { weights, sampler, wanted } = rules(kindOf(solution.mesh, cell));
      sampler.moveTo(cell);
      evaluate(sampler.points, wanted);
      for (let q = 0; q < weights.length; q++) {
        gap += weights[q] * sampler.determinants[q] * (wanted[q] - sampler.values[3 * q]);
        area += weights[q] * sampler.determinants[q];
      }
    }
    for (const cell of cells) shifts[cell] = gap / area;
  }
  return {
    ...solution,
    atPoints(kind, points) {
      const plain = solution.atPoints(kind, points);
      return (cell, out) => {
        plain(cell, out);
        for (let k = 0; k < out.length; k += 3) out[k] += shifts[cell];
      };
    },
  };
}
