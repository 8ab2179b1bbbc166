import { describe, expect, it } from 'vitest';
import { createSpace } from '../../src/bases/spaces/create-space.js';
import { cellCount } from '../../src/core/mesh/mesh.js';
import { packPoints } from '../../src/core/mesh/point.js';
import { lattice } from '../../src/core/mesh/reference-cell.js';
import { withBounds } from '../../src/solution/extremes/bounded-solution.js';
import { branchAndBound } from '../../src/solution/extremes/branch-and-bound.js';
import { extremesOf } from '../../src/solution/extremes/extremes.js';
import { solutionOf } from '../../src/solution/field-solution.js';
import { withShifts } from '../../src/solution/shifts.js';
import { SolutionValues, type Solution, type SolutionBlock } from '../../src/solution/solution.js';
import { basisOf, settingFor } from '../support/helpers.js';

function roughSolution(spec: string, distortion: number): Solution {
  const { mesh } = settingFor({ mesh: { cells: 3, distortion } }, basisOf(spec));
  const space = createSpace(mesh, basisOf(spec));
  const coefficients = Float64Array.from({ length: space.dofs }, (_, i) => Math.sin(i * i));
  return solutionOf({ space, coefficients, offset: 5 });
}

/** The largest −u, u and ‖∇u‖ on a dense lattice in each cell. */
function sampledMaxima({ mesh, blocks: [{ element, kind }] }: Solution) {
  const sampled = new SolutionValues(mesh, element, packPoints(lattice(kind, 24)));
  const { values } = sampled;
  return Array.from({ length: cellCount(mesh) }, (_, cell) => {
    sampled.reinit(cell);
    const maxima = { minusU: -Infinity, u: -Infinity, gradientNorm: 0 };
    for (let k = 0; k < values.length; k += 3) {
      maxima.minusU = Math.max(maxima.minusU, -values[k]);
      maxima.u = Math.max(maxima.u, values[k]);
      maxima.gradientNorm = Math.max(maxima.gradientNorm, Math.hypot(values[k + 1], values[k + 2]));
    }
    return maxima;
  });
}

describe('branch and bound', () => {
  it('starts at the highest bound, and examines only the cells that may beat the best value', () => {
    const values = [1, 2, 0, 5, 4, 3, 6, 0, 0];
    const byCell = Float64Array.of(2, 3, 1, 9, 4.5, 5.5, 7, 5.9, 1);
    const blocks = [0, 3, 6].map((first) => ({ first, end: first + 3 }) as SolutionBlock);
    const examined: number[] = [];
    branchAndBound(blocks, {
      bounds: { byCell, byBlock: [3, 9, 7] },
      examine: (_, cell) => examined.push(cell),
      cutoff: () => Math.max(...examined.map((cell) => values[cell])),
    });
    expect(examined).toEqual([3, 5, 6]);
  });
});

// The first two take the kernel, and the others the loop over cells.
describe.each([
  ['P3', 0.3],
  ['biquadratic', 0],
  ['biquadratic', 0.3],
  ['hermite', 0.3],
])('a rough field of %s with the distortion %d', (spec, distortion) => {
  it('stays below its bounds on every cell', () => {
    const solution = roughSolution(spec, distortion);
    const { upperBounds } = withBounds(solution);
    sampledMaxima(solution).forEach((maxima, cell) => {
      for (const objective of ['minusU', 'u', 'gradientNorm'] as const) {
        expect(upperBounds[objective].byCell[cell]).toBeGreaterThanOrEqual(maxima[objective]);
        expect(upperBounds[objective].byCell[cell]).toBeLessThan(Infinity);
      }
    });
  });

  it('has the extremes of a dense search, also when two cells are shifted', () => {
    const plain = roughSolution(spec, distortion);
    const shifts = new Float64Array(cellCount(plain.mesh));
    shifts[2] = 100;
    shifts[7] = -100;
    for (const solution of [plain, withShifts(plain, shifts)]) {
      const maxima = sampledMaxima(solution);
      const { min, max } = extremesOf(solution);
      const gainAtMax = max.value - Math.max(...maxima.map(({ u }) => u));
      const gainAtMin = -min.value - Math.max(...maxima.map(({ minusU }) => minusU));
      for (const gain of [gainAtMax, gainAtMin]) {
        expect(gain).toBeGreaterThan(-1e-6);
        expect(gain).toBeLessThan(0.02);
      }
    }
  });
});
