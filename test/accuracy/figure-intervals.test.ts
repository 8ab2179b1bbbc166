// The arithmetic of intervals, the counting of digits and the loop that refines for them, on made-up figures.

import { describe, expect, it } from 'vitest';
import { mayBeZero, referenceSize } from '../../src/accuracy/intervals/digits.js';
import {
  areDisjoint,
  estimateBetween,
  intervalFromErrors,
  shiftByPin,
  type FigureInterval,
} from '../../src/accuracy/intervals/figure-interval.js';
import { outputInterval } from '../../src/accuracy/intervals/output-interval.js';
import { refineToDigits } from '../../src/accuracy/intervals/refine-to-digits.js';
import { parseExpression } from '../../src/formula/parsing/parse.js';
import { replaceVariables, variable } from '../../src/formula/tree.js';
import { expectNear } from '../support/helpers.js';

/** A proved interval whose half-width is the sum of the cells' shares. */
function intervalOf(name: string, value: number, shares = [0], changes: Partial<FigureInterval> = {}): FigureInterval {
  return intervalFromErrors({ name, value, scale: Math.abs(value), isProved: true, ofCoordinates: 0, ...changes }, [
    shares,
  ]);
}

describe('an interval', () => {
  it('adds its errors cell by cell, and then that of the coordinates', () => {
    const properties = { name: 'energy', value: 0, scale: 1, isProved: true, ofCoordinates: 16 };
    const { shares, halfWidth } = intervalFromErrors(properties, [Float64Array.of(1, 2), Float64Array.of(4, 8)]);
    expect([...shares, halfWidth]).toEqual([5, 10, 31]);
  });

  it('has distinct ends even with no error', () => {
    const { value, halfWidth } = intervalOf('energy', 1 / 3);
    expect(value + halfWidth).toBeGreaterThan(value);
  });

  it.each([
    { weights: [1, 3], shares: [0.5, 1.5] },
    { weights: [0, 0], shares: [1, 1] },
  ])('from 1 to 5 with the weights $weights has the shares $shares', ({ weights, shares }) => {
    const estimate = estimateBetween({ name: 'max_u', scale: 1, ofCoordinates: 0 }, 1, 5, Float64Array.from(weights));
    expect([estimate.value, estimate.isProved, ...estimate.shares]).toEqual([3, false, ...shares]);
  });

  it.each([3, -3])('is shifted by a pin with the factor %i, and widened by its size', (factor) => {
    const atPin = intervalOf('pin', 2, [0, 0.5], { ofCoordinates: 0.25 });
    const shifted = shiftByPin(intervalOf('integral', 10, [1, 0]), atPin, 7, factor);
    expect([shifted.value, shifted.isProved, ...shifted.shares]).toEqual([10 + 5 * factor, false, 1, 1.5]);
    expectNear(shifted.halfWidth, 1 + 3 * 0.75, 1e-13);
  });

  it('is disjoint from another only if there is a gap', () => {
    const isApartFrom = (value) => areDisjoint(intervalOf('energy', 0, [1]), intervalOf('energy', value, [2]));
    expect([-3.1, -2.9, 2.9, 3.1].map(isApartFrom)).toEqual([true, false, false, true]);
  });
});

describe('the digits of a figure', () => {
  const largeFlux = intervalOf('flux_top', -100);

  it.each([
    ['flux_left', 0.2, 0.2],
    ['flux_left', 0.05, 100],
    ['integral', 0.05, 0.05],
  ])('%s = %d beside a flux of −100 are counted from %d', (name, value, size) => {
    const figure = intervalOf(name, value);
    expect(referenceSize(figure, [figure, largeFlux], 1)).toBe(size);
  });

  it('are counted from the terms that cancel if all of its dimension may be 0', () => {
    const figure = intervalOf('flux_left', 1e-9, [1e-8], { scale: 7 });
    expect(referenceSize(figure, [figure, intervalOf('energy', 100)], 1)).toBe(7);
  });

  it('are not counted from a huge probe beside a point source', () => {
    const sizeFor = (value) => {
      const probe = intervalOf('probe_1', value);
      return referenceSize(probe, [probe, intervalOf('probe_2', 1e9)], 2);
    };
    expect([sizeFor(0.5), sizeFor(1e-4)]).toEqual([0.5, 2]);
  });

  it('take a trace of round-off for 0, except in an output', () => {
    const isZero = (name) => mayBeZero(intervalOf(name, 1e-14, [1e-16], { scale: 1 }));
    expect([isZero('flux_top'), isZero('output_gap')]).toEqual([true, false]);
  });
});

describe('the interval of an output', () => {
  /** A formula in which x stands for the energy and y for the integral. A figure that is not among the inputs is ∞. */
  function outputOf(formula: string, inputs: FigureInterval[]): FigureInterval {
    const figures = { x: variable('energy'), y: variable('integral') };
    const expression = replaceVariables(parseExpression(formula), figures);
    return outputInterval({ name: 'f', expression }, inputs, () => Infinity, 2);
  }
  const energy = intervalOf('energy', 4, [1, 0]);
  const integral = intervalOf('integral', 10, [0, 2]);

  it('has the range of a product, and blames each cell by the sensitivity to its figure', () => {
    const product = outputOf('x*y', [energy, integral]);
    expect([product.name, product.isProved]).toEqual(['output_f', true]);
    expectNear(product.value - product.halfWidth, 3 * 8, 1e-12);
    expectNear(product.value + product.halfWidth, 5 * 12, 1e-12);
    expectNear(product.shares[0], 10 * 1, 1e-12);
    expectNear(product.shares[1], 4 * 2, 1e-12);
  });

  it('is an estimate if one of its figures is', () => {
    expect(outputOf('x + y', [energy, { ...integral, isProved: false }]).isProved).toBe(false);
  });

  it('is missing while a divisor may be 0, but still says where to refine', () => {
    const { value, halfWidth, shares } = outputOf('1/(x - 4.5)', [energy]);
    expect([value, halfWidth]).toEqual([NaN, Infinity]);
    expect([...shares].map(Math.sign)).toEqual([1, 0]);
  });

  it('follows the arithmetic of ∞', () => {
    expect(outputOf('x - y', [energy])).toMatchObject({ value: -Infinity, halfWidth: 0 });
    const quotient = outputOf('x/y', [energy]);
    expectNear(quotient.value, 0, 1e-300);
    expect(quotient.isProved).toBe(false);
  });
});

describe('refinement to 6 digits', () => {
  /** Runs the loop on a script of solves, each of which has one interval. The budget ends with the script. */
  function refineThrough(script: FigureInterval[]) {
    const solves = script.map((interval) => ({ interval, solved: { dofs: 100 } }));
    const figuresOf = (solve) => ({ certified: solve, meanMagnitude: 1 });
    const goals: number[] = [];
    const tryFiner = (_, targets, use) => {
      goals.push(targets[0].goal);
      return goals.length < solves.length ? use(solves[goals.length]) : 'budget';
    };
    const requested = ({ certified }) => [certified.interval];
    const options = { digits: 6, grading: { budget: 1e6, tryFiner }, figuresOf, requested, incidental: () => [] };
    const { best, obstacle } = refineToDigits(figuresOf(solves[0]) as never, options as never);
    return { bestIndex: script.indexOf(best.assessments[0].figure), obstacle, goals };
  }
  const withErrors = (...errors: number[]) => errors.map((error) => intervalOf('energy', 1, [error]));

  it('stops at the first solve that has them', () => {
    const result = refineThrough(withErrors(1e-2, 1e-4, 1e-7, 1e-9));
    expect(result).toEqual({ bestIndex: 2, obstacle: undefined, goals: [1e-6, 1e-6] });
  });

  it('keeps the best solve when the budget runs out', () => {
    expect(refineThrough(withErrors(1e-2, 1e-4, 1e-3))).toMatchObject({ bestIndex: 1, obstacle: 'budget' });
  });

  it('gives up when the interval stops narrowing, but not before the first digit', () => {
    const obstacleAt = (error) => refineThrough(withErrors(...Array(10).fill(error))).obstacle;
    expect([obstacleAt(1e-3), obstacleAt(0.5)]).toEqual([undefined, 'budget']);
  });

  it('confirms an estimate that has moved by one more solve', () => {
    const estimate = (value, error) => intervalOf('energy', value, [error], { isProved: false });
    const script = [estimate(2, 1e-3), estimate(1, 1e-7), estimate(1, 1e-8), estimate(1, 1e-9)];
    expect(refineThrough(script).bestIndex).toBe(2);
  });

  it('leaves room in its goal for the error of the coordinates', () => {
    const { goals } = refineThrough([intervalOf('energy', 1, [1e-3], { ofCoordinates: 4e-7 })]);
    expectNear(goals[0], 6e-7, 1e-20);
  });

  it('refuses an interval that has overflowed', () => {
    expect(() => refineThrough(withErrors(NaN))).toThrow(/overflow/);
  });
});
