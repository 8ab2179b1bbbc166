import { forEachInRow, type SparseMatrix } from '../../core/algebra/sparse.js';

/** The lower triangle of a symmetric matrix, in pieces of text. */
export function* matrixMarketChunks(matrix: SparseMatrix): Iterable<string> {
  let entries = 0;
  for (let row = 0; row < matrix.rows; row++) forEachInRow(matrix, row, (column) => (entries += Number(column <= row)));
  yield '%%MatrixMarket matrix coordinate real symmetric\n% The stiffness matrix on the unknowns, from ritzlab.\n';
  yield `${matrix.rows} ${matrix.rows} ${entries}\n`;
  for (let first = 0; first < matrix.rows; first += 4096) {
    const lines: string[] = [];
    for (let row = first; row < Math.min(matrix.rows, first + 4096); row++) {
      forEachInRow(matrix, row, (column, value) => column <= row && lines.push(`${row + 1} ${column + 1} ${value}\n`));
    }
    yield lines.join('');
  }
}
