import { briefNumber } from '../base/text.js';
import { fractionOf } from './algebra/fraction.js';
import type { Operator } from './operations.js';
import { createFold, type Expression } from './tree.js';

// Prints numbers and formulas as plain text or as LaTeX, with only the brackets that precedence requires.

export interface Notation {
  readonly latex?: boolean;
  /** The significant digits of numbers that are not fractions; 10 by default. */
  readonly digits?: number;
}

/** The text of a subformula, with the precedence of its outermost operation. */
interface Printed {
  readonly text: string;
  readonly precedence: number;
}

// The precedences, from the loosest to the tightest.
const CONDITIONAL = 0;
const RELATION = 1;
const SUM = 2;
const PRODUCT = 3;
const POWER = 4;
const ATOM = 5;

/** The LaTeX symbol of each comparison and logical operator. */
const RELATIONS: Partial<Record<Operator, string>> = {
  '<': '<',
  '<=': '\\le',
  '==': '=',
  '!=': '\\ne',
  and: '\\land',
  or: '\\lor',
};

/** A number as a fraction or a whole multiple of π if it is one, and otherwise in decimals. */
export function numberText(value: number, notation: Notation = {}): string {
  return printNumber(value, notation).text;
}

/** A formula as LaTeX, or as text that the parser reads back as the same formula. */
export function formulaText(expression: Expression, notation: Notation = {}): string {
  return createFold<Printed>((node, operands) => {
    if (node.kind === 'number') return printNumber(node.value, notation);
    if (node.kind === 'variable') return { text: node.name, precedence: ATOM };
    return printOperation(node.operator, operands, notation);
  })(expression).text;
}

function printOperation(operator: Operator, operands: readonly Printed[], { latex }: Notation): Printed {
  const inBrackets = (text: string): string => (latex ? `\\left(${text}\\right)` : `(${text})`);
  /** The text of an operand, in brackets if it binds less tightly than `precedence`. */
  const operand = (part: Printed, precedence: number): string =>
    part.precedence < precedence ? inBrackets(part.text) : part.text;
  /** Like `operand`, for a place at which a leading minus sign needs brackets too. */
  const unsignedOperand = (part: Printed, precedence: number): string =>
    part.text.startsWith('-') ? inBrackets(part.text) : operand(part, precedence);

  const [a, b, c] = operands;
  switch (operator) {
    case '+':
    case '-': {
      // a + -b is printed as a - b, and a - -b as a + b.
      const absorbsMinus = b.precedence >= PRODUCT && b.text.startsWith('-');
      const opposite = operator === '+' ? '-' : '+';
      const tail = absorbsMinus ? `${opposite} ${b.text.slice(1)}` : `${operator} ${operand(b, PRODUCT)}`;
      return { text: `${operand(a, SUM)} ${tail}`, precedence: SUM };
    }
    case '*': {
      const right = unsignedOperand(b, PRODUCT);
      // LaTeX writes factors side by side, unless the second starts with a number or a fraction.
      const latexTimes = /^(\d|\\frac)/.test(right) ? ' \\cdot ' : ' ';
      return { text: `${operand(a, PRODUCT)}${latex ? latexTimes : '*'}${right}`, precedence: PRODUCT };
    }
    case '/': {
      const text = latex ? `\\frac{${a.text}}{${b.text}}` : `${operand(a, PRODUCT)}/${unsignedOperand(b, POWER)}`;
      return { text, precedence: PRODUCT };
    }
    case '^': {
      const exponent = latex ? `{${b.text}}` : unsignedOperand(b, ATOM);
      return { text: `${unsignedOperand(a, ATOM)}^${exponent}`, precedence: POWER };
    }
    case 'negate':
      return { text: `-${unsignedOperand(a, PRODUCT)}`, precedence: PRODUCT };
    case 'if': {
      const text = latex
        ? `\\begin{cases} ${b.text} & ${a.text} \\\\ ${c.text} & \\text{else} \\end{cases}`
        : `${operand(a, RELATION)} ? ${operand(b, RELATION)} : ${operand(c, RELATION)}`;
      return { text, precedence: CONDITIONAL };
    }
  }
  if (operator in RELATIONS) {
    const symbol = latex ? RELATIONS[operator] : operator;
    return { text: `${operand(a, SUM)} ${symbol} ${operand(b, SUM)}`, precedence: RELATION };
  }
  const functionName = latex ? `\\operatorname{${operator}}` : operator;
  return { text: functionName + inBrackets(operands.map(({ text }) => text).join(', ')), precedence: ATOM };
}

function printNumber(value: number, { latex, digits = 10 }: Notation): Printed {
  const sign = value < 0 ? '-' : '';
  const size = Math.abs(value);

  const fraction = fractionOf(size);
  if (fraction) {
    const { numerator, denominator } = fraction;
    if (denominator === 1) return { text: `${sign}${numerator}`, precedence: ATOM };
    const text = latex ? `\\frac{${numerator}}{${denominator}}` : `${numerator}/${denominator}`;
    return { text: sign + text, precedence: PRODUCT };
  }

  const multipleOfPi = fractionOf(size / Math.PI);
  if (multipleOfPi?.denominator === 1) {
    const pi = latex ? '\\pi' : 'pi';
    const times = latex ? '' : '*';
    const text = multipleOfPi.numerator === 1 ? pi : `${multipleOfPi.numerator}${times}${pi}`;
    return { text: sign + text, precedence: PRODUCT };
  }

  const text = briefNumber(value, digits);
  if (!latex || !text.includes('e')) return { text, precedence: ATOM };
  return { text: text.replace(/e\+?(.*)/, ' \\times 10^{$1}'), precedence: PRODUCT };
}
