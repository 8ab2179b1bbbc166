import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import ts from 'typescript';
import { describe, expect, it } from 'vitest';
import { LinearSolver } from '../../src/backends/algebra/linear-solver.js';
import { expand, restrict } from '../../src/backends/assembly/constrained-vectors.js';
import { recoverInterior } from '../../src/backends/assembly/residual.js';
import { linearSystem } from '../../src/backends/solver/linear-system.js';
import { solveWithRefinement } from '../../src/backends/solver/refinement.js';
import { createSpace, spaceOn } from '../../src/bases/space.js';
import { addValues, ConstraintBuilder } from '../../src/core/constraints.js';
import { samePoint } from '../../src/core/mesh/reference-cell.js';
import { threads } from '../../src/node/threads.js';
import { constrainToData } from '../../src/poisson/conditions/dirichlet.js';
import { discretise } from '../../src/poisson/discretise.js';
import { solveGalerkin } from '../../src/poisson/solve.js';
import { errorNorms } from '../../src/solution/errors/error-norms.js';
import { solutionOf } from '../../src/solution/field-solution.js';
import { basisOf, expectNear, finest, ROOT, settingFor, solve, sumOfFluxes, WAVE } from '../support/helpers.js';

describe('constraints', () => {
  const apply = (constraints, unknowns) => {
    const u = new Float64Array(constraints.size);
    u.set(unknowns);
    expand(constraints, u);
    addValues(constraints, u);
    return [...u];
  };

  it('solve chains of equations, and drop those that follow', () => {
    const builder = new ConstraintBuilder();
    builder.add([[0, 1], [2, -1]], 1); // prettier-ignore
    builder.add([[2, 2], [4, -1]], 0); // prettier-ignore
    builder.add([[3, 1]], 7);
    builder.add([[0, 2], [4, -1]], 99); // prettier-ignore
    const constraints = builder.build(5);
    expect(apply(constraints, [5, 6])).toEqual([4, 5, 3, 7, 6]);
    expect([...restrict(constraints, Float64Array.of(1, 10, 100, 1000, 10000))]).toEqual([10, 10050.5]);
  });

  it.each(['direct', 'multigrid'])('make a side periodic through the %s solver', (method) => {
    const [basis, cells] = [basisOf('bilinear'), 70];
    const exact = 'sin(2pi*x + 1)*sin(pi*y)';
    const setting = settingFor(
      { mesh: { cells }, exact, boundary: { top: { dirichlet: 0 }, bottom: { dirichlet: 0 } } },
      basis,
    );
    const space = createSpace(setting.mesh, basis);
    const plain = discretise(setting, space);
    const dofAt = (cell, x, y) =>
      space.dofsOn(cell)[basis.elements[0].nodes.findIndex((node) => samePoint(node, [x, y]))];
    const builder = new ConstraintBuilder();
    constrainToData(builder, plain.dirichlet);
    for (let row = 0; row < cells; row++) builder.add([[dofAt(row * cells, -1, 1), 1], [dofAt(row * cells + cells - 1, 1, 1), -1]], 0); // prettier-ignore
    const discrete = { ...plain, constraints: builder.build(space.skeleton) };
    const { field } = solveWithRefinement(discrete, new LinearSolver(linearSystem(discrete), { method }), 1e-12);
    expect(discrete.constraints.unknowns).toBe(cells * (cells - 1));
    // With the sides left insulated, the error would be 0.2.
    expect(errorNorms(solutionOf(field), setting.problem.exact).l2).toBeLessThan(5e-4);
  });
});

it('blocks of one mesh may have different elements', () => {
  const [plain, richer] = ['serendipity-8', 'biquadratic'].map((spec) => basisOf(spec).elements[0]);
  const setting = settingFor(
    { mesh: { cells: 4 }, exact: 'x^2*y - 3y^2', equation: { reaction: 1 } },
    basisOf('biquadratic'),
  );
  const space = spaceOn(setting.mesh, [
    { kind: 'quad', first: 0, end: 6, element: plain },
    { kind: 'quad', first: 6, end: 16, element: richer },
  ]);
  const discrete = discretise(setting, space);
  const { field } = solveWithRefinement(discrete, new LinearSolver(linearSystem(discrete)), 1e-14);
  recoverInterior(discrete.system, field);
  expect(space.dofs).toBe(25 + 40 + 10);
  expect(errorNorms(solutionOf(field), setting.problem.exact).h1).toBeLessThan(1e-12);
});

it('a large system lies in memory that threads share, and its field does not keep that alive', () => {
  const basis = basisOf('bilinear');
  const setting = {
    ...settingFor({ mesh: { cells: 330 }, equation: { source: 1, diffusion: '1 + x' } }, basis),
    threads: threads(2),
  };
  const { field, discrete } = solveGalerkin(setting, basis);
  expect(discrete.system.load.buffer).toBeInstanceOf(SharedArrayBuffer);
  expect(field.coefficients.buffer.byteLength).toBe(8 * field.space.dofs);
});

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

it('no file of the source imports itself, even by way of types', () => {
  const files = readdirSync(`${ROOT}/src`, { recursive: true }).filter((name) => name.endsWith('.ts'));
  const importsOf = (name) =>
    ts
      .preProcessFile(readFileSync(`${ROOT}/src/${name}`, 'utf8'))
      .importedFiles.flatMap(({ fileName }) =>
        fileName.startsWith('.') ? join(dirname(name), fileName.replace(/js$/, 'ts')) : [],
      );
  const done = new Set();
  const visit = (name, path) => {
    expect(path, `a cycle: ${[...path, name].join(' → ')}`).not.toContain(name);
    if (!done.has(name)) for (const next of importsOf(name)) visit(next, [...path, name]);
    done.add(name);
  };
  for (const name of files) visit(name, []);
  expect(done.size).toBe(files.length);
});
