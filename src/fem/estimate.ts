import { cellRule } from '../basis/quadrature.js';
import { compile } from '../expression/compile.js';
import { cellCount } from '../mesh/mesh.js';
import type { Materials } from './groups.js';
import { Sampler, type Solution } from './solution.js';

export interface Estimate {
  /** Of ‖∇(u − u_h)‖. */
  readonly h1: number;
  /** The squared error in energy of each cell. */
  readonly indicators: Float64Array;
}

/** The error of a solution on triangles, taken as its difference from one of higher degree on the same mesh. */
export function estimateError(solution: Solution, richer: Solution, { list, ofCell }: Materials): Estimate {
  const degree = Math.max(...[solution, richer].map((each) => each.resolution('triangle').degree));
  const { points, weights } = cellRule('triangle', degree);
  const [own, better] = [solution, richer].map((each) => new Sampler(each, 'triangle', points));
  const kernels = list.map(({ diffusion, reaction }) => compile([...diffusion.entries, reaction.expression]));
  const k = new Float64Array(4 * weights.length);
  const indicators = new Float64Array(cellCount(solution.mesh));
  let total = 0;
  for (let cell = 0; cell < indicators.length; cell++) {
    own.moveTo(cell);
    better.moveTo(cell);
    kernels[ofCell[cell]](own.points, k);
    for (let q = 0; q < weights.length; q++) {
      const weight = weights[q] * own.determinants[q];
      const gap = better.values[3 * q] - own.values[3 * q];
      const dx = better.values[3 * q + 1] - own.values[3 * q + 1];
      const dy = better.values[3 * q + 2] - own.values[3 * q + 2];
      total += weight * (dx * dx + dy * dy);
      indicators[cell] +=
        weight * (k[4 * q] * dx * dx + 2 * k[4 * q + 1] * dx * dy + k[4 * q + 2] * dy * dy + k[4 * q + 3] * gap * gap);
    }
  }
  return { h1: Math.sqrt(total), indicators };
}
