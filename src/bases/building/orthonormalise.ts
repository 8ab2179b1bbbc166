import { Matrix } from 'ml-matrix';
import { lengthOf, orthogonalise } from '../../backends/algebra/dense.js';
import {
  addMultiple,
  extended,
  extendedProduct,
  extendedZeros,
  type ExtendedVector,
} from '../../backends/algebra/double-double.js';
import { dot, times } from '../../base/arrays.js';
import type { Rule } from '../../core/quadrature.js';
import { compile } from '../../formula/compile.js';
import { constantValue, folder, isPolynomial, ZERO, type Expression } from '../../formula/tree.js';
import { linearCombination } from '../functions/functions.js';
import { meanRule, orthogonalPolynomials, type Degrees, type Region } from '../functions/orthogonal-polynomials.js';

/** Other formulas, as many as those that were written, with the same span. */
export interface Recombined {
  /** If the written formulas are not independent, some of these are 0. */
  readonly formulas: Expression[];
  /** Formula k is Σⱼ fromWritten[k][j]·(written formula j). */
  readonly fromWritten: number[][];
  /** The inverse, which is found directly since the matrices are ill-conditioned. */
  readonly toWritten: number[][];
}

/** Polynomials of a higher total degree are left as they are. This takes in the products of two of degree 13. */
const MAX_DEGREE = 26;
/** A polynomial with less than this share outside the span of others is in it, but for the rounding of its constants. */
const MIN_INDEPENDENT_SHARE = 1e-14;
/** A smaller coefficient of an orthogonal polynomial is the round-off of the rule that found it. */
const MIN_COEFFICIENT = 3e-14;
/** An orthogonal polynomial with a shorter projection on a span is passed over. Enough always have a longer one. */
const MIN_PROJECTION = 0.01;

/**
 * Replaces the polynomials among some formulas by orthonormal ones with the same span, and leaves the others in place.
 * Powers of degree 10 are independent only in their seventh digit, so Gram–Schmidt runs in double-double arithmetic.
 * The result is written in the region's orthogonal polynomials, and is just those where the span holds them.
 */
export function orthonormalise(region: Region, written: readonly Expression[]): Recombined {
  const { formulas, fromWritten, toWritten } = unchanged(written);
  const places = [...written.keys()].filter(
    (j) => isPolynomial(written[j]) && degreesOf(written[j]).total <= MAX_DEGREE,
  );
  if (places.length < 2) return { formulas, fromWritten, toWritten };

  const polynomials = places.map((j) => written[j]);
  const degrees = polynomials.map(degreesOf).reduce((a, b) => combineDegrees(a, b, Math.max));
  const rule = meanRule(region, 1 + (region === 'quad' ? Math.max(degrees.x, degrees.y) : degrees.total));
  const samples = polynomials.map(extendedSampler(rule.points));
  const { units, shares } = gramSchmidt(samples, rule.weights);
  if (units.length === 0) return { formulas, fromWritten, toWritten };

  const modes = orthogonalPolynomials(region, degrees);
  const modeValues = valuesOnRule(modes, rule);
  const inModes = new Matrix(units).mulRowVector(rule.weights).mmul(modeValues);
  const rotation = alignedWithModes(inModes);
  const coefficients = rotation.mmul(inModes);
  const inPolynomials = rotation.mmul(new Matrix(shares));
  const inUnits = new Matrix(samples.map(({ high }) => high))
    .mulRowVector(rule.weights)
    .mmul(modeValues)
    .mmul(coefficients.transpose());
  places.forEach((place, k) => {
    const isIndependent = k < units.length;
    formulas[place] = isIndependent ? linearCombination(coefficients.getRow(k).map(withoutRoundOff), modes) : ZERO;
    places.forEach((other, j) => {
      fromWritten[place][other] = isIndependent ? inPolynomials.get(k, j) : 0;
      toWritten[other][place] = isIndependent ? inUnits.get(j, k) : 0;
    });
  });
  return { formulas, fromWritten, toWritten };
}

/**
 * The same for formulas of any kind, on a rule, and with the mean in the first alone. Each result is a sum of the written
 * ones, and keeps the round-off of their cancellation. That suits weights, whose only need is to be independent.
 */
export function orthonormaliseOnRule(written: readonly Expression[], rule: Rule): Recombined {
  const values = valuesOnRule(written, rule).transpose();
  const { units, shares } = gramSchmidt(values.to2DArray().map(extended), rule.weights);
  if (written.length < 2 || units.length < written.length) return unchanged(written);
  const meansThenUnits = units.map((unit, k) => [dot(unit, rule.weights), ...units.map((_, j) => Number(j === k))]);
  const rotation = alignedWithModes(new Matrix(meansThenUnits));
  const fromWritten = rotation.mmul(new Matrix(shares)).to2DArray();
  const toWritten = values.mulRowVector(rule.weights).mmul(rotation.mmul(new Matrix(units)).transpose());
  return {
    formulas: fromWritten.map((row) => linearCombination(row, written)),
    fromWritten,
    toWritten: toWritten.to2DArray(),
  };
}

export function unchanged(written: readonly Expression[]): Recombined {
  const identity = (): number[][] => written.map((_, k) => written.map((_, j) => Number(j === k)));
  return { formulas: [...written], fromWritten: identity(), toWritten: identity() };
}

/** Entry (q, k) is formula k at point q. */
export function valuesOnRule(formulas: readonly Expression[], { points, weights }: Rule): Matrix {
  const values = new Float64Array(weights.length * formulas.length);
  compile(formulas)(points, values);
  return Matrix.from1DArray(weights.length, formulas.length, values);
}

function withoutRoundOff(coefficient: number): number {
  const whole = Math.round(coefficient);
  return Math.abs(coefficient - whole) < MIN_COEFFICIENT ? whole : coefficient;
}

function combineDegrees(a: Degrees, b: Degrees, combine: (first: number, second: number) => number): Degrees {
  return { x: combine(a.x, b.x), y: combine(a.y, b.y), total: combine(a.total, b.total) };
}

/** Upper bounds, since terms may cancel. */
function degreesOf(polynomial: Expression): Degrees {
  return folder<Degrees>((node, [a, b = a]) => {
    if (node.kind === 'number') return { x: 0, y: 0, total: 0 };
    if (node.kind === 'variable') return { x: Number(node.name === 'x'), y: Number(node.name === 'y'), total: 1 };
    if (node.operator === '*') return combineDegrees(a, b, (first, second) => first + second);
    if (node.operator !== '^') return combineDegrees(a, b, Math.max);
    const power = Number(constantValue(node.operands[1]));
    return combineDegrees(a, a, (degree) => power * degree);
  })(polynomial);
}

/** Evaluates polynomials at some points in double-double arithmetic. */
function extendedSampler(points: Float64Array): (polynomial: Expression) => ExtendedVector {
  const count = points.length / 2;
  const multiple = (factor: number, vector: ExtendedVector): ExtendedVector =>
    addMultiple(extendedZeros(count), factor, vector);
  return folder<ExtendedVector>((node, [a, b]) => {
    if (node.kind === 'number') return extended(new Float64Array(count).fill(node.value));
    if (node.kind === 'variable') return extended(times(count, (q) => points[2 * q + Number(node.name === 'y')]));
    switch (node.operator) {
      case '+':
        return addMultiple(multiple(1, a), 1, b);
      case '-':
        return addMultiple(multiple(1, a), -1, b);
      case '*':
        return extendedProduct(a, b);
      case '/':
        return multiple(1 / b.high[0], a);
      case '^':
        return times(b.high[0], () => a).reduce(extendedProduct);
      default:
        return multiple(-1, a);
    }
  });
}

/**
 * Modified Gram–Schmidt, twice over. Gives the orthonormal functions at the points of a rule, and the share of each
 * sampled function in them. One that depends on those before it adds none.
 */
function gramSchmidt(
  samples: readonly ExtendedVector[],
  weights: Float64Array,
): { units: Float64Array[]; shares: Float64Array[] } {
  const count = weights.length;
  const weighted = ({ high }: ExtendedVector): Float64Array => weights.map((weight, q) => weight * high[q]);
  const normOf = (vector: ExtendedVector): number => Math.sqrt(dot(weighted(vector), vector.high));
  const found: { unit: ExtendedVector; weightedUnit: Float64Array }[] = [];
  samples.forEach((sample, j) => {
    // The shares follow the values, so that each step applies to both.
    const vector = addMultiple(extendedZeros(count + samples.length), 1, sample);
    vector.high[count + j] = 1;
    for (const { unit, weightedUnit } of [...found, ...found]) {
      addMultiple(vector, -dot(weightedUnit, vector.high), unit);
    }
    if (!(normOf(vector) > MIN_INDEPENDENT_SHARE * normOf(sample))) return;
    const unit = addMultiple(extendedZeros(vector.high.length), 1 / normOf(vector), vector);
    found.push({ unit, weightedUnit: weighted(unit) });
  });
  return {
    units: found.map(({ unit }) => unit.high.subarray(0, count)),
    shares: found.map(({ unit }) => unit.high.subarray(count)),
  };
}

/**
 * The rotation of an orthonormal basis, given by its rows of coefficients, to the one that Gram–Schmidt makes of the
 * projections of the orthogonal polynomials on its span. That one depends on the span alone and shares its symmetries.
 */
function alignedWithModes(inModes: Matrix): Matrix {
  const rows: Float64Array[] = [];
  for (let mode = 0; mode < inModes.columns && rows.length < inModes.rows; mode++) {
    const projection = Float64Array.from(inModes.getColumn(mode));
    orthogonalise(projection, rows);
    const length = lengthOf(projection);
    if (length > MIN_PROJECTION) rows.push(projection.map((entry) => entry / length));
  }
  return new Matrix(rows);
}
