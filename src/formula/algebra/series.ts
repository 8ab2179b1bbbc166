import { differentiate } from '../differentiate.js';
import { apply, constant, constantValue, folder, multiply, valueAt, X, Y, type Expression } from '../tree.js';

/** A Taylor polynomial in two variables s and t. The coefficient of sⁱ·tʲ stands at `termAt(i, j)`. */
export type Taylor = Float64Array;

export const termAt = (i: number, j: number): number => ((i + j) * (i + j + 1)) / 2 + j;

/** value + alongS·s + alongT·t, with room for a degree. */
export function linearSeries(degree: number, value: number, alongS = 0, alongT = 0): Taylor {
  const series = new Float64Array(termAt(degree + 1, 0));
  series.set([value, alongS, alongT].slice(0, series.length));
  return series;
}

export function seriesProduct(a: Taylor, b: Taylor, degree: number): Taylor {
  const product = linearSeries(degree, 0);
  for (let m = 0, first = 0; m <= degree && first < a.length; first += ++m) {
    for (let j = 0; j <= m; j++) {
      const factor = a[first + j];
      for (let n = 0, k = 0; factor !== 0 && m + n <= degree && k < b.length; n++) {
        for (let l = 0, target = termAt(m + n - j, j); l <= n; l++) product[target + l] += factor * b[k++];
      }
    }
  }
  return product;
}

/** ∂/∂s for axis 0, and ∂/∂t for axis 1. */
export function seriesSlope(series: Taylor, axis: number, degree: number): Taylor {
  const slope = linearSeries(degree, 0);
  for (let i = 0; i < degree; i++) {
    for (let j = 0; i + j < degree; j++) {
      slope[termAt(i, j)] = (1 + (axis ? j : i)) * series[termAt(i + 1 - axis, j + axis)];
    }
  }
  return slope;
}

/** Gives the series of a formula to a degree, where x and y are these series. A switch keeps the branch that it has at 0. */
export function expander(x: Taylor, y: Taylor, degree: number): (formula: Expression) => Taylor {
  const expand = folder<Taylor>((node, operands) => {
    if (node.kind === 'number') return linearSeries(degree, node.value);
    if (node.kind === 'variable') return (node.name === 'x' ? x : y).slice(0, termAt(degree + 1, 0));
    const [a, b = a, c] = operands;
    const exponent = node.operator === '^' ? constantValue(node.operands[1]) : undefined;
    switch (node.operator) {
      case '+':
        return a.map((value, k) => value + b[k]);
      case '-':
        return a.map((value, k) => value - b[k]);
      case '*':
        return seriesProduct(a, b, degree);
      case '/':
        return seriesProduct(a, composed(apply('^', X, constant(-1)), b, b, degree), degree);
      case '^':
        return exponent === undefined
          ? expander(a, b, degree)(apply('exp', multiply(Y, apply('log', X))))
          : composed(apply('^', X, constant(exponent)), a, a, degree);
      case 'if':
        return a[0] ? b : c;
      default:
        return composed(apply(node.operator, ...[X, Y].slice(0, operands.length)), a, b, degree);
    }
  });
  return expand;
}

/** F(a, b), from E·F = F₁·E·a + F₂·E·b, where Euler's operator E multiplies each term by its degree. */
function composed(general: Expression, a: Taylor, b: Taylor, degree: number): Taylor {
  const byDegree = (series: Taylor, power: number): Taylor =>
    series.map((value, k) => k && value * Math.floor((Math.sqrt(8 * k + 1) - 1) / 2) ** power);
  let series = linearSeries(degree, 0);
  if (degree > 0) {
    const lower = expander(a, b, degree - 1);
    const [first, second] = [a, b].map((operand, k) =>
      seriesProduct(byDegree(operand, 1), lower(differentiate(general, k ? 'y' : 'x')), degree),
    );
    series = byDegree(
      first.map((value, k) => value + second[k]),
      -1,
    );
  }
  series[0] = valueAt(general, a[0], b[0]);
  return series;
}
