// Helpers for formulas that are polynomials in x and y: their monomials, their degrees, and their values to 32 digits.

import {
  addMultiple,
  extendedVectorOf,
  extendedProduct,
  extendedZeros,
  type ExtendedVector,
} from '../../backends/algebra/double-double.js';
import { times } from '../../base/arrays.js';
import { constantValue, createFold, type Expression } from '../../formula/tree.js';

/** The degrees of a polynomial in x, in y, and in both together. */
export interface Degrees {
  readonly x: number;
  readonly y: number;
  readonly total: number;
}

/** The exponents of the monomials xⁱyʲ up to a total degree, in graded order: 1, x, y, x², xy, y², … */
export function gradedExponents(degree: number): { i: number; j: number }[] {
  const exponents = [];
  for (let total = 0; total <= degree; total++) {
    for (let j = 0; j <= total; j++) exponents.push({ i: total - j, j });
  }
  return exponents;
}

export function maxDegrees(a: Degrees, b: Degrees): Degrees {
  return { x: Math.max(a.x, b.x), y: Math.max(a.y, b.y), total: Math.max(a.total, b.total) };
}

/** Upper bounds on the degrees of a polynomial. The true ones are lower if its leading terms cancel. */
export function degreesOf(polynomial: Expression): Degrees {
  // a and b are the degrees of the operands. Negation has only one, and a divisor is a constant.
  return createFold<Degrees>((node, [a, b = a]) => {
    if (node.kind === 'number') return { x: 0, y: 0, total: 0 };
    if (node.kind === 'variable') return { x: node.name === 'x' ? 1 : 0, y: node.name === 'y' ? 1 : 0, total: 1 };
    if (node.operator === '*') return { x: a.x + b.x, y: a.y + b.y, total: a.total + b.total };
    if (node.operator !== '^') return maxDegrees(a, b);
    const power = Number(constantValue(node.operands[1]));
    return { x: power * a.x, y: power * a.y, total: power * a.total };
  })(polynomial);
}

/** Gives a function that evaluates a polynomial in double-double arithmetic at the points x₀, y₀, x₁, y₁, … */
export function extendedEvaluator(points: Float64Array): (polynomial: Expression) => ExtendedVector {
  const count = points.length / 2;
  /** A new vector, so that scale(1, a) is a copy which `addMultiple` may overwrite. */
  const scale = (factor: number, vector: ExtendedVector): ExtendedVector =>
    addMultiple(extendedZeros(count), factor, vector);
  return createFold<ExtendedVector>((node, [a, b]) => {
    if (node.kind === 'number') return extendedVectorOf(new Float64Array(count).fill(node.value));
    if (node.kind === 'variable') {
      const axis = node.name === 'y' ? 1 : 0;
      return extendedVectorOf(times(count, (q) => points[2 * q + axis]));
    }
    // In a polynomial, a divisor or an exponent is a constant, which `b.high[0]` reads, and the only other operation is
    // negation.
    switch (node.operator) {
      case '+':
        return addMultiple(scale(1, a), 1, b);
      case '-':
        return addMultiple(scale(1, a), -1, b);
      case '*':
        return extendedProduct(a, b);
      case '/':
        return scale(1 / b.high[0], a);
      case '^':
        return times(b.high[0], () => a).reduce(extendedProduct);
      default:
        return scale(-1, a);
    }
  });
}
