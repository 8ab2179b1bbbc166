import { readFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import { describe, expect, it } from 'vitest';
import { run } from '../../src/index.js';
import { caseOf, CORNER, expectNear, expectRelative, finest, L_SHAPE, ROOT, solve, WAVE } from '../support/helpers.js';

// The figures come from an independent Galerkin code, which agrees with scikit-fem on the elements that both have.
const REFERENCE = parse(readFileSync(`${ROOT}/test/data/errors.csv`), { columns: true });

describe('errors match an independent code to 0.5 %', () => {
  it.each(REFERENCE)('$basis, $cells cells, $exact', ({ basis, shape, origin, size, exact, cells, ...wanted }) => {
    const row = solve({ mesh: { shape, origin: [origin, origin], size, cells }, exact, basis });
    expect(row.dofs).toBe(Number(wanted.dofs));
    expectRelative(row.l2_error, Number(wanted.l2_error), 0.005);
    expectRelative(row.h1_error, Number(wanted.h1_error), 0.005);
  });
});

describe('rates', () => {
  const degrees = ['quad', 'triangle'].flatMap((cell) => [1, 2, 3, 4, 5].map((degree) => [cell, degree]));

  it.each(degrees)('lagrange on %ss, degree %d', (cell, degree) => {
    const row = finest({ mesh: { cells: 8, cell }, exact: WAVE, basis: `lagrange:degree=${degree}` }, { levels: 3 });
    expectNear(row.l2_rate, degree + 1, 0.1);
    expectNear(row.h1_rate, degree, 0.1);
  });

  it.each(['linear', 'biquadratic', 'lagrange:degree=4'])('%s at the re-entrant corner', (basis) => {
    const row = finest({ mesh: { ...L_SHAPE, cells: 16 }, exact: CORNER, basis }, { levels: 3 });
    expectNear(row.l2_rate, 4 / 3, 0.1);
    expectNear(row.h1_rate, 2 / 3, 0.03);
  });

  it.each([
    ['bilinear', 2],
    ['quadratic', 3],
    ['lagrange:degree=4', 5],
  ])('%s with variable coefficients', (basis, order) => {
    // The source is worked out by hand, so this checks the assembly and not only its agreement with our derivatives.
    const equation = {
      diffusion: [
        ['2 + x', 'y/2'],
        ['y/2', 1],
      ],
      reaction: 'x',
      source: 'exp(x) * (-3.5*sin(2*y) - 2*y*cos(2*y) + 4*sin(2*y))',
    };
    const warnings = [];
    const row = finest(
      { mesh: { cells: 8 }, equation, exact: 'exp(x)*sin(2*y)', basis },
      { levels: 2, warn: (w) => warnings.push(w) },
    );
    expectNear(row.l2_rate, order, 0.1);
    expect(warnings).toEqual([]);
  });

  it('are not given at round-off', () => {
    const row = finest({ mesh: { cells: 16 }, exact: 'x^2 - x*y', basis: 'quadratic' }, { levels: 3 });
    expect(row.l2_error).toBeLessThan(1e-13);
    expect(row.l2_rate).toBeNull();
  });

  it('show no algebraic error', () => {
    const data = { mesh: { cells: 24 }, exact: WAVE, basis: 'lagrange:degree=5' };
    const [iterated, direct] = ['multigrid', 'direct'].map((method) => solve({ ...data, solver: { method } }));
    expect(iterated.l2_error).toBeLessThan(1e-11);
    expectRelative(iterated.l2_error, direct.l2_error, 1e-3);
  });
});

describe('singular gradients are integrated to 1 %', () => {
  // With zero data the computed solution is 0, so the errors are the norms of "exact", known in closed form.
  const normsOf = (mesh, exact, basis) =>
    solve({ mesh, exact, basis, equation: { source: 0 }, boundary: { all: { dirichlet: 0 } } });
  // ∫|∇r^a|² over the unit square is a·∫sec^2a over [0, π/4], here by the midpoint rule.
  const cornerEnergy = (a) =>
    (a *
      Array.from({ length: 1000 }, (_, k) => Math.cos(((k + 0.5) * Math.PI) / 4000) ** (-2 * a)).reduce(
        (s, v) => s + v,
      ) *
      Math.PI) /
    4000;

  it.each([
    ['bilinear', 2],
    ['quadratic', 2],
    ['linear', 40],
  ])('%s, %d cells', (basis, cells) => {
    for (const a of [2 / 3, 0.1]) {
      expectRelative(
        normsOf({ ...L_SHAPE, cells }, `hypot(x, y)^${a}`, basis).h1_error,
        Math.sqrt(3 * cornerEnergy(a)),
        0.01,
      );
    }
    expectRelative(normsOf({ cells }, 'x^0.6', basis).h1_error, Math.sqrt(0.36 / 0.2), 0.01);
  });

  it('for the error at the corner itself', () => {
    // u − u_h has no boundary values, so ‖∇(u − u_h)‖² = a(u, u) − a(u_h, u_h). The cut-off makes u vanish on the rim.
    const exact = `(1-x^2)(1-y^2) * (x^2+y^2)^(1/3) * cos(2/3*atan2(x-y, -x-y))`;
    const [coarse, fine] = [0, 3].map((refine) =>
      solve({ mesh: L_SHAPE, exact, basis: 'lagrange:degree=3' }, { refine }),
    );
    expectRelative(coarse.h1_error ** 2 - fine.h1_error ** 2, fine.energy - coarse.energy, 0.01);
  });
});

describe('square torsion', () => {
  const torsion = { equation: { source: 2 }, probes: [[0.5, 0.5]] };

  it('matches the series', () => {
    const row = solve({ ...torsion, mesh: { cells: 16 }, basis: 'lagrange:degree=6' });
    expectNear(row.integral, 0.070288507478, 1e-9);
    expectNear(row.energy, 2 * 0.070288507478, 2e-9);
    expectNear(row.functional, -row.energy, 1e-12);
    expectNear(row.probes[0].u, 0.147342706563, 1e-10);
    expectNear(row.max_gradient, 0.675314483314, 1e-8);
  });

  it('matches the hand calculation on four cells', () => {
    const { row, at } = run(caseOf({ ...torsion, mesh: { cells: 2 }, basis: 'bilinear' }));
    expect(row).toMatchObject({ cells: 4, dofs: 9, unknowns: 1, h: Math.SQRT1_2 });
    expectNear(row.probes[0].u, 0.1875, 1e-14);
    expectNear(row.max_gradient, 0.375 * Math.SQRT2, 1e-14);
    expectNear(at(0, 0.5).gradient[0], 0.375, 1e-14);
  });

  it('is extrapolated to its limit', () => {
    const row = finest({ ...torsion, mesh: { cells: 8 }, basis: 'bilinear' });
    expectNear(row.integral_order, 2, 0.01);
    expectNear(row.integral_extrapolated, 0.070288507478, 1e-7);
    expectNear(row.probes[0].extrapolated, 0.147342706563, 3e-7);
  });

  it('runs at a million dofs by multigrid', () => {
    const row = solve({ ...torsion, mesh: { cells: 1024 }, basis: 'bilinear' });
    expectNear(row.integral, 0.0702884075, 5e-11);
    expect(row.iterations).toBeGreaterThan(1);
    expect(row.iterations).toBeLessThanOrEqual(15);
  });
});

it('extrapolates the energy of the L-shape', () => {
  const row = finest({ mesh: L_SHAPE, equation: { source: 1 }, basis: 'bicubic-lagrange' }, { levels: 5 });
  expectNear(row.integral_extrapolated, 0.2140758, 1e-7);
  expectNear(row.energy, row.integral, 1e-11);
});
