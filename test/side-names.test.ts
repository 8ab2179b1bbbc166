import { describe, expect, it } from 'vitest';
import { expectNear, expectRelative, solve, solveWatching, warningsOf } from './helpers.js';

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
    expect(row.warnings).toEqual([]);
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
