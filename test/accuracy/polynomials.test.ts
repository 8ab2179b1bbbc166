import { expect, it } from 'vitest';
import {
  evaluatePolynomial,
  monomialsFromLattice,
  monomialsFromModes,
} from '../../src/accuracy/reference/polynomials.js';
import { setDenseProduct, type DenseMatrix } from '../../src/backends/algebra/dense.js';
import { modeCount, modesAt } from '../../src/bases/functions/dubiner-modes.js';
import { lattice } from '../../src/core/mesh/reference-cell.js';

const POINT = Float64Array.of(0.2, 0.7);

/** The value and the gradient at `POINT` of a polynomial that a matrix converts to monomials. */
function evaluate(degree: number, toMonomials: DenseMatrix, coefficients: Float64Array): Float64Array {
  const monomials = new Float64Array(modeCount(degree));
  setDenseProduct(toMonomials, coefficients, monomials);
  const result = new Float64Array(3);
  evaluatePolynomial(monomials, degree, POINT, result);
  return result;
}

it('a cubic is recovered from its values on the lattice', () => {
  const values = Float64Array.from(lattice('triangle', 3), ([x, y]) => 1 + x ** 2 * y - 2 * y ** 3 + 3 * x);
  const [x, y] = POINT;
  const expected = [1 + x ** 2 * y - 2 * y ** 3 + 3 * x, 2 * x * y + 3, x ** 2 - 6 * y ** 2];
  evaluate(3, monomialsFromLattice(3), values).forEach((value, k) => expect(value).toBeCloseTo(expected[k], 12));
});

it.each([1, 4, 10])('each mode of degree up to %i keeps its value and gradient in monomials', (degree) => {
  const expected = [0, 1, 2].map((derivative) => modesAt(degree, POINT, derivative).entries);
  for (let mode = 0; mode < modeCount(degree); mode++) {
    const result = evaluate(degree, monomialsFromModes(degree), new Float64Array(modeCount(degree)).with(mode, 1));
    result.forEach((value, derivative) => expect(value).toBeCloseTo(expected[derivative][mode], 7));
  }
});
