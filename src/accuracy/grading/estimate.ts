// The error estimate that drives adaptive refinement. The error u − u_h is taken to be e = u⁺ − u_h, where u⁺ is a
// solution of higher degree on the same mesh. This rests on the saturation assumption, that u⁺ is much nearer to u than
// u_h is, so it is an estimate and no bound.

import { blockAt, cellCount } from '../../core/mesh/mesh.js';
import { cellRule } from '../../core/quadrature.js';
import { energyDensity } from '../../poisson/forms.js';
import type { Setting } from '../../poisson/problem/setting.js';
import {
  compilePointFormulas,
  formulaOfIntegrand,
  INPUTS_PER_POINT,
  packInputs,
} from '../../solution/point-formulas.js';
import { SolutionValues, type Solution } from '../../solution/solution.js';

export interface Estimate {
  /** The estimate of ‖∇(u − u_h)‖. */
  readonly h1: number;
  /** The error indicator of each cell: the integral of the energy density of e over it. */
  readonly indicators: Float64Array;
}

/** Estimates the error of `solution` from `richer`, which is u⁺. The energy density of e is K∇e·∇e + c·e². */
export function estimateError(solution: Solution, richer: Solution, { mesh, materials }: Setting): Estimate {
  const densityKernels = materials.list.map((material) =>
    compilePointFormulas([formulaOfIntegrand(energyDensity(material))]),
  );
  const indicators = new Float64Array(cellCount(mesh));
  let h1Squared = 0;
  // A block is a run of cells, from `first` to before `end`, that share one element.
  solution.blocks.forEach(({ first, end, element }) => {
    const richerElement = blockAt(richer.blocks, first).element;
    // For degree p, p × p points integrate ‖∇e‖² exactly on a straight triangle in the plane. They only approximate
    // c·e², which is enough for an indicator.
    const { points, weights } = cellRule(element.pieces, Math.max(element.degree, richerElement.degree));
    const computed = new SolutionValues(mesh, element, points);
    const better = new SolutionValues(mesh, richerElement, points);
    // e, ∂e/∂x and ∂e/∂y at each point.
    const errors = new Float64Array(3 * weights.length);
    const inputs = new Float64Array(INPUTS_PER_POINT * weights.length);
    const densities = new Float64Array(weights.length);
    for (let cell = first; cell < end; cell++) {
      computed.reinit(cell);
      better.reinit(cell);
      for (let k = 0; k < errors.length; k++) errors[k] = better.values[k] - computed.values[k];
      packInputs(computed.points, errors, inputs);
      densityKernels[materials.ofCell[cell]](inputs, densities);
      for (let q = 0; q < weights.length; q++) {
        const dx = weights[q] * computed.measures[q];
        h1Squared += dx * (errors[3 * q + 1] ** 2 + errors[3 * q + 2] ** 2);
        indicators[cell] += dx * densities[q];
      }
    }
  });
  return { h1: Math.sqrt(h1Squared), indicators };
}
