// Finds a large share of a spectrum, or all of it, by making both matrices dense.

import { dot, times } from '../../base/arrays.js';
import { floats } from '../../base/memory.js';
import { MIN_PIVOT, singularSystem } from '../../core/algebra/cholesky.js';
import { Block } from './block.js';
import { diagonalOfRows, type RowMatrix } from '../algebra/rows.js';
import { DensePencil } from './dense-pencil.js';
import { EXAMINED_VECTORS, type Approximation, type Eigenproblem } from './eigenproblem.js';
import type { Pencil } from './lobpcg.js';

/** Eigenvectors are made orthogonal if their values differ by less than this share. Others are so by themselves. */
const CLUSTER_TOLERANCE = 1e-7;

export function solveDensely(
  { shift: lowShift, zeroCount }: Eigenproblem,
  pencil: Pencil,
  count: number,
): Approximation {
  const { stiffness, mass } = pencil;
  const n = stiffness.matrix.rows;
  // The quotients of the diagonals are about as large as the high eigenvalues. A shift at the geometric mean of the
  // two ends of the spectrum shares the round-off between them.
  const masses = diagonalOfRows(mass.matrix);
  const quotients = diagonalOfRows(stiffness.matrix)
    .map((entry, i) => entry / masses[i])
    .sort();
  const shift = Math.sqrt(lowShift) * Math.sqrt(Math.max(lowShift, quotients[count - 1]));
  const dense = new DensePencil(n, denseEntriesOf(stiffness.matrix), denseEntriesOf(mass.matrix), {
    shift,
    minPivot: MIN_PIVOT,
  });
  const values = times(Math.min(n, count + 1), (index) => dense.eigenvalue(index));
  // Round-off may leave nothing of the mass of a combination of nearly dependent functions.
  if (dense.rank < n || !values.slice(0, count).every((value) => value > -shift && value < Infinity)) {
    throw singularSystem();
  }

  // The dense matrix has lost what the product on differences keeps, so the lowest values are replaced by Rayleigh
  // quotients. Their error is about the square of the change, and the last change stands for the values that are left.
  const lowest = dense.eigenvectors(0, Math.min(count, EXAMINED_VECTORS));
  let roundOff = (Number.EPSILON * values[count - 1]) / (values[0] + shift);
  let change = 0;
  for (let index = zeroCount; index < lowest.length; index++) {
    const quotient = rayleighQuotient(pencil, lowest[index]);
    change = Math.abs(values[index] / quotient - 1);
    roundOff = Math.max(roundOff, change ** 2);
    values[index] = quotient;
  }
  return {
    values,
    iterations: 0,
    roundOff: count > lowest.length ? Math.max(roundOff, change) : roundOff,
    vector(index) {
      if (index < lowest.length) return lowest[index];
      let first = index;
      while (first > 0 && values[first] - values[first - 1] < CLUSTER_TOLERANCE * (values[first] + shift)) first--;
      return dense.eigenvectors(first < lowest.length ? 0 : first, index + 1).at(-1) as Float64Array;
    },
  };
}

function denseEntriesOf({ rows, arrays: [starts, ends, indices, values] }: RowMatrix): Float64Array {
  const entries = floats(rows * rows);
  for (let i = 0; i < rows; i++) {
    for (let k = starts[i]; k < ends[i]; k++) entries[i * rows + indices[k]] = values[k];
  }
  return entries;
}

/** xᵀ·A·x / xᵀ·M·x */
function rayleighQuotient({ workspace, stiffness, mass }: Pencil, x: Float64Array): number {
  return workspace.scoped(() => {
    const block = Block.reserve(workspace, x.length, 2);
    block.vector(0).set(x);
    const [energy, weight] = [stiffness, mass].map((operator) => {
      block.multiply(operator, 1, block.from(1));
      return dot(x, block.vector(1));
    });
    return energy / weight;
  });
}
