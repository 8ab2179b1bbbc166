import { getOrCompute } from '../base/cache.js';
import { OPERATIONS, type Operator } from './operations.js';

// The expression tree in which every coefficient, boundary value and exact solution is held, with the functions that
// build, traverse and evaluate it.

export type Variable = 'x' | 'y';

/**
 * A formula as an immutable tree, in which subtrees may be shared. Parameters have become numbers by the time a tree
 * exists. The variables are x and y; any others, such as the normal nx, are replaced before the formula is compiled.
 */
export type Expression =
  | { readonly kind: 'number'; readonly value: number }
  | { readonly kind: 'variable'; readonly name: string }
  | Application;

/** An inner node of a tree: an operator applied to its operands. */
export interface Application {
  readonly kind: 'apply';
  readonly operator: Operator;
  readonly operands: readonly Expression[];
}

export const variable = (name: string): Expression => ({ kind: 'variable', name });
export const X = variable('x');
export const Y = variable('y');
export const ZERO = constant(0);
export const ONE = constant(1);

export function constant(value: number): Expression {
  return { kind: 'number', value };
}

/**
 * The value of a constant expression, or undefined if the expression holds a variable. `apply` folds constants, so a
 * constant expression is always a single number.
 */
export function constantValue(expression: Expression): number | undefined {
  return expression.kind === 'number' ? expression.value : undefined;
}

/**
 * Applies an operator, folding constants and dropping neutral operands. 0·a and 0/a become 0, even where a is not
 * finite or is 0.
 */
export function apply(operator: Operator, ...operands: Expression[]): Expression {
  const values = operands.map(constantValue);
  if (values.every((value) => value !== undefined)) return constant(OPERATIONS[operator].evaluate(...values));
  return simplify(operator, operands, values) ?? { kind: 'apply', operator, operands };
}

/** A simpler form by an identity such as 1·a = a, if one applies. `values` are those of the constant operands. */
function simplify(operator: Operator, operands: Expression[], values: (number | undefined)[]): Expression | undefined {
  const [a, b, c] = operands;
  const [aValue, bValue, cValue] = values;
  switch (operator) {
    case '+':
      if (aValue === 0) return b;
      if (bValue === 0) return a;
      break;
    case '-':
      if (bValue === 0) return a;
      if (aValue === 0) return negate(b);
      break;
    case '*':
      if (aValue === 0 || bValue === 0) return ZERO;
      if (aValue === 1) return b;
      if (bValue === 1) return a;
      if (aValue === -1) return negate(b);
      if (bValue === -1) return negate(a);
      break;
    case '/':
      if (aValue === 0) return ZERO;
      if (bValue === 1) return a;
      break;
    case '^':
      if (bValue === 0) return ONE;
      if (bValue === 1) return a;
      break;
    case 'negate':
      if (a.kind === 'apply' && a.operator === 'negate') return a.operands[0];
      break;
    case 'if':
      if (aValue !== undefined && !Number.isNaN(aValue)) return aValue === 0 ? c : b;
      if (bValue !== undefined && bValue === cValue) return b;
      break;
  }
  return undefined;
}

export const add = (a: Expression, b: Expression): Expression => apply('+', a, b);
export const subtract = (a: Expression, b: Expression): Expression => apply('-', a, b);
export const multiply = (a: Expression, b: Expression): Expression => apply('*', a, b);
export const divide = (a: Expression, b: Expression): Expression => apply('/', a, b);
export const negate = (a: Expression): Expression => apply('negate', a);

/**
 * Makes a function that folds a tree from its leaves up: `visit` gets a node and the results for its operands. The
 * function remembers its results, so a subtree is visited once, even if it is shared between several trees.
 */
export function createFold<T>(visit: (node: Expression, operands: T[]) => T): (root: Expression) => T {
  const results = new Map<Expression, T>();
  return (root) => {
    // The stack is explicit, since second derivatives of long formulas are too deep for recursion.
    const stack = [root];
    while (stack.length > 0) {
      const node = stack[stack.length - 1];
      const operands = node.kind === 'apply' ? node.operands : [];
      const unvisited = operands.filter((operand) => !results.has(operand));
      if (unvisited.length > 0) {
        stack.push(...unvisited);
        continue;
      }
      const operandResults = operands.map((operand) => results.get(operand) as T);
      if (!results.has(node)) results.set(node, visit(node, operandResults));
      stack.pop();
    }
    return results.get(root) as T;
  };
}

/** The distinct nodes of some trees, each after its operands. */
export function nodesOf(roots: readonly Expression[]): Expression[] {
  const nodes: Expression[] = [];
  const collect = createFold((node) => nodes.push(node));
  for (const root of roots) collect(root);
  return nodes;
}

/** Whether two trees have the same structure. Each distinct subtree gets a number, so a shared one is visited once. */
export function isSameExpression(a: Expression, b: Expression): boolean {
  if (a === b) return true;
  const numbers = new Map<string, number>();
  const numberOf = createFold<number>((node, operands) => {
    return getOrCompute(numbers, `${labelOf(node)}(${operands})`, () => numbers.size);
  });
  return numberOf(a) === numberOf(b);
}

function labelOf(node: Expression): string {
  if (node.kind === 'number') return String(node.value);
  return node.kind === 'variable' ? node.name : node.operator;
}

/** The composition f(x(·), y(·)) of a formula f with formulas for its two coordinates. */
export function substitute(expression: Expression, x: Expression, y: Expression): Expression {
  return replaceVariables(expression, { x, y });
}

/** Puts formulas in place of the variables that they are named for. Other variables stay. */
export function replaceVariables(expression: Expression, formulas: Readonly<Record<string, Expression>>): Expression {
  return createFold<Expression>((node, operands) => {
    if (node.kind === 'apply') return apply(node.operator, ...operands);
    return node.kind === 'variable' && Object.hasOwn(formulas, node.name) ? formulas[node.name] : node;
  })(expression);
}

/** The value at one point, by walking the tree. For many points, `compile` is much faster. */
export function valueAt(expression: Expression, x: number, y: number): number {
  return valueWith(expression, { x, y });
}

/** The value of a formula, given the value of each of its variables by name. */
export function valueWith(expression: Expression, variables: Readonly<Record<string, number>>): number {
  return createFold<number>((node, operands) => {
    if (node.kind === 'apply') return OPERATIONS[node.operator].evaluate(...operands);
    return node.kind === 'variable' ? variables[node.name] : node.value;
  })(expression);
}

export function variablesIn(expression: Expression): Set<string> {
  const names = new Set<string>();
  for (const node of nodesOf([expression])) {
    if (node.kind === 'variable') names.add(node.name);
  }
  return names;
}

/** Whether a formula is made of sums, products, divisions by constants and positive whole powers alone. */
export function isPolynomial(formula: Expression): boolean {
  return nodesOf([formula]).every((node) => {
    if (node.kind !== 'apply') return true;
    if (node.operator === '/') return node.operands[1].kind === 'number';
    if (node.operator === '^') return isPositiveInteger(node.operands[1]);
    return ['+', '-', '*', 'negate'].includes(node.operator);
  });
}

/** Whether an expression is one of the constants 1, 2, 3, …. */
export function isPositiveInteger(expression: Expression): boolean {
  return expression.kind === 'number' && Number.isInteger(expression.value) && expression.value > 0;
}
