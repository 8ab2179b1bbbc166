import { cached } from '../../base/cache.js';
import type { Element } from '../../bases/element.js';
import type { SpaceBlock } from '../../bases/space.js';
import { piecesBetween, withDofsOf } from '../batches/in-workspace.js';
import { runsIn, type PerThread } from '../kernels/workspace.js';
import { keptDofs, type CellSystem } from './cell-system.js';
import type { Field } from './field.js';

// A cell's matrix acts here on the differences of u across the cell, and its row sums on the rest. Round-off is then a
// share of what flows through the cell, and not of K times u, as it is with the assembled matrix.

export interface Energy {
  /** uᵀ·A·u */
  total: number;
  /** The same from the diagonals of the cells' matrices alone. Round-off in those matrices is a share of this. */
  gross: number;
}

/** target −= A·u, over the dofs that are left in the system. Outside the `blocks`, u must be 0. */
export function subtractProduct(
  system: CellSystem,
  field: Field,
  target: Float64Array,
  blocks: readonly SpaceBlock[] = system.space.blocks,
): Energy {
  const { workspace } = system;
  return workspace.scoped(() => {
    const { argumentsFor } = onCells(system, field);
    const own = workspace.adopt(target);
    const sums = workspace.floats(2);
    withDofsOf(system.space, blocks, workspace, ({ first, end, element }, dofs) => {
      for (const run of runsIn(piecesBetween(first, end))) {
        workspace.run('subtractCellProducts', run, first, dofs, ...argumentsFor(element), own, sums);
      }
    });
    if (own !== target) target.set(own);
    return { total: sums[0], gross: sums[1] };
  });
}

/** Finds the coefficients that were eliminated, from the others. */
export function recoverInterior(system: CellSystem, field: Field): void {
  const { workspace, space } = system;
  if (system.size === space.dofs) return;
  workspace.scoped(() => {
    const { argumentsFor, coefficients, remainders } = onCells(system, field);
    const load = workspace.adopt(system.load);
    withDofsOf(space, space.blocks, workspace, ({ first, end, element }, dofs) =>
      workspace.run('recoverCells', piecesBetween(first, end), first, dofs, ...argumentsFor(element), load),
    );
    if (coefficients !== field.coefficients) field.coefficients.set(coefficients);
    if (remainders !== field.remainders) field.remainders?.set(remainders);
  });
}

type CellArguments = [
  Int32Array,
  Float64Array,
  Uint8Array,
  number,
  number,
  Float64Array,
  Float64Array,
  Float64Array,
  number,
  PerThread<Float64Array>,
];

/** What the kernels of kernels/portable/residual.ts take after the dofs, in the workspace. */
function onCells(
  system: CellSystem,
  field: Field,
): { argumentsFor(element: Element): CellArguments; coefficients: Float64Array; remainders: Float64Array } {
  const { workspace } = system;
  const { offsetOf, store, hasSink } = system.matrices;
  const coefficients = workspace.adopt(field.coefficients);
  const remainders = field.remainders ? workspace.adopt(field.remainders) : coefficients;
  const argumentsFor = cached((element: Element): CellArguments => {
    const { size, unity } = element;
    const kept = keptDofs(system, element);
    const local = workspace.perThread<Float64Array>(Float64Array, 2 * size);
    // prettier-ignore
    return [offsetOf, store, hasSink, size, kept, workspace.adopt(unity), coefficients, remainders, Number(remainders !== coefficients), local];
  });
  return { argumentsFor, coefficients, remainders };
}
