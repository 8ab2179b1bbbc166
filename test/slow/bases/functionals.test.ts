import { readFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import { describe, expect, it } from 'vitest';
import { InputError } from '../../../src/base/errors.js';
import { DEFINED_BY_FUNCTIONALS } from '../../../src/bases/catalogue/functionals.js';
import { describeBasis, registerBasis, run } from '../../../src/index.js';
import { diskFiles } from '../../../src/node/disk.js';
import { basisPicture } from '../../../src/report/pictures/basis/basis-picture.js';
import { svgFile } from '../../../src/report/svg/picture.js';
import {
  basisOf,
  caseOf,
  expectEncloses,
  expectNear,
  expectRelative,
  finest,
  ROOT,
  scratchFolder,
  solve,
  sumOfFluxes,
} from '../../support/helpers.js';

const scratch = scratchFolder();
const shipped = (name) => `${ROOT}/cases/bases/${name}.basis.yaml`;
const written = (definition) => scratch('own.basis.json', JSON.stringify(definition));
const propertiesOf = (spec) => describeBasis(spec, { files: diskFiles });
const exact = 'exp(x/2)*sin(2x + 3y)';
const SLANTED = { geometry: [{ polygon: [[0, 0], [1, 0.2], [0.8, 1], [-0.1, 0.7]], sides: ['a', 'b', 'c', 'd'] }], mesh: { h: 0.5 } }; // prettier-ignore
const MIXED = { a: 'exact', b: { robin: { alpha: 2, value: 'exact' } }, all: { neumann: 'exact' } };

// From an independent Galerkin code. The five elements that scikit-fem also has agree with it to four digits.
const REFERENCE = parse(readFileSync(`${ROOT}/test/data/errors-functionals.csv`), { columns: true });

it('the table of reference errors has every element with functionals', () =>
  expect(new Set(REFERENCE.map(({ basis }) => basis))).toEqual(
    new Set(DEFINED_BY_FUNCTIONALS.map(({ name }) => name)),
  ));

it.each(REFERENCE)(
  '$basis on $cells² squares agrees with an independent code',
  ({ basis, exact, cells, ...wanted }) => {
    const row = solve(
      { mesh: { cells }, exact, boundary: { all: 0 }, basis },
      { allowDiscontinuous: basis === 'morley' },
    );
    expect([row.dofs, row.unknowns]).toEqual([wanted.dofs, wanted.unknowns].map(Number));
    expectRelative(row.l2_error, Number(wanted.l2_error), 1e-4);
    expectRelative(row.h1_error, Number(wanted.h1_error), 1e-4);
  },
);

describe('continuity', () => {
  const falk = (t) =>
    written({
      cell: 'triangle',
      span: 'P3',
      dofs: { edge: [t, 0.5, 1 - t].map((value) => ({ value })), interior: [{ moment: 1 }] },
    });

  it('Morley does not converge, and is refused', () => {
    expect(propertiesOf('morley')).toMatchObject({ continuity: 'none', laplace_order: 0, poisson_order: 0 });
    expect(() => solve({ mesh: {}, basis: 'morley' })).toThrow(/discontinuous/);
  });

  it('Crouzeix–Falk with equally spaced points has order 2', () => {
    expect(propertiesOf(falk(0.25))).toMatchObject({ continuity: 'weak', complete_degree: 3, poisson_order: 2 });
    const row = finest({ mesh: { cells: 4 }, exact, basis: falk(0.25), study: { levels: 3 } });
    expect([row.expected_l2_rate, row.note]).toEqual([2, expect.stringMatching(/jumps between cells/)]);
    expectNear(row.l2_rate, 2, 0.15);
  });

  it.each([
    ['wilson', /patch test only on parallelograms/],
    ['rannacher-turek', /does not converge/],
  ])('%s is promised nothing on trapezoids', (basis, note) =>
    expect(solve({ mesh: { distortion: 0.3 }, exact, basis })).toMatchObject({
      expected_l2_rate: 0,
      note: expect.stringMatching(note),
    }),
  );

  it('Wilson passes the patch test with flux conditions too', () => {
    const boundary = { left: 'exact', top: { robin: { alpha: 3, value: 'exact' } }, all: { neumann: 'exact' } };
    expect(solve({ mesh: { cells: 3 }, exact: '1 + 2x - 3y', boundary, basis: 'wilson' }).h1_error).toBeLessThan(1e-12);
  });

  it('second derivatives that cannot jump lower the order where the source does', () => {
    const data = {
      mesh: { cells: 2 },
      regions: { half: { where: 'x > 0.5', source: 1 } },
      equation: { source: 0 },
      exact: '-max(0, x - 0.5)^2/2',
    };
    const row = finest({ ...data, basis: 'argyris', study: { levels: 4 } });
    expect(row.expected_l2_rate).toBe(2.5);
    // It comes down to that slowly.
    expectNear(row.l2_rate, 2.7, 0.3);
  });

  it('a gradient that cannot jump lowers the order where K does', () => {
    const row = solve({ mesh: {}, equation: { diffusion: 'x < 0.5 ? 1 : 10', source: 1 }, basis: 'argyris' });
    expect([row.expected_l2_rate, row.note]).toEqual([1, expect.stringMatching(/continuous gradient/)]);
  });
});

describe.each([
  ['crouzeix-raviart', 'crouzeix-raviart', '1 + x - 2y'],
  ['crouzeix-falk', 'crouzeix-falk', 'x^3 - y^2 + x*y'],
  ['argyris', 'argyris', 'x^5 - x^2*y^3 + y'],
  ['Bell', shipped('bell'), 'x^4 - x*y^3 + y'],
  ['moments', shipped('bernstein'), 'x^3 - y^2 + x*y'],
  ['Hsieh–Clough–Tocher', shipped('hsieh-clough-tocher'), 'x^3 - y^2 + x*y'],
  ['Fortin–Soulie', shipped('fortin-soulie'), 'x^2 + 3x*y'],
])('%s', (_, basis, polynomial) => {
  it.each([
    ['held on slanted sides', undefined],
    ['mixed', MIXED],
    ['with fluxes alone', { all: { neumann: 'exact' } }],
  ])('reproduces its polynomials, %s', (_, boundary) =>
    expect(solve({ ...SLANTED, boundary, exact: polynomial, basis }).h1_error).toBeLessThan(1e-9),
  );

  it('has the flux through each held side where it has the solution', () => {
    const { fluxes } = solve({
      mesh: { cells: 2 },
      exact: basis === 'crouzeix-raviart' ? 'x + 2y' : 'x + 2y + 2x*y',
      basis,
    });
    expectRelative(fluxes.right, basis === 'crouzeix-raviart' ? 1 : 2, 1e-6);
  });

  it('has fluxes that balance', () => {
    const row = solve({
      ...SLANTED,
      equation: { source: 1 },
      boundary: { a: 'sin(x)', b: { robin: { alpha: 2 } }, c: 0 },
      basis,
    });
    expectRelative(sumOfFluxes(row), -0.75, 1e-10);
  });

  it('takes a periodic side that is turned, and a floating one', () => {
    const geometry = [{ polygon: [[1, 0], [2, 0], [0, 2], [0, 1]], sides: ['first', 'outer', 'last', 'inner'] }]; // prettier-ignore
    const data = {
      geometry,
      mesh: { h: 0.15 },
      boundary: { last: { periodic: 'first' }, inner: { floating: 1 }, outer: 0 },
      equation: { source: 'x' },
    };
    const [own, plain] = [basis, 'P3'].map((each) => solve({ ...data, basis: each }));
    expectRelative(own.floating.inner, plain.floating.inner, 0.02);
    expectRelative(own.fluxes.first, plain.fluxes.first, 0.25);
    expectRelative(own.fluxes.outer, -1 - 7 / 6, 1e-9);
  });
});

it('bounds on the error hold for a weak element, cell by cell', () => {
  const data = {
    mesh: { cells: 4 },
    equation: { source: '2pi^2*sin(pi*x)*sin(pi*y)' },
    basis: 'crouzeix-raviart',
    study: { levels: 1 },
  };
  const row = finest(data);
  expectEncloses(
    { lower: row.energy_error_lower, upper: row.energy_error_upper },
    solve({ ...data, exact: 'sin(pi*x)*sin(pi*y)' }).h1_error,
  );
});

it('a registered basis may have dofs, and bubbles on a triangle', () => {
  registerBasis({ name: 'means', cell: 'triangle', span: 'P2', dofs: { vertex: ['value'], edge: [{ moment: 3 }] } });
  const errorOf = (basis) => solve({ mesh: { cells: 3 }, exact: 'sin(pi*x)*sin(pi*y)', basis }).h1_error;
  expectRelative(errorOf('means'), errorOf('quadratic'), 1e-9);
  expectRelative(errorOf('means:bubbles=0'), errorOf(shipped('bubble-enriched')), 1e-9);
  // The function whose mean times 3 is 1 on an edge is 2·λa·λb.
  expect(propertiesOf('means').nodal_loads[3]).toBeCloseTo(1 / 6, 12);
});

it('each kind of functional has its symbol', () => {
  const classesOf = (spec) =>
    new Set(
      [...svgFile(basisPicture('', basisOf(spec), basisOf(spec).elements[0])).matchAll(/class="([\w-]+)"/g)].map(
        ([, name]) => name,
      ),
    );
  expect(classesOf('argyris')).toEqual(new Set(['value', 'derivative', 'second-derivative', 'normal']));
  expect(classesOf(shipped('tnt'))).toEqual(new Set(['value', 'moment']));
});

describe('harmonic', () => {
  const laplace = 'exp(2x)*sin(2y + 1)';
  const errorOf = (basis, data) => solve({ exact: laplace, basis, ...data }).h1_error;

  it('of degree 1 is linear, and bilinear on rectangles', () => {
    const mesh = { shape: 'rectangle', size: [2, 1], cells: 3 };
    expectRelative(errorOf('harmonic:degree=1', SLANTED), errorOf('linear', SLANTED), 1e-6);
    expectRelative(errorOf('harmonic:degree=1', { mesh }), errorOf('bilinear', { mesh }), 1e-6);
  });

  it('of degree 2 has the errors of the published series', () => {
    const [own, series] = ['harmonic:degree=2', 'quadratic-harmonic:highest=99'].map((basis) =>
      solve({ mesh: { cells: 4, cell: 'triangle' }, exact: laplace, basis }),
    );
    for (const key of ['l2_error', 'h1_error']) expectRelative(own[key], series[key], 0.01);
  });

  it.each([
    ['harmonic:degree=3', laplace, 4],
    ['harmonic:degree=3', exact, 2],
    ['harmonic:degree=3,bubbles=1', exact, 4],
  ])('%s has its order for %s on trapezoids and on any triangles', (basis, u, order) => {
    for (const domain of [{ mesh: { cells: 4, distortion: 0.3 } }, SLANTED]) {
      const row = finest({ ...domain, exact: u, basis, study: { levels: 3 } });
      expect(row.expected_l2_rate).toBe(order);
      expectNear(row.l2_rate, order, 0.2);
    }
  });

  it.each([2, 3, 4])('of degree %d is never worse than Lagrange with the same edges', (degree) => {
    for (const domain of [{ mesh: { cells: 3, distortion: 0.4 } }, SLANTED])
      expect(errorOf(`harmonic:degree=${degree}`, domain)).toBeLessThanOrEqual(
        errorOf(`lagrange:degree=${degree}`, domain),
      );
  });

  it('solves the equation of an anisotropic K', () => {
    const data = { ...SLANTED, equation: { diffusion: [[2, 1], [1, 3]], source: 0 }, exact: '3x^2 - 2y^2 + x*y - x^2/2' }; // prettier-ignore
    expect(errorOf('harmonic:degree=2', data)).toBeLessThan(1e-10);
  });
});

// prettier-ignore
it.each([
  [{ cell: 'triangle', span: 'P2', dofs: { edge: [{ value: '1/2 - sqrt(3)/6' }, { value: '1/2 + sqrt(3)/6' }] } }, /rank 5 of 6\. .*x.* vanishes at every node/],
  [{ cell: 'quad', span: 'Q1', dofs: { edge: [{ moment: 1 }] } }, /rank 3 of 4\. -?x.?y is in the span/],
  [{ cell: 'triangle', span: 'P2', dofs: { vertex: ['value'], edge: [{ value: 0.3 }] } }, /dofs.edge: a neighbour runs along the edge the other way.*add one at 7\/10/],
  [{ cell: 'triangle', span: 'P2', dofs: { vertex: ['value'], edge: [{ moment: 't' }] } }, /the weight t is no mix of those given/],
  [{ cell: 'triangle', span: 'P2', dofs: { vertex: ['value'], edge: [{ moment: 'x' }] } }, /a formula in t/],
  [{ cell: 'triangle', span: 'P2', dofs: { vertex: ['value'] } }, /3 nodes but 6 terms/],
  [{ cell: 'triangle', span: 'P1', nodes: [[0, 0], [0, 0], [1, 0]] }, /listed twice.*"dofs"/],
  [{ cell: 'triangle', span: 'P1', dofs: { edge: [{ value: 1 }] } }, /not inside the edge/],
  [{ cell: 'triangle', span: 'P0', dofs: { interior: [{ moment: 1 }] } }, /nothing would join the cells/],
])('a bad definition is refused: %#', (definition, message) => {
  expect(() => basisOf(written(definition))).toThrow(InputError);
  expect(() => basisOf(written(definition))).toThrow(message);
});

it('an element that does not exist on a cell says so', () => {
  const nodes = '1 1 0 0\n2 0 1 0\n3 -1 0 0\n4 0 -1 0';
  const file = scratch(
    'diamond.msh',
    `$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n4\n${nodes}\n$EndNodes\n$Elements\n1\n1 3 2 1 1 1 2 3 4\n$EndElements\n`,
  );
  expect(() => run(caseOf({ mesh: { file }, basis: 'bogner-fox-schmit' }))).toThrow(
    /does not exist on the cell at \(0, 0\).*∂²\/∂x∂y/,
  );
});
