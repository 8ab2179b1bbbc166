import { cached } from '../../base/cache.js';
import { OPERATIONS, type Operator } from '../operations.js';
import {
  add,
  apply,
  constant,
  folder,
  multiply,
  negate,
  ONE,
  subtract,
  ZERO,
  type Expression,
  type Variable,
} from '../tree.js';
import {
  distanceFrom,
  magnitudeOf,
  setAngle,
  setPower,
  setProduct,
  SINGULAR,
  SWITCHED,
  UNARY_RANGES,
  type ValueRange,
} from './ranges.js';

/** A value this near 0, against the terms that it is made of, is 0 but for round-off. A switch may lie on an edge so. */
const ON_THE_SWITCH = 16 * Number.EPSILON;
const MAX_CORNERS = 4;

/** One operation, with its result on the last patch. */
class Step implements ValueRange {
  least = 0;
  most = 0;
  hidden = 0;
  causes = 0;
  /** The size of the terms that it is the sum of. */
  terms = 0;
  /** If so, its range is exactly that of its values at the patch's corners. */
  isLinear = false;
  readonly atCorners = new Float64Array(MAX_CORNERS);

  constructor(
    readonly operator: Operator | Variable | 'number',
    readonly operands: readonly Step[],
  ) {}

  get isConstant(): boolean {
    return this.least === this.most;
  }

  setConstant(value: number): void {
    this.least = this.most = value;
    this.terms = Math.abs(value);
    this.hidden = this.causes = 0;
    this.isLinear = true;
    this.atCorners.fill(value);
  }

  /** first·a + second·b */
  setSum(first: number, a: Step, second: number, b: Step): void {
    const [low, high] = first < 0 ? [a.most, a.least] : [a.least, a.most];
    this.least = first * low + (second && second * (second < 0 ? b.most : b.least));
    this.most = first * high + (second && second * (second < 0 ? b.least : b.most));
    this.hidden = Math.abs(first) * a.hidden + (second && Math.abs(second) * b.hidden);
    this.terms = Math.abs(first) * a.terms + (second && Math.abs(second) * b.terms);
    this.causes = a.causes | b.causes;
    this.isLinear = a.isLinear && b.isLinear;
    if (this.isLinear) {
      for (let k = 0; k < MAX_CORNERS; k++) this.atCorners[k] = first * a.atCorners[k] + second * b.atCorners[k];
      this.spanCorners();
    }
    const noise = ON_THE_SWITCH * this.terms;
    if (this.isLinear && magnitudeOf(this) <= noise && !this.isConstant) this.least = this.most = 0;
    // Each end of a curved function has its own round-off, which may be far below that of the other.
    const atLeast = this.isLinear ? noise : ON_THE_SWITCH * Math.abs(first * low);
    const atMost = this.isLinear ? noise : ON_THE_SWITCH * Math.abs(first * high);
    if (Math.abs(this.least) < Math.min(atLeast, this.most)) this.least = 0;
    else if (Math.abs(this.most) < Math.min(atMost, -this.least)) this.most = 0;
  }

  spanCorners(): void {
    const { atCorners } = this;
    this.least = Math.min(atCorners[0], atCorners[1], atCorners[2], atCorners[3]);
    this.most = Math.max(atCorners[0], atCorners[1], atCorners[2], atCorners[3]);
  }

  /** For a part that takes values all over a range, at places that are not known. */
  setSwitched(least: number, most: number): void {
    this.least = least;
    this.most = most;
    this.hidden = most - least;
    this.causes |= SWITCHED;
  }
}

/** Interval arithmetic for some formulas, over one convex patch at a time. */
export class Enclosure {
  /** For each formula, after `over`. */
  readonly ranges: readonly Readonly<ValueRange>[];
  private readonly steps: Step[] = [];

  constructor(formulas: readonly Expression[]) {
    const known = new Map<string, number>();
    const placeOf = folder<number>((node, operands) => {
      const operator =
        node.kind === 'apply' ? node.operator : node.kind === 'variable' ? (node.name as Variable) : 'number';
      const key = `${operator} ${node.kind === 'number' ? node.value : operands}`;
      return cached(() => {
        const step = new Step(
          operator,
          operands.map((place) => this.steps[place]),
        );
        if (node.kind === 'number') step.setConstant(node.value);
        return this.steps.push(step) - 1;
      }, known)(key);
    });
    this.ranges = formulas.map((formula) => this.steps[placeOf(inPrimitives(formula))]);
  }

  /**
   * The patch is the hull of up to four points, x₀, y₀, x₁, y₁, …; two give a line. With a `sign`, each switch that may
   * change takes the branch on which its level has that sign.
   */
  over(corners: ArrayLike<number>, sign = 0): readonly Readonly<ValueRange>[] {
    for (const step of this.steps) {
      if (step.operator === 'number') continue;
      if (step.operator !== 'x' && step.operator !== 'y') {
        evaluate(step, step.operator, sign);
        continue;
      }
      for (let k = 0; k < MAX_CORNERS; k++) {
        step.atCorners[k] = corners[Math.min(2 * k, corners.length - 2) + Number(step.operator === 'y')];
      }
      step.spanCorners();
      step.isLinear = true;
      step.terms = magnitudeOf(step);
    }
    return this.ranges;
  }
}

/** Leaves only the operations that `evaluate` knows. Each comparison is then of one formula with 0. */
function inPrimitives(formula: Expression): Expression {
  const power = (base: Expression, exponent: number): Expression => apply('^', base, constant(exponent));
  const choose = (level: Expression, below: Expression, above: Expression): Expression =>
    apply('if', apply('<', level, ZERO), below, above);
  return folder<Expression>((node, operands) => {
    if (node.kind !== 'apply') return node;
    const [a, b] = operands;
    switch (node.operator) {
      case '/':
        return multiply(a, power(b, -1));
      case '^':
        return b.kind === 'number' ? apply('^', a, b) : apply('exp', multiply(b, apply('log', a)));
      case 'sqrt':
        return power(a, 1 / 2);
      case 'hypot':
        return power(add(power(a, 2), power(b, 2)), 1 / 2);
      case 'tan':
      case 'sec':
        return multiply(node.operator === 'tan' ? apply('sin', a) : ONE, power(apply('cos', a), -1));
      case 'cot':
      case 'csc':
        return multiply(node.operator === 'cot' ? apply('cos', a) : ONE, power(apply('sin', a), -1));
      case 'min':
        return subtract(a, apply('max', subtract(a, b), ZERO));
      case 'max':
        return add(b, apply('max', subtract(a, b), ZERO));
      case 'sign':
        return choose(a, constant(-1), choose(negate(a), ONE, ZERO));
      case 'ceil':
        return negate(apply('floor', negate(a)));
      case 'round':
        return apply('floor', add(a, constant(1 / 2)));
      case 'mod':
        return subtract(a, multiply(b, apply('floor', multiply(a, power(b, -1)))));
      case '<':
      case '<=':
      case '==':
      case '!=':
        return apply(node.operator, subtract(a, b), ZERO);
      default:
        return apply(node.operator, ...operands);
    }
  })(formula);
}

function evaluate(out: Step, operator: Operator, sign: number): void {
  const { operands } = out;
  const a = operands[0];
  const b = operands[operands.length - 1];
  out.causes = a.causes | b.causes;
  out.isLinear = false;
  out.terms = 0;
  if (operator === 'if') choose(out, a, operands[1], b);
  else if (a.isConstant && b.isConstant) out.setConstant(OPERATIONS[operator].evaluate(a.least, b.least));
  else if (operator === '+' || operator === '-') out.setSum(1, a, operator === '+' ? 1 : -1, b);
  else if (operator === 'negate') out.setSum(-1, a, 0, a);
  else if (operator === '*') multiplyRanges(out, a, b);
  else if (operator === '^') setPower(out, a, b.least);
  else if (operator === 'atan2') setAngle(out, a, b);
  else if (operator in UNARY_RANGES) UNARY_RANGES[operator]?.(out, a);
  else switchOn(out, a, operator, sign);
  if (!(out.least <= out.most)) {
    out.least = -Infinity;
    out.most = Infinity;
    out.hidden = Infinity;
    out.causes = out.causes | SINGULAR;
  }
  if (!(out.hidden <= out.most - out.least)) out.hidden = out.most - out.least;
  out.terms ||= magnitudeOf(out);
  if (out.isConstant) out.setConstant(out.least);
}

function multiplyRanges(out: Step, a: Step, b: Step): void {
  const [factor, other] = a.isConstant ? [a, b] : [b, a];
  if (factor.isConstant && factor.least !== 0) out.setSum(factor.least, other, 0, other);
  else if (a === b) setPower(out, a, 2);
  else setProduct(out, a, b);
}

function choose(out: Step, test: Step, a: Step, b: Step): void {
  const taken = isTrue(test) ? a : test.isConstant ? b : undefined;
  if (taken) return out.setSum(1, taken, 0, taken);
  out.causes |= a.causes;
  out.setSwitched(Math.min(a.least, b.least), Math.max(a.most, b.most));
}

/** A formula that is 0 only on a line counts as true, since a line has no area. */
const isTrue = (a: Step): boolean => a.least > 0 || a.most < 0 || (!a.isConstant && !(a.causes & SWITCHED));

/** The operations with a jump or a kink. `max` and the comparisons are against 0. */
function switchOn(out: Step, a: Step, operator: Operator, sign: number): void {
  const b = out.operands[1];
  const side = a.least < 0 && a.most > 0 ? sign : 0;
  // A value of exactly 0 has no area either, unless a switch holds the formula at it.
  const isStrict = !(a.causes & SWITCHED);
  const isBelow = side < 0 || a.most < 0 || (a.most === 0 && isStrict);
  const isAbove = side > 0 || a.least > 0 || (a.least === 0 && isStrict);
  if (operator === 'abs' || operator === 'max') {
    const factor = operator === 'abs' ? -1 : 0;
    if (a.least >= 0 || side > 0) out.setSum(1, a, 0, a);
    else if (a.most > 0 && !side) out.setSwitched(0, Math.max(a.most, factor && -a.least));
    else if (factor) out.setSum(factor, a, 0, a);
    else out.setConstant(0);
  } else if (operator === 'floor') {
    const noise = isStrict
      ? Math.min(ON_THE_SWITCH * (a.isLinear ? a.terms : distanceFrom(a, 0)), (a.most - a.least) / 2)
      : 0;
    out.setSwitched(Math.floor(a.least + noise), Math.floor(a.most - noise));
  } else if (operator === 'and' || operator === 'or') {
    const [sure, possible] = [isTrue, (each: Step) => isTrue(each) || !each.isConstant].map((holds) =>
      Number(operator === 'and' ? holds(a) && holds(b) : holds(a) || holds(b)),
    );
    out.setSwitched(sure, possible);
  } else if (operator === '==' || operator === '!=') {
    if (isTrue(a)) out.setConstant(Number(operator === '!='));
    else out.setSwitched(0, 1);
  } else out.setSwitched(Number(isBelow), Number(!isAbove));
}
