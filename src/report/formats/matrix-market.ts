// Writes the stiffness matrix in the Matrix Market coordinate format, which SciPy, MATLAB and Octave can read.

import { forEachInRow, type SparseMatrix } from '../../core/algebra/sparse.js';

const ROWS_PER_CHUNK = 4096;

/**
 * The text of the file in chunks, since the whole may be too long for one string. The matrix must be symmetric and
 * stored in full. The file holds only its lower triangle, as lines of "row column value" that count from 1.
 */
export function* matrixMarketChunks(matrix: SparseMatrix): Iterable<string> {
  yield '%%MatrixMarket matrix coordinate real symmetric\n% The stiffness matrix on the unknowns, from ritzlab.\n';
  yield `${matrix.rows} ${matrix.rows} ${lowerEntryCount(matrix)}\n`;
  for (let first = 0; first < matrix.rows; first += ROWS_PER_CHUNK) {
    const end = Math.min(matrix.rows, first + ROWS_PER_CHUNK);
    const lines: string[] = [];
    for (let row = first; row < end; row++) {
      forEachInRow(matrix, row, (column, value) => {
        if (column <= row) lines.push(`${row + 1} ${column + 1} ${value}\n`);
      });
    }
    yield lines.join('');
  }
}

function lowerEntryCount(matrix: SparseMatrix): number {
  let count = 0;
  for (let row = 0; row < matrix.rows; row++) {
    forEachInRow(matrix, row, (column) => {
      if (column <= row) count++;
    });
  }
  return count;
}
