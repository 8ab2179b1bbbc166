// Every operation that can stand in the tree of a formula, with its value in floating-point arithmetic.

interface Operation {
  /** The number of its operands. */
  readonly arity: number;
  readonly evaluate: (...operands: number[]) => number;
}

const unary = (evaluate: (a: number) => number): Operation => ({ arity: 1, evaluate });
const binary = (evaluate: (a: number, b: number) => number): Operation => ({ arity: 2, evaluate });

/** An operation that is 1 where it holds and 0 elsewhere. It passes NaN on, lest that silently choose a branch. */
function predicate(holds: (a: number, b: number) => boolean): Operation {
  return binary((a, b) => {
    if (Number.isNaN(a) || Number.isNaN(b)) return NaN;
    return holds(a, b) ? 1 : 0;
  });
}

/** The operation "condition ? ifTrue : ifFalse". */
const CONDITIONAL: Operation = {
  arity: 3,
  evaluate(condition, ifTrue, ifFalse) {
    if (Number.isNaN(condition)) return NaN;
    return condition === 0 ? ifFalse : ifTrue;
  },
};

/** The functions that a formula may call. */
export const FUNCTIONS = {
  sin: unary(Math.sin),
  cos: unary(Math.cos),
  tan: unary(Math.tan),
  cot: unary((a) => 1 / Math.tan(a)),
  sec: unary((a) => 1 / Math.cos(a)),
  csc: unary((a) => 1 / Math.sin(a)),
  asin: unary(Math.asin),
  acos: unary(Math.acos),
  atan: unary(Math.atan),
  sinh: unary(Math.sinh),
  cosh: unary(Math.cosh),
  tanh: unary(Math.tanh),
  asinh: unary(Math.asinh),
  acosh: unary(Math.acosh),
  atanh: unary(Math.atanh),
  exp: unary(Math.exp),
  log: unary(Math.log),
  log2: unary(Math.log2),
  log10: unary(Math.log10),
  sqrt: unary(Math.sqrt),
  cbrt: unary(Math.cbrt),
  abs: unary(Math.abs),
  sign: unary(Math.sign),
  floor: unary(Math.floor),
  ceil: unary(Math.ceil),
  round: unary(Math.round),
  // Adding 0 turns −0 into 0: atan2(−y, x) must not jump by 2π on y = 0.
  atan2: binary((a, b) => Math.atan2(a + 0, b + 0)),
  hypot: binary((a, b) => Math.sqrt(a * a + b * b)),
  min: binary(Math.min),
  max: binary(Math.max),
  mod: binary((a, b) => a - b * Math.floor(a / b)),
};

/** The functions and the operators. There is no > or >=, since the parser swaps the operands of those. */
export const OPERATIONS = {
  ...FUNCTIONS,
  '+': binary((a, b) => a + b),
  '-': binary((a, b) => a - b),
  '*': binary((a, b) => a * b),
  '/': binary((a, b) => a / b),
  '^': binary(Math.pow),
  negate: unary((a) => -a),
  '<': predicate((a, b) => a < b),
  '<=': predicate((a, b) => a <= b),
  '==': predicate((a, b) => a === b),
  '!=': predicate((a, b) => a !== b),
  and: predicate((a, b) => a !== 0 && b !== 0),
  or: predicate((a, b) => a !== 0 || b !== 0),
  if: CONDITIONAL,
};

export type Operator = keyof typeof OPERATIONS;
