import { describe, expect, it } from 'vitest';
import { lineRule } from '../../src/core/quadrature.js';
import { run, study } from '../../src/index.js';
import {
  caseOf,
  CORNER,
  expectNear,
  expectRelative,
  L_SHAPE,
  messageOf,
  scratchFolder,
  solve,
  solveWatching,
  sumOfFluxes,
} from '../support/helpers.js';

const scratch = scratchFolder();
let fileCount = 0;
const enriched = (base, ...enrich) => scratch(`${fileCount++}.yaml`, JSON.stringify({ base, enrich }));

const CUT_OFF = `(1 - x^2)(1 - y^2)*${CORNER}`;
const LOCAL = { function: CORNER, at: [0, 0], radius: 0.5 };
const TORSION = { mesh: L_SHAPE, equation: { source: 1 } };

it.each(['P1', 'bspline:degree=2', 'wachspress'])('%s with a global function reproduces that function', (base) => {
  const row = solve({ mesh: L_SHAPE, exact: `2*${CUT_OFF} + x - y`, basis: enriched(base, { function: CUT_OFF }) });
  expect(row.dofs).toBe(solve({ ...TORSION, basis: base }).dofs + 1);
  expect(row.h1_error).toBeLessThan(1e-5);
});

it('each vertex within the radius gets a function', () => {
  // These are the corner, and its four neighbours at a distance of ½.
  expect(solve({ ...TORSION, basis: enriched('Q1', LOCAL) }).dofs).toBe(21 + 5);
});

it("the energy lies between that of the base and the L-shape's own", () => {
  const energyOf = (basis) => solve({ ...TORSION, mesh: { ...L_SHAPE, cells: 16 }, basis }).integral;
  const energy = energyOf(enriched('P2', LOCAL));
  const known = 0.2140758036;
  expect(energy).toBeLessThan(known);
  expect(known - energy).toBeLessThan((known - energyOf('P2')) / 10);
});

it.each([LOCAL, { function: CUT_OFF }])('the fluxes balance with %j', (entry) =>
  expectNear(sumOfFluxes(solve({ ...TORSION, basis: enriched('P2', entry) })), -3, 1e-7),
);

it('a kink across the cells is resolved', () => {
  const row = solve({
    mesh: { cells: 4 },
    equation: { diffusion: 'x < 0.4 ? 1 : 5', source: 0 },
    exact: 'x < 0.4 ? 5x : 1.6 + x',
    boundary: { left: 'exact', right: 'exact' },
    basis: enriched('Q1', { function: 'abs(x - 0.4)', at: [0.4, 0.5], radius: 2 }),
  });
  expect(row.h1_error).toBeLessThan(1e-6);
});

describe('what lies between the Gauss points', () => {
  it('is integrated, if it is a layer', () => {
    // The solution x − x²/2 lies in the base.
    const basis = enriched('Q2', { function: '(1 - exp(-x/1e-4))*cos(x)' });
    const row = solve({ mesh: { cells: 4 }, equation: { source: 1 }, boundary: { left: 0 }, basis });
    expectRelative(row.energy, 1 / 3, 1e-9);
  });

  it.each([{}, { at: [0, 0.5], radius: 0.6 }])('is not taken for a function of the base, with %j', (disc) => {
    const basis = enriched('Q1', { function: '1 - exp(-x/1e-4)', ...disc });
    const equation = { diffusion: 1e-8, reaction: 1, source: 1 };
    expectRelative(solve({ mesh: { cells: 4 }, equation, boundary: { left: 0 }, basis }).fluxes.left, -1e-4, 1e-6);
  });

  it('is kept, if it has a small support', () => {
    const basis = enriched('Q1', { function: `${CORNER}*max(0, 1 - r/0.02)^2` });
    expect(solve({ ...TORSION, basis }).dofs).toBe(22);
  });

  it('shows in the largest value', () => {
    const exact = 'exp(-1e5*((x - 0.31)^2 + (y - 0.42)^2))';
    expectNear(solveWatching({ mesh: { cells: 4 }, exact, basis: enriched('Q1', { function: exact }) }).max_u, 1, 1e-6);
  });

  it('gets a warning, if no rule finds it', () => {
    const basis = enriched('Q1', { function: 'sin(pi*x)*sin(pi*y) + 10*exp(-1e8*((x - 0.31)^2 + (y - 0.42)^2))' });
    const { warnings } = solveWatching({ mesh: { cells: 4 }, equation: { source: 1 }, basis });
    expect(warnings.join()).toMatch(/enrich\[0\]: near \(0\.3.*too narrow/);
  });
});

it('the error that a very singular function is said to have covers the true one', () => {
  // On the unit square, r^0.1 has the energy 0.1·∫sec(θ)^0.2 dθ over [0, π/4].
  const { points, weights } = lineRule(20);
  const energy = weights.reduce(
    (sum, w, q) => sum + (w * Math.PI * 0.1) / 4 / Math.cos((points[q] * Math.PI) / 4) ** 0.2,
    0,
  );
  const warnings = [];
  const problem = {
    mesh: { cells: 1 },
    equation: { source: 0 },
    boundary: { all: { robin: { alpha: 1e-12, value: 0 } } },
  };
  const { stiffness } = run(caseOf(problem), {
    basis: enriched('Q1', { function: 'r^0.1' }),
    warn: (text) => warnings.push(text),
  }).system();
  const { rowStart, columnIndex, values } = stiffness;
  const stated = Number(/right only to about ([\d.e-]+),/.exec(warnings.join())[1]);
  expectRelative(values[columnIndex.indexOf(4, rowStart[4])], energy, stated);
  expect(stated).toBeLessThan(0.1);
});

it('with no exact solution, no order is promised where the rest of the solution is not known', () => {
  const basis = enriched('P3', { function: CUT_OFF });
  expect(solve({ ...TORSION, basis }).expected_l2_rate).toBeNull();
});

it('a function that the base spans is dropped, with a warning', () => {
  const problem = { mesh: { cells: 4 }, equation: { source: 1 } };
  const row = solveWatching({ ...problem, basis: enriched('Q2', { function: 'x*(1 - x)*y*(1 - y)' }) });
  expect(row.warnings.join()).toMatch(/enrich\[0\].*already span.*left out/);
  expectRelative(row.energy, solve({ ...problem, basis: 'Q2' }).energy, 1e-12);
});

describe('refusals', () => {
  it.each([
    ['P1', { function: CORNER }, /enrich\[0\].*(left|bottom|right|top)/],
    ['P1', { ...LOCAL, radius: 2 }, /enrich\[0\].*(left|bottom|right|top)/],
    ['P1', { ...LOCAL, at: [5, 5] }, /enrich\[0\].*no vertex/],
    ['P1', { function: CORNER, radius: 1 }, /enrich\[0\].*needs a centre/],
    ['P1', { ...LOCAL, function: 'x < -0.25 ? x*y : 0' }, /jump/],
    ['crouzeix-raviart', LOCAL, /base.*not conforming/],
  ])('%s with %j', (base, entry, message) =>
    expect(messageOf({ ...TORSION, basis: enriched(base, entry) })).toMatch(message),
  );

  it('of adaptive refinement', () => {
    expect(() => study(caseOf(TORSION), { basis: enriched('P1', LOCAL), adapt: true })).toThrow(/is enriched/);
  });
});
