import { getOrCompute } from '../../base/cache.js';
import { OPERATIONS, type Operator } from '../operations.js';
import { createFold, type Expression, type Variable } from '../tree.js';
import { inPrimitives } from './primitives.js';
import { CANCELLATION_TOLERANCE, RangeNode } from './range-node.js';
import {
  distanceFrom,
  magnitudeOf,
  setAngle,
  setPower,
  setProduct,
  SINGULAR,
  SWITCHED,
  UNARY_RANGES,
  widthOf,
  type ValueRange,
} from './ranges.js';

/**
 * Bounds formulas of x and y over one patch at a time, a convex polygon or a segment, by interval arithmetic (Moore,
 * 1966). It finds what sampling at quadrature points could miss: a narrow peak, a jump or a singularity within a cell.
 * Values that a formula takes only on a line are ignored, since they do not change an integral. Nothing is allocated
 * for a patch.
 *
 * Besides its `min` and `max`, a range estimates the `unresolved` variation, which sampling could miss, and has flags
 * for its `causes`. One is a switch: an operation such as a comparison, abs or floor that changes branch in the patch.
 */
export class Enclosure {
  /** The range of each formula over the latest patch. Each call of `over` overwrites them. */
  readonly ranges: readonly Readonly<ValueRange>[];
  /** The distinct subexpressions of all the formulas, each after its operands. */
  private readonly nodes: RangeNode[] = [];

  constructor(formulas: readonly Expression[]) {
    const indexByKey = new Map<string, number>();
    const indexOf = createFold<number>((expression, operandIndices) => {
      const key = `${operatorOf(expression)} ${expression.kind === 'number' ? expression.value : operandIndices}`;
      return getOrCompute(indexByKey, key, () => this.addNode(expression, operandIndices));
    });
    this.ranges = formulas.map((formula) => this.nodes[indexOf(inPrimitives(formula))]);
  }

  /**
   * The range of each formula over the convex hull of up to four points x₀, y₀, x₁, y₁, …; two points give a segment.
   * With `forcedSign` ±1, each comparison, abs, min or max that switches within the patch is held on the branch where
   * its argument has that sign.
   */
  over(corners: ArrayLike<number>, forcedSign = 0): readonly Readonly<ValueRange>[] {
    for (const node of this.nodes) {
      const { operator } = node;
      if (operator === 'x') node.setCoordinate(corners, 0);
      else if (operator === 'y') node.setCoordinate(corners, 1);
      else if (operator !== 'number') update(node, operator, forcedSign);
    }
    return this.ranges;
  }

  /** Appends the node for an expression, and returns its index. */
  private addNode(expression: Expression, operandIndices: readonly number[]): number {
    const operands = operandIndices.map((index) => this.nodes[index]);
    const node = new RangeNode(operatorOf(expression), operands);
    if (expression.kind === 'number') node.setConstant(expression.value);
    this.nodes.push(node);
    return this.nodes.length - 1;
  }
}

function operatorOf(expression: Expression): RangeNode['operator'] {
  if (expression.kind === 'apply') return expression.operator;
  return expression.kind === 'variable' ? (expression.name as Variable) : 'number';
}

/**
 * Computes the range of a node from those of its operands. `inPrimitives` has made every exponent a constant, and has
 * put 0 as the second operand of every comparison and max, whose rules therefore take only the first.
 */
function update(out: RangeNode, operator: Operator, forcedSign: number): void {
  const { operands } = out;
  const a = operands[0];
  // For a function of one argument, b is the same node as a.
  const b = operands[operands.length - 1];
  out.causes = a.causes | b.causes;
  out.isAffine = false;
  out.termSize = 0;

  if (operator === 'if') setConditional(out, a, operands[1], operands[2]);
  else if (a.isConstant && b.isConstant) out.setConstant(OPERATIONS[operator].evaluate(a.min, b.min));
  else if (operator === '+') out.setSum(1, a, 1, b);
  else if (operator === '-') out.setSum(1, a, -1, b);
  else if (operator === 'negate') out.setMultiple(-1, a);
  else if (operator === '*') setProductOfNodes(out, a, b);
  else if (operator === '^') setPower(out, a, b.min);
  else if (operator === 'atan2') setAngle(out, a, b);
  else if (operator in UNARY_RANGES) UNARY_RANGES[operator]?.(out, a);
  else if (operator === 'abs' || operator === 'max') setKink(out, operator, a, forcedSign);
  else if (operator === 'floor') setFloor(out, a);
  else if (operator === 'and' || operator === 'or') setLogical(out, operator, a, b);
  else if (operator === '==' || operator === '!=') setEquality(out, operator, a);
  // Only < and <= are left.
  else setIsNegative(out, a, forcedSign);

  // The negated comparisons also catch NaN, which means that nothing is known.
  if (!(out.min <= out.max)) {
    out.min = -Infinity;
    out.max = Infinity;
    out.unresolved = Infinity;
    out.causes |= SINGULAR;
  }
  if (!(out.unresolved <= widthOf(out))) out.unresolved = widthOf(out);
  // Only sums keep track of their terms. Any other node is a single term.
  out.termSize ||= magnitudeOf(out);
  if (out.isConstant) out.setConstant(out.min);
}

/** A constant multiple stays affine, and a square is not negative. The general rule for products knows neither. */
function setProductOfNodes(out: RangeNode, a: RangeNode, b: RangeNode): void {
  const factor = a.isConstant ? a : b;
  const multiplicand = a.isConstant ? b : a;
  if (factor.isConstant && factor.min !== 0) out.setMultiple(factor.min, multiplicand);
  else if (a === b) setPower(out, a, 2);
  else setProduct(out, a, b);
}

/** Whether a node is free of switches. Unless it is constant, it then takes any one value only on a line. */
const isUnswitched = (a: RangeNode): boolean => (a.causes & SWITCHED) === 0;

/** Whether a node is non-zero, and so true as a condition, all over the patch except perhaps on a line. */
const isSurelyTrue = (a: RangeNode): boolean => a.min > 0 || a.max < 0 || (!a.isConstant && isUnswitched(a));

const isPossiblyTrue = (a: RangeNode): boolean => isSurelyTrue(a) || !a.isConstant;

/** The sign that is forced on an argument, which is 0 unless the argument changes sign within the patch. */
const signForcedOn = (a: RangeNode, forcedSign: number): number => (a.min < 0 && a.max > 0 ? forcedSign : 0);

function setConditional(out: RangeNode, condition: RangeNode, ifTrue: RangeNode, ifFalse: RangeNode): void {
  // A multiple by 1 is a copy. A constant condition that is not true is 0.
  if (isSurelyTrue(condition)) {
    out.setMultiple(1, ifTrue);
  } else if (condition.isConstant) {
    out.setMultiple(1, ifFalse);
  } else {
    out.causes |= ifTrue.causes;
    out.setSwitched(Math.min(ifTrue.min, ifFalse.min), Math.max(ifTrue.max, ifFalse.max));
  }
}

/** The range of |a|, or of max(a, 0). */
function setKink(out: RangeNode, operator: 'abs' | 'max', a: RangeNode, forcedSign: number): void {
  const sign = signForcedOn(a, forcedSign);
  if (a.min >= 0 || sign > 0) out.setMultiple(1, a);
  else if (a.max > 0 && sign === 0) out.setSwitched(0, operator === 'abs' ? magnitudeOf(a) : a.max);
  else if (operator === 'abs') out.setMultiple(-1, a);
  else out.setConstant(0);
}

/**
 * The range of floor(a). The range of a is first narrowed by its round-off, so that a jump along an edge is left out.
 */
function setFloor(out: RangeNode, a: RangeNode): void {
  const size = a.isAffine ? a.termSize : distanceFrom(a, 0);
  const roundOff = isUnswitched(a) ? Math.min(CANCELLATION_TOLERANCE * size, widthOf(a) / 2) : 0;
  out.setSwitched(Math.floor(a.min + roundOff), Math.floor(a.max - roundOff));
}

function setLogical(out: RangeNode, operator: 'and' | 'or', a: RangeNode, b: RangeNode): void {
  if (operator === 'and') setTruth(out, isSurelyTrue(a) && isSurelyTrue(b), isPossiblyTrue(a) && isPossiblyTrue(b));
  else setTruth(out, isSurelyTrue(a) || isSurelyTrue(b), isPossiblyTrue(a) || isPossiblyTrue(b));
}

/** The range of a == 0, or of a != 0. */
function setEquality(out: RangeNode, operator: '==' | '!=', a: RangeNode): void {
  if (isSurelyTrue(a)) out.setConstant(operator === '!=' ? 1 : 0);
  else out.setSwitched(0, 1);
}

/** The range of a < 0, and also of a <= 0, which differs from it only on a line unless a switch holds a at 0. */
function setIsNegative(out: RangeNode, a: RangeNode, forcedSign: number): void {
  const sign = signForcedOn(a, forcedSign);
  const isNegative = sign < 0 || a.max < 0 || (a.max === 0 && isUnswitched(a));
  const isPositive = sign > 0 || a.min > 0 || (a.min === 0 && isUnswitched(a));
  setTruth(out, isNegative, !isPositive);
}

/** Sets the range of a condition, which is 1 where it holds and 0 elsewhere. */
function setTruth(out: RangeNode, holdsEverywhere: boolean, mayHold: boolean): void {
  out.setSwitched(holdsEverywhere ? 1 : 0, mayHold ? 1 : 0);
}
