import { blockAt, cellCount } from '../../core/mesh/mesh.js';
import { cellRule } from '../../core/quadrature.js';
import { compile } from '../../formula/compile.js';
import { coefficientFormulas } from '../../poisson/problem/coefficients.js';
import type { Setting } from '../../poisson/problem/setting.js';
import { SolutionValues, type Solution } from '../../solution/solution.js';

export interface Estimate {
  /** Of ‖∇(u − u_h)‖. */
  readonly h1: number;
  /** The squared error in energy of each cell. */
  readonly indicators: Float64Array;
}

/** The error of a solution, taken as its difference from one of higher degree on the same mesh. */
export function estimateError(
  solution: Solution,
  richer: Solution,
  { mesh, materials: { list, ofCell } }: Setting,
): Estimate {
  const kernels = list.map((material) => compile(coefficientFormulas(material).map(({ expression }) => expression)));
  const indicators = new Float64Array(cellCount(mesh));
  let total = 0;
  solution.blocks.forEach(({ first, end, element }) => {
    const higher = blockAt(richer.blocks, first).element;
    const { points, weights } = cellRule(element.pieces, Math.max(element.degree, higher.degree));
    const [own, better] = [element, higher].map((each) => new SolutionValues(mesh, each, points));
    const k = new Float64Array(4 * weights.length);
    for (let cell = first; cell < end; cell++) {
      own.reinit(cell);
      better.reinit(cell);
      kernels[ofCell[cell]](own.points, k);
      for (let q = 0; q < weights.length; q++) {
        const weight = weights[q] * own.measures[q];
        const gap = better.values[3 * q] - own.values[3 * q];
        const dx = better.values[3 * q + 1] - own.values[3 * q + 1];
        const dy = better.values[3 * q + 2] - own.values[3 * q + 2];
        total += weight * (dx * dx + dy * dy);
        indicators[cell] +=
          weight *
          (k[4 * q] * dx * dx + 2 * k[4 * q + 1] * dx * dy + k[4 * q + 2] * dy * dy + k[4 * q + 3] * gap * gap);
      }
    }
  });
  return { h1: Math.sqrt(total), indicators };
}
