// OMSE, the finite-element method with optimal basis functions, seeks u = Σ u_kl·h_kl(x)·H_kl(y) and optimises the
// one-dimensional functions h and H. Across each cell they are expanded in one of the bases of this file: linear
// splines, or polynomials for the analytic form.

import { EigenvalueDecomposition, inverse, Matrix } from 'ml-matrix';
import { largestMagnitude, times } from '../base/arrays.js';
import { lobattoPoints } from '../bases/functions/spectral-points.js';
import { legendre, lineRule } from '../core/quadrature.js';

/** Functions φ₀, …, φₙ of s in [0, 1]. The coefficients of φ₀ and φₙ are the values at s = 0 and s = 1. */
export interface LineBasis {
  readonly n: number;
  /** The n + 1 points at which data is interpolated, from 0 to 1. */
  readonly points: readonly number[];
  /** The coefficients of the function that has these values at `points`. */
  interpolate(samples: Float64Array): Float64Array;
  /** The coefficients of 1 − s and of s. So `hats[end]` is the linear function that is 1 at that end. */
  readonly hats: readonly [Float64Array, Float64Array];
  /** φ₀(s), …, φₙ(s). */
  values(s: number): Float64Array;
}

/** A basis of the polynomials of degree n. Among φ₁, …, φₙ₋₁ its mass and stiffness matrices are both diagonal. */
export interface SpectralBasis extends LineBasis {
  /** φ₀′(s), …, φₙ′(s). */
  derivatives(s: number): Float64Array;
  /** ∫φᵢφⱼ. */
  readonly mass: Matrix;
  /** ∫φᵢ′φⱼ′. */
  readonly stiffness: Matrix;
}

/** The coefficients of the function 1. */
export function constantOne({ hats }: LineBasis): Float64Array {
  return hats[0].map((value, i) => value + hats[1][i]);
}

/** Linear splines on r equal pieces. The coefficients are the values at the r + 1 knots. */
export function splineBasis(r: number): LineBasis {
  const knots = times(r + 1, (i) => i / r);
  return {
    n: r,
    points: knots,
    interpolate: (samples) => samples,
    hats: [Float64Array.from(knots, (s) => 1 - s), Float64Array.from(knots)],
    values: (s) => Float64Array.from(knots, (knot) => Math.max(0, 1 - r * Math.abs(s - knot))),
  };
}

/**
 * Polynomials of degree n. φ₀ = 1 − s and φₙ = s. The others are the Galerkin eigenfunctions of −z″ = μ·z with
 * z(0) = z(1) = 0, scaled to a height of about 1. They diagonalise −z″ + λ²·z for every λ.
 */
export function spectralBasis(n: number): SpectralBasis {
  // The integrated Legendre polynomials of degrees 2 to n vanish at both ends, and their derivatives are orthonormal.
  // Their stiffness matrix is thus the identity, and the eigenvectors of their mass matrix give the eigenfunctions.
  const legendreAt = (degree: number, s: number): number => legendre(degree, 2 * s - 1)[0];
  const bubbleValues = (s: number): number[] =>
    times(n - 1, (k) => (legendreAt(k + 2, s) - legendreAt(k, s)) / (2 * Math.sqrt(2 * k + 3)));
  const bubbleDerivatives = (s: number): number[] => times(n - 1, (k) => Math.sqrt(2 * k + 3) * legendreAt(k + 1, s));

  const eigenvectors = new EigenvalueDecomposition(gramMatrix(bubbleValues, n), { assumeSymmetric: true })
    .eigenvectorMatrix;
  // With a height of about 1, each coefficient measures the size of its term, as those of the hats and splines do.
  // ansatz.ts relies on that when it compares coefficients to normalise a function or to find it negligible.
  const atGaussPoints = new Matrix(Array.from(lineRule(n + 1).points, bubbleValues)).mmul(eigenvectors);
  eigenvectors.divRowVector(times(n - 1, (j) => largestMagnitude(atGaussPoints.getColumn(j))));

  const toEigenfunctions = (ofBubbles: number[]): number[] => Matrix.rowVector(ofBubbles).mmul(eigenvectors).getRow(0);
  const values = (s: number): Float64Array => Float64Array.of(1 - s, ...toEigenfunctions(bubbleValues(s)), s);
  const derivatives = (s: number): Float64Array => Float64Array.of(-1, ...toEigenfunctions(bubbleDerivatives(s)), 1);

  const points = lobattoPoints(n).map((point) => (point + 1) / 2);
  const inverseVandermonde = inverse(new Matrix(points.map(values)));
  const unitVector = (index: number): Float64Array => new Float64Array(n + 1).with(index, 1);
  return {
    n,
    points,
    interpolate: (samples) => Float64Array.from(inverseVandermonde.mmul(Matrix.columnVector(samples)).getColumn(0)),
    hats: [unitVector(0), unitVector(n)],
    values,
    derivatives,
    mass: gramMatrix(values, n),
    stiffness: gramMatrix(derivatives, n),
  };
}

/** ∫fᵢfⱼ over [0, 1], for polynomials up to a degree. */
function gramMatrix(functionsAt: (s: number) => ArrayLike<number>, degree: number): Matrix {
  const { points, weights } = lineRule(degree + 1);
  const table = new Matrix(Array.from(points, (s) => Array.from(functionsAt(s))));
  const weighted = table.transpose().mulRowVector([...weights]);
  return weighted.mmul(table);
}

/**
 * Adds factor·f(x)·g(y) to a function on a cell. That function is a tensor, whose entry j·(n + 1) + i is the
 * coefficient of φᵢ(x)·φⱼ(y). The first n + 1 entries of `f` and `g` are their coefficients.
 */
export function addProduct(tensor: Float64Array, factor: number, f: Float64Array, g: Float64Array, n: number): void {
  let k = 0;
  for (let j = 0; j <= n; j++) {
    for (let i = 0; i <= n; i++) tensor[k++] += factor * f[i] * g[j];
  }
}
