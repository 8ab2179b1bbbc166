import { readFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import { describe, expect, it } from 'vitest';
import { solve } from '../../../src/index.js';
import { intervalText } from '../../../src/report/tables/intervals.js';
import { caseOf, expectEncloses, L_SHAPE, ritzlab, scratchFolder } from '../../support/helpers.js';
import { checkIntervals } from '../../support/random-problems.js';

const scratch = scratchFolder();
const rowOf = (data, options = {}) => solve(caseOf({ mesh: {}, ...data }), options).row;

it.each([1003, 1004])('random problem %i', (seed) => {
  checkIntervals(seed, (text) => scratch('moved.msh', text));
});

describe('what is infinite', () => {
  it('a jump in Dirichlet data leaves estimates of the rest', () => {
    const { intervals, energy, message } = rowOf({
      boundary: { all: { dirichlet: 0 }, top: { dirichlet: 100 } },
      probes: [
        [0.5, 0.5],
        [0, 1],
      ],
    });
    const infinite = Object.keys(intervals).filter((name) => intervals[name].kind === 'infinite');
    expect(infinite).toEqual(['energy', 'max_gradient', 'probe_2', 'flux_left', 'flux_right', 'flux_top']);
    expect([intervals.energy.value, energy, message, intervals.integral.kind]).toEqual([null, null, null, 'estimate']);
    // Four such problems add up to u = 100; the flux is from the Fourier series.
    for (const name of ['integral', 'probe_1']) expectEncloses(intervals[name], 25, 6);
    expectEncloses(intervals.flux_bottom, (-100 * Math.LN2) / Math.PI, 6);
  });

  it('the gradient at a re-entrant corner, unless the solution is smooth there', () => {
    expect(rowOf({ mesh: L_SHAPE, equation: { source: 1 } }).intervals.max_gradient.kind).toBe('infinite');
    // A source that is odd about the bisector leaves out the term r^(2/3).
    expect(rowOf({ mesh: L_SHAPE, equation: { source: 'x - y' } }).intervals.max_gradient.kind).toBe('estimate');
    expectEncloses(
      rowOf({ mesh: L_SHAPE, boundary: { all: { dirichlet: 'exp(x)*sin(y)' } } }).intervals.max_gradient,
      Math.exp(1),
      3,
    );
  });
});

describe('the command', () => {
  const file = scratch('torsion.yaml', '{ mesh: {}, equation: { source: 2 } }');

  it('writes the files of run', () => {
    const outputs = ['csv', 'svg', 'vtu', 'mtx', 'html', 'tex'].map((kind) => scratch(`u.${kind}`));
    const { status, stdout } = ritzlab(['solve', file, '--digits', '3', ...outputs.flatMap((path) => ['--out', path])]);
    expect([status, stdout]).toEqual([0, expect.stringMatching(/integral +0\.0702\d* +± \S+ +bound/)]);
    const [row] = parse(readFileSync(outputs[0], 'utf8'), { columns: true, cast: true });
    expectEncloses({ lower: row.lower_integral, upper: row.upper_integral }, 0.070288507478, 3);
    for (const path of outputs) expect(readFileSync(path).length).toBeGreaterThan(200);
  });

  it('ends within its budget, with true intervals and the reason', () => {
    const { status, stdout, stderr } = ritzlab(['solve', file, '--digits', '10', '--dofs', '300', '--format', 'json']);
    const [row] = JSON.parse(stdout).rows;
    expect([status, stderr, row.dofs <= 300]).toEqual([1, expect.stringMatching(/budget of 300 dofs/), true]);
    expectEncloses(row.intervals.integral, 0.070288507478);
  });

  it.each([
    ['16', /beyond double precision/],
    ['0', /--digits/],
    ['2.5', /--digits/],
  ])('refuses --digits %s', (digits, message) => {
    const { status, stderr } = ritzlab(['solve', file, '--digits', digits]);
    expect([status, stderr]).toEqual([2, expect.stringMatching(message)]);
  });
});

it.each([
  [0.123456789, 3e-5, ['0.12346', '3.4e-5']],
  [-1234.5, 20, ['-1.23e+3', '2.5e+1']],
  [1e-9, 2e-7, ['0', '2.1e-7']],
])('%d ± %d is printed so that the text holds the interval', (value, half, text) => {
  expect(intervalText({ value, lower: value - half, upper: value + half, kind: 'bound' })).toEqual(text);
});
