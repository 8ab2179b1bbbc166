import { describe, expect, it } from 'vitest';
import { solve } from '../../../src/index.js';
import { caseOf, expectEncloses } from '../../support/helpers.js';

const HELD = { left: { dirichlet: 0 }, right: { dirichlet: 1 } };
const rowOf = (data, options = {}) => solve(caseOf({ mesh: {}, ...data }), options).row;

describe('closed forms', () => {
  const film = 1 / (0.99 + 0.01 / 0.001);
  // prettier-ignore
  it.each([
    ['a thin film', { equation: { diffusion: 'abs(x-0.3) < 0.005 ? 0.001 : 1' }, boundary: HELD }, { flux_right: film, energy: film }],
    ['a film as a region', { regions: { film: { where: 'x > 0.3 and x < 0.31', diffusion: 0.001 } }, boundary: HELD }, { flux_right: film }],
    ['a source a millionth wide', { equation: { source: '1e12*exp(-1e12*((x-0.31)^2+(y-0.57)^2))' }, boundary: { left: HELD.left } }, { flux_left: -Math.PI }],
    ['a layer in K', { equation: { diffusion: '1e-6 + x' }, boundary: HELD }, { flux_right: 1 / Math.log(1 + 1e6) }],
    ['a spike in a flux', { boundary: { left: HELD.left, bottom: { neumann: '1e5*exp(-((x-0.37)/1e-5)^2)' } } }, { flux_left: -Math.sqrt(Math.PI) }],
    ['a huge alpha', { boundary: { left: HELD.left, right: { robin: { alpha: 1e12, value: 1e12 } } } }, { flux_right: 1 / (1 + 1e-12), integral: 0.5 / (1 + 1e-12) }],
    ['contrast on a high level', { regions: { a: { where: 'x > 0.5', diffusion: 1e9 } }, boundary: { left: { dirichlet: 293 }, right: { dirichlet: 294 } } }, { flux_right: 2 / (1 + 1e-9) }],
    ['a reaction layer', { equation: { reaction: 1e4 }, boundary: { left: { dirichlet: 1 } } }, { flux_left: 100 * Math.tanh(100), integral: Math.tanh(100) / 100 }],
    ['only fluxes', { equation: { source: 'cos(pi*x)' }, boundary: {}, probes: [[0, 0.3]] }, { energy: 1 / (2 * Math.PI ** 2), probe_1: 1 / Math.PI ** 2, integral: 0 }],
    ['a constant', { boundary: { all: { dirichlet: 5 } } }, { integral: 5, energy: 0, flux_top: 0, max_gradient: 0 }],
    ['a heater on part of a side', { boundary: { left: HELD.left, right: { where: 'abs(y-0.43) < 0.01', neumann: 50 } } }, { flux_left: -1 }],
  ])('%s', (_, data, figures) => {
    const row = rowOf(data);
    expect(row.message).toBeNull();
    for (const [name, value] of Object.entries(figures)) expectEncloses(row.intervals[name], value, value === 0 ? undefined : 6);
  });

  it('a source that jumps along a circle', () => {
    const row = rowOf(
      { equation: { source: 'hypot(x-0.51, y-0.52) < 0.2' }, boundary: { left: HELD.left } },
      { digits: 2 },
    );
    expect(row.intervals.flux_left.kind).toBe('bound');
    expectEncloses(row.intervals.flux_left, -0.04 * Math.PI, 2);
  });

  it('unbounded data gives estimates', () => {
    const row = rowOf({ equation: { source: '1/hypot(x, y)' }, boundary: { right: HELD.left } }, { digits: 4 });
    expect([row.intervals.flux_right.kind, row.note]).toEqual([
      'estimate',
      expect.stringMatching(/no bound on the data/),
    ]);
    expectEncloses(row.intervals.flux_right, -2 * Math.asinh(1), 4);
  });
});
