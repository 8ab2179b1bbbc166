import { readFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import { describe, expect, it } from 'vitest';
import { run } from '../../src/index.js';
import { loadCase } from '../../src/node/index.js';
import {
  caseOf,
  expectNear,
  expectRelative,
  finest,
  ritzlab,
  ROOT,
  scratchFolder,
  solve,
  warningsOf,
  WAVE,
} from '../support/helpers.js';

const scratch = scratchFolder();
const FORMS = [
  'omse:r=4',
  'omse:r=4,symmetric=false,sweeps=30',
  'omse:r=4,shared=true',
  'omse-analytic:degree=12,sweeps=30',
];
const L_SHAPE = { shape: 'l-shape', cells: 4 };

describe('the reference figures', () => {
  const torsion = loadCase(`${ROOT}/cases/omse-torsion.yaml`);

  it.each([
    ['bilinear', 0.1875, 0.046875, 0.375],
    ['omse:r=5', 0.1473946, 0.0691894, 0.599351],
    ['omse:r=10', 0.1465275, 0.0699555, 0.648623],
    ['omse-analytic', 0.1462417, 0.0702118, 0.705621],
  ])('of %s on the square', (basis, centre, integral, slope) => {
    const { row, at } = run(torsion, { basis });
    expectNear(row.probes[0].u, centre, 5e-8);
    expectNear(row.integral, integral, 5e-8);
    expectNear(at(0, 0.5).gradient[0], slope, 5e-7);
    if (basis === 'omse:r=5') expectNear(row.max_gradient, 0.59967, 5e-7);
  });

  it('the analytic function is the closed form with λ = 3.2122306', () => {
    const [h] = run(torsion, { basis: 'omse-analytic' }).functions();
    const shape = (x) => Math.cosh(3.2122306 / 2) - Math.cosh(3.2122306 * (x - 0.5));
    expect(h.samples.length).toBeGreaterThan(20);
    for (const { at, value } of h.samples) expectNear(value, shape(at) / shape(0.5), 1e-7);
  });

  it.each([
    [2, 5, 261, 5, 0.0261341, 0.026377, 0.0264035, 2.6e-4],
    [2.5, 5, 351, 7, 0.0148405, 0.015088, 0.0150965, 3.1e-4],
    [3, 7, 897, 9, 0.0093132, 0.00937, 0.0093757, 1.6e-4],
    [4, 9, 2125, 13, 0.0042513, 0.00427, 0.0042722, 1.0e-4],
  ])('on the L-shape with arm 1/%d', (m, r, fineUnknowns, freeNodes, symmetric, free, fine, nodalGap) => {
    const source = loadCase(`${ROOT}/cases/omse-l-shape.yaml`);
    const even = run(source, { set: { m, r } });
    const halves = run(source, { set: { m, r }, basis: 'omse:r=r,symmetric=false,sweeps=20' }).row;
    const bound = run(source, { set: { m, fine: r }, basis: 'bilinear' });
    expectNear(even.row.integral, symmetric, 5e-8);
    expectNear(bound.row.integral, fine, 5e-8);
    expect(halves.integral).toBeGreaterThan(free - 1e-5);
    expect(halves.integral).toBeLessThan(fine);
    expect([bound.row.unknowns, even.row.unknowns, halves.unknowns]).toEqual([
      fineUnknowns,
      freeNodes * (2 * r - 1),
      freeNodes * (4 * r - 3),
    ]);
    const gaps = even.functions().map(({ node }) => Math.abs(even.at(...node).u - bound.at(...node).u));
    expectNear(Math.max(...gaps), nodalGap, 5.1e-6);
  });
});

describe.each(FORMS)('%s', (basis) => {
  const data = { mesh: L_SHAPE, exact: WAVE, equation: { diffusion: [2, 1], reaction: 3 }, basis };

  it('never raises J, as computed afresh from the solution after each sweep', () => {
    const after = (sweeps) => solve({ ...data, basis: `${basis.replace(/,sweeps=30/, '')},sweeps=${sweeps}` });
    const rows = [1, 2, 3].map(after);
    expect(rows[0].functional).toBeLessThan(rows[0].functional_by_sweep[0]);
    rows.forEach((row, k) => expectRelative(row.functional, rows[2].functional_by_sweep[k + 1], 1e-12));
    expect(rows[1].functional).toBeLessThan(rows[0].functional);
    expect(rows[2].functional).toBeLessThan(rows[1].functional);
  });

  it('starts from the bilinear solution, and stays above the finer space', () => {
    const source = { mesh: L_SHAPE, equation: { source: 'exp(x)*(1+y)' } };
    const row = solve({ ...source, basis });
    expectRelative(row.functional_by_sweep[0], solve({ ...source, basis: 'bilinear' }).functional, 1e-10);
    const finer = basis.includes('analytic')
      ? [{ basis: 'lagrange:degree=10' }, { refine: 3 }]
      : [{ basis: 'bilinear' }, { refine: 2 }];
    expect(row.functional).toBeGreaterThan(solve({ ...source, ...finer[0] }, finer[1]).functional);
    expect(row).toMatchObject({ nodes: 21, cells: 12 });
  });

  it('reproduces a bilinear function from its boundary values', () => {
    const row = solve({ mesh: { shape: 'rectangle', size: [3, 1], cells: [3, 4] }, exact: '1 + x - 2y + 3xy', basis });
    expect(row.max_error).toBeLessThan(1e-9);
  });

  it('gives the nodes of an insulated side functions of their own', () => {
    const sides = { left: { dirichlet: 0 }, right: { dirichlet: 0 } };
    const row = finest({ mesh: { cells: 4 }, exact: 'sin(pi*x)*cos(pi*y)', boundary: sides, basis }, { levels: 2 });
    expect(row.l2_error).toBeLessThan(basis.includes('shared') ? 0.01 : 1e-3);
  });

  it('solves zero data to zero', () => {
    expect(solve({ mesh: { cells: 3 }, basis })).toMatchObject({ integral: 0, iterations: 1 });
  });
});

it('r = 1 is the bilinear element', () => {
  const data = { mesh: L_SHAPE, exact: WAVE, equation: { diffusion: ['1 + x', '2 - y'], reaction: 'x' } };
  const [omse, bilinear] = ['omse:r=1', 'bilinear'].map((basis) => solve({ ...data, basis }));
  for (const field of ['dofs', 'unknowns', 'l2_error', 'h1_error', 'integral', 'energy']) {
    expectRelative(omse[field], bilinear[field], 1e-10);
  }
});

it('with variable coefficients, a product of two functions is found as well as on the fine grid', () => {
  const data = { equation: { diffusion: ['1 + x', '2 - y'], reaction: 'x' }, exact: 'sin(pi*x)*sin(pi*y)' };
  const omse = solve({ ...data, mesh: { cells: 4 }, basis: 'omse:r=8,symmetric=false' });
  expectRelative(omse.h1_error, solve({ ...data, mesh: { cells: 32 }, basis: 'bilinear' }).h1_error, 1e-4);
});

it('the spline form with free halves approaches the analytic one as 1/r²', () => {
  const data = { mesh: { cells: 3 }, equation: { source: '1 + 3x*y^2' } };
  const analytic = solve({ ...data, basis: 'omse-analytic' }).functional;
  const gaps = [8, 16, 32].map((r) => solve({ ...data, basis: `omse:r=${r},symmetric=false` }).functional - analytic);
  expectNear(gaps[0] / gaps[1], 4, 0.2);
  expectNear(gaps[1] / gaps[2], 4, 0.2);
});

it('a solution with zero nodal values comes out right', () => {
  const data = { mesh: { cells: 4 }, exact: 'sin(2pi*x)*sin(pi*y)' };
  const fine = solve({ ...data, basis: 'bilinear' }, { refine: 3 });
  for (const basis of ['omse:r=8', 'omse:r=8,symmetric=false'])
    expectRelative(solve({ ...data, basis }).l2_error, fine.l2_error, 1e-3);
  expect(solve({ ...data, basis: 'omse-analytic' }).max_error).toBeLessThan(1e-8);
});

it('thin cells and a strong reaction overflow nothing', () => {
  // With λ = 1000 across a cell, the layers are 1/1000 wide and u is 1 between them.
  const row = solve({ mesh: { cells: 2 }, equation: { reaction: 4e6, source: 4e6 }, basis: 'omse-analytic:degree=60' });
  expectNear(row.integral, 1 - 4 / 2000, 5e-4);
});

it('says when it stops at the sweep limit', () => {
  const data = { mesh: L_SHAPE, equation: { source: 1 }, basis: 'omse:symmetric=false,sweeps=3' };
  expect(warningsOf(data)).toEqual([expect.stringMatching(/limit of 3 sweeps.*changed J by \d/)]);
  expect(solve(data).note).toMatch(/limit of 3 sweeps/);
});

it.each([
  [{ mesh: { shape: 'triangle' } }, 'omse', /rectangular grid.*lagrange/],
  [{ mesh: {}, equation: { diffusion: [[2, 1], [1, 2]] } }, 'omse', /diagonal diffusion.*lagrange/], // prettier-ignore
  [
    { mesh: {}, equation: { diffusion: '1 + x' } },
    'omse-analytic',
    /diffusion: omse-analytic needs constant.*omse:r=8/,
  ],
  [{ mesh: {} }, 'omse:r=0', /r is 0/],
  [{ mesh: {} }, 'omse:q=2', /unknown option "q"/],
])('refuses %j with %s', (data, basis, message) => expect(() => run(caseOf(data), { basis })).toThrow(message));

it('writes its functions as CSV and SVG', () => {
  const [csv, svg] = [scratch('h.csv'), scratch('h.svg')];
  const { status, stdout } = ritzlab([
    'run',
    'cases/omse-torsion.yaml',
    '--basis',
    'omse',
    '--functions',
    csv,
    '--functions',
    svg,
  ]);
  expect([status, stdout]).toEqual([0, expect.stringMatching(/grid nodes +9\ndofs +17/)]);
  const records = parse(readFileSync(csv), { columns: true, cast: true });
  expect(records).toHaveLength(22);
  expect(records[5]).toMatchObject({ node_x: 0.5, function: 'h', at: 0.5, value: 1 });
  expectNear(records[5].coefficient, 0.1473946, 5e-8);
  expect(readFileSync(svg, 'utf8')).toContain('H(y)');
});
