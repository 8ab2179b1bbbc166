// Quadrature rules on the reference triangle and along its sides, each with a table of orthonormal polynomials (modes).
// A rule takes a polynomial from its modal coefficients to its values, and any function from its values to its moments.

import { addTransposedProduct, denseOf, setDenseProduct, type DenseMatrix } from '../../backends/algebra/dense.js';
import { modeCount, modesAt } from '../../bases/functions/dubiner-modes.js';
import { packPoints } from '../../core/mesh/point.js';
import { CENTRE } from '../../core/mesh/reference-cell.js';
import { legendre, lineRule, type Rule } from '../../core/quadrature.js';

/**
 * The L2 norm of the function 1 on the reference triangle, whose area is ½. The first mode φ₀ is the constant √2, so
 * 1 = NORM_OF_ONE·φ₀, and the integral of a function is NORM_OF_ONE times its first moment.
 */
export const NORM_OF_ONE = Math.SQRT1_2;

/** A rule ∫a·b = Σ weights[q]·a[q]·b[q], where a[q] and b[q] are the "values" of two functions on the rule. */
export interface ModalRule {
  /** ξ and η of each point on the triangle, or t of each point along a side. */
  readonly points: Float64Array;
  readonly weights: Float64Array;
  /** The values of the function 1. */
  readonly one: Float64Array;
  /** Row q holds the modes at point q. The `parsevalRule` has no such table. */
  readonly modes?: DenseMatrix;
}

/**
 * The rule for cells with constant data, where every integrand is a product of two polynomials of the degree and a
 * constant. The "values" of a polynomial are then its modal coefficients, and Parseval's identity ∫a·b = Σ aₖ·bₖ is
 * exact. Its single point is where the constant data is read.
 */
export function parsevalRule(degree: number): ModalRule {
  const size = modeCount(degree);
  return {
    points: packPoints([CENTRE.triangle]),
    weights: new Float64Array(size).fill(1),
    one: new Float64Array(size).fill(NORM_OF_ONE, 0, 1),
  };
}

/** An ordinary rule on the triangle, with the modes up to a degree. */
export function pointRule(degree: number, { points, weights }: Rule): ModalRule {
  return { points, weights, one: weights.map(() => 1), modes: modesAt(degree, points) };
}

/** The Gauss rule on [0, 1], with the orthonormal Legendre polynomials √(2k + 1)·Pₖ(2t − 1) up to a degree. */
export function sideRule(degree: number, pointCount: number): Required<ModalRule> {
  const { points, weights } = lineRule(pointCount);
  const modes = denseOf(pointCount, degree + 1, (q, k) => Math.sqrt(2 * k + 1) * legendre(k, 2 * points[q] - 1)[0]);
  return { points, weights, one: weights.map(() => 1), modes };
}

/** Writes the values on a rule of the polynomial Σ coefficients[k]·φₖ. */
export function setValues({ modes, weights }: ModalRule, coefficients: Float64Array, values: Float64Array): void {
  if (modes) setDenseProduct(modes, coefficients, values);
  else for (let k = 0; k < weights.length; k++) values[k] = coefficients[k];
}

/** Writes the moments ∫f·φₖ of the function f with these values. `work` is overwritten. */
export function setMoments(
  { modes, weights }: ModalRule,
  values: Float64Array,
  moments: Float64Array,
  work: Float64Array,
): void {
  if (!modes) {
    for (let k = 0; k < weights.length; k++) moments[k] = values[k];
    return;
  }
  for (let q = 0; q < weights.length; q++) work[q] = weights[q] * values[q];
  moments.fill(0);
  addTransposedProduct(modes, work, 1, moments);
}

/** ∫a·b */
export function integrate({ weights }: ModalRule, a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let q = 0; q < weights.length; q++) sum += weights[q] * a[q] * b[q];
  return sum;
}

/** √∫f² for the function f with these values. */
export const l2Norm = (rule: ModalRule, values: Float64Array): number => Math.sqrt(integrate(rule, values, values));
