import { counted } from '../../base/text.js';
import { FUNCTIONS, OPERATIONS, type Operator } from '../operations.js';
import { add, apply, constant, multiply, ONE, subtract, ZERO, type Expression } from '../tree.js';

// prettier-ignore
const CALLABLE = new Map<string, Operator>([
  ...Object.keys(FUNCTIONS).map((name) => [name, name] as [string, Operator]),
  ['ln', 'log'], ['pow', '^'], ['sgn', 'sign'], ['arcsin', 'asin'], ['arccos', 'acos'], ['arctan', 'atan'],
  ['arctan2', 'atan2'],
]);

/** No parameter may have one of these names. */
export const RESERVED_FUNCTIONS = [...CALLABLE.keys()];

/** What other languages call them. A parameter may have such a name, and then it wins. */
// prettier-ignore
const BORROWED = new Map(Object.entries<Operator | 'heaviside'>({
  arcsinh: 'asinh', arccosh: 'acosh', arctanh: 'atanh', arsinh: 'asinh', arcosh: 'acosh', artanh: 'atanh',
  fabs: 'abs', absolute: 'abs', power: '^', ceiling: 'ceil', signum: 'sign',
  fmin: 'min', minimum: 'min', min_value: 'min', fmax: 'max', maximum: 'max', max_value: 'max',
  where: 'if', conditional: 'if', ifelse: 'if', heaviside: 'heaviside', heavisidetheta: 'heaviside',
}));

export type Callee = Operator | 'heaviside';

const VARIADIC: Callee[] = ['min', 'max', 'hypot'];

export function functionNamed(name: string): Callee | undefined {
  return CALLABLE.get(name.toLowerCase()) ?? BORROWED.get(name.toLowerCase());
}

/** The call, or what is wrong with it. `name` is the function as it was written. */
export function call(callee: Callee, operands: Expression[], name: string): Expression | string {
  if (callee === 'heaviside') {
    return operands.length > 2 ? `${name} takes 1 or 2 arguments, not ${operands.length}.` : step(operands);
  }
  if (VARIADIC.includes(callee) && operands.length > 2) return operands.reduce((a, b) => apply(callee, a, b));
  const { arity } = OPERATIONS[callee];
  if (operands.length === arity) return apply(callee, ...operands);
  const cause = `${name} takes ${counted(arity, 'argument')}, not ${operands.length}`;
  if (callee === 'atan' && operands.length === 2) {
    return `${cause}; for the angle of the point (x, y) write atan2(y, x). Mathematica's ArcTan[x, y] has the other order.`;
  }
  const base = callee === 'log' ? 'for a base b write log(x)/log(b), and ' : '';
  return operands.length > arity ? `${cause}; ${base}if that is a decimal comma, write a point.` : `${cause}.`;
}

/** Heaviside's function, which is ½ at 0 unless a second argument says otherwise. */
function step([argument, atZero = constant(1 / 2)]: Expression[]): Expression {
  return add(
    multiply(atZero, apply('<=', ZERO, argument)),
    multiply(subtract(ONE, atZero), apply('<', ZERO, argument)),
  );
}
