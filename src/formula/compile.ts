import QuickLRU from 'quick-lru';
import { getOrCompute } from '../base/cache.js';
import { OPERATIONS, type Operator } from './operations.js';
import { constantValue, createFold, type Application, type Expression } from './tree.js';

// Compiles formulas to JavaScript, so that they can be evaluated quickly at quadrature points.

/**
 * Evaluates m formulas at the points (x₀, y₀, x₁, y₁, …): formula k at point i goes to `out[i·m + k]`.
 * Points come in batches because V8 boxes doubles that cross a call.
 */
export type Kernel = (points: Float64Array, out: Float64Array) => void;

/** Up to this power, products are quicker than `Math.pow` and as accurate. */
export const MAX_UNROLLED_POWER = 4;

/**
 * Recent kernels by their source. The solves of a study share most formulas, and the JavaScript engine would optimise
 * each copy anew.
 */
const kernels = new QuickLRU<string, Kernel>({ maxSize: 64 });

/**
 * Compiles formulas to one JavaScript function that computes each common subexpression once.
 * `inputs` are the variables that each point gives, in their order. They must be names of ours, so that no user text
 * reaches the source: it holds only numbers, those names, and names that are generated here.
 */
export function compile(expressions: readonly Expression[], inputs: readonly string[] = ['x', 'y']): Kernel {
  /** The temporary (t0, t1, …) that holds the value of each piece of code, in the order of evaluation. */
  const temporaries = new Map<string, string>();
  /** The operations that the code calls as f0, f1, …. */
  const callees: Operator[] = [];

  const emit = createFold<string>((node, operands) => {
    if (node.kind === 'number') return `(${node.value})`;
    if (node.kind === 'variable') return node.name;
    let code = inlineCode(node, operands);
    if (code === undefined) {
      if (!callees.includes(node.operator)) callees.push(node.operator);
      code = `f${callees.indexOf(node.operator)}(${operands.join(', ')})`;
    }
    return getOrCompute(temporaries, code, () => `t${temporaries.size}`);
  });

  const stores = expressions.map((expression, k) => `out[o + ${k}] = ${emit(expression)};`);
  const declarations = [...temporaries].map(([code, temporary]) => `const ${temporary} = ${code};`);
  const source = `return (points, out) => {
    for (let i = 0, o = 0; i < points.length; i += ${inputs.length}, o += ${expressions.length}) {
      const ${inputs.map((name, k) => `${name} = points[i + ${k}]`).join(', ')};
      ${declarations.join('\n')}
      ${stores.join('\n')}
    }
  };`;
  return getOrCompute(kernels, `${callees} ${source}`, () => link(source, callees));
}

/** The code of an operation in JavaScript's own operators, or undefined if it needs a call. */
function inlineCode(node: Application, operands: readonly string[]): string | undefined {
  const { operator } = node;
  if (['+', '-', '*', '/'].includes(operator)) return operands.join(` ${operator} `);
  if (operator === 'negate') return `-${operands[0]}`;
  if (operator !== '^') return undefined;
  const exponent = constantValue(node.operands[1]) ?? NaN;
  const isSmallPower = Number.isInteger(exponent) && exponent > 0 && exponent <= MAX_UNROLLED_POWER;
  return isSmallPower ? Array(exponent).fill(operands[0]).join(' * ') : undefined;
}

/** Runs the source, which returns the kernel, with f0, f1, … bound to the operations that it calls. */
function link(source: string, callees: readonly Operator[]): Kernel {
  const names = callees.map((_, index) => `f${index}`);
  const functions = callees.map((operator) => OPERATIONS[operator].evaluate);
  return new Function(...names, source)(...functions);
}
