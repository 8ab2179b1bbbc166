import { describe, expect, it } from 'vitest';
import { describeBasis } from '../../src/index.js';
import {
  basisOf,
  expectNear,
  expectRelative,
  L_SHAPE,
  messageOf,
  solve,
  solveWatching,
  sumOfFluxes,
  WAVE,
} from '../support/helpers.js';

const BICUBIC = '(1 + x - 2x^3)*(2 - y^2 + y^3)';
const MIXED = { left: 'exact', top: { robin: { alpha: 2, value: 'exact' } }, all: { neumann: 'exact' } };

it.each([
  [1, 0],
  [3, 2],
  [4, 1],
  [10, 9],
])('degree %d and continuity %d have p + 1 + (n − 1)(p − k) functions each way', (p, k) => {
  const row = solve({ mesh: { cells: 3 }, equation: { source: 1 }, basis: `bspline:degree=${p},continuity=${k}` });
  expect(row.dofs).toBe((p + 1 + 2 * (p - k)) ** 2);
});

describe.each(['direct', 'multigrid'])('by the method %s, cubic splines reproduce a bicubic', (method) => {
  it.each([
    ['Dirichlet data', { mesh: { shape: 'rectangle', size: [2, 1], cells: [9, 7] } }],
    ['mixed conditions', { mesh: { cells: 8 }, boundary: MIXED }],
    ['a graded L-shape', { mesh: { ...L_SHAPE, cells: 8, grading: 2 } }],
    ['a tensor K and a reaction', { mesh: { cells: 8 }, equation: { diffusion: [['2 + x', 0.5], [0.5, 1]], reaction: 3 } }], // prettier-ignore
    ['data on part of a side', { mesh: { cells: 8 }, boundary: { bottom: { where: 'x < 1/2', dirichlet: 'exact' }, all: { neumann: 'exact' } } }], // prettier-ignore
  ])('with %s', (_, problem) => {
    const row = solve({ ...problem, exact: BICUBIC, basis: 'bspline', solver: { method, tolerance: 1e-13 } });
    expect(row.h1_error).toBeLessThan(1e-8);
  });
});

it('continuity 0 gives the Lagrange space', () => {
  const problem = { mesh: { ...L_SHAPE, grading: 2 }, equation: { source: 'exp(x - y)' } };
  const [spline, lagrange] = ['bspline:degree=4,continuity=0', 'Q4'].map((basis) => solve({ ...problem, basis }));
  expect(spline.dofs).toBe(lagrange.dofs);
  expectRelative(spline.energy, lagrange.energy, 1e-10);
});

it('they have a kink where K jumps', () => {
  const row = solve({
    mesh: { cells: 4 },
    equation: { source: 0 },
    regions: { stiff: { where: 'x > 1/2', diffusion: 10 } },
    exact: 'x < 1/2 ? 10x : 4.5 + x',
    basis: 'bspline',
  });
  expect(row.h1_error).toBeLessThan(1e-9);
  expect(row.dofs).toBe(9 * 7);
});

it('they break where Dirichlet data jumps', () => {
  const boundary = { left: 0, right: 0, bottom: 0, top: 'x < 0.5 ? 0 : sin(pi*x)' };
  const { probes, dofs } = solveWatching({
    mesh: { cells: 8 },
    boundary,
    probes: [[0.5, 0.5]],
    basis: 'bspline:degree=9',
  });
  // By symmetry, this is half of what sin(πx) on the whole side gives. The jump leaves an error of order h/p.
  expectRelative(probes[0].u, Math.sinh(Math.PI / 2) / (2 * Math.sinh(Math.PI)), 0.05);
  expect(dofs).toBe((17 + 8) * 17);
});

it.each([
  ['x > 0.5 ? 1 : 0', 2.5],
  ['max(0, x - 0.5)', 3.5],
  ['max(0, x - 0.5)^2', 4.5],
])('quintics with the source %s are expected to have order %d', (source, order) => {
  const problem = { mesh: { cells: 4 }, equation: { source }, boundary: { left: 0, right: 0 } };
  expect(solve({ ...problem, basis: 'bspline:degree=5' }).expected_l2_rate).toBe(order);
});

// These are from SciPy's B-splines.
it.each([
  [6, 2.6631e22],
  [8, 7.99e33],
])('the Gram condition of degree %d is %d', (degree, condition) =>
  expectRelative(describeBasis(`bspline:degree=${degree}`).gram_condition, condition, 1e-3),
);

it('they join across periodic sides', () => {
  const errorOn = (cells) =>
    solve({
      mesh: { cells },
      exact: 'sin(2pi*x + 1)*exp(y)',
      boundary: { left: { periodic: 'right' }, all: 'exact' },
      basis: 'bspline',
    }).l2_error;
  expectNear(Math.log2(errorOn(16) / errorOn(32)), 4, 0.2);
});

it('their fluxes balance', () => {
  expectNear(sumOfFluxes(solve({ mesh: L_SHAPE, equation: { source: 1 }, basis: 'bspline:degree=4' })), -3, 1e-9);
});

it('a high degree needs few iterations', () => {
  const problem = { mesh: { cells: 24 }, equation: { source: 1 }, solver: { method: 'multigrid' } };
  expect(solve({ ...problem, basis: 'bspline:degree=8' }).iterations).toBeLessThan(50);
});

it.each([
  { mesh: { cells: 4, distortion: 0.3 } },
  { mesh: { shape: 'triangle', cells: 4 } },
  { geometry: [{ circle: [0, 0], radius: 1 }], mesh: { h: 0.7 } },
])('%j is refused', (domain) => {
  expect(messageOf({ ...domain, exact: WAVE, basis: 'bspline' })).toMatch(
    /need a grid, but the cell at \(.*Use the shape square/,
  );
});

it.each(['degree=11', 'degree=0', 'degree=3,continuity=3', 'continuity=-1', 'continuity=1/2'])(
  '%s is refused',
  (values) => expect(() => basisOf(`bspline:${values}`)).toThrow(/degree|continuity/),
);
