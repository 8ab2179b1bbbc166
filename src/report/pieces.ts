import { lattice, packPoints, type CellKind } from '../mesh/cell.js';

/** A reference cell cut n ways along each side: the points, and the corners of each piece among them, anticlockwise. */
export function piecesOf(kind: CellKind, n: number): { points: Float64Array; pieces: number[][] } {
  const index = (i: number, j: number): number =>
    kind === 'quad' ? j * (n + 1) + i : j * (n + 1) - (j * (j - 1)) / 2 + i;
  const pieces: number[][] = [];
  for (let j = 0; j < n; j++) {
    for (let i = 0; i < (kind === 'quad' ? n : n - j); i++) {
      const [a, b, c, d] = [index(i, j), index(i + 1, j), index(i + 1, j + 1), index(i, j + 1)];
      pieces.push(kind === 'quad' ? [a, b, c, d] : [a, b, d]);
      if (kind === 'triangle' && i < n - j - 1) pieces.push([b, c, d]);
    }
  }
  return { points: packPoints(lattice(kind, n)), pieces };
}
