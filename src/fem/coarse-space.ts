import { layoutOf } from '../basis/layout.js';
import { MatrixBuilder } from '../linalg/builder.js';
import type { CoarseLevel } from '../linalg/multigrid.js';
import { packedIndex, packedSize } from '../linalg/packed.js';
import type { SparseMatrix } from '../linalg/sparse.js';
import { CORNERS, perKind, type CellKind } from '../mesh/cell.js';
import { edgesOf } from '../mesh/edges.js';
import { cellCount, cornerCount, kindOf, vertexCount } from '../mesh/mesh.js';
import { assembleMatrix } from './assemble.js';
import { CellMatrices } from './cell-matrices.js';
import type { CellSystem } from './cell-system.js';
import type { Space } from './space.js';

/**
 * The first step of multigrid for any basis: from values at the free vertices, linearly along each edge, to the
 * free rim coefficients. Undefined where the basis has nodes at the vertices alone.
 */
export function vertexLevel(system: CellSystem, fixedEdges: readonly number[]): CoarseLevel | undefined {
  const { space } = system;
  const { mesh } = space;
  const rimOf = perKind((kind) => layoutOf(space.element(kind)).rim);
  if (rimOf(kindOf(mesh, 0)).every(({ t }) => t === 0)) return undefined;

  // One more than each free vertex's number, which it gets when first reached.
  const columnOf = new Int32Array(vertexCount(mesh));
  const edges = edgesOf(mesh);
  for (const edge of fixedEdges) columnOf[edges.from(edge)] = columnOf[edges.to(edge)] = -1;
  let columns = 0;
  for (let k = 0; k < mesh.corners.length; k++) {
    if (mesh.corners[k] >= 0 && columnOf[mesh.corners[k]] === 0) columnOf[mesh.corners[k]] = ++columns;
  }
  if (columns === 0) return undefined;
  return { prolongation: prolongation(space, columnOf, columns), matrix: vertexMatrix(system, columnOf, columns) };
}

function prolongation(space: Space, columnOf: Int32Array, columns: number): SparseMatrix {
  const { mesh, free, rimDofs, rimStride } = space;
  const rimOf = perKind((kind) => layoutOf(space.element(kind)).rim);
  const builder = new MatrixBuilder(free, columns);
  const key = new Int32Array(3);
  // The free coefficients were numbered in this same order of cells and functions.
  for (let cell = 0, row = 0; cell < cellCount(mesh); cell++) {
    const rim = rimOf(kindOf(mesh, cell));
    for (let i = 0; i < rim.length && row < free; i++) {
      if (rimDofs[cell * rimStride + i] !== row) continue;
      row++;
      const { side, t } = rim[i];
      const from = columnOf[mesh.corners[4 * cell + side]] - 1;
      const to = t === 0 ? -1 : columnOf[mesh.corners[4 * cell + ((side + 1) % cornerCount(mesh, cell))]] - 1;
      const anchor = Math.max(from, to, 0);
      key[0] = 2 * i + cornerCount(mesh, cell);
      key[1] = from < 0 ? 1 : from - anchor;
      key[2] = to < 0 ? 1 : to - anchor;
      if (builder.sharing && builder.repeat(anchor, key, key.length)) continue;
      if (from >= 0) builder.add(from, 1 - t);
      if (to >= 0) builder.add(to, t);
      builder.finishRow(anchor);
    }
  }
  return builder.build();
}

/** Pᵀ·A·P, cell by cell, which is far cheaper than as a product of sparse matrices. */
function vertexMatrix({ space, matrices }: CellSystem, columnOf: Int32Array, columns: number): SparseMatrix {
  const { mesh } = space;
  const cells = cellCount(mesh);
  const termsOf = perKind((kind) => projectionTerms(space, kind));
  const projected = new CellMatrices(cells);
  const localOf = perKind((kind) => new Float64Array(packedSize(CORNERS[kind].length)));
  const done = matrices.count < cells / 2 ? new Map<number, number>() : undefined;
  const rimDofs = new Int32Array(4 * cells);
  for (let k = 0; k < rimDofs.length; k++) rimDofs[k] = mesh.corners[k] < 0 ? -1 : columnOf[mesh.corners[k]] - 1;
  for (let cell = 0; cell < cells; cell++) {
    const offset = matrices.offsetOf[cell];
    const twin = done?.get(offset);
    const local = localOf(kindOf(mesh, cell));
    if (twin === undefined) project(termsOf(kindOf(mesh, cell)), matrices.store, offset, local);
    projected.offsetOf[cell] = twin ?? projected.add(cell, local);
    if (twin === undefined) done?.set(offset, projected.offsetOf[cell]);
  }
  return assembleMatrix({ free: columns, rimDofs, rimStride: 4, ...projected });
}

interface Terms {
  /** Entry e of the projected matrix is Σ weights[k]·(entry sources[k]), for k from ends[e − 1] to below ends[e]. */
  readonly ends: Int32Array;
  readonly sources: Int32Array;
  readonly weights: Float64Array;
}

function projectionTerms({ element }: Space, kind: CellKind): Terms {
  const { rim } = layoutOf(element(kind));
  const corners = CORNERS[kind].length;
  const shares = CORNERS[kind].map((_, corner) =>
    rim.map(({ side, t }) => (side === corner ? 1 - t : (side + 1) % corners === corner ? t : 0)),
  );
  const rows = shares.flatMap((first, a) =>
    shares.slice(0, a + 1).map((second) => {
      const sums = new Float64Array(packedSize(rim.length));
      first.forEach((p, i) => second.forEach((q, j) => (sums[packedIndex(i, j)] += p * q)));
      return [...sums.entries()].filter(([, weight]) => weight !== 0);
    }),
  );
  let end = 0;
  return {
    ends: Int32Array.from(rows, (row) => (end += row.length)),
    sources: Int32Array.from(rows.flat(), ([source]) => source),
    weights: Float64Array.from(rows.flat(), ([, weight]) => weight),
  };
}

function project({ ends, sources, weights }: Terms, store: Float64Array, offset: number, out: Float64Array): void {
  for (let entry = 0, k = 0; entry < ends.length; entry++) {
    let sum = 0;
    for (const end = ends[entry]; k < end; k++) sum += weights[k] * store[offset + sources[k]];
    out[entry] = sum;
  }
}
