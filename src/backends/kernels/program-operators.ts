// How the operators of a formula become instructions of a `Program`, which evaluates formulas on many cells at once in
// WebAssembly. Most have an opcode of their own, and a few are first rewritten in terms of others.

import { MAX_UNROLLED_POWER } from '../../formula/compile.js';
import type { Operator } from '../../formula/operations.js';
import { add, apply, constant, constantValue, divide, multiply, ONE, type Expression } from '../../formula/tree.js';
import { Opcode } from './portable/instructions.js';

export const OPCODES: Partial<Record<Operator, Opcode>> = {
  '+': Opcode.Add,
  '-': Opcode.Subtract,
  '*': Opcode.Multiply,
  '/': Opcode.Divide,
  '^': Opcode.Power,
  '<': Opcode.Less,
  '<=': Opcode.AtMost,
  abs: Opcode.Abs,
  sign: Opcode.Sign,
  sqrt: Opcode.Sqrt,
  min: Opcode.Min,
  max: Opcode.Max,
  floor: Opcode.Floor,
  ceil: Opcode.Ceil,
  sin: Opcode.Sin,
  cos: Opcode.Cos,
  tan: Opcode.Tan,
  asin: Opcode.Asin,
  acos: Opcode.Acos,
  atan: Opcode.Atan,
  atan2: Opcode.Atan2,
  exp: Opcode.Exp,
  log: Opcode.Log,
  sinh: Opcode.Sinh,
  cosh: Opcode.Cosh,
  tanh: Opcode.Tanh,
  and: Opcode.And,
  or: Opcode.Or,
  if: Opcode.If,
};

/** Gives an equal formula of the operands that a program can compute, or undefined to leave the operator as it is. */
type Rewrite = (a: Expression, b: Expression) => Expression | undefined;

/** Powers and quotients are rewritten only where that is faster. The others here have no opcode. */
export const REWRITES: Partial<Record<Operator, Rewrite>> = {
  '^': (a, b) => cheaperPower(a, constantValue(b)),
  '/': (a, b) => (b.kind === 'number' && hasExactInverse(b.value) ? multiply(a, constant(1 / b.value)) : undefined),
  negate: (a) => applyVerbatim('*', constant(-1), a),
  hypot: (a, b) => apply('sqrt', add(multiply(a, a), multiply(b, b))),
  mod: (a, b) => applyVerbatim('-', a, applyVerbatim('*', b, apply('floor', applyVerbatim('/', a, b)))),
};

/** Unlike `apply`, this does not simplify. In particular it keeps 0·x and 0/x, which are not 0 for every x. */
function applyVerbatim(operator: Operator, ...operands: Expression[]): Expression {
  return { kind: 'apply', operator, operands };
}

/** Whether a number and its inverse are both finite powers of 2, so that a product rounds as the quotient does. */
function hasExactInverse(value: number): boolean {
  return 2 ** Math.round(Math.log2(value)) === value && Number.isFinite(value) && Number.isFinite(1 / value);
}

/** A power as a square root or a product, if its exponent is the constant 1/2 or a small integer. */
function cheaperPower(base: Expression, exponent: number | undefined): Expression | undefined {
  if (exponent === undefined) return undefined;
  // The square root of −0 is −0, whereas (−0)^0.5 is 0.
  if (exponent === 0.5) return apply('abs', apply('sqrt', base));
  if (!Number.isInteger(exponent) || Math.abs(exponent) > MAX_UNROLLED_POWER) return undefined;
  let power: Expression = ONE;
  for (let k = 0; k < Math.abs(exponent); k++) power = multiply(power, base);
  return exponent > 0 ? power : divide(ONE, power);
}
