// Computes the dual basis of a polynomial span in rational arithmetic, so that users are shown its formulas with exact
// fractions. A solve never uses these; span.ts computes its functions in floating point.

import Fraction from 'fraction.js';
import { times } from '../../base/arrays.js';
import { memoize } from '../../base/cache.js';
import { CORNERS, sideTangent, type CellKind } from '../../core/mesh/reference-cell.js';
import {
  collectTerms,
  withExactForm,
  polynomialAt,
  polynomialOf,
  multiplyPolynomials,
  rational,
  scalePolynomial,
  type Polynomial,
} from '../../formula/algebra/polynomial.js';
import { differentiate } from '../../formula/differentiate.js';
import { add, constant, multiply, substitute, X, type Expression, type Variable } from '../../formula/tree.js';
import type { Derivative, FunctionalDof } from '../dofs.js';
import { linearCombination } from '../functions/functions.js';
import type { Region } from '../functions/sampling.js';

/** Exact elimination takes more than cubic time. This allows the quadrilateral of degree 10. */
const MAX_EXACT_TERMS = 121;

/**
 * The dual basis, for moments with the weights that their author wrote. If the functionals are not unisolvent, it is
 * instead a function of the span that they have all `missed`, by giving 0 for it.
 */
export type ExactDual = { readonly functions: Expression[] } | { readonly missed: Expression };

/** Inverts the matrix V whose entry (k, j) is functional k of term j. Undefined unless V is small and rational. */
export function exactDual(
  cell: CellKind,
  functionals: readonly FunctionalDof[],
  span: readonly Expression[],
): ExactDual | undefined {
  const size = span.length;
  if (size > MAX_EXACT_TERMS) return undefined;
  const terms = allOrNone(span.map(polynomialOf));
  if (!terms) return undefined;
  const V = allOrNone(functionals.map(exactApplierOn(cell, span)));
  if (!V) return undefined;

  // Elimination takes [V | I] to [D | D·V⁻¹], with a diagonal D.
  const rows = V.map((row, k) => toCoprimeIntegers([...row, ...times(size, (j) => new Fraction(j === k ? 1 : 0))]));
  const pivotCount = eliminate(rows);
  /** A column of the eliminated matrix, with each row divided by its pivot. */
  const reducedColumn = (column: number): Fraction[] =>
    times(pivotCount, (j) => new Fraction(rows[j][column], rows[j][j]));
  /** A formula in floating point that keeps its exact polynomial for printing. */
  const combineTerms = (weights: Fraction[]): Expression => {
    const formula = linearCombination(weights.map(Number), span.slice(0, weights.length));
    return withExactForm(formula, collectTerms(weights.flatMap((weight, j) => scalePolynomial(terms[j], weight))));
  };
  if (pivotCount === size) return { functions: times(size, (i) => combineTerms(reducedColumn(size + i))) };

  // The first column without a pivot is a combination of those before it.
  const nullVector = toCoprimeIntegers([...reducedColumn(pivotCount).map((weight) => weight.neg()), new Fraction(1)]);
  return { missed: combineTerms(nullVector.map((weight) => new Fraction(weight))) };
}

function allOrNone<T>(items: readonly (T | undefined)[]): T[] | undefined {
  return items.includes(undefined) ? undefined : (items as T[]);
}

/**
 * Gives a function that applies a functional, as written, to each term of a span, or gives undefined if a result need
 * not be rational.
 */
function exactApplierOn(cell: CellKind, span: readonly Expression[]): (dof: FunctionalDof) => Fraction[] | undefined {
  const differentiatedTerms = memoize((derivative: Derivative) => {
    // The name of a derivative lists its variables, as in "dxy".
    const variables = derivative === 'value' ? [] : ([...derivative.slice(1)] as Variable[]);
    return allOrNone(span.map((term) => polynomialOf(variables.reduce(differentiate, term))));
  });
  /** Each term along a side, as a polynomial in x for the share of its length. */
  const termsOnSide = memoize((side: number) => {
    const start = CORNERS[cell][side];
    const tangent = sideTangent(cell, side);
    const coordinate = (axis: number): Expression => add(constant(start[axis]), multiply(constant(tangent[axis]), X));
    const x = coordinate(0);
    const y = coordinate(1);
    return allOrNone(span.map((term) => polynomialOf(substitute(term, x, y))));
  });
  return (dof) => {
    // The unit normal of the triangle's hypotenuse is irrational.
    if (dof.derivative === 'normal') return undefined;
    if (!dof.moment) {
      const point = allOrNone(dof.point.map(rational));
      if (!point) return undefined;
      return differentiatedTerms(dof.derivative)?.map((term) => polynomialAt(term, point[0], point[1]));
    }
    const weight = 'written' in dof.moment && polynomialOf(dof.moment.written.formula);
    if (!weight) return undefined;
    if (dof.entity === 'cell') {
      return differentiatedTerms('value')?.map((term) => meanOver(cell, multiplyPolynomials(weight, term)));
    }
    return termsOnSide(dof.side)?.map((term) => meanOver('edge', multiplyPolynomials(weight, term)));
  };
}

function meanOver(region: Region, polynomial: Polynomial): Fraction {
  let mean = new Fraction(0);
  for (const [i, j, coefficient] of polynomial) mean = mean.add(coefficient.mul(meanOfMonomial(region, i, j)));
  return mean;
}

/** The mean of xⁱyʲ over the edge [0, 1], the square [−1, 1]², or the reference triangle. */
function meanOfMonomial(region: Region, i: number, j: number): Fraction {
  if (region === 'edge') return new Fraction(1, i + 1);
  if (region === 'triangle') return new Fraction(2n * factorial(i) * factorial(j), factorial(i + j + 2));
  const isEven = i % 2 === 0 && j % 2 === 0;
  return isEven ? new Fraction(1, (i + 1) * (j + 1)) : new Fraction(0);
}

function factorial(n: number): bigint {
  return n > 1 ? BigInt(n) * factorial(n - 1) : 1n;
}

/** The smallest positive multiple of a row whose entries are all whole. */
function toCoprimeIntegers(row: readonly Fraction[]): bigint[] {
  let commonDenominator = 1n;
  for (const { d: denominator } of row) {
    commonDenominator *= denominator / greatestCommonDivisor(commonDenominator, denominator);
  }
  return withoutCommonDivisor(
    row.map(({ s: sign, n: numerator, d: denominator }) => sign * numerator * (commonDenominator / denominator)),
  );
}

function withoutCommonDivisor(row: bigint[]): bigint[] {
  const divisor = row.reduce(greatestCommonDivisor, 0n);
  return divisor > 1n ? row.map((entry) => entry / divisor) : row;
}

/** Euclid's algorithm. */
function greatestCommonDivisor(first: bigint, second: bigint): bigint {
  let a = second;
  let b = first;
  while (b !== 0n) {
    const remainder = a % b;
    a = b;
    b = remainder;
  }
  return a < 0n ? -a : a;
}

/**
 * Fraction-free Gauss–Jordan elimination, in place. It needs one common divisor for a row, where fractions would need
 * one for each entry. It stops at the first column that depends on those before it, and gives the number of pivots.
 */
function eliminate(rows: bigint[][]): number {
  for (let column = 0; column < rows.length; column++) {
    const pivotIndex = rows.findIndex((row, i) => i >= column && row[column] !== 0n);
    if (pivotIndex < 0) return column;
    const pivotRow = rows[pivotIndex];
    rows[pivotIndex] = rows[column];
    rows[column] = pivotRow;
    rows.forEach((row, i) => {
      if (i === column || row[column] === 0n) return;
      rows[i] = withoutCommonDivisor(row.map((entry, j) => entry * pivotRow[column] - pivotRow[j] * row[column]));
    });
  }
  return rows.length;
}
