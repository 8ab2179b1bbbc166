import fc from 'fast-check';
import { expect, it } from 'vitest';
import { taylorExpander, linearSeries, termAt } from '../../src/formula/algebra/series.js';
import { FUNCTIONS } from '../../src/formula/operations.js';
import { parseExpression } from '../../src/formula/parsing/parse.js';
import { Enclosure } from '../../src/formula/ranges/enclosure.js';
import { valueAt } from '../../src/formula/tree.js';
import { expectRelative } from '../support/helpers.js';

const namesWith = (arity) => Object.keys(FUNCTIONS).filter((name) => FUNCTIONS[name].arity === arity);
const { formula } = fc.letrec((tie) => ({
  formula: fc.oneof(
    { maxDepth: 3 },
    fc.constantFrom('x', 'y', '(x-1.1y)', '(2x+0.3)', '0.7'),
    fc.tuple(fc.constantFrom(...namesWith(1)), tie('formula')).map(([name, a]) => `${name}(${a})`),
    fc
      .tuple(fc.constantFrom(...namesWith(2)), tie('formula'), tie('formula'))
      .map(([name, a, b]) => `${name}(${a}, ${b})`),
    fc
      .tuple(tie('formula'), fc.constantFrom('+', '-', '*', '/', '<', '>='), tie('formula'))
      .map((parts) => `(${parts.join(' ')})`),
    fc.tuple(tie('formula'), fc.constantFrom(2, 3, 20, -1, -2, 0.6)).map(([a, power]) => `(${a}^(${power}))`),
  ),
}));

it('the range of a random formula holds its values in a triangle', () => {
  const coordinate = fc.integer({ min: -200, max: 200 }).map((k) => k / 97);
  fc.assert(
    fc.property(formula, coordinate, coordinate, fc.constantFrom(0.01, 0.3, 2), (text, x, y, size) => {
      const expression = parseExpression(text);
      const [{ min, max }] = new Enclosure([expression]).over([x, y, x + size, y + size / 3, x, y + size]);
      for (let k = 1; k < 12; k++) {
        const [s, t] = [(k * 0.618034) % 1, (k * 0.414214) % 1];
        const value = valueAt(expression, x + size * s * (1 - t), y + size * ((s * (1 - t)) / 3 + t));
        const slack = 1e-9 * (1 + Math.abs(value));
        if (Number.isFinite(value))
          expect(min - slack <= value && value <= max + slack, `${value} in [${min}, ${max}]`).toBe(true);
      }
    }),
    { numRuns: 10_000, seed: 12 },
  );
});

it.each([
  ['x + y < 1 ? 5 : 0', false],
  ['x + y < 0.99 ? 5 : 0', true],
  ['sin(x)/(2 + y)', false],
  ['exp(-1e6(x-0.3)^2)', true],
])('%s on the unit triangle may hide something: %s', (text, hides) => {
  expect(new Enclosure([parseExpression(text)]).over([0, 0, 1, 0, 0, 1])[0].unresolved > 0).toBe(hides);
});

it.each([
  ['exp(x)*sin(y)', 4, 3, -1 / (24 * 6)],
  ['atan2(y, 1 + x)', 0, 7, -1 / 7],
  ['1/(1 - x - y)', 3, 2, 10],
  ['(1 + x)^(1 + y)', 2, 1, 1 / 2],
])('the Taylor series of %s has its coefficient of x^%i·y^%i', (text, i, j, coefficient) => {
  const series = taylorExpander(linearSeries(7, 0, 1, 0), linearSeries(7, 0, 0, 1), 7)(parseExpression(text));
  expectRelative(series[termAt(i, j)], coefficient, 1e-13);
});
