import { Matrix, solve } from 'ml-matrix';
import { denseOf, type Dense } from '../../backends/algebra/dense.js';
import { times } from '../../base/arrays.js';
import { cached } from '../../base/cache.js';
import { lobattoNodes } from '../../bases/catalogue/lagrange.js';
import { modeCount, modesAt } from '../../bases/functions/modes.js';
import { packPoints, type Point } from '../../core/mesh/point.js';
import { lattice } from '../../core/mesh/reference-cell.js';

/** Powers are taken about this point of both axes, which keeps their coefficients small. */
const MIDDLE = 1 / 3;

/** The coefficients of the powers, in the order that `evaluatePolynomial` reads them, from the values at some points. */
function powersFrom(degree: number, points: readonly Point[], values: Dense): Dense {
  const powers = times(degree + 1, (m) => times(m + 1, (n) => [m - n, degree - m])).flat();
  const vandermonde = new Matrix(points.map(([x, y]) => powers.map(([i, j]) => (x - MIDDLE) ** i * (y - MIDDLE) ** j)));
  const solved = solve(vandermonde, Matrix.from1DArray(values.rows, values.columns, values.entries));
  return denseOf(values.rows, values.columns, (i, j) => solved.get(i, j));
}

export const powersOfModes = cached((degree: number): Dense => {
  const nodes = lobattoNodes(degree);
  return powersFrom(degree, nodes, modesAt(degree, packPoints(nodes)));
});

/** From the values at the points of `lattice`. */
export const powersOfLattice = cached((degree: number): Dense =>
  powersFrom(
    degree,
    lattice('triangle', degree),
    denseOf(modeCount(degree), modeCount(degree), (i, j) => Number(i === j)),
  ),
);

/** Horner's rule: writes the value, ∂/∂ξ and ∂/∂η at the point (ξ, η). */
export function evaluatePolynomial(
  coefficients: Float64Array,
  degree: number,
  point: Float64Array,
  out: Float64Array,
): void {
  const x = point[0] - MIDDLE;
  const y = point[1] - MIDDLE;
  let value = 0;
  let dx = 0;
  let dy = 0; // prettier-ignore
  for (let m = 0, k = 0; m <= degree; m++) {
    let inner = 0;
    let slope = 0; // prettier-ignore
    for (let n = 0; n <= m; n++) {
      slope = slope * x + inner;
      inner = inner * x + coefficients[k++];
    }
    dy = dy * y + value;
    dx = dx * y + slope;
    value = value * y + inner;
  }
  out[0] = value;
  out[1] = dx;
  out[2] = dy;
}
