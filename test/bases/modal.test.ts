import { describe, expect, it } from 'vitest';
import { formulasOf } from '../../src/bases/analysis/properties.js';
import { basisOf, expectRelative, expectSameFunctions, scratchFolder, solve } from '../support/helpers.js';

const scratch = scratchFolder();
let fileCount = 0;
const written = (definition) => scratch(`${fileCount++}.yaml`, JSON.stringify(definition));

// Neighbours in this mesh meet in every orientation.
const IRREGULAR = { geometry: [{ polygon: [[0, 0], [1, 0.2], [0.8, 1], [-0.1, 0.7]] }] }; // prettier-ignore
const errorOf = (basis, cell) =>
  solve({ ...IRREGULAR, mesh: { h: 0.4, cell }, equation: { source: 'exp(x)*sin(3y)' }, basis }).energy;

const BERNSTEIN = {
  cell: 'triangle',
  symmetric: true,
  functions: [
    { vertex: 1, formula: 'L1^3' },
    { edge: 1, formula: '3*L1^2*L2' },
    { interior: true, formula: '6*L1*L2*L3' },
  ],
};

it("Bernstein's cubics span P3", () => expectRelative(errorOf(written(BERNSTEIN)), errorOf('P3'), 1e-11));

it.each(['quad', 'triangle'].flatMap((cell) => [2, 5].map((degree) => [cell, degree])))(
  'hierarchical and equispaced functions span the Lagrange space on a %s, at degree %d',
  (cell, degree) => {
    const wanted = errorOf(`lagrange:degree=${degree}`, cell);
    expectRelative(errorOf(`hierarchical:degree=${degree}`, cell), wanted, 1e-11);
    expectRelative(errorOf(`lagrange:degree=${degree},nodes=equispaced`, cell), wanted, 1e-11);
  },
);

it('odd functions of edges may have either sign', () => {
  const edges = [
    ['L1', 'L2'],
    ['L3', 'L2'],
    ['L3', 'L1'],
  ].flatMap(([a, b], k) => [`${a}*${b}`, `${a}*${b}*(${b} - ${a})`].map((formula) => ({ edge: k + 1, formula })));
  const vertices = [1, 2, 3].map((vertex) => ({ vertex, formula: `L${vertex}` }));
  const basis = written({
    cell: 'triangle',
    functions: [...vertices, ...edges, { interior: true, formula: 'L1L2L3' }],
  });
  expectRelative(errorOf(basis), errorOf('P3'), 1e-11);
});

it.each([
  [2, 'serendipity-8'],
  [3, 'bicubic'],
])('serendipity of degree %d spans %s', (degree, other) =>
  expectRelative(errorOf(`serendipity:degree=${degree}`), errorOf(other), 1e-9),
);

it('hierarchical functions are printed with their square roots', () => {
  // √(3/2)·∫P₁ = √6·(x² − 1)/4, times (1 − y)/2.
  expect(formulasOf(basisOf('hierarchical:degree=2').elements[0])).toContain('-sqrt(6)*(1 - x)*(1 + x)*(1 - y)/8');
});

describe('formulas as papers print them', () => {
  it.each([
    [{}, [-1, -1], '(1 - ξ)(1 - η)/4'],
    [{}, [-1, -1], '(1 - xi - eta + ξη)/4'],
    [{ reference: 'unit' }, [0, 0], '(1 - x)(1 - eta)'],
    [{ define: { left: '(1 - x)/2', corner: 'left*(1 - y)/2' } }, [-1, -1], 'corner'],
  ])('%j, %j: %s', (keys, node, formula) =>
    expectSameFunctions(
      written({ cell: 'quad', symmetric: true, ...keys, functions: [{ node, formula }] }),
      'bilinear',
    ),
  );

  it('barycentric coordinates', () => {
    const functions = [
      { node: [0, 0], formula: 'L1(2L1 - 1)' },
      { node: [0.5, 0], formula: '4λ1λ2' },
    ];
    expectSameFunctions(written({ cell: 'triangle', symmetric: true, functions }), 'quadratic');
  });
});

it.each([
  [{ edge: 1, formula: 'L1*L2 + L2*L3' }, /functions\[1\].*not 0 on edge 2/],
  [{ edge: 4, formula: 'L1*L2' }, /functions\[1\]\.edge.*count from 1 to 3/],
  [{ edge: 1, formula: 'L2*L3' }, /functions\[1\].*on edge 1 it is 0/],
  [{ edge: 1, vertex: 1, formula: 'L1*L2' }, /functions\[1\]/],
])('%j is refused', (entry, message) => {
  const file = written({ cell: 'triangle', symmetric: true, functions: [{ vertex: 1, formula: 'L1' }, entry] });
  expect(() => basisOf(file)).toThrow(message);
});

it('functions whose reverses are not in their span are refused', () => {
  const functions = [1, 2, 3].flatMap((k) => [
    { vertex: k, formula: `L${k}` },
    { edge: k, formula: `L${k}^2*L${(k % 3) + 1}` },
  ]);
  expect(() => basisOf(written({ cell: 'triangle', functions }))).toThrow(/other way|opposite|revers/);
});
