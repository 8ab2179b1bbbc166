import { describe, expect, it } from 'vitest';
import { times } from '../../../src/base/arrays.js';
import { chooseElement, formulasOf, propertiesOf } from '../../../src/bases/analysis/properties.js';
import { withWrittenFunctions } from '../../../src/bases/building/as-written.js';
import { tabulate } from '../../../src/core/element.js';
import { basisOf, expectNear, expectRelative, scratchFolder, solve } from '../../support/helpers.js';

const scratch = scratchFolder();
let files = 0;
const fileOf = (definition) => scratch(`element-${++files}.json`, JSON.stringify(definition));
const moments = (weights) => weights.map((moment) => ({ moment }));
const pairsUpTo = (degree) => times(degree + 1, (i) => times(degree + 1 - i, (j) => [i, j])).flat();
const powersUpTo = (degree) => pairsUpTo(degree).map(([i, j]) => `x^${i}*y^${j}`);
const withMoments = (cell, span, degree, interior, weightOf = (k) => `t^${k}`) =>
  fileOf({
    cell,
    span,
    dofs: { vertex: ['value'], edge: moments(times(degree - 1, weightOf)), interior: moments(interior) },
  });
const triangle = (p, weightOf = undefined) => withMoments('triangle', `P${p}`, p, powersUpTo(p - 3), weightOf);
const serendipity = (p) => withMoments('quad', [`P${p}`, `x^${p}*y`, `x*y^${p}`], p, powersUpTo(p - 4));
const equispacedTriangle = (p) =>
  fileOf({ cell: 'triangle', span: `P${p}`, nodes: pairsUpTo(p).map((node) => node.map((k) => `${k}/${p}`)) });
const equispacedSquare = (p) => {
  const places = times(p + 1, (k) => `${2 * k - p}/${p}`);
  return fileOf({ cell: 'quad', span: `Q${p}`, nodes: places.flatMap((y) => places.map((x) => [x, y])) });
};

describe('a polynomial of its degree is reproduced to round-off by', () => {
  it.each([
    ['P6 with ordinary moments', triangle(6), 6],
    ['P10 with ordinary moments', triangle(10), 10],
    ['P9 with irrational weights', triangle(9, (k) => `pi*(t + sqrt(2)/5)^${7 - k}`), 9],
    ['P9 with weights that are no polynomials', triangle(9, (k) => `t^${k}*sin(pi*t)`), 9],
    ['S7', serendipity(7), 7],
    ['S8', serendipity(8), 8],
    ['P10 with equispaced nodes', equispacedTriangle(10), 10],
    ['Q10 with equispaced nodes', equispacedSquare(10), 10],
  ])('%s', (_, basis, degree) => {
    const row = solve({ mesh: { cells: 2 }, exact: `((1 + x - 2y)/2)^${degree} + sin(1)*x*y`, basis });
    expect([row.expected_l2_rate, row.note]).toEqual([degree + 1, null]);
    expect(row.l2_error).toBeLessThan(5e-14 * row.exact_l2_norm);
  });
});

it('moments give the solution of Lagrange, with as many iterations', () => {
  const data = { mesh: { cells: 8 }, exact: 'sin(2pi*x)*sin(pi*y)', solver: { method: 'multigrid' } };
  const [byMoments, lagrange] = [triangle(6), 'P6'].map((basis) => solve({ ...data, basis }));
  expectRelative(byMoments.l2_error, lagrange.l2_error, 1e-4);
  expectNear(byMoments.iterations, lagrange.iterations, 2);
});

describe('Dirichlet data is matched by the dofs as written', () => {
  const probesAt = (shares) => shares.map((x) => [x, 1]);

  it('at equispaced nodes, where it jumps at a corner too', () => {
    const shares = times(5, (k) => (k + 1) / 6);
    const boundary = { top: 'exp(5x)', left: 0, right: 0, bottom: 0 };
    const row = solve({ mesh: { cells: 1 }, boundary, probes: probesAt(shares), basis: equispacedSquare(6) });
    shares.forEach((x, k) => expectRelative(row.probes[k].u, Math.exp(5 * x), 1e-12));
  });

  it('in the mean along an edge', () => {
    // The seven-point rule of Newton and Cotes integrates the trace, of degree 6, exactly.
    const weights = [41, 216, 27, 272, 27, 216, 41];
    const probes = probesAt(times(7, (k) => k / 6));
    const row = solve({ mesh: { cells: 1 }, boundary: { all: 'exp(5x)' }, probes, basis: serendipity(6) });
    const mean = weights.reduce((sum, weight, k) => sum + (weight * row.probes[k].u) / 840, 0);
    expectRelative(mean, Math.expm1(5) / 5, 1e-12);
  });
});

describe('what is shown is the element as written', () => {
  // The figures are from the inverse of the matrix of functionals in 70-digit arithmetic (mpmath).
  it.each([
    [6, 414496207.766, 185759362],
    [10, 1.57659558055e17, 3.1222404095e16],
  ])('for P%d with ordinary moments', (degree, gram, trace) => {
    const properties = propertiesOf(basisOf(triangle(degree)));
    expect(properties).toMatchObject({ conforming: true, partition_of_unity: true, poisson_order: degree + 1 });
    expectRelative(properties.gram_condition, gram, 1e-9);
    expectRelative(properties.stiffness_trace, trace, 1e-9);
    // A load is the moment with the weight 1.
    expect(properties.nodal_loads.filter((load) => load !== 0)).toEqual([expect.closeTo(1, 10)]);
  });

  it('in its formulas and its pictures', () => {
    // The function of the vertex (1, 0) is x·P₅^(0,1)(2x − 1), a Jacobi polynomial, which is orthogonal to those of degree 4.
    const element = chooseElement(basisOf(triangle(6)));
    expect(formulasOf(element)[1]).toBe('x*(462*x^5 - 1260*x^4 + 1260*x^3 - 560*x^2 + 105*x - 6)');
    const x = 0.3;
    const value = x * (462 * x ** 5 - 1260 * x ** 4 + 1260 * x ** 3 - 560 * x ** 2 + 105 * x - 6);
    expectNear(tabulate(withWrittenFunctions(element), [[x, 0.2]])[3], value, 1e-13);
  });

  it('with its own nodes, in a mean too', () => {
    const file = equispacedTriangle(7);
    for (const spec of [file, fileOf({ mean: [file, file] })]) {
      const element = chooseElement(basisOf(spec));
      const index = element.nodes.findIndex(([x, y]) => x === 2 / 7 && y === 1 / 7);
      // Silvester's formula, in the barycentric coordinates 0.3, 0.2 and 0.5.
      const factor = (count, share) => times(count, (k) => (7 * share - k) / (k + 1)).reduce((a, b) => a * b);
      expectNear(tabulate(element, [[0.3, 0.2]])[3 * index], factor(2, 0.3) * factor(1, 0.2) * factor(4, 0.5), 1e-13);
    }
  });
});

it('functionals of a high degree that have no basis get their true rank', () => {
  // At an even degree, one polynomial of the triangle has the Legendre polynomial of that degree on all three edges.
  const dofs = { edge: moments(times(8, (k) => `t^${k}`)), interior: moments(powersUpTo(5)) };
  expect(() => basisOf(fileOf({ cell: 'triangle', span: 'P8', dofs }))).toThrow(/rank 44 of 45/);
});
