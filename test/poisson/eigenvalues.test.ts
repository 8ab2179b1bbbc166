import { describe, expect, it } from 'vitest';
import { compare, formatRows, run, study } from '../../src/index.js';
import { readRows } from '../../src/report/formats/read-rows.js';
import { reportOfResults } from '../../src/report/html/results-report.js';
import { solutionPictures } from '../../src/report/pictures/field-picture.js';
import { planOneMesh } from '../../src/study/planning/plan.js';
import { mergeRows } from '../../src/study/rows/merge.js';
import { runSingleSolve } from '../../src/study/run-tasks.js';
import { caseOf, expectNear, expectRelative, messageOf, solve, solveWatching, warningsOf } from '../support/helpers.js';
import { besselRoots, PI2 } from '../support/spectra.js';

const SQUARE = { mesh: { cells: 8 }, eigenvalues: 3 };
const OBLONG = { mesh: { shape: 'rectangle', size: [2, 1], cells: [6, 3] }, basis: 'Q4', eigenvalues: 3 };

it.each([
  ['linear', [20.505544898, 52.629792312, 54.604071815]],
  ['crouzeix-raviart', [19.65450441, 48.243941921, 48.243941921]],
  ['quadratic', [19.743645683, 49.38795257, 49.421595112]],
])('%s has the eigenvalues that scikit-fem gives, by every method', (basis, expected) => {
  for (const settings of [{}, { solver: { method: 'multigrid' } }, { eigenvalues: 'all' }]) {
    const { eigenvalues } = solve({ ...SQUARE, basis, ...settings });
    expected.forEach((value, k) => expectRelative(eigenvalues[k], value, 1e-9));
  }
});

it('finds the zero and every repeated eigenvalue of equal insulated parts', () => {
  const geometry = [0, 2, 4].map((x) => ({
    rectangle: [
      [x, 0],
      [x + 1, 1],
    ],
  }));
  const { eigenvalues } = solve({
    geometry,
    mesh: { h: 0.4 },
    boundary: { all: 'insulated' },
    basis: 'P4',
    eigenvalues: 10,
  });
  expect(eigenvalues.slice(0, 3)).toEqual([0, 0, 0]);
  [1, 1, 1, 1, 1, 1, 2].forEach((factor, k) => expectRelative(eigenvalues[3 + k], factor * PI2, 1e-5));
});

it('weights a body of revolution by its radius', () => {
  const row = solve({ mesh: { cells: 4 }, axisymmetric: true, equation: { density: 3 }, basis: 'Q4', eigenvalues: 1 });
  expectRelative(row.eigenvalues[0], (besselRoots(0, 'dirichlet', 1)[0] ** 2 + PI2) / 3, 1e-8);
});

it.each([{}, { eigenvalues: 'all' }])('a huge alpha acts as u = 0, with %j', (more) => {
  const { eigenvalues } = solve({ ...SQUARE, boundary: { all: { robin: { alpha: 1e14 } } }, basis: 'P2', ...more });
  [19.743645683, 49.38795257].forEach((value, k) => expectRelative(eigenvalues[k], value, 1e-9));
});

it.each([
  ['a small, heavy spot', { mesh: { cells: 12 }, regions: { a: { where: 'x < 1/12 and y < 1/12', density: 1e8 } } }, 8],
  [
    'a cluster that is wider than the block',
    {
      geometry: [0, 2, 4, 6, 8, 10].map((x) => ({ circle: [x, 0], radius: 0.5 + 1e-6 * x })),
      mesh: { h: 0.4 },
      boundary: { all: 'insulated' },
    },
    7,
  ],
])('iteration agrees with the dense solve for %s', (_, data, count) => {
  const dense = solve({ ...data, eigenvalues: 'all' }).eigenvalues;
  const row = solve({ ...data, eigenvalues: count, solver: { max_iterations: 100 } });
  expect(row.iterations).toBeGreaterThan(0);
  row.eigenvalues.forEach((value, k) => expectRelative(value, dense[k], 1e-10));
});

it('thin cells give the eigenvalues with a warning of round-off', () => {
  const mesh = { shape: 'rectangle', size: [1, 1e-4], cells: [30, 10] };
  const row = solveWatching({ mesh, boundary: { left: 0 }, eigenvalues: 2 });
  expectRelative(row.eigenvalues[0], PI2 / 4, 1e-4);
  expect(row.warnings.join()).toMatch(/round-off may change the eigenvalues/);
});

describe('bad input is refused with the reason', () => {
  it.each([
    [{ equation: { source: 1 } }, /source: an eigenvalue problem has λ·ρ·u as its right side/],
    [{ regions: { a: { where: 'x < 0.5', source: 'x' } } }, /source: an eigenvalue problem/],
    [{ point_sources: [{ at: [0.5, 0.5], strength: 1 }] }, /point_sources.*no source/],
    [{ exact: 'x' }, /remove "exact"/],
    [{ boundary: { left: 1 } }, /make the value of u 0/],
    [{ boundary: { left: { neumann: 'y' } } }, /make the flux 0/],
    [{ boundary: { left: { floating: 2 } } }, /make the flux 0/],
    [{ boundary: { left: { convection: { h: 1, ambient: 20 } } } }, /make the value or the ambient 0/],
    [{ boundary: { left: { periodic: 'right', jump: 1 } } }, /make the jump 0/],
    [{ equation: { density: 0 } }, /density: .* 0 .*positive/],
    [{ equation: { density: 'x - 0.5' } }, /density: .*positive/],
    [{ regions: { a: { where: 'x < 0.5', density: -1 } } }, /density: .*-1.*positive/],
    [{ basis: 'P1', eigenvalues: 50 }, /49 unknowns on this mesh, and so has only that many/],
    [{ basis: 'P1', mesh: { cells: 1 }, eigenvalues: 'all' }, /0 unknowns.*use more cells/],
    [{ basis: 'Q1', mesh: { cells: 60 }, eigenvalues: 'all' }, /only for up to 3,000 unknowns/],
    [{ eigenvalues: 0 }, /give a whole number, at least 1/],
    [{ basis: 'omse' }, /OMSE .* has no eigenvalues/],
    [{ outputs: { a: 'energy' } }, /has no "energy"/],
    [{ outputs: { a: 'eigenvalue_4' } }, /eigenvalue_4/],
    [{ expect: { eigenvalue_4: 1 } }, /does not ask for eigenvalue 4/],
    [{ expect: { l2_rate: 2 } }, /has no "l2_rate"/],
  ])('%j', (data, message) => {
    expect(messageOf({ ...SQUARE, ...data })).toMatch(message);
  });

  it('an adaptive study, and a mode that was not asked for', () => {
    expect(() => study(caseOf(SQUARE), { adapt: true })).toThrow(/no error estimate for eigenvalues/);
    expect(() => run(caseOf(SQUARE), { mode: 4 })).toThrow(/"mode": is 4, but there are only 3/);
  });

  it('a density or a mode in a source problem only gets a warning', () => {
    const warnings = warningsOf({ mesh: { cells: 2 }, equation: { source: 1, density: 2 } }, { mode: 2 });
    expect(warnings.filter((warning) => /no effect/.test(warning))).toHaveLength(2);
  });
});

it('an iteration that has not converged is a failed row', () => {
  const { row } = run(caseOf({ ...SQUARE, solver: { max_iterations: 2 } }));
  expect(row).toMatchObject({
    status: 'failed',
    eigenvalues: null,
    message: expect.stringMatching(/did not converge/),
  });
});

describe('modes', () => {
  it('have a unit mass, and follow the option or the method', () => {
    const data = { ...OBLONG, equation: { density: 2 }, probes: { p: [0.5, 0.5] }, outputs: { twice: '2*p' } };
    const first = run(caseOf(data));
    // The modes are ±sin(kπx/2)·sin(πy).
    expectRelative(first.row.probes[0].u, Math.SQRT1_2, 1e-4);
    const second = first.mode(2);
    expectRelative(Math.abs(second.row.outputs.twice), 2, 1e-4);
    expectRelative(second.integrate('2*u^2'), 1, 1e-10);
    expectRelative(second.integrate('grad^2'), first.row.eigenvalues[1], 1e-10);
    expectNear(second.at(1, 0.3).u, 0, 1e-8);
    // The sign does not depend on the basis.
    expectRelative(solve(data, { mode: 2, basis: 'P4' }).probes[0].u, second.row.probes[0].u, 1e-2);
  });

  it('keep their signs from level to level', () => {
    const data = { mesh: { shape: 'rectangle', size: [1.37, 1], cells: 6 }, eigenvalues: 5, probes: [[0.3, 0.3]] };
    for (const mode of [1, 2, 3, 4]) {
      const rows = study(caseOf(data), { basis: ['P1', 'Q2'], mode, levels: 2, reference: false });
      expect(new Set(rows.map(({ probes }) => Math.sign(probes[0].u))).size).toBe(1);
    }
  });

  it('say that they are one of many, even if the other is not asked for', () => {
    const data = { mesh: {}, eigenvalues: 2, probes: [[0.25, 0.5]] };
    expect(solve(data, { mode: 2 }).note).toMatch(/one of many/);
    expect(run(caseOf(data), { mode: 2 }).mode(1).row.note).toBeNull();
  });

  it('must be the same in the shards of a study', () => {
    const rowsOf = (mode) => study(caseOf({ ...SQUARE, basis: 'P1' }), { mode, levels: 2 });
    const files = [1, 2].map((mode) => ({ path: `${mode}.csv`, rows: [rowsOf(mode)[mode - 1]] }));
    expect(() => mergeRows(files)).toThrow(/of the modes 2 and 1/);
  });

  it('are drawn with their nodal lines', () => {
    const outcome = runSingleSolve(planOneMesh(caseOf(OBLONG), {}, 'first')[0]);
    const abscissaeOf = ({ text }) =>
      [.../class="nodal-lines" d="(.*?)"/.exec(text)[1].matchAll(/([\d.]+)[ ,][\d.]+/g)].map(([, x]) => Number(x));
    const [first, second, third] = solutionPictures('', outcome, {}).map(abscissaeOf);
    expect(first).toEqual([]);
    // The second mode has one upright line, midway between the two of the third.
    expectNear(Math.min(...second), Math.max(...second), 1);
    expectNear(second[0], (Math.min(...third) + Math.max(...third)) / 2, 1);
    expect(solutionPictures('', outcome, { mode: 2 })).toHaveLength(1);
    expect(() => solutionPictures('', outcome, { show: 'error' })).toThrow(/not known/);
  });
});

describe('comparisons and studies', () => {
  const bases = ['linear', 'crouzeix-raviart', 'quadratic'];

  it('rank by the signed errors, and say which side each basis comes from', () => {
    const rows = compare(caseOf(SQUARE), { basis: bases });
    expect(rows.map(({ basis, rank }) => [basis, rank])).toEqual(bases.toReversed().map((basis, k) => [basis, k + 1]));
    expectRelative(rows[1].eigenvalue_errors[1], 48.243941921 / (5 * PI2) - 1, 1e-8);
    expect(formatRows(rows)).toMatch(/From above: quadratic and linear\.\nFrom below: crouzeix-raviart\./);
  });

  it('give rates and check expectations, also after a merge of CSV shards', () => {
    const expectation = { basis: 'quadratic', eigenvalue_rate_3: 4, Eigenvalue_2: 1, eigenvalues: [{ min: 2 * PI2 }] };
    const rows = study(caseOf({ ...SQUARE, basis: bases, study: { levels: 2 }, expect: expectation }));
    expect(rows.map((row) => row.expected_eigenvalue_rate)).toEqual([2, 2, 2, 2, 4, 4]);
    expectNear(rows[3].eigenvalue_rates[0], 2, 0.02);
    expect(rows[5].missed).toMatch(/^eigenvalue_2 is 49\.35\d+, where 1 ± [^;]+$/);

    const shardOf = (parity) =>
      rows.filter(({ job }) => job % 2 === parity).map((row) => ({ ...row, eigenvalue_rates: null }));
    const files = [0, 1].map((parity) => ({ path: `${parity}`, rows: readRows(formatRows(shardOf(parity), 'csv')) }));
    expect(formatRows(mergeRows(files).rows, 'csv')).toBe(formatRows(rows, 'csv'));
    expect(formatRows(rows, 'csv')).toMatch(/,eigenvalue_1,eigenvalue_2,eigenvalue_3,eigenvalue_error_1,/);
  });

  it('take a plain number as a limit on the size of a signed error', () => {
    const missedWith = (limit) => {
      const expectation = { level: 0, eigenvalue_error_1: limit };
      return compare(caseOf({ mesh: {}, eigenvalues: 1, basis: 'crouzeix-raviart', expect: expectation }))[0].missed;
    };
    expect(missedWith(0.1)).toBeNull();
    expect(missedWith(1e-4)).toMatch(/eigenvalue_error_1 is -0\.00/);
  });

  it.each([{ eigenvalues: 1, density: 10 }, { source: 1 }])(
    'expect order 1 where a region cuts cells: %j',
    ({ eigenvalues, ...material }) => {
      const row = solve({ mesh: { cells: 4 }, eigenvalues, regions: { a: { where: 'x < 0.37', ...material } } });
      expect(row.expected_eigenvalue_rate ?? row.expected_l2_rate).toBe(1);
    },
  );

  it('plot a whole spectrum against the true one', () => {
    const rows = compare(caseOf({ mesh: { cells: 4 }, eigenvalues: 'all' }), { basis: ['Q2', 'bspline'] });
    // The highest of the 25 eigenvalues of the cubic splines stands for that with m = 6 and n = 2.
    const splines = rows.find(({ basis }) => basis === 'bspline');
    expectRelative(splines.eigenvalue_errors[24], 547.038305987 / (40 * PI2) - 1, 1e-9);
    expect(reportOfResults({ rows, plan: [] }, '')).toContain('λₕ/λ');
  });
});
