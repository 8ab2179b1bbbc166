import { times } from '../../base/arrays.js';
import { packPoints, type Point } from '../../core/mesh/point.js';
import { CORNERS, REFERENCE_AREA, type CellKind } from '../../core/mesh/reference-cell.js';
import { cellRule, lineRule, type Piece, type Rule } from '../../core/quadrature.js';
import { add, constant, multiply, ONE, subtract, X, Y, ZERO, type Expression } from '../../formula/tree.js';

/** A reference cell, or an edge: the interval 0 ≤ x ≤ 1 with y = 0. */
export type Region = CellKind | 'edge';

/** Of a polynomial: in x, in y, and in both together. */
export interface Degrees {
  readonly x: number;
  readonly y: number;
  readonly total: number;
}

/** The Gauss rule for means over a region, with n points each way on each of its pieces. */
export function meanRule(region: Region, n: number, pieces?: readonly Piece[]): Rule {
  if (region === 'edge') {
    const { points, weights } = lineRule(n);
    return { points: packPoints(Array.from(points, (t): Point => [t, 0])), weights };
  }
  const { points, weights } = cellRule(pieces ?? [CORNERS[region]], n);
  return { points, weights: weights.map((weight) => weight / REFERENCE_AREA[region]) };
}

/**
 * Polynomials φₖ with mean(φₖ·φₗ) = δₖₗ over a region, by rising degree, that span at least those of these degrees:
 * Legendre's on an edge, their products on the square, and Dubiner's on the triangle. Each formula is its three-term
 * recurrence, and so evaluates without the cancellation of a sum of powers.
 */
export function orthogonalPolynomials(region: Region, degrees: Degrees): Expression[] {
  const { total } = degrees;
  const centred = (variable: Expression): Expression => subtract(multiply(constant(2), variable), ONE);
  const scaled = (square: number, formula: Expression): Expression => multiply(constant(Math.sqrt(square)), formula);
  if (region === 'edge') return jacobi(total, 0, centred(X)).map((formula, i) => scaled(2 * i + 1, formula));

  const indices = times(total + 1, (degree) => times(degree + 1, (j) => [degree - j, j])).flat();
  if (region === 'quad') {
    const inX = jacobi(degrees.x, 0, X);
    const inY = jacobi(degrees.y, 0, Y);
    return indices
      .filter(([i, j]) => i <= degrees.x && j <= degrees.y)
      .map(([i, j]) => scaled((2 * i + 1) * (2 * j + 1), multiply(inX[i], inY[j])));
  }
  const across = jacobi(total, 0, add(centred(X), Y), subtract(ONE, Y));
  const upward = times(total + 1, (i) => jacobi(total - i, 2 * i + 1, centred(Y)));
  return indices.map(([i, j]) => scaled((2 * i + 1) * (i + j + 1), multiply(across[i], upward[i][j])));
}

/** bⁿ·Pₙ(a/b) for n up to a degree, where Pₙ is the Jacobi polynomial with the parameters (α, 0). */
function jacobi(degree: number, alpha: number, a: Expression, b = ONE): Expression[] {
  const polynomials = [ONE];
  const squareOfB = multiply(b, b);
  for (let n = 0; n < degree; n++) {
    const m = 2 * n + alpha;
    const divisor = 2 * (n + 1) * (n + alpha + 1);
    const slope = ((m + 1) * (m + 2)) / divisor;
    const offset = alpha === 0 ? 0 : ((m + 1) * alpha * alpha) / (divisor * m);
    const fall = n === 0 ? 0 : (2 * n * (n + alpha) * (m + 2)) / (divisor * m);
    const factor = add(multiply(constant(slope), a), multiply(constant(offset), b));
    const before = multiply(multiply(constant(fall), squareOfB), polynomials[n - 1] ?? ZERO);
    polynomials.push(subtract(multiply(factor, polynomials[n]), before));
  }
  return polynomials;
}
