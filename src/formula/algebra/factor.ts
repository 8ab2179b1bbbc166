import Fraction from 'fraction.js';
import { formulaText, type Notation } from '../print.js';
import type { Expression } from '../tree.js';
import { collect, degreeOf, polynomialOf, product, rational, scaled, type Polynomial } from './polynomial.js';

type Line = readonly [constant: number, ofX: number, ofY: number];

/**
 * A formula as a paper would print it. A polynomial with rational coefficients is given exactly, and the lines
 * x = c, y = c (for c among `roots`) and x + y = 1 on which it vanishes are taken out as factors.
 */
export function factoredText(formula: Expression, roots: readonly number[], notation: Notation = {}): string {
  let rest = polynomialOf(formula);
  if (!rest) return formulaText(formula, notation);
  if (rest.length === 0) return '0';
  const places = [...new Set([0, 1, -1, ...roots])].filter(rational);
  const lines: Line[] = [...places.map((c): Line => [c, -1, 0]), ...places.map((c): Line => [c, 0, -1]), [1, -1, -1]];
  const factors: string[] = [];
  for (const [constant, ofX, ofY] of lines) {
    const terms = [constant, ofX, ofY].map((c, k) => [k & 1, k >> 1, rational(c) as Fraction] as const);
    const line = primitivePart(collect(terms), true).part;
    let power = 0;
    for (let quotient; (quotient = divided(rest, line)); power++) rest = quotient;
    if (power > 0) factors.push(raised(factorText(line, true, notation), power, notation));
  }
  const { content, part } = primitivePart(rest, false);
  if (degreeOf(part) > 0) factors.push(factorText(part, false, notation));
  const numerator = [...(content.n === 1n && factors.length > 0 ? [] : [content.n]), ...factors].join(
    notation.latex ? ' ' : '*',
  );
  const sign = content.s < 0 ? '-' : '';
  if (content.d === 1n) return sign + (sign ? numerator : numerator.replace(/^\(([^()]*)\)$/, '$1'));
  return sign + (notation.latex ? `\\frac{${numerator}}{${content.d}}` : `${numerator}/${content.d}`);
}

function inOrder(p: Polynomial, ascending: boolean): Polynomial {
  return p.toSorted(([i, j], [k, l]) => (ascending ? i + j - k - l : k + l - i - j) || k - i);
}

/** p = content·part, where the part has whole coefficients with no common factor, the first positive. */
function primitivePart(p: Polynomial, ascending: boolean): { content: Fraction; part: Polynomial } {
  const divisor = p.reduce((common, [, , coefficient]) => common.gcd(coefficient), new Fraction(0));
  const content = inOrder(p, ascending)[0][2].s < 0 ? divisor.neg() : divisor;
  return { content, part: scaled(p, content.inverse()) };
}

/** The quotient by a polynomial of degree 1, if nothing remains. */
function divided(p: Polynomial, line: Polynomial): Polynomial | undefined {
  const [leadX, leadY, lead] = inOrder(line, false)[0];
  let quotient: Polynomial = [];
  for (let rest = p; rest.length > 0;) {
    const [i, j, coefficient] = inOrder(rest, false)[0];
    if (i < leadX || j < leadY) return undefined;
    const step: Polynomial = [[i - leadX, j - leadY, coefficient.div(lead)]];
    quotient = [...quotient, ...step];
    rest = collect([...rest, ...scaled(product(step, line), -1)]);
  }
  return quotient;
}

function factorText(p: Polynomial, ascending: boolean, notation: Notation): string {
  const terms = inOrder(p, ascending).map(([i, j, { s, n }], k) => {
    const powers = [raised('x', i, notation), raised('y', j, notation)].filter(Boolean);
    const text = [...(n === 1n && powers.length > 0 ? [] : [n]), ...powers].join(notation.latex ? ' ' : '*');
    return k === 0 ? text : ` ${s < 0 ? '-' : '+'} ${text}`;
  });
  return terms.length > 1 ? `(${terms.join('')})` : terms[0];
}

function raised(base: string, power: number, { latex }: Notation): string {
  return power > 1 ? `${base}^${latex ? `{${power}}` : power}` : base.repeat(power);
}
