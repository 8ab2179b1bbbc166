import { EigenvalueDecomposition, inverse, Matrix } from 'ml-matrix';
import { largestMagnitude, times } from '../base/arrays.js';
import { lobattoPoints } from '../bases/functions/spectral-points.js';
import { legendre, lineRule } from '../core/quadrature.js';

/**
 * Functions on [0, 1], the width of one cell, in which the optimised ones are written. Coefficients 0 and n are the
 * values at the two ends.
 */
export interface Line {
  readonly n: number;
  /** The n + 1 points at which data is taken. */
  readonly points: readonly number[];
  /** The coefficients of the function with these values at `points`. */
  interpolate(samples: Float64Array): Float64Array;
  /** The coefficients of 1 − s and of s. */
  readonly hats: readonly [Float64Array, Float64Array];
  /** The n + 1 functions at a point. */
  values(s: number): Float64Array;
}

/** Piecewise linear on r pieces; the coefficients are the values at the joints. */
export function splineLine(r: number): Line {
  const points = times(r + 1, (i) => i / r);
  return {
    n: r,
    points,
    interpolate: (samples) => samples,
    hats: [Float64Array.from(points, (s) => 1 - s), Float64Array.from(points)],
    values: (s) => Float64Array.from(points, (joint) => Math.max(0, 1 - r * Math.abs(s - joint))),
  };
}

export interface SpectralLine extends Line {
  slopes(s: number): Float64Array;
  /** ∫φᵢφⱼ and ∫φᵢ′φⱼ′. Among the inner functions both are diagonal. */
  readonly mass: Matrix;
  readonly stiffness: Matrix;
}

/** Polynomials of degree n: the two hats, and the eigenfunctions of −z″ that vanish at the ends. */
export function spectralLine(n: number): SpectralLine {
  // Integrals of the orthonormal Legendre polynomials, whose slopes are therefore orthonormal.
  const rawValues = (s: number): number[] =>
    times(n - 1, (k) => (legendre(k + 2, 2 * s - 1)[0] - legendre(k, 2 * s - 1)[0]) / (2 * Math.sqrt(2 * k + 3)));
  const rawSlopes = (s: number): number[] => times(n - 1, (k) => Math.sqrt(2 * k + 3) * legendre(k + 1, 2 * s - 1)[0]);
  const rule = lineRule(n + 1);
  const gram = (functions: (s: number) => ArrayLike<number>): Matrix => {
    const table = new Matrix(Array.from(rule.points, (s) => Array.from(functions(s))));
    return table
      .transpose()
      .mulRowVector([...rule.weights])
      .mmul(table);
  };
  const { eigenvectorMatrix: modes } = new EigenvalueDecomposition(gram(rawValues), { assumeSymmetric: true });
  const atRule = new Matrix(Array.from(rule.points, rawValues)).mmul(modes);
  modes.divRowVector(times(n - 1, (j) => largestMagnitude(atRule.getColumn(j))));
  const inner = (raw: number[]): number[] => Matrix.rowVector(raw).mmul(modes).getRow(0);
  const values = (s: number): Float64Array => Float64Array.of(1 - s, ...inner(rawValues(s)), s);
  const slopes = (s: number): Float64Array => Float64Array.of(-1, ...inner(rawSlopes(s)), 1);
  const points = lobattoPoints(n).map((point) => (point + 1) / 2);
  const fromSamples = inverse(new Matrix(points.map(values)));
  const unit = (index: number): Float64Array => new Float64Array(n + 1).with(index, 1);
  return {
    n,
    points,
    interpolate: (samples) => Float64Array.from(fromSamples.mmul(Matrix.columnVector(samples)).getColumn(0)),
    hats: [unit(0), unit(n)],
    values,
    slopes,
    mass: gram(values),
    stiffness: gram(slopes),
  };
}
