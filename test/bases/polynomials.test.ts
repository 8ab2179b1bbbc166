import { Matrix } from 'ml-matrix';
import { expect, it } from 'vitest';
import { largestMagnitude, times } from '../../src/base/arrays.js';
import { orthonormalise } from '../../src/bases/building/orthonormalise.js';
import { modeCount, modesAt } from '../../src/bases/functions/dubiner-modes.js';
import { orthogonalPolynomials } from '../../src/bases/functions/orthogonal-polynomials.js';
import { formulasOnRule, meanRule } from '../../src/bases/functions/sampling.js';
import { parseExpression } from '../../src/formula/parsing/parse.js';
import { NO_PARAMETERS } from '../../src/formula/parsing/scope.js';
import { valueAt, ZERO } from '../../src/formula/tree.js';

const parse = (text) => parseExpression(text, NO_PARAMETERS);

/** How far the Gram matrix of some columns of values is from the identity. */
function orthonormalityError(values, weights) {
  const gram = values.transpose().mulRowVector(weights).mmul(values);
  return largestMagnitude(gram.sub(Matrix.eye(values.columns)).to1DArray());
}

it.each([
  ['edge', 7],
  ['triangle', 28],
  ['quad', 22],
] as const)('the orthogonal polynomials of the %s are orthonormal in the mean', (region, count) => {
  const polynomials = orthogonalPolynomials(region, { x: 6, y: 3, total: 6 });
  const rule = meanRule(region, 8);
  expect(polynomials).toHaveLength(count);
  expect(orthonormalityError(formulasOnRule(polynomials, rule), rule.weights)).toBeLessThan(1e-13);
});

it("Dubiner's modes are orthonormal on the triangle", () => {
  const { points, weights } = meanRule('triangle', 14);
  const values = Matrix.from1DArray(weights.length, modeCount(12), modesAt(12, points).entries);
  const areaWeights = weights.map((weight) => weight / 2);
  expect(orthonormalityError(values, areaWeights)).toBeLessThan(1e-12);
});

it.each([1, 2])("derivative %d of Dubiner's modes matches a central difference", (derivative) => {
  const step = 1e-6;
  const point = Float64Array.of(0.2, 0.45);
  const shiftedBy = (shift) => modesAt(6, point.with(derivative - 1, point[derivative - 1] + shift)).entries;
  const after = shiftedBy(step);
  const before = shiftedBy(-step);
  const errors = modesAt(6, point, derivative).entries.map((value, k) => value - (after[k] - before[k]) / (2 * step));
  expect(largestMagnitude(errors)).toBeLessThan(1e-7);
});

it('the powers up to x¹⁰ are orthonormalised to the shifted Legendre polynomials', () => {
  const powers = times(11, (k) => parse(`x^${k}`));
  const { formulas, fromWritten } = orthonormalise('edge', powers);
  formulas.forEach((formula, k) => expect(valueAt(formula, 1, 0)).toBeCloseTo(Math.sqrt(2 * k + 1), 11));
  // The leading coefficient of P₁₀(2x − 1) is the binomial coefficient (20, 10).
  expect(fromWritten[10][10] / Math.sqrt(21) / 184_756).toBeCloseTo(1, 8);
});

it('a dependent polynomial becomes 0, and a formula that is no polynomial stays', () => {
  const written = ['x + y', 'sin(x)', 'x - y', '3x'].map(parse);
  const { formulas } = orthonormalise('quad', written);
  expect(formulas[1]).toBe(written[1]);
  expect(formulas[3]).toBe(ZERO);
  expect(valueAt(formulas[0], 0.5, 0.25)).toBeCloseTo(Math.sqrt(3) * 0.5, 13);
  expect(valueAt(formulas[2], 0.5, 0.25)).toBeCloseTo(Math.sqrt(3) * 0.25, 13);
});
