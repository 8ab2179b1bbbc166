import { switchesIn } from './switches.js';
import { apply, folder, multiply, ONE, subtract, type Expression } from './tree.js';

/** A formula can fail to be smooth only where one of these is 0 or, if it `repeats`, a multiple of ½. */
export interface Level {
  readonly formula: Expression;
  readonly repeats: boolean;
}

export function levelsOf(formulas: readonly Expression[]): Level[] {
  const levels = new Map(switchesIn(formulas).map(({ argument, level }) => [argument, !level]));
  formulas.forEach(
    folder<unknown>((node) => {
      const level = node.kind === 'apply' && levelOf(node);
      return level && levels.set(level, levels.get(level) ?? false);
    }),
  );
  return [...levels].flatMap(([formula, repeats]) => (formula.kind === 'number' ? [] : { formula, repeats }));
}

/** Where a function has a pole, a branch point or a branch cut. */
function levelOf(node: Expression & { kind: 'apply' }): Expression | undefined {
  const [a, b] = node.operands;
  switch (node.operator) {
    case '/':
      return b;
    case '^':
      return b.kind === 'number' && Number.isInteger(b.value) && b.value > 0 ? undefined : a;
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
    default:
      return ['sqrt', 'cbrt', 'log', 'log2', 'log10', 'atan2'].includes(node.operator) ? a : undefined;
  }
}
