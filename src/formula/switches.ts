import {
  add,
  apply,
  constant,
  divide,
  multiply,
  nodesOf,
  subtract,
  ZERO,
  type Application,
  type Expression,
} from './tree.js';

// Finds where piecewise formulas change from one piece to the next, so that quadrature and error bounds can break
// there.

/**
 * A place in a formula at which it chooses between pieces: a comparison, abs, min, max, sign, mod or a rounding. The
 * formula may have a jump or a kink wherever the choice changes.
 */
export interface Switch {
  /** A piecewise constant formula with whole values, which tells the pieces apart. */
  readonly step: Expression;
  /** The formula whose value decides the choice, such as a − b for a < b. */
  readonly argument: Expression;
  /** A formula that is 0 where the choice changes. It is undefined if there are many such values, as for `floor`. */
  readonly levelSet?: Expression;
  /** Whether the operation is continuous where the choice changes, as abs, min and max are. */
  readonly isKink: boolean;
}

/** The switches of some formulas. A switch comes after any that lie within its argument. */
export function switchesIn(formulas: readonly Expression[]): Switch[] {
  return nodesOf(formulas).flatMap((node) => (node.kind === 'apply' ? (switchOf(node) ?? []) : []));
}

function switchOf(node: Application): Switch | undefined {
  // abs and sign have one operand, which is compared with 0.
  const [a, b = ZERO] = node.operands;
  switch (node.operator) {
    case 'abs':
    case 'min':
    case 'max':
      return { step: apply('<', a, b), argument: subtract(a, b), levelSet: subtract(a, b), isKink: true };
    case '<':
    case '<=':
    case 'sign':
      return { step: node, argument: subtract(a, b), levelSet: subtract(a, b), isKink: false };
    case 'floor':
    case 'ceil':
    case 'round':
      return { step: node, argument: a, isKink: false };
    case 'mod':
      return { step: apply('floor', divide(a, b)), argument: divide(a, b), isKink: false };
    default:
      return undefined;
  }
}

/**
 * The tests a < 0 and b < 0 for each atan2(a, b) in some formulas. The branch cut and the branch point of the angle lie
 * on the lines at which these tests switch.
 */
export function angleSignsIn(formulas: readonly Expression[]): Expression[] {
  const signs: Expression[] = [];
  for (const node of nodesOf(formulas)) {
    if (node.kind !== 'apply' || node.operator !== 'atan2') continue;
    for (const operand of node.operands) signs.push(apply('<', operand, ZERO));
  }
  return signs;
}

/**
 * One piecewise constant formula, Σ cos(k)·stepₖ, whose value changes wherever any of the switches does. Two points lie
 * on the same piece if it has the same value at both. It is undefined if there are no switches.
 */
export function branchIndicator(switches: readonly Switch[]): Expression | undefined {
  // The weights cos(k) are linearly independent over the integers, so changes of several steps cannot cancel.
  const terms = switches.map(({ step }, k) => multiply(constant(Math.cos(k)), step));
  return terms.length > 0 ? terms.reduce(add) : undefined;
}
