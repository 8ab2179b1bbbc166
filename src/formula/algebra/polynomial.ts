import Fraction from 'fraction.js';
import { fractionOf } from '../print.js';
import { folder, type Expression } from '../tree.js';

export type Term = readonly [powerOfX: number, powerOfY: number, coefficient: Fraction];

/** A polynomial in x and y with exact coefficients: its terms, none zero, each pair of powers once. */
export type Polynomial = readonly Term[];

/** Bounds the cost of expanding products and powers exactly. */
const HIGHEST_DEGREE = 40;

/** Formulas whose coefficients are known more exactly than the doubles in them. */
const known = new WeakMap<Expression, Polynomial>();

export function rational(value: number): Fraction | undefined {
  const parts = fractionOf(value);
  return parts && new Fraction(parts[0], parts[1]);
}

export function collect(terms: readonly Term[]): Polynomial {
  const byPowers = new Map<string, Term>();
  for (const [i, j, coefficient] of terms) {
    byPowers.set(`${i} ${j}`, [i, j, byPowers.get(`${i} ${j}`)?.[2].add(coefficient) ?? coefficient]);
  }
  return [...byPowers.values()].filter(([, , coefficient]) => coefficient.n !== 0n);
}

export function scaled(p: Polynomial, factor: Fraction | number): Polynomial {
  return p.map(([i, j, coefficient]) => [i, j, coefficient.mul(factor)]);
}

export function product(p: Polynomial, q: Polynomial): Polynomial {
  return collect(p.flatMap(([i, j, a]) => q.map(([k, l, b]): Term => [i + k, j + l, a.mul(b)])));
}

export function degreeOf(p: Polynomial): number {
  return Math.max(0, ...p.map(([i, j]) => i + j));
}

export function polynomialAt(p: Polynomial, x: Fraction, y: Fraction): Fraction {
  return p.reduce((sum, [i, j, c]) => sum.add(c.mul(x.pow(i)).mul(y.pow(j))), new Fraction(0));
}

/** A formula that `polynomialOf` will read as p. */
export function knownAs(formula: Expression, p: Polynomial): Expression {
  const copy = { ...formula };
  known.set(copy, p);
  return copy;
}

/** The polynomial with rational coefficients that a formula is, if it is one. */
export function polynomialOf(formula: Expression): Polynomial | undefined {
  const one = new Fraction(1);
  return folder<Polynomial | undefined>((node, operands) => {
    if (known.has(node)) return known.get(node);
    if (node.kind === 'variable') return [node.name === 'x' ? [1, 0, one] : [0, 1, one]];
    if (node.kind === 'number') {
      const value = rational(node.value);
      return value && collect([[0, 0, value]]);
    }
    const [a, b = []] = operands;
    if (!a || operands.includes(undefined)) return undefined;
    const number = b.length === 1 && degreeOf(b) === 0 ? b[0][2] : undefined;
    switch (node.operator) {
      case '+':
      case '-':
        return collect([...a, ...scaled(b, node.operator === '+' ? 1 : -1)]);
      case 'negate':
        return scaled(a, -1);
      case '*':
        return degreeOf(a) + degreeOf(b) <= HIGHEST_DEGREE ? product(a, b) : undefined;
      case '/':
        return number && scaled(a, number.inverse());
      case '^': {
        const power = Number(number);
        if (!Number.isInteger(power) || power < 1 || power * Math.max(1, degreeOf(a)) > HIGHEST_DEGREE) {
          return undefined;
        }
        return Array<Polynomial>(power).fill(a).reduce(product);
      }
      default:
        return undefined;
    }
  })(formula);
}
