import { packedSize } from '../kernels/portable/packed.js';
import { packedProduct, substituteBack } from '../linalg/packed.js';
import { differenceGatherer, scatterer, type Field } from '../space/field.js';
import { elementsOf, type SpaceBlock } from '../space/space.js';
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
  const [local, forces] = [scratchFor(system), scratchFor(system)];
  const energy = { total: 0, gross: 0 };
  for (const block of blocks) subtractInBlock(system, field, block, local, forces, target, energy);
  return energy;
}

function subtractInBlock(
  system: CellSystem,
  field: Field,
  { first, end, element }: SpaceBlock,
  local: Float64Array,
  forces: Float64Array,
  target: Float64Array,
  sums: Energy,
): void {
  const { cellDofs, cellStart } = system.space;
  const { store, offsetOf, hasSink } = system.matrices;
  const { unity, size } = element;
  const kept = keptDofs(system, element);
  const [gather, multiply, subtract] = [differenceGatherer(element)(kept), packedProduct(kept), scatterer('-=')(kept)];
  for (let cell = first; cell < end; cell++) {
    gather(field, cell, local);
    multiply(store, offsetOf[cell], local, forces);
    // What the sinks take in all, and their strength.
    let taken = 0;
    let strength = 0;
    for (let i = 0, k = offsetOf[cell] + packedSize(size); i < kept && hasSink[cell]; i++, k++) {
      forces[i] += local[kept] * store[k];
      taken += store[k] * (local[i] + unity[i] * local[kept]);
      strength += unity[i] * store[k];
    }
    // The rest of what leaves the other dofs enters the first, so round-off in a thin cell makes no heat. Round-off in a
    // strong sink is better left where it arises, since the sink takes it in.
    if (unity[0] === 1 && strength < store[offsetOf[cell]]) {
      let rest = taken;
      for (let i = 1; i < kept; i++) rest -= unity[i] * forces[i];
      forces[0] = rest;
      sums.gross += forces[kept];
    }
    let energy = local[kept] * taken;
    for (let i = 0; i < kept; i++) energy += forces[i] * local[i];
    subtract(forces, cellDofs, cellStart[cell], target);
    sums.total += energy;
  }
}

/** Finds the coefficients that were eliminated, from the others. */
export function recoverInterior(system: CellSystem, field: Field): void {
  const local = scratchFor(system);
  for (const block of system.space.blocks)
    if (keptDofs(system, block.element) < block.element.size) recoverInBlock(system, field, block, local);
}

function recoverInBlock(
  system: CellSystem,
  field: Field,
  { first, end, element }: SpaceBlock,
  local: Float64Array,
): void {
  const { cellDofs, cellStart } = system.space;
  const { store, offsetOf, hasSink } = system.matrices;
  const { coefficients, remainders } = field;
  const gather = differenceGatherer(element)(keptDofs(system, element));
  const { unity, size } = element;
  const kept = keptDofs(system, element);
  for (let cell = first; cell < end; cell++) {
    const start = cellStart[cell];
    gather(field, cell, local);
    const base = local[kept];
    for (let i = kept, k = offsetOf[cell] + packedSize(size) + kept; i < size; i++, k++) {
      local[i] = system.load[cellDofs[start + i]] - (hasSink[cell] ? base * store[k] : 0);
    }
    substituteBack(store, offsetOf[cell], size, kept, local);
    for (let i = kept; i < size; i++) {
      const dof = cellDofs[start + i];
      const whole = unity[i] * coefficients[cellDofs[start]];
      const rest = local[i] + (remainders ? unity[i] * remainders[cellDofs[start]] : 0);
      coefficients[dof] = whole + rest;
      if (remainders) remainders[dof] = rest - (coefficients[dof] - whole);
    }
  }
}

function scratchFor({ space }: CellSystem): Float64Array {
  return new Float64Array(Math.max(...elementsOf(space).map(({ size }) => size)) + 1);
}
