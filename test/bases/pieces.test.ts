import { describe, expect, it } from 'vitest';
import { buildBasis } from '../../src/bases/registry.js';
import { describeBasis } from '../../src/index.js';
import { diskFiles } from '../../src/node/disk.js';
import { basisOf, expectNear, expectRelative, scratchFolder, solve, solveWatching } from '../support/helpers.js';

const scratch = scratchFolder();
const fileOf = (name, data) => scratch(`${name}.json`, JSON.stringify(data));

const THIRDS = {
  cell: 'quad',
  symmetric: true,
  functions: [
    { node: [-1, -1], formula: 'max(-1.5*x-0.5,0)*max(-1.5*y-0.5,0)' },
    { node: ['-1/3', -1], formula: 'max(1-1.5*abs(x+1/3),0)*max(-1.5*y-0.5,0)' },
    { node: ['-1/3', '-1/3'], formula: 'max(1-1.5*abs(x+1/3),0)*max(1-1.5*abs(y+1/3),0)' },
  ],
};
// prettier-ignore
const HALVES = { cell: 'quad', nodes: [-1, 0, 1].flatMap((y) => [-1, 0, 1].map((x) => [x, y])), span: ['1', 'x', 'abs(x)'].flatMap((a) => ['1', 'y', 'abs(y)'].map((b) => `${a}*${b}`)) };
const FOUR_TRIANGLES = {
  cell: 'triangle',
  symmetric: true,
  functions: [
    { node: [1, 0], formula: 'x > 1/2 ? 2x - 1 : 0' },
    { node: [0.5, 0.5], formula: 'max(0, min(min(2x, 2y), 2x + 2y - 1))' },
  ],
};

/** Hats with their joint at `at`, given as code. */
function codedHats(name, at, more = {}) {
  const hats = (t) =>
    t < at ? [(at - t) / (1 + at), (1 + t) / (1 + at), 0] : [0, (1 - t) / (1 - at), (t - at) / (1 - at)];
  const slopes = (t) => (t < at ? [-1 / (1 + at), 1 / (1 + at), 0] : [0, -1 / (1 - at), 1 / (1 - at)]);
  const products = (a, b) => b.flatMap((second) => a.map((first) => first * second));
  const nodes = [-1, at, 1].flatMap((y) => [-1, at, 1].map((x) => [x, y]));
  const evaluate = (x, y, values, dx, dy) => {
    values.set(products(hats(x), hats(y)));
    dx.set(products(slopes(x), hats(y)));
    dy.set(products(hats(x), slopes(y)));
  };
  return buildBasis({ name, cell: 'quad', nodes, evaluate, ...more }, [], { scope: new Map() });
}

describe('a basis with kinks is the plain one on a finer mesh', () => {
  const boundary = {
    left: { dirichlet: 'exact' },
    top: { robin: { alpha: '1 + x', value: 'exact' } },
    all: { neumann: 'exact' },
  };
  const data = { exact: 'exp(x)*sin(y) + x^2', equation: { diffusion: '1 + x*y', reaction: 2 }, boundary };

  it.each([
    ['thirds', THIRDS, 'bilinear', 3],
    ['halves', HALVES, 'bilinear', 2],
    ['four-triangles', FOUR_TRIANGLES, 'linear', 2],
  ])('%s', (name, definition, plain, factor) => {
    for (const cells of [3, 20]) {
      const row = solveWatching({ ...data, mesh: { cells }, basis: fileOf(name, definition) });
      const wanted = solve({ ...data, mesh: { cells: factor * cells }, basis: plain });
      for (const field of ['dofs', 'integral', 'energy', 'max_gradient'])
        expectRelative(row[field], wanted[field], 1e-8);
      for (const field of ['l2_error', 'h1_error']) expectRelative(row[field], wanted[field], 1e-4);
      expectRelative(row.fluxes.top, wanted.fluxes.top, 1e-8);
      expect([row.warnings, row.expected_l2_rate]).toEqual([[], 2]);
    }
  });

  it('and has its figures', () => {
    // Each of the four bilinear squares has the trace 8/3, and the functions are harmonic on them.
    const properties = describeBasis(fileOf('halves', HALVES), { files: diskFiles });
    expectNear(properties.stiffness_trace, 32 / 3, 1e-12);
    expect(properties).toMatchObject({ laplacian_residual: 0, quadrature_error: expect.closeTo(0, 11) });
  });
});

describe('functions given as code', () => {
  const square = (x0, x1, y0, y1) => [[x0, y0], [x1, y0], [x1, y1], [x0, y1]]; // prettier-ignore
  const quarters = (at) => [
    square(-1, at, -1, at),
    square(at, 1, -1, at),
    square(-1, at, at, 1),
    square(at, 1, at, 1).reverse(),
  ];

  it('get one of the usual splits', () =>
    expect(codedHats('even', 0).elements[0]).toMatchObject({ degree: 1, pieces: { length: 4 } }));

  it.each([0.23, 0.9])('with a kink at %d are refused, with the remedy that works', (at) => {
    expect(() => codedHats('odd', at)).toThrow(/no quadrature rule settles.*"pieces"/);
    expect(codedHats('odd', at, { pieces: quarters(at) }).elements[0].degree).toBe(1);
    expect(() => codedHats('odd', at, { pieces: quarters(0.5) })).toThrow(
      /pieces: the functions are not smooth on these pieces/,
    );
  });
});

it.each([
  [
    [
      [
        [-1, -1],
        [1, -1],
        [1, 1],
      ],
    ],
    /:1:\d+: pieces: they leave a gap or overlap: their area is 2/,
  ],
  [
    [
      [
        [-1, -1],
        [1, -1],
        [1, 1],
      ],
      [
        [-1, -1],
        [1, -1],
        [-1, 1],
      ],
    ],
    /gap or overlap/,
  ],
  [
    [
      [
        [0, 0],
        [2, 0],
        [2, 2],
        [0, 2],
      ],
    ],
    /corner \(2, 0\) of piece 1 is outside/,
  ],
  [
    [
      [
        [-1, -1],
        [1, 1],
        [1, -1],
        [-1, 1],
      ],
    ],
    /piece 1 is not a convex polygon/,
  ],
  [[[]], /piece 1 is not a convex polygon/],
])('the pieces %j are refused', (pieces, message) => {
  // prettier-ignore
  expect(() => basisOf(fileOf('bad', { ...HALVES, pieces }))).toThrow(message);
});

it('an analytic function that no rule settles to round-off still runs, with a warning', () => {
  const bubble = '(1-x^2)(1-y^2)/(1+25x^2)';
  const all = [
    [-1, -1],
    [1, -1],
    [1, 1],
    [-1, 1],
  ].map(([a, b]) => ({ node: [a, b], formula: `(1+(${a})x)(1+(${b})y)/4 - ${bubble}/4` }));
  const basis = fileOf('rational', { cell: 'quad', functions: [...all, { node: [0, 0], formula: bubble }] });
  const { l2_error, warnings } = solveWatching({ mesh: { cells: 2 }, exact: '1 + x - 2y', basis });
  expect(l2_error).toBeLessThan(1e-9);
  expect(warnings).toEqual([expect.stringMatching(/right only to about \de-5/)]);
});

it('a curved kink, and a jump inside the cell, are refused', () => {
  const withCorner = (term) =>
    fileOf('odd', {
      cell: 'quad',
      symmetric: true,
      functions: [{ node: [-1, -1], formula: `(1-x)(1-y)/4 + ${term}` }],
    });
  expect(() => basisOf(withCorner('max(0, 1/4 - x^2 - y^2)'))).toThrow(/no quadrature rule settles/);
  expect(() => basisOf(withCorner('(x > 0 ? (1-x^2)(1-y^2) : 0)'))).toThrow(/jumps by .* inside the cell/);
});
