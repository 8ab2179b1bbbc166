// Polynomials on the reference triangle in the monomial basis, where Horner's rule evaluates them quickly at any point.
// A reference solution is evaluated at points that differ from cell to cell, so tabulated shape functions do not serve.
// The recurrences of the certificate's orthonormal modes would, but they make a study about 40 % slower.
//
// With X = ξ − 1/3 and Y = η − 1/3, the coefficients of degree p are stored by falling powers of Y, and within each by
// falling powers of X. For p = 2 the order is Y², X·Y, Y, X², X, 1.

import { Matrix, solve } from 'ml-matrix';
import { denseOf, type DenseMatrix } from '../../backends/algebra/dense.js';
import { memoize } from '../../base/cache.js';
import { lobattoTriangleNodes } from '../../bases/catalogue/lagrange.js';
import { modeCount, modesAt } from '../../bases/functions/dubiner-modes.js';
import { packPoints, type Point } from '../../core/mesh/point.js';
import { lattice } from '../../core/mesh/reference-cell.js';

/** Both coordinates of the centroid. Monomials about that point keep the coefficients small. */
const CENTROID = 1 / 3;

/** For a degree, the matrix from the coefficients in the orthonormal modes to those in the monomials. */
export const monomialsFromModes = memoize((degree: number): DenseMatrix => {
  const nodes = lobattoTriangleNodes(degree);
  return interpolate(degree, nodes, modesAt(degree, packPoints(nodes)));
});

/** For a degree, the matrix from the values at the evenly spaced points of `lattice` to the monomial coefficients. */
export const monomialsFromLattice = memoize((degree: number): DenseMatrix => {
  const identity = denseOf(modeCount(degree), modeCount(degree), (i, j) => (i === j ? 1 : 0));
  return interpolate(degree, lattice('triangle', degree), identity);
});

/** Solves the Vandermonde system. Each column of `values` at the points gives a column of coefficients. */
function interpolate(degree: number, points: readonly Point[], values: DenseMatrix): DenseMatrix {
  const vandermonde = new Matrix(points.map((point) => monomialsAt(degree, point)));
  const coefficients = solve(vandermonde, Matrix.from1DArray(values.rows, values.columns, values.entries));
  return denseOf(values.rows, values.columns, (i, j) => coefficients.get(i, j));
}

function monomialsAt(degree: number, [xi, eta]: Point): number[] {
  const monomials: number[] = [];
  for (let powerOfY = degree; powerOfY >= 0; powerOfY--) {
    for (let powerOfX = degree - powerOfY; powerOfX >= 0; powerOfX--) {
      monomials.push((xi - CENTROID) ** powerOfX * (eta - CENTROID) ** powerOfY);
    }
  }
  return monomials;
}

/** Writes the value, ∂/∂ξ and ∂/∂η at the point (ξ, η), by Horner's rule in X nested within Horner's rule in Y. */
export function evaluatePolynomial(
  coefficients: Float64Array,
  degree: number,
  point: Float64Array,
  out: Float64Array,
): void {
  const x = point[0] - CENTROID;
  const y = point[1] - CENTROID;
  let value = 0;
  let dx = 0;
  let dy = 0;
  let next = 0;
  for (let degreeInX = 0; degreeInX <= degree; degreeInX++) {
    let factor = 0;
    let factorDerivative = 0;
    for (let term = 0; term <= degreeInX; term++) {
      factorDerivative = factorDerivative * x + factor;
      factor = factor * x + coefficients[next++];
    }
    dy = dy * y + value;
    dx = dx * y + factorDerivative;
    value = value * y + factor;
  }
  out[0] = value;
  out[1] = dx;
  out[2] = dy;
}
