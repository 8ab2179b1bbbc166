import { describe, expect, it } from 'vitest';
import { InputError } from '../../../src/base/errors.js';
import { parseExpression } from '../../../src/formula/parsing/parse.js';
import { evaluateOnIntervals } from '../../../src/formula/ranges/intervals.js';
import { compare, formatRows, solve as enclose, study } from '../../../src/index.js';
import { readRows } from '../../../src/report/formats/read-rows.js';
import { caseOf, expectEncloses, expectNear, expectRelative, solve, warningsOf } from '../../support/helpers.js';

const { PI, log } = Math;
const box = (x0, y0, x1, y1, rest = {}) => ({ rectangle: [[x0, y0], [x1, y1]], ...rest }); // prettier-ignore
const disc = (x, y, radius, rest = {}) => ({ circle: [x, y], radius, ...rest });
const intervalsOf = (data, digits = 6) => enclose(caseOf(data), { digits }).row.intervals;
/** Of a case whose "exact" fits it, so that no warning is due. */
const lastOf = (data, levels = 3) => {
  const warnings = [];
  const rows = study(caseOf({ study: { levels }, ...data }), { warn: (text) => warnings.push(text) });
  expect(warnings).toEqual([]);
  return rows.at(-1);
};
const BOTH_WAYS = { right: { periodic: 'left', jump: 1 }, top: { periodic: 'bottom' } };

describe('periodic sides', () => {
  const wave = { exact: 'x + sin(2pi*x)*cos(2pi*y)', boundary: BOTH_WAYS };

  // prettier-ignore
  it.each([
    ['Q2', { mesh: { cells: 4 } }, 3],
    ['hermite', { mesh: { cells: 8 } }, 4],
    ['P3', { geometry: [box(0, 0, 1, 1), disc(0, 0.3, 0.1, { hole: true }), disc(1, 0.3, 0.1, { hole: true })], boundary: { ...BOTH_WAYS, all: { neumann: 'exact' } } }, 4],
  ])('keep the order of %s', (basis, domain, order) => {
    const row = lastOf({ ...wave, ...domain, basis });
    expect(row.expected_l2_rate).toBe(order);
    expectNear(row.l2_rate, order, 0.25);
  });

  it('may be turned, as those of a sector are', () => {
    const geometry = [{ polygon: [[0, 0], [1, 0], [0, 1]], arcs: [0, 90, 0], sides: ['first', 'rim', 'last'] }]; // prettier-ignore
    const row = lastOf({
      geometry,
      exact: 'r^4*sin(4theta + 1)',
      equation: { source: 0 },
      boundary: { rim: 'exact', last: { periodic: 'first' } },
      basis: 'P2',
    });
    expectNear(row.l2_rate, 3, 0.1);
  });

  it('are given the same nodes where only one has small cells near it', () => {
    const geometry = [box(0, 0, 1, 1), disc(0.02, 0.37, 0.01, { name: 'pin' })];
    const { fluxes } = solve({ geometry, boundary: BOTH_WAYS, regions: { pin: { diffusion: 3 } }, basis: 'P3' });
    // Maxwell's formula for dilute fibres.
    expectRelative(fluxes.right - 1, PI * 1e-4, 1e-3);
    expectNear(fluxes.left + fluxes.right, 0, 1e-10);
  });

  it('get bounds, also where the layers cross them', () => {
    const intervals = intervalsOf(
      { mesh: {}, equation: { diffusion: 'mod(x + y, 1) < 0.5 ? 10 : 1' }, boundary: BOTH_WAYS },
      9,
    );
    expectEncloses(intervals.flux_right, 161 / 44);
    expectEncloses(intervals.flux_top, -81 / 44);
    expect([intervals.flux_top.kind, intervals.max_gradient.kind]).toEqual(['bound', 'estimate']);
  });

  it('beside a held side', () => {
    const boundary = { right: { periodic: 'left' }, bottom: 'cos(2pi*x + 1)', top: 1 };
    const intervals = intervalsOf({ mesh: {}, boundary });
    expectEncloses(intervals.energy, 1 + PI / Math.tanh(2 * PI));
    expectEncloses(intervals.flux_top, 1);
    expect(intervals.flux_top.kind).toBe('bound');
    // −∫sin(2πx + 1)·2π·sinh(2π(1 − y))/sinh(2π) dy at x = 1.
    expectEncloses(intervals.flux_right, -Math.sin(1) * Math.tanh(PI));
    expectNear(solve({ mesh: {}, boundary, basis: 'Q3' }).fluxes.top, 1, 1e-10);
  });

  it('stay matched under adaptive refinement', () => {
    const data = {
      mesh: { cells: 4 },
      exact: 'exp(4cos(2pi*(x - 0.1)))*y*(1 - y)',
      boundary: { right: { periodic: 'left' }, all: 0 },
    };
    const rows = study(caseOf({ ...data, basis: 'P2', study: { adapt: true, levels: 12 } }));
    expect(rows.at(-1).h1_error).toBeLessThan(rows[0].h1_error / 10);
  });

  it('leave multigrid its speed', () =>
    expect(
      solve({ ...wave, mesh: { cells: 64 }, basis: 'P2', solver: { method: 'multigrid' } }).iterations,
    ).toBeLessThan(25));
});

describe('a floating boundary', () => {
  // A conductor from r = 2 to 3 between a core at 1 and a sheath at 0.
  const geometry = [
    disc(0, 0, 4, { name: 'sheath' }),
    disc(0, 0, 3, { name: 'shield', hole: true }),
    disc(0, 0, 2, { name: 'shield' }),
    disc(0, 0, 1, { name: 'core', hole: true }),
  ];
  const data = { geometry, boundary: { sheath: 0, core: 1, shield: { floating: 0 } } };
  const [inner, outer] = [log(2), log(4 / 3)];

  it('takes one value, even on parts that nothing else joins', () => {
    const row = solve({ ...data, basis: 'P4' });
    expectRelative(row.floating.shield, outer / (inner + outer), 1e-6);
    expectNear(row.fluxes.shield, 0, 1e-10);
  });

  it('gets bounds', () => {
    const intervals = intervalsOf(data, 8);
    expectEncloses(intervals.floating_shield, outer / (inner + outer));
    expectEncloses(intervals.flux_core, (2 * PI) / (inner + outer));
    expect(intervals.floating_shield.kind).toBe('bound');
  });

  it('passes the flow that is given, also as a line inside', () => {
    const boundary = { left: 0, sheet: { floating: 2, where: 'x == 0.25', interior: true } };
    expectRelative(solve({ mesh: {}, boundary, basis: 'hermite' }).fluxes.left, -2, 1e-10);
    expectRelative(solve({ mesh: {}, boundary }).floating.sheet, 0.5, 1e-12);
    expectEncloses(intervalsOf({ mesh: {}, boundary }).floating_sheet, 0.5);
  });

  it('divides its flow between the names of its parts', () => {
    const geometry = [box(0, 0, 1, 1), { name: 'part', line: [[1, 0], [1, 0.3]] }]; // prettier-ignore
    const own = { geometry, boundary: { left: 0, right: { floating: 1 } }, equation: { diffusion: '1 + y' } };
    expectRelative(solve(own).fluxes.part, 0.345 / 1.5, 1e-9);
    expectEncloses(intervalsOf(own).flux_part, 0.345 / 1.5);
  });
});

describe('an axis', () => {
  it('weighs every integral with the ring', () => {
    // A cylinder of radius 1 and height 2 with u = 1 − x².
    const row = solve({
      axisymmetric: true,
      mesh: { shape: 'rectangle', size: [1, 2], cells: 2 },
      equation: { source: 4 },
      boundary: { right: 0 },
    });
    for (const [own, wanted] of [[row.integral, PI], [row.energy, 4 * PI], [row.fluxes.right, -8 * PI], [row.max_u, 1]]) expectRelative(own, wanted, 1e-12); // prettier-ignore
    expect(row.fluxes).not.toHaveProperty('left');
  });

  it.each([
    ['Q2', 3],
    ['P3', 4],
  ])('keeps the order of %s, with the source derived', (basis, order) => {
    // prettier-ignore
    const row = lastOf({ axisymmetric: true, mesh: { cells: 4 }, exact: 'cos(2x)*exp(y)', boundary: { top: { robin: { alpha: 2, value: 'exact' } }, all: 'exact' }, basis });
    expect(row.expected_l2_rate).toBe(order);
    expectNear(row.l2_rate, order, 0.1);
  });

  it('holds no value when a condition names a whole outline', () => {
    const geometry = [{ name: 'ball', polygon: [[0, -1], [0, 1]], arcs: [180, 0] }]; // prettier-ignore
    const intervals = intervalsOf({ axisymmetric: true, geometry, equation: { source: 6 }, boundary: { ball: 0 } });
    expectEncloses(intervals.max_u, 1);
    expectEncloses(intervals.integral, (8 * PI) / 15);
  });

  it('may carry a point source', () => {
    const geometry = [{ name: 'ball', polygon: [[0, -1], [0, 1]], arcs: [180, 0] }]; // prettier-ignore
    const data = {
      axisymmetric: true,
      geometry,
      point_sources: [{ at: [0, 0], strength: 4 * PI }],
      probes: [[0.3, 0.4]],
    };
    expectEncloses(intervalsOf(data, 4).probe_1, 1);
  });
});

describe('sources', () => {
  it('at a point: the well', () => {
    const data = {
      geometry: [disc(0, 0, 1)],
      point_sources: [{ at: [0, 0], strength: '2pi' }],
      exact: '-log(r)',
      equation: { source: 0 },
      basis: 'P2',
    };
    const row = solve({ ...data, probes: [[0.6, 0]] });
    expectRelative(row.probes[0].u, -log(0.6), 1e-3);
    expect(row.no_limit).toEqual(expect.arrayContaining(['energy', 'max_u']));
    expect(warningsOf(data).join()).not.toMatch(/needs/);
    expect(warningsOf({ ...data, exact: '-2log(r)' }).join()).toMatch(
      /needs a strength of 12.6 .* where 6.28319 is given/,
    );
  });

  it('on a line', () => {
    const geometry = [disc(0, 0, 2, { name: 'rim' }), { name: 'wire', line: [[1, 0], [-1, 0], [1, 0]], arcs: 180 }]; // prettier-ignore
    const data = { geometry, boundary: { rim: 0, wire: { neumann: 3 } }, probes: [[0, 0]] };
    const intervals = intervalsOf(data);
    expectEncloses(intervals.probe_1, 3 * log(2));
    expectEncloses(intervals.energy, 18 * PI * log(2));
    expectEncloses(intervals.flux_wire, 6 * PI);
    expectEncloses(intervals.max_gradient, 3);
  });

  it('on the inner edges that "where" chooses', () => {
    const boundary = { left: 0, right: 0, heater: { neumann: 2, where: 'x == 0.25', interior: true } };
    const row = lastOf({ mesh: { cells: 4 }, boundary, equation: { source: 0 }, exact: 'min(1.5x, (1 - x)/2)' }, 1);
    expect(row.l2_error).toBeLessThan(1e-13);
    expectEncloses(intervalsOf({ mesh: {}, boundary }).flux_left, -1.5);
  });

  it('a line that ends inside makes the gradient infinite', () => {
    const geometry = [box(0, 0, 1, 1), { name: 'wire', line: [[0.3, 0.5], [0.7, 0.5]] }]; // prettier-ignore
    expect(solve({ geometry, boundary: { wire: { neumann: 1 }, all: 0 } }).no_limit).toEqual(['max_gradient']);
  });
});

describe('formulas', () => {
  it('know the normal, on straight sides and on arcs', () => {
    const boundary = { all: { robin: { alpha: 1, value: '2x*nx - 2y*ny + x^2 - y^2' } } };
    const geometry = [{ ellipse: [0, 0], radii: [2, 1] }, box(1, -2, 3, 2, { hole: true })];
    expect(lastOf({ geometry, boundary, exact: 'x^2 - y^2', basis: 'P5' }, 1).l2_error).toBeLessThan(1e-7);
  });

  it('choose edges by it, and solve finds where that ends on an arc', () => {
    const boundary = { sunny: { neumann: 'ny', where: 'ny > 0.3' } };
    const intervals = intervalsOf({ geometry: [disc(0, 0, 1)], equation: { reaction: 1 }, boundary }, 4);
    expectEncloses(intervals.integral, 2 * Math.sqrt(1 - 0.09));
  });

  it('give r to a parameter of that name, and tell when it is only nearly so', () => {
    const probe = (data) => solve({ mesh: {}, boundary: { all: 'r' }, probes: [[1, 1]], ...data }).probes[0].u;
    expectRelative(probe({}), Math.SQRT2, 1e-14);
    expect([probe({ parameters: { r: 5 } }), probe({ parameters: { R: 5 } })]).toEqual([5, 5]);
    expect(warningsOf({ mesh: {}, boundary: { all: 'r' }, parameters: { R: 5 } }).join()).toMatch(
      /"r" is read as the parameter R/,
    );
  });

  it('convection is a Robin condition', () => {
    const row = solve({
      mesh: {},
      boundary: { left: 100, right: { convection: { h: 3, ambient: 20 } }, all: 'insulated' },
    });
    expectRelative(row.fluxes.left, 60, 1e-12);
    expect(row.insulated_edges).toBe(0);
  });
});

describe('figures', () => {
  const data = {
    mesh: { cells: 3 },
    parameters: { k: 4 },
    exact: '1 - (x - 0.4)^2 - 2*(y - 0.55)^2',
    probes: { A: [0.4, 0.55], 'far end': [1, 1] },
    outputs: { rise: 'A - far_end', twice: '2rise', scaled: 'flux_right/k', top: 'max_u' },
    expect: { outputs: { rise: 0.765 }, probes: { A: 1 }, min_u: 0.035 },
  };

  it('are found by name, with gradients and the places of the extremes', () => {
    const row = solve(data);
    expect(row.missed).toBeNull();
    for (const [name, value] of Object.entries({ rise: 0.765, twice: 1.53, scaled: -0.3, top: 1 }))
      expectRelative(row.outputs[name], value, 1e-8);
    expect(row.probes[1]).toMatchObject({
      name: 'far end',
      gradient: [expect.closeTo(-1.2, 10), expect.closeTo(-1.8, 10)],
    });
    expect([row.max_u_at, row.min_u_at]).toEqual([[expect.closeTo(0.4, 4), expect.closeTo(0.55, 4)], [1, 0]]); // prettier-ignore
  });

  it('lead the tables, and come back from CSV', () => {
    const rows = compare(caseOf({ ...data, basis: ['Q2', 'P1'] }));
    expect(formatRows(rows).split('\n')[2]).toMatch(/basis +rise +twice +scaled +top/);
    expect(readRows(formatRows(rows, 'csv'))).toEqual(JSON.parse(JSON.stringify(rows)));
  });

  it('get intervals, which are bounds if those of their figures are', () => {
    const outputs = { ratio: 'integral/energy', peak: 'max_gradient', middle: 'probe_1' };
    const intervals = intervalsOf({
      mesh: {},
      equation: { source: 2 },
      boundary: { left: 0, right: 0 },
      probes: [[0.5, 0.5]],
      outputs,
    });
    expect(Object.keys(intervals)[0]).toBe('output_ratio');
    for (const [name, value, kind] of [
      ['ratio', 0.5, 'bound'],
      ['peak', 1, 'estimate'],
      ['middle', 0.25, 'estimate'],
    ]) {
      // prettier-ignore
      expectEncloses(intervals[`output_${name}`], value);
      expect(intervals[`output_${name}`].kind).toBe(kind);
    }
  });

  it('an output of a figure with no limit has none', () => {
    const own = { mesh: { shape: 'l-shape' }, equation: { source: 1 }, outputs: { stress: '2max_gradient' } };
    expect(solve(own).no_limit).toContain('output_stress');
    expect(intervalsOf(own, 3).output_stress.kind).toBe('infinite');
  });

  it.each([
    'x*y - x',
    'x/y',
    'x^2',
    'x^3*sqrt(y)',
    'abs(x) + cos(4y)',
    'x < 0 ? y : -y',
    'tan(x) + cot(y)',
    'mod(y, 0.7)',
    'y^x',
    'max(x, 0.1)',
  ])('the span of %s holds its values', (formula) => {
    const tree = parseExpression(formula);
    const [least, most] = evaluateOnIntervals(tree, (name) => (name === 'x' ? [-0.3, 0.4] : [0.5, 1.2]));
    for (let k = 0; k < 121; k++) {
      const [x, y] = [-0.3 + 0.07 * (k % 11), 0.5 + 0.07 * Math.floor(k / 11)];
      const value = parseExpression(formula.replace(/\bx\b/g, `(${x})`).replace(/y\b/g, `(${y})`)).value;
      expect(value >= least - 1e-12 && value <= most + 1e-12).toBe(true);
    }
  });
});

// prettier-ignore
it.each([
  [{ mesh: { shape: 'l-shape' }, boundary: { right: { periodic: 'left' } } }, /"right" and "left" do not match at .*same length and shape/],
  [{ geometry: [box(0, 0, 1, 1), disc(0, 0.5, 0.1, { hole: true })], boundary: { right: { periodic: 'left' } } }, /do not match/],
  [{ mesh: {}, boundary: { right: { periodic: 'left', jump: 1 }, bottom: 0 } }, /other conditions make u on "right" less u on "left" 0, but the jump is 1/],
  [{ mesh: {}, boundary: { right: { periodic: 'left' }, left: 0 } }, /"left" has a condition of its own/],
  [{ mesh: {}, boundary: { right: { periodic: 'lfet' } } }, /unknown boundary "lfet". Did you mean "left"/],
  [{ mesh: {}, boundary: { left: 0, top: { floating: 0 } } }, /"top" touches "left" at \(0, 1\)/],
  [{ mesh: {}, boundary: { left: { floating: 1 } } }, /only flux conditions/],
  [{ mesh: {}, axisymmetric: true, boundary: { left: 1, right: 0 } }, /"left" lies on the axis/],
  [{ mesh: {}, point_sources: [{ at: [2, 0], strength: 1 }] }, /point_sources\[0\]: the point source at \(2, 0\) is outside/],
  [{ mesh: {}, boundary: { left: 'insulate' } }, /the word insulated/],
  [{ mesh: {}, equation: { source: 'nx' } }, /only in a boundary condition/],
  [{ mesh: {}, outputs: { a: 'flux_tpo' } }, /outputs.a: unknown figure "flux_tpo". Did you mean "flux_top"/],
  [{ mesh: {}, outputs: { a: 'integarl' } }, /Did you mean "integral"/],
  [{ mesh: {}, boundary: BOTH_WAYS, basis: 'omse' }, /OMSE is not defined with periodic boundaries/],
])('bad input is named with its place and remedy: %#', (data, message) => {
  expect(() => solve(data)).toThrow(InputError);
  expect(() => solve(data)).toThrow(message);
});

it.each([
  [{ boundary: { right: { periodic: 'left' }, all: 'exact' }, exact: 'sin(pi*y)*x^2' }, /it makes the jump /],
  [{ boundary: { right: { floating: 2 }, left: 0 }, exact: 'x' }, /its flow there is 1, where 2 is given/],
])('an "exact" that does not fit a tie is told: %j', (data, warning) =>
  expect(warningsOf({ mesh: {}, ...data }).join()).toMatch(warning),
);

describe('on arcs', () => {
  it('a reference keeps to the material of each side', () => {
    const data = {
      geometry: [box(0, 0, 1, 1), disc(0.5, 0.5, 0.3, { name: 'fibre' })],
      regions: { fibre: { diffusion: 10 } },
      boundary: { left: 0, right: 1 },
    };
    const row = study(caseOf({ ...data, study: { levels: 2 } })).at(-1);
    // With no source, the squared error in energy is the excess of the energy.
    const error = Math.sqrt(row.energy - intervalsOf(data, 9).energy.value);
    expectEncloses({ lower: row.energy_error_lower, upper: row.energy_error_upper }, error);
  });

  it('a cusp does not spoil the greatest gradient', () => {
    const geometry = [{ polygon: [[0, 0], [1, 0], [0, 1]], arcs: [0, -90, 0] }]; // prettier-ignore
    expectEncloses(intervalsOf({ geometry, boundary: { all: 'x + 1' } }).max_gradient, 1, 4);
  });

  it('bounds allow for the round-off of coordinates far from the origin', () =>
    expectEncloses(intervalsOf({ geometry: [disc(5e5, 4e6, 10)], equation: { source: 1 } }).integral, 1250 * PI));

  it.each([
    ['y > 0.3 ? 1 : 0', [0, 0], Math.acos(0.3) / PI],
    ['theta', [0, 0.5], 2 * Math.atan(0.5)],
  ])('the jump of %s is found', (data, probe, value) => {
    const intervals = intervalsOf({ geometry: [disc(0, 0, 1)], boundary: { all: data }, probes: [probe] }, 3);
    expect(intervals.energy.kind).toBe('infinite');
    expectEncloses(intervals.probe_1, value, 3);
  });
});

it('what is unclear about a place is told', () => {
  const geometry = [box(0, 0, 1, 1), { line: [[0.2, 0.5], [0.8, 0.5]], slit: true }]; // prettier-ignore
  const data = { geometry, boundary: { top: 1, bottom: 0 } };
  expect(warningsOf({ ...data, probes: [[0.5, 0.5], [0.2, 0.5], [0, 0.3]] })).toEqual([expect.stringMatching(/\(0.5, 0.5\) lies on a slit/)]); // prettier-ignore
  expect(() => solve({ ...data, point_sources: [{ at: [0.5, 0.5], strength: 1 }] })).toThrow(/lies on a slit/);
  const joined = { geometry: [box(0, 0, 1, 1, { name: 'web' }), box(1, 0, 2, 1, { name: 'flange' })] };
  expect(warningsOf({ ...joined, boundary: { web: 0 } }).join()).toMatch(
    /also holds inside the domain.*interior: false/,
  );
});
