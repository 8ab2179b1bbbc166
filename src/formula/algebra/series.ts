import { differentiate } from '../differentiate.js';
import { apply, constant, constantValue, createFold, multiply, valueAt, X, Y, type Expression } from '../tree.js';

// Arithmetic on truncated Taylor series in two variables, also known as Taylor-mode automatic differentiation. It gives
// the high derivatives of a formula at a point, where repeated symbolic differentiation would grow exponentially.

/**
 * A Taylor polynomial in two variables s and t, about s = t = 0. Its coefficients are stored by total degree, in the
 * order 1, s, t, s², st, t², ….
 */
export type Taylor = Float64Array;

/** The index of the coefficient of sⁱ·tʲ in a `Taylor`. */
export const termAt = (i: number, j: number): number => ((i + j) * (i + j + 1)) / 2 + j;

/** The total degree i + j of the term at an index. */
const degreeOfTerm = (index: number): number => Math.floor((Math.sqrt(8 * index + 1) - 1) / 2);

/** The number of terms up to a total degree. */
const termCount = (degree: number): number => termAt(degree + 1, 0);

/** The series value + alongS·s + alongT·t, with room for the terms up to `degree`. By default it is a constant. */
export function linearSeries(degree: number, value: number, alongS = 0, alongT = 0): Taylor {
  const series = new Float64Array(termCount(degree));
  series.set([value, alongS, alongT].slice(0, series.length));
  return series;
}

/** The Cauchy product a·b, truncated after `degree`. Either factor may be of a lower degree. */
export function seriesProduct(a: Taylor, b: Taylor, degree: number): Taylor {
  const product = linearSeries(degree, 0);
  // The term sᵐ⁻ʲ·tʲ of a times the term sⁿ⁻ˡ·tˡ of b has the degree m + n, and the power j + l of t.
  for (let m = 0; m <= degree && termAt(m, 0) < a.length; m++) {
    for (let j = 0; j <= m; j++) {
      const factor = a[termAt(m - j, j)];
      if (factor === 0) continue;
      for (let n = 0, source = 0; m + n <= degree && source < b.length; n++) {
        const target = termAt(m + n - j, j);
        for (let l = 0; l <= n; l++) product[target + l] += factor * b[source + l];
        source += n + 1;
      }
    }
  }
  return product;
}

/** The derivative of a series of the given degree: ∂/∂s for axis 0, and ∂/∂t for axis 1. Its top terms are 0. */
export function seriesDerivative(series: Taylor, axis: number, degree: number): Taylor {
  const derivative = linearSeries(degree, 0);
  for (let i = 0; i < degree; i++) {
    for (let j = 0; i + j < degree; j++) {
      derivative[termAt(i, j)] = axis === 0 ? (i + 1) * series[termAt(i + 1, j)] : (j + 1) * series[termAt(i, j + 1)];
    }
  }
  return derivative;
}

/**
 * Makes a function that expands any formula f into the series of f(x(s, t), y(s, t)), up to `degree`. A piecewise
 * formula is expanded on the piece that holds at s = t = 0.
 */
export function taylorExpander(x: Taylor, y: Taylor, degree: number): (formula: Expression) => Taylor {
  return createFold<Taylor>((node, operands) => {
    if (node.kind === 'number') return linearSeries(degree, node.value);
    if (node.kind === 'variable') return (node.name === 'x' ? x : y).slice(0, termCount(degree));
    const [a, b = a, c] = operands;
    switch (node.operator) {
      case '+':
        return seriesSum(a, b);
      case '-':
        return a.map((value, k) => value - b[k]);
      case '*':
        return seriesProduct(a, b, degree);
      case '/':
        return seriesProduct(a, seriesPower(b, -1, degree), degree);
      case '^': {
        const exponent = constantValue(node.operands[1]);
        if (exponent !== undefined) return seriesPower(a, exponent, degree);
        // aᵇ = exp(b·log a)
        return taylorExpander(a, b, degree)(apply('exp', multiply(Y, apply('log', X))));
      }
      case 'if':
        // The constant term of a is the condition at s = t = 0.
        return a[0] ? b : c;
      default: {
        const outer = operands.length === 1 ? apply(node.operator, X) : apply(node.operator, X, Y);
        return compose(outer, a, b, degree);
      }
    }
  });
}

function seriesSum(a: Taylor, b: Taylor): Taylor {
  return a.map((value, k) => value + b[k]);
}

function seriesPower(base: Taylor, exponent: number, degree: number): Taylor {
  // The outer formula has no y, so the second series is not used.
  return compose(apply('^', X, constant(exponent)), base, base, degree);
}

/**
 * The series of F(a, b), where `outer` is the formula F(x, y). Euler's operator E = s·∂/∂s + t·∂/∂t multiplies each
 * term by its degree, and obeys the chain rule
 *
 *     E F(a, b) = F_x(a, b)·E a + F_y(a, b)·E b.
 *
 * Since E a and E b have no constant term, F_x and F_y are needed only to one degree less, which ends the recursion.
 */
function compose(outer: Expression, a: Taylor, b: Taylor, degree: number): Taylor {
  let series = linearSeries(degree, 0);
  if (degree > 0) {
    const expandLower = taylorExpander(a, b, degree - 1);
    const throughA = seriesProduct(eulerOperator(a, 1), expandLower(differentiate(outer, 'x')), degree);
    const throughB = seriesProduct(eulerOperator(b, 1), expandLower(differentiate(outer, 'y')), degree);
    series = eulerOperator(seriesSum(throughA, throughB), -1);
  }
  series[0] = valueAt(outer, a[0], b[0]);
  return series;
}

/** Multiplies each term by its degree, or for the power −1 divides it. The constant term becomes 0 in both cases. */
function eulerOperator(series: Taylor, power: 1 | -1): Taylor {
  return series.map((value, k) => (k === 0 ? 0 : value * degreeOfTerm(k) ** power));
}
