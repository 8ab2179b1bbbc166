import { brief } from '../base/text.js';
import { folder, type Expression } from './tree.js';

export interface Notation {
  readonly latex?: boolean;
  /** For numbers that are not fractions; 10 by default. */
  readonly digits?: number;
}

interface Printed {
  readonly text: string;
  readonly binding: number;
}

const CHOICE = 0;
const TEST = 1;
const SUM = 2;
const PRODUCT = 3;
const POWER = 4;
const ATOM = 5;
/** Of a denominator, and of its product with the numerator: past these, some fraction is close to any number. */
const MAX_DENOMINATOR = 1e6;
const MAX_PRODUCT = 1e12;
/** The relative error that a fraction is allowed: from the round-off of one operation to that of many. */
const MIN_SLACK = 1e-15;
const MAX_SLACK = 1e-12;
/** Any number has fractions p/q within a share 1/(p·q); one this much closer is seldom chance. */
const CHANCE = 1e-4;
const TESTS = { '<': '<', '<=': '\\le', '==': '=', '!=': '\\ne', and: '\\land', or: '\\lor' };

/** The fraction that a number is, but for round-off. The bound on the denominator makes a chance match rare. */
export function fractionOf(value: number): [numerator: number, denominator: number] | undefined {
  let numerator = 1;
  let denominator = 0;
  let numeratorBefore = 0;
  let denominatorBefore = 1;
  for (let rest = Math.abs(value); Number.isFinite(rest); rest = 1 / (rest % 1)) {
    [numerator, numeratorBefore] = [Math.floor(rest) * numerator + numeratorBefore, numerator];
    [denominator, denominatorBefore] = [Math.floor(rest) * denominator + denominatorBefore, denominator];
    if (denominator > MAX_DENOMINATOR || numerator * denominator > MAX_PRODUCT) break;
    const allowed = Math.max(MIN_SLACK, Math.min(MAX_SLACK, CHANCE / (numerator * denominator)));
    if (Math.abs(numerator / denominator - Math.abs(value)) <= allowed * Math.abs(value)) {
      return [value < 0 ? -numerator : numerator, denominator];
    }
  }
  return undefined;
}

/** A fraction where the number is one, else decimals. */
export function numberText(value: number, notation: Notation = {}): string {
  return printNumber(value, notation).text;
}

/** A formula as text that reads back the same, or as LaTeX. */
export function formulaText(expression: Expression, notation: Notation = {}): string {
  const { latex } = notation;
  const bracketed = (text: string): string => (latex ? `\\left(${text}\\right)` : `(${text})`);
  const tight = ({ text, binding }: Printed, least: number): string => (binding < least ? bracketed(text) : text);
  const unsigned = (part: Printed, least: number): string => tight(part, part.text.startsWith('-') ? ATOM + 1 : least);

  return folder<Printed>((node, operands) => {
    if (node.kind === 'number') return printNumber(node.value, notation);
    if (node.kind === 'variable') return { text: node.name, binding: ATOM };
    const [a, b, c] = operands;
    const { operator } = node;
    switch (operator) {
      case '+':
      case '-': {
        const flips = b.binding >= PRODUCT && b.text.startsWith('-');
        const sign = flips === (operator === '+') ? '-' : '+';
        return { text: `${tight(a, SUM)} ${sign} ${flips ? b.text.slice(1) : tight(b, PRODUCT)}`, binding: SUM };
      }
      case '*': {
        const right = unsigned(b, PRODUCT);
        const times = !latex ? '*' : /^(\d|\\frac)/.test(right) ? ' \\cdot ' : ' ';
        return { text: `${tight(a, PRODUCT)}${times}${right}`, binding: PRODUCT };
      }
      case '/': {
        const text = latex ? `\\frac{${a.text}}{${b.text}}` : `${tight(a, PRODUCT)}/${unsigned(b, POWER)}`;
        return { text, binding: PRODUCT };
      }
      case '^':
        return { text: `${unsigned(a, ATOM)}^${latex ? `{${b.text}}` : unsigned(b, ATOM)}`, binding: POWER };
      case 'negate':
        return { text: `-${unsigned(a, PRODUCT)}`, binding: PRODUCT };
      case 'if':
        return latex
          ? { text: `\\begin{cases} ${b.text} & ${a.text} \\\\ ${c.text} & \\text{else} \\end{cases}`, binding: CHOICE }
          : { text: `${tight(a, TEST)} ? ${tight(b, TEST)} : ${tight(c, TEST)}`, binding: CHOICE };
      default: {
        if (operator in TESTS) {
          const symbol = latex ? TESTS[operator as keyof typeof TESTS] : operator;
          return { text: `${tight(a, SUM)} ${symbol} ${tight(b, SUM)}`, binding: TEST };
        }
        const list = bracketed(operands.map(({ text }) => text).join(', '));
        return { text: `${latex ? `\\operatorname{${operator}}` : operator}${list}`, binding: ATOM };
      }
    }
  })(expression).text;
}

function printNumber(value: number, { latex, digits = 10 }: Notation): Printed {
  const sign = value < 0 ? '-' : '';
  const size = Math.abs(value);
  const [numerator, denominator] = fractionOf(size) ?? [];
  if (denominator === 1) return { text: `${sign}${numerator}`, binding: ATOM };
  if (denominator) {
    const text = latex ? `\\frac{${numerator}}{${denominator}}` : `${numerator}/${denominator}`;
    return { text: sign + text, binding: PRODUCT };
  }
  const [turns, parts] = fractionOf(size / Math.PI) ?? [];
  if (parts === 1) {
    const factor = turns === 1 ? '' : `${turns}${latex ? '' : '*'}`;
    return { text: `${sign}${factor}${latex ? '\\pi' : 'pi'}`, binding: PRODUCT };
  }
  const text = brief(value, digits);
  if (!latex || !text.includes('e')) return { text, binding: ATOM };
  return { text: text.replace(/e\+?(.*)/, ' \\times 10^{$1}'), binding: PRODUCT };
}
