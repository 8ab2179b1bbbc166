import Fraction from 'fraction.js';
import type { Operator } from '../operations.js';
import { createFold, type Expression } from '../tree.js';
import { fractionOf } from './fraction.js';

// Exact arithmetic on polynomials in x and y with rational coefficients. With it, basis functions are found and printed
// without round-off.

/** The term c·xⁱ·yʲ, as [i, j, c]. */
type Term = readonly [powerOfX: number, powerOfY: number, coefficient: Fraction];

/** A sum of terms in any order. No coefficient is 0, and no two terms have the same powers. */
export type Polynomial = readonly Term[];

/** Products and powers of a higher degree are not expanded, which bounds the cost. */
const MAX_DEGREE = 40;

/** The exact form of formulas whose own numbers have been rounded to doubles. */
const exactForms = new WeakMap<Expression, Polynomial>();

/** The fraction that a number equals but for round-off, if there is one. */
export function rational(value: number): Fraction | undefined {
  const ratio = fractionOf(value);
  return ratio && new Fraction(ratio.numerator, ratio.denominator);
}

/** Makes a polynomial of any terms, by adding those with the same powers and dropping zeros. */
export function collectTerms(terms: readonly Term[]): Polynomial {
  const byPowers = new Map<string, Term>();
  for (const [i, j, coefficient] of terms) {
    const key = `${i} ${j}`;
    const [, , sumSoFar] = byPowers.get(key) ?? [];
    byPowers.set(key, [i, j, sumSoFar ? sumSoFar.add(coefficient) : coefficient]);
  }
  // A fraction's n is the size of its numerator.
  return [...byPowers.values()].filter(([, , coefficient]) => coefficient.n !== 0n);
}

/** factor·p. The factor 0 leaves terms that are 0, so that result is a `Polynomial` only after `collectTerms`. */
export function scalePolynomial(p: Polynomial, factor: Fraction | number): Polynomial {
  return p.map(([i, j, coefficient]) => [i, j, coefficient.mul(factor)]);
}

/** The polynomial p − q. */
export function subtractPolynomials(p: Polynomial, q: Polynomial): Polynomial {
  return collectTerms([...p, ...scalePolynomial(q, -1)]);
}

export function multiplyPolynomials(p: Polynomial, q: Polynomial): Polynomial {
  return collectTerms(p.flatMap(([i, j, a]) => q.map(([k, l, b]): Term => [i + k, j + l, a.mul(b)])));
}

/** The total degree, which is taken as 0 for the zero polynomial. */
export function degreeOf(p: Polynomial): number {
  return Math.max(0, ...p.map(([i, j]) => i + j));
}

export function polynomialAt(p: Polynomial, x: Fraction, y: Fraction): Fraction {
  return p.reduce((sum, [i, j, c]) => sum.add(c.mul(x.pow(i)).mul(y.pow(j))), new Fraction(0));
}

/** A copy of a formula for which `polynomialOf` gives exactly p, however the numbers in the formula were rounded. */
export function withExactForm(formula: Expression, p: Polynomial): Expression {
  const copy = { ...formula };
  exactForms.set(copy, p);
  return copy;
}

/**
 * Expands a formula in x and y into a polynomial with rational coefficients. It is undefined unless the formula is made
 * of simple fractions, sums, products, divisions by constants and positive whole powers, up to `MAX_DEGREE`. Trees are
 * simplified as they are built, so x^0 and 2^-1 arrive here as numbers.
 */
export function polynomialOf(formula: Expression): Polynomial | undefined {
  const one = new Fraction(1);
  return createFold<Polynomial | undefined>((node, operands) => {
    if (exactForms.has(node)) return exactForms.get(node);
    if (node.kind === 'variable') return [node.name === 'x' ? [1, 0, one] : [0, 1, one]];
    if (node.kind === 'number') {
      const value = rational(node.value);
      return value && collectTerms([[0, 0, value]]);
    }
    if (!operands.every((operand) => operand !== undefined)) return undefined;
    return applyToPolynomials(node.operator, operands);
  })(formula);
}

function applyToPolynomials(operator: Operator, [a, b]: readonly Polynomial[]): Polynomial | undefined {
  switch (operator) {
    case '+':
      return collectTerms([...a, ...b]);
    case '-':
      return subtractPolynomials(a, b);
    case 'negate':
      return scalePolynomial(a, -1);
    case '*':
      return degreeOf(a) + degreeOf(b) <= MAX_DEGREE ? multiplyPolynomials(a, b) : undefined;
    case '/': {
      const divisor = nonzeroConstantOf(b);
      return divisor && scalePolynomial(a, divisor.inverse());
    }
    case '^': {
      // An exponent that is 0 or not constant gives NaN.
      const power = Number(nonzeroConstantOf(b));
      if (!Number.isInteger(power) || power < 1 || power * Math.max(1, degreeOf(a)) > MAX_DEGREE) return undefined;
      return Array<Polynomial>(power).fill(a).reduce(multiplyPolynomials);
    }
    default:
      return undefined;
  }
}

function nonzeroConstantOf(p: Polynomial): Fraction | undefined {
  if (p.length !== 1 || degreeOf(p) > 0) return undefined;
  const [[, , coefficient]] = p;
  return coefficient;
}
