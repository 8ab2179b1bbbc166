// Orthonormal polynomials on an edge or a reference cell, as formulas. An element of a high degree has its span and the
// weights of its moments rewritten in these, since sums of powers would cancel.

import { times } from '../../base/arrays.js';
import { add, constant, multiply, ONE, subtract, X, Y, ZERO, type Expression } from '../../formula/tree.js';
import { gradedExponents, type Degrees } from './polynomials.js';
import type { Region } from './sampling.js';

/**
 * Polynomials φₖ with mean(φₖ·φₗ) = δₖₗ over a region, by rising degree, that span at least those of these degrees.
 * They are Legendre's on the edge [0, 1] and their products on the square. On the triangle they are Dubiner's (1991):
 * Pᵢ(a/b)·bⁱ·Pⱼ^(2i+1,0)(2y − 1), with a = 2x + y − 1 and b = 1 − y.
 */
export function orthogonalPolynomials(region: Region, degrees: Degrees): Expression[] {
  const { total } = degrees;
  if (region === 'edge') {
    return scaledJacobi(total, 0, centredOnZero(X)).map((legendre, i) => timesRootOf(2 * i + 1, legendre));
  }
  if (region === 'quad') {
    const inX = scaledJacobi(degrees.x, 0, X);
    const inY = scaledJacobi(degrees.y, 0, Y);
    return gradedExponents(total)
      .filter(({ i, j }) => i <= degrees.x && j <= degrees.y)
      .map(({ i, j }) => timesRootOf((2 * i + 1) * (2 * j + 1), multiply(inX[i], inY[j])));
  }
  const across = scaledJacobi(total, 0, add(centredOnZero(X), Y), subtract(ONE, Y));
  const upward = times(total + 1, (i) => scaledJacobi(total - i, 2 * i + 1, centredOnZero(Y)));
  return gradedExponents(total).map(({ i, j }) =>
    timesRootOf((2 * i + 1) * (i + j + 1), multiply(across[i], upward[i][j])),
  );
}

/** Takes [0, 1] to [−1, 1]. */
function centredOnZero(variable: Expression): Expression {
  return subtract(multiply(constant(2), variable), ONE);
}

function timesRootOf(square: number, formula: Expression): Expression {
  return multiply(constant(Math.sqrt(square)), formula);
}

/**
 * Qₙ = bⁿ·Pₙ(a/b) for n up to a degree, where Pₙ is the Jacobi polynomial with the parameters (α, 0). Each formula is
 * the three-term recurrence Qₙ₊₁ = (A·a + B·b)·Qₙ − C·b²·Qₙ₋₁ itself, so it evaluates stably and never divides by b.
 */
function scaledJacobi(degree: number, alpha: number, a: Expression, b = ONE): Expression[] {
  const Q = [ONE];
  const squareOfB = multiply(b, b);
  for (let n = 0; n < degree; n++) {
    const m = 2 * n + alpha;
    const divisor = 2 * (n + 1) * (n + alpha + 1);
    const A = ((m + 1) * (m + 2)) / divisor;
    const B = alpha === 0 ? 0 : ((m + 1) * alpha * alpha) / (divisor * m);
    const C = n === 0 ? 0 : (2 * n * (n + alpha) * (m + 2)) / (divisor * m);
    const linearFactor = add(multiply(constant(A), a), multiply(constant(B), b));
    const earlierTerm = multiply(multiply(constant(C), squareOfB), Q[n - 1] ?? ZERO);
    Q.push(subtract(multiply(linearFactor, Q[n]), earlierTerm));
  }
  return Q;
}
