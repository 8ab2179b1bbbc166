import { layoutOf } from '../basis/layout.js';
import { MatrixBuilder } from '../linalg/builder.js';
import type { SparseMatrix } from '../linalg/sparse.js';
import { perKind } from '../mesh/cell.js';
import { edgesOf } from '../mesh/edges.js';
import { cellCount, cornerCount, kindOf, vertexCount } from '../mesh/mesh.js';
import type { Space } from './space.js';

/**
 * The first step of multigrid for any basis: from values at the free vertices, linearly along each edge, to the
 * free rim coefficients. Undefined where the basis has nodes at the vertices alone.
 */
export function vertexProlongation(space: Space, fixedEdges: readonly number[]): SparseMatrix | undefined {
  const { mesh, free, rimDofs, rimStride } = space;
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
