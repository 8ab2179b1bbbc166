// The norms of the error e = u − u_h, where the exact solution u is a formula and u_h is the computed one. A first pass
// gives every cell one Gauss rule and estimates what that rule has missed. A second pass improves the cells on which
// that matters. The uncertainty of a cell is the estimated quadrature error in its ∫e² or ∫‖∇e‖².

import { groupBy } from '../../base/arrays.js';
import { memoize } from '../../base/cache.js';
import { floats } from '../../base/memory.js';
import { cellCount } from '../../core/mesh/mesh.js';
import type { Formula } from '../../formula/formula.js';
import type { SolutionBatches } from '../solution-batches.js';
import type { LocalSolution, Solution } from '../solution.js';
import { BatchedErrors } from './batched-errors.js';
import { ErrorIntegrals, QUADRATURE_TOLERANCE, type ByNorm } from './error-integrals.js';
import { AREA, errorFormulasOf, H1_ERROR, H1_EXACT, INTEGRAL_COUNT, L2_ERROR, L2_EXACT } from './integrands.js';

export interface ErrorNorms {
  /** ‖e‖ and ‖∇e‖, in L2. So `h1` is the H1 seminorm. */
  readonly l2: number;
  readonly h1: number;
  /** The largest |e| at the nodes and Gauss points. */
  readonly max: number;
  /** The root mean square of e, which is ‖e‖/√area. */
  readonly rms: number;
  /** ‖u‖ and ‖∇u‖, which give the errors their scale. */
  readonly exactL2: number;
  readonly exactH1: number;
  /** False if bisection did not converge, as when the exact gradient is not square-integrable. */
  readonly settled: boolean;
}

/** A cell is not improved if its uncertainty is below this fraction of the mean squared error of a cell. */
const NEGLIGIBLE_FRACTION = 1e-7;
/** Below these fractions of ‖u‖² and ‖∇u‖², a difference between two rules is round-off in u_h. */
const L2_ROUND_OFF = 1e-26;
const H1_ROUND_OFF = 1e-24;
/** ‖∇e‖² has settled if its uncertainty is at most the sum of these fractions of itself and of ‖∇u‖². */
const SETTLED_FRACTION_OF_ERROR = 0.005;
const SETTLED_FRACTION_OF_EXACT = 1e-20;

/** With `batches`, most of the first pass runs on SIMD and threads. */
export function errorNorms(solution: Solution, exact: Formula, batches?: SolutionBatches): ErrorNorms {
  const { mesh, blocks } = solution;
  const cells = cellCount(mesh);
  const formulas = errorFormulasOf(exact.expression);
  const batched = batches && new BatchedErrors(batches, formulas);
  // The integrals over the whole mesh. Both passes add to them through the `ErrorIntegrals` of each element.
  const totals = new Float64Array(INTEGRAL_COUNT);
  const integralsOf = memoize(
    (element: LocalSolution) => new ErrorIntegrals(mesh, element, exact, formulas, totals, batched),
  );
  const blocksByElement = groupBy(blocks, (block) => block.element);

  for (const [element, elementBlocks] of blocksByElement) integralsOf(element).runBatches(elementBlocks);
  const uncertainties = { l2: floats(cells), h1: floats(cells) };
  for (const block of blocks) integralsOf(block.element).addBlock(block, uncertainties);

  // The second pass. A cell is improved only if its uncertainty is above `negligible`, and never needs to get below
  // `minTolerances`.
  const area = totals[AREA];
  const negligible = tolerancesPerCell(totals, NEGLIGIBLE_FRACTION, cells);
  const minTolerances = tolerancesPerCell(totals, QUADRATURE_TOLERANCE, cells);
  let h1Uncertainty = 0;
  for (const { first, end, element } of blocks) {
    for (let cell = first; cell < end; cell++) {
      if (uncertainties.l2[cell] > negligible.l2 || uncertainties.h1[cell] > negligible.h1) {
        h1Uncertainty += integralsOf(element).improveCell(cell, minTolerances);
      }
    }
  }

  let max = 0;
  for (const element of blocksByElement.keys()) max = Math.max(max, integralsOf(element).findMaxError());
  // Replacing a cell's integrals can leave a total of 0 slightly negative.
  const normOf = (integral: number): number => Math.sqrt(Math.max(0, totals[integral]));
  return {
    l2: normOf(L2_ERROR),
    h1: normOf(H1_ERROR),
    exactL2: normOf(L2_EXACT),
    exactH1: normOf(H1_EXACT),
    max,
    rms: normOf(L2_ERROR) / Math.sqrt(area),
    settled:
      h1Uncertainty <= SETTLED_FRACTION_OF_ERROR * totals[H1_ERROR] + SETTLED_FRACTION_OF_EXACT * totals[H1_EXACT],
  };
}

/** One cell's equal share of a fraction of the squared errors, and of their round-off. */
function tolerancesPerCell(totals: Float64Array, fraction: number, cells: number): ByNorm<number> {
  const l2RoundOff = L2_ROUND_OFF * totals[L2_EXACT];
  // Even a constant u has round-off in its gradient, in proportion to its size over the width of the domain.
  const h1RoundOff = H1_ROUND_OFF * (totals[H1_EXACT] + totals[L2_EXACT] / totals[AREA]);
  return {
    l2: (fraction * totals[L2_ERROR] + l2RoundOff) / cells,
    h1: (fraction * totals[H1_ERROR] + h1RoundOff) / cells,
  };
}
