import { areAllAffine } from '../../backends/integration/distortion.js';
import { groupBy } from '../../base/arrays.js';
import { cached } from '../../base/cache.js';
import { floats } from '../../base/memory.js';
import { cellCount } from '../../core/mesh/mesh.js';
import type { Formula } from '../../formula/formula.js';
import type { SolutionBatches } from '../batched-field.js';
import type { LocalSolution, Solution } from '../solution.js';
import { BatchedErrors, SUMS } from './batched-errors.js';
import { ErrorIntegrals } from './error-integrals.js';

export interface ErrorNorms {
  readonly l2: number;
  readonly h1: number;
  readonly max: number;
  /** The L2 error over the root of the area. */
  readonly rms: number;
  /** ‖u‖ and ‖∇u‖ of the exact solution, against which errors are small or not. */
  readonly exactL2: number;
  readonly exactH1: number;
  /** False where subdivision did not settle, as when the exact gradient is not square-integrable. */
  readonly settled: boolean;
}

/** Of each cell's squared error, or of the mean over the cells if that is more. */
const TOLERANCE = 1e-4;
/** A cell whose doubt is below this share of that mean is not looked at again. */
const NEGLIGIBLE = 1e-7;
/** Below these shares of ‖u‖² and ‖∇u‖², differences between two rules are round-off in u_h. */
const NOISE = { l2: 1e-26, h1: 1e-24 };
/** The squared H1 error has settled if no more than this share of it, or of ‖∇u‖², is in doubt. */
const SETTLED = { error: 0.005, exact: 1e-20 };

/**
 * Norms of u − u_h. Each cell gets a rule that is exact for the error's leading term. Where the exact gradient shows that
 * further terms count, it gets a finer one, and then bisection toward a corner or along a side until it settles. With
 * `batches`, most cells get their first rule in those.
 */
export function errorNorms(solution: Solution, exact: Formula, batches?: SolutionBatches): ErrorNorms {
  const batched = batches && new BatchedErrors(batches, exact.expression);
  const { mesh, blocks } = solution;
  const cells = cellCount(mesh);
  const integralsOf = cached((element: LocalSolution) => new ErrorIntegrals(mesh, element, exact, batched));
  for (const [element, own] of groupBy(blocks, (block) => block.element)) {
    const integrals = integralsOf(element);
    batched?.add(
      element,
      own,
      areAllAffine(mesh, element.cell) ? integrals.orderOn(0) : (cell) => integrals.orderOn(cell),
    );
  }
  const sums = new Float64Array(SUMS);
  const doubts = floats(2 * cells);
  for (const block of blocks) integralsOf(block.element).addCells(block, TOLERANCE, sums, doubts);
  const area = sums[4];
  const noise = [NOISE.l2 * sums[2], NOISE.h1 * (sums[3] + sums[2] / area)];
  const floors = [0, 1].map((k) => (TOLERANCE * sums[k] + noise[k]) / cells);
  const negligible = [0, 1].map((k) => (NEGLIGIBLE * sums[k] + noise[k]) / cells);
  let unsettled = 0;
  for (const { first, end, element } of blocks) {
    for (let cell = first; cell < end; cell++) {
      if (doubts[2 * cell] > negligible[0] || doubts[2 * cell + 1] > negligible[1]) {
        unsettled += integralsOf(element).improve(cell, TOLERANCE, floors, sums);
      }
    }
  }
  const [l2, h1, exactL2, exactH1] = sums.map((total) => Math.sqrt(Math.max(0, total)));
  return {
    ...{ l2, h1, exactL2, exactH1 },
    max: blocks.reduce((most, block) => Math.max(most, integralsOf(block.element).largestError()), 0),
    rms: l2 / Math.sqrt(area),
    settled: unsettled <= SETTLED.error * sums[1] + SETTLED.exact * sums[3],
  };
}
