// Applies constraints u = C·û + g to vectors in place, without forming C. The unknowns û sit at the start of the same
// array that holds all dofs, so a large solve needs no second vector. `constrained` lists the constrained dofs in
// ascending order, `rows` holds their rows of C, and the other dofs are the unknowns.

import { integers } from '../../base/memory.js';
import { forEachInRow, multiplyVector } from '../../core/algebra/sparse.js';
import type { Constraints } from '../../core/constraints.js';
import { fillConsecutive } from '../kernels/portable/layout.js';

/** Replaces the unknowns û, at the start of `vector`, by C·û. */
export function expand({ size, constrained, rows }: Constraints, vector: Float64Array): void {
  const constrainedValues = new Float64Array(constrained.length);
  multiplyVector(rows, vector, constrainedValues);
  // From the back, each run of free dofs moves up past the constrained dofs before it.
  let runEnd = size;
  for (let k = constrained.length - 1; k >= 0; k--) {
    vector.copyWithin(constrained[k] + 1, constrained[k] - k, runEnd - k - 1);
    vector[constrained[k]] = constrainedValues[k];
    runEnd = constrained[k];
  }
}

/** Writes Cᵀ·vector at the start of `vector`, and gives that part of it. */
export function restrict(constraints: Constraints, vector: Float64Array): Float64Array {
  const constrainedValues = Float64Array.from(constraints.constrained, (dof) => vector[dof]);
  const restricted = dropConstrained(constraints, vector);
  constrainedValues.forEach((value, k) => {
    forEachInRow(constraints.rows, k, (unknown, factor) => {
      restricted[unknown] += factor * value;
    });
  });
  return restricted;
}

/** Moves the entries of the unknowns to the start of an array that has one for each dof, and gives that part of it. */
export function dropConstrained<T extends Float64Array | Int32Array | Uint8Array>(
  { size, unknowns, constrained }: Constraints,
  array: T,
): T {
  constrained.forEach((dof, k) => array.copyWithin(dof - k, dof + 1, constrained[k + 1] ?? size));
  return array.subarray(0, unknowns) as T;
}

/**
 * The constants g = u − C·û, one for each constrained dof, with which the coefficients u would meet the constraints.
 * The constraints' own `values` are ignored.
 */
export function constraintValuesFor(constraints: Constraints, u: Float64Array): Float64Array {
  const homogeneous = u.slice(0, constraints.size);
  dropConstrained(constraints, homogeneous);
  expand(constraints, homogeneous);
  return Float64Array.from(constraints.constrained, (dof) => u[dof] - homogeneous[dof]);
}

/** For each dof, its number among the unknowns, or −1 if it is constrained. */
export function unknownsOf({ size, constrained }: Constraints): Int32Array {
  const unknowns = integers(size);
  let runStart = 0;
  constrained.forEach((dof, k) => {
    // Each free dof of this run gets its own number, less the k constrained dofs before it.
    fillConsecutive(runStart, dof, unknowns, -k);
    unknowns[dof] = -1;
    runStart = dof + 1;
  });
  fillConsecutive(runStart, size, unknowns, -constrained.length);
  return unknowns;
}

/** For each dof, 1 if it is constrained and 0 if not. */
export function constrainedFlags({ size, constrained }: Constraints): Uint8Array {
  const isConstrained = new Uint8Array(size);
  for (const dof of constrained) isConstrained[dof] = 1;
  return isConstrained;
}

/** Whether every constraint just fixes one dof, so that C only drops rows and columns. */
export const onlyFixesDofs = ({ rows }: Constraints): boolean => rows.values.length === 0;
