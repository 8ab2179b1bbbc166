// Applies the element matrices of a system to a solution, cell by cell. u here is the field without its offset.
//
// On each cell, u is split into a constant and the differences from it. The matrix acts on the differences, and its
// separately integrated row sums a(1, Nᵢ) on the constant. Round-off is then a fraction of the flux through the cell.
// With an assembled matrix it would be a fraction of the coefficient times u, which can be far more.

import { memoize } from '../../base/cache.js';
import type { Element } from '../../bases/element.js';
import type { SpaceBlock } from '../../bases/space.js';
import { forEachRunWithDofs, rangeBoundsOfRun } from '../batches/in-workspace.js';
import { rangesBetween } from '../kernels/ranges.js';
import { Workspace, type PerThread } from '../kernels/workspace.js';
import { keptDofs, type CellSystem } from './cell-system.js';
import type { OffsetField } from './field.js';
import { SplineMatrix } from './spline-matrix.js';

export interface Energy {
  /** uᵀ·A·u */
  total: number;
  /**
   * About Σ aᵢᵢ·dᵢ² over the cells, for the differences d. It has no cancellation, and so is the scale of the round-off
   * in `total`.
   */
  gross: number;
}

/**
 * Subtracts A·u from `target`, over the dofs that static condensation has left in the system, and gives the energy of
 * u. If `blocks` (ranges of cells) are given, u must be 0 on all other cells.
 */
export function subtractProduct(
  system: CellSystem,
  field: OffsetField,
  target: Float64Array,
  blocks: readonly SpaceBlock[] = system.space.blocks,
): Energy {
  const { workspace, summed } = system;
  if (summed) return workspace.scoped(() => subtractSummedProduct(summed, workspace, field, target));
  return workspace.scoped(() => {
    const { argumentsFor } = kernelInputs(system, field);
    const targetInWorkspace = workspace.adopt(target);
    const energies = workspace.floats(2);
    forEachRunWithDofs(system.space, blocks, workspace, ({ first, end, element }, dofs) => {
      // Cells add to shared dofs, so the ranges run one after another and not on threads.
      for (const range of rangesBetween(rangeBoundsOfRun(first, end))) {
        workspace.run(
          'subtractCellProducts',
          range,
          first,
          dofs,
          ...argumentsFor(element),
          targetInWorkspace,
          energies,
        );
      }
    });
    // `adopt` copies an array that lies outside the workspace, so the result may have to be copied back.
    if (targetInWorkspace !== target) target.set(targetInWorkspace);
    return { total: energies[0], gross: energies[1] };
  });
}

function subtractSummedProduct(
  matrix: SplineMatrix,
  workspace: Workspace,
  { coefficients, remainders }: OffsetField,
  target: Float64Array,
): Energy {
  const high = workspace.adopt(coefficients);
  const low = remainders ? workspace.adopt(remainders) : workspace.floats(high.length);
  const targetInWorkspace = workspace.adopt(target);
  matrix.subtractProduct(high, targetInWorkspace);
  if (remainders) matrix.subtractProduct(low, targetInWorkspace);
  if (targetInWorkspace !== target) target.set(targetInWorkspace);
  return matrix.energyOf(high, low);
}

/**
 * Condenses a load over all dofs in place, so that it can take the place of the system's own: in a solve on the dofs
 * that are left, and then in `recoverInterior`.
 */
export function condenseLoad(system: CellSystem, load: Float64Array): void {
  const { workspace, space, matrices } = system;
  if (system.size === space.dofs) return;
  forEachRunWithDofs(space, space.blocks, workspace, ({ first, end, element }, dofs) => {
    const local = workspace.floats(element.size);
    const cells = [first, dofs, matrices.offsetOf, matrices.store, element.size, keptDofs(system, element)] as const;
    workspace.run('condenseCellLoads', [first, end], ...cells, local, load);
    workspace.release(local);
  });
}

/**
 * Undoes static condensation: finds the interior coefficients of each cell from those of its vertices and edges, and
 * writes them into the field.
 */
export function recoverInterior(system: CellSystem, field: OffsetField): void {
  const { workspace, space } = system;
  if (system.size === space.dofs) return;
  workspace.scoped(() => {
    const { argumentsFor, coefficients, remainders } = kernelInputs(system, field);
    const load = workspace.adopt(system.load);
    forEachRunWithDofs(space, space.blocks, workspace, ({ first, end, element }, dofs) =>
      workspace.run('recoverCells', rangeBoundsOfRun(first, end), first, dofs, ...argumentsFor(element), load),
    );
    if (coefficients !== field.coefficients) field.coefficients.set(coefficients);
    if (remainders !== field.remainders) field.remainders?.set(remainders);
  });
}

/**
 * The arguments that both kernels of kernels/portable/residual.ts take after the dofs. `unity` holds the coefficients
 * of the function 1, and the remainders are what rounding has taken off the coefficients.
 */
type CellArguments = [
  matrixOffsets: Int32Array,
  matrices: Float64Array,
  hasRowSums: Uint8Array,
  elementSize: number,
  keptDofs: number,
  unity: Float64Array,
  coefficients: Float64Array,
  remainders: Float64Array,
  hasRemainders: number,
  scratch: PerThread<Float64Array>,
];

/** Puts a field into the system's workspace, and gives the kernels' arguments for each element. */
function kernelInputs(
  system: CellSystem,
  field: OffsetField,
): { argumentsFor(element: Element): CellArguments; coefficients: Float64Array; remainders: Float64Array } {
  const { workspace } = system;
  const { offsetOf, store, hasRowSums } = system.matrices;
  const coefficients = workspace.adopt(field.coefficients);
  // A kernel needs some array in that place even if there are no remainders.
  const remainders = field.remainders ? workspace.adopt(field.remainders) : coefficients;
  const hasRemainders = field.remainders ? 1 : 0;
  const argumentsFor = memoize((element: Element): CellArguments => {
    const { size } = element;
    const kept = keptDofs(system, element);
    const scratch = workspace.perThread<Float64Array>(Float64Array, 2 * size);
    const unity = workspace.adopt(element.unity);
    return [offsetOf, store, hasRowSums, size, kept, unity, coefficients, remainders, hasRemainders, scratch];
  });
  return { argumentsFor, coefficients, remainders };
}
