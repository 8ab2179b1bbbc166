import { cellRule } from '../basis/quadrature.js';
import { packPoints, perKind } from '../mesh/cell.js';
import type { Location } from '../mesh/locate.js';
import { cellCount, kindOf } from '../mesh/mesh.js';
import { checkedKernel } from './coefficients.js';
import type { Formula } from './problem.js';
import { Sampler, type Solution } from './solution.js';

/** u, ∂u/∂x and ∂u/∂y at a located point. */
export function valuesAt(solution: Solution, { cell, reference }: Location): Float64Array {
  const sampler = new Sampler(solution, kindOf(solution.mesh, cell), packPoints([reference]));
  sampler.moveTo(cell);
  return sampler.values;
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
