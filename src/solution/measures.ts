import { CellData, type OnCell } from '../backends/integration/cell-data.js';
import { Datum } from '../backends/integration/datum.js';
import { emptyLog } from '../backends/integration/quadrature-log.js';
import { floats } from '../base/memory.js';
import { blockAt, cellCount } from '../core/mesh/mesh.js';
import { packPoints } from '../core/mesh/point.js';
import { cellRule } from '../core/quadrature.js';
import type { Formula } from '../formula/formula.js';
import type { Location } from '../meshing/queries/locate.js';
import { mapElements, perCell, SolutionValues, type Solution } from './solution.js';

/** Points beyond the degree, for the mean of an exact solution; as many as the finer rule of the error norms has. */
const MEAN_POINTS = 4;

/** u, ∂u/∂x and ∂u/∂y at a located point. */
export function valuesAt({ mesh, blocks }: Solution, { cell, reference }: Location): Float64Array {
  const sampled = new SolutionValues(mesh, blockAt(blocks, cell).element, packPoints([reference]));
  sampled.reinit(cell);
  return sampled.values;
}

/** The solution raised, on each set of cells, by the constant that gives it the exact solution's mean there. */
export function withMeansOf(exact: Formula, solution: Solution, parts: readonly (readonly number[])[]): Solution {
  if (parts.length === 0) return solution;
  const { mesh } = solution;
  const rulesIn = perCell(solution, (element) => {
    const ruleOf = (order: number): OnCell & { weights: Float64Array; computed: SolutionValues } => {
      const { points, weights } = cellRule(element.pieces, order);
      const computed = new SolutionValues(mesh, element, points);
      return { weights, computed, points: computed.points, reinit: (cell) => computed.reinit(cell) };
    };
    const resolution = { ...element, degree: element.degree + MEAN_POINTS - 1 };
    return new CellData({ mesh, resolution, data: [new Datum(exact)], factors: 1, ruleOf, log: emptyLog() });
  });
  const shifts = floats(cellCount(mesh));
  for (const cells of parts) {
    let gap = 0;
    let area = 0;
    for (const cell of cells) {
      const wanted = rulesIn(cell);
      wanted.reinit(cell);
      const { weights, computed } = wanted.rule;
      for (let q = 0; q < weights.length; q++) {
        gap += weights[q] * computed.measures[q] * (wanted.values[0][q] - computed.values[3 * q]);
        area += weights[q] * computed.measures[q];
      }
    }
    for (const cell of cells) shifts[cell] = gap / area;
  }
  return raised(solution, shifts);
}

/** The solution plus a constant in each cell. */
export function raised({ mesh, blocks }: Solution, shifts: Float64Array): Solution {
  return mapElements(mesh, blocks, (element) => ({
    ...element,
    valueBounds: undefined,
    expansion: element.expansion && !element.expansion.shifts ? { ...element.expansion, shifts } : undefined,
    atPoints(points) {
      const plain = element.atPoints(points);
      return (cell, out) => {
        plain(cell, out);
        for (let k = 0; k < out.length; k += 3) out[k] += shifts[cell];
      };
    },
  }));
}
