// Authors write spans and the weights of moments as powers, which are nearly dependent at a high degree. This file
// replaces them by orthonormal functions with the same span, and keeps the matrices that lead there and back.
// The inner product is the mean over an edge or a reference cell.

import { Matrix } from 'ml-matrix';
import { euclideanNorm, orthogonalise } from '../../backends/algebra/dense.js';
import {
  addMultiple,
  extendedVectorOf,
  extendedZeros,
  type ExtendedVector,
} from '../../backends/algebra/double-double.js';
import { dot, roundIfNear } from '../../base/arrays.js';
import type { Rule } from '../../core/quadrature.js';
import { isPolynomial, ZERO, type Expression } from '../../formula/tree.js';
import { linearCombination } from '../functions/functions.js';
import { orthogonalPolynomials } from '../functions/orthogonal-polynomials.js';
import { degreesOf, extendedEvaluator, maxDegrees } from '../functions/polynomials.js';
import { formulasOnRule, meanRule, type Region } from '../functions/sampling.js';

/** New formulas with the same span as the written ones, and as many. */
export interface Recombination {
  /** If the written formulas are not independent, some of these are 0. */
  readonly formulas: Expression[];
  /** Formula k is Σⱼ fromWritten[k][j]·(written formula j). */
  readonly fromWritten: number[][];
  /** The inverse of `fromWritten`. It is found by projection, since the matrix is too ill-conditioned to invert. */
  readonly toWritten: number[][];
}

/**
 * Polynomials of a higher total degree are left as they are. This admits Q13. On [0, 1], the share of xⁿ outside the
 * span of the lower powers is (n!)²/(2n)!, which falls to `MIN_INDEPENDENT_SHARE` at about this degree.
 */
const MAX_TOTAL_DEGREE = 26;
/** A polynomial with less than this share outside the span of others is in it, but for its rounded constants. */
const MIN_INDEPENDENT_SHARE = 1e-14;
/** A coefficient this near to a whole number differs from it by the round-off of the rule that found it. */
const COEFFICIENT_ROUND_OFF = 3e-14;
/** `rotationToward` passes over a target whose projection adds less than this length. Enough others add more. */
const MIN_PROJECTION = 0.01;

/** The recombination that changes nothing. */
export function keepAsWritten(written: readonly Expression[]): Recombination {
  const identity = (): number[][] => written.map((_, k) => written.map((_, j) => (j === k ? 1 : 0)));
  return { formulas: [...written], fromWritten: identity(), toWritten: identity() };
}

/** Replaces the polynomials among some formulas by orthonormal ones, and leaves the other formulas in their places. */
export function orthonormalise(region: Region, written: readonly Expression[]): Recombination {
  const result = keepAsWritten(written);
  const indices = [...written.keys()].filter(
    (j) => isPolynomial(written[j]) && degreesOf(written[j]).total <= MAX_TOTAL_DEGREE,
  );
  const polynomials = indices.map((j) => written[j]);
  const orthonormal = polynomials.length < 2 ? undefined : orthonormalBasisOf(region, polynomials);
  if (!orthonormal) return result;

  indices.forEach((newIndex, k) => {
    const isIndependent = k < orthonormal.formulas.length;
    result.formulas[newIndex] = isIndependent ? orthonormal.formulas[k] : ZERO;
    indices.forEach((writtenIndex, j) => {
      result.fromWritten[newIndex][writtenIndex] = isIndependent ? orthonormal.fromWritten.get(k, j) : 0;
      result.toWritten[writtenIndex][newIndex] = isIndependent ? orthonormal.toWritten.get(j, k) : 0;
    });
  });
  return result;
}

/**
 * An orthonormal basis of the span of some polynomials, or undefined if they are all 0. Powers of degree 10 are
 * independent only in their seventh digit, so Gram–Schmidt runs in double-double arithmetic. The basis is written in
 * the region's orthogonal polynomials, its modes, and consists of just those where the span holds them.
 */
function orthonormalBasisOf(
  region: Region,
  polynomials: readonly Expression[],
): { formulas: Expression[]; fromWritten: Matrix; toWritten: Matrix } | undefined {
  const degrees = polynomials.map(degreesOf).reduce(maxDegrees);
  // This rule is exact for the product of any two of the polynomials.
  const rule = meanRule(region, 1 + (region === 'quad' ? Math.max(degrees.x, degrees.y) : degrees.total));
  const samples = polynomials.map(extendedEvaluator(rule.points));
  const basis = gramSchmidt(samples, rule.weights);
  if (basis.values.length === 0) return undefined;

  const modes = orthogonalPolynomials(region, degrees);
  const modeValues = formulasOnRule(modes, rule);
  const expandInModes = (values: Float64Array[]): Matrix =>
    new Matrix(values).mulRowVector(rule.weights).mmul(modeValues);
  const basisInModes = expandInModes(basis.values);
  const rotation = rotationToward(basisInModes);
  const rotatedInModes = rotation.mmul(basisInModes);
  const writtenInModes = expandInModes(samples.map(({ high }) => high));
  return {
    formulas: rotatedInModes.to2DArray().map((row) =>
      linearCombination(
        row.map((factor) => roundIfNear(factor, COEFFICIENT_ROUND_OFF)),
        modes,
      ),
    ),
    fromWritten: rotation.mmul(new Matrix(basis.coefficients)),
    toWritten: writtenInModes.mmul(rotatedInModes.transpose()),
  };
}

/**
 * Orthonormalises formulas of any kind on a rule, so that at most the first has a mean. Each result is a sum of the
 * written formulas, and keeps the round-off of their cancellation. That suits the weights of moments, which only need
 * to be independent. Dependent formulas are left as they are.
 */
export function orthonormaliseOnRule(written: readonly Expression[], rule: Rule): Recombination {
  const writtenValues = formulasOnRule(written, rule).transpose();
  const basis = gramSchmidt(writtenValues.to2DArray().map(extendedVectorOf), rule.weights);
  if (written.length < 2 || basis.values.length < written.length) return keepAsWritten(written);

  // The targets are the function 1, and then the basis functions themselves.
  const innerProducts = basis.values.map((values, k) => [
    dot(values, rule.weights),
    ...written.map((_, j) => (j === k ? 1 : 0)),
  ]);
  const rotation = rotationToward(new Matrix(innerProducts));
  const fromWritten = rotation.mmul(new Matrix(basis.coefficients)).to2DArray();
  const rotatedValues = rotation.mmul(new Matrix(basis.values));
  return {
    formulas: fromWritten.map((row) => linearCombination(row, written)),
    fromWritten,
    toWritten: writtenValues.mulRowVector(rule.weights).mmul(rotatedValues.transpose()).to2DArray(),
  };
}

/**
 * Modified Gram–Schmidt with one reorthogonalisation, on functions that are sampled at the points of a rule. It gives
 * the values of each orthonormal function there, and its coefficients in the sampled ones. A dependent function adds
 * none.
 */
function gramSchmidt(
  samples: readonly ExtendedVector[],
  weights: Float64Array,
): { values: Float64Array[]; coefficients: Float64Array[] } {
  const pointCount = weights.length;
  const timesWeights = ({ high }: ExtendedVector): Float64Array => weights.map((weight, q) => weight * high[q]);
  const normOf = (vector: ExtendedVector): number => Math.sqrt(dot(timesWeights(vector), vector.high));
  const basis: { unit: ExtendedVector; weightedUnit: Float64Array }[] = [];
  samples.forEach((sample, j) => {
    // One vector holds the values and then the coefficients, so that each step applies to both.
    // It starts as a copy of the sample. `high` is a double-double number's leading double.
    const vector = addMultiple(extendedZeros(pointCount + samples.length), 1, sample);
    vector.high[pointCount + j] = 1;
    for (let pass = 0; pass < 2; pass++) {
      for (const { unit, weightedUnit } of basis) addMultiple(vector, -dot(weightedUnit, vector.high), unit);
    }
    const norm = normOf(vector);
    if (!(norm > MIN_INDEPENDENT_SHARE * normOf(sample))) return;
    const unit = addMultiple(extendedZeros(vector.high.length), 1 / norm, vector);
    basis.push({ unit, weightedUnit: timesWeights(unit) });
  });
  return {
    values: basis.map(({ unit }) => unit.high.subarray(0, pointCount)),
    coefficients: basis.map(({ unit }) => unit.high.subarray(pointCount)),
  };
}

/**
 * Entry (k, m) of the argument is the inner product of orthonormal function k with target function m. The result
 * rotates that basis to the one which Gram–Schmidt makes of the targets' projections on its span. With the modes for
 * targets, the rotated basis depends on the span alone, and not on how it was written. If a reflection preserves the
 * span, and each mode is even or odd under it, then so is each rotated function.
 */
function rotationToward(innerProducts: Matrix): Matrix {
  const rows: Float64Array[] = [];
  for (let target = 0; target < innerProducts.columns && rows.length < innerProducts.rows; target++) {
    const projection = Float64Array.from(innerProducts.getColumn(target));
    orthogonalise(projection, rows);
    const length = euclideanNorm(projection);
    if (length > MIN_PROJECTION) rows.push(projection.map((entry) => entry / length));
  }
  return new Matrix(rows);
}
