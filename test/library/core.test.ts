import { describe, expect, it } from 'vitest';
import * as core from '../../src/library/core.js';
import { expectNear } from '../support/helpers.js';

const { assembleMatrix, assembleVector, atPoint, createSpace, dirichlet, ds, dx, Field, functionOf } = core;
const { gradUGradV, InputError, integrate, solve, timesV, uTimesV, DX, DY, VALUE } = core;

const l2Error = (field, exact) => {
  const coefficient = functionOf(field, ({ x, y, u }) => (u - exact(x, y)) ** 2);
  return Math.sqrt(integrate([{ over: dx(field.space), integrand: [{ coefficient }] }], field));
};

it('exports just these names', () => {
  expect(Object.keys(core).sort().join(' ')).toBe(
    'DX DY Field InputError VALUE assembleMatrix assembleVector atPoint createSpace dirichlet ds dx functionOf gradUGradV integrate solve timesV uTimesV',
  );
});

it('gives the well-known element matrices of the bilinear square', () => {
  const space = createSpace({ mesh: { cells: 1 } }, 'Q1');
  const sortedRow = (integrand) => {
    const { rowStart, values } = assembleMatrix([{ over: dx(space), integrand }], space);
    return [...values.subarray(rowStart[0], rowStart[1])].sort((a, b) => a - b);
  };
  sortedRow(gradUGradV(6)).forEach((value, k) => expectNear(value, [-2, -1, -1, 4][k], 1e-14));
  sortedRow(uTimesV(36)).forEach((value, k) => expectNear(value, [1, 2, 2, 4][k], 1e-14));
});

it.each(['P2', 'Q2', 'serendipity-8', 'lagrange:degree=7', 'hermite'])(
  '%s reproduces a quadratic from a tensor, a reaction, and Dirichlet, Neumann and Robin sides',
  (basis) => {
    // u = x·(1 + y) with K = [[2, 1], [1, 3]], so K∇u = (2 + 2y + x, 1 + y + 3x), and −∇·(K∇u) = −2.
    const exact = (x, y) => x * (1 + y);
    const space = createSpace({ mesh: { cells: 2 } }, basis);
    const a = [
      { over: dx(space), integrand: [...gradUGradV([2, 1, 3]), ...uTimesV(5)] },
      { over: ds(space, 'right'), integrand: uTimesV(4) },
    ];
    const l = [
      { over: dx(space), integrand: timesV((x, y) => 5 * exact(x, y) - 2) },
      { over: ds(space, 'right'), integrand: timesV((x, y) => 3 + 2 * y + 4 * exact(x, y)) },
      { over: ds(space, 'top'), integrand: timesV((x) => 2 + 3 * x) },
      { over: ds(space, 'bottom'), integrand: timesV((x) => -1 - 3 * x) },
    ];
    const u = solve(assembleMatrix(a, space), assembleVector(l, space), dirichlet(space, { left: 0 }));
    expect(l2Error(new Field(space, u), exact)).toBeLessThan(1e-11);
  },
);

it.each(['P1', 'crouzeix-raviart', 'rannacher-turek', 'harmonic'])(
  '%s takes Dirichlet data from a function',
  (basis) => {
    const exact = (x, y) => 1 + 2 * x - y;
    const space = createSpace({ mesh: { cells: 3 } }, basis);
    const A = assembleMatrix([{ over: dx(space), integrand: gradUGradV(1) }], space);
    const u = new Field(space, solve(A, new Float64Array(space.dofs), dirichlet(space, exact)));
    expect(l2Error(u, exact)).toBeLessThan(1e-9);
  },
);

it('integrates over named regions, curved sides and a body of revolution', () => {
  const measureOf = (space, over) => integrate([{ over, integrand: [{ coefficient: 1 }] }], new Field(space));
  const disc = createSpace({ geometry: [{ circle: [0, 0], radius: 2 }, { name: 'core', circle: [0, 0], radius: 1 }] }, 'P2'); // prettier-ignore
  expectNear(measureOf(disc, dx(disc, 'core')), Math.PI, 1e-9);
  expectNear(measureOf(disc, ds(disc)), 4 * Math.PI, 1e-9);
  const cylinder = createSpace({ mesh: { cells: 2 }, axisymmetric: true }, 'Q1');
  expectNear(measureOf(cylinder, dx(cylinder)), Math.PI, 1e-13);
  expectNear(measureOf(cylinder, ds(cylinder)), 4 * Math.PI, 1e-13);
});

it('evaluates terms with derivatives, and carries a field to another space of the same mesh', () => {
  const fine = createSpace({ mesh: { cells: 2 } }, 'P3');
  const project = (space, f) =>
    new Field(
      space,
      solve(
        assembleMatrix([{ over: dx(space), integrand: uTimesV(1) }], space),
        assembleVector([{ over: dx(space), integrand: timesV(f) }], space),
      ),
    );
  const u = project(
    createSpace(fine, 'P2'),
    functionOf(project(fine, (x, y) => x * y), (point) => point.u), // prettier-ignore
  );
  const at = atPoint(fine, 0.3, 0.8);
  expectNear(integrate([{ over: at, integrand: [{ coefficient: 1, test: DX }] }], u), 0.8, 1e-12);
  expectNear(integrate([{ over: dx(fine), integrand: [{ coefficient: 1, trial: DY, test: VALUE }] }], u), 1 / 6, 1e-12);
});

describe('refuses', () => {
  const space = createSpace({ mesh: { cells: 2 } }, 'Q1');
  const otherSpace = createSpace({ mesh: { cells: 3 } }, 'Q1');
  const matrixOf = (integrand, over = dx(space)) => assembleMatrix([{ over, integrand }], space);

  it.each([
    [() => matrixOf([{ coefficient: 1, trial: DX, test: VALUE }]), /not symmetric/],
    [() => matrixOf(timesV(1)), /lacks u or v/],
    [() => assembleVector([{ over: dx(space), integrand: uTimesV(1) }], space), /not linear in v/],
    [() => matrixOf(uTimesV('x')), /coefficient is a string/],
    [() => matrixOf(uTimesV(() => undefined)), /is NaN at/],
    [() => matrixOf([gradUGradV(1), uTimesV(1)]), /one flat list/],
    [() => matrixOf(uTimesV(1), 'cells'), /"over" is a string/],
    [() => matrixOf(uTimesV(1), ds(otherSpace)), /another mesh/],
    [() => matrixOf(uTimesV(1), dx(otherSpace)), /another mesh/],
    [() => gradUGradV([1, 0, 0, 1]), /list of 4.*Kxx, Kxy, Kyy/],
    [() => gradUGradV([1, 2]), /list of 2/],
    [() => matrixOf([{ coefficient: 1, trial: DX, tset: DX }]), /unknown key "tset". Did you mean "test"/],
    [() => matrixOf(uTimesV(functionOf(new Field(otherSpace), () => 1))), /another mesh/],
    [() => assembleMatrix(space, []), /the space is an array/],
    [() => solve(matrixOf(uTimesV(1)), new Float64Array(3)), /one space/],
    [() => new Field(space, new Float64Array(3)), /9 dofs/],
    [() => ds(space, 'lft'), /Did you mean "left"/],
    [() => dirichlet(space, '0'), /a number, or a function/],
    [() => dirichlet(createSpace({ mesh: {} }, 'hermite'), (x) => x), /derivatives among its dofs/],
    [() => atPoint(space, 2, 0), /outside the domain/],
    [() => createSpace(space, 'P1'), /no element/],
    [() => createSpace({ mesh: { cells: 5000 } }, 'Q1'), /25,000,000 cells/],
  ])('%s', (call, message) => {
    expect(call).toThrow(InputError);
    expect(call).toThrow(message);
  });

  it('a system that its constraints leave singular', () => {
    expect(() => solve(matrixOf(gradUGradV(1)), new Float64Array(9).fill(1))).toThrow(/singular/);
  });
});

describe.each(['P1', 'P2', 'Q2', 'P4', 'Q7', 'hermite', 'crouzeix-raviart'])('with %s and no constraints', (basis) => {
  const solveWith = (cells, integrand) => {
    const space = createSpace({ mesh: { cells } }, basis);
    const load = assembleVector([{ over: dx(space), integrand: timesV(1) }], space);
    return new Field(space, solve(assembleMatrix([{ over: dx(space), integrand }], space), load));
  };

  it.each([2, 4, 7, 8])('the Laplacian on %d² squares is singular', (cells) => {
    expect(() => solveWith(cells, gradUGradV(1))).toThrow(/singular/);
  });

  it('a weak reaction c makes it regular, with u = 1/c', () => {
    const u = solveWith(4, [...gradUGradV(1), ...uTimesV(1e-7)]);
    expectNear(integrate([{ over: dx(u.space), integrand: timesV(1e-7) }], u), 1, 1e-3);
  });
});
