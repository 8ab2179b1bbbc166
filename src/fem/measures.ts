import { largestMagnitude } from '../base/arrays.js';
import { cellRule } from '../basis/quadrature.js';
import { CENTRE, lattice, packPoints, perKind, type CellKind } from '../mesh/cell.js';
import type { Location } from '../mesh/locate.js';
import { cellCount, forEachStretch, kindOf } from '../mesh/mesh.js';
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
  const isLarge = cells > 16384;
  const centres = perKind((kind) => new Sampler(solution, kind, packPoints([CENTRE[kind]])));
  const rough = samplers(isLarge ? 1 : 3);
  const close = samplers(solution.resolution(kindOf(solution.mesh, 0)).degree > 1 ? CLOSE_DIVISIONS : 2);
  const steepest = (sampler: Sampler, cell: number): number => {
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
  };

  let candidates: { cell: number; slope: number }[] = [];
  let threshold = -1;
  const prune = (): void => {
    candidates = candidates.sort((a, b) => b.slope - a.slope).slice(0, CANDIDATES);
    threshold = candidates[candidates.length - 1].slope;
  };
  let steepestCentre = 0;
  forEachStretch(solution.mesh, (first, end, kind) => {
    const [centre, sampler] = [centres(kind), rough(kind)];
    const { values } = centre;
    let most = steepestCentre;
    for (let cell = first; cell < end; cell++) {
      centre.moveTo(cell);
      const squared = values[1] * values[1] + values[2] * values[2];
      if (squared > most) most = squared;
      // Across a cell of a fine mesh the gradient changes little.
      if (isLarge && squared < 0.6 * most) continue;
      const slope = steepest(sampler, cell);
      if (slope > threshold && candidates.push({ cell, slope }) > 8 * CANDIDATES) prune();
    }
    steepestCentre = most;
  });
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
