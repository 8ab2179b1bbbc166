import { add, apply, constant, createFold, multiply, negate, ONE, subtract, ZERO, type Expression } from '../tree.js';

/**
 * Rewrites a formula in the few operations for which an `Enclosure`, which bounds formulas by interval arithmetic, has
 * rules: sums, products, constant powers, atan2, the smooth functions of `UNARY_RANGES`, abs, max, floor, comparisons,
 * the logical operators and the conditional. In the result, every comparison and every max has 0 as its second operand.
 */
export function inPrimitives(formula: Expression): Expression {
  return createFold<Expression>((node, operands) => {
    if (node.kind !== 'apply') return node;
    const [a, b] = operands;
    switch (node.operator) {
      case '/':
        return quotient(a, b);
      case '^':
        return b.kind === 'number' ? apply('^', a, b) : apply('exp', multiply(b, apply('log', a)));
      case 'sqrt':
        return power(a, 1 / 2);
      case 'hypot':
        return power(add(power(a, 2), power(b, 2)), 1 / 2);
      case 'tan':
        return quotient(apply('sin', a), apply('cos', a));
      case 'sec':
        return quotient(ONE, apply('cos', a));
      case 'cot':
        return quotient(apply('cos', a), apply('sin', a));
      case 'csc':
        return quotient(ONE, apply('sin', a));
      case 'min':
        return subtract(a, positivePart(subtract(a, b)));
      case 'max':
        return add(b, positivePart(subtract(a, b)));
      case 'sign':
        return ifNegative(a, constant(-1), ifNegative(negate(a), ONE, ZERO));
      case 'ceil':
        return negate(apply('floor', negate(a)));
      case 'round':
        return apply('floor', add(a, constant(1 / 2)));
      case 'mod':
        return subtract(a, multiply(b, apply('floor', quotient(a, b))));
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

const power = (base: Expression, exponent: number): Expression => apply('^', base, constant(exponent));
const quotient = (a: Expression, b: Expression): Expression => multiply(a, power(b, -1));
const positivePart = (a: Expression): Expression => apply('max', a, ZERO);

function ifNegative(a: Expression, ifTrue: Expression, ifFalse: Expression): Expression {
  return apply('if', apply('<', a, ZERO), ifTrue, ifFalse);
}
