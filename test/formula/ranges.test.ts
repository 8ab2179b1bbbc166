import { describe, expect, it } from 'vitest';
import { parseExpression } from '../../src/formula/parsing/parse.js';
import { Enclosure } from '../../src/formula/ranges/enclosure.js';
import { evaluateOnIntervals, type NumberInterval } from '../../src/formula/ranges/intervals.js';
import { SINGULAR, STEEP, SWITCHED } from '../../src/formula/ranges/ranges.js';
import { roundOffOf } from '../../src/formula/ranges/round-off.js';
import { valueAt } from '../../src/formula/tree.js';

const UNIT_TRIANGLE = [0, 0, 1, 0, 0, 1];

describe('an enclosure over the unit triangle', () => {
  const rangeOf = (text: string, forcedSign = 0) =>
    new Enclosure([parseExpression(text)]).over(UNIT_TRIANGLE, forcedSign)[0];

  it.each([
    ['x + y', 0, 1],
    ['(2x - 1)*(2x - 1)', 0, 1],
    ['max(x - y, 0)', 0, 1],
    ['floor(x + y)', 0, 0],
    ['x == y', 0, 0],
    ['x < 0.5 and y < 2', 0, 1],
    ['x < 0.5 or y < 2', 1, 1],
    ['1/x', 1, Infinity],
    ['atan2(-y, -1 - x)', -Math.PI, (-3 * Math.PI) / 4],
  ])('gives %s the range from %d to %d', (text, lower, upper) => {
    const range = rangeOf(text);
    expect(range.min).toBeCloseTo(lower, 14);
    expect(range.max).toBeCloseTo(upper, 14);
  });

  it.each([
    ['x^8 + exp(y)', 0],
    ['sin(50x)', STEEP],
    ['abs(x - y)', SWITCHED],
    ['log(x + y)', SINGULAR],
    ['atan2(y - 0.5, -1 - x)', SWITCHED],
  ])('says why %s is not resolved', (text, causes) => {
    expect(rangeOf(text).causes).toBe(causes);
  });

  it('holds a switch on the branch that is asked for', () => {
    expect(rangeOf('x < y ? 3 : 7', -1).max).toBe(3);
    expect(rangeOf('x < y ? 3 : 7', 1).min).toBe(7);
  });
});

it.each<[string, NumberInterval, number, number]>([
  ['x^2', [-1, 2], 0, 4],
  ['abs(x)', [-3, 2], 0, 3],
  ['sin(x)', [1, 2], Math.sin(1), 1],
  ['tan(x)', [1, 2], -Infinity, Infinity],
  ['sec(x)', [-1, 1], 1, 1 / Math.cos(1)],
  ['log(x)', [-1, 1], -Infinity, Infinity],
  ['mod(x, 1)', [2.25, 2.5], 0.25, 0.5],
  ['mod(x, 1)', [2, 2.5], 0, 0.5],
  ['mod(x, -1)', [1.5, 2], -0.5, 0],
  ['mod(x, 1)', [1.5, 2], -Infinity, Infinity],
  ['mod(x, 1)', [2.5, 3.5], -Infinity, Infinity],
  ['x < 1 ? 2 : 5', [0, 2], 2, 5],
  ['1/x', [Infinity, Infinity], 0, 0],
])('the interval of %s for x in %j is tight, and holds its exact ends', (text, x, exactLower, exactUpper) => {
  const [lower, upper] = evaluateOnIntervals(parseExpression(text), () => x);
  expect(lower).toBeLessThanOrEqual(exactLower);
  expect(upper).toBeGreaterThanOrEqual(exactUpper);
  expect(lower).toBeCloseTo(exactLower, 12);
  expect(upper).toBeCloseTo(exactUpper, 12);
});

it.each([
  // |x − y| + |x| + |y|
  ['x - y', 1 + 3 + 2],
  // |xy| + |y|·|x| + |x|·|y|
  ['x*y', 3 * 6],
  // eˣ + eˣ·|x|
  ['exp(x)', 4 * Math.exp(3)],
])('the bound on the round-off of %s at (3, 2) is %d machine epsilons', (text, bound) => {
  expect(valueAt(roundOffOf(parseExpression(text)), 3, 2)).toBeCloseTo(bound, 12);
});

it('the interval of a remainder allows for cancellation', () => {
  // JavaScript's % is exact.
  const [lower, upper] = evaluateOnIntervals(parseExpression('mod(x, 0.1)'), () => [1000.05, 1000.05]);
  expect(lower).toBeLessThanOrEqual(1000.05 % 0.1);
  expect(upper).toBeGreaterThanOrEqual(1000.05 % 0.1);
  expect(upper - lower).toBeLessThan(1e-11);
});
