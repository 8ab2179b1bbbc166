import { cached } from '../base/cache.js';
import type { Element } from '../element/element.js';
import { piecesOf, type PerThread } from '../kernels/workspace.js';
import type { Field } from '../space/field.js';
import type { SpaceBlock } from '../space/space.js';
import { keptDofs, type CellSystem } from './cell-system.js';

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
  blocks = system.space.blocks,
): Energy {
  const { workspace } = system;
  return workspace.scoped(() => {
    const [{ argumentsFor }, own, sums] = [onCells(system, field), workspace.adopt(target), workspace.floats(2)];
    // A block's dofs at a time, since a copy of all would add to the peak of memory.
    const { cellStart, cellDofs } = system.space;
    const dofs = workspace.integers(
      blocks.reduce((most, { first, end }) => Math.max(most, cellStart[end] - cellStart[first]), 0),
    );
    for (const { first, end, element } of blocks) {
      dofs.set(cellDofs.subarray(cellStart[first], cellStart[end]));
      workspace.run('subtractCellProducts', [first, end], first, dofs, ...argumentsFor(element), own, sums);
    }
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
    for (const { first, end, element } of joinedBlocks(space.blocks)) {
      const pieces = piecesOf(end - first).map((bound) => first + bound);
      const dofs = workspace.adopt(space.cellDofs.subarray(space.cellStart[first], space.cellStart[end]));
      workspace.run('recoverCells', pieces, first, dofs, ...argumentsFor(element), load);
    }
    if (coefficients !== field.coefficients) field.coefficients.set(coefficients);
    if (remainders !== field.remainders) field.remainders?.set(remainders);
  });
}

function joinedBlocks(blocks: readonly SpaceBlock[]): SpaceBlock[] {
  const starts = blocks.filter(({ element }, k) => element !== blocks[k - 1]?.element);
  return starts.map((block, k) => ({ ...block, end: starts[k + 1]?.first ?? blocks[blocks.length - 1].end }));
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
    const [{ size, unity }, kept] = [element, keptDofs(system, element)];
    const local = workspace.perThread<Float64Array>(Float64Array, 2 * size);
    // prettier-ignore
    return [offsetOf, store, hasSink, size, kept, workspace.adopt(unity), coefficients, remainders, Number(remainders !== coefficients), local];
  });
  return { argumentsFor, coefficients, remainders };
}
