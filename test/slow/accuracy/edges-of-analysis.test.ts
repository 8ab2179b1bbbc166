// What solve and study claim at the edges of the analysis.

import { describe, expect, it } from 'vitest';
import { formatRows, run, solve } from '../../../src/index.js';
import { caseOf, expectEncloses, expectNear } from '../../support/helpers.js';

const rowOf = (data, options = {}) => solve(caseOf(data), options).row;
const runRow = (data, basis = 'P4') => run(caseOf(data), { basis }).row;
const SQUARE = { shape: 'square' };
const L_SHAPE = { shape: 'l-shape' };
const DISC = [{ name: 'rim', circle: [0, 0], radius: 1 }];
const PIPE_ON_GROUND = [{ rectangle: [[-2, 0], [2, 3]] }, { name: 'pipe', circle: [0, 1], radius: 1, hole: true }]; // prettier-ignore

describe('on the axis', () => {
  /** The body between the axis below the origin and a cone at this angle from it. */
  const cone = (degrees, condition) => {
    const angle = (degrees * Math.PI) / 180;
    const polygon = [[0, 0], [0, -1], [Math.sin(angle), -Math.cos(angle)]]; // prettier-ignore
    const geometry = [{ polygon, arcs: [0, degrees, 0], sides: ['axis', 'rim', 'cone'] }];
    return { axisymmetric: true, geometry, equation: { source: 1 }, boundary: { rim: 0, cone: condition } };
  };

  // The first zeros in ν of P_ν(cos θ), or of its slope, from mpmath. The order is ν + ½ + min(1, ν + ½).
  it.each([
    [120, 0, 0.6015093093912538 + 1.5],
    [150, 0, 2 * 0.3461839406483449 + 1],
    [150, 'insulated', 1.11564569868623 + 1.5],
  ])('a cone of %i° with the condition %s has the order of its Legendre exponent', (degrees, condition, order) => {
    expectNear(runRow(cone(degrees, condition)).expected_l2_rate, order, 1e-6);
  });

  it('so has a cone of another material', () => {
    const row = runRow({
      axisymmetric: true,
      geometry: [{ rectangle: [[0, 0], [1, 1]] }, { name: 'c', polygon: [[0, 0.5], [0.3, 1], [0, 1]] }], // prettier-ignore
      regions: { c: { diffusion: 10 } },
      boundary: { bottom: 0, top: 1 },
    });
    expect(row.no_limit).toEqual(['max_gradient']);
    expect(row.note).toMatch(/meeting of materials on the axis \(0, 0.5\), the gradient/);
  });

  it('a jump has finite energy', () => {
    const { intervals, message } = rowOf({
      axisymmetric: true,
      geometry: [{ polygon: [[0, 0], [1, 0], ['sqrt(1/2)', 'sqrt(1/2)']], arcs: [0, 45, 0], sides: ['plane', 'rim', 'cone'] }], // prettier-ignore
      boundary: { plane: 0, cone: 1 },
    });
    const capacitance = (2 * Math.PI) / Math.log(1 / Math.tan(Math.PI / 8));
    for (const name of ['energy', 'flux_cone']) expectEncloses(intervals[name], capacitance, 6);
    expect([intervals.max_gradient.kind, message]).toEqual(['infinite', null]);
  });

  it('but not where a sphere rests on a plane', () => {
    const geometry = [{ rectangle: [[0, 0], [3, 3]] }, PIPE_ON_GROUND[1]]; // prettier-ignore
    const row = runRow({ axisymmetric: true, geometry, boundary: { bottom: 0, pipe: 1 } }, 'P1');
    expect(row.no_limit).toEqual(expect.arrayContaining(['energy', 'flux_pipe', 'flux_bottom']));
  });

  it('a point source holds every basis to order ½', () => {
    const data = {
      axisymmetric: true,
      mesh: { shape: 'rectangle', origin: [0, -1], size: [1, 2], cells: [2, 4] },
      equation: { source: 0 },
      point_sources: [{ at: [0, 0], strength: '4*pi' }],
      boundary: { all: '1/r' },
    };
    for (const exact of [{}, { exact: '1/r' }]) expect(runRow({ ...data, ...exact }, 'P2').expected_l2_rate).toBe(0.5);
  });

  it('Dirichlet data that rises from the axis as x does has a logarithm, and x² has none', () => {
    const cylinder = (top) => runRow({ axisymmetric: true, mesh: SQUARE, boundary: { top } }).no_limit;
    expect([cylinder('x*(2 - x)'), cylinder('x^2*(2 - x^2)')]).toEqual([['max_gradient'], null]);
  });
});

describe('outside the analysis', () => {
  it('a cusp that is heated leaves the greatest u and the gradient unknown', () => {
    const row = rowOf({ geometry: PIPE_ON_GROUND, boundary: { top: 0, pipe: { neumann: 1 } } }, { digits: 3 });
    expect([row.intervals.max_u, row.intervals.max_gradient, row.max_u, row.no_limit]).toEqual([undefined, undefined, null, null]); // prettier-ignore
    expect(row.note).toMatch(/the gradient and the greatest u, since .* does not cover the cusp at \(0, 0\)/);
    expectEncloses(row.intervals.flux_top, -2 * Math.PI, 3);
    expectEncloses(row.intervals.min_u, 0);
  });

  // prettier-ignore
  it.each([
    ['a cusp', { geometry: PIPE_ON_GROUND, mesh: { h: 1 }, boundary: { top: 0, pipe: { robin: { alpha: 0.2, value: 0.2 } } } }, /the cusp at \(0, 0\)/],
    ['a zero of K', { geometry: DISC, equation: { diffusion: 'x^2 + y^2' }, boundary: { rim: 'x' } }, /diffusion that may vanish or be infinite at \(0, 0\)/],
    ['K that depends on the angle', { geometry: DISC, equation: { diffusion: '2 + cos(2*theta)' }, boundary: { rim: 'x' } }, /diffusion that has no single limit/],
    ['a sphere on a plane', { axisymmetric: true, geometry: [{ rectangle: [[0, 0], [2, 3]] }, PIPE_ON_GROUND[1]], boundary: { top: 0, pipe: { neumann: 1 } } }, /the cusp at \(0, 0\)/],
    ['a cusp with singular data', { geometry: PIPE_ON_GROUND, boundary: { bottom: 'sqrt(y)', pipe: 'sqrt(y)' } }, /the cusp at \(0, 0\)/],
    ['a source with a logarithm', { mesh: SQUARE, equation: { source: 'log(r)/r^1.5' } }, /follows no single power/],
  ])('%s leaves the order unknown, and nothing is called infinite', (_, data, cause) => {
    const row = runRow(data, 'P2');
    expect([row.expected_l2_rate, row.no_limit]).toEqual([null, null]);
    expect(row.note).toMatch(cause);
  });

  it('a singular formula counts only where its material lies, and on the side on which it is singular', () => {
    const regions = { far: { where: 'x > 0.5', source: 'r^-1.5' } };
    expect(runRow({ mesh: SQUARE, regions }, 'P1').no_limit).toBeNull();
    const mesh = { ...SQUARE, origin: [-0.5, -0.5] };
    for (const side of ['x > 0', 'x < 0'])
      expect(runRow({ mesh, equation: { source: `${side} ? r^-1.5 : 0` } }, 'P1').no_limit).toEqual(['max_gradient']);
  });

  it('a singular line does not hide a point, or another line', () => {
    for (const source of ['x^2.5 + 1e-4*hypot(x - 0.6, y - 0.3)^-1.2', 'y^2.5 + (1 - y)^2.5 + sqrt(x) + (1 - x)^-1.2'])
      expect(runRow({ mesh: { cells: 2 }, equation: { source } }, 'P1').no_limit).toContain('max_gradient');
  });

  it('singular data is found on an arc', () => {
    const row = runRow({ geometry: DISC, boundary: { rim: 'sqrt(hypot(x - cos(1), y - sin(1)))' } }, 'P2');
    expect([row.no_limit, row.expected_l2_rate]).toEqual([['max_gradient'], 1.5]);
    // On the rim this is |x|/√(1 + y), which has a kink.
    expect(runRow({ geometry: DISC, boundary: { rim: 'sqrt(abs(1 - y))' } }, 'P2').expected_l2_rate).not.toBe(3);
  });

  it('point sources and probes on periodic sides are one with their images', () => {
    const data = { mesh: SQUARE, boundary: { left: { periodic: 'right' }, bottom: 0, top: 1 }, probes: [[1, 0.4]] };
    const withSources = (...strengths) => ({ ...data, point_sources: strengths.map((strength, x) => ({ at: [x, 0.4], strength })) }); // prettier-ignore
    expectEncloses(rowOf(withSources(1, -1)).intervals.energy, 1, 6);
    expect(runRow(withSources(1), 'P1').no_limit).toEqual(['max_gradient', 'energy', 'max_u', 'probe_1']);
    expect(runRow(withSources(1, -2), 'P1').no_limit).toEqual(['max_gradient', 'energy', 'min_u', 'probe_1']);
  });

  it('a corner term too weak to be seen is not called absent', () => {
    const row = rowOf({ mesh: L_SHAPE, equation: { reaction: 2500 }, boundary: { left: 1 } }, { digits: 3 });
    expect(row.intervals.max_gradient?.kind).not.toBe('estimate');
  });

  it('a weak corner term under a smooth solution is found', () => {
    for (const all of ['exp(x)*sin(y)', '300 + x']) {
      const row = rowOf({ mesh: L_SHAPE, equation: { source: 1e-5 }, boundary: { all } });
      expect(row.intervals.max_gradient.kind).toBe('infinite');
    }
  });
});

describe('allowances', () => {
  it('a square of 10 µm has its digits', () => {
    const mesh = { ...SQUARE, size: 1e-5 };
    const row = rowOf({ mesh, equation: { diffusion: 150 }, boundary: { bottom: 0, top: { neumann: 1e7 } } }, { digits: 10 }); // prettier-ignore
    expectEncloses(row.intervals.integral, 1e-10 / 3, 10);
  });

  it('so has a charge of 1e-12', () => {
    const geometry = [...DISC, { name: 'wire', circle: [0, 0], radius: 0.5, hole: true }];
    const row = rowOf({ geometry, boundary: { rim: 0, wire: { floating: 1e-12 } } });
    expectEncloses(row.intervals.energy, (1e-24 * Math.LN2) / (2 * Math.PI), 6);
    expect(row.message).toBeNull();
  });

  const wellAt = (x, y) => ({
    geometry: [{ rectangle: [[x, y], [x + 1000, y + 1000]] }, { name: 'well', circle: [x + 300, y + 400], radius: 0.1, hole: true }], // prettier-ignore
    boundary: { left: 0, well: { neumann: 1 } },
  });

  it('a well at map coordinates has a true bound', () => {
    const { intervals, message } = rowOf(wellAt(5e5, 5e6));
    expectEncloses(intervals.flux_well, 0.2 * Math.PI, 6);
    expect(message).toBeNull();
  });

  it('digits that the coordinates do not have are not claimed', () => {
    const geometry = [{ rectangle: [[5000000.1, 0], [5000000.3, 1]] }]; // prettier-ignore
    const { intervals, message } = rowOf({ geometry, boundary: { left: 0, right: 1 } }, { digits: 10 });
    expectEncloses(intervals.flux_right, 5, 6);
    expect(message).toMatch(/coordinates of the domain have too few digits/);
  });
});

describe('digits', () => {
  const strip = (length) => ({
    geometry: [{ rectangle: [[0, 0], [length, 1]] }], // prettier-ignore
    boundary: { all: 0, left: 'sin(pi*y)' },
    probes: { p: [length - 1, 0.5] },
    outputs: { dB: '20*log10(p)', ppm: '1e6*p' },
  });

  it.each([5, 12])('an output of a tiny probe gets its own, in a strip of length %i', (length) => {
    const { intervals, message } = rowOf(strip(length), { digits: 3 });
    const probe = Math.sinh(Math.PI) / Math.sinh(length * Math.PI);
    expectEncloses(intervals.output_ppm, 1e6 * probe, 3);
    expectEncloses(intervals.output_dB, 20 * Math.log10(probe), 3);
    expect(message).toBeNull();
  });

  it('so does a small difference, and one that is 0 is noted', () => {
    const data = { mesh: SQUARE, boundary: { all: 'exp(x)*cos(y)' }, probes: { p: [0.5, 0.5] } };
    const outputs = { small: 'p - exp(0.5)*cos(0.5) + 1e-6', none: 'p - exp(0.5)*cos(0.5)' };
    const { intervals, message, note } = rowOf({ ...data, outputs }, { digits: 2 });
    expectEncloses(intervals.output_small, 1e-6, 2);
    expectEncloses(intervals.output_none, 0);
    expect([message, note]).toEqual([null, expect.stringMatching(/the output none, which cannot be told from 0/)]);
  });

  it('an output with no interval is a shortfall', () => {
    const polygon = [[0, 0], [100, 0], [100, 10], [22, 10], [10, 22], [10, 100], [0, 100]]; // prettier-ignore
    const geometry = [{ polygon, arcs: [0, 0, 0, -89.997, 0, 0, 0] }];
    const row = rowOf({ geometry, equation: { source: 2 }, outputs: { tau: 'max_gradient' } }, { digits: 3 });
    expect(row.message).toMatch(/output_tau has no interval, since the re-entrant corner .* is so slight/);
    expect(row.outputs).toEqual({});
  });

  it('a solution that is constant on each part ends at once', () => {
    const geometry = [
      { rectangle: [[0, 0], [1, 1]], sides: ['s', 's', 's', 'cold'] },
      { polygon: [[2, 0], [4, 0], [4, 1], [3, 1], [3, 2], [2, 2]], sides: ['hot', 's', 's', 's', 's', 's'] },
    ]; // prettier-ignore
    let solves = 0;
    const row = rowOf({ geometry, boundary: { cold: 0, hot: 7 } }, { progress: () => solves++ });
    expect([solves, row.message, row.energy, row.max_gradient, row.max_u]).toEqual([1, null, 0, 0, 7]);
    expect(row.fluxes).toEqual({ s: 0, cold: 0, hot: 0 });
  });

  it('so does one whose source and ambient value balance a varying reaction and α', () => {
    const boundary = { left: 3, bottom: { robin: { alpha: 'exp(x)', value: '3*exp(x)' } } };
    const row = rowOf({ mesh: L_SHAPE, equation: { reaction: '1 + x', source: '3 + 3*x' }, boundary });
    expect([row.max_gradient, row.min_u, row.max_u, row.fluxes.left]).toEqual([0, 3, 3, 0]);
  });

  it('an output of a tiny flux gets its own digits', () => {
    const { intervals } = rowOf({ ...strip(12), outputs: { R: '1/flux_right' } }, { digits: 4 });
    expectEncloses(intervals.output_R, -Math.sinh(12 * Math.PI) / 2, 4);
  });

  it('a source on a Dirichlet side adds only to its flux', () => {
    const point_sources = [{ at: [0, 0.3], strength: 1 }];
    const { intervals } = rowOf({ mesh: SQUARE, point_sources, boundary: { left: 0, right: 1 } });
    for (const [name, value] of Object.entries({ energy: 1, max_gradient: 1, flux_left: -2 }))
      expectEncloses(intervals[name], value, 6);
  });

  it('a source on a floating boundary adds to its flow', () => {
    const point_sources = [{ at: [1, 0.3], strength: 2 }];
    const { intervals } = rowOf({ mesh: SQUARE, point_sources, boundary: { left: 0, right: { floating: 1 } } });
    for (const [name, value] of Object.entries({ floating_right: 3, flux_right: 1, flux_left: -3 }))
      expectEncloses(intervals[name], value, 6);
  });
});

it('a probe that is typed on a rim is found all round it, on any level', () => {
  const probes = Array.from({ length: 40 }, (_, k) => [Math.cos(k), Math.sin(k)].map((value) => value * (1 + 3e-6)));
  for (const refine of [0, 2]) {
    const { row } = run(caseOf({ geometry: DISC, boundary: { rim: 'x' }, probes }), { basis: 'P3', refine });
    expect(row.note).toBeNull();
    row.probes.forEach(({ u }, k) => expectNear(u, probes[k][0], 1e-5));
  }
});

describe('extremes', () => {
  const HOT_SIDE = { mesh: SQUARE, boundary: { all: 0, top: 100 } };

  it('beside a jump they come from the data, and run says that it overshoots', () => {
    const { intervals, message } = rowOf({ ...HOT_SIDE, outputs: { hot: 'max_u' } }, { digits: 4 });
    expectEncloses(intervals.output_hot, 100, 12);
    expect([intervals.min_u.lower, intervals.min_u.upper, message]).toEqual([0, 0, null]);
    expect(runRow(HOT_SIDE, 'P2').note).toMatch(/the least u lies beside the jump/);
  });

  it('a source leaves them their digits there', () => {
    const { intervals } = rowOf({ ...HOT_SIDE, equation: { source: 1 }, outputs: { hot: 'max_u' } }, { digits: 4 });
    expectEncloses(intervals.output_hot, 100, 4);
  });

  // The value is from the Fourier series.
  it('a peak at a vertex is known as well as a probe there', () => {
    const { intervals } = rowOf({ mesh: SQUARE, equation: { source: 2 }, probes: [[0.5, 0.5]] });
    expectEncloses(intervals.max_u, 0.147342706563, 6.8);
  });

  it('one on a floating boundary is known as well as the value there', () => {
    const geometry = [{ name: 'tube', circle: [0, 0], radius: 2 }, { name: 'bore', circle: [0, 0], radius: 1, hole: true }]; // prettier-ignore
    const boundary = { tube: 0, bore: { floating: '2*pi' } };
    expectEncloses(rowOf({ geometry, equation: { source: 2 }, boundary }).intervals.max_u, 1.5, 9);
  });
});

describe('infinite figures', () => {
  const outputs = { zero: '5/max_gradient', capped: 'min(max_gradient, 2)', below: '-integral*max_gradient', open: 'max_gradient - 2*max_gradient' }; // prettier-ignore
  const data = { mesh: L_SHAPE, equation: { source: 1 }, outputs };

  it('follow extended arithmetic in outputs', () => {
    const { intervals, message } = rowOf(data, { digits: 2 });
    expectEncloses(intervals.output_zero, 0);
    expectEncloses(intervals.output_capped, 2, 12);
    expect(intervals.output_below).toMatchObject({ kind: 'infinite', sign: -1 });
    expect([intervals.output_open, message]).toEqual([undefined, expect.stringMatching(/output_open has no interval/)]);
    expect(runRow(data, 'P1').no_limit).toEqual(['max_gradient', 'output_below']);
  });

  // With d = x − 0.3, this is 2·|d|^0.75 on one side of the point and 0 on the other, but it is written with no switch.
  it.each([
    ['straight', '+', { mesh: SQUARE }],
    ['straight', '-', { mesh: SQUARE }],
    ['curved', '+', { geometry: [{ name: 'bottom', circle: [0, 0], radius: 1 }] }],
    ['curved', '-', { geometry: [{ name: 'bottom', circle: [0, 0], radius: 1 }] }],
  ])('include the gradient where data on a %s edge is singular on its %s side alone', (_, sign, domain) => {
    const bottom = `x*(1 - x)*(((x - 0.3)^2)^0.375 ${sign} (x - 0.3)/((x - 0.3)^2 + 1e-300)^0.125)`;
    const { intervals } = rowOf({ ...domain, boundary: { bottom, all: 0 } }, { digits: 1, dofs: 3000 });
    expect(intervals.max_gradient.kind).toBe('infinite');
  });

  it('have their signs, in the van der Pauw square', () => {
    const row = rowOf({
      mesh: SQUARE,
      boundary: { all: 'insulated' },
      point_sources: [{ at: [0, 0], strength: 1 }, { at: [1, 0], strength: -1 }], // prettier-ignore
      probes: { C: [1, 1], D: [0, 1] },
      outputs: { R: 'D - C' },
    });
    expectEncloses(row.intervals.output_R, Math.LN2 / Math.PI, 6);
    expectEncloses(row.intervals.integral, 0);
    expect(formatRows([row], 'table')).toMatch(/min u.* −∞ .*\n.*max u.* ∞ /);
    expect(formatRows([row], 'csv')).toMatch(/sign_min_u/);
  });
});
