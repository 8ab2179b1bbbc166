import Fraction from 'fraction.js';
import { times } from '../../base/arrays.js';
import { cached } from '../../base/cache.js';
import { CORNERS, facetTangent, type CellKind } from '../../core/mesh/reference-cell.js';
import {
  collect,
  knownAs,
  polynomialAt,
  polynomialOf,
  product,
  rational,
  scaled,
  type Polynomial,
} from '../../formula/algebra/polynomial.js';
import { differentiate } from '../../formula/differentiate.js';
import { add, constant, multiply, substitute, X, type Expression, type Variable } from '../../formula/tree.js';
import type { Derivative, FunctionalDof } from '../dofs.js';
import { linearCombination } from '../functions/functions.js';
import type { Region } from '../functions/orthogonal-polynomials.js';

/** Exact elimination takes more than cubic time; this allows the quadrilateral of degree 10. */
const MAX_EXACT_TERMS = 121;

/** The functions that are dual to the functionals as written or, if there are none, one that they all miss. */
export type ExactDual = { readonly functions: Expression[] } | { readonly missed: Expression };

/** Inverts the matrix of functionals and terms in rational arithmetic. Undefined unless all of it is rational. */
export function exactDual(
  cell: CellKind,
  functionals: readonly FunctionalDof[],
  span: readonly Expression[],
): ExactDual | undefined {
  const size = span.length;
  const terms = size <= MAX_EXACT_TERMS ? allDefined(span.map(polynomialOf)) : undefined;
  const matrix = terms && allDefined(functionals.map(exactRows(cell, span)));
  if (!terms || !matrix) return undefined;
  const rows = matrix.map((row, k) => wholeMultiple([...row, ...times(size, (j) => new Fraction(Number(j === k)))]));
  const pivots = eliminate(rows);
  const columnOf = (column: number): Fraction[] => times(pivots, (j) => new Fraction(rows[j][column], rows[j][j]));
  const combination = (weights: Fraction[]): Expression =>
    knownAs(
      linearCombination(weights.map(Number), span.slice(0, weights.length)),
      collect(weights.flatMap((weight, j) => scaled(terms[j], weight))),
    );
  if (pivots === size) return { functions: times(size, (i) => combination(columnOf(size + i))) };
  const nullVector = wholeMultiple([...columnOf(pivots).map((weight) => weight.neg()), new Fraction(1)]);
  return { missed: combination(nullVector.map((weight) => new Fraction(weight))) };
}

function allDefined<T>(items: readonly (T | undefined)[]): T[] | undefined {
  return items.includes(undefined) ? undefined : (items as T[]);
}

/** Gives a functional of each term of a span. */
function exactRows(cell: CellKind, span: readonly Expression[]): (dof: FunctionalDof) => Fraction[] | undefined {
  const derivatives = cached((derivative: Derivative) => {
    const axes = derivative === 'value' ? [] : ([...derivative.slice(1)] as Variable[]);
    return allDefined(span.map((term) => polynomialOf(axes.reduce(differentiate, term))));
  });
  const traces = cached((facet: number) => {
    const tangent = facetTangent(cell, facet);
    const [x, y] = CORNERS[cell][facet].map((start, axis) =>
      add(constant(start), multiply(constant(tangent[axis]), X)),
    );
    return allDefined(span.map((term) => polynomialOf(substitute(term, x, y))));
  });
  return (dof) => {
    if (dof.derivative === 'normal') return undefined;
    if (!dof.moment) {
      const point = allDefined(dof.point.map(rational));
      return point && derivatives(dof.derivative)?.map((term) => polynomialAt(term, point[0], point[1]));
    }
    const weight = polynomialOf(dof.moment.written.formula);
    const terms = dof.entity === 'cell' ? derivatives('value') : traces(dof.facet);
    return weight && terms?.map((term) => meanOver(dof.entity === 'cell' ? cell : 'edge', product(weight, term)));
  };
}

function meanOver(region: Region, polynomial: Polynomial): Fraction {
  return polynomial.reduce((sum, [i, j, factor]) => sum.add(factor.mul(meanOfPower(region, i, j))), new Fraction(0));
}

/** Of xⁱyʲ. On the triangle it is 2·i!·j!/(i + j + 2)!. */
function meanOfPower(region: Region, i: number, j: number): Fraction {
  if (region === 'edge') return new Fraction(1, i + 1);
  if (region === 'quad') return new Fraction(Number(i % 2 === 0 && j % 2 === 0), (i + 1) * (j + 1));
  return new Fraction(2n * factorial(i) * factorial(j), factorial(i + j + 2));
}

function factorial(n: number): bigint {
  return n > 1 ? BigInt(n) * factorial(n - 1) : 1n;
}

/** The least positive multiple of a row that is whole. */
function wholeMultiple(row: readonly Fraction[]): bigint[] {
  const denominator = row.reduce((common, { d }) => (common / greatestDivisor(common, d)) * d, 1n);
  return primitive(row.map(({ s, n, d }) => s * n * (denominator / d)));
}

function primitive(row: bigint[]): bigint[] {
  const divisor = row.reduce(greatestDivisor, 0n);
  return divisor > 1n ? row.map((entry) => entry / divisor) : row;
}

function greatestDivisor(first: bigint, second: bigint): bigint {
  let a = second;
  let b = first;
  while (b !== 0n) [a, b] = [b, a % b];
  return a < 0n ? -a : a;
}

/**
 * Gauss–Jordan elimination on whole numbers, which needs one common divisor for a row where fractions need one for
 * each entry. It stops at the first column that depends on those before it, and gives their number.
 */
function eliminate(rows: bigint[][]): number {
  for (let column = 0; column < rows.length; column++) {
    const found = rows.findIndex((row, i) => i >= column && row[column] !== 0n);
    if (found < 0) return column;
    const pivotRow = rows[found];
    rows[found] = rows[column];
    rows[column] = pivotRow;
    rows.forEach((row, i) => {
      if (i === column || row[column] === 0n) return;
      rows[i] = primitive(row.map((entry, j) => entry * pivotRow[column] - pivotRow[j] * row[column]));
    });
  }
  return rows.length;
}
