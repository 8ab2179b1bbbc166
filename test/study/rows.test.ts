// Rates, extrapolation, ranks, checks and merging, on rows that follow known power laws.

import { describe, expect, test } from 'vitest';
import { applyChecks } from '../../src/study/rows/checks.js';
import { mergeRows, numberRanges } from '../../src/study/rows/merge.js';
import { rankByError } from '../../src/study/rows/rank.js';
import { addRates } from '../../src/study/rows/rates.js';
import { blankProbe, blankRow, type Row } from '../../src/study/rows/row.js';

/** A uniform series on the unit square, with h = 2^−level. */
function series(levels: number, fieldsAt: (h: number) => Partial<Row>): Row[] {
  return Array.from({ length: levels }, (_, level) => ({
    ...blankRow({ case: 'c.yaml', basis: 'P1', level, sweep: {}, problem: 'p' }),
    job: level + 1,
    jobs: levels,
    h: 2 ** -level,
    cells: 4 ** level,
    dofs: 10 * 4 ** level,
    integral: 1,
    energy: 1,
    expected_l2_rate: 2,
    ...fieldsAt(2 ** -level),
  }));
}

function lastWithRates(rows: Row[]): Row {
  addRates(rows);
  return rows.at(-1)!;
}

describe('rates', () => {
  test('are the powers of h in the errors', () => {
    const row = lastWithRates(series(2, (h) => ({ l2_error: 5 * h ** 3, h1_error: h ** 1.5 })));
    expect(row.l2_rate).toBeCloseTo(3, 12);
    expect(row.h1_rate).toBeCloseTo(1.5, 12);
  });

  test('of an adaptive series are twice the power of the dofs', () => {
    const row = lastWithRates(series(2, (h) => ({ dofs: 100 / h, l2_error: h ** 1.5, estimate: 1 })));
    expect(row.l2_rate).toBeCloseTo(3, 12);
  });

  test('are left out where the error is round-off', () => {
    expect(lastWithRates(series(2, (h) => ({ l2_error: 1e-15 * h }))).l2_rate).toBeNull();
  });
});

describe('extrapolation', () => {
  test('recovers the limit of Q + C·h²', () => {
    const row = lastWithRates(series(3, (h) => ({ integral: 7 - 3 * h ** 2 })));
    expect(row.integral_order).toBeCloseTo(2, 12);
    expect(row.integral_extrapolated).toBeCloseTo(7, 12);
  });

  test.each([
    ['an order that theory does not give', (h: number) => 7 + h],
    ['values that oscillate', (h: number) => 7 + (h === 0.5 ? -1 : 1) * h ** 2],
  ])('gives no limit for %s', (_, integralAt) => {
    expect(lastWithRates(series(3, (h) => ({ integral: integralAt(h) }))).integral_extrapolated).toBeNull();
  });

  test('takes three levels for a probe at a vertex, and four for any other', () => {
    const limitOf = (levels: number, atVertices: number[]): number | null => {
      const rows = series(levels, (h) => ({
        probes: [{ ...blankProbe(), u: 4 + h ** 2 }],
        probes_at_vertices: atVertices,
      }));
      return lastWithRates(rows).probes[0].extrapolated;
    };
    expect(limitOf(3, [1])).toBeCloseTo(4, 12);
    expect(limitOf(3, [])).toBeNull();
    expect(limitOf(4, [])).toBeCloseTo(4, 12);
  });
});

test('bases whose errors agree to 0.1 % share a rank, and an unknown error leaves all unranked', () => {
  const ranksOf = (errors: (number | null)[]): unknown[] => {
    const rows = errors.map((error, k) => series(1, () => ({ basis: 'abc'[k], l2_error: error }))[0]);
    return rankByError(rows).map(({ basis, rank }) => `${basis} ${rank}`);
  };
  expect(ranksOf([2, 1.0005, 1])).toEqual(['b 1', 'c 1', 'a 3']);
  expect(ranksOf([2, null])).toEqual(['a null', 'b null']);
});

test('a missing rate misses its expectation only in a whole study', () => {
  const rows = series(1, () => ({ checks: [{ quantity: 'l2_rate', min: 2, max: null }] }));
  applyChecks(rows, true);
  expect(rows[0].missed).toBeNull();
  applyChecks(rows, false);
  expect(rows[0].missed).toContain('has no value, where at least 2 is expected');
});

describe('merging', () => {
  const study = (): Row[] => series(3, (h) => ({ l2_error: h ** 2, sweep: { k: 1 / 3 } }));

  test('finds a rate across two shards, though a spreadsheet has rounded the swept value in one', () => {
    const [coarse, fine] = study();
    const { rows, missing } = mergeRows([
      { path: 'a', rows: [{ ...fine, sweep: { k: 0.333333333 } }] },
      { path: 'b', rows: [coarse] },
    ]);
    expect(rows.map(({ level }) => level)).toEqual([0, 1]);
    expect(rows[1].l2_rate).toBeCloseTo(2, 12);
    expect(missing).toEqual([3]);
  });

  test.each([
    [{ jobs: 4 }, 'they have 4 and 3 jobs'],
    [{ problem: 'q' }, 'c.yaml was changed'],
    [{ basis: 'P2' }, 'job 1 is not the same solve'],
    [{ job: 2 }, 'job 2 is not the same solve'],
    [{ energy: 1.001 }, 'job 1 has two results'],
  ])('refuses a second copy of a job with %o', (change, message) => {
    const [row] = study();
    const files = [
      { path: 'a', rows: [row] },
      { path: 'b', rows: [{ ...row, ...change }] },
    ];
    expect(() => mergeRows(files)).toThrow(message);
  });

  test('names missing jobs in ranges', () => {
    expect(numberRanges([1, 3, 4, 6, 7, 8])).toBe('1, 3, 4, 6 to 8');
  });
});
