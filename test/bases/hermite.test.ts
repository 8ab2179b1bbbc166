import { describe, expect, it } from 'vitest';
import { expectNear, finest, ROOT, solve, sumOfFluxes, WAVE } from '../support/helpers.js';

describe('hermite', () => {
  it.each([1, 1e-20, 1e20])('reproduces a cubic from its data on a slanted side, at the size %d', (size) => {
    const exact = '5 + (x/s)^3 - 2(x/s)*(y/s)^2 + y/s';
    const boundary = { left: { robin: { alpha: '2/s', value: 'exact' } }, all: { dirichlet: 'exact' } };
    const row = solve({
      parameters: { s: size },
      mesh: { shape: 'triangle', size, cells: 5, distortion: 0.2 },
      exact,
      boundary,
      basis: 'hermite',
    });
    expect(row.max_error).toBeLessThan(1e-11);
    // ∫Δu over the triangle, where Δu = 2x.
    expectNear(sumOfFluxes(row), 1 / 3, 1e-10);
  });

  const wedge = (name) => ({ mesh: { file: `${ROOT}/test/data/gmsh/${name}.msh` }, exact: WAVE, basis: 'hermite' });

  it('has order 4 on an unstructured mesh with data that varies', () => {
    const row = finest(wedge('wedge-1-v22'), { levels: 6 });
    expect(row.expected_l2_rate).toBe(4);
    expectNear(row.l2_rate, 4, 0.1);
  });

  it('promises no order on curved cells', () => {
    const row = solve(wedge('wedge-3-v41'));
    expect([row.expected_l2_rate, row.note]).toEqual([null, expect.stringMatching(/curved sides/)]);
  });

  it('is promised order 1 where K jumps', () => {
    const row = solve({
      mesh: {},
      equation: { source: 1 },
      regions: { a: { where: 'x < 0.5', diffusion: 9 } },
      basis: 'hermite',
    });
    expect([row.expected_l2_rate, row.note]).toEqual([1, expect.stringMatching(/continuous gradient/)]);
  });
});
