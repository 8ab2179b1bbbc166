import { describe, expect, it } from 'vitest';
import { expectNear, expectRelative, solve, solveWatching, warningsOf } from '../support/helpers.js';

const box = (left, bottom, right, top, more = {}) => ({ rectangle: [[left, bottom], [right, top]], ...more }); // prettier-ignore

describe('a default side name', () => {
  const floor = (sides) => ({
    geometry: [
      box(0, 0, 1, 0.2, { name: 'slab', sides }),
      box(0, 0.2, 1, 0.3, { name: 'screed' }),
      box(0.4, 0.2, 0.6, 0.25, { name: 'duct', hole: true }),
    ],
    regions: { slab: { diffusion: 2 }, screed: { source: 1000 } },
  });

  it('does not stay where its rectangle has been cut away', () => {
    const row = solveWatching({ ...floor(), boundary: { bottom: 0 }, basis: 'P4' });
    const named = solve({ ...floor(['under', 'a', 'b', 'c']), boundary: { under: 0 }, basis: 'P4' });
    expect(row.warnings).toEqual([
      expect.stringMatching(
        /"bottom" does not include the wall from \(0.[46], 0.2\) to .*"screed".*line named "bottom"/,
      ),
    ]);
    expectRelative(row.max_u, named.max_u, 1e-9);
    expectRelative(row.max_u, 24.1687, 1e-2);
  });

  it.each([
    { boundary: { top: 0 } },
    { boundary: { Top: { dirichlet: 0, where: 'x < 0.6' } } },
    { outputs: { q: 'flux_top' } },
  ])('on the wall of a hole is told of where it is used: %j', (data) =>
    expect(warningsOf({ ...floor(), ...data })).toContainEqual(
      expect.stringMatching(/"top" also names the wall of a hole.*"duct".* at \(0.5, 0.2\).*"slab".*"sides"/),
    ),
  );

  it('is not told of where a predicate leaves the hole out', () =>
    expect(warningsOf({ ...floor(), boundary: { top: { dirichlet: 0, where: 'y > 0.29' } } })).toEqual([]));

  it('in a cavity between rectangles is told of', () => {
    const geometry = [box(0, 0, 3, 1), box(0, 2, 3, 3), box(0, 0, 1, 3), box(2, 0, 3, 3)];
    expect(warningsOf({ geometry, boundary: { bottom: 0 } })).toEqual([
      expect.stringMatching(/wall of a cavity at \(1.5, 2\)/),
    ]);
  });

  it('on a step, or along a hole that trims nothing there, is not', () => {
    const geometry = [box(0, 0, 2, 1), box(0, 1, 1, 2), box(0.5, 1, 3, 3, { hole: true }), box(0.5, 1, 1, 2)];
    expect(warningsOf({ geometry, boundary: { top: 0 } })).toEqual([]);
  });
});

describe('a default side name whose rectangle is cut away', () => {
  /** The hole takes the whole upper square, whose bottom remains as the top of the lower one. */
  const stack = (sides) => [box(0, 0, 1, 1, { sides }), box(0, 1, 1, 2), box(0, 1, 1, 2, { hole: true })];
  const NAMED = ['base', 'east', 'joint', 'west'];
  const aboutNames = ({ warnings }) => warnings.filter((warning) => /hole has cut|also names/.test(warning));
  const KEPT = [expect.stringMatching(/"bottom" is taken to include the wall from \([01], 1\) to \([01], 1\)/)];

  it.each([
    ['a condition', NAMED, { boundary: { base: 0, Bottom: 1 } }],
    [
      'a predicate',
      undefined,
      { boundary: { low: { where: 'y == 0', dirichlet: 0 }, bottom: { where: 'y > 0.5', dirichlet: 1 } } },
    ],
    [
      'a predicate on a name with no other edge',
      NAMED,
      { boundary: { base: 0, bottom: { where: 'x < 2', dirichlet: 1 } } },
    ],
    ['a periodic partner', NAMED, { boundary: { west: 'y', base: { periodic: 'bottom', jump: -1 } } }],
    ['an output', NAMED, { boundary: { base: 0, joint: 1 }, outputs: { q: 'flux_bottom' } }],
  ])('is kept for %s', (_, sides, data) => {
    const row = solveWatching({ geometry: stack(sides), ...data });
    expect(aboutNames(row)).toEqual(KEPT);
    // u = y.
    expectNear(row.integral, 0.5, 1e-9);
  });

  it('is kept where periodic sides would not match without it', () => {
    // Half of the east side is "left" by choice, and half as the left side of what the hole has taken.
    const geometry = [
      box(0, 0, 1, 1, { sides: ['base', 'left', 'joint', 'west'] }),
      box(0, 1, 1, 2, { sides: ['joint', 'east', 'lid', 'west'] }),
      box(1, 1, 2, 2),
      box(1, 1, 2, 2, { hole: true }),
    ];
    const row = solveWatching({ geometry, boundary: { base: 0, lid: 2, west: { periodic: 'left' } } });
    expect(aboutNames(row)).toEqual([expect.stringMatching(/"left" is taken to include/)]);
    // u = y.
    expectNear(row.integral, 2, 1e-9);
  });

  it('is left out with no warning where a predicate does not reach the wall', () => {
    const row = solveWatching({ geometry: stack(), boundary: { bottom: { where: 'y < 0.5', dirichlet: 0 } } });
    expect(aboutNames(row)).toEqual([]);
  });

  it('includes the wall with no warning once a line names it, as advised', () => {
    const geometry = [...stack(NAMED), { name: 'bottom', line: [[0, 1], [1, 1]] }]; // prettier-ignore
    const row = solveWatching({ geometry, boundary: { base: 0, bottom: 1 } });
    expect(aboutNames(row)).toEqual([]);
    expectNear(row.integral, 0.5, 1e-9);
  });
});

describe('a condition on an interface', () => {
  const magnet = (condition) => ({
    geometry: [
      { name: 'air', circle: [0, 0], radius: 100 },
      { name: 'magnet', circle: [0, 0], radius: 1 },
    ],
    boundary: { air: 0, magnet: condition },
    probes: [[0, 0.5]],
    basis: 'P5',
  });

  it.each([{ neumann: 'ny' }, { dirichlet: 'nx' }])('is told that the normal is the trouble: %j', (condition) =>
    expect(() => solve(magnet(condition))).toThrow(/which nx and ny need. Write the normal in x and y/),
  );

  it('is solved with the normal written out, as advised', () =>
    // Inside, u = (1 − 1/100²)·y/2.
    expectNear(solve(magnet({ neumann: 'y/1' })).probes[0].u, 0.249975, 1e-5));
});

it('the note on a free constant speaks of "exact" only if there is one', () => {
  const data = { mesh: { cells: 2 }, boundary: { left: { neumann: -1 }, right: { neumann: 1 } } };
  expect(solve(data).note).toMatch(/it has mean zero\./);
  expect(solve({ ...data, exact: 'x' }).note).toMatch(/mean zero, and is compared with "exact"/);
});
