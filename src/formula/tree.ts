import { OPERATIONS, type Operator } from './operations.js';

export type Variable = 'x' | 'y';

/** A formula in x and y, once any other variables have been replaced. Parameters are numbers by the time a tree exists. Subtrees may be shared. */
export type Expression =
  | { readonly kind: 'number'; readonly value: number }
  | { readonly kind: 'variable'; readonly name: string }
  | { readonly kind: 'apply'; readonly operator: Operator; readonly operands: readonly Expression[] };

export const variable = (name: string): Expression => ({ kind: 'variable', name });
export const X = variable('x');
export const Y = variable('y');
export const ZERO = constant(0);
export const ONE = constant(1);

export function constant(value: number): Expression {
  return { kind: 'number', value };
}

/** The value of an expression that does not depend on x or y. */
export function constantValue(expression: Expression): number | undefined {
  return expression.kind === 'number' ? expression.value : undefined;
}

/** Applies an operator, folding constants and dropping neutral operands. */
export function apply(operator: Operator, ...operands: Expression[]): Expression {
  const values = operands.map(constantValue);
  if (values.every((value) => value !== undefined)) return constant(OPERATIONS[operator].evaluate(...values));
  return simplified(operator, operands, values) ?? { kind: 'apply', operator, operands };
}

function simplified(operator: Operator, operands: Expression[], values: (number | undefined)[]): Expression | null {
  const [a, b, c] = operands;
  const [left, right] = values;
  switch (operator) {
    case '+':
      return left === 0 ? b : right === 0 ? a : null;
    case '-':
      return right === 0 ? a : left === 0 ? negate(b) : null;
    case '*':
      if (left === 0 || right === 0) return ZERO;
      return left === 1 ? b : right === 1 ? a : left === -1 ? negate(b) : right === -1 ? negate(a) : null;
    case '/':
      return left === 0 ? ZERO : right === 1 ? a : null;
    case '^':
      return right === 0 ? ONE : right === 1 ? a : null;
    case 'negate':
      return a.kind === 'apply' && a.operator === 'negate' ? a.operands[0] : null;
    case 'if':
      if (left !== undefined && !Number.isNaN(left)) return left ? b : c;
      return right !== undefined && right === values[2] ? b : null;
    default:
      return null;
  }
}

export const add = (a: Expression, b: Expression): Expression => apply('+', a, b);
export const subtract = (a: Expression, b: Expression): Expression => apply('-', a, b);
export const multiply = (a: Expression, b: Expression): Expression => apply('*', a, b);
export const divide = (a: Expression, b: Expression): Expression => apply('/', a, b);
export const negate = (a: Expression): Expression => apply('negate', a);

/** Folds a tree from its leaves up, visiting each shared subtree once. */
export function folder<T>(visit: (node: Expression, operands: T[]) => T): (root: Expression) => T {
  const done = new Map<Expression, T>();
  return (root) => {
    // An explicit stack, since second derivatives of long formulas are too deep for recursion.
    const pending = [root];
    while (pending.length > 0) {
      const node = pending[pending.length - 1];
      const operands = node.kind === 'apply' ? node.operands : [];
      const waiting = operands.filter((operand) => !done.has(operand));
      if (waiting.length > 0) {
        pending.push(...waiting);
        continue;
      }
      const results = operands.map((operand) => done.get(operand) as T);
      if (!done.has(node)) done.set(node, visit(node, results));
      pending.pop();
    }
    return done.get(root) as T;
  };
}

export function substitute(expression: Expression, x: Expression, y: Expression): Expression {
  return replaced(expression, { x, y });
}

/** With formulas in place of some variables. */
export function replaced(expression: Expression, formulas: Readonly<Record<string, Expression>>): Expression {
  return folder<Expression>((node, operands) => {
    if (node.kind === 'apply') return apply(node.operator, ...operands);
    return node.kind === 'variable' && Object.hasOwn(formulas, node.name) ? formulas[node.name] : node;
  })(expression);
}

export function valueAt(expression: Expression, x: number, y: number): number {
  return valueWith(expression, { x, y });
}

export function valueWith(expression: Expression, variables: Readonly<Record<string, number>>): number {
  return folder<number>((node, operands) => {
    if (node.kind === 'apply') return OPERATIONS[node.operator].evaluate(...operands);
    return node.kind === 'variable' ? variables[node.name] : node.value;
  })(expression);
}

export function variablesIn(expression: Expression): Set<string> {
  const names = new Set<string>();
  folder((node) => node.kind === 'variable' && names.add(node.name))(expression);
  return names;
}

/** Whether a formula is made of sums, products and whole powers alone. */
export function isPolynomial(formula: Expression): boolean {
  return folder<boolean>((node, operands) => {
    if (node.kind !== 'apply') return true;
    const last = constantValue(node.operands[node.operands.length - 1]);
    if (node.operator === '^' || node.operator === '/') {
      return operands[0] && last !== undefined && (node.operator === '/' || (Number.isInteger(last) && last > 0));
    }
    return ['+', '-', '*', 'negate'].includes(node.operator) && operands.every(Boolean);
  })(formula);
}
