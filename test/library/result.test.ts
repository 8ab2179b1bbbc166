import { describe, expect, it, vi } from 'vitest';
import { transpose } from '../../src/core/algebra/builder.js';
import { timesVector } from '../../src/core/algebra/sparse.js';
import { dot, sumOf } from '../../src/base/arrays.js';
import {
  compare,
  defineCase,
  describeBasis,
  formatRows,
  InputError,
  parseCase,
  run,
  solve,
  study,
} from '../../src/index.js';
import { loadCase, studyInParallel } from '../../src/node/index.js';
import { expectNear, expectRelative } from '../support/helpers.js';

const QUADRATIC = { mesh: { cells: 3 }, exact: '300 + x^2 + x*y' };
const quadratic = (x, y) => 300 + x * x + x * y;

describe('the coefficients', () => {
  it.each(['P2', 'Q2', 'lagrange:degree=6'])('of %s are the values at its nodes', (basis) => {
    const { coefficients, dofPoints, row } = run(defineCase(QUADRATIC), { basis });
    expect(coefficients.length).toBe(row.dofs);
    coefficients.forEach((value, dof) =>
      expectNear(value, quadratic(dofPoints[2 * dof], dofPoints[2 * dof + 1]), 1e-11),
    );
  });

  it('and the mesh belong to the caller', () => {
    const source = defineCase(QUADRATIC);
    const result = run(source, { basis: 'P2' });
    expect([result.mesh.points.length, result.mesh.cells.length, result.mesh.cells[3]]).toEqual([2 * 16, 4 * 18, -1]);
    for (const array of [result.mesh.points, result.mesh.cells, result.coefficients]) array.fill(0);
    expectNear(result.at(0.4, 0.7).u, quadratic(0.4, 0.7), 1e-11);
    expectNear(run(source, { basis: 'P2' }).at(0.4, 0.7).u, quadratic(0.4, 0.7), 1e-11);
  });

  it('are refused for OMSE, whose result can still be copied and integrated', () => {
    const result = run(defineCase({ mesh: { cells: 2 }, equation: { source: 2 } }), { basis: 'omse' });
    expect(() => result.coefficients).toThrow(/OMSE has no fixed space/);
    expect(Object.keys({ ...result })).toContain('row');
    expectRelative(result.integrate('u'), result.row.integral, 1e-10);
  });
});

describe('the system', () => {
  it.each([
    ['Q3', 3],
    ['hermite', 3],
    ['P2', 40],
  ])('of %s on %d² squares is solved by the coefficients', (basis, cells) => {
    const source = defineCase({
      mesh: { cells },
      equation: { diffusion: '1 + x', reaction: 2, source: 'y' },
      boundary: { left: 20, top: { robin: { alpha: 3, value: 70 } }, right: { neumann: 1 } },
      point_sources: [{ at: [0.4, 0.45], strength: 0.1 }],
    });
    const { coefficients, system, row, integrate } = run(source, { basis });
    const { stiffness, mass, load, freeDofs } = system();
    const product = timesVector(stiffness, coefficients);
    expect(freeDofs.length).toBe(row.unknowns);
    for (const dof of freeDofs) expectNear(product[dof], load[dof], 1e-9);
    expectRelative(dot(product, coefficients), row.energy, 1e-10);
    expectRelative(dot(timesVector(mass, coefficients), coefficients), integrate('u^2'), 1e-12);
    const firstRow = [...mass.columnIndex.subarray(0, mass.rowStart[1])];
    expect(firstRow).toEqual(firstRow.toSorted((a, b) => a - b));
  });

  it.each([
    ['argyris', { geometry: [{ circle: [0, 0], radius: 1 }], mesh: { h: 0.7 }, boundary: { all: 'x*y' } }],
    ['P2', { mesh: { cells: 3 }, boundary: { left: { periodic: 'right' }, bottom: 3, top: { floating: 1 } } }],
  ])('of %s has the constraints that tie its dofs', (basis, definition) => {
    const { coefficients, system } = run(defineCase({ ...definition, equation: { source: '1 + x' } }), { basis });
    const { stiffness, load, freeDofs, constraints } = system();
    const unknowns = Float64Array.from(freeDofs, (dof) => coefficients[dof]);
    timesVector(constraints.matrix, unknowns).forEach((value, dof) =>
      expectNear(value + constraints.values[dof], coefficients[dof], 1e-10),
    );
    // The residual is orthogonal to the columns of the matrix, but does not vanish at every free dof.
    const residual = timesVector(stiffness, coefficients).map((value, dof) => value - load[dof]);
    for (const value of timesVector(transpose(constraints.matrix), residual)) expectNear(value, 0, 1e-9);
    expect(freeDofs.some((dof) => Math.abs(residual[dof]) > 1e-6)).toBe(true);
  });

  it('has a mass matrix whose entries add up to the volume of a body of revolution', () => {
    const cylinder = defineCase({ mesh: { cells: 50 }, axisymmetric: true, boundary: { right: 0 } });
    expectRelative(sumOf(run(cylinder, { basis: 'Q2' }).system().mass.values, Number), Math.PI, 1e-12);
  });
});

describe('integrate', () => {
  const { integrate } = run(defineCase({ mesh: { cells: 3 }, exact: 'x*y', parameters: { k: 7 } }), { basis: 'Q2' });

  it.each([
    ['u*x^2', undefined, 1 / 8],
    ['k*(u_x + 2*u_y)', undefined, 10.5],
    ['ux + 2*uy', undefined, 1.5],
    ['grad^2', undefined, 2 / 3],
    ['u', 'top', 1 / 2],
    ['u_y', 'right', 1],
    // Neither jumps, kinks nor singularities need lie along the edges of the cells.
    ['u*(x < 0.34)', undefined, 0.34 ** 2 / 4],
    ['u*(x < 0.34)', 'top', 0.34 ** 2 / 2],
    ['u > 0.5', undefined, 0.5 + 0.5 * Math.log(0.5)],
    ['abs(u_x - 0.4)', undefined, 0.26],
    ['1/sqrt(x)', undefined, 2],
    ['sign(x - 0.3)/sqrt(abs(x - 0.3))', undefined, 2 * (Math.sqrt(0.7) - Math.sqrt(0.3))],
    ['sign(x - 0.5)/sqrt(abs(x - 0.5)) + sign(x - 0.41)/sqrt(abs(x - 0.41))', 'top', 2 * (0.59 ** 0.5 - 0.41 ** 0.5)],
    ['sin(60*x)*u_x', undefined, (1 - Math.cos(60)) / 120],
  ])('%s over %s', (formula, over, value) => expectNear(integrate(formula, over), value, 1e-7));

  it.each([
    [['v'], /unknown name "v"/],
    [['u', 'tpo'], /Did you mean "top"/],
    [['1/x'], /no finite integral/],
    [['sqrt(u - 2)'], /NaN/],
    [[(x) => x], /a function/],
  ])('refuses %s', (args, message) => {
    expect(() => integrate(...args)).toThrow(InputError);
    expect(() => integrate(...args)).toThrow(message);
  });

  describe.each(['P2', 'Q2'])('with %s', (basis) => {
    const result = run(defineCase({ mesh: { cells: 1 }, exact: 'x' }), { basis });

    it.each(['x, y', '1 - x, y', 'x, 1 - y', '1 - x, 1 - y'])('tells the powers of hypot(%s) apart', (offsets) => {
      expectNear(result.integrate(`1/hypot(${offsets})`), 2 * Math.asinh(1), 1e-7);
      expect(() => result.integrate(`1/hypot(${offsets})^2`)).toThrow(/no finite integral/);
    });
  });

  it.each([run, solve])('takes the regions and boundaries of a drawing, after $name', (command) => {
    const result = command(
      defineCase({
        geometry: [
          { name: 'rim', circle: [0, 0], radius: 2 },
          { name: 'core', circle: [0, 0], radius: 1 },
        ],
        regions: { core: { diffusion: 1 } },
        equation: { source: 4 },
        boundary: { all: 0 },
      }),
      command === run ? { basis: 'P6' } : { digits: 8 },
    );
    // u = 4 − r²
    expectRelative(result.integrate('u', 'core'), 3.5 * Math.PI, 1e-7);
    expectRelative(result.integrate(1, 'core'), Math.PI, 1e-10);
  });
});

describe('wrong arguments', () => {
  const source = defineCase({ mesh: { cells: 1 } });
  const circular = { mesh: {} };
  circular.mesh.cells = circular;

  it.each([
    [() => parseCase({ mesh: {} }), /pass an object to defineCase/],
    [() => defineCase('mesh: {}'), /pass text to parseCase/],
    [() => defineCase({ equation: { source: (x) => x } }), /equation.source is a function; give a formula/],
    [() => defineCase({ mesh: { cells: NaN } }), /mesh.cells is NaN/],
    [() => defineCase({ parameters: new Map() }), /an instance of Map/],
    [() => defineCase(circular), /contains itself/],
    [() => defineCase({ mseh: {} }), /Did you mean "mesh"/],
    [() => run({ mesh: {} }), /run: the case is an object/],
    [() => run(source, { basis: 2 }), /"basis" is a number/],
    [() => run(source).at('a', 0), /two finite numbers/],
    [() => run(source, { set: { k: {} } }), /set.k is an object/],
    [() => study(source, { sweep: { k: 2 } }), /sweep.k is a number/],
    [() => solve(), /solve: the case is undefined/],
    [() => compare([source]), /compare: the case is an array/],
    [() => study([source, 'a.yaml']), /study: the case is a string/],
    [() => formatRows(run(source).row), /a list of rows/],
    [() => formatRows([run(source)]), /an item of the list is not a row/],
    [() => study([]), /list of cases is empty/],
    [() => describeBasis({}), /its name/],
    [() => loadCase(), /the path is undefined/],
  ])('%s', (call, message) => {
    expect(call).toThrow(InputError);
    expect(call).toThrow(message);
  });

  it('do not include the index that map passes, or the URL of a file', () => {
    expect(['mesh: { cells: 1 }'].map(parseCase).map(run)[0].row.status).toBe('ok');
    expect(loadCase(new URL('../../cases/starter.yaml', import.meta.url)).path).toMatch(/starter\.yaml$/);
  });

  it('that a released version ran with get a warning, and the same result', () => {
    const onConsole = vi.spyOn(console, 'warn').mockImplementation(() => {});
    // u = k·x
    const ramp = defineCase({ parameters: { k: 1 }, mesh: { cells: 1 }, exact: 'k*x', basis: 'P1' });
    expect(run(ramp, 'P2').row.dofs).toBe(4);
    expect(run(ramp, { set: { k: ['6'] } }).at('0.5', null).u).toBeCloseTo(3, 12);
    expect(onConsole.mock.calls.flat()).toEqual([
      expect.stringMatching(/options is a string; give an object, such as { basis: 'P2' }. It is ignored/),
      expect.stringMatching(/set.k is an array/),
      expect.stringMatching(/is a string; .* taken as 0.5/),
      expect.stringMatching(/is null; .* taken as 0/),
    ]);
    onConsole.mockRestore();
  });

  it('do not include an iterator of rows', () => {
    const rows = [run(source).row];
    expect(formatRows(rows.values(), 'csv')).toBe(formatRows(rows, 'csv'));
  });

  it('reject the promise of a batch', () => expect(studyInParallel('a.yaml')).rejects.toThrow(InputError));

  it('that are unknown options get a warning with the nearest name', () => {
    const warn = vi.fn();
    expect(run(source, { bassis: 'P1', warn }).row.status).toBe('ok');
    expect(warn).toHaveBeenCalledWith('run has no option "bassis", so it is ignored. Did you mean "basis"?');

    const onConsole = vi.spyOn(console, 'warn').mockImplementation(() => {});
    solve(source, { digit: 2 });
    expect(onConsole.mock.calls).toEqual([[expect.stringContaining('Did you mean "digits"?')]]);
    onConsole.mockRestore();
  });
});
