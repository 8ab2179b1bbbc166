import type { Operator } from './operations.js';
import { add, apply, constant, divide, folder, multiply, subtract, ZERO, type Expression } from './tree.js';

const STEPS: readonly Operator[] = ['<', '<=', 'sign', 'floor', 'ceil', 'round'];

/** A part of a formula that is constant but for jumps. The formula may have a jump or a kink where it has one. */
export interface Switch {
  readonly step: Expression;
  /** The formula whose value decides it. */
  readonly argument: Expression;
  /** A formula that is 0 where it switches; undefined if it does so at many levels, as `floor` does. */
  readonly level?: Expression;
  /** Whether the formula itself stays continuous there. */
  readonly isKink: boolean;
}

/** Inner switches come before those that depend on them. */
export function switchesIn(formulas: readonly Expression[]): Switch[] {
  const found: Switch[] = [];
  formulas.forEach(
    folder<undefined>((node) => {
      if (node.kind !== 'apply') return;
      const { operator, operands } = node;
      const [a, b = ZERO] = operands;
      if (operator === 'mod') found.push({ step: apply('floor', divide(a, b)), argument: divide(a, b), isKink: false });
      else if (operator === 'abs' || operator === 'min' || operator === 'max') {
        found.push({ step: apply('<', a, b), argument: subtract(a, b), level: subtract(a, b), isKink: true });
      } else if (STEPS.includes(operator)) {
        found.push({
          step: node,
          argument: subtract(a, b),
          level: operator === 'sign' || operands.length > 1 ? subtract(a, b) : undefined,
          isKink: false,
        });
      }
    }),
  );
  return found;
}

/** Formulas that switch where an argument of an atan2 changes sign. Its branch cut and its centre lie on those lines. */
export function angleSignsIn(formulas: readonly Expression[]): Expression[] {
  const signs: Expression[] = [];
  formulas.forEach(
    folder<undefined>((node) => {
      if (node.kind === 'apply' && node.operator === 'atan2') {
        signs.push(...node.operands.map((operand) => apply('<', operand, ZERO)));
      }
    }),
  );
  return signs;
}

/** One formula that changes its value wherever any of the switches does; undefined if there are none. */
export function branchOf(switches: readonly Switch[]): Expression | undefined {
  // No sum of whole multiples of these weights is 0, so two changes cannot cancel.
  const terms = switches.map(({ step }, k) => multiply(constant(Math.cos(k)), step));
  return terms.length > 0 ? terms.reduce(add) : undefined;
}
