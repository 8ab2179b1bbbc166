import { readdirSync, readFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import { describe, expect, it } from 'vitest';
import { FIRST_CATALOGUE, LATER_CATALOGUE } from '../../../src/bases/catalogue/index.js';
import { threads } from '../../../src/node/index.js';
import { expectNear, expectRelative, finest, L_SHAPE, ROOT, solve, solveWatching } from '../../support/helpers.js';
import { PI2, waveNumbers } from '../../support/spectra.js';

const PUBLISHED = parse(readFileSync(`${ROOT}/test/data/errors-spaces.csv`), { columns: true });

it.each(PUBLISHED.filter((row) => row.eigenvalue_2))('$basis on $cells² cells has the independent values', (row) => {
  const data = { mesh: { cells: Number(row.cells) }, basis: row.basis };
  const { eigenvalues } = solve({ ...data, eigenvalues: 'all' });
  expectRelative(eigenvalues[1], Number(row.eigenvalue_2), 1e-9);
  expectRelative(eigenvalues.at(-1), Number(row.largest_eigenvalue), 1e-9);
  expectRelative(solve({ ...data, eigenvalues: 2 }).eigenvalues[1], Number(row.eigenvalue_2), 1e-9);
});

describe('every basis', () => {
  const shipped = readdirSync(`${ROOT}/cases/bases`).map((name) => `${ROOT}/cases/bases/${name}`);
  // Morley's element does not converge for this equation, and is refused.
  const specs = [...[...FIRST_CATALOGUE, ...LATER_CATALOGUE].map(({ name }) => name), ...shipped].filter(
    (spec) => spec !== 'morley',
  );
  const data = {
    mesh: { cells: 4 },
    boundary: { left: { robin: { alpha: 2 } }, top: 0 },
    equation: { reaction: 1, density: 2 },
    eigenvalues: 3,
  };
  const sums = waveNumbers(1, [2, 0], 3).flatMap((k) =>
    waveNumbers(1, [0, 'dirichlet'], 3).map((l) => (k * k + l * l + 1) / 2),
  );
  const truth = sums.sort((a, b) => a - b);

  it.each(specs)('%s converges at its expected order, and its solvers agree', (basis) => {
    const row = finest(data, { basis, levels: 3 });
    row.eigenvalues.forEach((value, k) => {
      expectNear(row.eigenvalue_errors[k] ?? 0, value / truth[k] - 1, 2e-11);
      expect(row.eigenvalue_rates[k] ?? Infinity).toBeGreaterThan(row.expected_eigenvalue_rate - 0.7);
      expectRelative(value, truth[k], 0.02);
    });
    const small = { ...data, mesh: { cells: 6 }, basis };
    const dense = solve({ ...small, eigenvalues: 'all' }).eigenvalues;
    const iterated = solve({ ...small, solver: { method: 'multigrid' } }).eigenvalues;
    iterated.forEach((value, k) => expectRelative(value, dense[k], 1e-10));
  });
});

describe('large and hard spectra', () => {
  /** The eigenvalues of linear elements on a unit interval with u = 0 at its ends. */
  const ofLinear = (cells, j) => {
    const cosine = Math.cos((j * Math.PI) / cells);
    return (12 * (cells * Math.sin((j * Math.PI) / (2 * cells))) ** 2) / (2 + cosine);
  };
  const ofBilinear = (cells, count, length = 1) =>
    Array.from(
      { length: 900 },
      (_, k) => ofLinear(cells, 1 + (k % 30)) / length ** 2 + ofLinear(cells, 1 + Math.floor(k / 30)),
    )
      .sort((a, b) => a - b)
      .slice(0, count);
  const expectValues = ({ eigenvalues }, expected, tolerance) => {
    expect(eigenvalues).toHaveLength(expected.length);
    eigenvalues.forEach((value, k) => expectRelative(value, expected[k], tolerance));
  };

  it('has the closed form at 100,000 dofs, whatever the threads', () => {
    const data = { mesh: { cells: 320 }, basis: 'Q1', eigenvalues: 10 };
    const row = solve(data, { threads: threads(2) });
    expectValues(row, ofBilinear(320, 10), 1e-11);
    expect(row.iterations).toBeLessThan(16);
    expect(solve(data).eigenvalues).toEqual(row.eigenvalues);
  });

  it('finds a hundred', () => {
    expectValues(solve({ mesh: { cells: 60 }, basis: 'Q1', eigenvalues: 100 }), ofBilinear(60, 100), 1e-12);
  });

  it('tells apart those of a long strip, and those under a strong reaction', () => {
    const strip = { mesh: { shape: 'rectangle', size: [500, 1], cells: 50 }, basis: 'Q1', eigenvalues: 4 };
    expectValues(solve(strip), ofBilinear(50, 4, 500), 1e-12);
    const damped = solve({ mesh: { cells: 50 }, equation: { reaction: 1e7 }, basis: 'Q1', eigenvalues: 4 });
    ofBilinear(50, 4).forEach((value, k) => expectNear(damped.eigenvalues[k] - 1e7, value, 1e-6));
  });

  it('takes a stiff inclusion for a floating one', () => {
    // The inclusion is a rigid mass 0.5 between two strings of length 0.25, so that k·tan(k/4) = 4.
    const [k] = waveNumbers(0.25, [0, 4], 1);
    const regions = { rigid: { where: 'abs(x - 0.5) < 0.25', diffusion: 1e11 } };
    const row = solveWatching({
      mesh: { cells: 16 },
      boundary: { left: 0, right: 0 },
      regions,
      basis: 'P4',
      eigenvalues: 1,
    });
    expectRelative(row.eigenvalues[0], k * k, 1e-9);
  });

  it('wins the order of a corner back by grading', () => {
    const row = finest({ mesh: { ...L_SHAPE, grading: 4 }, eigenvalues: 3, basis: 'P2' }, { levels: 5 });
    expect(row.expected_eigenvalue_rate).toBe(4);
    expectNear(row.eigenvalue_rates[0], 4, 0.2);
    expectRelative(row.eigenvalue_errors[2], row.eigenvalues[2] / (2 * PI2) - 1, 1e-2);
  });
});
