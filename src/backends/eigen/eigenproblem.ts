// The eigenproblem a(u, v) = λ·m(u, v) on the unknowns of a space, as the methods of this folder take it.

import { floats } from '../../base/memory.js';
import { elementsOf } from '../../bases/space.js';
import type { ConstrainedSystem } from '../assembly/cell-system.js';
import { dropConstrained, expand } from '../assembly/constrained-vectors.js';
import type { OffsetField } from '../assembly/field.js';
import { subtractProduct } from '../assembly/residual.js';
import { systemRows } from '../assembly/summed-rows.js';
import { cellwiseProduct } from '../solver/refinement.js';
import type { Pencil } from './lobpcg.js';

/** The two forms on one space, in one workspace and with the same homogeneous constraints. */
export interface Eigenproblem {
  /** The systems of a and of m, with the dofs inside cells not condensed. */
  readonly stiffness: ConstrainedSystem;
  readonly mass: ConstrainedSystem;
  /** How many eigenvalues are known to be 0. */
  readonly zeroCount: number;
  /** A positive σ that is not large beside the lowest eigenvalues. It makes a + σ·m definite. */
  readonly shift: number;
  /** Assembles and condenses a + σ·m, which only multigrid needs. */
  shifted(): ConstrainedSystem;
}

/** What a method gives. */
export interface Approximation {
  /** The eigenvalues that were asked for, and the next one too if there is one. That one may be less accurate. */
  readonly values: readonly number[];
  /** The eigenvector with an index, on the unknowns. */
  vector(index: number): Float64Array;
  readonly iterations: number;
  /** About how much the method's own round-off may have changed an eigenvalue, relative to itself. */
  readonly roundOff: number;
}

/** Round-off in an element's tables moves all eigenvalues alike, by up to this share for each of its functions. */
const ROUND_OFF_PER_FUNCTION = 4e-15;
/**
 * So many of the lowest eigenvectors are examined for round-off. The higher ones have more energy to set it against.
 */
export const EXAMINED_VECTORS = 12;

/** Sums the matrices A and M on the unknowns. */
export function pencilOf({ stiffness, mass, zeroCount }: Eigenproblem): Pencil {
  const { system, constraints } = stiffness;
  const { workspace, space } = system;
  const unity = workspace.floats(constraints.unknowns);
  unity.set(dropConstrained(constraints, space.unity.slice()));
  const rowSums = workspace.floats(constraints.unknowns);
  const product = cellwiseProduct(stiffness);
  product.multiply(unity, rowSums);
  product.release();
  const zeros = workspace.floats(constraints.unknowns);
  const massMatrix = systemRows(mass);
  mass.system.matrices.discard();
  return {
    workspace,
    zeroCount,
    stiffness: { matrix: systemRows(stiffness), unity, rowSums },
    mass: { matrix: massMatrix, unity: zeros, rowSums: zeros },
  };
}

/** The function that has these values of the unknowns. `coefficients` has room for all dofs. */
export function fieldOfUnknowns(
  { system, constraints }: ConstrainedSystem,
  unknowns: Float64Array,
  coefficients = floats(system.size),
): OffsetField {
  coefficients.set(unknowns);
  expand(constraints, coefficients);
  return { space: system.space, coefficients, offset: 0 };
}

/**
 * About how much round-off in the element matrices may change the lowest `count` eigenvalues, relative to themselves.
 * It is large where terms cancel in the energy of an eigenfunction, as they do in thin cells.
 */
export function matrixRoundOff(
  { stiffness, zeroCount }: Eigenproblem,
  { values, vector }: Pick<Approximation, 'values' | 'vector'>,
  count: number,
): number {
  const { system } = stiffness;
  const { workspace, space } = system;
  let roundOff = ROUND_OFF_PER_FUNCTION * Math.max(...elementsOf(space).map(({ size }) => size));
  workspace.scoped(() => {
    const coefficients = workspace.floats(space.dofs);
    const ignoredProduct = workspace.floats(space.dofs);
    for (let index = zeroCount; index < Math.min(count, EXAMINED_VECTORS); index++) {
      const { gross } = subtractProduct(
        system,
        fieldOfUnknowns(stiffness, vector(index), coefficients),
        ignoredProduct,
      );
      roundOff = Math.max(roundOff, (Number.EPSILON * gross) / Math.abs(values[index]));
    }
  });
  return roundOff;
}
