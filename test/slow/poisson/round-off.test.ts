import { describe, expect, it } from 'vitest';
import { expectNear, expectRelative, solve, solveWatching, sumOfFluxes } from '../../support/helpers.js';

const STRIP = 'x > 0.25 and x < 0.75';
const held = (T) => ({ left: { dirichlet: T }, right: { dirichlet: `${T} + 1` } });

function expectFlow(row, flux, tolerance = 1e-8) {
  expectRelative(row.fluxes.right, flux, tolerance);
  expectRelative(row.fluxes.left, -flux, tolerance);
  expect(row.warnings).toEqual([]);
}

// Layers in series carry the difference of u over the sum of their resistances, and the solution is in every space.
describe.each(['direct', 'multigrid'])('layers, solved by %s', (method) => {
  const cases = [0, 293, 1e9].flatMap((T) => [1e6, 1e9, 1e12].map((k) => [T, k]));

  it.each(cases)('at the level %d, with a stiff core of %d', (T, k) => {
    const data = {
      mesh: { cells: 32 },
      equation: { diffusion: `${STRIP} ? ${k} : 1` },
      boundary: held(T),
      solver: { method },
    };
    const row = solveWatching({ ...data, basis: 'quadratic', probes: [[0.5, 0.4]] });
    expectFlow(row, 2 / (1 + 1 / k));
    expectNear(row.probes[0].u, T + 0.5, 1e-9 + 2e-16 * T);
    expectRelative(row.energy, 2 / (1 + 1 / k), 1e-8);
    expectRelative(row.max_gradient, 2 / (1 + 1 / k), 1e-7);
  });

  it.each(cases)('at the level %d, with stiff layers of %d against both Dirichlet sides', (T, k) => {
    const regions = { soft: { where: STRIP, diffusion: 1 } };
    const data = { mesh: { cells: 40 }, equation: { diffusion: k }, regions, boundary: held(T), solver: { method } };
    expectFlow(solveWatching({ ...data, basis: 'biquadratic' }), 2 / (1 + 1 / k));
  });
});

// A heater on t < 0.2 raises u by 0.02 and sends nearly all its heat to the near side. What is left of the difference of 1 falls
// across the walls, of width w in all, and the core midway between them.
describe('a core between two walls, beside a far greater flow', () => {
  const heated = (t, w, boundary) => ({
    source: `${t} < 0.2 ? 1 : 0`,
    isWall: `abs(abs(${t} - 0.5) - 0.2 - ${w / 4}) < ${w / 4}`,
    rest: { boundary, probes: [[0.5, 0.5]] },
  });
  function expectSeries(row, side, w, k) {
    const flux = 0.98 / (1 - w + w / k);
    expectRelative(row.fluxes[side], flux, 1e-8);
    expectNear(row.probes[0].u, 0.51, 1e-9);
    expect(row.warnings).toEqual([]);
  }

  it.each([
    [1e-6, 20, 'linear', 'direct'],
    [1e-12, 20, 'quadratic', 'direct'],
    [1e-8, 40, 'biquadratic', 'multigrid'],
    [1e-12, 40, 'bilinear', 'multigrid'],
    [1e-10, 160, 'quadratic', 'auto'],
  ])('with K = %d, on %d² cells of %s, by %s', (k, cells, basis, method) => {
    const { source, isWall, rest } = heated('x', 0.2, { left: 0, right: 1 });
    const regions = { wall: { where: isWall, diffusion: k } };
    const row = solveWatching({ mesh: { cells }, equation: { source }, regions, basis, solver: { method }, ...rest });
    expectSeries(row, 'right', 0.2, k);
  });

  it('with walls in Kyy alone', () => {
    const { source, isWall, rest } = heated('y', 0.2, { bottom: 0, top: 1 });
    const equation = { source, diffusion: [1e-3, `${isWall} ? 1e-8 : 1`] };
    expectSeries(solveWatching({ mesh: { cells: 20 }, equation, ...rest }), 'top', 0.2, 1e-8);
  });

  it('in a rod of radius 1e-6', () => {
    const [radius, k] = [1e-6, 1e-10];
    const data = {
      axisymmetric: true,
      mesh: { shape: 'rectangle', size: [radius, radius], cells: 20 },
      equation: { source: `y < 0.2 * ${radius} ? ${radius ** -2} : 0` },
      regions: { wall: { where: heated(`y / ${radius}`, 0.2).isWall, diffusion: k } },
    };
    const row = solveWatching({ ...data, boundary: { bottom: 0, top: 1 }, probes: [[radius / 2, radius / 2]] });
    expectSeries({ ...row, fluxes: { top: row.fluxes.top / (Math.PI * radius) } }, 'top', 0.2, k);
  });

  it('with walls that a formula makes one cell thick', () => {
    const { source, isWall, rest } = heated('x', 0.0005, { left: 0, right: 1 });
    const mesh = { shape: 'rectangle', size: [1, 0.00025], cells: [4000, 1] };
    const equation = { source, diffusion: `${isWall} ? 1e-12 : 1` };
    const row = solveWatching({ mesh, equation, ...rest, probes: [[0.5, 0]] });
    expectSeries({ ...row, fluxes: { right: row.fluxes.right / 0.00025 } }, 'right', 0.0005, 1e-12);
  });
});

it('layers at 293 and 294 with K = 1e9 on 96² cells', () => {
  const data = {
    mesh: { cells: 96 },
    equation: { diffusion: `${STRIP} ? 1e9 : 1` },
    boundary: held(293),
    basis: 'quadratic',
  };
  expectFlow(solveWatching(data), 2 / (1 + 1e-9));
});

it.each([0, 293, 2 ** 30])('convection to air at %d on both sides of a stiff core', (T) => {
  const boundary = { left: { robin: { alpha: 4, value: 4 * T } }, right: { robin: { alpha: 4, value: 4 * (T + 1) } } };
  const row = solveWatching({ mesh: { cells: 24 }, equation: { diffusion: `${STRIP} ? 1e10 : 1` }, boundary });
  expectFlow(row, 1 / (1 + 0.5e-10));
  // a(u, u) is the heat times the drop in u across the solid, and α·u² on each side.
  expectRelative(row.energy, 0.5 + 4 * ((T + 0.25) ** 2 + (T + 0.75) ** 2), 1e-9);
  expectRelative(row.functional, -row.energy, 1e-9);
});

it('a level changes J by what the formula says', () => {
  const at = (T) => solve({ mesh: { cells: 4 }, equation: { source: 2 }, boundary: { all: { dirichlet: T } } });
  expectNear(at(293).functional - at(0).functional, -2 * 2 * 293, 1e-10);
  expectNear(at(293).integral - at(0).integral, 293, 1e-12);
});

it('a stiff plate takes the temperature that its weak reaction gives', () => {
  const row = solveWatching({
    mesh: { cells: 8 },
    equation: { diffusion: 1e6, reaction: 1e-4, source: 'x' },
    boundary: {},
  });
  expectRelative(row.integral, 0.5 / 1e-4, 1e-9);
  expect(row.warnings).toEqual([]);
});

it('a constant solution has no flux and no warning', () => {
  const row = solveWatching({
    mesh: { cells: 40 },
    equation: { diffusion: '1 + 1e9*x' },
    boundary: { all: { dirichlet: 293.15 } },
  });
  expect([Object.values(row.fluxes).map(Math.abs), row.max_gradient, row.warnings]).toEqual([[0, 0, 0, 0], 0, []]);
});

describe('thin cells', () => {
  const graded = (grading) => ({
    mesh: { shape: 'rectangle', size: [10, 1], cells: [41, 40], grading },
    equation: { diffusion: '1 + x*y', source: 1 },
    boundary: { left: { neumann: 'x - y' }, right: { dirichlet: 0 }, top: { robin: { alpha: 0.01, value: 'y' } } },
    basis: 'quintic-24',
    solver: { method: 'direct' },
  });

  it('of aspect 1e7 lose no heat', () => {
    const row = solveWatching(graded(5));
    expectRelative(sumOfFluxes(row), -10, 1e-6);
    expect(row.warnings).toEqual([]);
  });

  it('of aspect 1e12 are warned of, with the size of the imbalance', () => {
    const row = solveWatching(graded(8));
    expect(row.warnings[0]).toMatch(/so thin.*by about [\d.e-]+ of themselves/);
    expectRelative(Number(/miss their balance.* by (\S+),/.exec(row.warnings[1])[1]), sumOfFluxes(row) + 10, 0.05);
  });
});

it('a contrast beyond all digits gives the right flux, or a warning', () => {
  const row = solveWatching({
    mesh: { cells: 80 },
    basis: 'quadratic',
    equation: { diffusion: 'exp(100x)' },
    boundary: { left: 0, right: 1 },
  });
  expect(Math.abs(row.fluxes.right / 100 - 1) < 0.01 || /miss their balance/.test(row.warnings[0])).toBe(true);
});

it('a loose tolerance that unbalances the fluxes is warned of, with the figure', () => {
  const row = solveWatching({ mesh: { cells: 64 }, equation: { source: 2 }, solver: { tolerance: 1e-2 } });
  const [, figure] = /miss their balance.* by (\S+), which is.*solver.tolerance/.exec(row.warnings[0]);
  expectRelative(Number(figure), sumOfFluxes(row) + 2, 0.05);
});

it('OMSE says how far its fluxes are from balance', () => {
  const row = solve({ mesh: { cells: 3 }, equation: { source: '1 + 3x*y^2' }, basis: 'omse:r=4' });
  expectRelative(Number(/miss their balance.* by (\S+),/.exec(row.note)[1]), sumOfFluxes(row) + 1.5, 0.05);
});

it.each([
  [1e-12, /very weak reaction or robin/],
  [1e14, /times as well as others/],
])('OMSE, which does not correct its round-off, warns of alpha = %d', (alpha, message) => {
  const boundary = { right: { robin: { alpha, value: 0 } } };
  expect(
    solveWatching({ mesh: { cells: 4 }, equation: { source: 1 }, boundary, basis: 'omse:r=4' }).warnings.join(),
  ).toMatch(message);
});

// u = 1/α + 1 − x
it.each([
  [200, 1e-8],
  [200, 1e-12],
  [40, 1e-12],
])('the slope on a plateau that a weak robin side holds, on %d² cells with alpha %d', (cells, alpha) => {
  const boundary = { left: { neumann: 1 }, right: { robin: { alpha, value: 0 } } };
  const row = solve({ mesh: { cells }, boundary, basis: 'quadratic', probes: [[0.503, 0.301]] });
  expectRelative(row.min_u, 1 / alpha, 1e-9);
  expectNear(row.max_gradient, 1, 1e-7);
  expectNear(row.probes[0].gradient[1], 0, 1e-8);
});

it('a net flux that is lost beside the flow along a stiff side is warned of', () => {
  const given = (k, right) => ({
    mesh: { cells: 24, distortion: 0.3 },
    equation: { diffusion: `x < 0.5 ? ${k} : 1` },
    boundary: { left: { dirichlet: '1 + y' }, right: { dirichlet: right } },
  });
  expect(solveWatching(given(1e12, 0)).warnings).toEqual([expect.stringMatching(/net fluxes may be off by/)]);
  // The mean of u obeys the equation of layers in series.
  expectFlow(solveWatching(given(1e3, 0)), -3 / (1 + 1e-3), 1e-6);
  // Here the net flux is 0, and what is given for it is small beside all that flows.
  const inclusion = {
    mesh: { cells: 24 },
    equation: { diffusion: 'max(abs(x - 0.5), abs(y - 0.5)) < 0.25 ? 1e12 : 1' },
  };
  expect(solveWatching({ ...inclusion, boundary: { all: { dirichlet: 'x + y/3' } } }).warnings).toEqual([]);
});

it('a solution whose square underflows is warned of', () => {
  const [tiny, small, none] = [1e-160, 1e-100, 0].map(
    (source) => solveWatching({ mesh: { cells: 4 }, equation: { source } }).warnings,
  );
  expect([tiny, small]).toEqual([[expect.stringMatching(/underflows.*other units/)], []]);
  expect(String(none)).not.toMatch(/underflows/);
});
