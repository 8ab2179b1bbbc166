import { countWithNoun } from '../../base/text.js';
import { FUNCTIONS, OPERATIONS, type Operator } from '../operations.js';
import { add, apply, constant, multiply, ONE, subtract, ZERO, type Expression } from '../tree.js';

// The names by which a formula may call a function, and the tree that each call becomes.

/** A function that can be called. Heaviside's is no operation of its own, but is written with comparisons. */
export type Callee = Operator | 'heaviside';

// prettier-ignore
const STANDARD_NAMES = new Map<string, Operator>([
  ...Object.keys(FUNCTIONS).map((name) => [name, name] as [string, Operator]),
  ['ln', 'log'], ['pow', '^'], ['sgn', 'sign'], ['arcsin', 'asin'], ['arccos', 'acos'], ['arctan', 'atan'],
  ['arctan2', 'atan2'],
]);

/** No parameter may have one of these names. */
export const RESERVED_FUNCTIONS = [...STANDARD_NAMES.keys()];

/** The names of functions in other languages. They are not reserved: a parameter of such a name hides the function. */
// prettier-ignore
const FOREIGN_NAMES = new Map(Object.entries<Callee>({
  arcsinh: 'asinh', arccosh: 'acosh', arctanh: 'atanh', arsinh: 'asinh', arcosh: 'acosh', artanh: 'atanh',
  fabs: 'abs', absolute: 'abs', power: '^', ceiling: 'ceil', signum: 'sign',
  fmin: 'min', minimum: 'min', min_value: 'min', fmax: 'max', maximum: 'max', max_value: 'max',
  where: 'if', conditional: 'if', ifelse: 'if', heaviside: 'heaviside', heavisidetheta: 'heaviside',
}));

/** The functions that take two arguments or more. */
const VARIADIC: Callee[] = ['min', 'max', 'hypot'];

/** The function that a name stands for, in any letter case. */
export function functionNamed(name: string): Callee | undefined {
  return STANDARD_NAMES.get(name.toLowerCase()) ?? FOREIGN_NAMES.get(name.toLowerCase());
}

/** The tree of a call. A wrong number of operands goes to `fail`, with the function's name as the user wrote it. */
export function buildCall(
  callee: Callee,
  operands: Expression[],
  writtenName: string,
  fail: (cause: string) => never,
): Expression {
  const count = operands.length;
  if (callee === 'heaviside') {
    if (count > 2) fail(`${writtenName} takes 1 or 2 arguments, not ${count}.`);
    return heaviside(operands[0], operands[1]);
  }
  if (VARIADIC.includes(callee) && count > 2) return operands.reduce((a, b) => apply(callee, a, b));
  if (count !== OPERATIONS[callee].arity) fail(explainArity(callee, count, writtenName));
  return apply(callee, ...operands);
}

function explainArity(callee: Operator, count: number, writtenName: string): string {
  const { arity } = OPERATIONS[callee];
  const cause = `${writtenName} takes ${countWithNoun(arity, 'argument')}, not ${count}`;
  if (count < arity) return `${cause}.`;
  if (callee === 'atan' && count === 2) {
    return (
      `${cause}; for the angle of the point (x, y) write atan2(y, x). ` +
      "Mathematica's ArcTan[x, y] has the other order."
    );
  }
  const baseRemedy = callee === 'log' ? 'for a base b write log(x)/log(b), and ' : '';
  return `${cause}; ${baseRemedy}if that is a decimal comma, write a point.`;
}

/** Heaviside's step function with the value h at 0, as H(a) = h·(a ≥ 0) + (1 − h)·(a > 0). */
function heaviside(a: Expression, h: Expression = constant(1 / 2)): Expression {
  return add(multiply(h, apply('<=', ZERO, a)), multiply(subtract(ONE, h), apply('<', ZERO, a)));
}
