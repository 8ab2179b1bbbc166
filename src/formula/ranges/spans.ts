import { times } from '../../base/arrays.js';
import { OPERATIONS, type Operator } from '../operations.js';
import { folder, type Expression } from '../tree.js';
import { distanceFrom, magnitudeOf, setAngle, UNARY_RANGES, type ValueRange } from './ranges.js';

/** The least and the most that a number can be. */
export type Span = readonly [least: number, most: number];

const UNBOUNDED: Span = [-Infinity, Infinity];
/** Of a result: above the round-off of any one operation. */
const ROUND_OFF = 4 * Number.EPSILON;

const roundOffIn = (value: number): number => (Number.isFinite(value) ? ROUND_OFF * Math.abs(value) : 0);
const rangeOf = ([least, most]: Span): ValueRange => ({ least, most, hidden: 0, causes: 0 });
const holdsZero = ([least, most]: Span): boolean => least <= 0 && most >= 0;

/**
 * Interval arithmetic: a span that holds the formula for all values of its variables within theirs. A variable may be
 * ∞ or −∞, as the limit of a sequence. What has no limit then, as ∞ − ∞ and 0·∞, spans all numbers.
 */
export function spanOf(formula: Expression, variables: (name: string) => Span): Span {
  return folder<Span>((node, operands) => {
    if (node.kind !== 'apply') return node.kind === 'number' ? [node.value, node.value] : variables(node.name);
    const [least, most] = applied(node.operator, operands);
    return least <= most ? [least - roundOffIn(least), most + roundOffIn(most)] : UNBOUNDED;
  })(formula);
}

function applied(operator: Operator, operands: readonly Span[]): Span {
  const [a, b, c] = operands;
  const out = rangeOf(UNBOUNDED);
  const { evaluate } = OPERATIONS[operator];
  /** For what is monotonic in each operand. */
  const atCorners = (spans = operands): Span => {
    const values = times(2 ** spans.length, (corner) => evaluate(...spans.map((span, k) => span[(corner >> k) & 1])));
    return [Math.min(...values), Math.max(...values)];
  };
  const size = (span: Span): Span => [distanceFrom(rangeOf(span), 0), magnitudeOf(rangeOf(span))];
  const unary = UNARY_RANGES[operator];
  if (unary) {
    unary(out, rangeOf(a));
    return atCorners().some(Number.isNaN) ? UNBOUNDED : [out.least, out.most];
  }
  switch (operator) {
    case '/':
      return holdsZero(b) ? UNBOUNDED : atCorners();
    case '^':
      return !holdsZero(a) ? atCorners() : b[0] > 0 && b[0] === b[1] ? hull(atCorners(), [0, 0]) : UNBOUNDED;
    case 'abs':
    case 'hypot':
      return atCorners(operands.map(size));
    case 'tan':
      return a[1] - a[0] < Math.PI && Math.tan(a[0]) <= Math.tan(a[1]) ? atCorners() : UNBOUNDED;
    case 'cot':
      return applied('/', [applied('cos', operands), applied('sin', operands)]);
    case 'sec':
    case 'csc':
      return applied('/', [[1, 1], applied(operator === 'sec' ? 'cos' : 'sin', operands)]); // prettier-ignore
    case 'atan2':
      setAngle(out, rangeOf(a), rangeOf(b));
      return [out.least, out.most];
    case 'mod':
      return applied('floor', [applied('/', operands)]).reduce((first, last) => last - first) === 0
        ? atCorners()
        : UNBOUNDED;
    case 'if':
      return !holdsZero(a) ? b : a[0] === a[1] ? c : hull(b, c);
    case '==':
    case '!=':
    case 'and':
    case 'or':
      return operands.every(([least, most]) => least === most) ? atCorners() : [0, 1];
    default:
      return atCorners();
  }
}

const hull = (a: Span, b: Span): Span => [Math.min(a[0], b[0]), Math.max(a[1], b[1])];
