import type { Operator } from './operations.js';
import {
  add,
  apply,
  constant,
  constantValue,
  divide,
  createFold,
  multiply,
  negate,
  ONE,
  subtract,
  ZERO,
  type Expression,
  type Variable,
} from './tree.js';

// Symbolic differentiation, which gives the gradients of exact solutions and the sources derived from them.

const square = (a: Expression): Expression => multiply(a, a);
const reciprocal = (a: Expression): Expression => divide(ONE, a);
const inverseRoot = (a: Expression): Expression => reciprocal(apply('sqrt', a));

/** f′(a) for each function f of one argument, given a and f(a). Piecewise constant functions have no entry. */
const DERIVATIVES: Partial<Record<Operator, (a: Expression, f: Expression) => Expression>> = {
  negate: () => constant(-1),
  sin: (a) => apply('cos', a),
  cos: (a) => negate(apply('sin', a)),
  tan: (_, f) => add(ONE, square(f)),
  cot: (_, f) => negate(add(ONE, square(f))),
  sec: (a, f) => multiply(f, apply('tan', a)),
  csc: (a, f) => negate(multiply(f, apply('cot', a))),
  asin: (a) => inverseRoot(subtract(ONE, square(a))),
  acos: (a) => negate(inverseRoot(subtract(ONE, square(a)))),
  atan: (a) => reciprocal(add(ONE, square(a))),
  sinh: (a) => apply('cosh', a),
  cosh: (a) => apply('sinh', a),
  tanh: (_, f) => subtract(ONE, square(f)),
  asinh: (a) => inverseRoot(add(square(a), ONE)),
  acosh: (a) => inverseRoot(subtract(square(a), ONE)),
  atanh: (a) => reciprocal(subtract(ONE, square(a))),
  exp: (_, f) => f,
  log: (a) => reciprocal(a),
  log2: (a) => divide(constant(Math.LOG2E), a),
  log10: (a) => divide(constant(Math.LOG10E), a),
  sqrt: (_, f) => divide(constant(1 / 2), f),
  cbrt: (_, f) => divide(constant(1 / 3), square(f)),
  abs: (a) => apply('sign', a),
};

/** The partial derivative, by the chain rule. A piecewise formula is differentiated piece by piece, ignoring jumps. */
export function differentiate(expression: Expression, variable: Variable): Expression {
  return createFold<Expression>((node, derivatives) => {
    if (node.kind !== 'apply') return node.kind === 'variable' && node.name === variable ? ONE : ZERO;
    // da, db and dc are the derivatives of the operands. Only the conditional a ? b : c has a third.
    const [a, b] = node.operands;
    const [da, db, dc] = derivatives;
    switch (node.operator) {
      case '+':
      case '-':
        return apply(node.operator, da, db);
      case '*':
        return add(multiply(da, b), multiply(a, db));
      case '/':
        // (a/b)′ = (a′ − (a/b)·b′)/b
        return divide(subtract(da, multiply(node, db)), b);
      case '^': {
        // (aᵇ)′ = b·aᵇ⁻¹·a′ + aᵇ·log(a)·b′. A constant exponent has no second term, and so allows a ≤ 0.
        const baseTerm = multiply(multiply(b, apply('^', a, subtract(b, ONE))), da);
        if (constantValue(db) === 0) return baseTerm;
        return add(baseTerm, multiply(multiply(node, apply('log', a)), db));
      }
      case 'atan2':
        return divide(subtract(multiply(b, da), multiply(a, db)), add(square(a), square(b)));
      case 'hypot':
        return divide(add(multiply(a, da), multiply(b, db)), node);
      case 'min':
        return apply('if', apply('<=', a, b), da, db);
      case 'max':
        return apply('if', apply('<=', b, a), da, db);
      case 'mod':
        return subtract(da, multiply(db, apply('floor', divide(a, b))));
      case 'if':
        return apply('if', a, db, dc);
      default:
        return multiply(DERIVATIVES[node.operator]?.(a, node) ?? ZERO, da);
    }
  })(expression);
}

/** The formulas for f, ∂f/∂x and ∂f/∂y. */
export function withGradient(expression: Expression): [Expression, Expression, Expression] {
  return [expression, differentiate(expression, 'x'), differentiate(expression, 'y')];
}
