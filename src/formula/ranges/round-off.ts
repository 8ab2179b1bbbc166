import { differentiate } from '../differentiate.js';
import { add, apply, folder, multiply, substitute, X, Y, ZERO, type Expression } from '../tree.js';

/**
 * A bound, to first order and in units of the machine's epsilon, on the round-off in a formula's value: each operation
 * adds its own size, and passes on the errors of its operands times its slopes. It is large where terms cancel.
 */
export function roundOffOf(expression: Expression): Expression {
  return folder<Expression>((node, errors) => {
    if (node.kind !== 'apply') return node.kind === 'number' ? ZERO : apply('abs', node);
    const [a, b = ZERO] = node.operands;
    if (node.operator === 'if') return apply('if', a, errors[1], errors[2]);
    const general = apply(node.operator, ...[X, Y].slice(0, errors.length));
    return errors.reduce(
      (sum, error, k) =>
        add(sum, multiply(apply('abs', substitute(differentiate(general, k ? 'y' : 'x'), a, b)), error)),
      apply('abs', node),
    );
  })(expression);
}
