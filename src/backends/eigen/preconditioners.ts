// Approximations to (A + σ·M)⁻¹ for an eigensolver, which works on all the unknowns, those inside cells included.

import { SolveError } from '../../base/errors.js';
import { KernelCholesky } from '../algebra/cholesky.js';
import type { Preconditioner } from '../algebra/conjugate-gradients.js';
import { minimumDegree } from '../algebra/minimum-degree.js';
import { addRowMatrices, toSparseMatrix } from '../algebra/rows.js';
import { gather, scatter } from '../algebra/vectors.js';
import type { ConstrainedSystem } from '../assembly/cell-system.js';
import { expand, restrict } from '../assembly/constrained-vectors.js';
import { condenseLoad, recoverInterior } from '../assembly/residual.js';
import { rangeBounds } from '../kernels/ranges.js';
import { linearSystem } from '../solver/linear-system.js';
import type { Pencil, ShiftedInverse } from './lobpcg.js';

/** The exact inverse. It throws a `SolveError` unless the shift σ is above −λ₁. */
export function shiftedInverse({ workspace, stiffness, mass }: Pencil, shift: number): ShiftedInverse {
  const matrix = workspace.scoped(() => {
    const [starts, ends, indices, values] = mass.matrix.arrays;
    const scaled = workspace.copy(values);
    for (let k = 0; k < scaled.length; k++) scaled[k] *= shift;
    const shiftedMass = { ...mass.matrix, arrays: [starts, ends, indices, scaled] as const };
    return toSparseMatrix(addRowMatrices(workspace, stiffness.matrix, shiftedMass));
  });
  const factors = new KernelCholesky(matrix, minimumDegree(matrix));
  return { shift, apply: (residual, correction) => factors.apply(residual, correction) };
}

/**
 * One multigrid cycle for the condensed system of A + σ·M, with an exact solve for the dofs inside each cell. Those
 * dofs are never constrained, so they follow the system's own unknowns.
 */
export function multigridOnAllUnknowns(condensed: ConstrainedSystem, shift: number): ShiftedInverse {
  const { system, constraints } = condensed;
  const { workspace, space, size } = system;
  const iteration = linearSystem(condensed).multigrid();
  // The iteration may have a workspace of its own.
  const orderedResidual = iteration.workspace.floats(iteration.size);
  const orderedCorrection = iteration.workspace.floats(iteration.size);
  const cycle: Preconditioner['apply'] = (residual, correction) => {
    scatter(workspace, residual, 1, iteration.placeOf, orderedResidual);
    iteration.preconditioner.apply(orderedResidual, orderedCorrection);
    gather(workspace, orderedCorrection, 1, iteration.placeOf, correction);
  };
  if (size === space.dofs) return { shift, apply: cycle };

  const { unknowns } = constraints;
  const load = workspace.floats(space.dofs);
  const coefficients = workspace.floats(space.dofs);
  return {
    shift,
    apply(residual, correction) {
      load.fill(0, 0, size).set(residual.subarray(unknowns), size);
      condenseLoad(system, load);
      const onSkeleton = restrict(constraints, load);
      workspace.run('addScaled', rangeBounds(unknowns), onSkeleton, 1, residual);
      cycle(onSkeleton, correction.subarray(0, unknowns));
      coefficients.set(correction.subarray(0, unknowns));
      expand(constraints, coefficients);
      recoverInterior({ ...system, load }, { space, coefficients, offset: 0 });
      correction.set(coefficients.subarray(size), unknowns);
    },
  };
}

/** A new shift is worth a factorisation if it brings the pole −σ this many times nearer to the lowest eigenvalue. */
const MIN_GAIN_OF_SHIFT = 4;
/** The pole keeps at least this share of the lowest eigenvalue away from it. */
const MIN_RELATIVE_DISTANCE = 1e-7;

/**
 * The inverse whose pole −σ lies as far below the lowest Ritz value as the highest lies above it, if that is much
 * nearer than the pole of `lastShift`. A factorisation fails if the pole has passed the true λ₁, and it then retreats.
 */
export function nearerInverse(pencil: Pencil, ritzValues: Float64Array, lastShift: number): ShiftedInverse | undefined {
  const lowest = ritzValues[0];
  const spread = Math.max(ritzValues[ritzValues.length - 1] - lowest, MIN_RELATIVE_DISTANCE * lowest);
  for (
    let distance = spread;
    distance > 0 && MIN_GAIN_OF_SHIFT * distance < lowest + lastShift;
    distance *= MIN_GAIN_OF_SHIFT
  ) {
    try {
      return shiftedInverse(pencil, distance - lowest);
    } catch (error) {
      if (!(error instanceof SolveError)) throw error;
    }
  }
  return undefined;
}
