import QuickLRU from 'quick-lru';
import { cached } from '../base/cache.js';
import { OPERATIONS, type Operator } from './operations.js';
import { constantValue, folder, type Expression } from './tree.js';

/**
 * Evaluates m formulas at the points (x₀, y₀, x₁, y₁, …): formula k at point i goes to `out[i·m + k]`.
 * Points come in batches because V8 boxes doubles that cross a call.
 */
export type Kernel = (points: Float64Array, out: Float64Array) => void;

/** Up to this power, products are quicker than `Math.pow` and as accurate. */
export const MAX_UNROLLED_POWER = 4;
/** The jobs of a study share most formulas, and the engine would optimise each copy anew. */
const kernels = new QuickLRU<string, Kernel>({ maxSize: 64 });

/**
 * Compiles formulas to one JavaScript function that computes each common subexpression once.
 * No user text reaches the source: it holds only numbers, x, y and the keys of `OPERATIONS`.
 */
export function compile(expressions: readonly Expression[], inputs: readonly string[] = ['x', 'y']): Kernel {
  const variables = new Map<string, string>();
  const called: Operator[] = [];

  const codeOf = (operator: Operator, operands: string[], exponent: number | undefined): string => {
    if (['+', '-', '*', '/'].includes(operator)) return operands.join(` ${operator} `);
    if (operator === 'negate') return `-${operands[0]}`;
    if (operator === '^' && exponent !== undefined && Number.isInteger(exponent)) {
      if (exponent > 0 && exponent <= MAX_UNROLLED_POWER) return Array(exponent).fill(operands[0]).join(' * ');
    }
    if (!called.includes(operator)) called.push(operator);
    return `f${called.indexOf(operator)}(${operands.join(', ')})`;
  };

  const emit = folder<string>((node, operands) => {
    if (node.kind !== 'apply') return node.kind === 'number' ? `(${node.value})` : node.name;
    const code = codeOf(node.operator, operands, node.operands[1] && constantValue(node.operands[1]));
    const variable = variables.get(code) ?? `t${variables.size}`;
    variables.set(code, variable);
    return variable;
  });

  const stores = expressions.map((expression, k) => `out[o + ${k}] = ${emit(expression)};`);
  const source = `return (points, out) => {
    for (let i = 0, o = 0; i < points.length; i += ${inputs.length}, o += ${expressions.length}) {
      const ${inputs.map((name, k) => `${name} = points[i + ${k}]`).join(', ')};
      ${[...variables].map(([code, variable]) => `const ${variable} = ${code};`).join('\n')}
      ${stores.join('\n')}
    }
  };`;
  const link = (): Kernel =>
    new Function(...called.map((_, index) => `f${index}`), source)(
      ...called.map((operator) => OPERATIONS[operator].evaluate),
    );
  return cached(link, kernels)(`${called} ${source}`);
}
