import { switchesIn } from './switches.js';
import {
  apply,
  isPositiveInteger,
  multiply,
  nodesOf,
  ONE,
  subtract,
  type Application,
  type Expression,
} from './tree.js';

// Lists the curves and points at which a formula may fail to be smooth, each as a level set of another formula. The
// check of an exact solution looks there for jumps and singularities.

/** The set on which `formula` is 0 or, if it `repeats`, any multiple of ½. */
export interface NonSmoothSet {
  readonly formula: Expression;
  /** It is set for the argument of a rounding: floor and ceil jump at whole numbers, and round halfway between. */
  readonly repeats: boolean;
}

/**
 * Level sets outside which all the formulas are smooth: their switches (where abs, min, a comparison or the like
 * changes branch), poles, branch points and branch cuts.
 */
export function nonSmoothSetsOf(formulas: readonly Expression[]): NonSmoothSet[] {
  const repeatsByFormula = new Map<Expression, boolean>();
  for (const { argument, levelSet } of switchesIn(formulas)) {
    // A switch has no single `levelSet` if it is a rounding or a mod, which jump at many values of their argument.
    repeatsByFormula.set(argument, levelSet === undefined || repeatsByFormula.get(argument) === true);
  }
  for (const node of nodesOf(formulas)) {
    const formula = node.kind === 'apply' ? zeroAtSingularity(node) : undefined;
    if (formula && !repeatsByFormula.has(formula)) repeatsByFormula.set(formula, false);
  }
  return [...repeatsByFormula]
    .filter(([formula]) => formula.kind !== 'number')
    .map(([formula, repeats]) => ({ formula, repeats }));
}

/** A formula that is 0 wherever an operation has a pole, a branch point or a branch cut, if it can have one. */
function zeroAtSingularity(node: Application): Expression | undefined {
  const [a, b] = node.operands;
  switch (node.operator) {
    case '/':
      return b;
    case '^':
      return isPositiveInteger(b) ? undefined : a;
    case 'hypot':
      return node;
    case 'tan':
    case 'sec':
      return apply('cos', a);
    case 'cot':
    case 'csc':
      return apply('sin', a);
    case 'asin':
    case 'acos':
    case 'acosh':
    case 'atanh':
      return subtract(ONE, multiply(a, a));
    // The cut of atan2(a, b) lies within a = 0 too.
    case 'sqrt':
    case 'cbrt':
    case 'log':
    case 'log2':
    case 'log10':
    case 'atan2':
      return a;
    default:
      return undefined;
  }
}
