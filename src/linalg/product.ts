import { MatrixBuilder } from './builder.js';
import { stencilCount, type SparseMatrix } from './sparse.js';

/** The Galerkin coarse matrix Pᵀ·A·P. */
export function galerkinProduct(matrix: SparseMatrix, prolongation: SparseMatrix): SparseMatrix {
  return product(product(transpose(prolongation), matrix, false), prolongation, true);
}

export function longestRow(matrix: SparseMatrix): number {
  let longest = 0;
  for (let s = 0; s < stencilCount(matrix); s++) longest = Math.max(longest, matrix.start[s + 1] - matrix.start[s]);
  return longest;
}

function product(left: SparseMatrix, right: SparseMatrix, anchorAtDiagonal: boolean): SparseMatrix {
  const builder = new MatrixBuilder(
    left.rows,
    right.columns,
    4096 + 2 * left.values.length * (anchorAtDiagonal ? 1 : 4),
  );
  const key = new Int32Array(1 + 2 * longestRow(left));
  const { stencilOf, anchor: anchors, start, offsets, values } = right;
  for (let i = 0; i < left.rows; i++) {
    const stencil = left.stencilOf[i];
    const base = left.anchor[i];
    const first = left.start[stencil];
    const end = left.start[stencil + 1];
    const anchor = anchorAtDiagonal ? i : anchors[base];
    if (builder.sharing) {
      let length = 0;
      key[length++] = stencil;
      for (let k = first; k < end; k++) {
        const j = base + left.offsets[k];
        key[length++] = stencilOf[j];
        key[length++] = anchors[j] - anchor;
      }
      if (builder.repeat(anchor, key, length)) continue;
    }
    for (let k = first; k < end; k++) {
      const j = base + left.offsets[k];
      const factor = left.values[k];
      const rightBase = anchors[j];
      for (let m = start[stencilOf[j]], stop = start[stencilOf[j] + 1]; m < stop; m++) {
        builder.add(rightBase + offsets[m], factor * values[m]);
      }
    }
    builder.finishRow(anchor);
  }
  return builder.build();
}

function transpose(matrix: SparseMatrix): SparseMatrix {
  const { rows, columns, stencilOf, anchor: anchors, start, offsets, values } = matrix;
  const cursor = new Int32Array(columns + 1);
  for (let i = 0; i < rows; i++) {
    for (let k = start[stencilOf[i]]; k < start[stencilOf[i] + 1]; k++) cursor[anchors[i] + offsets[k] + 1]++;
  }
  let longest = 0;
  for (let j = 0; j < columns; j++) {
    longest = Math.max(longest, cursor[j + 1]);
    cursor[j + 1] += cursor[j];
  }
  // Column by column, the row of each entry and the place of its value.
  const entries = new Int32Array(2 * cursor[columns]);
  for (let i = 0; i < rows; i++) {
    for (let k = start[stencilOf[i]]; k < start[stencilOf[i] + 1]; k++) {
      const entry = 2 * cursor[anchors[i] + offsets[k]]++;
      entries[entry] = i;
      entries[entry + 1] = k;
    }
  }
  const builder = new MatrixBuilder(columns, rows, 4096 + values.length);
  const key = new Int32Array(2 * longest);
  for (let j = 0; j < columns; j++) {
    const first = j === 0 ? 0 : 2 * cursor[j - 1];
    const length = 2 * cursor[j] - first;
    const anchor = length > 0 ? entries[first] : 0;
    if (builder.sharing) {
      for (let k = 0; k < length; k += 2) {
        key[k] = entries[first + k] - anchor;
        key[k + 1] = entries[first + k + 1];
      }
      if (builder.repeat(anchor, key, length)) continue;
    }
    for (let k = first; k < first + length; k += 2) builder.add(entries[k], values[entries[k + 1]]);
    builder.finishRow(anchor);
  }
  return builder.build();
}
