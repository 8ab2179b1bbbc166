import Fraction from 'fraction.js';
import { formulaText, type Notation } from '../print.js';
import { apply, constant, type Expression } from '../tree.js';
import {
  collectTerms,
  degreeOf,
  polynomialOf,
  multiplyPolynomials,
  rational,
  scalePolynomial,
  subtractPolynomials,
  type Polynomial,
} from './polynomial.js';

// Prints basis functions in the factored form that papers use, such as (1 - x)*(1 - y)/4. The linear factors are found
// by trial division. In a `Fraction`, s is the sign, n the size of the numerator and d the denominator, as bigints.

/** The order of terms by total degree: 1 − x is ascending, and x² + x − 1 descending. */
type TermOrder = 'ascending' | 'descending';

/** The squares of larger numbers are left under a square root. */
const MAX_DIVISOR = 1000;

/**
 * A formula as a paper would print it. A polynomial with rational coefficients is given exactly, and those of the lines
 * x = c, y = c and x + y = 1 on which it vanishes are taken out as factors. Here c is 0, ±1 or one of `roots`. The same
 * goes for such a polynomial times square roots of fractions.
 */
export function factoredText(formula: Expression, roots: readonly number[], notation: Notation = {}): string {
  const { radicand, cofactor } = splitSquareRoot(formula);
  let rest = polynomialOf(cofactor);
  if (!rest) return formulaText(formula, notation);
  if (rest.length === 0) return '0';

  const factors: string[] = [];
  if (radicand > 1) factors.push(notation.latex ? `\\sqrt{${radicand}}` : `sqrt(${radicand})`);
  for (const line of candidateFactors(roots)) {
    let multiplicity = 0;
    for (let quotient = exactQuotient(rest, line); quotient; quotient = exactQuotient(rest, line)) {
      rest = quotient;
      multiplicity++;
    }
    if (multiplicity > 0) factors.push(powerText(factorText(line, 'ascending', notation), multiplicity, notation));
  }
  const { content, primitivePart } = splitContent(rest, 'descending');
  if (degreeOf(primitivePart) > 0) factors.push(factorText(primitivePart, 'descending', notation));

  const sign = content.s < 0 ? '-' : '';
  const numerator = productText(content.n, factors, notation);
  if (content.d !== 1n) {
    return sign + (notation.latex ? `\\frac{${numerator}}{${content.d}}` : `${numerator}/${content.d}`);
  }
  // A single factor with nothing before or after it needs no brackets.
  return sign ? sign + numerator : numerator.replace(/^\(([^()]*)\)$/, '$1');
}

/** Writes a product as √radicand·cofactor, where the radicand is a whole number with no square among its divisors. */
function splitSquareRoot(formula: Expression): { radicand: number; cofactor: Expression } {
  let square = new Fraction(1);
  const withoutRoots = (factor: Expression): Expression => {
    if (factor.kind === 'apply' && factor.operator === '*') return apply('*', ...factor.operands.map(withoutRoots));
    if (factor.kind === 'apply' && factor.operator === '/') {
      return apply('/', withoutRoots(factor.operands[0]), factor.operands[1]);
    }
    const squared = factor.kind === 'number' && !rational(factor.value) && rational(factor.value ** 2);
    if (!squared) return factor;
    square = square.mul(squared);
    return constant(Math.sign(factor.value));
  };
  const rest = withoutRoots(formula);
  if (square.equals(1)) return { radicand: 1, cofactor: formula };
  // √(n/d) = √(n·d)/d.
  let radicand = Number(square.n * square.d);
  let outside = 1;
  for (let divisor = 2; divisor ** 2 <= radicand && divisor <= MAX_DIVISOR; divisor++) {
    for (; radicand % divisor ** 2 === 0; radicand /= divisor ** 2) outside *= divisor;
  }
  return { radicand, cofactor: apply('*', constant(outside / Number(square.d)), rest) };
}

/** The polynomials c − x, c − y and 1 − x − y, each scaled to have whole coefficients. */
function candidateFactors(roots: readonly number[]): Polynomial[] {
  const constants = [...new Set([0, 1, -1, ...roots])].flatMap((root) => rational(root) ?? []);
  const line = (c: Fraction, ofX: number, ofY: number): Polynomial => {
    const terms = collectTerms([
      [0, 0, c],
      [1, 0, new Fraction(ofX)],
      [0, 1, new Fraction(ofY)],
    ]);
    return splitContent(terms, 'ascending').primitivePart;
  };
  return [
    ...constants.map((c) => line(c, -1, 0)),
    ...constants.map((c) => line(c, 0, -1)),
    line(new Fraction(1), -1, -1),
  ];
}

/** Sorts terms by total degree. Within one degree, higher powers of x come first. */
function sortTerms(p: Polynomial, order: TermOrder): Polynomial {
  const direction = order === 'ascending' ? 1 : -1;
  return p.toSorted(([i, j], [k, l]) => direction * (i + j - (k + l)) || k - i);
}

/**
 * Writes p = content·primitivePart. The primitive part has whole coefficients with no common factor, and its first term
 * in the given order is positive.
 */
function splitContent(p: Polynomial, order: TermOrder): { content: Fraction; primitivePart: Polynomial } {
  const divisor = p.reduce((common, [, , coefficient]) => common.gcd(coefficient), new Fraction(0));
  const [[, , firstCoefficient]] = sortTerms(p, order);
  const content = firstCoefficient.s < 0 ? divisor.neg() : divisor;
  return { content, primitivePart: scalePolynomial(p, content.inverse()) };
}

/** The quotient p/divisor by long division in graded lexicographic order, or undefined if there is a remainder. */
function exactQuotient(p: Polynomial, divisor: Polynomial): Polynomial | undefined {
  const [[leadingI, leadingJ, leadingCoefficient]] = sortTerms(divisor, 'descending');
  let quotient: Polynomial = [];
  let remainder = p;
  while (remainder.length > 0) {
    const [[i, j, coefficient]] = sortTerms(remainder, 'descending');
    if (i < leadingI || j < leadingJ) return undefined;
    const monomial: Polynomial = [[i - leadingI, j - leadingJ, coefficient.div(leadingCoefficient)]];
    quotient = [...quotient, ...monomial];
    remainder = subtractPolynomials(remainder, multiplyPolynomials(monomial, divisor));
  }
  return quotient;
}

/** The text of a primitive part, in brackets if it has several terms. */
function factorText(p: Polynomial, order: TermOrder, notation: Notation): string {
  const terms = sortTerms(p, order).map(([i, j, coefficient], index) => {
    const powers: string[] = [];
    if (i > 0) powers.push(powerText('x', i, notation));
    if (j > 0) powers.push(powerText('y', j, notation));
    const text = productText(coefficient.n, powers, notation);
    const sign = coefficient.s < 0 ? '-' : '+';
    return index === 0 ? text : ` ${sign} ${text}`;
  });
  return terms.length > 1 ? `(${terms.join('')})` : terms[0];
}

/** A whole number times some factors. The number 1 is left out, unless it stands alone. */
function productText(coefficient: bigint, factors: readonly string[], { latex }: Notation): string {
  const parts = coefficient === 1n && factors.length > 0 ? factors : [coefficient, ...factors];
  return parts.join(latex ? ' ' : '*');
}

function powerText(base: string, power: number, { latex }: Notation): string {
  if (power === 1) return base;
  return latex ? `${base}^{${power}}` : `${base}^${power}`;
}
