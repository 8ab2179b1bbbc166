// A function that enriches a space may be nearly a combination of the base's functions, the more so the higher their
// degree. Its difference from its interpolant then has little energy, and no smoother removes that from the error. So
// the preconditioner gets an exact solve in the span of these differences.

import { getOrCompute, memoize } from '../../base/cache.js';
import { isNodal } from '../../bases/dofs.js';
import { sharedCountOf, type Element } from '../../bases/element.js';
import { cellTabulator } from '../../bases/on-cells.js';
import { elementsOf, type SpaceBlock } from '../../bases/space.js';
import { packPoints } from '../../core/mesh/point.js';
import { CORNERS } from '../../core/mesh/reference-cell.js';
import { KernelCholesky } from '../algebra/cholesky.js';
import type { Preconditioner } from '../algebra/conjugate-gradients.js';
import { tripleProduct } from '../algebra/galerkin.js';
import { HalfMatrix } from '../algebra/half-matrix.js';
import { plusTranspose, takeRows, toSparseMatrix, transposeOf, type RowMatrix } from '../algebra/rows.js';
import type { ConstrainedSystem } from '../assembly/cell-system.js';
import { unknownsOf } from '../assembly/constrained-vectors.js';
import { rangeBounds } from '../kernels/ranges.js';

/**
 * B + P·(PᵀAP)⁻¹·Pᵀ, where B is the given preconditioner and column k of P is added function k less its interpolant.
 * Without added functions it is B.
 */
export function withAddedFunctions(
  constrained: ConstrainedSystem,
  matrix: HalfMatrix,
  preconditioner: Preconditioner,
): Preconditioner {
  const { workspace, space } = constrained.system;
  // The local functions of a linear base are such differences already, and the smoother copes with them.
  const blocks = space.blocks.filter(({ element }) => element.added);
  if (
    blocks.length === 0 ||
    elementsOf(space).every(({ skeleton, cell }) => skeleton.length === CORNERS[cell].length)
  ) {
    return preconditioner;
  }
  const P = takeRows(workspace, differencesFromInterpolants(constrained, blocks), matrix.layout.rowAt);
  const R = transposeOf(workspace, P);
  const coarse = workspace.scoped(() =>
    toSparseMatrix(plusTranspose(workspace, tripleProduct(workspace, R, matrix.half, P))),
  );
  const factors = new KernelCholesky(coarse);
  const vector = workspace.floats(P.columns);
  // The last argument of `applyRows` says whether the product replaces its target or is added to it.
  const replace = 0;
  const add = 1;
  return {
    apply(residual, correction) {
      preconditioner.apply(residual, correction);
      workspace.run('applyRows', rangeBounds(R.rows), ...R.arrays, residual, vector, replace);
      factors.apply(vector, vector);
      workspace.run('applyRows', rangeBounds(P.rows), ...P.arrays, vector, correction, add);
    },
  };
}

/** The matrix P, with a row for each unknown. `blocks` are those whose cells have added functions. */
function differencesFromInterpolants(
  { system, constraints }: ConstrainedSystem,
  blocks: readonly SpaceBlock[],
): RowMatrix {
  const { space, workspace } = system;
  const { cellDofs, cellStart } = space;
  const unknownOf = unknownsOf(constraints);
  const starts = workspace.integers(constraints.unknowns);
  const ends = workspace.integers(constraints.unknowns);
  const indices: number[] = [];
  const values: number[] = [];
  const columnOf = new Map<number, number>();
  const nextColumn = (): number => columnOf.size;
  const tabulatorOf = memoize((element: Element) =>
    cellTabulator(space.mesh, element, packPoints(element.skeleton.map(({ point }) => point))),
  );
  for (const { first, end, element } of blocks) {
    const { skeleton, size } = element;
    const shared = sharedCountOf(element);
    for (let cell = first; cell < end; cell++) {
      const table = tabulatorOf(element)(cell);
      for (let i = 0; i < shared; i++) {
        const row = unknownOf[cellDofs[cellStart[cell] + i]];
        // Every cell that has a dof would give it the same row.
        if (row < 0 || ends[row] > 0 || (i < skeleton.length && !isNodal(skeleton[i]))) continue;
        starts[row] = indices.length;
        for (let added = skeleton.length; added < shared; added++) {
          const value = i < skeleton.length ? -table[3 * (i * size + added)] : Number(i === added);
          if (value === 0) continue;
          indices.push(getOrCompute(columnOf, cellDofs[cellStart[cell] + added], nextColumn));
          values.push(value);
        }
        ends[row] = indices.length;
      }
    }
  }
  const entries = [workspace.copy(Int32Array.from(indices)), workspace.copy(Float64Array.from(values))] as const;
  return { rows: constraints.unknowns, columns: columnOf.size, arrays: [starts, ends, ...entries] };
}
