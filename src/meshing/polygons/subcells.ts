import { packPoints } from '../../core/mesh/point.js';
import { lattice, type CellKind } from '../../core/mesh/reference-cell.js';

interface Subcells {
  /** ξ and η of each point of the lattice, row by row. */
  readonly points: Float64Array;
  /** The corners of each subcell, anticlockwise, as indices of those points. */
  readonly cells: number[][];
}

/**
 * Cuts a reference cell into n² equal cells of its own kind, with n along each side. Pictures and output files use them
 * to show a function of high degree as a piecewise linear one.
 */
export function subcellsOf(kind: CellKind, n: number): Subcells {
  const isQuad = kind === 'quad';
  // Row j of a triangle's lattice has j fewer points than that of a quadrilateral.
  const pointAt = (i: number, j: number): number => j * (n + 1) - (isQuad ? 0 : (j * (j - 1)) / 2) + i;
  const cells: number[][] = [];
  for (let j = 0; j < n; j++) {
    const columns = isQuad ? n : n - j;
    for (let i = 0; i < columns; i++) {
      const lowerLeft = pointAt(i, j);
      const lowerRight = pointAt(i + 1, j);
      const upperRight = pointAt(i + 1, j + 1);
      const upperLeft = pointAt(i, j + 1);
      if (isQuad) {
        cells.push([lowerLeft, lowerRight, upperRight, upperLeft]);
      } else {
        cells.push([lowerLeft, lowerRight, upperLeft]);
        if (i < columns - 1) cells.push([lowerRight, upperRight, upperLeft]);
      }
    }
  }
  return { points: packPoints(lattice(kind, n)), cells };
}
