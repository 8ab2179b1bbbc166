// Lobatto points, which include the ends of their interval, and the expansion of Gauss-point data in Legendre
// polynomials.

import { times } from '../../base/arrays.js';
import { memoize } from '../../base/cache.js';
import type { Point } from '../../core/mesh/point.js';
import { pullInside } from '../../core/mesh/reference-cell.js';
import { legendre, lineRule, pointOnPiece, type Piece } from '../../core/quadrature.js';

/** The Chebyshev points are a rough first guess at the roots, and these many of Newton's steps reach round-off. */
const NEWTON_STEPS = 12;
/**
 * On the border of a piece a gradient may be that of the neighbouring piece. This far inside, it is the piece's own.
 */
const OFF_THE_BORDER = 1e-10;

/**
 * The degree + 1 Gauss–Lobatto points of [−1, 1], ascending: the roots of x·Pₚ − Pₚ₋₁, where Pₚ is Legendre's
 * polynomial of that degree. Newton's method finds them, with the derivative (p + 1)·Pₚ.
 */
export function lobattoPoints(degree: number): number[] {
  return times(degree + 1, (i) => {
    if (2 * i === degree) return 0;
    // The right half mirrors the left, so that the points are exactly symmetric.
    let x = -Math.cos((Math.PI * Math.min(i, degree - i)) / degree);
    for (let step = 0; step < NEWTON_STEPS; step++) {
      const [value, previous] = legendre(degree, x);
      x -= (x * value - previous) / ((degree + 1) * value);
    }
    return 2 * i < degree ? x : -x;
  });
}

/**
 * The (n + 1)² Chebyshev–Lobatto points of a piece, a triangle or quadrilateral in the reference cell. With `inside`,
 * all of them move very slightly toward its centre, so that none lies on its border.
 */
export function lobattoLattice(piece: Piece, n: number, inside: boolean): Point[] {
  const fractions = times(n + 1, (k) => (1 - Math.cos((Math.PI * k) / n)) / 2);
  const points = fractions.flatMap((t) => fractions.map((s) => pointOnPiece(piece, s, t)));
  return inside ? pullInside(piece, points, OFF_THE_BORDER) : points;
}

/**
 * Entry k·n + i is (2k + 1)·Pₖ at point i of `lineRule(n)`, with Legendre's Pₖ shifted to [0, 1]. If mₖ = ∫f·Pₖ for a
 * function f, then Σₖ mₖ·entry is its L2 projection at that point.
 */
export const legendreTable = memoize((n: number): Float64Array => {
  const { points } = lineRule(n);
  const table = new Float64Array(n * n);
  for (let k = 0; k < n; k++) {
    for (let i = 0; i < n; i++) table[k * n + i] = (2 * k + 1) * legendre(k, 2 * points[i] - 1)[0];
  }
  return table;
});
