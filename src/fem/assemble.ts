import { MatrixBuilder } from '../linalg/builder.js';
import { Interner, sharingCapacity } from '../linalg/interner.js';
import { packedIndex } from '../linalg/packed.js';
import type { SparseMatrix } from '../linalg/sparse.js';
import { cellCount } from '../mesh/mesh.js';
import type { CellSystem } from './cell-system.js';

const NOT_FREE = -(2 ** 31);

/** The system matrix on the free rim coefficients, summed row by row from the matrices of the cells. */
export function assembleMatrix(system: CellSystem): SparseMatrix {
  const { free, rimDofs, rimStride } = system.space;
  const { store, offsetOf } = system.matrices;
  const { ends, places, most } = placesByRow(rimDofs, free);
  const classOf = cellClasses(system);
  const builder = new MatrixBuilder(free, free);
  const key = new Int32Array(most);
  for (let row = 0; row < free; row++) {
    const first = row === 0 ? 0 : ends[row - 1];
    const end = ends[row];
    if (classOf && builder.sharing) {
      for (let k = first; k < end; k++) {
        const cell = (places[k] / rimStride) | 0;
        key[k - first] = places[k] + (classOf[cell] - cell) * rimStride;
      }
      if (builder.repeat(row, key, end - first)) continue;
    }
    for (let k = first; k < end; k++) {
      const cell = (places[k] / rimStride) | 0;
      const i = places[k] - cell * rimStride;
      for (let j = 0; j < rimStride; j++) {
        const column = rimDofs[cell * rimStride + j];
        if (column < 0 || column >= free) continue;
        const value = store[offsetOf[cell] + packedIndex(i, j)];
        if (value !== 0 || i === j) builder.add(column, value);
      }
    }
    builder.finishRow(row);
  }
  return builder.build();
}

/** The load on the free coefficients, less what the Dirichlet values in u already bring about. */
export function assembleLoad({ space, matrices, load }: CellSystem, u: Float64Array): Float64Array {
  const { free, rimDofs, rimStride } = space;
  const result = load.slice(0, free);
  for (let place = 0; place < rimDofs.length; place++) {
    const fixed = rimDofs[place];
    if (fixed < free || u[fixed] === 0) continue;
    const j = place % rimStride;
    const offset = matrices.offsetOf[(place - j) / rimStride];
    for (let i = 0; i < rimStride; i++) {
      const row = rimDofs[place - j + i];
      if (row >= 0 && row < free) result[row] -= matrices.store[offset + packedIndex(i, j)] * u[fixed];
    }
  }
  return result;
}

/** The condensed load less A·u, right on all rim coefficients or only on the fixed ones. */
export function residualOf(
  { space, matrices, load }: CellSystem,
  u: Float64Array,
  rows: 'all' | 'fixed',
): Float64Array {
  const { rimDofs, rimStride } = space;
  const least = rows === 'all' ? 0 : space.free;
  const { store, offsetOf } = matrices;
  const residual = load.slice(0, space.shared);
  for (let cell = 0, first = 0; cell < offsetOf.length; cell++, first += rimStride) {
    let highest = -1;
    for (let i = first; i < first + rimStride; i++) if (rimDofs[i] > highest) highest = rimDofs[i];
    if (highest < least) continue;
    for (let i = first, k = offsetOf[cell]; i < first + rimStride && rimDofs[i] >= 0; i++, k++) {
      let sum = 0;
      for (let j = first; j < i; j++, k++) {
        sum += store[k] * u[rimDofs[j]];
        residual[rimDofs[j]] -= store[k] * u[rimDofs[i]];
      }
      residual[rimDofs[i]] -= sum + store[k] * u[rimDofs[i]];
    }
  }
  return residual;
}

/** For each row, the places in `rimDofs` that hold it. */
function placesByRow(rimDofs: Int32Array, free: number): { ends: Int32Array; places: Int32Array; most: number } {
  const ends = new Int32Array(free + 1);
  for (let place = 0; place < rimDofs.length; place++) {
    if (rimDofs[place] >= 0 && rimDofs[place] < free) ends[rimDofs[place] + 1]++;
  }
  let most = 0;
  for (let row = 0; row < free; row++) {
    most = Math.max(most, ends[row + 1]);
    ends[row + 1] += ends[row];
  }
  const places = new Int32Array(ends[free]);
  for (let place = 0; place < rimDofs.length; place++) {
    if (rimDofs[place] >= 0 && rimDofs[place] < free) places[ends[rimDofs[place]]++] = place;
  }
  return { ends, places, most };
}

/** Cells of one class have the same matrix, and the same numbering but for a shift. Undefined if few do. */
function cellClasses({ space, matrices }: CellSystem): Int32Array | undefined {
  const { free, rimDofs, rimStride } = space;
  const classOf = new Int32Array(cellCount(space.mesh));
  const classes = new Interner(sharingCapacity(2 * classOf.length));
  const key = new Int32Array(rimStride + 1);
  for (let cell = 0; cell < classOf.length; cell++) {
    if (classes.full) return undefined;
    let base = -1;
    for (let i = 0; i < rimStride; i++) {
      const dof = rimDofs[cell * rimStride + i];
      const isFree = dof >= 0 && dof < free;
      if (isFree && base < 0) base = dof;
      key[i] = isFree ? dof - base : NOT_FREE;
    }
    key[rimStride] = matrices.offsetOf[cell];
    classOf[cell] = classes.intern(key, key.length);
  }
  return classOf;
}
