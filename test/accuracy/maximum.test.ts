import { describe, expect, it } from 'vitest';
import { evenlySpaced, maximumOnLine } from '../../src/accuracy/extremes/line-search.js';
import { atMost, maximumBetween, maximumOfUnion, tightestOf } from '../../src/accuracy/extremes/maximum.js';

describe('the maximum over a union', () => {
  const sharp = maximumBetween(4, 5, [0, 0], 0);
  const vague = maximumBetween(1, 7, [1, 1], 1);
  const low = maximumBetween(0, 3, [2, 2], 2);

  it('has the highest lower end with its point, and the highest upper end', () => {
    expect(maximumOfUnion([vague, sharp, low])).toMatchObject({ lower: 4, point: [0, 0], upper: 7 });
  });

  it('charges each cell only with what reaches above the lower end', () => {
    expect(maximumOfUnion([sharp, vague, low]).errors).toEqual([
      { cell: 0, error: 1 },
      { cell: 1, error: 3 },
    ]);
  });

  it('keeps below a ceiling', () => {
    expect(maximumOfUnion([sharp, vague], 6)).toMatchObject({ lower: 4, upper: 6 });
  });

  it('reflects an estimate that lies wholly above the ceiling', () => {
    expect(maximumOfUnion([sharp], 3.5)).toMatchObject({ lower: 2, upper: 3.5 });
  });

  it('takes only an upper end from a set with no known value', () => {
    expect(maximumOfUnion([atMost(8, { cell: 3, error: 1 }), sharp])).toMatchObject({ lower: 4, upper: 9 });
  });
});

it('the tightest of several estimates has the lowest upper end', () => {
  expect(tightestOf([atMost(1, { cell: 0, error: 3 }), atMost(2, { cell: 1, error: 1 })]).upper).toBe(3);
});

it('a line search finds the highest peak, although another has the highest sample', () => {
  // The peak of height 1 is at a sample, and that of height 1.01 lies between two.
  const valuesAt = (places: readonly number[]) =>
    places.map((t) => Math.max(1 - 50 * (t - 0.25) ** 2, 1.01 - 50 * (t - 0.7) ** 2));
  const places = evenlySpaced(0, 1, 8);
  const { value, place } = maximumOnLine(valuesAt, places, valuesAt(places), -Infinity);
  expect(value).toBeCloseTo(1.01, 14);
  expect(place).toBeCloseTo(0.7, 7);
});
