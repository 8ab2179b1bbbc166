import { packPoints } from '../../core/mesh/point.js';
import { lattice, type CellKind } from '../../core/mesh/reference-cell.js';

/** A reference cell cut n ways along each side: the points, and the corners of each sub-cell among them, anticlockwise. */
export function subcellsOf(kind: CellKind, n: number): { points: Float64Array; cells: number[][] } {
  const index = (i: number, j: number): number =>
    kind === 'quad' ? j * (n + 1) + i : j * (n + 1) - (j * (j - 1)) / 2 + i;
  const cells: number[][] = [];
  for (let j = 0; j < n; j++) {
    for (let i = 0; i < (kind === 'quad' ? n : n - j); i++) {
      const a = index(i, j);
      const b = index(i + 1, j);
      const c = index(i + 1, j + 1);
      const d = index(i, j + 1);
      cells.push(kind === 'quad' ? [a, b, c, d] : [a, b, d]);
      if (kind === 'triangle' && i < n - j - 1) cells.push([b, c, d]);
    }
  }
  return { points: packPoints(lattice(kind, n)), cells };
}
