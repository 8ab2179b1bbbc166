import { expect, it } from 'vitest';
import { factoredText } from '../../src/formula/algebra/factor.js';
import { fractionOf } from '../../src/formula/algebra/fraction.js';
import { taylorExpander, linearSeries, seriesDerivative, termAt } from '../../src/formula/algebra/series.js';
import { nonSmoothSetsOf } from '../../src/formula/level-sets.js';
import { parseExpression } from '../../src/formula/parsing/parse.js';
import { formulaText } from '../../src/formula/print.js';

it.each([
  [0.1 + 0.2, 3, 10],
  [-22 / 7, -22, 7],
  [0, 0, 1],
])('%d is the fraction %i/%i', (value, numerator, denominator) => {
  expect(fractionOf(value)).toEqual({ numerator, denominator });
});

it.each([Math.PI, Math.SQRT2, 1 / 3 + 1e-9, NaN])('%d is no simple fraction', (value) => {
  expect(fractionOf(value)).toBeUndefined();
});

it.each([
  ['(1 - x - y + x*y)/4', '(1 - x)*(1 - y)/4'],
  ['4x - 4x^2 - 4x*y', '4*x*(1 - x - y)'],
  ['x^2 - 2x + 1', '(1 - x)^2'],
  ['x - 1/3', '-(1 - 3*x)/3'],
  ['x^2 + y^2', 'x^2 + y^2'],
])('%s is factored as %s', (text, factored) => {
  expect(factoredText(parseExpression(text), [1 / 3])).toBe(factored);
});

it('differentiates a Taylor series along either axis', () => {
  const expand = taylorExpander(linearSeries(5, 0, 1, 0), linearSeries(5, 0, 0, 1), 5);
  const series = expand(parseExpression('x^2*y^3'));
  expect(seriesDerivative(series, 0, 5)[termAt(1, 3)]).toBeCloseTo(2, 14);
  expect(seriesDerivative(series, 1, 5)[termAt(2, 2)]).toBeCloseTo(3, 14);
});

it.each([
  ['x^2*exp(y)/3', []],
  ['abs(x - y)', ['x - y']],
  ['1/sin(x)', ['sin(x)']],
  ['tan(y)', ['cos(y)']],
  ['floor(2x)', ['2*x, repeating']],
])('%s can fail to be smooth only on the level sets of %j', (text, expected) => {
  const sets = nonSmoothSetsOf([parseExpression(text)]);
  expect(sets.map(({ formula, repeats }) => formulaText(formula) + (repeats ? ', repeating' : ''))).toEqual(expected);
});

it.each(['floor(x) + abs(x)', 'abs(x) + floor(x)'])('%s is not smooth at any whole x', (text) => {
  expect(nonSmoothSetsOf([parseExpression(text)]).map(({ repeats }) => repeats)).toEqual([true]);
});
