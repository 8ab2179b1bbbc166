import { largestMagnitude } from '../base/arrays.js';
import { MatrixBuilder } from '../linalg/builder.js';
import { Interner, sharingCapacity } from '../linalg/interner.js';
import { packedIndex } from '../linalg/packed.js';
import type { SparseMatrix } from '../linalg/sparse.js';
import type { CellSystem } from './cell-system.js';

const NOT_FREE = -(2 ** 31);

/** Packed matrices of cells, and the unknowns that they belong to. Any number outside 0 … free − 1 is left out. */
export interface CellTable {
  readonly free: number;
  readonly rimDofs: Int32Array;
  readonly rimStride: number;
  readonly store: Float64Array;
  readonly offsetOf: Int32Array;
}

/** The system matrix, summed row by row from the matrices of the cells. */
export function assembleMatrix(table: CellTable): SparseMatrix {
  const { free, rimDofs, rimStride, store, offsetOf } = table;
  const { ends, places, most } = placesByRow(rimDofs, free);
  const classOf = cellClasses(table);
  const builder = new MatrixBuilder(
    free,
    free,
    classOf ? undefined : Math.min(2 ** 29, places.length * (rimStride - 1)),
  );
  const entryOf = new Int32Array(rimStride ** 2).map((_, k) => packedIndex(Math.floor(k / rimStride), k % rimStride));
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
        const value = store[offsetOf[cell] + entryOf[i * rimStride + j]];
        if (value !== 0 || i === j) builder.add(column, value);
      }
    }
    builder.finishRow(row);
  }
  return builder.build();
}

/** The load on the free coefficients, less what the Dirichlet values bring about. Elsewhere u must be 0. */
export function assembleLoad(system: CellSystem, u: Float64Array): Float64Array {
  const { space, load } = system;
  const { free, shared } = space;
  if (largestMagnitude(u.subarray(free, shared)) === 0) return load.subarray(0, free);
  return subtractProducts(system, u, load.slice(0, shared), space.fixedCells).subarray(0, free);
}

/** The condensed load less A·u, right on all rim coefficients or only on the fixed ones. */
export function residualOf(system: CellSystem, u: Float64Array, rows: 'all' | 'fixed'): Float64Array {
  const { free, shared, fixedCells } = system.space;
  const residual = new Float64Array(shared);
  const first = rows === 'all' ? 0 : free;
  residual.set(system.load.subarray(first, shared), first);
  return subtractProducts(system, u, residual, rows === 'all' ? system.anchored.keys() : fixedCells);
}

function subtractProducts(
  { space, matrices }: CellSystem,
  u: Float64Array,
  target: Float64Array,
  cells: Iterable<number>,
): Float64Array {
  const { rimDofs, rimStride } = space;
  const { store, offsetOf } = matrices;
  for (const cell of cells) {
    const first = cell * rimStride;
    for (let i = first, k = offsetOf[cell]; i < first + rimStride && rimDofs[i] >= 0; i++, k++) {
      let sum = 0;
      for (let j = first; j < i; j++, k++) {
        sum += store[k] * u[rimDofs[j]];
        target[rimDofs[j]] -= store[k] * u[rimDofs[i]];
      }
      target[rimDofs[i]] -= sum + store[k] * u[rimDofs[i]];
    }
  }
  return target;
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
function cellClasses({ free, rimDofs, rimStride, offsetOf }: CellTable): Int32Array | undefined {
  const classOf = new Int32Array(offsetOf.length);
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
    key[rimStride] = offsetOf[cell];
    classOf[cell] = classes.intern(key, key.length);
  }
  return classOf;
}
