// Gives a solution the upper bounds on −u, u and ‖∇u‖ with which the searches for its extremes skip cells. The formulas
// are in cell-bounds.ts. For Lagrange-like elements on affine cells, a kernel computes them on all threads. A block is
// a range of consecutive cells with one element.

import { affineGeometry, rangeBoundsOfRun, forEachRunWithDofs } from '../../backends/batches/in-workspace.js';
import { areAllAffine } from '../../backends/integration/distortion.js';
import { Workspace } from '../../backends/kernels/workspace.js';
import { groupBy } from '../../base/arrays.js';
import { cellCount, type Mesh } from '../../core/mesh/mesh.js';
import type { Expansion, LocalSolution, Solution, SolutionBlock } from '../solution.js';
import type { UpperBounds } from './branch-and-bound.js';
import { CellBounder, type ByObjective } from './cell-bounds.js';
import { gradientConstantsOf, valueConstantsOf } from './shape-bounds.js';

export interface BoundedSolution extends Solution {
  readonly upperBounds: ByObjective<UpperBounds>;
}

/**
 * The solution with its bounds, which are computed unless it has them already. Their arrays are taken from the
 * workspace, and the caller must release them.
 */
export function withBounds(solution: Solution | BoundedSolution, workspace = new Workspace()): BoundedSolution {
  if ('upperBounds' in solution) return solution;
  const { mesh, blocks } = solution;
  const reserve = (): Float64Array => workspace.reserve<Float64Array>(Float64Array, cellCount(mesh));
  const bounds = { minusU: reserve(), u: reserve(), gradientNorm: reserve() };
  for (const [element, elementBlocks] of groupBy(blocks, (block) => block.element)) {
    boundElement(mesh, element, elementBlocks, bounds, workspace);
  }
  const withBlockMaxima = (byCell: Float64Array): UpperBounds => ({
    byCell,
    byBlock: blocks.map(({ first, end }) => workspace.run('maxVectorEntry', [first, end], byCell)),
  });
  const upperBounds = {
    minusU: withBlockMaxima(bounds.minusU),
    u: withBlockMaxima(bounds.u),
    gradientNorm: withBlockMaxima(bounds.gradientNorm),
  };
  return { mesh, blocks, upperBounds };
}

/**
 * Writes the bounds on the blocks of one element. They are infinite, so that no cell is skipped, for a solution that is
 * no sum of shape functions and so has no `coefficients`. An `expansion` is the solver's own vector of coefficients,
 * which a kernel can read.
 */
function boundElement(
  mesh: Mesh,
  { expansion, coefficients }: LocalSolution,
  blocks: readonly SolutionBlock[],
  bounds: ByObjective<Float64Array>,
  workspace: Workspace,
): void {
  if (expansion && suitsKernel(mesh, expansion)) {
    workspace.scoped(() => boundByKernel(mesh, expansion, blocks, bounds, workspace));
  } else if (coefficients) {
    const bounder = new CellBounder(mesh, coefficients, bounds);
    for (const block of blocks) bounder.boundBlock(block);
  } else {
    for (const { first, end } of blocks) {
      for (const byCell of Object.values(bounds)) byCell.fill(Infinity, first, end);
    }
  }
}

/**
 * The kernel needs affine cells, and shape functions that all take part in the sum Σ Nᵢ = 1, which `unity` marks. It
 * reads neither remainders (the low-order parts of the coefficients) nor shifts (constants added cell by cell).
 */
function suitsKernel(mesh: Mesh, { field, element, shifts }: Expansion): boolean {
  return areAllAffine(mesh, element.cell) && !element.unity.includes(0) && !field.remainders && !shifts;
}

function boundByKernel(
  mesh: Mesh,
  { field, element }: Expansion,
  blocks: readonly SolutionBlock[],
  { minusU, u, gradientNorm }: ByObjective<Float64Array>,
  workspace: Workspace,
): void {
  // The kernel reads these seven numbers for each function.
  const gradientTable = gradientConstantsOf(element).flatMap(({ fitWeights, linearCoefficients, maxGradient }) => [
    ...fitWeights,
    ...linearCoefficients,
    maxGradient,
  ]);
  const kernelArguments = [
    element.size,
    workspace.adopt(field.coefficients),
    field.offset,
    workspace.copy(Float64Array.from(gradientTable)),
    valueConstantsOf(element).overshoot,
    ...affineGeometry(mesh, workspace),
    // Scratch, and then the three outputs.
    workspace.perThread<Float64Array>(Float64Array, element.size),
    minusU,
    u,
    gradientNorm,
  ] as const;
  forEachRunWithDofs(field.space, blocks, workspace, ({ first, end }, dofs) =>
    workspace.run('boundCells', rangeBoundsOfRun(first, end), first, dofs, ...kernelArguments),
  );
}
