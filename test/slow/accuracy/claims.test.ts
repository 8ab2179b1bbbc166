import { describe, expect, it } from 'vitest';
import { run, solve } from '../../../src/index.js';
import { caseOf, expectEncloses, expectNear, expectRelative, warningsOf } from '../../support/helpers.js';

const rowOf = (data, options = {}) => solve(caseOf(data), options).row;
const SQUARE = { shape: 'square' };
const DISC = [{ name: 'rim', circle: [0, 0], radius: 1 }];
const ball = (radius) => [{ name: 'outer', polygon: [[0, -radius], [0, radius]], arcs: [180, 0] }]; // prettier-ignore

// prettier-ignore
it.each([
  // u = x(1 − x)/3
  ['a reaction of 1/x²', { axisymmetric: true, mesh: SQUARE, equation: { reaction: '1/x^2', source: 1 }, boundary: { right: 0 } }, { energy: Math.PI / 18, integral: Math.PI / 18 }],
  // u = x²(1 − x)/3
  ['a diffusion of 1/x', { mesh: SQUARE, equation: { diffusion: '1/x', source: 1 }, boundary: { left: 0, right: 0 }, probes: [[0.5, 0.5]] }, { probe_1: 1 / 24, integral: 1 / 36 }],
  // u = r^λ·cos θ with λ² + λ = 1
  ['a diffusion of r', { geometry: DISC, equation: { diffusion: 'r' }, boundary: { rim: 'x' } }, { energy: (Math.PI * (Math.sqrt(5) - 1)) / 2, max_u: 1 }],
  // u = 1 − r
  ['a source of 1/r', { geometry: DISC, equation: { source: '1/r' }, boundary: { rim: 0 }, probes: [[0, 0]] }, { probe_1: 1, energy: Math.PI }],
  // By symmetry u is ½ where the discs touch.
  ['discs that touch', { geometry: [{ rectangle: [[-2, -3], [2, 3]] }, { name: 'a', circle: [0, 1], radius: 1 }, { name: 'a', circle: [0, -1], radius: 1 }], regions: { a: { diffusion: 100 } }, boundary: { top: 1, bottom: 0 }, probes: [[0, 0]] }, { probe_1: 0.5, integral: 12 }],
])('%s leaves the gradient unknown, and the other figures their digits', (_, data, figures) => {
  const row = rowOf(data);
  for (const [name, value] of Object.entries(figures)) expectEncloses(row.intervals[name], value, 6);
  expect([row.intervals.max_gradient, row.no_limit, row.message]).toEqual([undefined, null, null]);
  expect(row.note).toMatch(/No interval is given for the gradient/);
});

it('an energy that grows without limit where the analysis does not apply gets no interval', () => {
  // u = 1 on a side along which c = 1/x, so ∫c·u² diverges.
  const row = rowOf(
    { mesh: SQUARE, equation: { reaction: '1/x' }, boundary: { left: 1 } },
    { digits: 2, dofs: 30_000 },
  );
  expect(row.intervals.energy).toBeUndefined();
  expect(row.message).toMatch(/has no interval, since the solution does not settle/);
});

it('probes keep their own digits beside a source on the axis', () => {
  const point_sources = [{ at: [0, 0], strength: '4*pi' }];
  const probes = [[0, 0.5], [0.01, 0], [0, 0.001]]; // prettier-ignore
  const { intervals, message } = rowOf({
    axisymmetric: true,
    geometry: ball(1),
    boundary: { outer: 0 },
    point_sources,
    probes,
  });
  [1, 99, 999].forEach((value, k) => expectEncloses(intervals[`probe_${k + 1}`], value, 6));
  expect(message).toBeNull();
});

it('a charge in a sphere has the potential of its image, and the greatest u of a sink is the Dirichlet value', () => {
  const point_sources = [{ at: [0, 0.5], strength: -1 }];
  const data = { axisymmetric: true, geometry: ball(2), boundary: { outer: 0 }, point_sources, probes: [[0, -0.5]] };
  const { intervals } = rowOf(data);
  expectEncloses(intervals.probe_1, -(1 - 4 / 8.5) / (4 * Math.PI), 6);
  expect([intervals.max_u.lower, intervals.max_u.upper, intervals.min_u.sign]).toEqual([0, 0, -1]);
});

it('a source and a probe that rounding has put outside a rim are taken on it', () => {
  const point_sources = [{ at: [0.95534, 0.29552], strength: 1 }, { at: [-1, 0], strength: -1 }]; // prettier-ignore
  const probes = { p: [0.5, 0], q: [-0.41615, 0.9093] };
  const data = { geometry: DISC, boundary: { rim: 'insulated' }, point_sources, probes, outputs: { d: 'p - q' } };
  const onRim = ([x, y]) => [x, y].map((value) => value / Math.hypot(x, y));
  const [a, b] = onRim(point_sources[0].at);
  const potential = ([x, y]) => Math.log(Math.hypot(x + 1, y) / Math.hypot(x - a, y - b)) / Math.PI;
  const difference = potential(probes.p) - potential(onRim(probes.q));
  expectEncloses(rowOf(data).intervals.output_d, difference, 6);
  expectNear(run(caseOf(data), { basis: 'P3', refine: 3 }).row.outputs.d, difference, 1e-5);
});

it.each([1, 2, 3])('the second term of a corner is not taken for the first, at %i digits', (digits) => {
  // r^(4/3)·sin(4θ/3) vanishes on the notch, and its gradient is greatest at the far corners.
  const mesh = { shape: 'l-shape', origin: [-1, -1], size: 2 };
  const boundary = { all: '(x^2 + y^2)^(2/3)*sin(4/3*atan2(x - y, -x - y))', notch: 0 };
  expectEncloses(rowOf({ mesh, boundary }, { digits }).intervals.max_gradient, (4 / 3) * 2 ** (1 / 6));
});

// prettier-ignore
it.each([
  ['a Dirichlet side along which K vanishes', { mesh: SQUARE, equation: { diffusion: 'x' }, boundary: { left: 0, right: 1 } }],
  ['a source with no integral', { geometry: DISC, equation: { source: 'r^-2' }, boundary: { rim: 0 } }],
  ['a solution whose square underflows', { mesh: SQUARE, equation: { source: 1e-170 }, boundary: { left: 0 } }],
])('%s gives no interval at all', (_, data) => {
  const row = rowOf(data, { digits: 2 });
  expect([row.intervals, row.message]).toEqual([{}, expect.stringMatching(/has no interval/)]);
});

// sin(7πx)·sin(3πy) + 0.002x + 0.001y has 21 peaks. The values are from Newton's method.
it('the highest of many peaks is taken', () => {
  const data = { mesh: SQUARE, equation: { source: '58*pi^2*sin(7*pi*x)*sin(3*pi*y)' }, boundary: { all: '0.002*x + 0.001*y' } }; // prettier-ignore
  const { intervals } = rowOf({ ...data, outputs: { hot: 'max_u', cold: 'min_u' } }, { digits: 4 });
  expectEncloses(intervals.output_hot, 1.00269048595, 4);
  expectEncloses(intervals.output_cold, -0.99940477, 4);
  expectNear(run(caseOf(data), { basis: 'Q8' }).row.max_u, 1.00269048595, 1e-5);
});

it('a reaction with no integral is sampled by run', () => {
  const data = {
    axisymmetric: true,
    mesh: SQUARE,
    equation: { reaction: '1/x^2', source: 1 },
    boundary: { right: 0 },
  };
  const row = run(caseOf(data), { basis: 'P4' }).row;
  expectRelative(row.energy, Math.PI / 18, 1e-12);
  expect(row.no_limit).toBeNull();
});

it('the twin of a peak does not widen its interval', () => {
  const data = { mesh: SQUARE, exact: '(4*x*(1 - x))^3*sin(3*pi*y)' };
  expectEncloses(rowOf(data, { digits: 3 }).intervals.max_u, 1, 2);
});

it('a plateau beside a Dirichlet side does not take on the errors of the slope above it', () => {
  const { min_u } = rowOf({ mesh: SQUARE, exact: '2^40*(x*(1 - x)*y*(1 - y))^10' }).intervals;
  expectEncloses(min_u, 0);
  expect(min_u.upper - min_u.lower).toBeLessThan(1e-7);
});

// x^0.6 − x is greatest where 0.6·x^−0.4 = 1.
it.each([
  ['x^0.6', 1, 1],
  ['(1 - y)^0.6 - (1 - y)', 0.6 ** 1.5 - 0.6 ** 2.5, -1],
])('a barrier bounds %s, whose source is unbounded along a side', (exact, greatest, digits) => {
  expectEncloses(rowOf({ mesh: SQUARE, exact }, { dofs: 10_000 }).intervals.max_u, greatest, digits);
});

// Each spike is so narrow that its top is the greatest value to 1e-7.
it.each([
  ['sqrt(abs(x - 0.5)) + 2*exp(-((x - 0.53)/1e-4)^2)', 2 + Math.sqrt(0.03)],
  ['sqrt(x) + 2*exp(-((x - 1e-4)/1e-6)^2)', 2.01],
  ['x + 2*exp(-((x - 0.53)/1e-5)^2)', 2.53],
])('a spike in the Dirichlet data %s is found on a mesh that does not resolve it', (bottom, greatest) => {
  const { max_u } = rowOf({ mesh: SQUARE, boundary: { bottom, top: 0 } }, { digits: 1, dofs: 300 }).intervals;
  expectEncloses(max_u, greatest, 6, 1e-7);
});

describe('the branch cut of an angle', () => {
  const onDisc = (source) => rowOf({ geometry: DISC, equation: { source }, boundary: { rim: 0 } }, { dofs: 30_000 });

  // u = r²(1 − r²)·cos 2θ/12, and u = r(1 − r)·cos 2θ/3
  it.each([
    ['r^2*cos(2*theta)', Math.PI / 288],
    ['cos(2*theta)/r', Math.PI / 18],
  ])('costs %s no digits', (source, energy) => {
    const row = onDisc(source);
    expectEncloses(row.intervals.energy, energy, 6);
    expect(row.message).toBeNull();
  });

  it('may run anywhere', () => {
    expect(onDisc('cos(3*atan2(y - 0.3*x - 0.1, x + 0.3*y - 0.2))').message).toBeNull();
  });
});

describe('data with a very low power', () => {
  const rough = (data) => rowOf(data, { digits: 1, dofs: 20_000 });

  it.each([
    ['1 - abs(x - 0.3)^0.02', 'max_u', 1, 3],
    ['x^0.01 - 1', 'min_u', -1, 3],
    ['x^0.01 - x^0.02', 'max_u', 1 / 4, 0],
  ])('%s has its extreme where no sample comes near it', (bottom, name, value, digits) => {
    expectEncloses(rough({ mesh: SQUARE, boundary: { bottom, top: 0 } }).intervals[name], value, digits);
  });

  // u = rᵃ·sin(aθ)/sin(aπ/2) on a quarter disc.
  it.each([0.002, 0.03])('r^%d makes no jump, and leaves the energy and the fluxes beside it unknown', (a) => {
    const geometry = [{ polygon: [[0, 0], [1, 0], [0, 1]], arcs: [0, 90, 0], sides: ['a', 'rim', 'b'] }]; // prettier-ignore
    const row = rough({ geometry, boundary: { a: 0, b: `y^${a}`, rim: `sin(${a}*theta)/sin(${a}*pi/2)` } });
    expect([row.intervals.energy, row.intervals.flux_a, row.intervals.flux_b]).toEqual(Array(3).fill(undefined));
    expect(row.note).toMatch(/very low power/);
    expectEncloses(row.intervals.flux_rim, Math.tan((a * Math.PI) / 4));
  });

  it('does not hide a true jump', () => {
    expect(rough({ mesh: SQUARE, boundary: { left: 'y^0.01', bottom: 0.5 } }).intervals.energy.kind).toBe('infinite');
  });

  it('is not taken for a pole where it is bounded', () => {
    const row = run(caseOf({ mesh: SQUARE, boundary: { bottom: '1/(1 + 100*abs(x - 0.5)^0.1)', top: 0 } })).row;
    expect(row.no_limit ?? []).not.toContain('energy');
  });

  it('leaves no interval if it is a load', () => {
    const row = rowOf({ geometry: DISC, equation: { source: 'r^-1.995' }, boundary: { rim: 0 } }, { dofs: 5000 });
    expect([Object.keys(row.intervals), row.intervals.max_gradient.kind]).toEqual([['max_gradient'], 'infinite']);
    expect(row.message).toMatch(/very low power/);
  });
});

it('two sources that almost coincide each make their extreme infinite', () => {
  const point_sources = [{ at: [0.5, 0.5], strength: 1 }, { at: [0.5 + 1e-9, 0.5], strength: -2 }]; // prettier-ignore
  const { intervals, max_u_at, min_u_at } = rowOf({ mesh: SQUARE, point_sources }, { digits: 2 });
  expect([intervals.max_u.sign, intervals.min_u.sign]).toEqual([1, -1]);
  expect([max_u_at, min_u_at]).toEqual(point_sources.map(({ at }) => at));
});

it('two sources that are taken as one get a warning', () => {
  const apart = (gap) => [{ at: [0.5, 0.5], strength: 1 }, { at: [0.5 + gap, 0.5], strength: -2 }]; // prettier-ignore
  const warningsAt = (gap) => warningsOf({ mesh: SQUARE, point_sources: apart(gap) });
  expect(warningsAt(1e-11)).toEqual([expect.stringMatching(/point_sources\[1\].* taken as one/)]);
  expect([warningsAt(0), warningsAt(1e-9)]).toEqual([[], []]);
});

it('a source that only the weight on the axis makes integrable is not said to spoil the figures', () => {
  const data = { axisymmetric: true, geometry: ball(1), equation: { source: '1/r^2' }, boundary: { outer: 0 } };
  expect(warningsOf(data)).toEqual([expect.stringMatching(/unless the weight 2πx makes up for that/)]);
});
