import { OPERATIONS, type Operator } from '../operations.js';
import { createFold, type Expression } from '../tree.js';
import { distanceFrom, magnitudeOf, setAngle, UNARY_RANGES, type ValueRange } from './ranges.js';

// Plain interval arithmetic (Moore, 1966) with outward rounding, for formulas in any variables. It carries the error
// bounds of the figures (the reported quantities, such as a flux) over to the outputs that a case file computes from
// them.

/** A closed interval, whose ends may be infinite. */
export type NumberInterval = readonly [min: number, max: number];

const UNBOUNDED: NumberInterval = [-Infinity, Infinity];
/** Each result is widened by this relative amount, which exceeds the round-off of any one operation. */
const OUTWARD_ROUNDING = 4 * Number.EPSILON;

/**
 * An interval that contains the value of a formula whenever each variable lies within its own interval. A variable may
 * be ∞ or −∞, as the limit of a sequence. What then has no limit, such as ∞ − ∞ or 0·∞, gets the whole real line.
 */
export function evaluateOnIntervals(
  formula: Expression,
  intervalOfVariable: (name: string) => NumberInterval,
): NumberInterval {
  return createFold<NumberInterval>((node, operands) => {
    if (node.kind === 'number') return [node.value, node.value];
    if (node.kind === 'variable') return intervalOfVariable(node.name);
    return roundedOutward(applyToIntervals(node.operator, operands));
  })(formula);
}

function roundedOutward([min, max]: NumberInterval): NumberInterval {
  // The comparison fails if either end is NaN.
  return min <= max ? [min - roundingMargin(min), max + roundingMargin(max)] : UNBOUNDED;
}

function applyToIntervals(operator: Operator, operands: readonly NumberInterval[]): NumberInterval {
  const [a, b, c] = operands;
  const setUnaryRange = UNARY_RANGES[operator];
  if (setUnaryRange) {
    // The rules clamp an argument to the function's domain, so an argument that leaves the domain is caught first.
    // The domain of each of these functions is an interval, so a NaN shows at an end of the argument if anywhere.
    const leavesDomain = rangeAtCorners(operator, operands).some(Number.isNaN);
    return leavesDomain ? UNBOUNDED : intervalSetBy((out) => setUnaryRange(out, asRange(a)));
  }
  switch (operator) {
    case '/':
      return containsZero(b) ? UNBOUNDED : rangeAtCorners(operator, operands);
    case '^': {
      if (!containsZero(a)) return rangeAtCorners(operator, operands);
      const isPositivePower = isPoint(b) && b[0] > 0;
      return isPositivePower ? hull(rangeAtCorners(operator, operands), [0, 0]) : UNBOUNDED;
    }
    case 'abs':
    case 'hypot':
      return rangeAtCorners(operator, operands.map(absoluteValues));
    case 'tan': {
      const [min, max] = a;
      const isBetweenPoles = max - min < Math.PI && Math.tan(min) <= Math.tan(max);
      return isBetweenPoles ? rangeAtCorners(operator, operands) : UNBOUNDED;
    }
    case 'cot':
      return applyToIntervals('/', [applyToIntervals('cos', operands), applyToIntervals('sin', operands)]);
    case 'sec':
      return applyToIntervals('/', [[1, 1], applyToIntervals('cos', operands)]);
    case 'csc':
      return applyToIntervals('/', [[1, 1], applyToIntervals('sin', operands)]);
    case 'atan2':
      return intervalSetBy((out) => setAngle(out, asRange(a), asRange(b)));
    case 'mod':
      return rangeOfRemainder(a, b);
    case 'if':
      // The condition a is true wherever it is not 0.
      if (!containsZero(a)) return b;
      return isPoint(a) ? c : hull(b, c);
    case '==':
    case '!=':
    case 'and':
    case 'or':
      return operands.every(isPoint) ? rangeAtCorners(operator, operands) : [0, 1];
    default:
      return rangeAtCorners(operator, operands);
  }
}

/** The range of a − b·⌊a/b⌋ between two jumps. The subtraction may cancel, so each step before it is rounded outward. */
function rangeOfRemainder(a: NumberInterval, b: NumberInterval): NumberInterval {
  const quotient = applyToIntervals('/', [a, b]);
  const [lower, upper] = roundedOutward(quotient);
  // The quotient of a multiple of b has no round-off, and rounding it down would cross a jump. The operator % is exact.
  const startsAtJump = isPoint(b) && a.some((end) => end % b[0] === 0 && end / b[0] === quotient[0]);
  const periods = applyToIntervals('floor', [[startsAtJump ? quotient[0] : lower, upper]]);
  if (!isPoint(periods) || !Number.isFinite(periods[0])) return UNBOUNDED;
  return applyToIntervals('-', [a, roundedOutward(applyToIntervals('*', [b, periods]))]);
}

/** The range of an operation of one or two operands that is monotonic in each, from its values at their ends. */
function rangeAtCorners(operator: Operator, operands: readonly NumberInterval[]): NumberInterval {
  const { evaluate } = OPERATIONS[operator];
  const [aEnds, bEnds] = operands;
  const values = aEnds.flatMap((a) => (operands.length === 1 ? evaluate(a) : bEnds.map((b) => evaluate(a, b))));
  return [Math.min(...values), Math.max(...values)];
}

/** Runs one of the rules of ranges.ts, which write their result into a `ValueRange`. */
function intervalSetBy(setRange: (out: ValueRange) => void): NumberInterval {
  const out = asRange(UNBOUNDED);
  setRange(out);
  return [out.min, out.max];
}

/** The rules also track what quadrature could miss, in `unresolved` and `causes`. Those are not used here. */
function asRange([min, max]: NumberInterval): ValueRange {
  return { min, max, unresolved: 0, causes: 0 };
}

function absoluteValues(interval: NumberInterval): NumberInterval {
  const range = asRange(interval);
  return [distanceFrom(range, 0), magnitudeOf(range)];
}

const roundingMargin = (value: number): number => (Number.isFinite(value) ? OUTWARD_ROUNDING * Math.abs(value) : 0);
const containsZero = ([min, max]: NumberInterval): boolean => min <= 0 && max >= 0;
const isPoint = ([min, max]: NumberInterval): boolean => min === max;
const hull = (a: NumberInterval, b: NumberInterval): NumberInterval => [Math.min(a[0], b[0]), Math.max(a[1], b[1])];
