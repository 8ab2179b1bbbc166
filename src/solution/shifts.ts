// Adding constants to a solution. On a part of the domain with only Neumann conditions, u is determined up to a
// constant, which is chosen after the solve.

import { CellQuadrature, type MappableRule } from '../backends/integration/cell-quadrature.js';
import { DataFunction } from '../backends/integration/data-function.js';
import { emptyQuadratureLog } from '../backends/integration/quadrature-log.js';
import { memoize } from '../base/cache.js';
import { floats } from '../base/memory.js';
import { blockAt, cellCount, type Mesh } from '../core/mesh/mesh.js';
import { cellRule } from '../core/quadrature.js';
import type { Formula } from '../formula/formula.js';
import { mapElements, SolutionValues, type LocalSolution, type Solution } from './solution.js';

/** Gauss points beyond the degree for the mean of an exact solution. The finer rule of the error norms has as many. */
const EXTRA_POINTS = 4;

/** The solution plus the constant `shifts[cell]` on each cell. */
export function withShifts({ mesh, blocks }: Solution, shifts: Float64Array): Solution {
  return mapElements(mesh, blocks, (element) => {
    const { coefficients, expansion } = element;
    return {
      ...element,
      atPoints(points) {
        const evaluate = element.atPoints(points);
        return (cell, out) => {
          evaluate(cell, out);
          // `out` holds u and its two derivatives for each point.
          for (let k = 0; k < out.length; k += 3) out[k] += shifts[cell];
        };
      },
      coefficients: coefficients && {
        element: coefficients.element,
        gather(cell, out) {
          coefficients.gather(cell, out);
          // The entry after the coefficients is the cell's constant term.
          out[coefficients.element.size] += shifts[cell];
        },
      },
      // An expansion, through which kernels read the solver's coefficients directly, has room for one set of shifts.
      // Without it the solution is sampled by the slower path above.
      expansion: expansion && !expansion.shifts ? { ...expansion, shifts } : undefined,
    };
  });
}

/**
 * Shifts the solution u_h so that it has the mean of the exact solution u on each of some parts of the domain. Each
 * part is a list of cells, and its shift is ∫(u − u_h) dx / ∫dx.
 */
export function withMeansOf(exact: Formula, solution: Solution, parts: readonly (readonly number[])[]): Solution {
  if (parts.length === 0) return solution;
  const { mesh, blocks } = solution;
  const samplerFor = memoize((element: LocalSolution) => exactSampler(mesh, element, exact));
  const shifts = floats(cellCount(mesh));
  for (const cells of parts) {
    let errorIntegral = 0;
    let area = 0;
    for (const cell of cells) {
      const sampler = samplerFor(blockAt(blocks, cell).element);
      sampler.reinit(cell);
      const [exactValues] = sampler.values;
      const { weights, computed } = sampler.rule;
      for (let q = 0; q < weights.length; q++) {
        const dx = weights[q] * computed.measures[q];
        errorIntegral += dx * (exactValues[q] - computed.values[3 * q]);
        area += dx;
      }
    }
    for (const cell of cells) shifts[cell] = errorIntegral / area;
  }
  return withShifts(solution, shifts);
}

/** A Gauss rule, with its weights on the reference cell and the computed solution at its points. */
interface RuleWithSolution extends MappableRule {
  readonly weights: Float64Array;
  readonly computed: SolutionValues;
}

/** Samples the exact solution as assembly samples data: on each cell, by a rule that is fine enough to integrate it. */
function exactSampler(mesh: Mesh, element: LocalSolution, exact: Formula): CellQuadrature<RuleWithSolution> {
  const ruleOf = (order: number): RuleWithSolution => {
    const { points, weights } = cellRule(element.pieces, order);
    const computed = new SolutionValues(mesh, element, points);
    return { weights, computed, points: computed.points, reinit: (cell) => computed.reinit(cell) };
  };
  // `CellQuadrature` starts from one point more each way than the degree that it is given, hence the − 1.
  const resolution = { ...element, degree: element.degree + EXTRA_POINTS - 1 };
  return new CellQuadrature({
    mesh,
    resolution,
    data: [new DataFunction(exact)],
    // The exact solution is treated as the source in a load vector is.
    shapeFactors: 1,
    ruleOf,
    log: emptyQuadratureLog(),
  });
}
