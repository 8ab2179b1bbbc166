import { differentiate } from '../differentiate.js';
import { add, apply, createFold, multiply, substitute, X, Y, ZERO, type Expression } from '../tree.js';

/**
 * A formula that bounds the round-off in evaluating another, to first order and in units of the machine epsilon. This
 * is running error analysis (Wilkinson): the result of an operation F(a, b) has the error
 *
 *     e = |F| + |∂F/∂a|·e_a + |∂F/∂b|·e_b,
 *
 * where constants count as exact, and a coordinate x has the error |x|. The bound is far above the value where terms
 * cancel, which tells adaptive quadrature what accuracy it cannot reach.
 */
export function roundOffOf(expression: Expression): Expression {
  return createFold<Expression>((node, operandErrors) => {
    if (node.kind === 'number') return ZERO;
    if (node.kind === 'variable') return apply('abs', node);
    const [a, b = ZERO] = node.operands;
    if (node.operator === 'if') return apply('if', a, operandErrors[1], operandErrors[2]);

    // The operation is written as F(x, y), so that it can be differentiated with respect to each operand.
    const operation = node.operands.length === 1 ? apply(node.operator, X) : apply(node.operator, X, Y);
    let error = apply('abs', node);
    for (const [k, operandError] of operandErrors.entries()) {
      const derivative = substitute(differentiate(operation, k === 0 ? 'x' : 'y'), a, b);
      error = add(error, multiply(apply('abs', derivative), operandError));
    }
    return error;
  })(expression);
}
