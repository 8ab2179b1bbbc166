import { describe, expect, it } from 'vitest';
import { describeBasis, registerBasis } from '../../src/index.js';
import { expectNear, expectRelative, messageOf, scratchFolder, solve, sumOfFluxes, WAVE } from '../support/helpers.js';

const scratch = scratchFolder();
let fileCount = 0;
const written = (definition) =>
  scratch(`${fileCount++}.yaml`, JSON.stringify({ cell: 'quad', mapping: 'affine', ...definition }));

const TRAPEZOIDS = { cells: 4, distortion: 0.5 };
const IRREGULAR = { geometry: [{ polygon: [[0, 0], [1, 0.2], [0.8, 1], [-0.1, 0.7]] }], mesh: { h: 0.4 } }; // prettier-ignore
const QUADRATIC = '1 + x - 2y + x^2 - 3x*y + 2y^2';
const DIRECT_SERENDIPITY = {
  define: { across: '(d1 - d3)/(d1 + d3)', along: '(d2 - d4)/(d2 + d4)' },
  span: ['P2', 'd2*d4*across', 'd1*d3*along'],
  dofs: { vertex: ['value'], edge: [{ value: '1/2' }] },
};

it.each([{ mesh: TRAPEZOIDS }, IRREGULAR])('direct serendipity holds a quadratic, unlike the mapped one', (domain) => {
  const errorOf = (basis) => solve({ ...domain, exact: QUADRATIC, basis }).h1_error;
  expect(errorOf('direct-serendipity')).toBeLessThan(1e-6);
  expect(errorOf('serendipity-8')).toBeGreaterThan(1e-4);
});

it.each([
  ['rannacher-turek-unmapped', 'rannacher-turek'],
  ['wachspress', 'bilinear'],
  ['direct-serendipity', 'serendipity-8'],
])('%s is %s on squares', (...bases) => {
  const [unmapped, mapped] = bases.map((basis) => solve({ mesh: { cells: 4 }, exact: WAVE, basis }));
  expectRelative(unmapped.h1_error, mapped.h1_error, 1e-8);
});

it('a file and a registered definition give the built-in element', () => {
  registerBasis({ name: 'my-direct', cell: 'quad', mapping: 'affine', ...DIRECT_SERENDIPITY });
  const errorOf = (basis) => solve({ mesh: TRAPEZOIDS, exact: WAVE, basis }).l2_error;
  for (const basis of ['my-direct', written(DIRECT_SERENDIPITY)]) {
    expectRelative(errorOf(basis), errorOf('direct-serendipity'), 1e-10);
  }
});

it('a formula that is 0/0 at the nodes has its limits there', () => {
  // Wachspress's weights over the product of all four distances.
  const sine = (a, b, c) =>
    `((x${b} - x${a})(y${c} - y${a}) - (y${b} - y${a})(x${c} - x${a}))/` +
    `(hypot(x${b} - x${a}, y${b} - y${a})*hypot(x${c} - x${a}, y${c} - y${a}))`;
  const basis = written({
    define: {
      w1: `${sine(1, 2, 4)}/(d4*d1)`,
      w2: `${sine(2, 3, 1)}/(d1*d2)`,
      w3: `${sine(3, 4, 2)}/(d2*d3)`,
      w4: `${sine(4, 1, 3)}/(d3*d4)`,
      total: 'w1 + w2 + w3 + w4',
    },
    span: ['w1/total', 'w2/total', 'w3/total', 'w4/total'],
    dofs: { vertex: ['value'] },
  });
  const errorOf = (spec) => solve({ mesh: { cells: 4 }, exact: WAVE, basis: spec }).h1_error;
  expectRelative(errorOf(basis), errorOf('wachspress'), 1e-6);
});

it.each(['rannacher-turek-unmapped', 'wachspress', 'direct-serendipity'])('the fluxes of %s balance', (basis) =>
  expectNear(sumOfFluxes(solve({ mesh: TRAPEZOIDS, equation: { source: 3 }, basis })), -3, 1e-9),
);

it('the complete degree is judged on a general quadrilateral', () => {
  expect(describeBasis('direct-serendipity').general_complete_degree).toBe(2);
});

it('functions that jump on real cells, though not on squares, are promised no order there', () => {
  const basis = written({ span: 'Q1', dofs: { vertex: ['value'] } });
  expect(solve({ exact: WAVE, mesh: { cells: 4 }, basis }).expected_l2_rate).toBe(2);
  const [coarse, fine] = [8, 32].map((cells) => solve({ exact: WAVE, mesh: { ...TRAPEZOIDS, cells }, basis }));
  expect(fine.expected_l2_rate).toBe(0);
  expect(fine.h1_error).toBeGreaterThan(0.9 * coarse.h1_error);
});

describe('refusals name the place', () => {
  it('of a cell on which the dofs fail', () => {
    // The last term is x·y on a square, and 0 on a trapezoid.
    const basis = written({ span: ['P1', 'x*y*(abs(x2 - x1 - x3 + x4) + abs(y4 - y1 - y3 + y2) < 1e-9 ? 1 : 0)'], dofs: { vertex: ['value'] } }); // prettier-ignore
    expect(messageOf({ exact: WAVE, mesh: TRAPEZOIDS, basis })).toMatch(
      /does not exist on the cell at \(.*change the mesh/,
    );
  });

  it('of a curved cell', () => {
    const disc = { geometry: [{ circle: [0, 0], radius: 1 }], mesh: { h: 0.7 } };
    expect(messageOf({ exact: WAVE, ...disc, basis: 'wachspress' })).toMatch(
      /the cell at \(.* is curved; use a mapped basis/,
    );
  });
});
